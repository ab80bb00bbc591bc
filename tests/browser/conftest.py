from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect

from tests import support

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def site(shared_home):
    with support.serving() as server:
        yield server.url


@pytest.fixture
def page(chromium):
    """A page that fails the test on any console error, or any request that leaves loopback."""
    context = chromium.new_context(viewport={"width": 1440, "height": 900})
    problems = []

    def leaves_loopback(url):
        return urlsplit(url).hostname != "127.0.0.1"

    context.route(
        leaves_loopback, lambda route: (problems.append(route.request.url), route.abort())
    )
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    yield page
    context.close()
    assert problems == []


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """A timeout looks the same whether a script, the browser or the server is stuck. Say which."""
    try:
        return (yield)
    except (Error, AssertionError) as error:
        if page := item.funcargs.get("page"):
            error.add_note(state_of(page))
        raise


def state_of(page):
    def answers(script):
        try:
            return bool(page.wait_for_function(f"() => {script}", polling=100, timeout=3000))
        except Error:
            return False

    checks = {
        "scripts run": "true",
        "frames are drawn": "requestAnimationFrame(() => (window.painted = true)) && window.painted",
        "the server has answered": "!document.querySelector('#busy[data-dash-is-loading]')",
    }
    return f"Afterwards: { {name: answers(script) for name, script in checks.items()} }"

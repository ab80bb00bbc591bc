from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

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

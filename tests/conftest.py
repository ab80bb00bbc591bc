import os
import shutil
import socket
import uuid
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from core.studies import catalog
from core.studies.building import background_build
from tests import real_files, support

settings.register_profile(
    "quick", derandomize=True, max_examples=40, deadline=None, database=None,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("quick")

MARK_OF_FIXTURE = {"real": "real_data", "chromium": "browser"}
MARK_OF_FOLDER = {"browser": "browser", "system": "system"} | dict.fromkeys(
    ("commands", "components", "library", "pages", "released", "web"),
    "slow",  # they draw figures and pages, or start processes
)
SLOW_FILES = (
    "tests/core/storage/test_cache_keys.py",
    "tests/core/uploads/test_landing.py",
    "tests/core/uploads/test_studies.py",
)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects by these marks
def pytest_collection_modifyitems(items):
    """Mark each test with what it needs, so that `make test-quick` can leave it out."""
    for item in items:
        folder = item.nodeid.removeprefix("tests/").partition("/")[0]
        marks = {MARK_OF_FOLDER.get(folder), *map(MARK_OF_FIXTURE.get, item.fixturenames)}
        if item.nodeid.startswith(SLOW_FILES):
            marks.add("slow")
        for mark in marks - {None}:
            item.add_marker(mark)


def pytest_terminal_summary(terminalreporter):
    """Print one line for each reason for skipping, however many tests it stopped."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    for reason, count in reasons.most_common():
        terminalreporter.write_line(f"{count} skipped: {reason}", yellow=True)


@pytest.fixture(scope="session", autouse=True)
def shared_home(tmp_path_factory, worker_id):
    """One home for all test processes, so that each real study is built once."""
    base = tmp_path_factory.getbasetemp()
    home = (
        os.environ.get("POPCOMPARE_TEST_HOME")
        or (base if worker_id == "master" else base.parent) / "home"
    )
    with pytest.MonkeyPatch.context() as patch, socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))  # held, so that no server takes it; but never listening
        for name in [name for name in os.environ if name.startswith("POPCOMPARE_")]:
            if name not in ("POPCOMPARE_NO_SKIPS", "POPCOMPARE_CHROMIUM"):
                patch.delenv(name)
        patch.delenv("CENSUS_API_KEY", raising=False)
        patch.setenv("POPCOMPARE_HOME", str(home))
        patch.setattr(
            support, "SOURCES", real_files.in_one_folder(tmp_path_factory.mktemp("sources"))
        )
        patch.setenv("POPCOMPARE_SOURCES", str(support.SOURCES))
        # No test or child of one may reach a publisher or a second copy, even by mistake. The
        # mirror replaces every address; without it, all but loopback meets a proxy that is not there.
        nowhere = f"http://127.0.0.1:{unanswered.getsockname()[1]}"
        patch.setenv("POPCOMPARE_MIRROR", nowhere)
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            patch.delenv(name)
        patch.setenv("http_proxy", nowhere)
        patch.setenv("https_proxy", nowhere)
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield Path(home)


@pytest.fixture(autouse=True)
def own_answers(monkeypatch):
    """A test that patches the code must not get a page or file that another test left cached."""
    monkeypatch.setenv("POPCOMPARE_TEST", uuid.uuid4().hex)  # every such variable is in the key


@pytest.fixture(scope="session")
def real():
    """The files that `popcompare data download` fetches."""
    if reason := real_files.why_lacking(background_build.default_studies()):
        pytest.skip(reason)


@pytest.fixture(scope="session")
def real_places(real):
    """And those of the studies of places, which are downloaded on request."""
    if reason := real_files.why_lacking(
        d for id, d in catalog.definitions().items() if id.startswith("places-")
    ):
        pytest.skip(reason)


@pytest.fixture(scope="session")
def real_1990s(real):
    """And those of us-2000, which are downloaded on request."""
    if reason := real_files.why_lacking([catalog.definition_of("us-2000")]):
        pytest.skip(reason)


@pytest.fixture(scope="session")
def real_households(real):
    """And the counts of households and group quarters, for which the Census API wants a key."""
    if reason := real_files.why_no_households():
        pytest.skip(reason)


@pytest.fixture(autouse=True)
def more_files_for_some_cases(request):
    """A case for places, or for a figure or setting about households, needs their files."""
    callspec = getattr(request.node, "callspec", None)
    given = str(callspec.params) if callspec and "real" in request.fixturenames else ""
    if "us-2000" in given:
        request.getfixturevalue("real_1990s")
    studies = [id for id in catalog.definitions() if id.startswith("places-")]
    if any(name in given for name in [*studies, "county-places"]):
        request.getfixturevalue("real_places")
    if any(name in given for name in real_files.ABOUT_HOUSEHOLDS):
        request.getfixturevalue("real_households")


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    """A machine with no source files and nothing stored."""
    from core.storage import estimate_cache

    monkeypatch.setenv("POPCOMPARE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("POPCOMPARE_SOURCES", "")
    estimate_cache.clear_memory()
    return tmp_path / "home"


@pytest.fixture(scope="session")
def client():
    import app

    return app.server.test_client()


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # The shell is the same engine with no window, toolbar or download bubble to wait for.
        names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
        found = [os.environ.get("POPCOMPARE_CHROMIUM"), *map(shutil.which, names)]
        found = [
            path
            for path in [*found, playwright.chromium.executable_path]
            if path and Path(path).exists()
        ]
        if not found:
            pytest.skip("Chromium is not on the PATH, and POPCOMPARE_CHROMIUM does not name it")
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=found[0], args=quiet)
        yield browser
        browser.close()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("POPCOMPARE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, which is a failure here: {report.longrepr}"
    return report

import re
import threading

from playwright.sync_api import expect

from tests import support
from tests.browser.actions import open_map


def test_one_click_leads_from_the_simulation_to_the_real_data(real, page, tmp_path, shared_home):
    asked, beforehand = [], tmp_path / "beforehand"
    beforehand.mkdir()
    for pattern in ("co????a.txt*", "countyoutflow*", "countyinflow1[1-8]*"):  # requests are paced
        for file in support.SOURCES.glob(pattern):
            (beforehand / file.name).symlink_to(file)
    (shared_home / "parsed").mkdir(parents=True, exist_ok=True)
    (tmp_path / "parsed").symlink_to(shared_home / "parsed")  # IRS files take seconds to read

    may_answer = threading.Event()

    def get(button):
        """Files that came before the progress bar would make the real study the default."""
        may_answer.clear()
        page.get_by_role("button", name=button).click(timeout=100_000)
        expect(page.get_by_role("progressbar")).to_be_visible()
        may_answer.set()

    def publisher(name, handler):
        asked.append(name)
        may_answer.wait(60)
        is_old = name.startswith("county0") or name.endswith("migration.zip")
        return handler.send_error(404) if is_old else support.mirrored(name, handler)

    with (
        support.publisher(publisher) as mirror,
        support.serving(
            POPCOMPARE_HOME=tmp_path, POPCOMPARE_SOURCES=beforehand, POPCOMPARE_MIRROR=mirror
        ) as server,
    ):
        open_map(page, server.url, 3142)
        expect(page.locator(".notice.simulated")).to_contain_text("Simulated data")
        assert asked == []
        offer = re.compile(r"Get the real Census and IRS data \(\d+ files, about \d+ MB\)")
        get(offer)
        expect(page).to_have_url(re.compile("study=us-2020"), timeout=300_000)
        expect(page.locator("h1")).to_contain_text("2.87%")
        assert "co-est2010-alldata.csv" in asked
        assert "co-est2025-alldata.csv" not in asked

        page.get_by_role("link", name="See why, and try again").click()
        expect(page.locator(".failures")).to_contain_text("year of IRS data is filled in")
        expect(page.locator(".failures")).to_contain_text(f"in the folder {tmp_path}")

        page.goto(f"{server.url}/today")
        get("Get the real data for this page")
        expect(page).to_have_url(re.compile(r"/today\?study=us-current"), timeout=300_000)
        page.close()  # before its server stops, or a script still loading would fail


def test_a_study_without_its_files_offers_them_and_says_what_failed(page, tmp_path):
    with (
        support.publisher(lambda name, handler: handler.send_error(404)) as mirror,
        support.serving(
            POPCOMPARE_HOME=tmp_path, POPCOMPARE_SOURCES="", POPCOMPARE_MIRROR=mirror
        ) as server,
    ):
        page.goto(f"{server.url}/?study=us-history")
        page.get_by_role("button", name="Get this study (5 files").click()
        expect(page.locator(".failures")).to_contain_text("us-history cannot open", timeout=60_000)
        page.close()


def test_the_first_screen_says_that_the_download_at_the_start_failed(page, tmp_path):
    start = [*support.POPCOMPARE, "serve", "--download", "--workers", "1", "--port", "{port}"]
    closed = f"http://127.0.0.1:{support.free_port()}"
    with support.serving(
        start, POPCOMPARE_HOME=tmp_path, POPCOMPARE_SOURCES="", POPCOMPARE_MIRROR=closed
    ) as server:
        open_map(page, server.url, 3142)
        expect(page.locator(".notice.simulated .failures")).to_contain_text("cannot open")
        page.close()

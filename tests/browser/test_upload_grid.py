"""The preview of a file as its own grid, corrected by clicks alone."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import support
from tests.browser.actions import card
from tests.browser.test_uploads import bring, correct
from tests.core.uploads import files


@pytest.fixture(scope="module")
def counties(shared_home):
    """Rhode Island's in the simulated study: name, a fair estimate, and the count."""
    study = support.view("study=simulated").study
    here = study.areas.states == "RI"
    counts = study.truth["population"][here].round().astype(int).tolist()
    names = study.areas.labels[here].tolist()
    return [(name, round(n * 1.03), n) for name, n in zip(names, counts, strict=True)]


@pytest.fixture
def form(site, page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(f"{site}/own-data?study=simulated&methods=net")
    return page


def command(page):
    return page.locator(".same-command code")


def test_columns_sheets_and_the_header_are_corrected_by_clicks(form, counties):
    page = form
    rows = [
        ["Invented estimates"],
        ["County", "Estimate July 1, 2029", "Percent change"],
        *([name, estimate, 1.5] for name, estimate, _ in counties[:4]),
        ["State total", 1_000_000, 1.5],
    ]
    bring(page, "mine.xlsx", files.xlsx(Counties=rows, Notes=[["About", "this"], ["file", "no"]]))
    expect(page.get_by_label("Role of County")).to_have_value("area")
    expect(page.get_by_label("Role of Percent change")).to_have_value("ignore")
    expect(page.get_by_label("Date of Estimate")).to_have_value("2029-07-01")
    total = page.locator(".file-grid tr", has=page.locator("s", has_text="State total"))
    expect(total).to_contain_text("Left out")
    expect(page.get_by_alt_text("4 of 5 counties in Rhode Island")).to_be_visible()

    page.get_by_role("button", name="Notes").click()
    expect(page.get_by_role("button", name="Add it")).to_be_disabled()
    expect(command(page)).to_contain_text("--read sheet=Notes")
    page.get_by_role("button", name="Undo", exact=True).click()
    page.get_by_role("button", name="Make row 2 the header").click()
    expect(page.get_by_label("Header row")).to_have_value("2")

    correct(page, "Role of Estimate July 1, 2029", "ignore")
    expect(page.get_by_role("button", name="Add it")).to_be_disabled()
    correct(page, "Role of Estimate July 1, 2029", "Recognise it")
    page.get_by_label("Date of Estimate").focus()
    correct(page, "Date of Estimate July 1, 2029", "2030-04-01")
    expect(page.get_by_label("Date of Estimate")).to_be_focused()
    expect(command(page)).to_have_text(
        "popcompare study attach estimates mine.xlsx --study simulated --read header=2 --read"
        ' "dates=Estimate July 1, 2029=2030-04-01"'
    )
    page.get_by_role("button", name="Add it").click()
    expect(card(page, "scoreboard")).to_contain_text("4 counties")


def test_a_question_is_answered_by_a_button_and_rows_are_kept_by_value(form, counties):
    page = form
    rows = [
        [name, variant, round(estimate * factor)]
        for name, estimate, _ in counties
        for variant, factor in (("K", 1), ("L", 1.02))
    ]
    bring(page, "mine.csv", files.delimited([["County", "Batch", "Estimate"], *rows]))
    expect(page.get_by_role("heading", name="One question about mine.csv")).to_be_visible()
    page.locator(".question button", has_text="K").last.click()
    expect(command(page)).to_contain_text("--read rows=Batch=K")
    correct(page, "Rows to keep by Batch", "Only L")
    expect(command(page)).to_contain_text("--read rows=Batch=L")
    expect(page.locator(".file-grid s", has_text="K").filter(has_not_text="Kent")).to_have_count(5)
    expect(page.get_by_role("button", name="Add it")).to_be_enabled()


def test_the_census_is_cautioned_and_the_preview_is_accessible_and_fits(form, counties):
    page = form
    rows = [["County", "Estimate", "Share"], *([name, count, 0.2] for name, _, count in counties)]
    bring(page, "mine.csv", files.delimited([*rows, ["State total", 1_000_000, 1]]))
    expect(page.locator(".caution")).to_contain_text("census")
    page.get_by_text("More corrections").click()
    for scheme, width in (("light", 1366), ("dark", 390)):
        page.evaluate(f"document.documentElement.dataset.mantineColorScheme = '{scheme}'")
        page.set_viewport_size({"width": width, "height": 768})
        violations = Axe().run(page, ".upload").response["violations"]
        assert [(v["id"], v["nodes"][0]["html"]) for v in violations] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width

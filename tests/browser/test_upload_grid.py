"""The preview of a file as its own grid, corrected by clicks alone."""

import re
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import support
from tests.browser.actions import card
from tests.browser.test_uploads import bring, correct
from tests.core.uploads import files
from tests.core.uploads.test_studies import squares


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


def row_name(page, name):
    return page.locator("tbody .row-name button", has_text=name)


def grid_row(page, name):
    return page.locator(".file-grid tr", has=page.locator(".row-name", has_text=name))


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
    expect(page.get_by_role("combobox", name="Date of Estimate")).to_have_value("2029-07-01")
    total = page.locator(".file-grid tr", has=page.locator("s", has_text="State total"))
    expect(total).to_contain_text("Left out")
    expect(page.get_by_alt_text("4 of 5 counties in Rhode Island")).to_be_visible()

    page.get_by_role("button", name="Notes").click()
    expect(command(page)).to_contain_text("--read sheet=Notes")
    expect(page.get_by_role("button", name="Add it")).to_be_disabled()
    page.get_by_role("button", name="Undo", exact=True).click()
    expect(command(page)).not_to_contain_text("--read sheet=Notes")
    page.get_by_role("button", name="Make row 2 the header").click()
    expect(command(page)).to_contain_text("--read header=2")
    expect(page.get_by_label("Header row", exact=True)).to_have_value("2")

    correct(page, "Role of Estimate July 1, 2029", "ignore")
    expect(page.get_by_role("button", name="Add it")).to_be_disabled()
    correct(page, "Role of Estimate July 1, 2029", "Recognize it")
    page.get_by_role("combobox", name="Date of Estimate").focus()
    correct(page, "Date of Estimate July 1, 2029", "2030-04-01")
    expect(page.get_by_role("combobox", name="Date of Estimate")).to_be_focused()
    expect(command(page)).to_have_text(
        "popcompare study attach estimates mine.xlsx --study simulated --read header=2 --read"
        ' "dates=Estimate July 1, 2029=2030-04-01"'
    )
    page.get_by_role("button", name="Add it").click()
    expect(card(page, "scoreboard")).to_contain_text("4 counties")
    assert page.evaluate("scrollY") == 0


def test_a_question_is_answered_by_a_button_and_rows_are_kept_by_value(form, counties):
    page = form
    rows = [
        [name, variant, round(estimate * factor)]
        for name, estimate, _ in counties
        for variant, factor in (("K", 1), ("L", 1.02))
    ]
    bring(page, "mine.csv", files.delimited([["County", "Batch", "Estimate"], *rows]))
    expect(page.get_by_role("heading", name="One question about mine.csv")).to_be_visible()
    page.locator(".question").get_by_role("button", name="K", exact=True).click()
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
    row_name(page, "Kent County").click()
    expect(page.get_by_role("dialog")).to_be_visible()
    assert Axe().run(page, ".upload").response["violations"] == []
    page.get_by_role("button", name="Cancel").click()
    for scheme, width in (("light", 1366), ("dark", 390)):
        page.evaluate(f"document.documentElement.dataset.mantineColorScheme = '{scheme}'")
        page.set_viewport_size({"width": width, "height": 768})
        violations = Axe().run(page, ".upload").response["violations"]
        assert [(v["id"], v["nodes"][0]["html"]) for v in violations] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def yearly_table(counties, years, spelling=None):
    """Return a wide table of the counties, in which `spelling` replaces some names."""
    rows = [
        [(spelling or {}).get(name, name), *(estimate + 100 * (year - 2029) for year in years)]
        for name, estimate, _ in counties
    ]
    return files.delimited([["County", *years], *rows])


def test_rows_are_given_areas_left_out_and_restored_and_each_can_be_undone(form, counties):
    page = form
    misspelled = {"Kent County, RI": "Kentt County, RI", "Newport County, RI": "The islands, RI"}
    bring(page, "mine.csv", yearly_table(counties, range(2021, 2030), misspelled))
    page.get_by_role("button", name="Read as Kent County, RI").click()
    expect(page.get_by_alt_text("4 of 5 counties in Rhode Island")).to_be_visible()

    row_name(page, "Kentt").focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    page.get_by_label("Give it an area").fill("newport ri")
    page.get_by_role("dialog").get_by_role("button", name="44005").click()
    expect(page.get_by_alt_text("5 of 5 counties in Rhode Island")).to_be_visible()
    expect(row_name(page, "The islands")).to_be_focused()

    page.locator(".file-grid").evaluate("grid => grid.scrollTo(grid.scrollWidth, 0)")
    row_name(page, "Bristol").click()
    page.get_by_role("button", name="Leave it out").click()
    expect(grid_row(page, "Bristol")).to_contain_text("Left out as you asked")
    expect(row_name(page, "Bristol")).to_be_in_viewport()
    expect(page.get_by_label("Role of 2029")).to_be_in_viewport()
    page.get_by_label("Rows to show").select_option("Rows not read")
    expect(row_name(page, "Providence")).to_be_hidden()
    row_name(page, "Bristol").click()
    page.get_by_role("button", name="Restore it").click()
    expect(page.get_by_alt_text("5 of 5 counties in Rhode Island")).to_be_visible()

    page.get_by_text("Your corrections (3)").click()
    page.get_by_role("button", name="Undo Kentt County, RI: read as Kent County, RI").click()
    expect(page.get_by_text("Your corrections (2)")).to_be_visible()
    page.get_by_role("button", name="Undo all").click()
    expect(page.get_by_alt_text("3 of 5 counties in Rhode Island")).to_be_visible()


def test_a_question_points_to_its_menu_and_the_rule_for_repeats_is_shown(form, counties):
    page = form
    notes = [f"Note {letter}" for letter in "ABCDEFGHIJKL"]
    rows = [
        [name, round(estimate * share), *["none"] * len(notes), batch]
        for name, estimate, _ in counties
        for batch, share in (("K", 0.45), ("L", 0.55))
    ]
    bring(page, "mine.csv", files.delimited([["County", "Estimate", *notes, "Batch"], *rows]))
    menu = page.get_by_label("Rows to keep by Batch")
    expect(menu).to_have_accessible_description("Which should be read?")
    expect(menu).to_be_in_viewport()
    page.get_by_role("button", name="Or answer in the menu of the column “Batch”").click()
    expect(menu).to_be_focused()
    correct(page, "Repeated areas", "Add up by Batch")
    expect(page.get_by_role("button", name="Add it")).to_be_enabled()
    expect(page.get_by_label("Repeated areas").locator(":checked")).to_have_text("Add up by Batch")


def test_a_saved_mapping_reads_next_years_table_the_same_way(form, counties):
    page, misspelled = form, {"Kent County, RI": "Kentt County, RI"}
    bring(page, "2029.csv", yearly_table(counties, [2028, 2029], misspelled))
    page.get_by_role("button", name="Read as Kent County, RI").click()
    expect(page.get_by_alt_text("5 of 5 counties in Rhode Island")).to_be_visible()
    correct(page, "Date of 2029", "January")
    expect(page.get_by_label("Date of 2028").locator(":checked")).to_have_text("January 2028")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the mapping").click()
    assert download.value.suggested_filename == "2029.mapping.json"

    bring(page, "2030.csv", yearly_table(counties, [2028, 2029, 2030], misspelled))
    expect(page.get_by_alt_text("4 of 5 counties in Rhode Island")).to_be_visible()
    bring(page, "saved.json", Path(download.value.path()).read_bytes())
    expect(page.get_by_alt_text("5 of 5 counties in Rhode Island")).to_be_visible()
    expect(page.get_by_label("Date of 2030").locator(":checked")).to_have_text("January 2030")
    expect(command(page)).to_have_text(
        "popcompare study attach estimates 2030.csv --study simulated --mapping saved.json"
    )
    page.get_by_role("button", name="Read without it").click()
    expect(page.get_by_alt_text("4 of 5 counties in Rhode Island")).to_be_visible()


def test_one_table_and_its_boundaries_make_a_study(form):
    page = form
    towns = {"A1": ("Ashby", 3100), "A2": ("Barre", 5400), "A3": ("Cole", 9700)}
    rows = [[code, name, n, n + 210, n + 330, n + 470] for code, (name, n) in towns.items()]
    total = ["H1", "Hill District", *(sum(row[c] for row in rows) for c in range(2, 6))]
    header = ["Code", "Town", 2000, 2010, 2020, "Office"]
    page.get_by_label("A whole study").check()
    bring(page, "towns.csv", files.delimited([header, total, *rows]))
    launch = page.get_by_label("Starting year", exact=True)
    expect(launch).to_have_accessible_description(re.compile("which year"))
    correct(page, "Starting year", "2010")
    correct(page, "Estimate year", "2020")
    expect(grid_row(page, "Hill District")).to_contain_text("Problem")
    correct(page, "Totals", "omit")
    expect(grid_row(page, "Hill District")).to_contain_text("Left out")
    correct(page, "Role of Office", "estimate")
    bring(page, "towns.geojson", squares(4326).to_json().encode())
    expect(page.get_by_alt_text("3 of 3 towns")).to_be_visible()
    page.get_by_label("Name", exact=True).fill("Three towns")
    page.get_by_role("button", name="Add it").click()
    expect(card(page, "scoreboard")).to_contain_text("Office")
    expect(page.get_by_role("combobox", name="Areas", exact=True)).to_have_value("Three towns")

"""Whole tasks, as a demographer would do them."""

import io
import json
import re
from urllib.parse import urlencode

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import support
from tests.browser.actions import (
    card,
    choose,
    click_bar,
    close_dialog,
    downloaded,
    fills,
    menu_item,
    open_map,
    open_topic,
)
from tests.components.exports.test_grid import either, number, text


def test_find_a_county_by_keyboard_and_go_on_to_its_state(real, site, page):
    open_map(page, f"{site}/?study=us-2020", 3143)
    page.get_by_placeholder("Find a city, county or state").press_sequentially("dona ana", delay=30)
    expect(page.locator("[role=option]:visible")).to_have_text(["Doña Ana County, NM"])
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Doña Ana County, NM")
    open_topic(page, "Where people move")
    expect(card(page, "flows")).to_contain_text("El Paso County, TX")
    page.get_by_role("link", name="New Mexico", exact=True).click()
    open_topic(page, "Area by area")
    expect(card(page, "errors-by-area")).to_contain_text("33 counties in New Mexico")
    page.go_back()
    page.go_back()
    expect(page.locator("h1")).to_have_text("Doña Ana County, NM")


@pytest.mark.parametrize("suggested_for", ["", "do"])
def test_enter_opens_what_is_typed_before_its_suggestions_come(site, page, suggested_for):
    open_map(page, f"{site}/?study=simulated&state=RI", 5)
    field = page.get_by_placeholder("Find a county or state")
    if suggested_for:
        field.fill(suggested_for)
        expect(page.locator("[role=option]:visible").first).to_contain_text("Douglas")
    page.route("**/find.json*", lambda route: None)
    field.fill("dona ana")
    field.press("Enter")
    page.unroute("**/find.json*")  # which lets the held requests go
    expect(page.locator("h1")).to_contain_text("Doña Ana County, NM")
    expect(field).to_have_value("")


def test_the_arrows_pick_another_suggestion(site, page):
    open_map(page, f"{site}/?study=simulated&state=RI", 5)
    field = page.get_by_placeholder("Find a county or state")
    field.fill("richmond va")
    expect(page.locator("[role=option]:visible").nth(1)).to_have_text("Richmond County, VA")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        field.press(key)
    expect(page.locator("h1")).to_contain_text("Richmond County, VA")


def test_compare_two_methods_share_the_link_and_export(site, page, tmp_path):
    open_map(page, f"{site}/?study=simulated&method=net", 3142)
    choose(page, "State", "Alaska")
    expect(page.locator(".map .areas path")).to_have_count(29)
    choose(page, "Side by side with", "Housing unit")
    expect(page.locator(".map-panel h3")).to_have_text(["Net migration", "Housing unit"])
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Zoom in").click()
    expect(page).to_have_url(re.compile("zoom=2"))
    box = page.locator(".map svg").first.get_attribute("viewBox")
    tab = card(page, "map").get_by_role("link", name="Gross migration").first
    tab.press("Enter")
    expect(page.locator(".map-panel h3").first).to_have_text("Gross migration")
    expect(tab).to_be_focused()
    colors, link = fills(page), page.url

    open_map(page, link, 58)
    assert (fills(page), page.locator(".map svg").first.get_attribute("viewBox")) == (colors, box)

    menu_item(card(page, "map"), "Preview").click()
    page.get_by_label("Title", exact=True).fill("Two methods in Alaska")
    page.get_by_label("One column").check()
    preview = page.get_by_alt_text("A preview of the file")
    expect(preview).to_have_attribute("src", re.compile("title=Two.*paper=column"))
    expect(preview).to_have_js_property("naturalWidth", 578)
    svg = downloaded(page, page.get_by_role("dialog").get_by_role("link", name="SVG"))
    assert all(
        words in svg for words in (b"Two methods in Alaska", b"Gross migration", b"Housing unit")
    )
    extras = ["--set", "title=Two methods in Alaska", "--set", "paper=column"]
    assert (
        support.command("figure", "map", "--url", link, *extras, "-o", tmp_path / "map.svg").code
        == 0
    )
    assert (tmp_path / "map.svg").read_bytes() == svg


def test_filters_picks_and_history_keep_the_whole_view(site, page):
    open_map(page, f"{site}/?study=simulated&methods=net,gross&topic=groups", 3142)
    page.get_by_role("button", name="Filters and settings").click()
    choose(page, "Region", "Northeast")
    expect(page.locator(".map .areas path")).to_have_count(217)
    page.get_by_label("Count IRS moves to and from abroad").check(force=True)
    expect(page).to_have_url(re.compile("foreign=true"))
    close_dialog(page)
    expect(card(page, "scoreboard")).to_contain_text("217 counties in the Northeast")
    expect(card(page, "scoreboard")).to_contain_text("abroad")

    chart = card(page, "errors-by-size")
    click_bar(chart, chart.locator(".barlayer .point").last)
    expect(card(page, "map")).to_contain_text("Selected by base population: 250,000 or more")
    assert 0 < fills(page).count("transparent") < 217

    page.get_by_role("link", name="Accuracy").click()
    expect(card(page, "scores")).to_contain_text("217 counties in the Northeast")
    for _ in range(3):
        page.go_back()
    expect(page).not_to_have_url(re.compile("foreign"))
    expect(card(page, "scoreboard")).not_to_contain_text("abroad")
    expect(page.locator(".map .areas path[fill=transparent]")).to_have_count(0)
    page.go_forward()
    expect(card(page, "scoreboard")).to_contain_text("abroad")


def test_pin_a_configuration_and_compare_another(site, page):
    page.goto(f"{site}/compare?study=simulated&methods=housing-unit&loss=1")
    page.get_by_role("link", name="Pin this configuration").click()
    expect(page.get_by_role("heading", name="Which settings matter?")).to_be_visible()
    expect(card(page, "compare-scores")).to_have_count(0)
    page.get_by_role("button", name="Change a setting").click()
    page.get_by_label("Units lost each year (%)").fill("2")
    expect(card(page, "compare-map")).to_contain_text("“2” instead of “1”")


@pytest.mark.parametrize(("start", "number"), [("1.", "1.5"), ("1.0", "1.05"), ("1x.", "1.5")])
def test_a_pause_in_typing_does_not_change_the_number(site, page, start, number):
    open_map(page, f"{site}/?study=simulated&state=RI&methods=housing-unit", 5)
    page.get_by_role("button", name="Filters and settings").click()
    field = page.get_by_label("Units lost each year (%)")
    field.select_text()
    field.press_sequentially(start)
    expect(field).to_have_attribute("data-state", re.compile('"served": "1"'))
    field.press("5")
    expect(card(page, "scoreboard")).to_contain_text(f"(%): {number}")
    expect(field).to_have_value(number)
    page.go_back()
    expect(field).to_have_value("1")


def test_half_a_number_gets_a_hint_and_keeps_the_page(site, page):
    page.goto(f"{site}/what-if?study=simulated&state=RI")
    field = page.get_by_label("Births (% change)")
    hint = page.get_by_text("Enter a number from -100 to 200.")
    for typed in ("-", "201"):
        field.fill("10")
        expect(page).to_have_url(re.compile("births=10"))
        expect(field).to_have_attribute("data-state", re.compile('"served": "10"'))
        expect(hint).to_be_hidden()
        field.fill(typed)
        expect(hint).to_be_visible()
        assert "births=10" in page.url
    field.fill("-20")
    expect(page).to_have_url(re.compile("births=-20"))
    expect(hint).to_be_hidden()


def codes_in_the_file(page):
    content = downloaded(page, menu_item(card(page, "areas"), "Download CSV"))
    return pd.read_csv(io.BytesIO(content), dtype=str)["area"].tolist()


def codes_in_the_grid(page, count):
    codes = page.evaluate(
        """async () => {
            const [grid, codes] = [await dash_ag_grid.getApiAsync({ kind: "areas", type: "grid" }), []];
            grid.forEachNodeAfterFilterAndSort((node) => codes.push(node.data.c0));
            return codes;
        }"""
    )
    assert len(codes) == count
    return codes


def test_the_file_of_a_table_holds_the_rows_that_the_grid_shows(site, page):
    state = {
        "sort": {"growth": "desc", "name": "asc"},
        "filter": {
            "name": either(text("endsWith", ", tx"), text("startsWith", "WASH")),
            "launch": number("inRange", 5_000, 200_000),
            "net_percent_error": number("greaterThanOrEqual", -0.5),
        },
    }
    page.goto(f"{site}/table?{urlencode({'study': 'simulated', 'grid': json.dumps(state)})}")
    expect(page.locator(".ag-row[row-index='0']")).to_be_visible()
    codes = codes_in_the_file(page)
    assert 20 < len(codes) < 254
    assert codes == codes_in_the_grid(page, len(codes))


def test_sort_and_filter_the_table(site, page):
    page.goto(f"{site}/table?study=simulated")
    page.get_by_label("Name Filter Input").fill("Washington")
    expect(page.locator(".ag-row[row-index='0']")).to_contain_text("Washington County, AL")
    page.get_by_text("Population in 2020").click()
    expect(page).to_have_url(re.compile("grid=.*launch.*Washington"))
    assert codes_in_the_file(page) == codes_in_the_grid(page, 31)
    page.reload()
    expect(page.locator(".ag-header-cell[aria-sort='ascending']")).to_contain_text(
        "Population in 2020"
    )
    expect(page.locator(".ag-row[row-index='0']")).to_contain_text("Washington County, CO")
    page.get_by_role("link", name=re.compile("Washington")).first.click()
    expect(page.locator("h1")).to_contain_text("Washington")


@pytest.mark.parametrize(("scheme", "width"), [("light", 1440), ("dark", 390)])
def test_every_page_is_accessible_and_fits(site, page, scheme, width):
    import pages

    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 900})
    faults = []

    def check(where):
        for violation in Axe().run(page).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                faults.append((where, violation["id"], violation["nodes"][0]["html"][:160]))
        assert page.evaluate("document.documentElement.scrollWidth") <= width, where

    def check_when_drawn(where):
        expect(page.locator("#busy[data-dash-is-loading]")).to_have_count(0, timeout=90_000)
        expect(page.locator(".chart:not(:has(.main-svg)), .map:empty")).to_have_count(0)
        page.wait_for_load_state("networkidle")
        for grid in page.locator(".grid-room").all():  # drawn once it is in sight
            grid.scroll_into_view_if_needed()
            expect(grid.locator(".ag-header-cell").first).to_be_visible()
        check(where)

    for path in reversed(pages.all_pages()):
        page.goto(f"{site}{path}?study=simulated&state=RI&area=44007&smooth=3")
        expect(page.locator("h1")).to_be_visible(timeout=90_000)
        check_when_drawn(path)
        for link in page.locator(".topics a").all():
            link.press("Enter")
            expect(link).to_have_attribute("aria-expanded", "true", timeout=90_000)
            check_when_drawn((path, link.text_content()))
    card(page, "scoreboard").locator(".notes summary").click()
    card(page, "map").get_by_role("button", name="Table").click()
    expect(card(page, "map").locator("table")).to_be_visible()
    check("notes and table")
    page.get_by_text("5 methods", exact=True).click()
    expect(page.get_by_label("Multiregional", exact=True)).to_be_visible()
    check("methods")
    page.keyboard.press("Escape")
    preview = menu_item(card(page, "map"), "Preview")
    expect(preview).to_be_in_viewport(ratio=1)
    check("menu")
    for opener in (preview, page.get_by_role("button", name="Filters and settings")):
        opener.click()
        expect(page.get_by_role("dialog")).to_have_css("opacity", "1")
        check("dialog")
        page.keyboard.press("Escape")
        expect(page.get_by_role("dialog")).to_have_count(0)
    assert faults == []


def test_a_scenario_lives_in_the_address_and_exports(real, site, page):
    open_map(page, f"{site}/what-if", 3144)
    page.get_by_label("Choose counties").and_(page.locator("input")).press_sequentially(
        "travis", delay=30
    )
    page.get_by_role("option", name="Travis County, TX").click()
    expect(page).to_have_url(re.compile("places=48453"))
    page.get_by_label("Moves in (% change)").fill("25")
    expect(card(page, "scenario-areas")).to_contain_text("Williamson County, TX")
    page.reload()
    expect(card(page, "scenario-map")).to_contain_text("Moves in +25% for Travis County, TX")
    assert b"Moves in +25%" in downloaded(
        page, menu_item(card(page, "scenario-map"), "Download SVG")
    )


def test_a_row_of_a_paper_opens_its_configuration(real, site, page):
    page.goto(f"{site}/replication?replicate=smith-1987")
    page.get_by_role("link", name="1960-70 to 1980").click()
    expect(card(page, "scoreboard").get_by_role("row", name="Linear")).to_contain_text("13.51")
    page.get_by_role("link", name="Look ahead").click()
    expect(card(page, "disagreement-map")).to_contain_text("IRS data end with 2021-22")

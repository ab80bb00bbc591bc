"""The first screen: it fits, and shows every method at once."""

import re

import pytest
from playwright.sync_api import expect

from tests import support
from tests.browser.actions import card, choose, downloaded, fills, menu_item, open_map

LAPTOP = {"width": 1366, "height": 768}
FEW = "study=simulated&state=NM&methods=net,gross,housing-unit"
SHOWS_WORK = "element => getComputedStyle(element, '::before').content != 'none'"


def pictures(page):
    return page.locator(".small-maps canvas").evaluate_all("all => all.map(c => c.toDataURL())")


@pytest.mark.parametrize(
    "query", ["study=us-2020", "study=us-2020&state=FL", "study=us-current", "study=simulated"]
)
def test_the_finding_the_map_and_the_scoreboard_fit_a_laptop(real, site, page, query):
    page.set_viewport_size(LAPTOP)
    page.goto(f"{site}/?{query}")
    expect(page.locator(".map .areas path").first).to_be_attached(timeout=120_000)
    for part in ("h1", ".small-maps", ".map", "[data-kind=scoreboard] table"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.999)
    assert page.locator(".map").bounding_box()["height"] > 340
    assert page.evaluate("window.dash_ag_grid") is None


def test_a_small_map_chooses_the_large_one_and_hover_gives_them_all(site, page):
    open_map(page, f"{site}/?{FEW}&method=net", 33)
    expect(page.locator(".small-maps canvas[data-painted]")).to_have_count(3)
    assert len(set(pictures(page))) == 3
    results = support.results(FEW)
    tile = page.locator(".small-maps").get_by_role("link", name="Housing unit")
    mape = results.scores().set_index("method")["mape"]["housing-unit"]
    expect(tile).to_contain_text(f"{mape:.2f}%")

    before, small = fills(page), pictures(page)
    tile.click()
    expect(tile).to_have_attribute("aria-current", "true")
    expect(card(page, "map").locator("h2")).to_contain_text("Housing unit")
    assert fills(page) != before
    assert pictures(page) == small

    page.locator("path[data-area='35013']").hover()
    area = results.study.areas.index_of("35013")
    expect(page.locator(".map-tooltip tbody tr")).to_contain_text(
        [f"{results.final(id)[area]:,.0f}" for id in results.methods]
    )


def test_the_slider_steps_through_the_years(site, page):
    open_map(page, f"{site}/?{FEW}", 33)
    title, slider = card(page, "map").locator("h2"), page.get_by_role("slider", name="Year")
    slider.press("ArrowLeft")
    expect(title).to_contain_text("estimated growth to April 2029")
    page.keyboard.press("ArrowLeft")
    expect(title).to_contain_text("estimated growth to April 2028")
    link = menu_item(card(page, "map"), "Download CSV")
    assert b",2028" in downloaded(page, link)

    track = page.locator(".year .mantine-Slider-track").bounding_box()
    slider.hover()
    page.mouse.down()
    for share, year in ((0.45, 2025), (0, 2021)):
        page.mouse.move(track["x"] + share * track["width"], track["y"])
        expect(title).to_contain_text(f"April {year}")
    page.mouse.move(track["x"] + track["width"], track["y"])
    page.mouse.up()
    expect(title).to_contain_text("percent error")
    expect(page).not_to_have_url(re.compile("year="))


def test_methods_and_settings_change_with_the_map_in_view(site, page):
    page.set_viewport_size(LAPTOP)
    open_map(page, f"{site}/?{FEW}", 33)
    page.get_by_text("3 methods", exact=True).click()
    page.get_by_label("Multiregional", exact=True).check()
    expect(page.locator(".small-maps a")).to_have_count(4)
    page.get_by_label("Gross migration", exact=True).uncheck()
    expect(page).to_have_url(re.compile("methods=net,housing-unit,multiregional"))

    page.get_by_role("button", name="Filters and settings").click()
    expect(page.locator(".toolbar .menu-items")).to_be_hidden()
    choose(page, "Control to official totals", "Each state's total")
    expect(card(page, "scoreboard")).to_contain_text("Each state's total")
    expect(page.locator(".map")).to_be_in_viewport(ratio=0.999)
    scores = card(page, "scoreboard").bounding_box()
    assert scores["x"] + scores["width"] < page.get_by_role("dialog").bounding_box()["x"]


def test_search_leads_to_a_state_the_map_to_a_county_and_the_trail_back(site, page):
    open_map(page, f"{site}/?{FEW}", 33)
    page.locator("path[data-area='35013']").click()
    expect(card(page, "path")).to_be_in_viewport(ratio=0.9)
    page.get_by_role("link", name="Explain this county").click()
    trail = page.get_by_role("navigation", name="Trail").get_by_role("listitem")
    expect(trail).to_have_text(["All counties", "New Mexico", "Doña Ana County"])
    field = page.get_by_placeholder("Find a county or state")
    field.fill("rhode")
    field.press("Enter")
    expect(trail).to_have_text(["All counties", "Rhode Island"])
    page.get_by_role("link", name="All counties").click()
    expect(page.locator(".map .areas path")).to_have_count(3142)


def test_a_map_shows_that_it_is_coming(site, page):
    page.route("**/outlines/**", lambda route: None)
    page.goto(f"{site}/?{FEW}")
    drawing = card(page, "map").locator(".map")
    assert drawing.evaluate(SHOWS_WORK)
    page.unroute("**/outlines/**")
    expect(drawing.locator(".areas path")).to_have_count(33)
    assert not drawing.evaluate(SHOWS_WORK)


def test_a_chart_shows_that_it_is_coming_and_the_grid_loads_when_needed(site, page):
    page.route("**/plotly.min*", lambda route: None)
    open_map(page, f"{site}/?{FEW}&topic=groups", 33)
    chart = card(page, "errors-by-size").locator(".chart")
    assert chart.evaluate(SHOWS_WORK)
    box = chart.bounding_box()
    page.unroute("**/plotly.min*")
    expect(chart.locator(".barlayer .point").first).to_be_attached()
    assert not chart.evaluate(SHOWS_WORK)
    assert chart.bounding_box() == box

    page.get_by_role("link", name="Table", exact=True).click()
    expect(page.locator(".ag-row[row-index='0']")).to_be_visible()


def test_a_grid_keeps_its_room_while_it_loads(site, page):
    page.route("**/async-community*", lambda route: None)
    page.goto(f"{site}/table?{FEW}")
    footer = card(page, "areas").locator("footer")
    box = footer.bounding_box()
    assert page.locator(".grid-room").evaluate(SHOWS_WORK)
    page.unroute("**/async-community*")
    expect(page.locator(".ag-row[row-index='0']")).to_be_visible()
    assert not page.locator(".grid-room").evaluate(SHOWS_WORK)
    assert footer.bounding_box() == box

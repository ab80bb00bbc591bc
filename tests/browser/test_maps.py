"""Names, finer outlines and circles, in the browser."""

import itertools
import re

from playwright.sync_api import expect

from components import figures
from components.screen import outlines
from tests.browser.actions import card, open_map
from tests.components.maps.test_maps import with_circles


def test_a_states_counties_are_named_without_overlaps_at_any_size(page, site):
    open_map(page, f"{site}/?study=simulated&state=MA", 14)
    names = page.locator(".map-names text")
    expect(names).to_have_count(14)
    page.get_by_label("Labels on the map").select_option("values")
    expect(names).to_have_count(28)
    expect(page).to_have_url(re.compile("labels=values"))
    page.get_by_label("Labels on the map").select_option("names")
    expect(names).to_have_count(14)
    before = names.first.get_attribute("x")
    page.set_viewport_size({"width": 390, "height": 800})
    expect(names.first).not_to_have_attribute("x", before)
    boxes = names.evaluate_all("texts => texts.map(t => t.getBoundingClientRect().toJSON())")
    for a, b in itertools.combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) < 4  # a letter's box is taller than its ink


def test_a_zoom_loads_finer_outlines_only_for_the_states_in_sight(page, site):
    fetched = []
    page.on("request", lambda r: fetched.extend(re.findall(r"/outlines/\w+/\d/(\w+)", r.url)))
    open_map(page, f"{site}/?study=simulated&zoom=16,0.95,0.27", 3142)
    nantucket = page.locator(".map path[data-area='25019']")
    expect(nantucket).to_have_attribute("d", re.compile(".{400}"))
    assert "MA" in fetched and len(fetched) < 9
    expect(page.locator(".map-names")).to_contain_text("Nantucket")
    page.get_by_role("button", name="Show the whole map").click()
    expect(nantucket).not_to_have_attribute("d", re.compile(".{400}"))
    expect(page.locator(".map-names text")).to_have_count(0)


def test_circles_can_be_hovered_clicked_and_recolored(page, site):
    figure = figures.make("map", with_circles("state=MA"))
    payload = outlines.whole_map_payload(figure.ground, figure.sizes)
    page.route("**/outlines/*", lambda route: route.fulfill(json=payload))
    page.goto(f"{site}/?study=simulated&state=MA&show=estimated-growth")
    expect(page.locator(".size-key")).to_contain_text("or fewer")
    canvas, ring = page.locator(".map canvas"), page.locator(".map .ring").last
    at = figure.table["area"].tolist().index("25027")
    page.locator(".map svg").first.scroll_into_view_if_needed()
    x, y = page.locator(".map svg").first.evaluate(
        "(svg, at) => { const p = new DOMPoint(...at).matrixTransform(svg.getScreenCTM()); return [p.x, p.y]; }",
        [payload["circles"][axis][at] for axis in "xy"],
    )
    page.mouse.move(x, y)
    expect(page.locator(".map-tooltip")).to_contain_text("Worcester")
    expect(ring).to_have_attribute("r", re.compile("^[1-9]"))
    page.mouse.click(x, y)
    expect(page).to_have_url(re.compile("area=25027"))
    before = canvas.evaluate("canvas => canvas.toDataURL()")
    card(page, "map").locator("a[href*='method=no-change']").first.click()
    page.wait_for_function(
        "before => document.querySelector('.map canvas').toDataURL() !== before", arg=before
    )

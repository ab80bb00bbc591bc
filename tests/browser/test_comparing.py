"""The figures that compare methods and settings, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from components.text.formulas import TYPESET
from tests.browser.actions import card, wait_until_drawn


def test_a_click_on_a_row_applies_its_setting(site, page):
    page.goto(f"{site}/compare?study=simulated&methods=gross&state=RI")
    chart = card(page, "sensitivity")
    wait_until_drawn(chart)
    row = chart.locator(".ytick", has_text="Correct arrivals").bounding_box()
    plot = chart.locator(".nsewdrag").bounding_box()
    page.mouse.move(plot["x"] + 5, row["y"] + row["height"] / 2)
    box = chart.locator(".hoverlayer > g")
    expect(box).to_have_count(1)
    expect(box).to_contain_text("Correct arrivals")
    assert "rotate" not in box.get_attribute("transform")
    page.mouse.down()
    page.mouse.up()
    expect(card(page, "compare-map")).to_contain_text("Correct arrivals for IRS coverage: “yes”")
    expect(page.locator("h1")).to_contain_text("Gross migration: MAPE")
    assert "correct_coverage=true" in page.url


# In one task, so that no timer of plotly's can run between the events.
SWEEP_AND_CLICK = """(plot, passed) => {
    const layer = plot.querySelector(".nsewdrag");
    const bars = [...plot.querySelectorAll(".barlayer .point")].map((b) => b.getBoundingClientRect());
    const middle = (box) => ({ clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 });
    const send = (name, at) => layer.dispatchEvent(new MouseEvent(name, { bubbles: true, buttons: 1, ...at }));
    const corner = layer.getBoundingClientRect();
    send("mousemove", passed === "a bar" ? middle(bars[0]) : { clientX: corner.right - 1, clientY: corner.top + 1 });
    for (const name of ["mousemove", "mousedown", "mouseup"]) send(name, middle(bars.at(-1)));
}"""


@pytest.mark.parametrize("passed", ["a bar", "nothing"])
def test_a_quick_click_goes_to_the_bar_under_the_pointer(site, page, passed):
    page.goto(f"{site}/?study=simulated&methods=net,gross&region=Northeast&topic=groups")
    chart = card(page, "errors-by-size")
    wait_until_drawn(chart)
    chart.locator(".js-plotly-plot").evaluate(SWEEP_AND_CLICK, passed)
    expect(page).to_have_url(re.compile(r"pick=size:250000\.\.&method=gross"))


def test_a_long_list_has_the_same_scale_above_and_below(site, page):
    page.goto(f"{site}/state?study=simulated&methods=net,gross&state=NM&topic=areas")
    column = card(page, "errors-by-area").locator(".chart").first
    wait_until_drawn(column)
    below = column.locator(".xtick").all_text_contents()
    assert len(below) > 1
    expect(column.locator(".x2tick")).to_have_text(below)


def test_formulas_are_typeset(site, page):
    page.goto(f"{site}/methods?study=simulated&method=net")
    # MathJax logs errors for a formula that leaves the page before it has loaded.
    expect(page.locator(".formula mjx-container[display] svg").first).to_be_visible()
    for id in sorted(TYPESET.keys() - {"bureau"}):  # the simulated office has no formula
        page.locator(f".method-list a[href$='method={id}']").click()
        expect(page.locator(".card .badge")).to_have_text(id)
        expect(page.locator(".formula mjx-container[display] svg").first).to_be_visible()
        expect(page.locator(".formula", has_text="$")).to_have_count(0)
        expect(page.locator(".formula [data-mjx-error]")).to_have_count(0)

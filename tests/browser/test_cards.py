"""A card's menu, switch and notes, by keyboard."""

import re

from playwright.sync_api import expect

from tests.browser.actions import card

FEW = "study=simulated&state=RI&methods=net,gross"


def test_the_download_menu_is_filled_when_it_opens_and_works_by_keyboard(site, page):
    page.goto(f"{site}/?{FEW}")
    scoreboard = card(page, "scoreboard")
    opener = scoreboard.locator(".downloads > summary")
    expect(opener).to_be_visible()
    expect(scoreboard.locator("a[download]")).to_have_count(0)
    opener.press("Enter")
    expect(scoreboard.locator("a[download]")).to_have_text(["PNG", "SVG", "PDF", "CSV", "Excel"])
    page.keyboard.press("Tab")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "popcompare-simulated-scoreboard.png"
    expect(opener).to_be_focused()
    opener.press("Enter")
    page.keyboard.press("Escape")
    expect(scoreboard.locator(".menu-items")).to_be_hidden()


def test_a_figure_switches_to_its_table_and_the_address_keeps_that(site, page):
    page.goto(f"{site}/accuracy?{FEW}")
    chart = card(page, "errors-by-size")
    switch = chart.get_by_role("button", name="Table")
    switch.press("Enter")
    expect(chart.get_by_role("columnheader", name="Gross migration")).to_be_visible()
    expect(switch).to_be_focused()
    expect(page).to_have_url(re.compile("as_table=errors-by-size"))
    page.reload()
    expect(switch).to_have_attribute("aria-pressed", "true")
    chart.get_by_role("button", name="Chart").click()
    expect(chart.locator(".barlayer .point").first).to_be_attached()
    expect(page).not_to_have_url(re.compile("as_table"))


def test_notes_take_one_line_until_they_are_unfolded(site, page):
    page.goto(f"{site}/?{FEW}")
    notes = card(page, "scoreboard").locator(".notes")
    source = notes.locator("p", has_text="Computed with PopCompare")
    expect(notes).to_be_visible()
    expect(source).to_be_hidden()
    assert notes.bounding_box()["height"] < 30
    notes.locator("summary").press("Enter")
    expect(source).to_be_visible()

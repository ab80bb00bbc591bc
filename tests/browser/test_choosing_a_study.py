"""The menus of areas and periods."""

import re

from playwright.sync_api import expect

from tests.browser.actions import choose


def test_areas_and_period_are_chosen_apart(real, site, page):
    page.goto(f"{site}/methods?study=us-2020")
    areas, period = (page.locator(f".toolbar .{name} input") for name in ("areas", "period"))
    areas.click()
    expect(page.locator("[role=option]:visible", has_text="Simulated")).to_have_text(
        ["Simulated data"]
    )
    page.keyboard.press("Escape")
    choose(page, "Period", "Since 2020")
    expect(page.locator("[data-study=us-current]")).to_be_visible(timeout=120_000)
    expect(areas).to_have_value("US counties")

    choose(page, "Areas", "Simulated data")
    expect(areas).to_have_value("Simulated counties")
    expect(period).to_have_value("2020 to 2030")
    choose(page, "Areas", "Simulated towns")
    expect(period).to_have_count(0)
    expect(page).to_have_url(re.compile("study=simulated-towns$"))
    page.go_back()
    expect(period).to_have_value("2020 to 2030")
    expect(page).to_have_url(re.compile("study=simulated$"))

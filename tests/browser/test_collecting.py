"""Collecting figures from several pages into one report."""

import io

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.actions import card, downloaded, menu_item


def add(page, kind, number):
    menu_item(card(page, kind), "Add to report").click()
    expect(page.locator(".collecting")).to_contain_text(f"Added as figure {number}.")


def test_collect_reorder_retitle_remove_and_download(page, site):
    page.goto(f"{site}/?study=simulated&state=DE&methods=net,gross")
    add(page, "map", 1)
    add(page, "scoreboard", 2)
    page.goto(page.url.replace("/?", "/accuracy?").replace("state=DE", "state=RI"))
    add(page, "errors-by-size", 3)
    page.get_by_role("link", name="Report or publish", exact=True).click()

    entries = page.locator(".collected li")
    expect(entries).to_contain_text(["Delaware", "Delaware", "Rhode Island"])
    page.get_by_role("button", name="Move up: figure 3").click()
    expect(entries).to_contain_text(["Delaware", "Rhode Island", "Delaware"])
    page.get_by_role("button", name="Remove: figure 1").click()
    expect(entries).to_have_count(2)
    found = Axe().run(page).response["violations"]
    assert [fault["id"] for fault in found if fault["impact"] in ("serious", "critical")] == []

    # A slow click, straight after typing: the page is redrawn while the button is down.
    page.get_by_label("Title of figure 1").fill("Small & large")
    page.get_by_role("button", name="Move down: figure 1").click(delay=700)
    expect(page.get_by_label("Title of figure 2")).to_have_value("Small & large")
    expect(page.get_by_label("Title of figure 1")).to_have_value("")
    page.get_by_label("Title of the report").fill("Two states")
    pdf = PdfReader(io.BytesIO(downloaded(page, page.get_by_role("link", name="Report: PDF"))))
    assert "Two states" in pdf.metadata.title
    assert [mark.title for mark in pdf.outline[:2]] == ["Scoreboard", "Small & large"]

    page.reload()
    expect(page.get_by_label("Title of figure 2")).to_have_value("Small & large")

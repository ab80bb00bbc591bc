"""An office's whole job on the Publish page, in a real browser."""

import io
import re

import pandas as pd
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.actions import card, choose, downloaded

LEDGER = b"area,kind,people,date,reason\nKent County,set,170000,,A special census\n"


def upload(page, button, name, content):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def go_on(page, step):
    """Check that the step in view is accessible and fits a phone, then go to the next."""
    violations = Axe().run(page).response["violations"]
    assert [v["id"] for v in violations if v["impact"] in ("serious", "critical")] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("link", name=f"Next: {step}").click()
    expect(page.locator(f"#step-{step.lower()}")).to_be_visible()


def test_from_the_choice_of_methods_to_the_files(site, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{site}/publish?study=simulated-current")
    choose(page, "State", "Rhode Island")
    expect(card(page, "published-methods")).to_contain_text("Counties, 2020", timeout=90_000)
    choose(page, "Methods for counties", "Housing unit")
    expect(card(page, "published-methods")).to_contain_text("Average")
    page.keyboard.press("Escape")

    go_on(page, "Control")
    page.get_by_label("Your state total").fill("1100000")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text(": 1,100,000 on July 1")

    go_on(page, "Correct")
    upload(page, "Upload a ledger", "ours.csv", LEDGER)
    expect(page.locator(".ledger .status").first).to_have_text(re.compile("Kent County.*: Counted"))
    for column, text in {"Area": "Bristol County", "Kind": "set", "People": "5000000"}.items():
        page.get_by_label(f"{column}, row 2").press_sequentially(text)
    page.get_by_role("button", name="Apply corrections").click()
    expect(page.get_by_role("alert")).to_contain_text("Nothing was applied")
    expect(page.locator(".ledger .status").nth(1)).to_have_text("Refused")
    expect(page.get_by_label("Area, row 2")).to_have_value("Bristol County")
    page.get_by_label("People, row 2").fill("51,000")

    go_on(page, "Review")  # which applies what is typed
    choose(page, "Trace a figure", "Bristol County")
    expect(card(page, "published-trace")).to_contain_text(re.compile("Bristol County.*: 51,000"))
    expect(page.locator(".map .areas path")).to_have_count(5)

    go_on(page, "Publish")
    expect(card(page, "published-past")).to_contain_text("2020")
    page.get_by_label("Your office's name").fill("Office of Tests")
    recipe = downloaded(page, page.get_by_role("link", name="Save the recipe"))
    assert b"Office of Tests" in recipe
    csv = page.locator(".outputs").get_by_role("link", name="CSV")
    table = pd.read_csv(io.BytesIO(downloaded(page, csv))).set_index("area")
    assert table.loc[table["level"] == "county", "estimate"].sum() == 1_100_000
    assert table.loc[[44003, 44001], "estimate"].tolist() == [170_000, 51_000]

    page.goto(f"{site}/publish?study=simulated-current")
    upload(page, "Open a recipe", "recipe.json", recipe)
    expect(page.locator("h1")).to_contain_text(": 1,100,000 on July 1")
    expect(page.get_by_role("navigation", name="Steps")).to_contain_text("2 corrections")

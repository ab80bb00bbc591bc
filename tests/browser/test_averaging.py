"""The average of methods and its controls, in a real browser."""

from playwright.sync_api import expect

from tests.browser.actions import card, choose


def test_members_and_weights_are_chosen_in_the_settings(site, page):
    page.goto(f"{site}/accuracy?study=simulated&methods=mean,net&state=OH")
    table = card(page, "mean-and-members")
    expect(table).to_contain_text("Housing unit")
    page.get_by_role("button", name="Filters and settings").click()
    page.get_by_label("Weights of the average").fill("3,1")
    page.keyboard.press("Enter")
    expect(table.locator("tr", has_text="Multiregional")).to_contain_text("75")
    choose(page, "Methods to average", "Gross migration")
    expect(table.locator("tr", has_text="Gross migration")).to_contain_text("33.3")
    assert "mean_of=multiregional,housing-unit,gross" in page.url.replace("%2C", ",")
    assert "mean_weights" not in page.url

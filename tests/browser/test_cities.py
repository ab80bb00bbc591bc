"""From a study of counties to a city, to its county, and back."""

from playwright.sync_api import expect

from tests import support
from tests.browser.actions import card, open_topic


def test_a_city_is_found_from_the_counties_and_links_with_its_own(real_places, site, page):
    for study in ("us-2020", "us-2010", "places-2020", "places-2010"):
        support.view(f"study={study}").study  # noqa: B018 (built before the clock starts)
    page.goto(f"{site}/table?study=us-2020&state=RI")
    page.get_by_placeholder("Find a city, county or state").fill("Springfield")
    expect(page.get_by_role("option").first).to_contain_text("Springfield city, MO (159,")
    page.get_by_role("option", name="Springfield city, IL").click()
    title = page.get_by_role("heading", level=1)
    expect(title).to_have_text("Springfield city, IL")
    assert page.url.endswith("/county?study=places-2020&area=1772000")

    page.get_by_role("navigation", name="Trail").get_by_text("Sangamon County").click()
    expect(title).to_have_text("Sangamon County, IL")
    open_topic(page, "Cities and towns")
    card(page, "county-places").get_by_role("link", name="Springfield city").click()
    expect(title).to_have_text("Springfield city, IL")

import re

from playwright.sync_api import expect

from core.storage import packing
from tests.browser.actions import card
from tests.core.uploads.test_safety import NASTY
from tests.core.uploads.test_studies import TABLES, squares


def bring(page, name, content):
    page.locator(".uploader input").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": content}
    )


def correct(page, label, choice):
    menu = page.get_by_label(label, exact=True)
    expect(menu).to_be_attached()
    if not menu.is_visible():
        page.get_by_text("More corrections").click()
    answer = page.locator("[data-answer]").get_attribute("data-answer")
    menu.select_option(choice)
    expect(page.locator("[data-answer]")).not_to_have_attribute("data-answer", answer)


def test_preview_correct_add_share_and_delete(site, page, chromium):
    page.goto(f"{site}/own-data?study=simulated&methods=net")
    label = "<img src=x onerror=alert(1)>"
    content = f"county;{label}\nKent;170.500\nWashington;130.000\nState total;1\n".encode()
    bring(page, "mine.csv", content)
    expect(page.get_by_role("alert")).to_contain_text("row 2: “Kent” could be")
    expect(page.get_by_role("button", name="Add it")).to_be_disabled()
    page.get_by_role("button", name="Rhode Island").click()
    expect(page.get_by_role("alert")).to_contain_text("“170.500” could be 170500 or 170.500")
    correct(page, "Decimal mark", "comma")
    expect(page.locator("#upload-preview")).to_contain_text("Left out, as totals (1)")
    expect(page.get_by_text("None yet.")).to_be_visible()
    page.get_by_role("button", name="Add it").click()
    expect(card(page, "scoreboard")).to_contain_text(label)
    expect(card(page, "scoreboard")).to_contain_text("2 counties")
    link = page.url
    assert re.search("add=own-[0-9a-f]{32}", link)

    with chromium.new_context() as elsewhere:
        stranger = elsewhere.new_page()
        stranger.goto(link)
        expect(card(stranger, "scoreboard")).to_contain_text(label)
        stranger.goto(link.replace("/?", "/own-data?"))
        expect(stranger.get_by_text("None yet.")).to_be_visible()

        page.goto(link.replace("/?", "/own-data?"))
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Delete mine.csv").click()
        expect(page.get_by_role("alert")).to_contain_text("There is no upload")
        stranger.goto(link)
        expect(stranger.get_by_role("alert")).to_contain_text("There is no upload")


def test_a_whole_study_and_a_file_that_is_too_large(site, page, tmp_path):
    page.goto(f"{site}/own-data?study=simulated")
    page.get_by_label("A whole study").check()
    with (tmp_path / "big.zip").open("wb") as file:
        file.truncate(51 * 2**20)
    page.locator(".uploader input").set_input_files(tmp_path / "big.zip")
    expect(page.locator("#upload-preview")).to_contain_text("the limit is 50 MB")
    areas = TABLES["areas.csv"].replace(b"Ashby", NASTY.replace('"', "").encode())
    bring(
        page,
        "towns.zip",
        packing.zip_bytes(
            TABLES | {"areas.csv": areas, "b.geojson": squares(4326).to_json().encode()}
        ),
    )
    expect(page.locator("#upload-preview")).to_contain_text("joined on “CODE”: 3 of 3 areas")
    expect(page.get_by_alt_text("3 of 3 towns in Massachusetts")).to_be_visible()
    page.get_by_role("button", name="Add it").click()
    page.locator("path[data-area='A1']").hover()
    expect(page.locator(".map-tooltip")).to_contain_text("<b>%{y}</b>")
    page.goto(page.url.replace("/?", "/state?state=MA&topic=areas&"))
    expect(card(page, "errors-by-area").locator(".ytick").first).to_contain_text("<b>%{y}</b>")

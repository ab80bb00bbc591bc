"""What a person does on a page."""

from playwright.sync_api import expect


def card(page, kind):
    return page.locator(f"[data-kind='{kind}']")


def choose(page, label, option):
    field = page.get_by_label(label, exact=True).and_(page.locator("input"))
    field.locator("..").click(position={"x": 4, "y": 4}) if is_several(field) else field.click()
    page.get_by_role("option", name=option).first.click()


def is_several(field):
    return "MultiSelect" in field.get_attribute("class")


def fills(page):
    return page.locator(".map .areas path").evaluate_all(
        "paths => paths.map(p => p.getAttribute('fill'))"
    )


def open_map(page, url, count):
    page.goto(url)
    expect(page.locator(".map .areas path")).to_have_count(count)


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    return download.value.path().read_bytes()

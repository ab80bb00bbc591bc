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


def close_dialog(page):
    page.get_by_role("button", name="Close").click()
    expect(page.get_by_role("dialog")).to_have_count(0)  # it takes clicks until it has faded


def wait_until_drawn(chart):
    """plotly follows a change of size a moment late, and its marks move when it does."""
    plot = chart.locator(".js-plotly-plot").element_handle()
    chart.page.wait_for_function(
        """plot => !plot.classList.contains('dash-graph--pending')
            && Math.abs(plot.querySelector('.main-svg').clientWidth - plot.clientWidth) <= 1""",
        arg=plot,
    )


def click_bar(chart, bar):
    wait_until_drawn(chart)
    bar.scroll_into_view_if_needed()  # this waits for the page to stop scrolling
    bar.click(force=True)  # plotly takes clicks on a layer above the bars


def fills(page):
    return page.locator(".map .areas path").evaluate_all(
        "paths => paths.map(p => p.getAttribute('fill'))"
    )


def open_map(page, url, count):
    page.goto(url)
    expect(page.locator(".map .areas path")).to_have_count(count)


def menu_item(figure, name):
    """Open a card's Download menu, and return its link or button with this name."""
    figure.locator(".downloads > summary").click()
    return figure.get_by_role("link", name=name).or_(figure.get_by_role("button", name=name))


def open_topic(page, label):
    link = page.get_by_role("navigation", name="More on this page").get_by_role("link", name=label)
    link.click()
    expect(link).to_have_attribute("aria-expanded", "true")


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    return download.value.path().read_bytes()

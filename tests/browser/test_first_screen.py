import contextlib
import re
import socket
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests import support
from tests.browser.actions import (
    card,
    choose,
    close_dialog,
    downloaded,
    fills,
    menu_item,
    open_map,
    open_topic,
)


def test_counties_are_drawn_a_setting_recomputes_and_a_figure_downloads(real, site, page):
    open_map(page, site, 3143)
    expect(page.locator("h1")).to_contain_text(
        "Census Bureau came closest to the 2020 census, off by 2.87%"
    )
    before = fills(page)
    assert len(set(before)) == 9
    net = card(page, "scoreboard").get_by_role("row", name="Net migration")
    expect(net).to_contain_text("4.79")

    page.get_by_role("button", name="Filters and settings").click()
    choose(page, "Control to official totals", "Each state's total")
    expect(card(page, "map")).to_contain_text("“Census Bureau” is not controlled")
    expect(net).not_to_contain_text("4.79")
    close_dialog(page)
    page.get_by_role("navigation", name="Method shown").get_by_text("Net migration").click()
    expect(card(page, "map")).to_contain_text("Each state's total")
    assert fills(page) != before

    svg = downloaded(page, menu_item(card(page, "map"), "Download SVG")).decode()
    for text in (
        "Net migration: percent error",
        "Error (%)",
        "Source: U.S. Census Bureau",
        "Each state's total",
    ):
        assert text in svg
    choose(page, "Period", "2000 to 2010")
    expect(page.locator("h1")).to_contain_text("2010 census")


def test_hover_names_a_county_and_a_click_shows_its_path(site, page):
    open_map(page, f"{site}/?study=simulated&state=NM", 33)
    county = page.locator("path[data-area='35013']")
    county.hover()
    found = support.results("study=simulated")
    estimate = found.final("net")[found.study.areas.index_of("35013")]
    expect(page.locator(".map-tooltip")).to_contain_text("Doña Ana County, NM (simulated)")
    expect(page.locator(".map-tooltip")).to_contain_text(f"{estimate:,.0f}")
    county.click()
    expect(card(page, "path").locator("h2")).to_contain_text("Doña Ana County")
    # Five methods, the counts, and the two edges of the range.
    expect(card(page, "path").locator(".scatterlayer .trace")).to_have_count(8)


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("/?study=mars", "us-2020"),
        ("/?study=simulated&state=ZZ", "AK, AL"),
        ("/?study=simulated&loss=x", "0 to 5"),
        ("/nowhere", "/data"),
    ],
)
def test_a_bad_address_gives_a_message_and_a_way_out(site, page, address, message):
    page.goto(site + address)
    expect(page.get_by_role("alert")).to_contain_text(re.compile(f"Valid values: .*{message}"))
    page.get_by_role("link", name="Start again").click()
    expect(page.locator(".map .areas path").first).to_be_attached()


@pytest.mark.parametrize(
    ("bound", "headers", "allowed"),
    [
        ("127.0.0.1", {"Host": "localhost:8050"}, True),
        ("0.0.0.0", {"Host": "localhost:8050"}, False),
        ("127.0.0.1", {"Host": "example.org"}, False),
        ("127.0.0.1", {"Host": "localhost", "X-Forwarded-For": "192.0.2.1"}, False),
    ],
)
def test_only_a_loopback_server_downloads(client, monkeypatch, bound, headers, allowed):
    started = []
    monkeypatch.setattr(
        "core.studies.building.background_build.start", lambda *a, **k: started.append(a) or True
    )
    [button] = [
        c for c in client.get("/_dash-dependencies").json if c["inputs"][0]["id"] == "download"
    ]
    click = {"output": button["output"], "outputs": [], "changedPropIds": ["download.n_clicks"]}
    click["inputs"] = [{"id": "download", "property": "n_clicks", "value": 1}]
    response = client.post(
        "/_dash-update-component",
        json=click,
        headers=headers,
        environ_overrides={"SERVER_NAME": bound},
    )
    assert response.status_code in (200, 204)
    assert bool(started) == allowed


def test_plain_gunicorn_serves_under_a_prefix_beside_idle_connections(page):
    with (
        support.serving(support.GUNICORN, support.ROOT, POPCOMPARE_URL_PREFIX="/pop") as server,
        contextlib.ExitStack() as held,
    ):
        # Browsers open connections ahead of need. Six would take three timeouts to clear.
        for _ in range(6):
            held.enter_context(socket.create_connection(("127.0.0.1", urlsplit(server.url).port)))
        page.goto(f"{server.url}/data?study=simulated&state=RI")
        expect(page.locator("h1")).to_have_text("Data")
        page.get_by_role("link", name="Compare methods", exact=True).click()
        expect(page).to_have_url(re.compile(r"/pop/\?"))
        expect(page.locator(".map .areas path")).to_have_count(5)
        open_topic(page, "By size and growth")
        expect(card(page, "errors-by-size").locator(".barlayer .point").first).to_be_attached()
        assert b"PNG" in downloaded(page, menu_item(card(page, "map"), "Download PNG"))
        page.close()  # before its server stops, or a script still loading would fail

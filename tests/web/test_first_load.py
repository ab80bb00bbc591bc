"""What a first visit asks for."""

import re

import pytest

from tests import support


@pytest.mark.parametrize(("path", "has_charts"), [("/", False), ("/accuracy", True)])
def test_a_page_asks_this_server_for_what_its_first_screen_needs(client, path, has_charts):
    index = client.get(f"{path}?study=simulated").text
    addresses = re.findall(r'(?:src|href)="([^"]*)"', index)
    assert all(re.match("/[^/]", address) for address in addresses)
    assert all(client.get(address).status_code == 200 for address in addresses)
    assert ("plotly.min.js" in str(addresses)) == ("polyfill" in str(addresses)) == has_charts
    assets = [address.partition("?")[0] for address in addresses if "/assets/" in address]
    assert sorted(assets) == ["/assets/bundle.css", "/assets/bundle.js", "/assets/icon.svg"]


@pytest.mark.parametrize("ending", ["js", "css"])
def test_a_bundle_holds_every_file_of_its_kind(client, ending):
    bundle = client.get(f"/assets/bundle.{ending}").data
    files = list((support.ROOT / "assets").glob(f"*.{ending}"))
    assert files
    assert all(file.read_bytes() in bundle for file in files)

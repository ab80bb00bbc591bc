"""Sections, the trail, the search for states, and the controls that each page shows."""

import re

import pytest
from plotly.io.json import to_json_plotly

import app
import pages
from components.screen import toolbar
from tests import support
from web import navigation


def controls_on(path):
    view, controls = support.view("study=simulated&state=RI"), pages.all_pages()[path].controls
    with app.server.test_request_context():
        shown = to_json_plotly(
            [toolbar.toolbar(view, controls), toolbar.settings_panel(view, controls)]
        )
    return set(re.findall(r'"key":"(\w+)"', shown))


def test_a_page_shows_only_the_controls_that_affect_it():
    assert {"study", "methods", "state", "area", "size", "smooth", "loss"} <= controls_on("/")
    assert controls_on("/methods") == controls_on("/own-data") == {"study"}
    assert controls_on("/") - controls_on("/county") == {"state", "region", "size", "growth"}
    assert {"methods", "smooth", "loss"} & controls_on("/housing") == {"loss"}
    assert {"methods", "smooth", "loss"} & controls_on("/what-if") == {"smooth"}


def test_two_clicks_reach_every_page_but_those_of_places():
    every, view = pages.all_pages(), support.view("study=simulated")

    def paths(nav):
        return {link.href.partition("?")[0] for link in nav.children} if nav else set()

    with app.server.test_request_context():
        first = paths(navigation.sections(None, view))
        second = {path for opened in first for path in paths(navigation.tabs(every[opened], view))}
    assert first | second == {path for path, page in every.items() if page.tab}
    assert len(first) <= 6


@pytest.mark.parametrize(
    ("text", "states"), [("new", ["NH", "NJ", "NM", "NY"]), ("tx", ["TX"]), ("do", []), ("", [])]
)
def test_the_search_offers_states_first(client, text, states):
    asked = {"text": text, "query": "study=simulated"}
    areas = client.get("/find.json", query_string=asked).json
    found = client.get("/find.json", query_string=asked | {"states": "true"}).json
    assert [entry["value"] for entry in found[: len(states)]] == [f"state:{s}" for s in states]
    assert found[len(states) :] == areas

"""The headline, the maps and the scoreboard give the methods in one order."""

import pytest

from components import figures
from components.screen import small_maps
from components.text import findings, outlook
from tests import support


@pytest.mark.parametrize(
    "query", ["study=simulated&state=OH", "study=simulated-towns&methods=no-change,housing-unit"]
)
def test_every_part_of_the_first_screen_follows_the_ranking(query):
    view = support.view(query)
    errors = view.results.overall(view.study.inputs.kind.headline_measure)
    ranked = sorted(errors, key=errors.get)
    assert ranked != list(view.results.methods)
    labels = [view.label(id) for id in ranked]
    large_map = figures.make("map", view)
    tiles = small_maps.small_map_row(view).children
    hover = small_maps.hover_with_every_method(large_map, view)["methods"]["rows"]
    panels = small_maps.fills_payload(view)["panels"]

    assert f"{errors[ranked[0]]:.2f}%" in findings.main_finding(view)[0]
    assert list(large_map.methods) == ranked[:1]
    assert list(figures.make("scoreboard", view).table["method"]) == ranked
    assert [tile.children[1].children[0].children for tile in tiles] == labels
    assert [row["label"] for row in hover] == labels
    assert [panel["label"] for panel in panels] == [tile.title for tile in tiles]


def test_a_named_method_is_mapped_whatever_its_rank():
    view = support.view("study=simulated&state=OH&methods=gross,no-change&method=no-change")
    assert view.ranked_methods == ["gross", "no-change"]
    assert list(figures.make("map", view).methods) == ["no-change"]


def test_the_maps_data_has_the_first_chosen_method_whichever_leads():
    large_map = figures.make("map", support.view("study=simulated&state=OH&methods=no-change,net"))
    assert list(large_map.methods) == ["net"]
    assert {"no-change_estimate", "no-change_percent_error"} <= set(large_map.table)


@pytest.mark.parametrize(("methods", "leader"), [("net,bureau", "bureau"), ("gross,net", "gross")])
def test_without_a_census_the_map_opens_on_the_headlines_method(methods, leader):
    view = support.view(f"study=simulated-current&state=DE&methods={methods}")
    assert findings.main_finding(view)[0].startswith(outlook.method_as_subject(view, leader))
    assert list(figures.make("map", view).methods) == [leader]


def test_the_official_estimate_is_not_mapped_against_itself_unasked():
    view = support.view("study=simulated-current&state=DE&methods=bureau,net&show=error")
    assert list(figures.make("map", view).methods) == ["net"]

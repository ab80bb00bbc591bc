"""A card's notes and warnings, its Download menu, and its table."""

import json

import pandas as pd
import pytest

import app
from components import figures
from components.screen import card_footer, figure_tables
from components.specs import Figure, show
from tests import support


def footer_of(figure, query="study=simulated"):
    with app.server.test_request_context():
        footer = card_footer.card_footer(figure, "any", support.view(query), None)
    return {part.className: part for part in footer.children if part is not None}


def test_a_warning_stays_in_sight_and_the_fine_print_is_folded():
    figure = Figure(title="T", table=pd.DataFrame(), note="Fine print.", source="Source: us.")
    assert "warning" not in footer_of(figure)
    warned = figure.with_warnings("Take care.").with_warnings("Take care.")
    assert warned.note == "Fine print. Take care."  # files keep all of it
    parts = footer_of(warned)
    assert parts["warning"].children == "Take care."
    summary, *folded = parts["notes"].children
    assert summary.children[1].children == "Fine print. Source: us."
    assert [paragraph.children for paragraph in folded] == [warned.note, "Source: us."]


def test_no_census_and_extrapolation_are_warnings():
    query = "study=simulated-current&state=RI"
    warning = footer_of(figures.make("scoreboard", support.view(query)), query)["warning"].children
    assert "no census yet" in warning
    assert "Includes extrapolation after" in warning


def test_a_download_is_the_same_whether_the_chart_or_the_table_is_shown():
    view = support.view("study=simulated&as_table=path")
    view.read.add("as_table")
    with app.server.test_request_context():
        menu = card_footer.download_menu(figures.make("path", view), "path", view)
    assert json.loads(getattr(menu, "data-figure"))["query"] == "study=simulated"


def table_of(kind, query):
    view = support.view(f"study=simulated&methods=net,no-change&{query}")
    return figure_tables.as_table(figures.make(kind, view), view), view


def test_a_charts_table_has_a_row_for_each_group_and_a_column_for_each_method():
    table, view = table_of("errors-by-size", "")
    scores = view.results.scores(by="size")
    assert [column.label for column in table.columns[1:]] == ["Net migration", "No change"]
    assert [row[1] for row in table.cells()] == [
        show(mape, ".2f") for mape in scores.loc[scores["method"] == "net", "mape"]
    ]


@pytest.mark.parametrize("kind", ["error-against-size", "errors-by-area", "map"])
def test_a_table_of_areas_has_the_true_value_of_one_drawn_at_the_edge(kind):
    table, view = table_of(kind, "state=TX&method=no-change")
    errors = view.results.percent_error("no-change")[view.results.selected]
    worst = max(errors, key=abs)
    assert abs(worst) > 30
    assert len(table.displayed) == 254
    assert any(show(worst, ".1f") in cell for row in table.cells() for cell in row)

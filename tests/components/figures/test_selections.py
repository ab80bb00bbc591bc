"""Totals are whole, the population is one, and only applied settings are claimed."""

import io

import numpy as np
import openpyxl
import pytest

from components import figures
from components.exports import export
from components.report import report_contents
from components.text.area_summary import summarize_area
from core.errors import UserError
from core.evaluation.selection_totals import Totals
from tests import support

CENTER = "study=us-2020&area=42027&universe=household"


def make(kind, query):
    return figures.make(kind, support.view(query))


def test_a_method_that_covers_none_of_a_selection_is_dropped_with_a_note(real):
    outcome = support.command("evaluate", "--study", "us-current", "--state", "CT", "-o", "-")
    table = outcome.table()
    assert set(table["n"]) == {9}
    assert "net" in set(table["method"]) and "line" not in set(table["method"])
    assert "no estimate for any selected county: Linear, Exponential" in outcome.err
    with pytest.raises(UserError, match="No county in this selection has an estimate from Linear"):
        support.results("study=us-current&state=CT&methods=line")


@pytest.mark.parametrize("selection", ["state=CT", "area=09110"])
def test_connecticut_has_a_report(real, selection):
    report = report_contents.report_for(support.view(f"study=us-current&{selection}"))
    assert {"area-estimates", "path", "ledger", "map"} <= set(report.figures)
    assert not any("Linear" in line for line in report.cautions)


def test_every_state_is_whole_today(real):
    study = support.view("study=us-current").study
    for state, name in study.areas.state_names.items():
        view = support.view(f"study=us-current&state={state}")
        official = study.inputs.official[-1][study.areas.states == state].sum()
        title, text = summarize_area(view)
        assert title == name
        assert text.startswith(f"The Census Bureau's estimate for July 2025 is {official:,.0f} ")
        assert "Closest" not in text
        assert view.results.scores(only=("mape",))["mape"].notna().all()


def test_a_method_that_lacks_some_areas_has_no_total(real):
    view = support.view("study=us-current&state=AK&methods=line,net,bureau")
    path, estimates = (figures.make(kind, view) for kind in ("path", "area-estimates"))
    alaska = view.study.areas.states == "AK"
    assert path.table["net"].iloc[-1] == pytest.approx(view.results.final("net")[alaska].sum())
    assert np.isnan(path.table["line"].iloc[-1])
    for note in (path.note, estimates.note):
        assert note.startswith(
            "No total, because estimates are missing for 2 of the 30 counties: Linear."
        )
    assert estimates.table["method"].tolist() == ["net", "bureau"]
    assert [column.key for column in estimates.columns] == ["method", "estimate", "growth"]


def test_a_state_with_areas_left_out_is_not_called_whole(real):
    assert make("path", "study=us-history&state=AK").title.startswith("23 counties in Alaska")


def test_people_in_households_are_one_population(real_households):
    launch, count = 137_019, 138_157
    text = report_contents.report_for(support.view(CENTER)).summary[0]
    assert text.startswith(
        f"It had {launch:,} people in households in April 2010. The 2020 census gives {count:,}."
    )
    row = make("areas", CENTER).table.set_index("area").loc["42027"]
    on_the_map = make("map", f"{CENTER}&show=growth").table.set_index("area").loc["42027"]
    for found in (row, on_the_map):
        assert found["launch"] == launch
        assert found["growth"] == pytest.approx(100 * (count / launch - 1))
    ledger = make("ledger", CENTER).table.set_index("part")
    assert ledger.loc[["Starting population", "Ending population"], "implied"].tolist() == [
        launch,
        count,
    ]
    assert ledger.loc["Ending population", "net"] == pytest.approx(row["net_estimate"])
    np.testing.assert_allclose(ledger.iloc[:-1].sum(), ledger.iloc[-1])
    people = make("housing-parts", CENTER).table.set_index("part").loc["People in households"]
    assert people[["launch", "estimate", "census"]].tolist() == pytest.approx(
        [launch, row["housing-unit_estimate"], count]
    )


def test_filters_and_classes_follow_the_population():
    query = "study=simulated&universe=household"
    table = make("areas", f"{query}&growth=..0&size=10000..").table
    assert table["growth"].max() < 0 and table["launch"].min() >= 10_000
    chart = make("errors-by-growth", query)
    picked = make("map", f"{query}&pick={chart.traces[0].links[0]['pick']}")
    assert (picked.panels[0].classes >= 0).sum() == chart.table["n"][0]


@pytest.mark.parametrize("kind", ["estimates", "areas", "map"])
def test_a_household_export_reads_back_as_it_was(kind, tmp_path):
    file, chosen = tmp_path / "ours.csv", ("--study", "simulated", "--state", "RI")
    chosen += ("--methods", "net")
    made = support.command("figure", kind, *chosen, "--set", "universe=household", "-o", file)
    assert made.code == 0
    for universe in ("household", "total"):
        again = ("--add", file, "--set", f"universe={universe}", "-o", "-")
        ours, read_back = support.command("evaluate", *chosen, *again).table()["mape"]
        assert read_back == pytest.approx(ours, abs=1e-3)


def test_the_control_is_an_item_of_its_own(real_households):
    query = "study=us-2020&area=12001"
    free, held = (
        make("housing-parts", query + control).table.set_index("part")["estimate"]
        for control in ("", "&control=state")
    )
    assert held["Persons per household"] == pytest.approx(2.322, abs=5e-4)
    added = held["Added by the control"]
    assert added == pytest.approx(held["Population"] - free["Population"])
    view = support.view(f"{query}&control=state")
    ledger = Totals(view.results, view.study.areas.codes == "12001").ledger()
    moved = view.results.final("net") - support.results(query).final("net")
    assert ledger.loc["Control and other adjustment", "net"] == pytest.approx(moved[view.area()])
    errors = figures.make("housing-error-by-part", view).table.set_index("part")["mape"]
    assert errors[["before_control", "after_control"]].tolist() == pytest.approx(
        [
            support.results(f"{query}&methods=housing-unit&control={level}").scores()["mape"][0]
            for level in ("none", "state")
        ]
    )


@pytest.mark.parametrize("kind", [k for k in figures.kinds() if not k.startswith("paper-")])
def test_a_control_is_claimed_only_where_it_changes_the_numbers(real, kind):
    query = support.example_query(kind)
    if "us-history" not in query:
        query += "&methods=blend,net,gross,bureau&method=blend&state=TX"
    free, held = make(kind, query), make(kind, f"{query}&control=state")
    if not free.table.equals(held.table.drop(columns="controlled_to", errors="ignore")):
        assert "Control to official totals" in held.source
    else:
        assert "Control to official totals" not in held.source


def test_a_workbook_lists_the_settings_of_its_own_methods(real):
    view = support.view("study=us-2020&methods=blend,net,no-change&control=state")
    assert (
        "Each state's total (only for Blend, Net migration)" in figures.make("scores", view).source
    )
    book = openpyxl.load_workbook(io.BytesIO(export.export("blend-gain", "xlsx", view).content))
    items = [item for item, _ in book["Settings and sources"].values]
    assert "Methods in the blend (members)" in items
    assert not any("smooth" in item for item in items)

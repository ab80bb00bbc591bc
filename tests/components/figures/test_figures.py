"""The numbers that figures show."""

import numpy as np
import pytest

from components import figures
from components.specs import NO_DATA, Scale
from components.text import findings
from core.evaluation import bootstrap
from core.studies import name_words
from tests import support


def make(kind, query=""):
    return figures.make(kind, support.view(f"study=simulated&{query}"))


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("dona ana", "35013"),
        ("DOÑA", "35013"),
        ("1001", "01001"),
        ("saint louis city", "29510"),
        ("de kalb ga", "13089"),
        ("washington rhode", "44009"),
    ],
)
def test_search(typed, first):
    study = support.view("study=simulated").study
    assert study.areas.codes[name_words.search_areas(study.inputs, typed)[0]] == first


def test_no_data_has_its_own_class_and_the_ends_are_open():
    scale = Scale("diverging", "", ["a", "b", "c"], [-2, 2])
    assert scale.classify(np.array([-900, 0, 169, np.nan])).tolist() == [0, 1, 2, NO_DATA]


def test_the_finding_names_the_winner():
    view = support.view("study=simulated&methods=no-change,net")
    mape = view.results.scores()["mape"]
    assert findings.main_finding(view) == (
        f"The net migration estimate came closest to the simulated truth, off by {mape[1]:.2f}% on average across 3,142 counties.",
        f"Next came no change ({mape[0]:.2f}%).",
    )


def test_a_pick_shows_exactly_the_areas_that_its_bar_counts():
    for kind in ("errors-by-size", "errors-by-growth", "errors-by-region"):
        chart = make(kind)
        for link, n in zip(chart.traces[0].links, chart.table["n"], strict=False):
            assert (make("map", f"pick={link['pick']}").panels[0].classes >= 0).sum() == n
    closest = make("closest-share")
    shown = make("map", f"pick={closest.traces[0].links[0]['pick']}").panels[0].classes >= 0
    assert 100 * shown.mean() == pytest.approx(closest.traces[0].y[0])


def test_the_ledger_adds_up_and_perfect_records_match_the_implied_migration():
    table = make("ledger", "area=25025&coverage=100&noise=0&suppression=0").table.set_index("part")
    np.testing.assert_allclose(table.iloc[:-1].sum(), table.iloc[-1])
    np.testing.assert_allclose(table["net"], table["implied"])


def test_flows_run_the_right_way():
    view = support.view("study=simulated&area=25025")
    partner, here = make("flows", "area=25025").table.iloc[0], view.area()
    there = view.study.areas.index_of(partner["area"])
    assert partner["arrivals"] == pytest.approx(
        np.mean([year[here, there] for year in view.study.inputs.flows.values()])
    )
    assert partner["departures"] == pytest.approx(
        np.mean([year[there, here] for year in view.study.inputs.flows.values()])
    )


def test_a_comparison_shows_only_what_the_setting_changed():
    table = make("compare-scores", "loss=2&pin=study%3Dsimulated%26loss%3D1").table.set_index(
        "method"
    )
    expected = [
        support.results(f"study=simulated&methods=housing-unit&loss={loss}").scores()["mape"][0]
        for loss in (1, 2)
    ]
    assert table.loc["housing-unit", ["mape_pinned", "mape_now"]].tolist() == pytest.approx(
        expected
    )
    assert table.loc["net", ["change", "moved"]].tolist() == [0, 0]


def test_the_bootstrap_is_seeded_paired_and_wider_by_state():
    rng = np.random.default_rng(0)
    states, count = np.repeat(list("ABCDEFGHIJ"), 40), np.full(400, 100.0)
    shared = 110 + rng.normal(0, 1, 400)
    estimates = np.array([shared, shared + 1, shared + np.repeat(rng.normal(0, 2, 10), 40)])
    by_state, by_area = (
        bootstrap.draw_measure(estimates, count, c, "mape") for c in (states, None)
    )
    np.testing.assert_array_equal(
        by_state, bootstrap.draw_measure(estimates, count, states, "mape")
    )
    np.testing.assert_allclose(by_state[:, 1] - by_state[:, 0], 1)
    gaps = (estimates[2] - estimates[0]).reshape(10, 40).mean(axis=1)
    assert (by_state[:, 2] - by_state[:, 0]).std() == pytest.approx(
        gaps.std() / np.sqrt(10), rel=0.1
    )
    assert (by_state[:, 2] - by_state[:, 0]).std() > 4 * (by_area[:, 2] - by_area[:, 0]).std()


def test_real_gaps_are_told_from_noise(real):
    table = figures.make("gaps-between-methods", support.view("study=us-2020&method=net")).table
    verdicts = dict(zip(table["against"], table["verdict"], strict=True))
    assert [verdicts[id] for id in ("bureau", "housing-unit", "no-change")] == [
        "Significantly worse",
        "No significant difference",
        "Significantly better",
    ]

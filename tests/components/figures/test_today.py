"""With no census: nothing is ranked, ranges say how often they held, and the list is tested."""

from dataclasses import replace

import numpy as np
import pytest

from components import figures
from components.report import report_contents
from components.text import findings
from components.text.area_summary import summarize_area
from core import engine
from core.analysis import area_ranges, disagreement, past_errors
from core.analysis.disagreement import Disagreement
from core.methods.registry import Estimate
from core.settings import Settings
from tests import support
from tests.two_censuses import hide_the_1990s

METHODS = "methods=blend,net,housing-unit,bureau,no-change"


def today(kind, query=METHODS):
    return figures.make(kind, support.view(f"study=us-current&{query}"))


def with_gaps(**gaps):
    """Results in which each method is the Bureau's estimate times these factors."""
    study = support.random_study(1, count=5)
    bureau, launch = np.full(5, 50_000.0), study.inputs.at_launch("population")
    inputs = support.with_series(study.inputs, official_population={2000: launch, 2004: bureau})
    ids = [id.replace("_", "-") for id in gaps]
    found = engine.run(replace(study, inputs=inputs), Settings.of(methods=ids))
    paths = [Estimate(np.array([launch, bureau * factors])) for factors in gaps.values()]
    return replace(found, estimates=dict(zip(ids, paths, strict=True)))


def test_a_method_that_is_high_everywhere_disagrees_nowhere():
    found = Disagreement.of(with_gaps(net=[1.06] * 5, housing_unit=[1.02] * 5))
    assert found.percent.tolist() == [0] * 5
    assert found.listed().tolist() == []


def test_the_irs_methods_have_one_voice():
    irs, homes = [1.1, 1.1, 1, 1, 0.99], [1.02, 0.9, 1, 1, 1]
    found = Disagreement.of(with_gaps(net=irs, gross=irs, multiregional=irs, housing_unit=homes))
    assert found.percent[:2].tolist() == pytest.approx([6, 0])
    assert (found.same_side[0], found.source_count[0]) == (2, 2)
    assert found.listed().tolist() == [0]


def test_a_source_that_is_close_to_the_bureau_takes_no_side():
    found = Disagreement.of(
        with_gaps(net=[0.999, 0.98, 1, 1, 1], housing_unit=[0.86, 0.97, 1, 1, 1])
    )
    assert found.listed().tolist() == [1]
    assert [gap[1] for gap in found.gaps.values()] == pytest.approx([-2, -3])


def test_households_from_tax_returns_are_no_second_source(real):
    found = support.results("study=us-2020&methods=net,housing-unit&households=irs-returns")
    assert list(disagreement.independent_sources(found).values()) == [["net", "housing-unit"]]


def test_the_list_points_both_ways(real):
    assert 0.3 < (today("look-again", "").table["percent_difference"] > 0).mean() < 0.7


@pytest.mark.parametrize("census", [2010, 2020])
def test_the_lists_back_test_is_that_censuss_list_against_its_count(real, census):
    view = support.view(f"study=us-{census}&{METHODS}")
    top = figures.make("look-again", view).table.head(15)
    count = view.study.truth["population"][top.index]
    miss, gap = count - top["official"], top["median_estimate"] - top["official"]
    row = today("look-again-tested").table.set_index(["census", "part"]).loc[census, "top"]
    assert row["same_direction"] == (np.sign(miss) == np.sign(gap)).sum()
    assert row["closer"] == ((miss - gap).abs() < miss.abs()).sum()
    assert row["share_of_gap"] == pytest.approx(100 * (miss / gap).median())


def test_the_headline_is_the_estimate_its_growth_and_its_range(real_1990s):
    first, second = findings.main_finding(support.view("study=us-current"))
    assert first == (
        "The Census Bureau estimates 341,784,857 people in 3,144 counties in July 2025,"
        " up 3.1% since April 2020."
    )
    assert second.startswith(
        "PopCompare's 90% range for a typical county is ±4.0%. At the 2020 census, ranges like"
        " these contained the count for 92% of counties. "
    )


def test_a_states_range_comes_from_the_errors_of_states(real_1990s):
    errors = []
    for census in (2000, 2010, 2020):
        table = support.results(f"study=us-{census}&methods=bureau").estimate_table().dropna()
        states = table.groupby(table["area"].str[:2])[["estimate", "census"]].sum()
        errors.append(np.log(states["estimate"] / states["census"]).abs())
    spread = np.exp(np.percentile(np.hstack(errors), 90, method="weibull") * 0.525**0.5)
    held = 100 * (errors[2] <= np.percentile(np.hstack(errors[:2]), 90, method="weibull")).mean()
    first, second = findings.main_finding(support.view("study=us-current&state=TX"))
    assert "31,709,821 people in Texas" in first
    assert f"{31_709_821 / spread:,.0f} to {31_709_821 * spread:,.0f}" in second
    assert f"contained the count for {held:.0f}% of states" in second


@pytest.mark.parametrize("kind", ["scoreboard", "scores", "closest-share"])
def test_without_a_census_methods_keep_their_order_and_none_is_bold(real, kind):
    made = today(kind, "methods=no-change,net,blend")
    assert made.table["method"].tolist() == ["no-change", "net", "blend"]
    assert not getattr(made, "strong", None)
    assert "best_share" in made.table
    assert "best_share" not in [column.key for column in getattr(made, "columns", ())]
    assert findings.NOT_ACCURACY in made.note


def test_without_a_census_nothing_is_better_or_closest(real):
    assert set(today("gaps-between-methods").table["verdict"]) == {"No census yet"}
    assert today("map", f"{METHODS}&show=closest").title == "How far apart the chosen methods are"
    assert "Closest" not in support.command("evaluate", "--study", "us-current").out


def test_without_a_census_the_map_opens_on_growth_and_keeps_its_columns(real):
    opened, errors = today("map"), today("map", f"{METHODS}&show=error")
    assert (opened.scale.label, "difference" in errors.title) == ("Growth (%)", True)
    released = ["area", "name", "official", "blend_estimate", "blend_error", "blend_percent_error"]
    assert list(opened.table)[:7] == [*released, "blend_growth"]


@pytest.mark.parametrize("universe", ["universe=total", "universe=household"])
def test_ranges_say_how_often_they_held_in_2020(real_1990s, universe):
    query = f"methods=net,bureau&{universe}"
    then = support.view(f"study=us-2020&{query}")
    count = then.results.against.values
    ranges = figures.make("ranges", then).table
    now = today("area-ranges", f"{query}&area=42027&state=PA").table.set_index("method")
    for method, rows in ranges.groupby("method"):
        for level in area_ranges.LEVELS:
            held = (rows[f"low_{level}"] <= count) & (count <= rows[f"high_{level}"])
            assert now.loc[method, f"held_{level}"] == pytest.approx(100 * held.mean())
    assert now.loc["net", "held_90"] == pytest.approx(81 if "total" in universe else 74, abs=1)


def test_new_jersey_is_told_its_own_hit_rate(real, monkeypatch):
    hide_the_1990s(monkeypatch)  # ranges from 2010 alone did far worse there than elsewhere
    state = support.view("study=us-current&methods=bureau&state=NJ")
    county = state.with_settings(state=None, area="34003")
    own = "91% of counties overall, and for 8 of 21 counties in New Jersey (38%)"
    for view in (state, county):
        for text in (summarize_area(view)[1], report_contents.report_for(view).summary[0]):
            assert own in text and "PopCompare's 90% range for that estimate" in text
        assert own in figures.make("path", view).note
    assert "84% of states, but not for New Jersey" in summarize_area(state)[1]
    for kind, view in (("ranges", state), ("area-ranges", county), ("range-whiskers", county)):
        row = figures.make(kind, view).table.iloc[0]
        assert (row["held_here_90"], row["tested_here"]) == (pytest.approx(100 * 8 / 21), 21)
        assert (row["here"], row["range_note"]) == ("counties in New Jersey", "PopCompare's range")
    assert figures.make("range-whiskers", state).categories == [
        "Census Bureau: held 84%, not in NJ"
    ]


@pytest.mark.parametrize("selection", ["region=West", "state=TX&size=50000..", "state=CT"])
def test_a_selections_hit_rate_is_that_of_its_own_areas(real, selection):
    then = support.view(f"study=us-2020&methods=net&{selection}")
    table, count = figures.make("ranges", then).table, then.results.against.values
    held = table["low_90"].le(count[then.results.selected])
    held &= table["high_90"].ge(count[then.results.selected])
    assert table["held_here_90"][0] == pytest.approx(100 * held.mean())


def test_a_state_whose_areas_were_redrawn_keeps_its_record(real):
    now = today("ranges", "methods=bureau&state=CT").table
    assert (len(now), now["tested_here"][0]) == (9, 8)


def test_no_range_has_ends_that_round_alike():
    estimates = np.random.default_rng(0).uniform(0, 8, 500).round(1)
    low, high = area_ranges.range_around(estimates, 1.15)
    given = np.isfinite(low)
    assert (np.rint(low[given]) < np.rint(high[given])).all()
    assert given[estimates >= 4].all() and not given[estimates < 0.5].any()


def test_past_errors_are_of_the_chosen_population(real_households):
    query = "methods=net,bureau,line&universe=household"
    past = past_errors.past_errors_of(support.results(f"study=us-2020&{query}"))
    then = support.results(f"study=us-2010&{query}")
    for method in then.methods:
        np.testing.assert_allclose(
            100 * (past.ratios[method] - 1), then.percent_error(method), atol=1e-9
        )


def test_without_a_census_a_comparison_speaks_of_differences(real):
    made = today("compare-scores", "methods=housing-unit&loss=2")
    assert [column.label for column in made.columns[2:4]] == ["MAPD, pinned", "MAPD, now"]
    assert made.note == findings.NOT_ACCURACY

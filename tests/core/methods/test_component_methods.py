"""The methods against naive twins, written from the formulas with plain loops."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import UserError
from core.studies import input_gaps
from tests import support
from tests.support import random_study, run_method, with_series

MIGRATION = ["net", "gross", "multiregional"]
seeds = st.integers(0, 10_000)


def naive_arrivals(model, i, base, filers, arrived, flows):
    others = [j for j in range(len(base)) if j != i]
    if model == "net":
        return arrived[i] * base[i] / filers[i]
    named = [j for j in others if flows[i][j] > 0] if model == "multiregional" else []
    rest = [j for j in others if j not in named]
    unnamed = max(arrived[i] - sum(flows[i][j] for j in named), 0)
    from_rest = unnamed * sum(base[j] for j in rest) / sum(filers[j] for j in rest) if rest else 0
    return sum(flows[i][j] * base[j] / filers[j] for j in named) + from_rest


def naive(model, inputs, years_for=lambda year: [year]):
    def row(name, year):
        return inputs.series[name].row(year)

    people = row("population", 2000) - row("group_quarters", 2000)
    for year in range(2000, int(inputs.target)):
        change = row("births", year) - row("deaths", year) + row("international", year)
        base, moved = people + change / 2, []
        for y in years_for(year):
            filers, flows = row("irs_stayers", y) + row("irs_out", y), inputs.flows[y].toarray()
            moved.append(
                [
                    naive_arrivals(model, i, base, filers, row("irs_in", y), flows)
                    - row("irs_out", y)[i] * base[i] / filers[i]
                    for i in range(len(base))
                ]
            )
        people = people + change + np.mean(moved, axis=0)
    return people + row("group_quarters", inputs.target)


@pytest.mark.parametrize("model", MIGRATION)
@given(seed=seeds)
def test_migration_methods_match_their_twins(model, seed):
    inputs = random_study(seed).inputs
    np.testing.assert_allclose(run_method(model, inputs).final, naive(model, inputs), rtol=1e-10)


@pytest.mark.parametrize("model", MIGRATION)
@pytest.mark.parametrize(
    ("settings", "years"),
    [
        (
            {"smooth": 3},
            {
                2000: [2000, 2001],
                2001: [2000, 2001, 2002],
                2002: [2001, 2002, 2003],
                2003: [2002, 2003],
            },
        ),
        ({"skip_years": "2001,2003"}, {2001: [2000, 2002], 2003: [2002]}),
    ],
)
def test_smoothing_and_skipping_average_the_rates(model, settings, years):
    inputs = random_study(1).inputs
    expected = naive(model, inputs, lambda year: years.get(year, [year]))
    np.testing.assert_allclose(run_method(model, inputs, **settings).final, expected)


@pytest.mark.parametrize("model", MIGRATION)
def test_years_after_the_last_pair_use_the_mean_of_three(model):
    inputs = random_study(2, years=5).inputs
    short = with_series(
        inputs,
        **{
            n: {y: inputs.series[n].row(y) for y in range(2000, 2004)}
            for n in input_gaps.IRS_DOMESTIC
        },
    )
    estimate = run_method(model, short)
    expected = naive(model, inputs, lambda year: [2001, 2002, 2003] if year == 2004 else [year])
    np.testing.assert_allclose(estimate.final, expected)
    assert "2001-02, 2002-03, 2003-04" in estimate.notes[0]


def test_skipping_names_the_valid_years():
    with pytest.raises(UserError, match=r"skip_years “1999”. Valid values: 2000, 2001"):
        run_method("net", random_study(0).inputs, skip_years="1999")


def test_a_missing_year_takes_the_nearest_and_the_earlier_on_a_tie():
    inputs = random_study(3).inputs
    arrivals = inputs.series["irs_in"].values.copy()
    arrivals[1, 0] = arrivals[0, 1] = arrivals[:, 2] = np.nan
    holed = with_series(inputs, irs_in=dict(zip(range(2000, 2004), arrivals, strict=True)))
    filled = input_gaps.irs_totals(holed)
    assert filled.stayers[1, 0] == inputs.series["irs_stayers"].row(2000)[0]
    assert filled.departures[0, 1] == inputs.series["irs_out"].row(2001)[1]
    assert input_gaps.gap_table(holed)[["area", "year", "note"]].to_numpy().tolist() == [
        ["000", "2001-02", "Missing; taken from 2000-01"],
        ["001", "2000-01", "Missing; taken from 2001-02"],
        ["002", "All", "No complete year; no domestic migration"],
    ]
    for model in MIGRATION:
        estimate = run_method(model, holed)
        assert not estimate.components["arrivals"][:, 2].any()
        assert not estimate.components["departures"][:, 2].any()
        assert [np.flatnonzero(mask).tolist() for mask in estimate.flags.values()] == [
            [0, 1],
            [],
            [2],
        ]


def test_foreign_moves_replace_the_domestic_totals():
    inputs = random_study(4).inputs
    more = {y: inputs.series["irs_in"].row(y) + 50 for y in range(2000, 2004)}
    out = {y: inputs.series["irs_out"].row(y) + 20 for y in range(2000, 2004)}
    estimate = run_method(
        "gross", with_series(inputs, irs_in_all=more, irs_out_all=out), foreign=True
    )
    np.testing.assert_allclose(
        estimate.final, naive("gross", with_series(inputs, irs_in=more, irs_out=out))
    )


def test_a_quarter_year_takes_a_quarter_of_the_change():
    inputs = random_study(5).inputs
    whole, quarter = (
        run_method("net", replace(inputs, target=t)).components for t in (2004, 2003.25)
    )
    np.testing.assert_allclose(quarter["births"][-1], whole["births"][-1] / 4)
    np.testing.assert_allclose(quarter["departures"][-1], whole["departures"][-1] / 4, rtol=0.01)


@given(seed=seeds, model=st.sampled_from(MIGRATION))
def test_components_add_up_to_the_path(seed, model):
    estimate = run_method(model, random_study(seed).inputs)
    parts = estimate.components
    change = (
        parts["births"]
        - parts["deaths"]
        + parts["international"]
        + parts["arrivals"]
        - parts["departures"]
    )
    np.testing.assert_allclose(
        np.diff(estimate.path - parts["group_quarters"], axis=0), change, atol=1e-6
    )


@given(seed=seeds, model=st.sampled_from([*MIGRATION, "housing-unit"]))
def test_control_meets_the_official_totals(seed, model):
    inputs = random_study(seed).inputs
    official, first = inputs.series["official_population"].row(2004), inputs.areas.states == "AA"
    assert run_method(model, inputs, control="nation").final.sum() == pytest.approx(official.sum())
    assert run_method(model, inputs, control="state").final[first].sum() == pytest.approx(
        official[first].sum()
    )


@given(seed=seeds)
def test_housing_unit_matches_its_twin(seed):
    inputs = random_study(seed).inputs
    series = inputs.series
    launch = units = series["housing_units"].row(2000)
    for year in range(2000, 2004):
        units = (
            units * 0.997
            + series["permits_single"].row(year)
            + series["permits_multi"].row(year - 1)
        )
    per_unit = (series["population"].row(2000) - series["group_quarters"].row(2000)) / launch
    expected = units * per_unit + series["group_quarters"].row(2004)
    np.testing.assert_allclose(run_method("housing-unit", inputs).final, expected)


def test_lags_loss_and_completion():
    inputs = support.inputs_of(
        population={2000: [200, 200]},
        housing_units={2000: [100, 100]},
        permits_single={1999: [40, np.nan], 2000: [20, np.nan]},
        permits_multi={1999: [8, np.nan], 2000: [16, np.nan]},
    )
    estimate = run_method("housing-unit", inputs, loss=2, completion=50, lag_single=9, lag_multi=3)
    assert estimate.final.tolist() == pytest.approx([2 * (98 + 0.5 * (30 + 16)), 2 * 98])
    assert estimate.flags[
        "No permit office reported in some years, so no construction is counted for those years"
    ].tolist() == [False, True]


def test_perfect_records_recover_the_simulated_truth():
    found = support.results(
        "study=simulated&coverage=100&noise=0&suppression=0&methods=net,gross,multiregional"
    )
    for model in MIGRATION:
        np.testing.assert_allclose(found.final(model), found.against.values, rtol=1e-9)
    faulty = support.results("study=simulated")
    np.testing.assert_array_equal(faulty.against.values, found.against.values)
    assert faulty.scores()["mape"].min() > 0.3


def test_published_migration_less_the_change_in_group_quarters():
    inputs = support.inputs_of(
        population={2000: [1000]}, group_quarters={2000: [50], 2001: [70]}, published_domestic={2000: [5]},
        **{name: {2000: [value]} for name, value in {"births": 20, "deaths": 8, "international": 1, "irs_stayers": 9, "irs_in": 1, "irs_out": 1}.items()},
    )  # fmt: skip
    estimate = run_method("gross", inputs, domestic="published")
    assert (estimate.components["domestic"][0, 0], estimate.final[0]) == (5 - 20, 1000 + 13 + 5)


@pytest.mark.parametrize("model", ["gross", "multiregional"])
@given(seed=seeds)
def test_the_coverage_correction_makes_the_first_year_equal_net(model, seed):
    nothing = {2000: np.zeros(7)}
    inputs = with_series(
        random_study(seed, years=1).inputs, births=nothing, deaths=nothing, international=nothing
    )
    np.testing.assert_allclose(
        run_method(model, inputs, correct_coverage=True).final, naive("net", inputs)
    )

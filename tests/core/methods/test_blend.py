"""The blend, the ranges and the advice."""

from dataclasses import replace

import numpy as np
import pytest

from components import figures
from core.analysis import area_ranges, past_errors
from core.methods import blend
from core.settings import Settings
from tests import support


def test_the_robust_fit_finds_known_weights_despite_outliers():
    rng = np.random.default_rng(0)
    gaps = rng.normal(0, 0.05, (2000, 2))
    outcome = gaps @ [0.3, 0.1] + rng.normal(0, 0.005, 2000)
    outcome[:40], outcome[40] = 40 * gaps[:40, 0], np.nan
    assert blend.weights(blend.robust_fit(gaps, outcome)).tolist() == pytest.approx(
        [0.6, 0.3, 0.1], abs=0.015
    )


def test_the_blend_matches_its_formula():
    training, study = support.random_study(1, count=60), support.random_study(2, count=60)
    members = ["bureau", "net", "housing-unit"]
    bureau, *others = (support.run_method(id, study.inputs).final for id in members)
    logs = np.log(bureau)
    for weight, other in zip(blend.fit_slopes([training], members), others, strict=True):
        logs += weight * (np.log(other / bureau) - np.median(np.log(other / bureau)))
    made = blend.blend(study.inputs, Settings.of(members=members), [training])
    np.testing.assert_allclose(made.final, np.exp(logs) * bureau.sum() / np.exp(logs).sum())
    np.testing.assert_allclose(made.path[0], study.inputs.at_launch("population"))


def test_without_the_bureau_nothing_of_its_estimate_gets_in():
    training, inputs = support.random_study(1, count=60), support.random_study(2, count=60).inputs
    other = support.with_series(
        inputs, official_population={2000: np.ones(60), 2004: np.arange(60)}
    )
    first, second = (
        blend.blend(i, Settings.of(members="net,housing-unit"), [training]).final
        for i in (inputs, other)
    )
    np.testing.assert_array_equal(first, second)


def test_cross_validation_keeps_a_states_counts_from_its_own_weights(real):
    study = support.view("study=us-2010").study
    ohio = study.areas.states == "OH"
    # Swapping Ohio's misses around changes its fit, but not the nation's median miss.
    bureau, count = study.inputs.official[-1], study.truth["population"].copy()
    count[ohio] = bureau[ohio] * (count / bureau)[ohio][::-1]
    before, after = (
        blend.cross_validated_estimate(s, Settings()).final
        for s in (study, replace(study, truth={"population": count}))
    )
    assert np.ptp((after / before)[ohio]) < 1e-9 < np.ptp((after / before)[~ohio])


def test_the_blends_ranges_from_earlier_censuses_cover_2020(real):
    table = figures.make("range-coverage", support.view("study=us-2020&methods=blend")).table
    assert (table["size"].iloc[-1], table["n"].iloc[-1]) == ("All", 3143)
    assert 87 <= table["covered"].iloc[-1] <= 93


def test_a_range_is_the_peers_percentile_scaled_to_the_horizon(real_1990s):
    now = support.results("study=us-current&methods=bureau,line")
    past, area = past_errors.past_errors_of(now), now.study.areas.index_of("48453")
    for method, factor in (("bureau", 0.525**0.5), ("line", 0.525)):
        errors = []
        for id in ("us-2000", "us-2010", "us-2020"):
            then = support.results(f"study={id}&methods={method}")
            earlier, launch = then.study.inputs.series["population"].values
            errors += np.abs(np.log(then.final(method) / then.against.values))[
                (launch >= 250_000) & (launch >= 1.15 * earlier)
            ].tolist()
        low, high = (end[area] for end in area_ranges.ranges_by_level(now, past, method)[90])
        assert np.log(high / low) / 2 == pytest.approx(
            factor * np.percentile(errors, 90, method="weibull")
        )


def test_advice_is_the_method_that_did_best_among_peers(real_1990s):
    view = support.view("study=us-2020&area=48453")
    advised = figures.make("advice", view).table.iloc[0]
    errors = []
    for id in ("us-2000", "us-2010"):
        then = support.results(f"study={id}")
        earlier, launch = then.study.inputs.series["population"].values
        peers = (launch >= 250_000) & (launch >= 1.15 * earlier) & then.scored
        errors.append([np.abs(then.percent_error(method))[peers] for method in then.methods])
    mapes = np.hstack(errors).mean(axis=1)
    assert advised["method"] == list(then.methods)[mapes.argmin()]
    assert advised["mape"] == pytest.approx(mapes.min())


def test_today(real):
    outcome = support.command("estimate", "--study", "us-current", "-o", "-")
    table = outcome.table()
    estimates = table.pivot(index="area", columns="method", values="estimate")
    assert (estimates.shape, table["census"].isna().all()) == ((3144, 14), True)
    assert estimates[["bureau", "blend"]].sum().tolist() == pytest.approx([341_784_857] * 2)
    capitol = estimates.loc["09110"]
    assert np.isnan(capitol["line"])
    assert capitol[["net", "multiregional", "housing-unit", "blend"]].tolist() == pytest.approx(
        [capitol["bureau"]] * 4, rel=0.04
    )
    assert "From April 2022, estimates based on them grow at the same rate" in outcome.err
    assert "difference" in figures.make("map", support.view("study=us-current&show=error")).title

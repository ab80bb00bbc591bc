"""Ratio-correlation where records are missing, with one indicator that is exactly right."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from core.methods import blend, ratio_correlation
from core.methods.regression_indicators import INDICATORS
from core.settings import Settings
from core.studies.study import About, Study
from tests import support

COUNT = 24
PEOPLE = dict(
    zip((1990, 2000, 2010), np.random.default_rng(0).uniform(4e3, 6e3, (3, COUNT)), strict=True)
)
IN_AA = np.arange(COUNT) % 2 == 0
VOTERS = {year: 0.6 * people for year, people in PEOPLE.items()}


def inputs_with(**series):
    counts = {year: PEOPLE[year] for year in (1990, 2000)}
    return support.inputs_of(2000, 2010, **{"population": counts, "voters": VOTERS} | series)


def flagged(estimate):
    return {text[:22]: np.flatnonzero(m).tolist() for text, m in estimate.flags.items() if m.any()}


def test_a_share_is_among_the_areas_with_both_figures():
    later, earlier = np.array([30, 10, np.nan, 50, 7]), np.array([1, 1, 10, 0, 5.0])
    shares = ratio_correlation.share_ratio(later, earlier, np.array([0, 0, 0, 0, 1]))
    np.testing.assert_allclose(shares, [1.5, 0.5, np.nan, np.nan, 1])


def test_a_state_without_an_official_estimate_follows_its_earlier_trend():
    official = {year: np.where(IN_AA, PEOPLE[year], np.nan) for year in (2000, 2010)}
    inputs = inputs_with(official_population=official)
    estimate = ratio_correlation.ratio_correlation(inputs, Settings())
    earlier, launch, count = (people[~IN_AA].sum() for people in PEOPLE.values())
    scale = np.where(IN_AA, 1, (2 * launch - earlier) / count)
    np.testing.assert_allclose(estimate.final, PEOPLE[2010] * scale)
    assert flagged(estimate) == {"Its state has no offic": list(range(1, COUNT, 2))}


def test_an_area_that_lacks_one_indicator_takes_its_others_and_one_that_lacks_all_has_none():
    def without(areas):
        return {y: np.where(np.isin(range(COUNT), areas), np.nan, v) for y, v in VOTERS.items()}

    inputs = inputs_with(voters=without([0]), licences=without([0, 1]), official_population=PEOPLE)
    estimate = ratio_correlation.ratio_correlation(inputs, Settings())
    assert np.flatnonzero(np.isnan(estimate.final)).tolist() == [0]
    np.testing.assert_allclose(estimate.final[1::2], PEOPLE[2010][1::2], rtol=0.05)
    assert flagged(estimate) == {
        "It is missing a regres": [1],
        "It is missing the regr": [0],
    }


def test_a_users_record_is_matched_by_code_to_the_areas_of_an_earlier_study():
    past = support.inputs_of(1990, 2000, population={1990: [*PEOPLE[1990], 500]})
    earlier = Study(About("t", "T", ""), past, {"population": np.append(PEOPLE[2000], 500)})
    voters = ratio_correlation.TrainingPeriod.from_study(earlier, inputs_with()).indicators[
        "voters"
    ]
    expected = ratio_correlation.share_ratio(PEOPLE[2000], PEOPLE[1990], IN_AA)
    np.testing.assert_allclose(voters, [*expected, np.nan])


def test_the_fit_matches_the_textbooks_standard_errors():
    x, y = np.random.default_rng(1).normal(1, 0.1, (2, 6))
    fit = ratio_correlation.Fit.of([ratio_correlation.TrainingPeriod("", y, {"x": x})], ["x"])
    line = stats.linregress(x, y)
    assert fit.coefficients == pytest.approx([line.intercept, line.slope])
    assert fit.errors == pytest.approx([line.intercept_stderr, line.stderr])
    assert fit.r_squared == pytest.approx(line.rvalue**2)


def test_a_stock_is_read_at_the_date_and_a_yearly_figure_for_the_year_before():
    rows = {year: [year] for year in range(1995, 2006)}
    inputs = support.inputs_of(population={2000: [1]}, voters=rows, births=rows)
    dates = (1993, 1994, 1995, 2000, 2006, 2007, 2008)
    for id, expected in {
        "voters": [np.nan, 1995, 1995, 2000, 2005, np.nan, np.nan],
        "births": [np.nan, np.nan, 1995, 1999, 2005, 2005, np.nan],
    }.items():
        np.testing.assert_array_equal(
            [INDICATORS[id].at_census(inputs, t)[0] for t in dates], expected
        )


def test_cross_validation_keeps_a_states_counts_from_its_own_estimates():
    study = support.random_study(3, count=60)
    states = [f"S{n % 12}" for n in range(60)]
    study = replace(study, inputs=replace(study.inputs, areas=support.areas(60, states)))
    own = study.areas.states == "S0"
    count = study.truth["population"].copy()
    # The two areas trade errors, so that the median error is the same.
    official = study.inputs.official[-1]
    count[[0, 12]] = (count / official)[[12, 0]] * official[[0, 12]]
    altered = replace(study, truth={"population": count})
    for method in (ratio_correlation, blend):
        before, after = (method.cross_validated(s, Settings()).final for s in (study, altered))
        change = after / before
        np.testing.assert_allclose(change[own], change[0])  # the blend rescales all areas alike
        assert np.ptp(change[~own]) > 1e-6


def test_an_indicator_that_a_whole_state_lacks_at_the_target_is_not_stood_in_for():
    licences = VOTERS | {2002: VOTERS[2000], 2010: np.where(IN_AA, VOTERS[2010], np.nan)}
    inputs = inputs_with(licences=licences, official_population=PEOPLE)
    estimate = ratio_correlation.ratio_correlation(inputs, Settings())
    assert np.isfinite(estimate.final).tolist() == IN_AA.tolist()

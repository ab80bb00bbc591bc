"""The years after an area's last IRS pair."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.studies import input_gaps
from core.studies.study import Series
from core.uploads import attachments
from core.uploads.attachments import Attachment
from tests import support
from tests.support import run_method

BASED_ON_THE_IRS = [
    ("net", {}),
    ("gross", {}),
    ("multiregional", {}),
    ("irs-ratio", {}),
    ("housing-unit", {"households": "irs-returns"}),
]
each_method = pytest.mark.parametrize(("method", "settings"), BASED_ON_THE_IRS)


def ending_early(seed, counted=False):
    """2000 to 2004, with the pairs 2000-01 and 2001-02 only."""
    study = support.random_study(seed)
    series = {
        name: {year: study.inputs.series[like].row(year) for year in (2000, 2001)}
        for names in (input_gaps.IRS_DOMESTIC, input_gaps.IRS_WITH_FOREIGN, input_gaps.IRS_RETURNS)
        for name, like in zip(names, input_gaps.IRS_DOMESTIC, strict=True)
    }
    inputs = support.with_series(study.inputs, **series)
    return replace(study, inputs=inputs, truth=study.truth if counted else {})


@each_method
@given(seed=st.integers(0, 10_000))
def test_with_no_census_the_official_change_is_followed(method, settings, seed):
    inputs = ending_early(seed).inputs
    followed = run_method(method, inputs, **settings)
    carried = run_method(method, inputs, after_irs="rates", **settings)
    np.testing.assert_allclose(followed.path[:3], carried.path[:3])
    official, quarters = inputs.series["official_population"], inputs.series["group_quarters"]
    for area in range(7):
        then, now = ((official.at(t) - quarters.at(t))[area] for t in (2002, 2004))
        in_households = carried.path[2, area] - quarters.at(2002)[area]
        expected = in_households * now / then + quarters.at(2004)[area]
        assert followed.final[area] == pytest.approx(expected)
    for estimate in (followed, carried):
        assert estimate.extrapolated_after.tolist() == [2002] * 7
    assert "From April 2002, estimates based on them grow at the same rate" in followed.notes[-1]
    assert "official" not in carried.notes[-1]


@each_method
def test_a_back_test_never_leans_on_the_official_estimate(method, settings):
    scored = run_method(method, ending_early(1, counted=True).inputs, **settings)
    carried = run_method(method, ending_early(1).inputs, after_irs="rates", **settings)
    np.testing.assert_array_equal(scored.path, carried.path)


def test_the_parts_still_add_up():
    estimate = run_method("multiregional", ending_early(2).inputs)
    parts = estimate.components
    change = parts["births"] - parts["deaths"] + parts["international"]
    change += parts["arrivals"] - parts["departures"]
    np.testing.assert_allclose(np.diff(estimate.path - parts["group_quarters"], axis=0), change)
    assert min(parts["arrivals"].min(), parts["departures"].min()) >= 0


@each_method
@pytest.mark.parametrize("after_irs", ["official", "rates"])
def test_a_later_pair_extends_only_its_own_areas(method, settings, after_irs):
    study, given_for = ending_early(3), 5
    pair = {
        name: Series.of({2002: study.inputs.series[name].row(2001)[:given_for] * factor})
        for names in (input_gaps.IRS_DOMESTIC, input_gaps.IRS_WITH_FOREIGN, input_gaps.IRS_RETURNS)
        for name, factor in zip(names, (1, 1.1, 1), strict=True)
    }
    attached = attachments.attach(study, Attachment("pair", study.areas.codes[:given_for], pair))
    before, after = (
        run_method(method, s.inputs, after_irs=after_irs, **settings) for s in (study, attached)
    )
    # Carried gross and multiregional rates draw arrivals from the areas that did change.
    linked = after_irs == "rates" and method in ("gross", "multiregional")
    np.testing.assert_allclose(
        after.final[given_for:], before.final[given_for:], 1e-4 if linked else 1e-12
    )
    assert (after.final[:given_for] != before.final[:given_for]).all()
    assert after.extrapolated_after.tolist() == [2003] * given_for + [2002] * 2
    assert not any(mask.any() for mask in after.flags.values())
    assert after.notes[-2] == "IRS data run later for 5 of the areas."


def test_todays_estimates_do_not_repeat_the_pandemic(real):
    query = "study=us-current&methods=multiregional,irs-ratio,housing-unit&households=irs-returns"
    today, carried = support.results(query), support.results(f"{query}&after_irs=rates")
    manhattan = today.study.areas.index_of("36061")
    assert carried.percent_error("multiregional")[manhattan] == pytest.approx(-10.5, abs=0.1)
    assert today.percent_error("multiregional")[manhattan] == pytest.approx(-0.9, abs=0.2)
    assert np.abs(today.percent_error("multiregional")).mean() == pytest.approx(1.0, abs=0.1)
    official = today.study.inputs.official
    for method in ("irs-ratio", "housing-unit"):
        gap = np.nansum(today.paths[method] - official, axis=1) / official.sum(axis=1)
        assert gap[-1] == pytest.approx(gap[2], abs=0.001)
        assert np.nansum(carried.final(method) - official[-1]) > 10e6
        assert any("2022-23" in note for note in today.estimates[method].notes)

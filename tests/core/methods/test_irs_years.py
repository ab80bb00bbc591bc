"""Missing and extreme IRS years, and what is said of them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from core.methods import irs_years, migration_rates
from core.settings import Settings
from core.studies.study import About, Study
from tests import support


def inputs_with_arrivals(arrivals, **series):
    """Three areas of 1,000 people, all of whom file, and of whom 100 leave each year."""
    years = range(2000, 2000 + len(arrivals))
    return support.inputs_of(
        target=years.stop,
        population={2000: [1000] * 3},
        **dict.fromkeys(("births", "deaths", "international"), dict.fromkeys(years, (0, 0, 0))),
        irs_stayers=dict.fromkeys(years, (900, 900, 900)),
        irs_out=dict.fromkeys(years, (100, 100, 100)),
        irs_in=dict(zip(years, arrivals, strict=True)),
        **series,
    )


def flagged(estimate):
    return {text: np.flatnonzero(m).tolist() for text, m in estimate.flags.items() if m.any()}


def test_missing_years_are_named_with_the_number_of_areas():
    inputs = inputs_with_arrivals([[9, 9, 9], [np.nan, np.nan, 9], [np.nan, 9, 9], [9, 9, 9]])

    def sentence(*areas):
        return irs_years.missing_years_note(inputs, Settings(), np.isin(range(3), areas))

    assert sentence(0, 1) == "Missing: 2001-02, 2002-03 (for 1)."
    assert sentence(2) == ""
    assert flagged(support.run_method("net", inputs)) == {irs_years.FILLED_IN: [0, 1]}


@pytest.mark.parametrize(
    ("count", "ending"), [(5, "2004-05, 2005-06."), (6, "6 years, from 2001-02 to 2006-07.")]
)
def test_many_missing_years_are_given_as_a_span(count, ending):
    inputs = inputs_with_arrivals([[9, 9, 9], *[[np.nan, 9, 9]] * count, [9, 9, 9]])
    assert irs_years.missing_years_note(inputs, Settings(), np.arange(3) == 0).endswith(ending)


def test_net_migration_is_flagged_only_beyond_a_quarter():
    estimate = support.run_method("net", inputs_with_arrivals([[350, 351, 100], [100] * 3]))
    assert flagged(estimate) == {"An IRS year has net migration beyond ±25%": [1]}


def test_an_area_with_no_irs_year_follows_the_official_estimate_from_the_launch():
    official = {2000: [1000, np.nan, 1000], 2002: [1200, np.nan, 1500]}
    inputs = inputs_with_arrivals([[np.nan, np.nan, 100]] * 2, official_population=official)
    estimate = support.run_method("net", Study(About("t", "T", ""), inputs).inputs)
    assert estimate.final == pytest.approx([1200, 1000, 1000])
    assert estimate.extrapolated_after[[0, 2]].tolist() == [2000, np.inf]
    assert flagged(estimate) == {
        irs_years.NO_COMPLETE_YEAR: [1],
        "No IRS year is complete, so it follows the official estimate": [0],
    }


def test_a_flow_from_an_origin_without_filers_counts_as_unnamed():
    flows = csr_array(np.array([[0, 20.0, 10, 0], [0] * 4, [0] * 4, [0] * 4]))
    filers, arrivals = np.array([100.0, 200, 0, 400]), np.array([60.0, 0, 0, 0])
    year = migration_rates.Migration(filers, arrivals, np.zeros(4), flows)
    rates = migration_rates.multiregional_rates(year)
    base = np.array([100.0, 400, 0, 1200])
    assert rates.arrivals(base)[0] == pytest.approx(20 * 400 / 200 + 40 * 1200 / 400)
    assert rates.sent_to(np.arange(4) == 0)[[0, 1, 3]] == pytest.approx([0, 0.1, 0.1])


def test_nobody_is_at_risk_of_moving_in_an_emptied_area():
    people, change = np.array([100.0, 10, 100]), np.array([20.0, -40, 0])
    base = migration_rates.migration_base(people, change, np.array([True, True, False]))
    assert base.tolist() == [110, 0, 0]


def test_an_official_estimate_of_nobody_gives_no_growth_to_follow():
    official = {2000: [1000] * 3, 2001: [0, 1100, 1000], 2002: [50, 1210, 1000]}
    inputs = inputs_with_arrivals([[100] * 3], official_population=official)
    inputs = replace(inputs, target=2002, awaits_census=True)
    estimate = support.run_method("net", inputs)
    assert estimate.final == pytest.approx([1000, 1100, 1000])
    assert estimate.extrapolated_after.tolist() == [2001] * 3

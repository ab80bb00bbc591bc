"""The housing-unit method's techniques at the edges of their records."""

import numpy as np
import pytest

from core.methods import group_quarters, household_counts, household_sizes
from core.settings import Settings
from tests import support


def town(**series):
    return support.inputs_of(2000, 2001, population={2000: [1000]}, **series)


def test_a_structure_type_that_is_new_to_an_area_takes_its_mean_occupancy():
    inputs = support.inputs_of(
        population={2000: [1000, 1000]},
        single_units={2000: [0, 200]},
        single_households={2000: [0, 180]},
        multi_units={2000: [400, 1]},
        multi_households={2000: [300, 1]},
        permits_single={2000: [20, 20]},
        permits_multi={1999: [0, 10]},
    )
    single, multi = household_counts.households_by_structure(inputs, Settings.of(loss=0))
    np.testing.assert_allclose([single[-1], multi[-1]], [[15, 198], [300, 11]])


@pytest.mark.parametrize(
    ("first", "last", "lacks"),
    [(2000, 2000.5, False), (2000, 2000.25, True), (1999, 2000, True), (2000.25, 2001, True)],
)
def test_an_indicator_must_span_the_launch_and_half_a_year_more(first, last, lacks):
    inputs = town(electric_customers={first: [400], last: [410]})
    assert bool(household_counts.TECHNIQUES["electric"].lacks(inputs)) == lacks


def test_an_override_changes_the_flags_of_its_own_part_and_area_alone():
    inputs = support.inputs_of(
        population={2000: [1000, 1000]},
        households={2000: [400, 400]},
        housing_units={2000: [500, 500]},
        permits_single={2000: [np.nan, np.nan]},
        permits_multi={1999: [0, 0]},
    )
    overrides = "000:households=constant; 001:household_size=2.4"
    flags = support.run_method("housing-unit", inputs, overrides=overrides).flags
    assert [m.tolist() for text, m in flags.items() if "No permit office" in text] == [
        [False, True]
    ]


@pytest.mark.parametrize(("count", "fitted"), [(19, False), (20, True)])
def test_the_regression_of_household_size_takes_twenty_areas(count, fitted):
    rng = np.random.default_rng(0)
    people, homes, births = (
        {year: rng.uniform(0.9, 1.1, count) * typical for year in (1990, 2000)}
        for typical in (1000, 400, 12)
    )
    inputs = support.inputs_of(population=people, households=homes, births=births)
    size = household_sizes.from_regression(inputs, Settings(), np.ones((2, count)))
    assert np.isfinite(size[-1]).tolist() == [fitted] * count


def test_group_quarters_hold_still_where_nobody_lives_in_a_household():
    in_households = np.array([[0.0], [0.0]])
    inputs = town(group_quarters={2000: [1000]})
    assert group_quarters.constant_share(inputs, Settings(), in_households)[-1] == 1000

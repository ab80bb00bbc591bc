"""Housing units from permits, against a month-by-month twin."""

from dataclasses import replace

import numpy as np
import pytest

from core.methods import housing_stock
from core.settings import Settings
from core.studies.series import Series
from tests import support

SINGLE = {year: [12.0 * (year - 1995)] for year in range(1996, 2004)}
MULTI = {year: [60.0 * (year % 3)] for year in range(1996, 2004)}


def inputs_until(target, single=SINGLE, multi=MULTI):
    return support.inputs_of(
        target=target,
        population={2000: [2500]},
        housing_units={2000: [1000]},
        permits_single=single,
        permits_multi=multi,
    )


@pytest.mark.parametrize("years", [0.25, 1, 1.25, 2.75])
def test_a_part_of_a_year_loses_its_part_of_the_units(years):
    none = dict.fromkeys(SINGLE, (0,))
    inputs = inputs_until(2000 + years, none, none)
    units = housing_stock.units_from_permits(inputs, Settings.of(loss=4))
    assert units[-1] == pytest.approx([1000 * 0.96**years])


@pytest.mark.parametrize("months", [3, 12, 27])
@pytest.mark.parametrize(("lag_single", "lag_multi"), [(3, 15), (7, 22), (36, 3)])
def test_each_months_permits_are_built_after_their_lag(months, lag_single, lag_multi):
    april = 2000 * 12 + 3
    permitted = sum(
        permits[(month - lag) // 12][0] / 12
        for permits, lag in ((SINGLE, lag_single), (MULTI, lag_multi))
        for month in range(april, april + months)
    )
    settings = Settings.of(loss=0, completion=90, lag_single=lag_single, lag_multi=lag_multi)
    units = housing_stock.units_from_permits(inputs_until(2000 + months / 12), settings)
    assert units[-1] == pytest.approx([1000 + 0.9 * permitted])


def test_permits_that_just_cover_the_lags_are_not_flagged():
    single, multi = ({year: [10] for year in (first, first + 1)} for first in (2000, 1999))
    gaps = housing_stock.permit_gaps(inputs_until(2002, single, multi), Settings())
    assert gaps.notes == ()
    assert not any(areas.any() for areas in gaps.flags.values())
    assert gaps.carried_after.tolist() == [np.inf]


def test_permits_that_start_late_or_end_early_are_noted_and_dated():
    single, multi = {2000: [10], 2001: [10]}, {2000: [10], 2001: [10], 2002: [10]}
    gaps = housing_stock.permit_gaps(inputs_until(2003, single, multi), Settings.of(lag_single=6))
    assert "Permits end with 2001; later years repeat it." in gaps.notes
    assert any(note.startswith("A lag of 15 months needs") for note in gaps.notes)
    assert not any(areas.any() for areas in gaps.flags.values())  # what all share is a note
    assert gaps.carried_after.tolist() == [2002.25]  # December 2001's houses are built by July


def test_only_an_area_whose_permits_start_after_most_or_end_before_is_flagged():
    inputs = support.inputs_of(target=2004, population={2000: [2500] * 3})
    spans = np.array([[1999.0, 1999, 2000], [2002, 2001, 2002]])
    permits = Series(np.arange(1999.0, 2003), np.ones((4, 3)), spans)
    series = {**inputs.series, "permits_single": permits, "permits_multi": permits}
    gaps = housing_stock.permit_gaps(replace(inputs, series=series), Settings())
    assert [areas.tolist() for areas in gaps.flags.values() if areas.any()] == [
        [False, False, True],
        [False, True, False],
    ]
    assert gaps.carried_after.tolist() == [2003, 2002, 2003]

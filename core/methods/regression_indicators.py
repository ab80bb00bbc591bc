"""The indicators of the ratio-correlation method: records that rise and fall with population."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import Array
from core.methods import after_last_irs_year, housing_stock, irs_ratio
from core.settings import Settings
from core.studies import input_gaps
from core.studies.study import Inputs
from core.studies.variables import GRADES, VARIABLES

MAX_YEARS_STALE = 1
"""A record that stops more than this many years before a census does not cover it."""


@dataclass(frozen=True)
class Indicator:
    """A record that the regression can use. Its functions give NaN for an area that lacks it."""

    label: str
    since_launch: Callable[[Inputs, Settings], Array]
    """Returns the record with a row for each of the study's times."""
    at_census: Callable[[Inputs, float], Array]
    """Returns the record at the launch, or at a census before it."""
    series: tuple[str, ...] = ()
    """The variables that the record sums, if it is a plain sum."""


def _no_data(inputs: Inputs) -> Array:
    return np.full(len(inputs.areas), np.nan)


def _series_total(names: tuple[str, ...], inputs: Inputs, time: float) -> Array:
    """Return the sum of these variables at a time; NaN where a record does not come near it.

    A yearly figure is that of the year up to the date, or else of the year from it.
    """
    if not all(map(inputs.has, names)):
        return _no_data(inputs)
    total = np.zeros(len(inputs.areas))
    for name in names:
        series = inputs.series[name]
        when = time if VARIABLES[name].timing == "stock" else np.floor(time) - 1
        near = (series.first <= when + MAX_YEARS_STALE) & (series.last >= when - MAX_YEARS_STALE)
        total += np.where(
            near, series.at(np.where(near, np.maximum(when, series.first), 0)), np.nan
        )
    return total


def _series_indicator(label: str, *names: str) -> Indicator:
    def since_launch(inputs: Inputs, settings: Settings) -> Array:
        return np.array([_series_total(names, inputs, time) for time in inputs.times])

    return Indicator(label, since_launch, partial(_series_total, names), names)


def _irs_indicator(label: str, names: tuple[str, str, str]) -> Indicator:
    def since_launch(inputs: Inputs, settings: Settings) -> Array:
        if not all(map(inputs.has, names)) or inputs.series[names[0]].times[-1] < inputs.launch:
            return np.array([_no_data(inputs)] * len(inputs.times))
        growth = after_last_irs_year.official_growth(
            input_gaps.irs_totals(inputs, names), inputs, settings
        )
        return after_last_irs_year.apply_growth(irs_ratio.filers(inputs, names), growth)

    def at_census(inputs: Inputs, time: float) -> Array:
        if not all(map(inputs.has, names)):
            return _no_data(inputs)
        stayed, _, left = (inputs.series[name].row(time) for name in names)
        return stayed + left

    return Indicator(label, since_launch, at_census)


def _estimated_units(inputs: Inputs, settings: Settings) -> Array:
    """Return housing units by date: the official estimates, or else from permits by default."""
    if inputs.has("official_housing_units"):
        return housing_stock.official_units(inputs)
    if all(map(inputs.has, ("housing_units", *input_gaps.PERMITS))):
        return housing_stock.units_from_permits(inputs, Settings())
    return np.array([_no_data(inputs)] * len(inputs.times))


def _counted_units(inputs: Inputs, time: float) -> Array:
    has_units = inputs.has("housing_units")
    return inputs.series["housing_units"].row(time) if has_units else _no_data(inputs)


BUILT_IN_INDICATORS = {
    "births": _series_indicator("Births", "births"),
    "deaths": _series_indicator("Deaths", "deaths"),
    "irs-returns": _irs_indicator("IRS returns", input_gaps.IRS_RETURNS),
    "irs-exemptions": _irs_indicator("IRS exemptions", input_gaps.IRS_WITH_FOREIGN),
    "housing-units": Indicator("Housing units", _estimated_units, _counted_units),
}
USER_INDICATORS = {
    "voters": _series_indicator("Registered voters", "voters"),
    "licences": _series_indicator("Driver's licenses", "licences"),
    "vehicles": _series_indicator("Registered vehicles", "vehicles"),
    "employment": _series_indicator("Employment", "employment"),
    "enrolment": _series_indicator("School enrollment", "school_enrolment"),
    "grades": _series_indicator("Enrollment in grades 1 to 8", *GRADES[1:9]),
    "electric": _series_indicator("Electric customers", "electric_customers"),
    "homestead": _series_indicator("Homestead exemptions", "homestead_exemptions"),
    "medicare": _series_indicator("Medicare enrollment", "medicare"),
    "indicator": _series_indicator("Your own indicator", "other_indicator"),
    "indicator-2": _series_indicator("Your second indicator", "other_indicator_2"),
    "indicator-3": _series_indicator("Your third indicator", "other_indicator_3"),
}
INDICATORS = BUILT_IN_INDICATORS | USER_INDICATORS
REGRESSION_ONLY = (
    "voters", "licences", "vehicles", "employment", "enrolment", "indicator-2", "indicator-3",
)  # fmt: skip

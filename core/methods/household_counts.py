"""Techniques for the number of households. Each gives it as a multiple of the launch number."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import Array, ratio
from core.methods import after_last_irs_year, housing_stock, irs_ratio
from core.methods.county_share import county_growth
from core.methods.registry import missing_inputs
from core.settings import Settings
from core.studies import input_gaps
from core.studies.area_marks import follows_county
from core.studies.study import Inputs
from core.studies.variables import label_of

BY_STRUCTURE = ("single_units", "multi_units", "single_households", "multi_households")


@dataclass(frozen=True)
class Technique:
    """One way to estimate a part of the housing-unit method."""

    label: str
    run: Callable[..., Array]
    """Returns a row for each time, with NaN where an area lacks the data."""
    lacks: Callable[[Inputs], list[str]] = lambda inputs: []
    """Returns, in words, what a study lacks for the technique."""
    reads: tuple[str, ...] = ()
    """The variables that it reads after the launch, whose gaps and ends must be reported."""


def input_check(*names: str) -> Callable[[Inputs], list[str]]:
    """Return a function that lists which of these variables a study's inputs lack."""
    return lambda inputs: missing_inputs(inputs, *names)


def missing_at_earlier_census(inputs: Inputs, *names: str) -> list[str]:
    """Return, in words, the variables not known at the census before the launch, as trends need."""
    earlier = inputs.earlier_censuses
    return [
        f"{label_of(name)} at the last two censuses"
        for name in names
        if not inputs.has(name) or not (inputs.series[name].first <= earlier).any()
    ]


def at_earlier_census(inputs: Inputs, name: str) -> Array:
    """Return a variable's value at each area's census before the launch."""
    return inputs.series[name].at(inputs.earlier_censuses)


def periods_ahead(inputs: Inputs) -> Array:
    """Return each time's distance from the launch, in lengths of each area's base period."""
    return (inputs.times - inputs.launch)[:, None] / (inputs.launch - inputs.earlier_censuses)


def trend(inputs: Inputs, earlier: Array, launch: Array) -> Array:
    """Return the line through two censuses' values, by date, as a multiple of the later."""
    return np.maximum(1 + periods_ahead(inputs) * ratio(launch - earlier, launch), 0)


def constant(inputs: Inputs, *_: object) -> Array:
    """Return a multiple of 1 for every date and area."""
    return np.ones((len(inputs.times), len(inputs.areas)))


def households_by_structure(inputs: Inputs, settings: Settings) -> list[Array]:
    """Return the households in single-unit and in multi-unit buildings, by date.

    Each structure type keeps its launch occupancy. One that is new to an area takes the area's
    mean.
    """
    units, homes = (
        [inputs.at_launch(n) for n in names] for names in (BY_STRUCTURE[:2], BY_STRUCTURE[2:])
    )
    mean = ratio(homes[0] + homes[1], units[0] + units[1])
    return [
        housing_stock.stock(launch, inputs, settings, (kind,))
        * np.where(launch > 0, ratio(lived_in, launch), mean)
        for kind, launch, lived_in in zip(("single", "multi"), units, homes, strict=True)
    ]


def from_permits(inputs: Inputs, settings: Settings) -> Array:
    """Return the growth of households from permits, by structure type where that is known."""
    units = housing_stock.units_from_permits(inputs, settings)
    pooled = ratio(units, units[0])
    if (uncounted := np.isnan(units[0]) & follows_county(inputs)).any():
        pooled = np.where(uncounted, county_growth(inputs), pooled)
    if not all(map(inputs.has, BY_STRUCTURE)):
        return pooled
    households = np.add(*households_by_structure(inputs, settings))
    by_structure = ratio(households, households[0])
    return np.where(np.isnan(by_structure), pooled, by_structure)


def from_official_units(inputs: Inputs, settings: Settings) -> Array:
    """Return the growth of the official housing units, as that of households."""
    units = housing_stock.official_units(inputs)
    return ratio(units, units[0])


def from_trend(inputs: Inputs, settings: Settings) -> Array:
    """Return the growth of households along their trend between the last two censuses."""
    return trend(inputs, at_earlier_census(inputs, "households"), inputs.at_launch("households"))


def _indicator_values(inputs: Inputs, name: str) -> tuple[Array, Array]:
    """Return an indicator's path, and its value at the census before the launch."""
    if name != "returns":
        # A record that stops at the launch says nothing of the change since.
        goes_on = inputs.series[name].last > inputs.launch
        return np.where(goes_on, inputs.by_date(name), np.nan), at_earlier_census(inputs, name)
    stayed, _, left = (
        inputs.series[part].on(inputs.earlier_censuses) for part in input_gaps.IRS_RETURNS
    )
    return irs_ratio.filers(inputs, input_gaps.IRS_RETURNS), stayed + left


def from_ratio(name: str, extrapolate: bool, inputs: Inputs, settings: Settings) -> Array:
    """Return the growth of households from that of customers, exemptions or IRS returns.

    The ratio of households to the indicator is constant or, with `extrapolate`, follows its trend.
    """
    path, earlier = _indicator_values(inputs, name)
    households = ratio(path, path[0])
    if extrapolate:
        then, now = at_earlier_census(inputs, "households"), inputs.at_launch("households")
        households *= trend(inputs, ratio(then, earlier), ratio(now, path[0]))
    if name != "returns":
        return households
    irs = input_gaps.irs_totals(inputs, input_gaps.IRS_RETURNS)
    return after_last_irs_year.apply_growth(
        households, after_last_irs_year.official_growth(irs, inputs, settings)
    )


def returns_extrapolation(
    inputs: Inputs, settings: Settings
) -> tuple[Array | None, tuple[str, ...]]:
    """Return from when households based on IRS returns are extrapolated, and the notes on that."""
    irs = input_gaps.irs_totals(inputs, input_gaps.IRS_RETURNS)
    growth = after_last_irs_year.official_growth(irs, inputs, settings)
    return after_last_irs_year.extrapolated_after(irs, inputs, growth), irs_ratio.notes(
        irs, inputs, growth
    )


def _check_ratio_inputs(names: tuple[str, ...], extrapolate: bool, inputs: Inputs) -> list[str]:
    if lacks := missing_inputs(inputs, *names):
        return lacks
    times = inputs.series[names[0]].times
    # An IRS pair is dated by its start, and so reaches a year further than its date says.
    needed = inputs.launch if names == input_gaps.IRS_RETURNS else inputs.launch + 0.5
    if times[0] > inputs.launch or times[-1] < needed:
        return [f"{label_of(names[0])} both at the starting census and after it"]
    return missing_at_earlier_census(inputs, "households", *names[:1]) if extrapolate else []


INDICATORS = {
    "electric": ("electric_customers", "electric customers"),
    "homestead": ("homestead_exemptions", "homestead exemptions"),
    "irs-returns": ("returns", "IRS returns"),
    "indicator": ("other_indicator", "your own indicator"),
}
TECHNIQUES = {
    "permits": Technique(
        "Building permits",
        from_permits,
        input_check("housing_units", "permits_single", "permits_multi"),
    ),
    "official-units": Technique(
        "The official housing units",
        from_official_units,
        input_check("official_housing_units"),
        ("official_housing_units",),
    ),
    **{
        (f"{id}-trend" if extrapolate else id): Technique(
            f"Ratio to {label}, extrapolated" if extrapolate else f"Ratio to {label}",
            partial(from_ratio, name, extrapolate),
            partial(
                _check_ratio_inputs,
                input_gaps.IRS_RETURNS if name == "returns" else (name,),
                extrapolate,
            ),
            () if name == "returns" else (name,),
        )
        for id, (name, label) in INDICATORS.items()
        for extrapolate in (False, True)
    },
    "constant": Technique("Constant", constant),
    "trend": Technique(
        "Trend", from_trend, lambda inputs: missing_at_earlier_census(inputs, "households")
    ),
}

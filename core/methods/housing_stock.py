"""Housing units from building permits."""

import math

import numpy as np

from core.arrays import Array
from core.methods.county_share import county_growth
from core.settings import Number, Settings
from core.studies import area_marks, series_coverage
from core.studies.study import NO_USABLE_PERMITS, PERMITS_FILLED_IN, Inputs, Series
from core.studies.variables import label_of

SECTION = "Housing-unit method"
MONTHS_BEFORE_APRIL = 3

LOSS = Number(
    "loss", "Units lost each year (%)", 0.3, 0, 5, 0.1,
    help="Demolitions, fires and conversions.", section=SECTION, built_in=True,
)  # fmt: skip
COMPLETION = Number(
    "completion", "Permitted units that are built (%)", 100, 0, 100, section=SECTION, built_in=True
)  # fmt: skip
SINGLE_LAG = Number(
    "lag_single", "Months to build a house", 3, 3, 36,
    help="From permit to completion, for one-unit buildings.", section=SECTION, built_in=True,
)  # fmt: skip
MULTI_LAG = Number(
    "lag_multi", "Months to build apartments", 15, 3, 36,
    help="From permit to completion, for buildings of two units or more.", section=SECTION,
    built_in=True,
)  # fmt: skip
SETTINGS = (LOSS, COMPLETION, SINGLE_LAG, MULTI_LAG)
LAGS = {"single": SINGLE_LAG, "multi": MULTI_LAG}


def permits_between(permits: Series, start: float, end: float) -> Array:
    """Return the units permitted between two calendar times.

    Permits are spread evenly over each calendar year. An unreported year adds none.
    """
    total = np.zeros(permits.values.shape[1])
    for year in range(math.floor(start), math.ceil(end)):
        share = min(end, year + 1) - max(start, year)
        issued = permits.nearest_covered_year(year)
        total += share * np.where(np.isnan(issued), 0, issued)
    return total


def _permit_offset(settings: Settings, kind: str) -> float:
    """Return the years to add to a study's time to get the date of the permits completed then."""
    return (MONTHS_BEFORE_APRIL - settings[LAGS[kind]]) / 12


def stock(launch: Array, inputs: Inputs, settings: Settings, kinds: tuple[str, ...]) -> Array:
    """Return the housing units by date, from those at the launch and permits of these kinds.

    Each step, U' = U · (1 − loss) + the permitted units that were completed during it.
    """
    units = [launch]
    for year, length in inputs.steps:
        surviving = units[-1] * (1 - settings[LOSS] / 100) ** length
        for kind in kinds:
            start = year + _permit_offset(settings, kind)
            permitted = permits_between(inputs.series[f"permits_{kind}"], start, start + length)
            surviving += permitted * settings[COMPLETION] / 100
        units.append(surviving)
    return np.array(units)


def official_units(inputs: Inputs) -> Array:
    """Return the official estimate of housing units by date, extended past its end."""
    return np.array([inputs.series["official_housing_units"].extended(t) for t in inputs.times])


def units_from_permits(inputs: Inputs, settings: Settings) -> Array:
    """Return all housing units by date, from permits.

    An area without usable permits follows its county or the official units, as it is marked.
    """
    units = stock(inputs.at_launch("housing_units"), inputs, settings, ("single", "multi"))
    if (following := area_marks.follows_county(inputs)).any():
        units = np.where(following, units[0] * county_growth(inputs), units)
    unusable = inputs.mark(NO_USABLE_PERMITS)
    return np.where(unusable, official_units(inputs), units) if unusable.any() else units


def permit_gaps(inputs: Inputs, settings: Settings) -> series_coverage.Gaps:
    """Return the flags, notes and extrapolation dates for the missing years of permits."""
    official_instead = inputs.mark(NO_USABLE_PERMITS)
    unusable = official_instead | area_marks.follows_county(inputs)
    blank, late, early = (np.zeros(len(inputs.areas), bool) for _ in range(3))
    carried_after, notes = np.full(len(inputs.areas), np.inf), []
    for kind in LAGS:
        name, offset = f"permits_{kind}", _permit_offset(settings, kind)
        permits = inputs.series[name]
        years = range(math.floor(inputs.launch + offset), math.ceil(inputs.target + offset))
        blank |= np.isnan([permits.nearest_covered_year(year) for year in years]).any(axis=0)
        listed = np.isfinite(permits.listed_until) & ~unusable
        if (starts := listed & (permits.listed_from > years[0])).any():
            late |= starts & series_coverage.ends_before_most(-permits.listed_from)
            start = series_coverage.describe_record_end(inputs, name, permits.listed_from, starts)
            notes.append(
                f"A lag of {settings[LAGS[kind]]:g} months needs {label_of(name)} from {years[0]}."
                f" They start {start}, so the first year is used for earlier years."
            )
        if (ends := listed & (permits.listed_until < years[-1])).any():
            early |= ends & series_coverage.ends_before_most(permits.listed_until)
            carried_after = np.where(
                ends, np.minimum(carried_after, permits.listed_until + 1 - offset), carried_after
            )
            first, last = permits.listed_until[ends].min(), permits.listed_until[ends].max()
            when = f"{first:.0f}" if first == last else f"a year from {first:.0f} to {last:.0f}"
            where = "" if (ends == listed).all() else series_coverage.describe_areas(inputs, ends)
            notes.append(f"Permits end with {when}{where}; later years repeat it.")
    if official_instead.any():
        official = series_coverage.carried_forward_after(inputs, ["official_housing_units"])
        carried_after = np.where(official_instead, official, carried_after)
    flags = {
        "No permit office reported in some years, so no construction is counted for those years": (
            blank & ~unusable
        ),
        "Its permits start too late for the lag, so earlier years repeat their first year": late,
        "Its permits end early, so later years repeat their last year": early,
        NO_USABLE_PERMITS: official_instead,
    }
    flags |= {
        text: inputs.marks[text] for text in area_marks.FOLLOWS_COUNTY if text in inputs.marks
    }
    for text, filled in inputs.marks.items():
        if text.startswith(PERMITS_FILLED_IN):
            flags[text] = filled & ~unusable
    return series_coverage.Gaps(
        flags, tuple(dict.fromkeys(notes)), np.maximum(carried_after, inputs.launch)
    )

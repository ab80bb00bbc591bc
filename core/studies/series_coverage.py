"""Where an area's series has gaps or ends early, and the flags and cautions that report it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from core.arrays import Array, Mask
from core.studies.study import Inputs, date_label
from core.studies.variables import CENSUS_ONLY_VARIABLES, GRADES, VARIABLES, label_of

LONGEST_INTERVAL = 1.5
"""In years. Figures further apart than this have a year missing between them."""
EXTRAPOLATED_VARIABLES = (
    "official_population",
    "official_housing_units",
    "state_total",
    "county_total",
)
"""Variables that are extrapolated after their last date. Others hold their last value."""
UNINTERPOLATED_PREFIXES = (
    "past_", "irs_", "returns_", "permits_", "state_projection", "dropouts", "pupil",
)  # fmt: skip
"""Prefixes of the variables whose methods handle gaps themselves."""
INDICATORS = ("electric_customers", "homestead_exemptions", "other_indicator")
"""Indicators that households are assumed to grow in proportion to."""
GREATEST_JUMP = 2
NO_QUARTERS = (
    "It has no group quarters figure for the base year, so everyone is treated as living in a"
    " household"
)


@dataclass(frozen=True)
class Gaps:
    """The flags and notes about gaps in the series that a technique uses."""

    flags: dict[str, Mask]
    notes: tuple[str, ...]
    carried_after: Array
    """For each area, the time after which a series is carried forward; infinite if none is."""


def interpolated_variables(inputs: Inputs, names: Iterable[str]) -> list[str]:
    """Return those of these variables that the study has and that are interpolated."""
    return [name for name in names if inputs.has(name) and is_interpolated_variable(name)]


def is_interpolated_variable(name: str) -> bool:
    """Return whether a variable's gaps are interpolated and its last figure carried forward."""
    return (
        name in VARIABLES
        and name not in CENSUS_ONLY_VARIABLES
        and not name.startswith(UNINTERPOLATED_PREFIXES)
    )


def dates_read(inputs: Inputs, name: str) -> Array:
    """Return the dates at which methods read this variable."""
    return inputs.times if VARIABLES[name].timing == "stock" else inputs.times[:-1]


def interpolated_cells(inputs: Inputs, name: str) -> Mask:
    """Return a row for each of `dates_read`: the areas interpolated across a missing year."""

    def spans_a_missing_year() -> Mask:
        around = [inputs.series[name].dates_around(time) for time in dates_read(inputs, name)]
        widths = np.array([after - before for before, after in around])
        return np.isfinite(widths) & (widths > LONGEST_INTERVAL)

    return inputs.derived(("interpolated", name), spans_a_missing_year)


def ends_early(inputs: Inputs, name: str) -> Mask:
    """Return the areas whose series ends before the last date that methods need.

    Enrollment by grade is never carried forward, and a final partial year needs no figure.
    """
    last = inputs.series[name].last
    if name in GRADES:
        return np.zeros(len(last), bool)
    needed = inputs.target if VARIABLES[name].timing == "stock" else np.floor(inputs.target) - 1
    return np.isfinite(last) & (last < needed) & ~lacks_launch_ratio(inputs, name)


def jumps(inputs: Inputs, name: str) -> Mask:
    """Return the areas whose indicator halves or doubles in a year.

    Such a figure was more likely mistyped or redefined.
    """
    if name not in INDICATORS:
        return np.zeros(len(inputs.areas), bool)
    before, after = inputs.by_date(name)[:-1], inputs.by_date(name)[1:]
    return np.asarray(((after > GREATEST_JUMP * before) | (before > GREATEST_JUMP * after)).any(0))


def lacks_launch_ratio(inputs: Inputs, name: str) -> Mask:
    """Return the areas whose indicator does not reach from the launch to some time after it."""
    if name not in INDICATORS:
        return np.zeros(len(inputs.areas), bool)
    series = inputs.series[name]
    return np.isfinite(series.last) & (
        (series.first > inputs.launch) | (series.last <= inputs.launch)
    )


def ends_before_most(ends: Array) -> Mask:
    """Return the areas whose series ends before the median end.

    An end that most areas share is a limit of the study, so it gets a note and flags no area.
    """
    known = ends[np.isfinite(ends)]
    return ends < (np.median(known) if len(known) else -np.inf)


def carried_forward_after(inputs: Inputs, names: Iterable[str]) -> Array:
    """Return each area's time after which any of these variables is carried forward, or inf."""
    after = np.full(len(inputs.areas), np.inf)
    for name in interpolated_variables(inputs, names):
        last = inputs.series[name].last
        known_until = last if VARIABLES[name].timing == "stock" else last + 1
        after = np.where(ends_early(inputs, name), np.minimum(after, known_until), after)
    return np.maximum(after, inputs.launch)


def variable_label(name: str) -> str:
    """Return a variable's name for messages. All grades of enrollment share one."""
    return "fall enrollment" if name in GRADES else label_of(name)


def describe_carry_forward(name: str) -> str:
    """Return a clause that says how the variable is carried past its last figure."""
    if name in EXTRAPOLATED_VARIABLES:
        return "the last change is extended"
    return "the last figure is used for later years"


def last_date_label(name: str, time: float) -> str:
    """Return a series' last date in words: the year, with the month where that matters."""
    is_dated = VARIABLES[name].timing == "stock" and (time % 1 or name.endswith("_total"))
    return date_label(time) if is_dated else f"{time:g}"


def flags(inputs: Inputs, names: Iterable[str]) -> dict[str, Mask]:
    """Return each message about a gap in these variables, with the areas that it applies to."""
    areas_by_message: dict[str, Mask] = {}
    for name in interpolated_variables(inputs, names):
        holes = f"Some years of {variable_label(name)} are missing, and were interpolated"
        areas_by_message[holes] = np.logical_or(
            interpolated_cells(inputs, name).any(axis=0), areas_by_message.get(holes, False)
        )
        ending = f"Its record of {variable_label(name)} ends early; {describe_carry_forward(name)}"
        areas_by_message[f"Its figure for {variable_label(name)} halves or doubles in a year"] = (
            jumps(inputs, name)
        )
        areas_by_message[ending] = ends_early(inputs, name) & ends_before_most(
            inputs.series[name].last
        )
        if name == "group_quarters":
            areas_by_message[NO_QUARTERS] = np.isnan(inputs.at_launch(name))
    return {text: areas for text, areas in areas_by_message.items() if areas.any()}


def gap_rows(inputs: Inputs) -> list[tuple[int, str, str, str]]:
    """Return rows for the table of gaps: area, year, data and note."""
    rows: set[tuple[int, str, str, str]] = set()
    for name in interpolated_variables(
        inputs, [name for name in inputs.series if name not in EXTRAPOLATED_VARIABLES]
    ):
        data, dates = variable_label(name), dates_read(inputs, name)
        data = data[0].upper() + data[1:]
        for row, area in np.argwhere(interpolated_cells(inputs, name)).tolist():
            rows.add((area, f"{np.floor(dates[row]):.0f}", data, "Missing; interpolated"))
        for area in np.flatnonzero(jumps(inputs, name)).tolist():
            rows.add((area, "All", data, "Halves or doubles in a year; kept"))
        last = inputs.series[name].last
        for area in np.flatnonzero(ends_early(inputs, name) & ends_before_most(last)).tolist():
            note = f"Its record ends here; {describe_carry_forward(name)}"
            rows.add((area, last_date_label(name, last[area]), data, note))
    if inputs.has("group_quarters"):
        lacking = np.flatnonzero(np.isnan(inputs.at_launch("group_quarters"))).tolist()
        rows |= {(area, "All", "Group quarters", NO_QUARTERS) for area in lacking}
    return sorted(rows)


def describe_areas(inputs: Inputs, areas: Mask) -> str:
    """Return a phrase such as " for Elm" or " for 12 areas"; empty if the areas are all of them."""
    labels = inputs.areas.labels[areas]
    if areas.all():
        return ""
    return f" for {' and '.join(labels)}" if len(labels) <= 2 else f" for {len(labels):,} areas"


def describe_record_end(inputs: Inputs, name: str, last: Array, areas: Mask) -> str:
    """Return when and where a series ends, as in "in 2014 for Elm"."""
    first, final = (last_date_label(name, time) for time in (last[areas].min(), last[areas].max()))
    when = f"in {first}" if first == final else f"between {first} and {final}"
    return when + describe_areas(inputs, areas)


def notes(inputs: Inputs, name: str, areas: Mask) -> tuple[str, ...]:
    """Return a note if an official series or total ends early for these areas."""
    if name not in EXTRAPOLATED_VARIABLES or not (early := ends_early(inputs, name) & areas).any():
        return ()
    when = describe_record_end(inputs, name, inputs.series[name].last, early)
    return (f"The {label_of(name)} end {when}; {describe_carry_forward(name)}.",)


def cautions(
    inputs: Inputs, names: Iterable[str], among: Mask | None = None
) -> tuple[tuple[str, str], ...]:
    """Return cautions about gaps in a user's series, for the areas in `among` or for all."""
    among = np.ones(len(inputs.areas), bool) if among is None else among
    texts = []
    for name in interpolated_variables(inputs, names):
        label = variable_label(name)
        if (early := ends_early(inputs, name) & among).any():
            when = describe_record_end(inputs, name, inputs.series[name].last, early)
            texts.append(f"Your figures for {label} end {when}; {describe_carry_forward(name)}.")
        if (unusable := lacks_launch_ratio(inputs, name) & among).any():
            texts.append(
                f"Your figures for {label} give no estimate{describe_areas(inputs, unusable)}: the"
                f" method needs one for {date_label(inputs.launch)} and one after it."
            )
        if (jumping := jumps(inputs, name) & among).any():
            where = describe_areas(inputs, jumping)
            texts.append(
                f"Your figures for {label} halve or double in a year{where}. They are used as"
                " given; leave a missing year blank."
            )
        if (holes := interpolated_cells(inputs, name).any(axis=0) & among).any():
            where = describe_areas(inputs, holes)
            texts.append(f"Some years of {label} are missing{where}; they are interpolated.")
        if name == "group_quarters" and (lacking := np.isnan(inputs.at_launch(name))).any():
            texts.append(
                "There is no group quarters figure for"
                f" {date_label(inputs.launch)}{describe_areas(inputs, lacking)}, so everyone there"
                " is treated as living in a household."
            )
    return tuple(("", text) for text in dict.fromkeys(texts))

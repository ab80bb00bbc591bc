"""Scaling estimates so that they add up to a total that is trusted more."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import numpy as np

from core.arrays import Array, Index, Mask, Strings, group_totals, ratio
from core.methods.registry import Estimate, Method
from core.settings import Choice, Settings
from core.studies.hierarchy import NO_POSITION, Hierarchy, Level, hierarchy_of
from core.studies.study import Inputs
from core.studies.total_checks import FAR_PERCENT

CONTROL = Choice(
    "control",
    "Control to official totals",
    "none",
    {
        "none": "No control",
        "nation": "The nation's total",
        "state": "Each state's total",
        "county": "Each county's total (sub-county areas)",
    },
    help=(
        "Scale each year's estimates to add up to the official estimate, or to totals that you"
        " attached. Estimates are never controlled to the census."
    ),
    section="Control totals",
    built_in=True,
)
ADJUSTMENT = "control"
"""The component that holds the people whom the control added, by date."""
NO_TOTAL = "There is no total to control it to"


def takes_control(method: Method) -> bool:
    """Return whether the method can be controlled to official totals."""
    return any(setting.key == CONTROL.key for setting in method.settings)


def uncontrolled_notes(methods: Iterable[Method], settings: Settings) -> list[str]:
    """Return a sentence that names the methods that ignore the chosen control, if any do."""
    labels = [f"“{method.label}”" for method in methods if not takes_control(method)]
    if settings[CONTROL] == "none" or not labels:
        return []
    *others, last = labels
    subject = f"{', '.join(others)} and {last} are" if others else f"{last} is"
    return [f"{subject} not controlled to any total."]


def missing_for_control(inputs: Inputs, settings: Settings) -> list[str]:
    """Return what the study lacks for the chosen control, in words; empty if nothing."""
    level = settings[CONTROL]
    if level == "none":
        return []
    if level == "county" and not (inputs.areas.parents != "").any():
        return ["areas that lie within counties, to control them to their county"]
    if inputs.has("county_total") or (level != "county" and inputs.has("state_total")):
        return []
    return [] if inputs.has("official_population") else [f"{level} totals to control to"]


def scale_to_totals(values: Array, totals: Array, groups: Strings | Index) -> Array:
    """Return the values scaled to sum to each group's total. A group without one is unchanged."""
    factor = ratio(totals, group_totals(values, groups))
    return values * np.where(factor > 0, factor, 1)


def apply_control(estimate: Estimate, inputs: Inputs, settings: Settings) -> Estimate:
    """Return the estimate scaled, with the counties' balances, to the chosen level's totals.

    The estimate's path may hold only the last of the study's dates.
    """
    if settings[CONTROL] == "none":
        return estimate
    level, hierarchy = cast(Level, settings[CONTROL]), hierarchy_of(inputs)
    dates = len(estimate.path)
    path = np.vstack([np.tile(estimate.path[0], (len(inputs.times) - dates, 1)), estimate.path])
    units = hierarchy.split(path)
    totals = control_totals(hierarchy, units, level)
    scaled = scale_to_totals(units, totals, hierarchy.groups(level))
    has_estimate = np.isfinite(units[-1])
    percent_moved = 100 * np.abs(ratio(scaled[-1], units[-1]) - 1)
    far_flag = (
        f"The {level}'s total is over {FAR_PERCENT[level]}% from the sum of its areas, so the"
        " control changes this estimate by that much"
    )
    flags = {
        NO_TOTAL: hierarchy.any_by_area(has_estimate & ~(totals[-1] > 0)),
        far_flag: hierarchy.any_by_area(percent_moved > FAR_PERCENT[level]),
    }
    by_area = hierarchy.sum_by_area(scaled)[-dates:]
    return replace(
        estimate,
        path=by_area,
        components={**estimate.components, ADJUSTMENT: by_area - estimate.path},
        flags={**estimate.flags, **flags},
        notes=(*estimate.notes, *_unused_totals_notes(inputs, level)),
    )


def control_totals(hierarchy: Hierarchy, units: Array, level: Level) -> Array:
    """Return, by date, what the estimated units in each unit's group must add up to, or NaN.

    Units are those of `Hierarchy.split`. One without an estimate keeps its official share of the
    total.
    """
    official, has_total = _official_units(hierarchy, units, level)
    groups = hierarchy.groups(level)
    totals = group_totals(np.where(np.isnan(units), np.nan, official), groups)
    is_covered = (groups != NO_POSITION) & (group_totals(has_total.astype(float), groups) > 0)
    return np.where(is_covered, totals, np.nan)


def _official_units(hierarchy: Hierarchy, units: Array, level: Level) -> tuple[Array, Mask]:
    """Return people by date and unit that add up to the totals, and which units a total covers.

    The people start from the official estimates. A unit without one takes the method's estimate.
    """
    inputs = hierarchy.inputs
    official = np.full_like(units, np.nan)
    if inputs.has("official_population"):
        official = hierarchy.split(inputs.official)
    has_total = np.isfinite(official[-1]) & ~hierarchy.is_balance
    unchanged = hierarchy.split(np.tile(inputs.at_launch("population"), (len(units), 1)))
    people = np.where(np.isnan(official), np.where(np.isnan(units), unchanged, units), official)
    totals_by_level: dict[Level, Array] = {"county": hierarchy.county_totals}
    if level != "county":
        totals_by_level["state"] = hierarchy.given_totals("state")
    for total_level, totals in totals_by_level.items():
        people = scale_to_totals(people, totals, hierarchy.groups(total_level))
        has_total |= totals[-1] > 0
    return people, has_total


def _unused_totals_notes(inputs: Inputs, level: Level) -> list[str]:
    if level == "county" and inputs.has("state_total"):
        return ["Your state totals are not used when controlling to counties."]
    return []

"""Scaling estimates so that they add up to a total that is trusted more."""

from dataclasses import replace

import numpy as np

from core.arrays import Array, Strings, group_totals, ratio
from core.methods.registry import Estimate, missing
from core.settings import Choice, Settings
from core.studies.study import Inputs

CONTROL = Choice(
    "control",
    "Control to official totals",
    "none",
    {"none": "No control", "nation": "The nation's total", "state": "Each state's total"},
    help="Scale each year's estimates to add up to the official estimate (never to the census).",
    section="Control totals",
)


def control_lacks(inputs: Inputs, settings: Settings) -> list[str]:
    return [] if settings[CONTROL] == "none" else missing(inputs, "official_population")


def scaled_to(values: Array, totals: Array, groups: Strings) -> Array:
    """Scale within each group, so that it sums to its total. A group without one is left."""
    factor = ratio(totals, group_totals(values, groups))
    return values * np.where(factor > 0, factor, 1)


def controlled(estimate: Estimate, inputs: Inputs, settings: Settings) -> Estimate:
    if settings[CONTROL] == "none":
        return estimate
    groups = inputs.areas.states if settings[CONTROL] == "state" else np.full(len(inputs.areas), "")
    official = np.array([inputs.series["official_population"].extended(t) for t in inputs.times])
    # Only areas that have both figures count, so the others' people are not shared out.
    both = np.isfinite(estimate.path) & np.isfinite(official)
    totals = group_totals(np.where(both, official, np.nan), groups)
    path = np.where(
        both, scaled_to(np.where(both, estimate.path, 0), totals, groups), estimate.path
    )
    return replace(estimate, path=path)

"""Cautions about a user's totals that do not look like the totals of their counties or states."""

import numpy as np

from core.arrays import Array, group_totals, ratio
from core.studies.hierarchy import Hierarchy, Level, hierarchy_of
from core.studies.study import Inputs, date_label

FAR_PERCENT: dict[Level, int] = {"nation": 5, "state": 5, "county": 10}
"""A total that differs from the expected one by more than this percentage gets a warning."""
YEARLY_PERCENT = 3
"""Added to FAR_PERCENT per year since the launch, if only the launch count is there to compare."""


def has_given_totals(inputs: Inputs) -> bool:
    """Return whether the study holds county or state totals that are not the official ones."""
    by_county = inputs.counties.series if inputs.counties else inputs.series
    return "county_total" in by_county or inputs.has("state_total")


def cautions_on_totals(inputs: Inputs) -> list[str]:
    """Return a caution for each level at which a user's total is far from the expected one."""
    hierarchy = hierarchy_of(inputs)
    levels: tuple[Level, ...] = ("county", "state")
    return [text for level in levels if (text := _caution(hierarchy, level))]


def _official_totals(hierarchy: Hierarchy, level: Level) -> Array:
    """Return the official estimate at the target for each unit's group; NaN if incomplete."""
    inputs, groups = hierarchy.inputs, hierarchy.groups(level)
    counties = hierarchy.official_county_totals()
    units = hierarchy.launch * ratio(counties[-1], counties[0], 1)
    if np.isnan(counties).all() and inputs.has("official_population"):
        units = hierarchy.split(inputs.official)[-1]
    known = group_totals(np.isfinite(units).astype(float), groups)
    everyone = group_totals(np.ones(len(units)), groups)
    return np.where(2 * known > everyone, group_totals(units, groups), np.nan)


def _caution(hierarchy: Hierarchy, level: Level) -> str:
    inputs, series = hierarchy.inputs, hierarchy.given_series(level)
    if series is None:
        return ""
    given, official = hierarchy.given_totals(level), _official_totals(hierarchy, level)
    has_official = np.isfinite(official)
    expected = np.where(has_official, official, given[0])
    drift = np.where(has_official, 0, YEARLY_PERCENT * (inputs.target - inputs.launch))
    gap = 100 * (ratio(given[-1], expected) - 1)
    far = np.abs(gap) > FAR_PERCENT[level] + drift
    if not far.any():
        return ""
    worst = int(np.where(far, np.abs(gap), 0).argmax())
    what, when = "the official estimate", inputs.target
    if not has_official[worst]:
        what, when = "the sum of its areas", inputs.launch
    last = series.last[worst]
    figure = f"{series.on(series.last)[worst]:,.0f} in {date_label(last)}"
    if last < inputs.target:
        figure += f", which extends to {given[-1, worst]:,.0f}"
    sentences = [
        f"Your total for {hierarchy.group_label(level, worst)} ({figure}) is far"
        f" {'above' if gap[worst] > 0 else 'below'} {what}"
        f" ({expected[worst]:,.0f} in {date_label(when)})."
    ]
    if others := len(np.unique(hierarchy.groups(level)[far])) - 1:
        sentences.append(f"{others:,} more {'is' if others == 1 else 'are'} far off too.")
    sentences.append("Check the figure, its date and its units.")
    if gap[worst] > 0 and not inputs.counties and (inputs.areas.parents != "").any():
        sentences.append("If it counts people outside the study, give those as county_remainder.")
    return " ".join(sentences)

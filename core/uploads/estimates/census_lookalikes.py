"""Detect estimates that are the target census, or were made from it."""

from collections.abc import Mapping

import numpy as np

from core.arrays import Array
from core.studies.study import Study
from core.uploads.census_leaks import SAME_WITHIN

TOO_CLOSE = ((20, 0.5), (5, 0.3), (2, 0.1))
"""Pairs of a least number of areas and a median percent error too low to be independent."""
TIMES_BETTER_THAN_NO_CHANGE = 4
"""A suspect must also beat no change by this factor: where little changed, anything is close."""


def cautions(estimates: Mapping[str, Array], study: Study) -> list[str]:
    """Return a caution for each labeled set of estimates that is too close to the census."""
    texts = (_describe_likeness(label, values, study) for label, values in estimates.items())
    return [text for text in texts if text]


def caution(label: str, estimates: Array, study: Study) -> str:
    """Return the note to show beside the scores of estimates that are too close to the census."""
    likeness = _describe_likeness(label, estimates, study)
    return f"Caution: {likeness}" if likeness else ""


def _describe_likeness(label: str, estimates: Array, study: Study) -> str:
    """Return a sentence if the estimates are too close to the target census, or else ""."""
    if "population" not in study.truth:
        return ""
    count, launch = study.truth["population"], study.inputs.at_launch("population")
    informative = np.isfinite(estimates) & (count > 0) & (count != launch)
    if not informative.any():
        return ""
    count, misses = count[informative], np.abs(estimates - count)[informative]
    typical = float(np.median(100 * misses / count))
    unchanged = np.median(100 * np.abs(launch[informative] - count) / count)
    limit = next((percent for areas, percent in TOO_CLOSE if len(count) >= areas), 0)
    if 2 * (misses < SAME_WITHIN).sum() > len(count):
        how = "equals the census in most areas"
    elif typical < min(limit, unchanged / TIMES_BETTER_THAN_NO_CHANGE):
        how = f"nearly equals the census (half of its figures are within {typical:.2f}%)"
    else:
        return ""
    return (
        f"“{label}” {how}, so it is probably not an independent estimate, and its score"
        " is no test of accuracy."
    )

"""Estimates that are too far from the official one to pass without a warning."""

from core.arrays import Mask
from core.methods.registry import Estimate, Method
from core.studies.study import Inputs

FAR_RATIO = 2
SMALLEST_FLAGGED = 1_000
"""Smaller populations are not flagged, since a hamlet can double with a few houses."""


def outlier_flags(method: Method, estimate: Estimate, inputs: Inputs) -> dict[str, Mask]:
    """Return a flag for areas that the method puts at under half or over twice the official figure.

    Baselines and projections get none, since they do not claim to follow an area's change.
    """
    if method.kind != "estimate" or not inputs.has("official_population"):
        return {}
    final, official = estimate.final, inputs.official[-1]
    too_high = (final > FAR_RATIO * official) & (final >= SMALLEST_FLAGGED)
    too_low = (official > FAR_RATIO * final) & (official >= SMALLEST_FLAGGED)
    text = f"{method.label} gives under half or over twice the official estimate"
    return {text: far} if (far := too_high | too_low).any() else {}

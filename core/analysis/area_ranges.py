"""The range around each area's estimate, and around a state's total, from past errors."""

import numpy as np

from core.analysis.past_errors import PastErrors
from core.arrays import Array
from core.evaluation.results import Results
from core.methods.registry import Method
from core.studies.study import Study

LEVELS = (80, 90)


def horizon_factor(method: Method, years: float, past_years: float) -> float:
    """Return the factor that scales a log error over `past_years` to a horizon of `years`.

    An estimate's yearly errors partly cancel, so they grow as the square root of time. A
    projection's do not, and grow in proportion to it.
    """
    steady = method.kind == "projection" or method.id == "no-change"
    return (years / past_years) ** (1 if steady else 0.5)


def _horizon_factor_for(results: Results, past: PastErrors, method: str) -> float:
    """The factor that scales a method's past log errors to this study's horizon."""
    current, training = results.study.inputs, past.training_studies[0].inputs
    return horizon_factor(
        results.methods[method], current.target - current.launch, training.target - training.launch
    )


def ranges_by_level(
    results: Results, past: PastErrors, method: str
) -> dict[int, tuple[Array, Array]]:
    """Return, for each level, the low and high ends of each area's range."""
    final = results.final(method)
    return {
        level: range_around(final, factor)
        for level, factor in range_factors(results, past, method).items()
    }


def state_totals(study: Study, estimate: Array, count: Array) -> tuple[Array, Array]:
    """Return each state's total estimate and count, over its areas that have both."""
    both = np.isfinite(estimate + count)
    state = np.unique(study.areas.state_numbers[both], return_inverse=True)[1]
    estimates, counts = (np.bincount(state, v[both]).astype(float) for v in (estimate, count))
    return estimates, counts


def state_range_factor(results: Results, past: PastErrors, method: str, level: int) -> float:
    """Return the factor by which a state's total may be off, from all states' past errors."""
    starts = np.cumsum([len(count) for count in past.counts])[:-1]
    by_study = zip(
        past.training_studies, np.split(past.ratios[method], starts), past.counts, strict=True
    )
    estimates, counts = np.hstack(
        [state_totals(study, ratios * count, count) for study, ratios, count in by_study]
    )
    width = np.percentile(np.abs(np.log(estimates / counts)), level, method="weibull")
    return float(np.exp(width * _horizon_factor_for(results, past, method)))


def range_factors(results: Results, past: PastErrors, method: str) -> dict[int, Array]:
    """Return, for each level, the factor by which each area's estimate may be off.

    It comes from that percentile of the absolute log errors of the area's past peers.
    """
    study = results.study
    errors = np.abs(np.log(np.maximum(past.ratios[method], 1e-3)))
    widths = np.full((len(LEVELS), len(study.areas)), np.nan)
    for members, peers, _ in past.groups(study, np.isfinite(errors)):
        # This plotting position is the one that a new area falls below at the stated rate.
        widths[:, members] = np.percentile(errors[peers], LEVELS, method="weibull")[:, None]
    return dict(
        zip(LEVELS, np.exp(widths * _horizon_factor_for(results, past, method)), strict=True)
    )


def range_around(estimate: Array, spread: Array | float) -> tuple[Array, Array]:
    """Return the low and high ends of the range `estimate / spread` to `estimate * spread`.

    Both are NaN where they round to the same number, or where the estimate rounds to zero or less.

    >>> range_around(np.array([100.0, 1, 0]), 1.25)
    (array([80., nan, nan]), array([125.,  nan,  nan]))
    """
    low, high = estimate / spread, estimate * spread
    has_range = (np.rint(low) < np.rint(high)) & (np.rint(estimate) > 0)
    return np.where(has_range, low, np.nan), np.where(has_range, high, np.nan)

"""The range around each area's estimate, and around a state's total, from past errors."""

import numpy as np

from core.analysis.past_errors import PastErrors, range_around, range_factors
from core.arrays import Array
from core.evaluation.results import Results
from core.methods.registry import Method
from core.studies.study import Study

LEVELS = (80, 90)


def horizon_factor(method: Method, years: float, past_years: float) -> float:
    """An estimate's yearly errors partly cancel, so they add as a square root; a trend's do not."""
    steady = method.kind == "projection" or method.id == "no-change"
    return (years / past_years) ** (1 if steady else 0.5)


def _to_the_horizon(results: Results, past: PastErrors, method: str) -> float:
    now, then = results.study.inputs, past.teachers[0].inputs
    return horizon_factor(
        results.methods[method], now.target - now.launch, then.target - then.launch
    )


def ranges(results: Results, past: PastErrors, method: str) -> dict[int, tuple[Array, Array]]:
    """Each area's low and high ends at each level."""
    final = results.final(method)
    return {
        level: range_around(final, spread)
        for level, spread in range_factors(results, past, method).items()
    }


def state_totals(study: Study, estimate: Array, count: Array) -> tuple[Array, Array]:
    """Each state's estimate and count, over its areas that have both."""
    both = np.isfinite(estimate + count)
    state = np.unique(study.areas.state_numbers[both], return_inverse=True)[1]
    estimates, counts = (np.bincount(state, v[both]).astype(float) for v in (estimate, count))
    return estimates, counts


def state_range_factor(results: Results, past: PastErrors, method: str, level: int) -> float:
    """The factor by which a state's total may be off. Its peers are all the states of the past."""
    starts = np.cumsum([len(count) for count in past.counts])[:-1]
    each = zip(past.teachers, np.split(past.ratios[method], starts), past.counts, strict=True)
    estimates, counts = np.hstack(
        [state_totals(teacher, ratios * count, count) for teacher, ratios, count in each]
    )
    width = np.percentile(np.abs(np.log(estimates / counts)), level, method="weibull")
    return float(np.exp(width * _to_the_horizon(results, past, method)))

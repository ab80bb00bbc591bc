"""A seeded, paired bootstrap, to test whether a gap between two methods is more than noise."""

import hashlib
import math
import threading
from dataclasses import dataclass
from statistics import NormalDist

import cachetools
import numpy as np

from core.arrays import Array, Strings
from core.evaluation.measures import MEASURES, Errors
from core.evaluation.results import Results

SEED = 1790
DRAWS, FEWEST_DRAWS, MOST_AREAS_DRAWN = 1000, 200, 4_000_000
FEWEST_STATES = 8
FEWEST_AREAS = 10


def students_t(freedom: int) -> float:
    """Return the 97.5th percentile of Student's t, to within 1%. scipy's is slow to import.

    >>> round(students_t(4), 1), round(students_t(50), 2)
    (2.7, 2.01)
    """
    return {1: 12.71, 2: 4.30, 3: 3.18}.get(freedom, 1.96 + 2.4 / freedom + 3 / freedom**2)


def _tail_percent(sample_size: int | None) -> float:
    """Return the percent of draws to leave beyond each end of a 95% interval.

    The draws of a small sample vary too little, so the tails are cut to give Student's width.

    >>> [round(_tail_percent(size), 1) for size in (8, 51, 3000, None)]
    [0.6, 2.1, 2.5, 2.5]
    """
    if sample_size is None or sample_size < 2:
        return 2.5
    freedom = sample_size - 1
    return 100 * NormalDist().cdf(-students_t(freedom) * math.sqrt(sample_size / freedom))


@dataclass(frozen=True)
class BootstrapSample:
    """One measure for each method: as observed, and in each draw."""

    methods: list[str]
    observed: Array
    draws: Array
    by_state: bool
    sample_size: int | None = None
    """The number of states, or else of areas, in each draw."""

    def gap(self, method: str, other: str) -> tuple[float, float, float]:
        """Return `method`'s measure less `other`'s, and the ends of that gap's 95% interval."""
        a, b = self.methods.index(method), self.methods.index(other)
        tail = _tail_percent(self.sample_size)
        low, high = np.percentile(self.draws[:, a] - self.draws[:, b], [tail, 100 - tail])
        return float(self.observed[a] - self.observed[b]), float(low), float(high)


def draw_measure(estimates: Array, count: Array, clusters: Strings | None, measure: str) -> Array:
    """Return the measure with a row for each draw and a column for each method.

    Each draw takes whole clusters (or single areas), and the same ones for every method.
    """
    rng, size = np.random.default_rng(SEED), len(count)
    members = (
        [] if clusters is None else [np.flatnonzero(clusters == c) for c in np.unique(clusters)]
    )
    values = []
    for _ in range(int(np.clip(MOST_AREAS_DRAWN / size, FEWEST_DRAWS, DRAWS))):
        chosen = rng.integers(len(members) or size, size=len(members) or size)
        areas = np.concatenate([members[i] for i in chosen]) if members else chosen
        values.append(MEASURES[measure].formula(Errors(estimates.take(areas, 1), count[areas])))
    return np.array(values)


def resample(results: Results, measure: str) -> BootstrapSample:
    """Return the bootstrap sample of one measure for the scored methods.

    Neighbors err alike, so whole states are drawn; areas only when the states are too few.
    """
    scored = results.require_scored()
    estimates = np.array([results.final(id)[scored] for id in results.contenders])
    count, states = results.against.values[scored], results.study.areas.states[scored]
    state_count = len(np.unique(states))
    by_state = state_count >= FEWEST_STATES
    draws = _cached_draws(estimates, count, states if by_state else None, measure)
    observed = MEASURES[measure].formula(Errors(estimates, count))
    sample_size = state_count if by_state else len(count)
    return BootstrapSample(results.contenders, observed, draws, by_state, sample_size)


def _content_key(*arguments: object) -> bytes:
    parts = (a.tobytes() if isinstance(a, np.ndarray) else repr(a).encode() for a in arguments)
    return hashlib.sha256(b"|".join(parts)).digest()


_cached_draws = cachetools.cached(cachetools.LRUCache(64), _content_key, threading.Lock())(
    draw_measure
)

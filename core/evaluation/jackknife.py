"""A paired jackknife, quick enough for a title, to find the methods within noise of the best."""

import numpy as np

from core.arrays import Array, Index, Mask, Strings
from core.evaluation.bootstrap import FEWEST_STATES, students_t
from core.evaluation.measures import MEASURES, Errors

MOST_GROUPS = 100


def _groups(states: Strings | Index) -> Index:
    """Return each area's group: its state or, if the states are too few, groups dealt in turn."""
    names, of_area = np.unique(states, return_inverse=True)
    return of_area if len(names) >= FEWEST_STATES else np.arange(len(states)) % MOST_GROUPS


def margins(
    estimates: Array, count: Array, states: Strings | Index, measure: str, leader: int
) -> Array:
    """Return, for each row of estimates, half the 95% interval of its gap from the leader's row."""
    groups = _groups(states)
    size = int(groups.max()) + 1
    if size < 2:  # one area says nothing of the noise
        return np.full(len(estimates), np.inf)

    def score(keep: Mask) -> Array:
        return MEASURES[measure].formula(Errors(estimates.compress(keep, 1), count[keep]))

    scores = np.array([score(groups != group) for group in range(size)])
    gaps = scores - scores[:, [leader]]
    return np.asarray(students_t(size - 1) * np.sqrt((size - 1) * gaps.var(axis=0)))

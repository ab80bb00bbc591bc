"""Advice on which method to use in each area, from past errors in similar areas."""

from dataclasses import dataclass

import numpy as np

from core.analysis.past_errors import PastErrors
from core.arrays import Array
from core.evaluation.results import Results


@dataclass(frozen=True)
class Advice:
    """How each method did in the past among areas like each of today's."""

    methods: list[str]
    mape: Array
    """The MAPE among each area's past peers, with a row for each method."""
    closest: Array
    """The percent of those peers where each method was closest to the count."""
    peers: Array
    """The number of each area's past peers."""
    peer_descriptions: list[str]

    @property
    def choice(self) -> np.ndarray:
        """For each area, the index in `methods` of the method with the lowest past MAPE."""
        return self.mape.argmin(axis=0)


def advice_by_area(results: Results, past: PastErrors) -> Advice:
    """Return how each method did among each area's past peers.

    A method with no estimate for an area gets an infinite MAPE there, so it ranks last.
    """
    methods, count = list(past.ratios), len(results.study.areas)
    errors = 100 * np.abs(np.array(list(past.ratios.values())) - 1)
    mape, closest = np.empty((2, len(methods), count))
    peer_counts, descriptions = np.empty(count), np.empty(count, object)
    for members, peers, description in past.groups(results.study, np.isfinite(errors).all(axis=0)):
        mape[:, members] = errors[:, peers].mean(axis=1, keepdims=True)
        wins = np.bincount(errors[:, peers].argmin(axis=0), minlength=len(methods))
        closest[:, members] = 100 * wins[:, None] / peers.sum()
        peer_counts[members], descriptions[members] = peers.sum(), description
    mape[np.isnan([results.final(id) for id in methods])] = np.inf
    return Advice(methods, mape, closest, peer_counts, descriptions.tolist())


def advised_estimate(results: Results, advised: Advice) -> Array:
    """Return each area's estimate by the method that is advised for it."""
    return np.take_along_axis(
        np.array([results.final(id) for id in advised.methods]), advised.choice[None], 0
    )[0]

"""How large each area should be, by which a population is told from other figures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array
from core.studies.study import Inputs

YEARLY_FALL, YEARLY_RISE = 0.99, 1.03
"""The changes allowed for where a study has no official estimates."""


@dataclass(frozen=True, eq=False)
class Sizes:
    """From the study's inputs alone, never from its target census."""

    launch: float
    target: float
    counted: Array
    """At the launch. NaN where that is not known, and then any figure fits."""
    low: Array
    high: Array

    @classmethod
    def of(cls, inputs: Inputs) -> "Sizes":
        counted, years = inputs.at_launch("population"), inputs.target - inputs.launch
        low, high = counted * YEARLY_FALL**years, counted * YEARLY_RISE**years
        if inputs.has("official_population"):
            official = inputs.official[-1]
            low = np.where(np.isnan(official), low, np.minimum(counted, official))
            high = np.where(np.isnan(official), high, np.maximum(counted, official))
        return cls(inputs.launch, inputs.target, counted, low, high)

    def ratios(self, areas: ArrayLike, values: ArrayLike) -> Array:
        """Each figure over the nearest size that its area could have: 1 if it is one of them."""
        at, figures = np.asarray(areas, int), np.asarray(values, float)
        nearest = np.where(
            np.isnan(self.low[at]), figures, figures.clip(self.low[at], self.high[at])
        )
        return (figures.clip(min=0) + 1) / (nearest.clip(min=0) + 1)

    def factors(self, areas: ArrayLike, values: ArrayLike) -> Array:
        """How many times too large or too small each figure is."""
        ratios = self.ratios(areas, values)
        return np.maximum(ratios, 1 / ratios)

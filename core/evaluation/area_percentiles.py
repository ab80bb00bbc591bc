"""Where one area stands among all of a study's, on the traits that can mislead a method."""

from dataclasses import dataclass

import numpy as np

from core.evaluation.groupings import TRAITS
from core.studies.study import Study

STANDS_OUT_FROM = 90
"""The percent of areas that it must exceed."""


@dataclass(frozen=True)
class TraitPercentile:
    by: str
    """A key of TRAITS."""
    value: float
    median: float
    above: float
    """The percent of areas with a lower value."""

    @property
    def stands_out(self) -> bool:
        return self.above >= STANDS_OUT_FROM


def trait_percentiles(study: Study, area: int) -> list[TraitPercentile]:
    """For each trait that is known of the area."""
    percentiles = []
    for by, trait in TRAITS.items():
        if study.inputs.has(trait.needs) and np.isfinite((values := trait.of(study))[area]):
            known, own = values[np.isfinite(values)], float(values[area])
            above = 100 * float((known < own).mean())
            percentiles.append(TraitPercentile(by, own, float(np.median(known)), above))
    return percentiles

"""Where one area stands among all of a study's, on the traits that can mislead a method."""

from dataclasses import dataclass

import numpy as np

from core.evaluation.groupings import TRAITS
from core.studies.study import Study

STANDS_OUT_FROM = 90
"""An area stands out on a trait if it exceeds this percent of all areas."""


@dataclass(frozen=True)
class TraitPercentile:
    """An area's value of one trait, and where that ranks among the study's areas."""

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
    """Return the area's percentile on each trait that is known for it."""
    percentiles = []
    for by, trait in TRAITS.items():
        if study.inputs.has(trait.needs) and np.isfinite((values := trait.of(study))[area]):
            known, own = values[np.isfinite(values)], float(values[area])
            above = 100 * float((known < own).mean())
            percentiles.append(TraitPercentile(by, own, float(np.median(known)), above))
    return percentiles

"""Areas that are alike in what is known before a census: size, and growth up to the launch."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Index, Mask
from core.evaluation.groupings import base_growth
from core.evaluation.size_and_growth_classes import PRESETS, Span, spans, standard_for
from core.lazy import cached_property
from core.studies.study import Inputs

SIZES = PRESETS["standard"].size
GROWTHS = spans(-5, 5, 15)
FEWEST_PEERS = 50


@dataclass(frozen=True)
class PeerClasses:
    """Each area's class of size, and of earlier growth; -1 where that is not known."""

    size: Index
    growth: Index
    sizes: tuple[Span, ...] = SIZES

    @classmethod
    def of(cls, inputs: Inputs) -> "PeerClasses":
        """Return the classes of the study's areas, computed once for these inputs."""
        return inputs.derived("likeness", lambda: cls._classify(inputs))

    @classmethod
    def _classify(cls, inputs: Inputs) -> "PeerClasses":
        sizes = standard_for(inputs).size
        size, growth = (
            np.select([span.holds(values) for span in classes], list(range(len(classes))), -1)
            for values, classes in (
                (inputs.at_launch("population"), sizes),
                (base_growth(inputs), GROWTHS),
            )
        )
        return cls(size, growth, sizes)

    @cached_property
    def classes(self) -> list[tuple[int, int]]:
        """Each pair of size and growth that some area has."""
        return sorted(set(zip(self.size.tolist(), self.growth.tolist(), strict=True)))

    def peers(self, size: int, growth: int, usable: Mask) -> tuple[Mask, str]:
        """Return the usable areas in these classes, and a description of them.

        If they are too few, growth is ignored, and then size too.
        """
        same_size = usable & (self.size == size)
        same = same_size & (self.growth == growth)
        people = f"population {self.sizes[size].label().lower()}"
        if min(size, growth) >= 0 and same.sum() >= FEWEST_PEERS:
            return same, f"{people} and earlier growth {GROWTHS[growth].label('%').lower()}"
        if size >= 0 and same_size.sum() >= FEWEST_PEERS:
            return same_size, people
        return usable, "any size and growth"

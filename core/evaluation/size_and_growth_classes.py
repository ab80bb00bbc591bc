"""Classes of size and growth, with each paper's own as presets."""

import functools
import itertools
import math
from dataclasses import dataclass

from core.arrays import Array, Mask
from core.errors import UserError
from core.settings import Choice, Settings
from core.studies.kinds import COUNTIES, StudyKind
from core.studies.study import Inputs


@dataclass(frozen=True)
class Span:
    """A range from `low` up to but not including `high`, written `10..25`, `..0` or `25..`."""

    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def parse(cls, text: str, key: str) -> "Span":
        """Return the span that the text gives, or raise a UserError that names setting `key`."""
        try:
            low, high = text.split("..")
            span = cls(float(low or "-inf"), float(high or "inf"))
        except ValueError:
            span = cls(0, 0)
        if not span.low < span.high or span == cls():
            raise UserError(
                f"“{text[:80]}” is not valid for {key}. "
                "Valid values: a range such as 10..25, ..10 or 25.. with the lower number first."
            )
        return span

    @property
    def key(self) -> str:
        """The span as it is written in a URL."""
        return "..".join(
            f"{end:.12g}" if math.isfinite(end) else "" for end in (self.low, self.high)
        )

    def holds(self, values: Array) -> Mask:
        """Return which of the values lie in the span."""
        return (values >= self.low) & (values < self.high)

    def label(self, unit: str = "") -> str:
        """Return the span in words, with the unit after its last number.

        >>> Span(10_000, 20_000).label(), Span(high=-10).label("%")
        ('10,000 to 20,000', 'Under −10%')
        """
        low, high = (f"{end:,.12g}".replace("-", "−") for end in (self.low, self.high))
        if math.isinf(self.low):
            return f"Under {high}{unit}"
        return f"{low}{unit} or more" if math.isinf(self.high) else f"{low} to {high}{unit}"


def spans(*edges: float) -> tuple[Span, ...]:
    """Return the spans between these edges, with an open-ended one at each end."""
    return tuple(itertools.starmap(Span, itertools.pairwise([-math.inf, *edges, math.inf])))


@dataclass(frozen=True)
class Preset:
    """A named set of size classes and growth classes."""

    label: str
    size: tuple[Span, ...]
    growth: tuple[Span, ...]


@functools.cache
def standard_preset(kind: StudyKind) -> Preset:
    """Return the classes that a study of this kind has by default."""
    return Preset("Standard", spans(*kind.size_breaks), spans(*kind.growth_breaks))


PRESETS = {
    "standard": standard_preset(COUNTIES),
    "migration-study": Preset(
        "The migration study", spans(10_000, 20_000, 65_000), spans(-10, 0, 10, 25)
    ),
    "smith-1987": Preset(
        "Smith (1987)",
        spans(5_000, 15_000, 25_000, 50_000, 100_000),
        spans(-10, 0, 10, 25, 50, 100),
    ),
    "smith-cody": Preset(
        "Smith and Cody (2013), counties", spans(25_000, 100_000, 250_000), spans(10, 20, 40)
    ),
    "smith-cody-places": Preset(
        "Smith and Cody (2013), sub-county areas",
        spans(250, 500, 1_000, 2_500, 5_000, 10_000, 15_000, 25_000, 50_000, 100_000, 200_000),
        spans(-10, 0, 5, 10, 15, 25, 50, 100),
    ),
    "tang": Preset(
        "Tang (2008)",
        spans(500, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000),
        spans(-10, 0, 10, 25),
    ),
}
CLASSES = Choice(
    "classes",
    "Classes of size and growth",
    "standard",
    {key: preset.label for key, preset in PRESETS.items()},
    scope="scoring",
    section="Scoring",
    built_in=True,
)


def standard_for(inputs: Inputs) -> Preset:
    """Return the default classes for the study with these inputs."""
    return standard_preset(inputs.kind)


def preset_for(inputs: Inputs, settings: Settings) -> Preset:
    """Return the classes that the settings choose."""
    chosen = settings[CLASSES]
    return standard_for(inputs) if chosen == CLASSES.default else PRESETS[chosen]

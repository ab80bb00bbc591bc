"""The studies that follow the same areas from census to census, and which each one learns from."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class CensusSeries:
    """The ids of the studies of one set of areas, a study for each decade."""

    counted: tuple[str, ...]
    """The studies that end in a census, earliest first."""
    current: str
    """The study of the years since the last census."""
    looks_ahead: bool = True
    """Whether a study may use later censuses: beside its own, or to learn from in reverse."""

    def earlier(self, id: str) -> tuple[str, ...]:
        """Return the studies whose censuses come before this study's target."""
        return self.counted[: self.counted.index(id)] if id in self.counted else self.counted

    def later(self, id: str) -> tuple[str, ...]:
        """Return the studies whose censuses come after this study's target."""
        if id not in self.counted or not self.looks_ahead:
            return ()
        return self.counted[self.counted.index(id) + 1 :]

    def training_ids(self, id: str, is_at_hand: Callable[[str], bool]) -> tuple[str, ...]:
        """Return every earlier study at hand or, only if there is none, every later one.

        >>> series = CensusSeries(("a", "b", "c"), "now")
        >>> series.training_ids("b", lambda id: True), series.training_ids("b", "bc".__contains__)
        (('a',), ('c',))
        """
        earlier = tuple(filter(is_at_hand, self.earlier(id)))
        return earlier or tuple(filter(is_at_hand, self.later(id)))


SERIES = (
    CensusSeries(("us-2000", "us-2010", "us-2020"), "us-current"),
    CensusSeries(("places-2010", "places-2020"), "places-current"),
    CensusSeries(("simulated-earlier", "simulated"), "simulated-current", looks_ahead=False),
)


def series_of(id: str) -> CensusSeries:
    """Return the series that holds a study. Any other study is a series by itself."""
    holding = (series for series in SERIES if id in (*series.counted, series.current))
    return next(holding, CensusSeries((), id))

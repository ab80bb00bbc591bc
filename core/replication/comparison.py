"""A published table beside ours, and one rule for calling two figures alike."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

RELATIVE_TOLERANCE = 0.1
SMALLEST_TOLERANCE = {".1f": 0.3, "+.1f": 0.3, ",.0f": 3}
AGREEMENT_RULE = (
    "Figures agree if ours is within a tenth of the published one, or within 0.3 points or 3 areas."
)


@dataclass(frozen=True)
class ComparedValue:
    row: str
    column: str
    published: float
    ours: float
    """NaN if it cannot be run."""
    format: str = ".1f"
    query: str = ""
    """The dashboard's configuration that gives our figure."""

    @property
    def agrees(self) -> bool | None:
        if math.isnan(self.ours):
            return None
        tolerance = max(RELATIVE_TOLERANCE * abs(self.published), SMALLEST_TOLERANCE[self.format])
        return bool(abs(self.ours - self.published) <= tolerance)


@dataclass(frozen=True)
class PaperTable:
    id: str
    title: str
    row_heading: str
    note: str
    compute: Callable[..., Iterable[ComparedValue]]
    """With `run=False` it reads no file, and gives the published figures alone."""
    page: str = "/"


@dataclass(frozen=True)
class Paper:
    id: str
    name: str
    citation: str
    source: str
    reading: str
    """What can and cannot be run. How much agrees is counted, not written here."""
    tables: Sequence[PaperTable]


def as_frame(values: Sequence[ComparedValue]) -> pd.DataFrame:
    verdicts = {True: "agrees", False: "differs", None: "cannot be run"}
    rows = [(v.row, v.column, v.published, v.ours, verdicts[v.agrees], v.query) for v in values]
    return pd.DataFrame(rows, columns=["row", "column", "published", "ours", "verdict", "query"])

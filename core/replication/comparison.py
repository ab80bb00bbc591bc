"""The types that set a paper's figures beside ours, and the rule for when two figures agree."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

RELATIVE_TOLERANCE = 0.1
SMALLEST_TOLERANCE = {".1f": 0.3, "+.1f": 0.3, ",.0f": 3}
AGREEMENT_RULE = (
    "Figures agree if ours is within 10% of the published one, or within 0.3 points or 3 areas."
)


@dataclass(frozen=True)
class ComparedValue:
    """One cell of a paper's table: the published figure and ours."""

    row: str
    column: str
    published: float
    ours: float
    """NaN if our figure cannot be computed."""
    format: str = ".1f"
    query: str = ""
    """The dashboard's query string that gives our figure."""

    @property
    def agrees(self) -> bool | None:
        """Whether our figure is within the tolerance of the published one; None without ours."""
        if math.isnan(self.ours):
            return None
        tolerance = max(RELATIVE_TOLERANCE * abs(self.published), SMALLEST_TOLERANCE[self.format])
        return bool(abs(self.ours - self.published) <= tolerance)


@dataclass(frozen=True)
class PaperTable:
    """One table of a paper, and the function that recomputes it."""

    id: str
    title: str
    row_heading: str
    note: str
    compute: Callable[..., Iterable[ComparedValue]]
    """Yields the table's cells. With `run=False` it reads no file, and our figures are NaN."""
    page: str = "/"


@dataclass(frozen=True)
class Paper:
    """A published paper and the tables of it that are recomputed."""

    id: str
    name: str
    citation: str
    source: str
    reading: str
    """A note on what can and cannot be run. How much agrees is counted, not written here."""
    tables: Sequence[PaperTable]


def as_frame(values: Sequence[ComparedValue]) -> pd.DataFrame:
    """Return a row for each cell, with both figures and a verdict on their agreement."""
    verdicts = {True: "agrees", False: "differs", None: "cannot be run"}
    rows = [(v.row, v.column, v.published, v.ours, verdicts[v.agrees], v.query) for v in values]
    return pd.DataFrame(rows, columns=["row", "column", "published", "ours", "verdict", "query"])

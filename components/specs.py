"""A figure is plain data. One renderer draws it on the screen, another in files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from core.arrays import Array, Index, Mask
from core.studies.geometry.map_geometry import MapGeometry
from core.studies.geometry.shapes import Shapes
from core.studies.office import CENSUS_BUREAU, Office
from core.view_settings.grid import SortAndFilter

NO_DATA, NOT_SELECTED = -1, -2
Cell = tuple[int, str]
"""A row's position and a column's key."""


def show(value: Any, format: str = "") -> str:
    """A value as a reader sees it. Missing is a dash, never zero.

    >>> show(-1234.5, ",.0f"), show(float("nan"), ".1f"), show(-0.001, "+.1f")
    ('−1,234', '–', '0.0')
    """
    if value is None or (isinstance(value, float | np.floating) and not math.isfinite(value)):
        return "–"
    if not format or isinstance(value, str):
        return str(value)
    text = f"{value:{format}}"
    return text.lstrip("+-") if not text.strip("+-0.,") else text.replace("-", "−")


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    format: str = ""
    """A format specification such as ",.0f". Text has none."""
    help: str = ""


def benchmark_column(is_count: bool, office: Office = CENSUS_BUREAU) -> Column:
    if is_count:
        return Column("census", "Count", ",.0f")
    return Column("official", office.short_label, ",.0f")


@dataclass(frozen=True, kw_only=True)
class Figure:
    title: str
    subtitle: str = ""
    note: str = ""
    table: pd.DataFrame
    """The numbers behind it: what its CSV file holds."""
    source: str = ""
    """Left empty, it is the study's source with the settings that differ from the defaults."""
    simulated: bool = False
    methods: Sequence[str] | None = None
    """The methods behind its numbers, if not all the chosen ones. It claims only their settings."""
    unapplied: Sequence[str] = ()
    """The keys of other settings that play no part in it."""
    of_the_selection: bool = True
    """False if it is drawn from other studies than the chosen one, whose notes do not apply."""
    from_back_tests: bool = False
    """Its numbers come from earlier censuses, not from what this study extrapolates."""
    extrapolated_after: float | None = None
    """Left empty, it is found from the methods behind the figure."""
    extrapolation: str = ""
    """The sentence of `note` that says so."""
    incomplete: tuple[str, ...] = ()
    """The studies behind it that lack some of their files, which `note` names."""


@dataclass(frozen=True, kw_only=True)
class Table(Figure):
    columns: Sequence[Column]
    shown: pd.DataFrame | None = None
    """What is displayed, where that is not `table` itself."""
    swatches: Sequence[str] = ()
    links: Sequence[Mapping[str, str] | None] = ()
    """For each row, the settings that a click changes; the key `path` names another page."""
    cell_links: Mapping[Cell, Mapping[str, str]] = field(default_factory=dict)
    strong: frozenset[Cell] = frozenset()
    shades: Mapping[Cell, str] = field(default_factory=dict)
    if_empty: str = "There is nothing to list for this selection."
    arrangement: SortAndFilter | None = None
    """For a table that the browser sorts and filters: how the reader has left it."""

    def arranged(self) -> "Table":
        """The rows that the browser shows, in its order."""
        if self.arrangement is None:
            return self
        filters = self.arrangement.in_words({c.key: c.label for c in self.columns})
        only = f" Only rows where {'; '.join(filters)}." if filters else ""
        return replace(
            self, table=self.arrangement.apply(self.table), subtitle=self.subtitle + only
        )

    @property
    def displayed(self) -> pd.DataFrame:
        return self.table if self.shown is None else self.shown

    def cells(self, most: int | None = None) -> list[list[str]]:
        rows = self.displayed.iloc[:most]
        texts = [[show(value, c.format) for value in rows[c.key].tolist()] for c in self.columns]
        return [list(row) for row in zip(*texts, strict=True)]


@dataclass(frozen=True)
class Trace:
    label: str
    mark: Literal["bars", "line", "dashes", "slope", "dots", "cloud", "band", "spans", "counts"]
    color: str
    x: Sequence[Any] | Array
    """Numbers, or for a chart with `categories`, positions among them."""
    y: Sequence[float] | Array
    low: Sequence[float] | Array | None = None
    """A band, or each of some spans, runs from `low` to `y`."""
    names: Sequence[str] = ()
    links: Sequence[Mapping[str, str]] = ()
    texts: Sequence[str] = ()
    """Written at the end of each bar, or at both ends of a line."""
    colors: Sequence[str] = ()
    """One for each mark. `colour` then serves for the key, and in grey."""
    opacity: float = 1
    thickness: float = 0.5
    """Of spans, as a share of a category's room."""


@dataclass(frozen=True, kw_only=True)
class Chart(Figure):
    traces: Sequence[Trace]
    x_label: str
    y_label: str
    format: str = ".2f"
    categories: Sequence[str] = ()
    sideways: bool = False
    """Categories run down the side."""
    grouped: bool = True
    """Each trace's bars stand beside the others'. If not, each has categories of its own."""
    x_scale: Literal["linear", "log", "years"] = "linear"
    from_zero: bool = True
    y_range: tuple[float, float] | None = None
    reference: float | None = None
    """A level to mark with a line."""
    labeled: bool = False
    """Lines are named at their ends, where there is room, and not in the legend."""

    @property
    def has_calendar_years(self) -> bool:
        """Whether it runs over calendar years, so that extrapolated ones can be shaded."""
        return self.x_scale == "years" and "year" in self.table

    @property
    def extrapolated_span(self) -> tuple[float, float] | None:
        if self.extrapolated_after is None or not self.has_calendar_years:
            return None
        end = float(self.table["year"].max())
        # The last point of a chart of steps can be the only one that is extrapolated.
        return min(self.extrapolated_after, end - 0.25), end

    @property
    def is_a_list(self) -> bool:
        """Rows of dots, which can run on in another column."""
        return self.sideways and all(trace.mark == "dots" for trace in self.traces)

    @property
    def bars_in_a_group(self) -> int:
        count = sum(trace.mark == "bars" for trace in self.traces)
        return count if self.grouped else min(count, 1)


@dataclass(frozen=True)
class Scale:
    """Classes of a map: between `edges`, or one for each of `names`."""

    kind: Literal["diverging", "sequential", "categories"]
    label: str
    colors: Sequence[str]
    edges: Sequence[float] = ()
    format: str = ",g"
    names: Sequence[str] = ()

    def classify(self, values: Array) -> Index:
        classes = np.nan_to_num(values) if self.names else np.digitize(values, self.edges)
        return np.where(np.isfinite(values), classes, NO_DATA).astype(int)

    def ticks(self) -> list[str]:
        sign = "+" if self.kind == "diverging" else ""
        return [_short(edge, sign) for edge in self.edges]


def _short(number: float, sign: str) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(number) >= size:
            return show(number / size, f"{sign}g") + suffix
    return show(number, f"{sign}g")


@dataclass(frozen=True)
class Panel:
    label: str
    classes: Index
    values: Array
    score: str = ""
    """A line under the label."""


@dataclass(frozen=True, kw_only=True)
class Map(Figure):
    ground: MapGeometry
    sizes: Array
    """Each area's population: it sizes a circle, and the largest are named first."""
    panels: Sequence[Panel]
    scale: Scale
    columns: Sequence[Column]
    """What hovering shows."""
    outlined: int | None = None
    """An area to outline, by its position in the frame."""
    zoom: tuple[float, float, float] = (1, 0.5, 0.5)
    """The magnification, and the centre as shares of the frame from its top left."""

    zoom_key: str = "zoom"
    framed_by: tuple[tuple[str, str], ...] = ()
    """The settings that decide the frame, by which the browser fetches its outlines."""
    faded: str = "Not selected"
    holes: bool = False
    """Some land within the borders is not in the study, and shows as having no data."""
    labels: str = "auto"
    """What is written on the areas: one of `mapping.LABELS`."""
    regional: bool = False
    """Zoomed, it shows a neighbourhood, so an inset never stands beside the mainland."""

    @property
    def shapes(self) -> Shapes:
        """The whole study's."""
        return self.ground.shapes

    @property
    def frame(self) -> Mask:
        """The areas that are drawn. Panels and `table` have a row for each."""
        return self.ground.frame

    def has(self, special: int) -> bool:
        return (self.holes and special == NO_DATA) or any(
            (panel.classes == special).any() for panel in self.panels
        )

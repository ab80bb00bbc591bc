"""Figures as plain data. One renderer draws them on the screen, another in files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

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
    """Return a value formatted for a reader. A missing value is a dash, never zero.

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
    """A column of a table, or a line of a map's hover text."""

    key: str
    label: str
    format: str = ""
    """A format specification such as ",.0f". Text has none."""
    help: str = ""


def benchmark_column(is_count: bool, office: Office = CENSUS_BUREAU) -> Column:
    """Return the column for the census count or, without one, the official estimate."""
    if is_count:
        return Column("census", "Count", ",.0f")
    return Column("official", office.short_label, ",.0f")


class SourceLine(str):
    """The line "Source: ..." under a figure. `citation` holds the text after that label."""

    citation: str

    @classmethod
    def of(cls, citation: str) -> Self:
        """Return the line for this citation."""
        line = cls(f"Source: {citation}")
        line.citation = citation
        return line


@dataclass(frozen=True, kw_only=True)
class Figure:
    """What every table, chart and map has: its text, its data and its provenance."""

    title: str
    subtitle: str = ""
    note: str = ""
    warnings: tuple[str, ...] = ()
    """The sentences of `note` that change how the figure is read, which a card never folds away."""
    table: pd.DataFrame
    """The numbers behind the figure, which its CSV file holds."""
    source: str = ""
    """The source line. If empty, `figures.make` gives the study's, with the changed settings."""
    simulated: bool = False
    methods: Sequence[str] | None = None
    """The methods behind the figure, if not all the chosen ones. Only their settings are cited."""
    unapplied: Sequence[str] = ()
    """The keys of other settings that have no effect on the figure."""
    of_the_selection: bool = True
    """False if the figure comes from other studies, so that the chosen one's notes do not apply."""
    from_back_tests: bool = False
    """Whether the numbers come from earlier censuses, not from this study's extrapolations."""
    extrapolated_after: float | None = None
    """The date after which numbers are extrapolated. If None, it is found from the methods."""
    extrapolation: str = ""
    """The sentence of `note` that describes the extrapolation."""
    incomplete: tuple[str, ...] = ()
    """The ids of the studies behind the figure that lack some files, which `note` names."""

    @property
    def citation(self) -> str:
        """The source without its label, for places that have a heading of their own."""
        return self.source.citation if isinstance(self.source, SourceLine) else self.source

    def with_notes(self, *sentences: str) -> Self:
        """Return the figure with these sentences added to its note."""
        return replace(self, note=" ".join([self.note, *sentences]).strip())

    def with_warnings(self, *sentences: str) -> Self:
        """Return the figure with these sentences as warnings, and in its note if they are new."""
        if not sentences:
            return self
        noted = self.with_notes(*(sentence for sentence in sentences if sentence not in self.note))
        return replace(noted, warnings=tuple(dict.fromkeys((*self.warnings, *sentences))))


@dataclass(frozen=True, kw_only=True)
class Table(Figure):
    """A figure that is displayed as a table."""

    columns: Sequence[Column]
    shown: pd.DataFrame | None = None
    """The rows to display, if they differ from `table`."""
    swatches: Sequence[str] = ()
    bar_column: str = ""
    """A column whose values the screen also draws, as bars in the swatches' colors."""
    links: Sequence[Mapping[str, str] | None] = ()
    """For each row, the settings that a click changes; the key `path` names another page."""
    cell_links: Mapping[Cell, Mapping[str, str]] = field(default_factory=dict)
    strong: frozenset[Cell] = frozenset()
    shades: Mapping[Cell, str] = field(default_factory=dict)
    if_empty: str = "There is nothing to list for this selection."
    arrangement: SortAndFilter | None = None
    """The reader's sort order and filters, for a table that the browser sorts and filters."""

    def arranged(self) -> "Table":
        """Return the table sorted and filtered as it is in the browser."""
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
        """Return the formatted text of the displayed rows, or of the first `most` of them."""
        rows = self.displayed.iloc[:most]
        texts = [[show(value, c.format) for value in rows[c.key].tolist()] for c in self.columns]
        return [list(row) for row in zip(*texts, strict=True)]


@dataclass(frozen=True)
class Trace:
    """One series of a chart."""

    label: str
    mark: Literal["bars", "line", "dashes", "slope", "dots", "cloud", "band", "spans", "counts"]
    color: str
    x: Sequence[Any] | Array
    """Numbers, or for a chart with `categories`, positions among them."""
    y: Sequence[float] | Array
    low: Sequence[float] | Array | None = None
    """The lower ends of a band or of spans, whose upper ends are `y`."""
    names: Sequence[str] = ()
    links: Sequence[Mapping[str, str]] = ()
    texts: Sequence[str] = ()
    """Labels for the end of each bar, or for both ends of a line."""
    colors: Sequence[str] = ()
    """A color for each mark. The trace's own color then serves for the legend, and in gray."""
    opacity: float = 1
    thickness: float = 0.5
    """The thickness of spans, as a share of a category's width."""


@dataclass(frozen=True, kw_only=True)
class Chart(Figure):
    """A figure that is drawn as bars, lines or dots on two axes."""

    traces: Sequence[Trace]
    x_label: str
    y_label: str
    format: str = ".2f"
    categories: Sequence[str] = ()
    sideways: bool = False
    """Whether the categories run down the side."""
    grouped: bool = True
    """Whether the traces' bars stand side by side. If not, each trace has its own categories."""
    x_scale: Literal["linear", "log", "years"] = "linear"
    from_zero: bool = True
    y_range: tuple[float, float] | None = None
    reference: float | None = None
    """A value to mark with a line."""
    labeled: bool = False
    """Whether lines are named at their ends, where there is room, instead of in the legend."""

    @property
    def has_calendar_years(self) -> bool:
        """Whether the x axis is calendar years, so that extrapolated ones can be shaded."""
        return self.x_scale == "years" and "year" in self.table

    @property
    def extrapolated_span(self) -> tuple[float, float] | None:
        """The first and last date to shade as extrapolated, or None."""
        if self.extrapolated_after is None or not self.has_calendar_years:
            return None
        end = float(self.table["year"].max())
        # The last point of a chart of steps can be the only one that is extrapolated.
        return min(self.extrapolated_after, end - 0.25), end

    @property
    def is_a_list(self) -> bool:
        """Whether the chart is rows of dots, which can continue in another column."""
        return self.sideways and all(trace.mark == "dots" for trace in self.traces)

    @property
    def bars_in_a_group(self) -> int:
        """The number of bars that stand side by side in one category."""
        count = sum(trace.mark == "bars" for trace in self.traces)
        return count if self.grouped else min(count, 1)


@dataclass(frozen=True)
class Scale:
    """A map's classes: the intervals between `edges`, or one for each of `names`."""

    kind: Literal["diverging", "sequential", "categories"]
    label: str
    colors: Sequence[str]
    edges: Sequence[float] = ()
    format: str = ",g"
    names: Sequence[str] = ()
    in_percent: bool = False
    """Whether values that are written on the map get a decimal and a percent sign."""

    def classify(self, values: Array) -> Index:
        """Return each value's class, or NO_DATA where it is missing."""
        classes = np.nan_to_num(values) if self.names else np.digitize(values, self.edges)
        return np.where(np.isfinite(values), classes, NO_DATA).astype(int)

    def ticks(self) -> list[str]:
        """Return the legend's label for each edge."""
        sign = "+" if self.kind == "diverging" else ""
        return [_short_number(edge, sign) for edge in self.edges]


def _short_number(number: float, sign: str) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(number) >= size:
            return show(number / size, f"{sign}g") + suffix
    return show(number, f"{sign}g")


@dataclass(frozen=True)
class Panel:
    """One of a figure's side-by-side maps: each area's class and value."""

    label: str
    classes: Index
    values: Array
    score: str = ""
    """A line of text under the label."""


@dataclass(frozen=True, kw_only=True)
class Map(Figure):
    """A figure that is drawn as one or more maps on the same scale."""

    ground: MapGeometry
    sizes: Array
    """Each area's population, which sizes its circle. The largest areas are labeled first."""
    panels: Sequence[Panel]
    scale: Scale
    columns: Sequence[Column]
    """The columns that hovering shows."""
    outlined: int | None = None
    """An area to outline, by its position in the frame."""
    zoom: tuple[float, float, float] = (1, 0.5, 0.5)
    """The magnification, and the center as shares of the frame from its top left."""

    zoom_key: str = "zoom"
    framed_by: tuple[tuple[str, str], ...] = ()
    """The settings that decide the frame, by which the browser fetches its outlines."""
    faded: str = "Not selected"
    holes: bool = False
    """Whether some land within the borders is not in the study, and shows as having no data."""
    labels: str = "auto"
    """What is written on the areas: a choice of the setting `labels`."""
    regional: bool = False
    """Whether a zoom shows one area's surroundings, so that no inset shows beside the mainland."""
    note_without_insets: str | None = None
    """If `note` mentions the insets, the note for GIS files, which have none. Otherwise None."""

    def with_notes(self, *sentences: str) -> Self:
        """Return the map with these sentences added to both versions of its note."""
        result = super().with_notes(*sentences)
        if self.note_without_insets is None:
            return result
        note = " ".join([self.note_without_insets, *sentences]).strip()
        return replace(result, note_without_insets=note)

    @property
    def shapes(self) -> Shapes:
        """The shapes of the whole study, including areas outside the frame."""
        return self.ground.shapes

    @property
    def frame(self) -> Mask:
        """The areas that are drawn. Panels and `table` have a row for each."""
        return self.ground.frame

    def has(self, special: int) -> bool:
        """Return whether the legend needs a special class: NO_DATA or NOT_SELECTED."""
        return (self.holes and special == NO_DATA) or any(
            (panel.classes == special).any() for panel in self.panels
        )

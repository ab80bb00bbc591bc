"""Smith and Cody's (2013) sub-county rows, beside Florida's incorporated places in 2010."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from core import engine
from core.evaluation import housing_errors
from core.evaluation.measures import MEASURES
from core.evaluation.size_and_growth_classes import PRESETS, Span
from core.replication.comparison import ComparedValue, PaperTable
from core.settings import Settings

FLORIDA = "study=places-2010&state=FL&classes=smith-cody-places"
QUERY = f"{FLORIDA}&methods=housing-unit&control=county"
OTHER_AREAS = (
    "Their 468 areas are Florida's cities and the unincorporated balance of each of its 67"
    " counties. Ours are the cities alone, so the largest classes differ most, and they start from"
    " the Bureau's base on its 2009 boundaries."
)
OTHER_ESTIMATES = (
    "They score the University of Florida's own estimates, mostly from electric customers. Ours"
    " are from permits, controlled to the Bureau's counties, so the two may differ."
)

# Table 3, in the order of the classes. Each row: areas, MAPE, MALPE, then the percent that are too
# high, within 5% and beyond 10%.
BY_SIZE = (
    (23, 37.4, 1.5, 47.8, 8.7, 69.6),
    (23, 13.0, 3.2, 47.8, 26.1, 56.5),
    (46, 11.3, 1.8, 47.8, 37.0, 39.1),
    (62, 13.5, 2.9, 61.3, 24.2, 53.2),
    (49, 9.8, 4.1, 59.2, 38.8, 30.6),
    (60, 7.6, 2.3, 43.3, 45.0, 25.0),
    (49, 5.5, 2.2, 69.4, 55.1, 14.3),
    (34, 4.6, 1.4, 55.9, 70.6, 2.9),
    (50, 4.2, 0.6, 56.0, 70.0, 6.0),
    (31, 2.6, 0.5, 54.8, 83.9, 0.0),
    (24, 3.6, 1.2, 54.2, 75.0, 4.2),
    (17, 3.3, -0.3, 58.8, 82.4, 0.0),
)
BY_GROWTH = (
    (40, 29.0, 28.8, 97.5, 2.5, 92.5),
    (97, 8.5, 8.0, 90.7, 41.2, 27.8),
    (53, 5.9, 1.1, 56.6, 64.2, 11.3),
    (48, 5.3, 1.2, 52.1, 64.6, 8.3),
    (49, 4.1, -0.5, 44.9, 65.3, 6.1),
    (57, 4.2, -2.2, 33.3, 73.7, 10.5),
    (81, 7.3, -4.2, 35.8, 45.7, 23.5),
    (27, 8.3, -5.2, 18.5, 40.7, 29.6),
    (16, 30.9, -30.0, 6.2, 12.5, 75.0),
)
ALL = (468, 9.2, 2.0, 55.1, 49.1, 26.1)
BUREAU = (11.2, 2.8)
"""Table 9: MAPE and MALPE."""
COLUMNS = {"n": "Areas"} | {key: MEASURES[key].short for key in housing_errors.MEASURES}
FORMATS = {"n": ",.0f", "malpe": "+.1f"}


def _row(name: str, published: dict[str, float], query: str, run: bool) -> Iterator[ComparedValue]:
    ours = engine.compute(Settings.from_query(query)).scores().iloc[0] if run else {}
    for key, value in published.items():
        format = FORMATS.get(key, ".1f")
        yield ComparedValue(name, COLUMNS[key], value, ours.get(key, math.nan), format, query)


def table_3(
    by: str, classes: Sequence[Span], rows: Sequence[Sequence[float]], run: bool = True
) -> Iterator[ComparedValue]:
    """Yield the cells of Table 3: errors for places, in classes of "size" or "growth"."""
    unit = "%" if by == "growth" else ""
    for span, row in zip(classes, rows, strict=True):
        published = dict(zip(COLUMNS, row, strict=True))
        yield from _row(span.label(unit), published, f"{QUERY}&{by}={span.key}", run)
    yield from _row("All", dict(zip(COLUMNS, ALL, strict=True)), QUERY, run)


def table_9(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 9: the errors of the Census Bureau's estimates for places."""
    published = dict(zip(("mape", "malpe"), BUREAU, strict=True))
    yield from _row("The Census Bureau", published, f"{FLORIDA}&methods=bureau", run)


_CLASSES = PRESETS["smith-cody-places"]
TABLES = (
    PaperTable(
        "smith-cody-3-size",
        "Table 3: sub-county areas, by size",
        "Population in 2000",
        f"{OTHER_AREAS} {OTHER_ESTIMATES}",
        partial(table_3, "size", _CLASSES.size, BY_SIZE),
    ),
    PaperTable(
        "smith-cody-3-growth",
        "Table 3: sub-county areas, by growth",
        "Growth, 2000 to 2010",
        f"{OTHER_AREAS} {OTHER_ESTIMATES}",
        partial(table_3, "growth", _CLASSES.growth, BY_GROWTH),
    ),
    PaperTable(
        "smith-cody-9-places",
        "Table 9: the Census Bureau's sub-county estimates",
        "Estimate",
        f"{OTHER_AREAS} Ours extend the Bureau's July 2009 estimates to April 2010.",
        table_9,
    ),
)

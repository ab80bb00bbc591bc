"""Propose the role of each column of a one-table study: area, date, population or other figure."""

import math
import operator
import re

from core.errors import UserError
from core.studies.variables import VARIABLES
from core.uploads.areas.matching import key_of
from core.uploads.files.sheets import Cell, text_of
from core.uploads.indicators.indicator_proposal import VALUE_HEADERS
from core.uploads.indicators.variable_names import variable_of
from core.uploads.mapping.figures import is_whole
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.reading_options import ROLES
from core.uploads.study import area_columns
from core.uploads.table import headings, numbers, row_dates, titles
from core.uploads.table.headings import Heading
from core.uploads.table.layout import (
    AREA_HEADERS,
    BREAKDOWN,
    DATE_HEADERS,
    STATE_HEADERS,
    Layout,
    holds_codes,
)

POPULATION, ESTIMATE = "population", "estimate"
INDICATORS = {
    name: variable.label[0].upper() + variable.label[1:]
    for name, variable in VARIABLES.items()
    if variable.level == "area" and name != POPULATION
}
FIGURE_ROLES = (POPULATION, ESTIMATE, *INDICATORS)
STUDY_ROLES = (
    {role: ROLES[role] for role in ("area", "name", "state")}
    | {"region": "Region", "county": "County that contains the area"}
    | {POPULATION: "Population", ESTIMATE: "Your own estimate, to be scored"}
    | {role: ROLES[role] for role in ("date", "month", "part", "ignore")}
    | INDICATORS
)
NOT_POPULATION = {
    kind: words
    for kind, words in (headings.NEVER_POPULATION | headings.SELDOM_POPULATION).items()
    if kind != "a census count"
}
PEOPLE = re.compile(r"(?i)pop(?!ular)|census|\bcount\b|resident|persons|people|inhabitants")
ROW_IDS = (*area_columns.ROW_NUMBERS, "vector", "coordinate", "sumlev", "primarypoint")
ROWS_SAMPLED = 2000

Rows = list[list[Cell]]


def why_not_population(text: str) -> str:
    """Return what a heading or a cell says its figures are, if that is not everyone."""
    return "" if is_whole(text) else Heading(text, text).kind_among(NOT_POPULATION)


def propose_columns(layout: Layout, mapping: FileMapping) -> None:
    """Give a role to each column that the user and a saved mapping left open."""
    rows = _sample_rows(layout)
    numeric = [c for c in mapping.positions("") if _holds_figures(layout, c, rows)]
    _propose_dates_and_units(layout, mapping)
    if mapping.position("date") is None:
        _propose_figures(layout, mapping, [c for c in numeric if mapping.columns[c].date])
    if not any(mapping.columns[c].date for c in mapping.positions(POPULATION)):
        _propose_date_column(layout, mapping, rows)
        _propose_figures(layout, mapping, [c for c in numeric if not mapping.columns[c].role])
    if not rows or not mapping.positions(POPULATION) or not _has_dates(mapping):
        raise UserError(
            f"{layout.sheet.label} has no populations by year. A study needs a column for each"
            " year, or a column of years beside one of populations. The options roles and dates"
            " name them, as in roles=Count=population and dates=Count=2010."
        )
    _propose_area_columns(
        layout, mapping, [c for c in mapping.positions("") if c not in numeric], rows
    )


def _sample_rows(layout: Layout) -> Rows:
    """Return the first rows that have figures, and some of the later ones."""
    body = layout.body[: area_columns.footnotes_start(layout)]
    sample = body[:ROWS_SAMPLED] + body[ROWS_SAMPLED :: len(body) // 500 + 1]
    return [
        cells
        for _, cells in sample
        if any(numbers.roughly(cell) >= 0 for cell in reversed(cells[1:]))
    ]


def _propose_dates_and_units(layout: Layout, mapping: FileMapping) -> None:
    for column, heading in zip(mapping.columns, layout.headings, strict=True):
        if not column.date and heading.when and not heading.is_period:
            column.date, column.date_from = headings.as_option(heading.when), "heading"
        column.unit = max(column.unit, layout.title.unit, titles.unit_of(heading.text))


def _has_dates(mapping: FileMapping) -> bool:
    dated = [c for c in mapping.positions(POPULATION) if mapping.columns[c].date]
    return bool(dated or mapping.positions("date"))


def _holds_figures(layout: Layout, column: int, rows: Rows) -> bool:
    """Return whether a column has numbers that are not codes."""
    key, cells = (
        layout.keys[column],
        {row[column] for row in rows[:: len(rows) // 200 + 1] + rows[:20]},
    )
    values = [numbers.roughly(cell) for cell in cells if not numbers.is_missing(cell)]
    if 2 * sum(map(math.isnan, values)) >= len(values):
        return False
    if key == "area":  # after a column of names, it is in square miles
        return column > 0 and not numbers.is_number(rows[0][0])
    words = key_of(layout.headings[column].rest)
    if "fips" in words:
        return False
    if (PEOPLE.search(words) and "code" not in words) or words in ("", *VALUE_HEADERS):
        return bool(column or key)
    is_naming = key in (*AREA_HEADERS, *STATE_HEADERS, *ROW_IDS)
    return column > 0 and not (is_naming or area_columns.CODE_HEADING.search(words))


def _propose_date_column(layout: Layout, mapping: FileMapping, rows: Rows) -> None:
    def holds_dates(column: int) -> bool:
        texts = [text_of(cells[column]) for cells in rows[:50]]
        dates = [headings.read([text]) for text in texts]
        return 2 * sum(bool(d.year) and len(d.series) < 8 for d in dates) > len(texts)

    def likelihood(column: int) -> tuple[bool, bool, int]:
        key = layout.keys[column]
        is_dated = re.search("year|date|time|period", key)
        return key in DATE_HEADERS, bool(is_dated), len({cells[column] for cells in rows})

    if mapping.position("date") is None:
        dated = filter(holds_dates, mapping.positions(""))
        mapping.suggest(max(dated, key=likelihood, default=None), "date")
    mapping.suggest(row_dates.RowDates(layout, row_dates.date_in_cell).months, "month")


def _propose_figures(layout: Layout, mapping: FileMapping, columns: list[int]) -> None:
    """Take the columns that say they are people for the population, or else those that might be."""
    possible = _rule_out_other_figures(layout, mapping, columns)
    is_long = mapping.position("date") is not None
    if is_long and mapping.positions(POPULATION):
        return
    people = [c for c in possible if PEOPLE.search(layout.headings[c].rest)]
    plain = [
        c for c in possible if not layout.headings[c].series or layout.keys[c].endswith("value")
    ]
    for c in (people or plain if is_long else people + plain) or possible:
        mapping.suggest(c, POPULATION)


def _rule_out_other_figures(layout: Layout, mapping: FileMapping, columns: list[int]) -> list[int]:
    """Give roles to other variables, rates and parts; return the columns that may be population."""
    possible = []
    for c in columns:
        rest = layout.headings[c].rest
        if variable_of(rest) in INDICATORS and any(map(str.isalpha, rest)):
            mapping.suggest(c, variable_of(rest) or "")
        elif reason := why_not_population(rest):
            mapping.suggest(c, "ignore", reason)
        elif mapping.columns[c].date or not BREAKDOWN.search(layout.keys[c]):
            possible.append(c)
    return possible


def _propose_area_columns(
    layout: Layout, mapping: FileMapping, columns: list[int], rows: Rows
) -> None:
    """Find the columns of codes, names and larger areas among those that hold no figures."""
    if mapping.position("state") is None:
        mapping.suggest(layout.column(*STATE_HEADERS), "state")
    state = mapping.position("state")
    columns = [c for c in columns if c != state and layout.keys[c] not in ROW_IDS]
    samples = {c: [text_of(cells[c]) for cells in rows] for c in columns}
    if mapping.position("area") is None:
        _propose_code_column(layout, mapping, samples, rows)
    area = mapping.positions("area")[-1]
    if mapping.position("name") is None and _needs_names(layout, area, rows):
        # A name goes with its code, where a sex or a measure changes from row to row.
        count = _count_values(rows, state, area)
        steady = {
            c: samples[c]
            for c in samples
            if c != area and _count_values(rows, state, area, c) <= 1.5 * count
        }
        mapping.suggest(area_columns.name_column(layout, steady, count), "name")
    _propose_larger_areas(layout, mapping, [c for c in columns if not mapping.columns[c].role])


def _needs_names(layout: Layout, column: int, rows: Rows) -> bool:
    with_digits = sum(any(map(str.isdigit, text_of(cells[column]))) for cells in rows)
    return 2 * with_digits > len(rows) or bool(
        area_columns.CODE_HEADING.search(layout.keys[column])
    )


def _count_values(rows: Rows, *columns: int | None) -> int:
    """Return how many different values these columns have together, where the last has one."""
    present = [c for c in columns if c is not None]
    values = operator.itemgetter(*present)
    return len({values(row) for row in rows if row[present[-1]] != ""})


def _propose_code_column(
    layout: Layout, mapping: FileMapping, samples: area_columns.Samples, rows: Rows
) -> None:
    state, everything = mapping.position("state"), [cells for _, cells in layout.body]
    sizes = {
        c: _count_values(everything, state, c)
        for c in samples
        if not BREAKDOWN.search(layout.keys[c])
    }
    if (dates := mapping.position("date")) is not None and _count_values(rows, dates) > 1:
        # What differs in every row of a long table numbers the rows.
        sizes = {c: size for c, size in sizes.items() if size < 0.9 * len(everything)}
    if layout.column("place", "city", "town", "municipality") in sizes:
        sizes = {c: size for c, size in sizes.items() if layout.keys[c] != "county"}
    samples = {c: samples[c] for c in sizes}
    most = max(sizes.values(), default=0)
    area = area_columns.code_column(layout, samples, sizes, most)
    if state is not None and (area is None or most <= _count_values(everything, state)):
        mapping.columns[state].role = "area"  # the areas are the states
    elif area is None:
        raise UserError(
            f"{layout.sheet.label} has no column of codes or names. Name it with the option area."
        )
    else:
        mapping.suggest(area, "area")


def _propose_larger_areas(layout: Layout, mapping: FileMapping, columns: list[int]) -> None:
    for c in columns:
        key = layout.keys[c]
        if re.fullmatch(r"(county(name|fips|code)?|parent|fipsstco)\d*", key):
            role = "county"
        elif key in ("region", "regionname", "province") and not holds_codes(layout, c):
            role = "state" if key == "province" else "region"
        else:
            continue
        if mapping.position(role) is None:
            mapping.suggest(c, role)

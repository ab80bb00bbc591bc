"""A study's table that is exactly in the documented form, read a column at a time.

Large studies are written by programs, and need none of the matching that is done row by row
for other tables. Anything in doubt gives None and is read that way, which alone words refusals.
"""

import io
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from core.arrays import Array, Index
from core.studies.study import Areas
from core.studies.variables import VARIABLES
from core.uploads import limits
from core.uploads.areas.matching import key_of
from core.uploads.files.sheets import Sheet, text_of
from core.uploads.indicators import indicators_reader
from core.uploads.indicators.indicators_reader import Key
from core.uploads.reading_options import DECIMAL_MARKS, Account, Options
from core.uploads.table import numbers

FEWEST_ROWS = 2000
"""Shorter tables are read quickly enough with every check."""
PLAIN_NUMBER = r"^(-?\d{1,11}(\.\d+)?([eE]-\d+)?)?$"
ROW = "row number"
NAMING = ("name", "datasource")


@dataclass(frozen=True)
class Figures:
    """An array over the areas for each variable and time, and each variable's `Series.spans`."""

    values: dict[Key, Array]
    spans: dict[str, Array]


def from_csv(data: bytes) -> pa.Table | None:
    """Return a long CSV file as columns of text, with the rows' numbers last."""
    lines = data.count(b"\n")
    heading = data[: data.find(b"\n")].decode("utf-8-sig", "replace").rstrip("\r")
    names = [name.strip('"') for name in heading.split(",")]
    if not FEWEST_ROWS <= lines <= limits.ROWS or not 1 < len(names) <= limits.COLUMNS:
        return None
    if lines * len(names) > limits.CELLS or len(data) > limits.FILE_BYTES:
        return None
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(data),
            pyarrow.csv.ReadOptions(use_threads=False, skip_rows=1, column_names=names),
            pyarrow.csv.ParseOptions(ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowException:
        return None
    return table.append_column(ROW, [np.arange(2, len(table) + 2)])


def from_sheet(sheet: Sheet) -> pa.Table | None:
    """Return a long sheet as columns of text, with the rows' numbers last."""
    filled = {number: row for number, row in enumerate(sheet.rows, 1) if row}
    if len(filled) < FEWEST_ROWS:
        return None
    (_, *numbered), (headers, *rows) = filled, filled.values()
    if any(len(row) > len(headers) for row in rows):
        return None
    columns = [
        [text_of(row[c]) if c < len(row) else "" for row in rows] for c in range(len(headers))
    ]
    return pa.table([*columns, numbered], [*map(text_of, headers), ROW])


def read(
    table: pa.Table, title: str, areas: Areas, options: Options, account: Account
) -> Figures | None:
    """Return the table's figures. `title` is its name, which may be its variable."""
    if len(set(table.column_names)) < table.num_columns:
        return None
    parts = _by_variable(table) if "variable" in table.column_names[1:] else {title: table}
    whole = Figures({}, {})
    blank: list[tuple[int, str]] = []
    for name, part in parts.items():
        found = _figures(part, name, areas, options, blank)
        if not found or found.values.keys() & whole.values or found.spans.keys() & whole.spans:
            return None
        whole.values.update(found.values)
        whole.spans.update(found.spans)
        if len(whole.values) * len(areas) > limits.STORED_VALUES:
            return None
    if not whole.values:
        return None
    for number, label in sorted(blank):
        account.leave_out("where a cell has no figure", number, label)
    account.matched = f"{len(table[0].unique()):,} of the study's {len(areas):,}"
    account.variables = list(dict.fromkeys(variable for variable, _ in whole.values))
    return whole


def _by_variable(table: pa.Table) -> dict[str, pa.Table]:
    names = table["variable"].unique().to_pylist()
    if len(names) > len(VARIABLES):
        return {}
    others = table.drop_columns("variable")
    return {name: others.filter(pc.equal(table["variable"], name)) for name in names}


def _figures(
    table: pa.Table, title: str, areas: Areas, options: Options, blank: list[tuple[int, str]]
) -> Figures | None:
    """Return a table's figures, and add each row that has a blank cell to `blank`."""
    code, *headers = table.column_names[:-1]
    positions = pc.index_in(table[code], pa.array(areas.codes.tolist()))
    by_year = next((header for header in headers if key_of(header) == "year"), None)
    keys = _column_keys([h for h in headers if h != by_year], title, options.year, bool(by_year))
    if positions.null_count or not keys:
        return None
    all_rows: dict[float | None, Index] = {None: np.arange(len(table))}
    rows = _rows_by_year(table[by_year]) if by_year else all_rows
    columns = _numbers([table[header] for header in keys], DECIMAL_MARKS[options.decimal])
    if not rows or not columns or len(rows) * len(keys) * len(areas) > limits.STORED_VALUES:
        return None
    lacking = table.filter(np.isnan(columns).any(axis=0))
    blank += zip(lacking[ROW].to_pylist(), lacking[code].to_pylist(), strict=True)
    by_key = dict(zip(keys.values(), columns, strict=True))
    return _by_area(by_key, rows, positions.to_numpy(), len(areas))


def _column_keys(headers: list[str], title: str, year: str, has_years: bool) -> dict[str, Key]:
    """Return each column's variable and year; nothing if one is unknown, or two are the same."""
    headers = [header for header in headers if key_of(header) not in NAMING]
    keys = {h: key for h in headers if (key := _key_of(h, title, year, has_years))}
    return keys if len(set(keys.values())) == len(headers) else {}


def _by_area(
    columns: dict[Key, Array], rows: dict[float | None, Index], area: Index, count: int
) -> Figures | None:
    """Return the columns in the areas' order. `rows` has each year's rows; `area`, each row's."""
    if any(np.bincount(area[these]).max() > 1 for these in rows.values()):
        return None
    found = Figures({}, {})
    for (variable, heading_year), column in columns.items():
        if not VARIABLES[variable].signed and (column < 0).any():
            return None
        for year, these in rows.items():
            time = year or heading_year
            if VARIABLES[variable].timing != "stock" and time % 1:
                return None
            _add_year(found, (variable, time), column[these], area[these], count)
    return found


def _add_year(found: Figures, key: Key, values: Array, areas: Index, count: int) -> None:
    variable, time = key
    if np.isfinite(values).any():
        found.values[key] = np.full(count, np.nan)
        found.values[key][areas] = values
    if variable.startswith("permits_"):
        first, last = found.spans.setdefault(variable, np.full((2, count), [[np.inf], [-np.inf]]))
        np.minimum.at(first, areas, time)
        np.maximum.at(last, areas, time)


def _year(text: str) -> float | None:
    return numbers.year_of(text) if text.replace(".", "", 1).isdigit() else None


def _key_of(header: str, title: str, default_year: str, rows_have_years: bool) -> Key | None:
    """Return a column's variable and year; the year is 0 if each row gives its own."""
    dated = indicators_reader.NAME_AND_YEAR.fullmatch(header)
    if year := _year(header):
        variable = indicators_reader.variable_of(title)
    elif dated and (year := _year(dated[2])):
        variable = indicators_reader.variable_of(dated[1])
    else:
        variable = indicators_reader.variable_of(title if key_of(header) == "value" else header)
    if not variable or VARIABLES[variable].level != "area":
        return None
    if rows_have_years:
        return None if year else (variable, 0)
    year = year or _year(default_year)
    return (variable, year) if year else None


def _rows_by_year(texts: pa.ChunkedArray) -> dict[float | None, Index] | None:
    coded = texts.combine_chunks().dictionary_encode()
    if len(coded.dictionary) > 2 * limits.YEARS:
        return None
    years, which = [_year(text) for text in coded.dictionary.to_pylist()], coded.indices.to_numpy()
    if None in years or len(set(years)) < len(years):
        return None
    return {year: np.flatnonzero(which == n) for n, year in enumerate(years)}


def _numbers(columns: list[pa.ChunkedArray], mark: str) -> list[Array] | None:
    def matching(pattern: str) -> int:
        return sum(pc.sum(pc.match_substring_regex(c, pattern)).as_py() for c in columns)

    if matching(PLAIN_NUMBER) < sum(map(len, columns)):
        return None
    # A point is decimal if that is said, or some number proves it: 1.234 alone could be 1234.
    pointed = 0 if mark == "." else matching(r"\.")
    if pointed and (mark or pointed == matching(f"^{numbers.EITHER_WAY.pattern}$")):
        return None
    return [pc.if_else(pc.equal(c, ""), None, c).cast(pa.float64()).to_numpy() for c in columns]

"""An office's ledger and county totals, read from CSV files or workbooks as people save them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from core.errors import UserError
from core.publishing.ledger import Correction, parse_ledger, refuse_rows, whole_people
from core.publishing.recipe import Totals
from core.uploads.areas.matching import key_of
from core.uploads.files import archives
from core.uploads.files.sheets import Cell, Sheet, read_sheets, text_of

AREA_HEADINGS = (
    "area", "code", "areacode", "geoid", "fips", "fipscode", "countyfips", "place", "city", "name",
    "areaname", "countyname", "county",
)  # fmt: skip
LEDGER_HEADINGS = {
    "area": AREA_HEADINGS,
    "kind": ("kind", "type"),
    "people": ("people", "persons", "population"),
    "date": ("date", "effectivedate", "effective"),
    "reason": ("reasons?", "notes?", "comments?"),
}
"""For each column, the patterns of its heading in order of preference."""
TOTALS_HEADINGS = {
    "area": AREA_HEADINGS,
    "total": ("(county)?total", "estimate", "population", "people", "value", r".*(19|20)\d\d\D*"),
    "year": ("year", "date"),
}


def from_disk(path: Path) -> tuple[str, bytes]:
    """Return the name and content of one file."""
    if path.is_dir():
        raise UserError(f"{path} is a folder. Name one file.")
    [(name, data)] = archives.from_disk(path).items()
    return name, data


def read_ledger(name: str, data: bytes) -> tuple[Correction, ...]:
    """Return a file's corrections, each numbered by its row in the file."""
    _, first_row, rows = _columns_under(name, data, LEDGER_HEADINGS, optional=("reason",))
    return parse_ledger(rows, first_row)


def read_county_totals(name: str, data: bytes) -> Totals:
    """Return a file's totals. They are for the year that a heading or a column gives, if any."""
    headings, first_row, rows = _columns_under(name, data, TOTALS_HEADINGS, optional=("year",))
    dated = " ".join([headings["total"], *(text_of(year) for *_, year in rows)])
    years = sorted({*map(int, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", dated))})
    if len(years) > 1:
        raise UserError(f"{name} has totals for {years[0]} and {years[-1]}. Keep only one year.")
    totals, problems = [], {}
    for number, (area, people, _) in enumerate(rows, first_row):
        if people == "":  # a blank leaves the county to the method
            continue
        try:
            totals.append((text_of(area), whole_people(people)))
        except ValueError as error:
            problems[number] = str(error)
    refuse_rows(problems, "county totals")
    if not totals:
        raise UserError(f"{name} has no county totals under its headings.")
    return Totals(tuple(totals), years[0] if years else None)


def _columns_under(
    name: str, data: bytes, headings: Mapping[str, Sequence[str]], optional: Sequence[str] = ()
) -> tuple[dict[str, str], int, list[list[Cell]]]:
    """Return the one table that has these columns: its headings, first row's number and cells."""
    sheet, header_row, columns = _only_table(name, data, headings, optional)
    header = sheet.rows[header_row - 1]
    for key, found in columns.items():
        if len(found) > 1:
            listed = " and ".join(f"“{text_of(header[column])}”" for column in found)
            raise UserError(f"In {name}, {listed} could each be the column “{key}”. Keep one.")
    rows = []
    for number, row in enumerate(sheet.rows[header_row:], header_row + 1):
        if sheet.separator and len(row) > len(header):  # as when 1,200 is not in quotes
            raise UserError(
                f"{name}, row {number} has more cells than there are headings. Put quotation marks"
                " around a number, name or reason that contains a comma."
            )
        cells = dict(enumerate(row if row != header else []))
        rows.append([cells.get(found[0], "") if found else "" for found in columns.values()])
    as_written = {key: text_of(header[found[0]]) for key, found in columns.items() if found}
    return as_written, header_row + 1, rows


def _only_table(
    name: str, data: bytes, headings: Mapping[str, Sequence[str]], optional: Sequence[str]
) -> tuple[Sheet, int, dict[str, list[int]]]:
    """Return the one sheet with these headings, their row's number, and each one's columns."""
    tables = []
    for sheet in read_sheets(name, data):
        for number, row in enumerate(sheet.rows, 1):
            columns = {key: _matching_columns(row, forms) for key, forms in headings.items()}
            if all(found or key in optional for key, found in columns.items()):
                tables.append((sheet, number, columns))
                break
    if not tables:
        needed = ", ".join(key for key in headings if key not in optional)
        raise UserError(f"{name} needs a row of headings that has {needed}.")
    if len(tables) > 1:
        sheets = " and ".join(f"“{sheet.name}”" for sheet, _, _ in tables)
        raise UserError(f"{name} has such a table on the sheets {sheets}. Keep one.")
    return tables[0]


def _matching_columns(row: Sequence[Cell], patterns: Sequence[str]) -> list[int]:
    """Return the columns whose headings match the first pattern that any heading matches."""
    keys = [key_of(text_of(cell)) for cell in row]
    for pattern in patterns:
        if found := [column for column, key in enumerate(keys) if re.fullmatch(pattern, key)]:
            return found
    return []

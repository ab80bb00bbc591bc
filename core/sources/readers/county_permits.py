"""The reader for the Building Permits Survey's yearly county files."""

import csv
from pathlib import Path

import pandas as pd

from core.sources.readers.file_reading import (
    ContentError,
    as_numbers,
    decode,
    index_by_county,
    read_bytes,
)

UNIT_FIELDS = {7: "1 unit", 10: "2 units", 13: "3-4 units", 16: "5+ units"}
REPORTED_AFTER = 12
"""The offset from each field of units to the field of those that offices actually reported."""


def read_permits(path: Path, year: int) -> pd.DataFrame:
    """Return the units permitted in `single`-unit and `multi`-unit buildings, by county.

    `imputed` is how many of them the survey estimated, for months that went unreported.
    """
    lines = csv.reader(decode(read_bytes(path)).splitlines())
    rows = [row for row in lines if row and row[0].strip().isdigit()]
    if not rows:
        raise ContentError("it has no rows of permits")
    if other_years := {row[0].strip() for row in rows} - {str(year), _early_date(year)}:
        raise ContentError(f"it has rows for {min(other_years)}, not {year}")
    if any(len(row) != len(rows[0]) or len(row) <= max(UNIT_FIELDS) for row in rows):
        raise ContentError("a row is incomplete; it may be cut off")
    table = pd.DataFrame(rows)
    table = index_by_county(table, table[1], table[2])
    # 2014 and 2015 repeat five rows.
    table = table[~table[list(UNIT_FIELDS)].reset_index().duplicated().to_numpy()]
    units = as_numbers(table[list(UNIT_FIELDS)].rename(columns=UNIT_FIELDS))
    permits = pd.DataFrame({"single": units.iloc[:, 0], "multi": units.iloc[:, 1:].sum(axis=1)})
    if len(rows[0]) > max(UNIT_FIELDS) + REPORTED_AFTER:
        reported = as_numbers(table[[field + REPORTED_AFTER for field in UNIT_FIELDS]])
        permits["imputed"] = units.sum(axis=1) - reported.sum(axis=1)
    return permits


def _early_date(year: int) -> str:
    """Return the year as files before 1999 write it: two digits, and 99 for "all months"."""
    return f"{year % 100}99" if year < 1999 else str(year)

"""Readers for the Population Estimates Program's county files."""

import io
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook

from core.sources.readers.file_reading import (
    ContentError,
    as_numbers,
    index_by_county,
    read_bytes,
    read_csv,
)

COUNTY_LEVEL = 50
YEARLY = ("POPESTIMATE", "BIRTHS", "DEATHS", "INTERNATIONALMIG", "DOMESTICMIG", "GQESTIMATES")


def read_columns(
    path: Path, columns: list[str], names: bool = False, vintage: int | None = None
) -> pd.DataFrame:
    """Return only the given columns, by county: some others are fitted to a later census."""
    table = read_csv(path, ["SUMLEV", "STATE", "COUNTY", *columns, *(["CTYNAME"] if names else [])])
    if vintage and f"POPESTIMATE{vintage + 1}" in table:
        raise ContentError(f"it has estimates for {vintage + 1}, so it is not Vintage {vintage}")
    table = table[pd.to_numeric(table["SUMLEV"], errors="coerce") == COUNTY_LEVEL]
    table = index_by_county(table, table["STATE"], table["COUNTY"])
    values = as_numbers(table[columns])
    return values.assign(name=table["CTYNAME"].str.strip()) if names else values


def read_components(path: Path, first: int, last: int) -> pd.DataFrame:
    """Return a vintage's base, July estimates and components of change, by county."""
    yearly = [f"{stem}{year}" for stem in YEARLY for year in range(first, last + 1)]
    bases = [f"ESTIMATESBASE{first}", f"GQESTIMATESBASE{first}"]
    return read_columns(path, [*bases, *yearly], names=True, vintage=last)


def read_housing_2010(path: Path) -> pd.DataFrame:
    """Return housing units for 2000 to 2010, by county.

    Columns are dates: a whole year is April 1, and July 1 is a quarter more.
    """
    dates = {"HUESTBASE2000": 2000.0, "HUEST_042010": 2010.0}
    return _read_dated_columns(
        path, dates | {f"HUEST_07{year}": year + 0.25 for year in range(2000, 2010)}
    )


def read_housing_2020(path: Path) -> pd.DataFrame:
    """Return housing units for 2010 to 2020, by county, dated as in `read_housing_2010`."""
    dates = {"HUESTIMATESBASE2010": 2010.0, "HUESTIMATE042020": 2020.0}
    return _read_dated_columns(
        path, dates | {f"HUESTIMATE{year}": year + 0.25 for year in range(2010, 2020)}
    )


def _read_dated_columns(path: Path, dates: dict[str, float]) -> pd.DataFrame:
    return read_columns(path, list(dates)).rename(columns=dates).sort_index(axis=1)


def read_housing_workbook(path: Path, vintage: int) -> pd.DataFrame:
    """Return housing units since 2020 by "County, State", since these workbooks have no codes.

    Columns are dated as in `read_housing_2010`.
    """
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
    sheet = f"CO-EST{vintage}-HU"
    if sheet not in workbook.sheet_names:
        raise ContentError(f"it has no sheet {sheet}")
    dates = [2020.0, *(year + 0.25 for year in range(2020, vintage + 1))]
    rows = {
        str(row[0]).strip().lstrip("."): row[1 : 1 + len(dates)]
        for row in workbook.get_sheet_by_name(sheet).to_python()
        if ", " in str(row[0]) and isinstance(row[1], int | float)
    }
    if any(len(row) < len(dates) for row in rows.values()):
        raise ContentError(f"it has no column for July {vintage}")
    return as_numbers(pd.DataFrame.from_dict(rows, orient="index", columns=dates))

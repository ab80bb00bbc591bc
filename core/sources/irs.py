"""Readers for the IRS county-to-county migration files.

Both give one table: `inflow` (whether `own` is the destination), `own` and `other` (state and
county as one number), `returns` and `exemptions`. A withheld figure is NaN.
"""

import io
import re
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook

from core.geography import STATES
from core.sources.files import ContentError, decode, read_bytes, zip_members

ALL_MIGRANTS = 96000
DOMESTIC_MIGRANTS = 97000
FIELDS = [0, 1, 2, 3, 6, 7]

# The direction follows the state until 2006-07, and precedes it afterwards.
STATE_FIRST = re.compile(r"co\d{3,4}(?P<state>[a-z]{2})(?P<direction>[io])r?\.xlsx?")
DIRECTION_FIRST = re.compile(r"co\d{4}(?P<direction>[io])(?P<state>[a-z]{2})r?\.xlsx?")
FIRST_YEAR_DIRECTION_FIRST = 2007

# In 2011-12 four Kansas counties' stayers are coded as migrants from a fifth.
MISCODED = {2011: (20201, 20029, 20089, 20157, 20183)}
CASS_COUNTY_ILLINOIS = 17017


def read_workbooks(path: Path, year: int) -> pd.DataFrame:
    """A zip with a workbook for each state and direction, for the pair that starts in `year`."""
    pattern = DIRECTION_FIRST if year >= FIRST_YEAR_DIRECTION_FIRST else STATE_FIRST
    states = {state.abbreviation.lower() for state in STATES.values()}
    rows: dict[str, list[list[object]]] = {"i": [], "o": []}
    for name, content in zip_members(read_bytes(path)).items():
        match = pattern.fullmatch(name)
        if match and match["state"] in states:
            sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
            rows[match["direction"]] += [row[:8] for row in sheet.to_python()]  # type: ignore[misc]
    if not all(rows.values()):
        raise ContentError("it lacks the states' inflow or outflow workbooks")
    tables = [_tidy(pd.DataFrame(rows[way])[FIELDS], way == "i", year) for way in rows]
    return pd.concat(tables, ignore_index=True)


def read_national(path: Path, year: int, inflow: bool) -> pd.DataFrame:
    """One national CSV file, from 2011-12 on."""
    text = decode(read_bytes(path))
    first_column = "y2_statefips" if inflow else "y1_statefips"
    if not text.lstrip('" \r\n').lower().startswith(first_column):
        raise ContentError(f"its first column is not {first_column}")
    table = pd.read_csv(io.StringIO(text), header=None, skiprows=1, low_memory=False)
    table = table.dropna(how="all")
    if table.shape[1] < 9 or pd.isna(table.iloc[-1, 8]):
        raise ContentError("its last row is incomplete; it may be cut off")
    return _tidy(table[FIELDS], inflow, year)


def _tidy(cells: pd.DataFrame, inflow: bool, year: int) -> pd.DataFrame:
    # Headings, the row of column numbers and footnotes are the rows without four codes.
    values = cells.apply(pd.to_numeric, errors="coerce")
    values = values[(values[[0, 1, 2, 3]] >= 0).all(axis=1)]
    values = values[values[0].isin([int(code) for code in STATES]) & (values[1] > 0)]
    table = pd.DataFrame(
        {
            "inflow": inflow,
            "own": (values[0] * 1000 + values[1]).astype("int32"),
            "other": (values[2] * 1000 + values[3]).astype("int32"),
            "returns": values[6].where(values[6] >= 0).astype(float),
            "exemptions": values[7].where(values[7] >= 0).astype(float),
        }
    ).drop_duplicates()
    if year == 2003 and inflow:
        table = _without_illinois_total(table)
    miscoded = MISCODED.get(year, ())
    table = table[~table["own"].isin(miscoded) & ~table["other"].isin(miscoded)]
    return table.drop_duplicates(["own", "other"])


def _without_illinois_total(table: pd.DataFrame) -> pd.DataFrame:
    """In 2003-04 the state's totals carry Cass County's code; they exceed its stayers."""
    cass = table["own"] == CASS_COUNTY_ILLINOIS
    stayers = table.loc[cass & (table["other"] == CASS_COUNTY_ILLINOIS), "exemptions"].min()
    return table[~(cass & (table["other"] >= ALL_MIGRANTS) & (table["exemptions"] > stayers))]

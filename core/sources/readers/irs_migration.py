"""Readers for the IRS county-to-county migration files.

Both give one table: `inflow` (whether `own` is the destination), `own` and `other` (state and
county as one number), `returns` and `exemptions`. A withheld figure is NaN.
"""

import io
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from core.geography import STATES
from core.sources.readers.file_reading import ContentError, decode, read_bytes, zip_members

ALL_MIGRANTS = 96000
DOMESTIC_MIGRANTS = 97000
FIELDS = [0, 1, 2, 3, 6, 7]

# The direction follows the state until 2006-07, and precedes it afterwards.
STATE_FIRST = re.compile(r"co(?P<pair>\d{3,4})(?P<state>[a-z]{2})(?P<direction>[io])r?\.xlsx?")
DIRECTION_FIRST = re.compile(r"co(?P<pair>\d{4})(?P<direction>[io])(?P<state>[a-z]{2})r?\.xlsx?")
FIRST_YEAR_DIRECTION_FIRST = 2007

# In 2011-12 four Kansas counties' stayers are coded as migrants from a fifth.
MISCODED = {2011: (20201, 20029, 20089, 20157, 20183)}
CASS_COUNTY_ILLINOIS = 17017

# A national file does not state its year, so its totals of exemptions must tell: non-migrants and
# all migrants in the inflow file, then in the outflow file. They leave out Kansas, where the rows
# that are kept depend on the year.
_KANSAS = 20
_KNOWN_TOTALS = {
    2011: (240_277_549, 14_843_131, 240_277_549, 14_863_901),
    2012: (225_116_012, 14_570_425, 225_116_012, 14_446_180),
    2013: (232_410_483, 13_585_692, 232_409_766, 13_556_162),
    2014: (244_392_486, 10_791_219, 244_392_486, 10_777_891),
    2015: (242_734_596, 14_555_299, 242_734_596, 14_559_380),
    2016: (238_188_337, 19_396_706, 238_188_337, 19_389_463),
    2017: (243_296_986, 15_129_540, 243_296_986, 15_094_160),
    2018: (244_798_537, 14_514_135, 244_798_537, 14_484_867),
    2019: (248_780_595, 16_029_954, 248_959_519, 16_024_627),
    2020: (238_430_689, 15_908_506, 238_430_689, 15_889_331),
    2021: (245_058_896, 15_493_615, 245_058_896, 15_493_465),
}


def read_workbooks(path: Path, year: int) -> pd.DataFrame:
    """Return the flows of the tax years that start in `year`, from a zip of state workbooks."""
    pattern = DIRECTION_FIRST if year >= FIRST_YEAR_DIRECTION_FIRST else STATE_FIRST
    states = {state.abbreviation.lower() for state in STATES.values()}
    rows: dict[str, list[list[object]]] = {"i": [], "o": []}
    members = zip_members(read_bytes(path))
    for name in _names_for_year(members, year):
        match, content = pattern.fullmatch(name), members[name]
        if match and match["state"] in states:
            sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
            rows[match["direction"]] += [row[:8] for row in sheet.to_python()]  # type: ignore[misc]
    if not all(rows.values()):
        raise ContentError("it lacks the states' inflow or outflow workbooks")
    tables = [flow_table(pd.DataFrame(rows[way])[FIELDS], way == "i", year) for way in rows]
    return pd.concat(tables, ignore_index=True)


def _names_for_year(names: Iterable[str], year: int) -> list[str]:
    """The workbooks named for this pair of years: "0405" is 2004-05, and "102" is 2001-02."""
    pairs = {
        name: int(match["pair"])
        for name in names
        if (match := STATE_FIRST.fullmatch(name) or DIRECTION_FIRST.fullmatch(name))
    }
    matches = [name for name, pair in pairs.items() if pair == year % 100 * 100 + (year + 1) % 100]
    if pairs and not matches:
        raise ContentError(
            f"its workbooks, such as {min(pairs)}, are not for {tax_years_label(year)}"
        )
    return matches


def tax_years_label(year: int) -> str:
    return f"{year}-{(year + 1) % 100:02d}"


def read_national(path: Path, year: int, inflow: bool) -> pd.DataFrame:
    """Return the flows in one national CSV file, the format from 2011-12 on."""
    text = decode(read_bytes(path))
    first_column = "y2_statefips" if inflow else "y1_statefips"
    if not text.lstrip('" \r\n').lower().startswith(first_column):
        raise ContentError(f"its first column is not {first_column}")
    table = pd.read_csv(io.StringIO(text), header=None, skiprows=1, low_memory=False)
    table = table.dropna(how="all")
    if table.shape[1] < 9 or pd.isna(table.iloc[-1, 8]):
        raise ContentError("its last row is incomplete; it may be cut off")
    flows = flow_table(table[FIELDS], inflow, year)
    known = _recognized_year(flows, inflow)
    if known is not None and known != year:
        raise ContentError(
            f"it has the figures of {tax_years_label(known)}, not {tax_years_label(year)}"
        )
    return flows


def _recognized_year(flows: pd.DataFrame, inflow: bool) -> int | None:
    """The year whose known totals match these flows.

    None for a new or revised file, which is taken on trust.
    """
    flows = flows[flows["own"] // 1000 != _KANSAS]
    stayers = flows.loc[flows["own"] == flows["other"], "exemptions"].sum()
    migrants = flows.loc[flows["other"] == ALL_MIGRANTS, "exemptions"].sum()
    for year, (stayers_in, migrants_in, stayers_out, migrants_out) in _KNOWN_TOTALS.items():
        known = (stayers_in, migrants_in) if inflow else (stayers_out, migrants_out)
        if np.allclose((stayers, migrants), known, rtol=1e-4):
            return year
    return None


def flow_table(cells: pd.DataFrame, inflow: bool, year: int) -> pd.DataFrame:
    """The table of flows in a file's raw cells, without headings, repeats or miscoded rows."""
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
    """The 2003-04 inflows without Illinois's totals, which carry Cass County's code.

    They are recognized by exceeding that county's non-migrants.
    """
    cass = table["own"] == CASS_COUNTY_ILLINOIS
    stayers = table.loc[cass & (table["other"] == CASS_COUNTY_ILLINOIS), "exemptions"].min()
    return table[~(cass & (table["other"] >= ALL_MIGRANTS) & (table["exemptions"] > stayers))]

"""Readers for the files on incorporated places. A code is the state's two digits and five more."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from core.geography import STATES
from core.sources.readers.county_permits import REPORTED_AFTER
from core.sources.readers.file_reading import (
    ContentError,
    as_numbers,
    decode,
    read_bytes,
    read_csv,
    require_columns,
    zip_members,
)

PLACE_LEVEL, PART_LEVEL = 162, 157
NO_PLACE = (0, 99_990)
"""The place codes that mark a row as the balance of a county."""
UNITS_AFTER_THE_NAME = (2, 5, 8, 11)
"""The offsets from the Name column to the units in buildings of 1, 2, 3-4, and 5 or more."""


def _codes(state: pd.Series, rest: pd.Series, digits: int) -> pd.Series:
    state, rest = (pd.to_numeric(part).astype(int).astype(str) for part in (state, rest))
    return state.str.zfill(2) + rest.str.zfill(digits)


def _in_the_states(table: pd.DataFrame, codes: pd.Series) -> pd.DataFrame:
    wanted = codes.str[:2].isin(STATES)
    return table[wanted].set_axis(pd.Index(codes[wanted], name="code")).sort_index(kind="stable")


def read_estimates(
    path: Path, base: str, julys: Mapping[int, str], count: str = ""
) -> pd.DataFrame:
    """Return a row for each place, and for its part in each county where the file has those.

    The columns are `name`, `county` (blank for a whole place), `base`, each July's year and, if the
    file has it, the census `count`, which is missing for a place that did not exist. A part also
    has the base of its county's `balance`: the people who live in no place.
    """
    figures = {base: "base"} | {column: year for year, column in julys.items()}
    required = ["SUMLEV", "STATE", "PLACE", "NAME", *figures]
    table = read_csv(path, [*required, count] if count else required)
    last = max(julys)
    if f"{julys[last].removesuffix(str(last))}{last + 1}" in table:
        raise ContentError(f"it has estimates for {last + 1}, so it is not Vintage {last}")
    level, place = pd.to_numeric(table["SUMLEV"]), pd.to_numeric(table["PLACE"])
    county = _codes(table["STATE"], table["COUNTY"], 3) if "COUNTY" in table else ""
    table = table.assign(county=county, is_part=level == PART_LEVEL)
    rest = table[table["is_part"] & place.isin(NO_PLACE)]
    balances = as_numbers(rest[[base]])[base].groupby(rest["county"]).sum()
    table = table[level.isin([PLACE_LEVEL, PART_LEVEL]) & ~place.isin(NO_PLACE)]
    table = _in_the_states(table, _codes(table["STATE"], table["PLACE"], 5))
    estimates = as_numbers(table[list(figures)]).rename(columns=figures)
    if count:
        estimates["count"] = pd.to_numeric(table[count], errors="coerce")
    return estimates.assign(
        name=table["NAME"].str.strip(),
        county=table["county"].where(table["is_part"], ""),
        balance=table["county"].map(balances).fillna(0).where(table["is_part"]),
    )


def whole_places(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of whole places, without those of their parts in each county."""
    return estimates[estimates["county"] == ""]


def _only_text(path: Path) -> io.StringIO:
    """The content of the one text file in a zip."""
    texts = [data for name, data in zip_members(read_bytes(path)).items() if name.endswith(".txt")]
    if len(texts) != 1:
        raise ContentError(f"it holds {len(texts)} text files, not one")
    return io.StringIO(decode(texts[0]))


def read_gazetteer_2000(path: Path) -> pd.DataFrame:
    """Return each place's 2000 `population`, `housing_units`, `longitude` and `latitude`."""
    fields = {
        "code": (2, 9),
        "population": (73, 82),
        "housing_units": (82, 91),
        "latitude": (143, 153),
        "longitude": (153, 164),
    }
    table = pd.read_fwf(
        _only_text(path), colspecs=list(fields.values()), names=list(fields), dtype={"code": str}
    )
    return as_numbers(_in_the_states(table.drop(columns="code"), table["code"]))


def read_gazetteer(path: Path, separator: str, counted: bool) -> pd.DataFrame:
    """Return each place's `longitude`, `latitude` and `feature` number from a later gazetteer.

    The feature number survives a change of code. If `counted`, the table also has the 2010
    `population` and `housing_units`.
    """
    fields = {"INTPTLONG": "longitude", "INTPTLAT": "latitude"}
    if counted:
        fields |= {"POP10": "population", "HU10": "housing_units"}
    table = pd.read_csv(_only_text(path), sep=separator, dtype=str, quoting=csv.QUOTE_NONE)
    table.columns = table.columns.str.strip()
    require_columns(table, ["GEOID", "ANSICODE", *fields])
    table = _in_the_states(table, table["GEOID"].str.zfill(7))
    places = as_numbers(table[list(fields)].apply(lambda column: column.str.strip()))
    return places.rename(columns=fields).assign(
        feature=pd.to_numeric(table["ANSICODE"], errors="coerce")
    )


def read_permits(path: Path, year: int) -> pd.DataFrame:
    """Return `single` and `multi` units by permit office, and its `place` if the file names it.

    `imputed` is how many of those units the survey estimated, for months that went unreported.
    """
    lines = list(csv.reader(decode(read_bytes(path)).splitlines()))
    first, second = ([cell.strip() for cell in line] for line in lines[:2])
    if "Name" not in second:
        raise ContentError("its second line has no column heading “Name”")
    positions = [second.index("Name") + offset for offset in UNITS_AFTER_THE_NAME]
    rows = [row for row in lines[2:] if row and row[0].strip().isdigit()]
    if not rows:
        raise ContentError("it has no rows of permits")
    if any(len(row) <= positions[-1] for row in rows):
        raise ContentError("a row is incomplete; it may be cut off")
    table = pd.DataFrame(rows)
    if not (dates := table[0].str.strip()).str.startswith(str(year)).all():
        raise ContentError(f"it has rows for {dates[~dates.str.startswith(str(year))].min()}")
    place = pd.Series(0, table.index)
    if "FIPS Place" in first:
        place = pd.to_numeric(table[first.index("FIPS Place")], errors="coerce").fillna(0)
    table["place"] = _codes(table[1], place, 5).where(~place.isin(NO_PLACE), "")
    table = _in_the_states(table, _codes(table[1], table[2], 6))
    table = table[~table.reset_index().duplicated().to_numpy()]
    units = as_numbers(table[positions])
    permits = pd.DataFrame({"single": units.iloc[:, 0], "multi": units.iloc[:, 1:].sum(axis=1)})
    if "1-unit rep" in first:
        reported = as_numbers(table[[position + REPORTED_AFTER for position in positions]])
        permits["imputed"] = units.sum(axis=1) - reported.sum(axis=1)
    return permits.assign(place=table["place"].to_numpy())

"""Readers for census counts. Each gives a table by county code."""

import io
import json
from pathlib import Path

import pandas as pd

from core.sources.readers import county_estimates
from core.sources.readers.file_reading import (
    ContentError,
    as_numbers,
    decode,
    index_by_county,
    read_bytes,
    read_csv,
    require_columns,
    zip_members,
)

API_FIELDS = ("population", "group_quarters", "housing_units", "households")
API_VARIABLES = {
    2000: ("P001001", "P037001", "H003001", "H003002"),
    2010: ("P001001", "P042001", "H003001", "H003002"),
    2020: ("P1_001N", "P5_001N", "H1_001N", "H1_002N"),
}


def read_historical(path: Path) -> pd.DataFrame:
    """Return the counts for 1900 to 1990, a column for each year. A missing count is NaN."""
    years = {f"POP{year}": year for year in range(1900, 2000, 10)}
    table = read_csv(path, ["FIPS", "NAME", *years])
    fips = pd.to_numeric(table["FIPS"])
    table, fips = table[fips % 1 == 0], fips[fips % 1 == 0]  # 2060.1 is a defunct area
    table = index_by_county(table, fips // 1000, fips % 1000)
    counts = as_numbers(table[list(years)].astype(str).replace(r"^\s*\.\s*$", "-1", regex=True))
    return counts.where(counts >= 0).rename(columns=years).assign(name=table["NAME"].str[3:])


def read_1990(path: Path) -> pd.DataFrame:
    """Return the 1990 census's `population` and `housing_units`, from the county gazetteer."""
    return _read_gazetteer(path, "counties.txt", [(0, 2), (5, 8), (79, 88), (89, 98)])


def read_2000(path: Path) -> pd.DataFrame:
    """Return the 2000 census's `population` and `housing_units`, from the county gazetteer."""
    return _read_gazetteer(path, "county2k.txt", [(2, 4), (4, 7), (71, 80), (80, 89)])


def _read_gazetteer(path: Path, member: str, positions: list[tuple[int, int]]) -> pd.DataFrame:
    """Read population and housing units from a zipped text file of fixed-width columns."""
    members = zip_members(read_bytes(path))
    if member not in members:
        raise ContentError(f"it does not hold {member}")
    table = pd.read_fwf(
        io.StringIO(decode(members[member])),
        colspecs=positions,
        names=["state", "county", "population", "housing_units"],
    )
    return as_numbers(index_by_county(table, table["state"], table["county"]).iloc[:, 2:])


def read_2010(path: Path) -> pd.DataFrame:
    """Return the 2010 count and county names. The file's yearly estimates are left out.

    They were fitted to that count.
    """
    return county_estimates.read_columns(path, ["CENSUS2010POP"], names=True).rename(
        columns={"CENSUS2010POP": "population"}
    )


def read_2020(path: Path) -> pd.DataFrame:
    """Return the 2020 census's `population`, from the file of centers of population."""
    table = read_csv(path, ["STATEFP", "COUNTYFP", "POPULATION"])
    table = index_by_county(table, table["STATEFP"], table["COUNTYFP"])
    return as_numbers(table[["POPULATION"]]).set_axis(["population"], axis=1)


def read_api(path: Path, year: int) -> pd.DataFrame:
    """Return population, group quarters, housing units and households from a Census API file."""
    header, *rows = json.loads(decode(read_bytes(path)))
    table = pd.DataFrame(rows, columns=header)
    require_columns(table, [*API_VARIABLES[year], "state", "county"])
    table = index_by_county(table, table["state"], table["county"])
    return as_numbers(table[list(API_VARIABLES[year])]).set_axis(list(API_FIELDS), axis=1)

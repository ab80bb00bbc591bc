"""Every source file: its address, its size, its reader, and how to tell that it is whole.

Publishers revise their files, so the checks are on content and never on a hash.
"""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from core.sources import place_manifest
from core.sources.readers import (
    census_counts,
    county_boundaries,
    county_estimates,
    county_estimates_1990s,
    county_permits,
    irs_migration,
    irs_migration_1990s,
)
from core.sources.readers.file_reading import ContentError
from core.sources.source import (
    POPEST,
    SOI,
    WWW2,
    Source,
    county_table_check,
    source_in_folder,
)

FIRST_YEAR = 1990
"""The first year of the county permit files and of the IRS files."""
LAST_WORKBOOK_YEAR = 2010
CURRENT_VINTAGE = 2025
"""The latest vintage of population estimates. Later IRS and permit files are of no use."""
LAST_KNOWN_PAIR, LAST_KNOWN_PERMITS, LAST_KNOWN_HOUSING = 2022, 2024, 2024
"""The latest years known to be published. Files for later years are marked `awaited`."""
HOUSING_VINTAGES = range(
    LAST_KNOWN_HOUSING, min(max(datetime.date.today().year, CURRENT_VINTAGE + 1), 2030)
)


def _check_reaches_wyoming(codes: pd.Series | pd.Index) -> None:
    """Raise if the last county is absent. Files are in state order, so it shows a cut-off one."""
    if codes.astype(int).max() < 56041:
        raise ContentError("it stops before the end of Wyoming; it may be cut off")


def _check_permits(table: pd.DataFrame) -> None:
    county_table_check(2900, 3150)(table)
    _check_reaches_wyoming(table.index)


def _check_flows(table: pd.DataFrame) -> None:
    for _, rows in table.groupby("inflow"):
        stayers = rows.loc[rows["own"] == rows["other"], "exemptions"]
        if not 2800 <= len(stayers) <= 3160:
            raise ContentError(
                f"it has non-migrants for {len(stayers):,} counties, not about 3,100"
            )
        if not 180e6 < stayers.sum() < 290e6:
            raise ContentError(f"it has {stayers.sum():,.0f} non-migrants, not 180 to 290 million")
        _check_reaches_wyoming(rows["own"])
    if table.empty:
        raise ContentError("it has no county rows")


def irs_names(year: int) -> tuple[str, ...]:
    """Return the names of the IRS files for the pair of tax years that starts in `year`."""
    pair = f"{year % 100:02d}{(year + 1) % 100:02d}"
    if year < 2004:
        return (f"{year}to{year + 1}countymigration.zip",)
    if year <= LAST_WORKBOOK_YEAR:
        return (f"county{pair}.zip",)
    return (f"countyinflow{pair}.csv", f"countyoutflow{pair}.csv")


def permits_name(year: int) -> str:
    """Return the name of a year's file of county building permits."""
    return f"co{year}a.txt"


def housing_name(vintage: int) -> str:
    """Return the name of a vintage's workbook of county housing units."""
    return f"CO-EST{vintage}-HU.xlsx"


def api_name(year: int) -> str:
    """Return the file name under which a census's response from the Census API is saved."""
    return f"census{year}-counties.json"


def is_boundary_file(source: Source) -> bool:
    """Return whether a source is a file of county boundaries."""
    return source.reader is county_boundaries.read_boundaries


def yearly_series(source: Source) -> str:
    """Return "IRS data" or "permits" for a file that is one year of that county series, or ""."""
    if source.check is _check_flows:
        return "IRS data"
    return "permits" if source.check is _check_permits else ""


def _estimate_sources() -> Iterator[Source]:
    yield source_in_folder(
        "99c8_00.txt", f"{POPEST}/tables/1990-2000/counties/totals",
        "Components of change, 1990 to 1999", 5.3, county_estimates_1990s.read_components,
        county_table_check(3141, 3141, "POPESTIMATE1999", 272_690_813),
    )  # fmt: skip
    evaluation = f"{POPEST}/datasets/2010/2010-eval-estimates"
    totals = f"{POPEST}/datasets/{{}}/counties/totals"
    for first, last, folder, areas, total, megabytes in (
        (2000, 2009, totals.format("2000-2009"), 3143, 307_006_550, 3.7),
        (2000, 2010, evaluation, 3143, 309_050_816, 4.0),
        (2010, 2020, totals.format("2010-2020"), 3143, 329_484_123, 4.0),
        (2020, 2025, totals.format("2020-2025"), 3144, 341_784_857, 2.1),
    ):
        yield source_in_folder(
            f"co-est{last}-alldata.csv", folder, f"Components of change, {first} to {last}",
            megabytes, partial(county_estimates.read_components, first=first, last=last),
            county_table_check(areas, areas, f"POPESTIMATE{last}", total),
        )  # fmt: skip
    yield source_in_folder(
        "co-est2020.csv", totals.format("2010-2020"), "The Bureau's estimate for April 2020", 0.4,
        partial(county_estimates.read_columns, columns=["POPESTIMATE042020"]),
        county_table_check(3143, 3143, "POPESTIMATE042020", 329_398_742),
    )  # fmt: skip
    yield source_in_folder(
        "hu-est2010.csv", evaluation, "Housing units, 2000 to 2010", 0.3,
        county_estimates.read_housing_2010, county_table_check(3143, 3143, 2010.0, 130_213_123),
    )  # fmt: skip
    yield source_in_folder(
        "HU-EST2020_ALL.csv", f"{POPEST}/datasets/2010-2020/housing", "Housing units, 2010 to 2020",
        0.4, county_estimates.read_housing_2020,
        county_table_check(3143, 3143, 2020.0, 140_471_587),
    )  # fmt: skip
    for vintage in HOUSING_VINTAGES:
        source = source_in_folder(
            housing_name(vintage), f"{POPEST}/tables/2020-{vintage}/housing/totals",
            f"Housing units, 2020 to {vintage}", 0.2,
            partial(county_estimates.read_housing_workbook, vintage=vintage),
            county_table_check(3144, 3144, 2020.0, 140_498_736),
        )  # fmt: skip
        yield replace(source, awaited=vintage > LAST_KNOWN_HOUSING)


def _count_sources() -> Iterator[Source]:
    yield source_in_folder(
        "cencounts.csv", "https://data.nber.org/census/population/cencounts",
        "Census counts, 1900 to 1990", 0.3,
        census_counts.read_historical, county_table_check(3130, 3200, 1990, 248_709_873),
    )  # fmt: skip
    yield source_in_folder(
        "counties.zip", f"{WWW2}/geo/docs/maps-data/data/gazetteer", "Census count, 1990", 0.1,
        census_counts.read_1990, county_table_check(3141, 3141, "housing_units", 102_263_678),
    )  # fmt: skip
    yield source_in_folder(
        "county2k.zip", f"{WWW2}/geo/docs/maps-data/data/gazetteer", "Census count, 2000", 0.2,
        census_counts.read_2000, county_table_check(3141, 3141, "population", 281_421_906),
    )  # fmt: skip
    yield source_in_folder(
        "co-est00int-tot.csv", f"{POPEST}/datasets/2000-2010/intercensal/county",
        "Census count, 2010", 0.4,
        census_counts.read_2010, county_table_check(3143, 3143, "population", 308_745_538),
    )  # fmt: skip
    yield source_in_folder(
        "CenPop2020_Mean_CO.txt", f"{WWW2}/geo/docs/reference/cenpop2020/county",
        "Census count, 2020", 0.2,
        census_counts.read_2020, county_table_check(3143, 3143, "population", 331_449_281),
    )  # fmt: skip
    for year, product, total in (
        (2000, "sf1", 7_778_633),
        (2010, "sf1", 7_987_323),
        (2020, "pl", 8_239_016),
    ):
        variables = ",".join(census_counts.API_VARIABLES[year])
        yield Source(
            api_name(year),
            f"https://api.census.gov/data/{year}/dec/{product}?get={variables}&for=county:*",
            f"Households and group quarters, {year}", 0.1,
            partial(census_counts.read_api, year=year),
            county_table_check(3141, 3143, "group_quarters", total), needs_key=True,
        )  # fmt: skip


def _permit_and_irs_sources() -> Iterator[Source]:
    for year in range(FIRST_YEAR, CURRENT_VINTAGE + 1):
        source = source_in_folder(
            permits_name(year), f"{WWW2}/econ/bps/County", f"Building permits, {year}", 0.4,
            partial(county_permits.read_permits, year=year), _check_permits,
        )  # fmt: skip
        yield replace(source, awaited=year > LAST_KNOWN_PERMITS)
    for year in range(FIRST_YEAR, CURRENT_VINTAGE):
        pair = f"{year}-{(year + 1) % 100:02d}"
        for name in irs_names(year):
            if year < 2000:
                holds, megabytes = "flows", 2.5 if year < 1992 else 7.0
                reader = partial(irs_migration_1990s.read_flows, year=year)
            elif year <= LAST_WORKBOOK_YEAR:
                holds, megabytes, reader = (
                    "flows",
                    8.7,
                    partial(irs_migration.read_workbooks, year=year),
                )
            else:
                inflow = "inflow" in name
                holds, megabytes = "inflows" if inflow else "outflows", 4.6
                reader = partial(irs_migration.read_national, year=year, inflow=inflow)
            source = source_in_folder(
                name, SOI, f"IRS {holds}, {pair}", megabytes, reader, _check_flows
            )
            yield replace(source, awaited=year > LAST_KNOWN_PAIR)


def _check_boundaries(year: int, areas: int, code: str, table: pd.DataFrame) -> None:
    """Raise unless the boundaries are this year's.

    `code` is a county that tells them from another year's with as many counties.
    """
    county_table_check(areas, areas)(table)
    if code not in table.index:
        raise ContentError(f"it lacks county {code}, so its boundaries are not those of {year}")


def _boundary_sources() -> Iterator[Source]:
    for name, folder, year, areas, code, megabytes in (
        ("gz_2010_us_050_00_20m.zip", "GENZ2010", 2010, 3143, "51515", 1.3),
        ("cb_2020_us_county_20m.zip", "GENZ2020/shp", 2020, 3143, "02063", 0.9),
        ("cb_2024_us_county_20m.zip", "GENZ2024/shp", 2024, 3144, "09110", 0.9),
    ):
        yield source_in_folder(
            name, f"{WWW2}/geo/tiger/{folder}", f"County boundaries, {year}", megabytes,
            county_boundaries.read_boundaries, partial(_check_boundaries, year, areas, code),
        )  # fmt: skip


SOURCES = {
    source.name: source
    for source in (
        *_estimate_sources(),
        *_count_sources(),
        *_permit_and_irs_sources(),
        *_boundary_sources(),
        *place_manifest.sources(LAST_KNOWN_PERMITS),
    )
}

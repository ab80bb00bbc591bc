"""The source files of the studies of cities and towns."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from core.geography import STATES
from core.sources.readers import place_tables
from core.sources.readers.file_reading import ContentError
from core.sources.source import POPEST, WWW2, Check, Source, county_table_check, source_in_folder

PERMIT_REGIONS = {
    "ne": ("Northeast", "50"),
    "mw": ("Midwest", "55"),
    "so": ("South", "54"),
    "we": ("West", "56"),
}
"""Each region's name and the code of its last state, by the prefix of its permit files."""


def place_permit_names(year: int) -> tuple[str, ...]:
    """Return the names of a year's four regional files of permits by place."""
    return tuple(f"{prefix}{year}a.txt" for prefix in PERMIT_REGIONS)


def _check_places(fewest: int, most: int, last_july: int, total: float) -> Check:
    def check(table: pd.DataFrame) -> None:
        county_table_check(fewest, most, last_july, total, "places")(
            place_tables.whole_places(table)
        )

    return check


def _check_offices(last_state: str, table: pd.DataFrame) -> None:
    if not (table.index.str[:2] == last_state).any():
        raise ContentError(f"it stops before {STATES[last_state].name}; it may be cut off")


NEXT_VINTAGE = 2025
"""This vintage's estimates and permits are used if present, but never count as missing."""
NEXT_ESTIMATES = f"sub-est{NEXT_VINTAGE}.csv"


def sources(last_permits: int) -> Iterator[Source]:
    """Yield the estimates, gazetteers and permits. Permits after `last_permits` are awaited."""
    for name, first, last, base, july, count, total, megabytes in (
        ("sub-est2009-ip.csv", 2000, 2009, "POPBASE_2000", "POP_", "", 0, 2.0),
        ("sub-est2019_all.csv", 2010, 2019, "ESTIMATESBASE2010", "POPESTIMATE", "CENSUS2010POP",
         206_884_849, 10.0),
        ("sub-est2024.csv", 2020, 2024, "ESTIMATESBASE2020", "POPESTIMATE", "", 214_356_282, 7.1),
        (NEXT_ESTIMATES, 2020, NEXT_VINTAGE, "ESTIMATESBASE2020", "POPESTIMATE", "", 0, 7.6),
    ):  # fmt: skip
        julys = {year: f"{july}{year}" for year in range(first, last + 1)}
        source = source_in_folder(
            name, f"{POPEST}/datasets/{first}-{last}/cities/totals",
            f"Cities and towns, {first} to {last}", megabytes,
            partial(place_tables.read_estimates, base=base, julys=julys, count=count),
            _check_places(19_470, 19_520, last, total),
        )  # fmt: skip
        yield replace(source, awaited=name == NEXT_ESTIMATES)
    folder = f"{WWW2}/geo/docs/maps-data/data/gazetteer"
    for name, where, year, reader, fewest in (
        ("places2k.zip", folder, 2000, place_tables.read_gazetteer_2000, 25_100),
        ("Gaz_places_national.zip", folder, 2010,
         partial(place_tables.read_gazetteer, separator="\t", counted=True), 28_900),
        ("2025_Gaz_place_national.zip", f"{folder}/2025_Gazetteer", 2025,
         partial(place_tables.read_gazetteer, separator="|", counted=False), 31_800),
    ):  # fmt: skip
        check = county_table_check(fewest, fewest + 800, units="places")
        yield source_in_folder(name, where, f"Gazetteer of places, {year}", 1.2, reader, check)
    for year in range(2000, max(last_permits, NEXT_VINTAGE) + 1):
        regions = zip(place_permit_names(year), PERMIT_REGIONS.values(), strict=True)
        for name, (region, last_state) in regions:
            source = source_in_folder(
                name, f"{WWW2}/econ/bps/Place/{region}%20Region",
                f"Building permits by place, {region}, {year}", 0.7,
                partial(place_tables.read_permits, year=year), partial(_check_offices, last_state),
            )  # fmt: skip
            yield replace(source, awaited=year > last_permits)

"""The papers behind the methods, and the data behind the built-in studies, cited in full."""

from collections.abc import Iterable

from core.sources.manifest import SOURCES

PAPERS = {
    "migration-study": (
        "Renski, H., and Strate, S. (2013). Evaluating alternative migration estimation techniques"
        " for population estimates and projections. Journal of Planning Education and Research,"
        " 33(3). doi:10.1177/0739456X13484362. The journal version of “the migration study”."
    ),
    "smith-1987": (
        "Smith, S. K. (1987). Tests of forecast accuracy and bias for county population"
        " projections. Journal of the American Statistical Association, 82(400), 991–1003."
    ),
    "smith-cody": (
        "Smith, S. K., and Cody, S. (2013). Making the housing unit method work: An evaluation of"
        " 2010 population estimates in Florida. Population Research and Policy Review, 32(2),"
        " 221–242."
    ),
    "tang": (
        "Tang, Z. (2008). A new approach in measuring local migration and population. Canadian"
        " Studies in Population, 35(1), 27–48. doi:10.25336/p6g324."
    ),
}
"""Each paper's citation, by the id that `core.replication` gives it."""

DATA = {
    "https://www.irs.gov/pub/irs-soi": (
        "Internal Revenue Service, Statistics of Income. County-to-county migration data."
    ),
    "https://data.nber.org/census/population/cencounts": (
        "National Bureau of Economic Research. Decennial census county populations, 1900 to 1990."
    ),
    "https://www2.census.gov/econ/bps": "U.S. Census Bureau. Building Permits Survey.",
    "https://www2.census.gov/geo/tiger": "U.S. Census Bureau. Cartographic boundary files.",
    "https://api.census.gov/data": (
        "U.S. Census Bureau. Decennial census: households and group quarters."
    ),
    "https://www2.census.gov/geo/docs": "U.S. Census Bureau. Decennial census: population counts.",
    "https://www2.census.gov/programs-surveys/popest": (
        "U.S. Census Bureau. Population Estimates Program: population, components of change and"
        " housing units."
    ),
}
"""Each collection's citation, by the start of its files' URLs."""


def citations_for_files(names: Iterable[str]) -> list[str]:
    """Return a citation for each collection that these source files come from."""
    addresses = [SOURCES[name].url for name in names]
    return [
        f"{citation} {start}"
        for start, citation in DATA.items()
        if any(address.startswith(start) for address in addresses)
    ]

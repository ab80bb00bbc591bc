"""Make data/county_outlines.zip: detailed county boundaries, a member for each state.

    pip download --no-deps plotly-geo==1.0.0
    python -m data.make_county_outlines plotly_geo-1.0.0-py3-none-any.whl

The wheel carries two public-domain files of the U.S. Census Bureau: the cartographic county
boundaries of 2016 and of 2010, both at 1:500,000.
"""

import sys
import tempfile
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import shapely

from core.geography import STATES
from core.storage import packing
from core.studies.geometry import county_outlines

TOLERANCE_DEGREES = 0.0006
BEDFORD_CITY, BEDFORD_COUNTY = "51515", "51019"


def _read_counties(path: Path, state: str, county: str) -> pd.Series:
    shapes = geopandas.read_file(path, columns=[state, county])
    shapes = shapes[shapes[state].isin(STATES)]
    valid = shapely.make_valid(shapes.geometry.to_numpy(), method="structure", keep_collapsed=False)
    return pd.Series(valid, shapes[state] + shapes[county]).sort_index()


def _simplify(counties: pd.Series) -> pd.Series:
    """Simplify all counties at once, so that neighbors share points, also across state lines."""
    simple = shapely.coverage_simplify(counties.to_numpy(), TOLERANCE_DEGREES)
    valid = shapely.make_valid(simple, method="structure", keep_collapsed=False)
    return pd.Series(shapely.set_precision(valid, 1 / county_outlines.STEPS), counties.index)


def _counties_in(state: str, counties: pd.Series) -> pd.Series:
    return counties[counties.index.str.startswith(state)].copy()


def main(wheel: Path) -> None:
    """Write data/county_outlines.zip from the files in the wheel."""
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
        package = Path(folder, "_plotly_geo", "package_data")
        newer = _simplify(
            _read_counties(package / "cb_2016_us_county_500k.shp", "STATEFP", "COUNTYFP")
        )
        older = _read_counties(package / "gz_2010_us_050_00_500k.shp", "STATE", "COUNTY")
    members = {state: _counties_in(state, newer) for state in STATES}
    # Alaska has no neighbors to fit. Bedford city is cut from the county that it joined.
    members[county_outlines.MEMBERS_OF_2010["02270"]] = _simplify(_counties_in("02", older))
    virginia, city = _counties_in("51", newer), _simplify(older[[BEDFORD_CITY]])[BEDFORD_CITY]
    virginia[BEDFORD_COUNTY] = shapely.difference(virginia[BEDFORD_COUNTY], city)
    virginia[BEDFORD_CITY] = city
    members[county_outlines.MEMBERS_OF_2010[BEDFORD_CITY]] = virginia
    packed = {name: county_outlines.encode(counties) for name, counties in members.items()}
    county_outlines.FILE.write_bytes(packing.zip_bytes(packed))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

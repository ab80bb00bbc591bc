"""A study of Massachusetts's 351 towns, 2010 to 2020, from the files that the state publishes.

    python -m examples.massachusetts TOWN_FILES OUTPUT_FOLDER
    popcompare study import OUTPUT_FOLDER

It writes the study's tables, then prints the errors by size beside two papers'. TOWN_FILES holds:

    ma_towns_massgis2020.csv              MassGIS: counts from 1960 to 2020
    GISDATA_CENSUS2010TOWNS_POLY.dbf      MassGIS: housing units in 2010
    ma_towns.geojson                      MassGIS: boundaries
    permits/ne2009a.txt … ne2019a.txt     Census Bureau: permits by place, Northeast (or .txt.gz)

County totals are the Bureau's estimates for April 2020, from co-est2020.csv in the source folder.
"""

import csv
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapefile

from core import engine
from core.evaluation.results import Results
from core.evaluation.size_and_growth_classes import spans
from core.settings import Settings
from core.sources.manifest import SOURCES
from core.sources.readers.file_reading import decode, read_bytes
from core.studies.study import Areas, Study
from core.uploads.areas.matching import Matcher
from core.uploads.files import archives
from core.uploads.reading_options import Options
from core.uploads.study import study_import

MASSACHUSETTS = "25"
PLACE_ID, PLACE_NAME, SINGLE, MULTI = 2, 16, 18, (21, 24, 27)
FACTS = {
    "name": "Massachusetts towns",
    "launch": 2010,
    "target": 2020,
    "unit": "town",
    "source": "MassGIS; U.S. Census Bureau",
    "boundary_key": "GEOID20",
}

# MAPE by size: Smith and Cody's Table 3 (Florida's sub-county areas, 2010) and Tang's Table 3.
PUBLISHED_MAPE = {
    "smith-cody-places": (37.4, 13.0, 11.3, 13.5, 9.8, 7.6, 5.5, 4.6, 4.2, 2.6, 3.6, 3.3),
    "tang": (12.08, 9.36, 5.66, 5.54, 5.00, 4.06, 3.50, 3.78, 0.76),
}
# Tang's Table 4: towns by absolute percent error in 2000.
ERROR_CLASSES, PUBLISHED_TOWNS = spans(1, 5, 10, 20, 30), (32, 169, 98, 45, 5, 2)


def read_towns(folder: Path) -> pd.DataFrame:
    """Return each town's code, name, county, census counts and 2010 housing units."""
    towns = pd.read_csv(
        folder / "ma_towns_massgis2020.csv", dtype={"GEOID20": str, "FIPS_STCO2": str}
    )
    with (folder / "GISDATA_CENSUS2010TOWNS_POLY.dbf").open("rb") as dbf:
        units = {row["TOWN_ID"]: row["HU2010"] for row in shapefile.Reader(dbf=dbf).iterRecords()}
    return pd.DataFrame(
        {
            "area": towns["GEOID20"],
            "name": towns["NAMELSAD20"].str.replace(r"( Town)? (town|city)$", "", regex=True),
            "state": "MA",
            "county": towns["FIPS_STCO2"],
            **{f"population_{year}": towns[f"POP{year}"] for year in (2000, 2010, 2020)},
            "housing_units_2010": towns["TOWN_ID"].map(units),
        }
    )


def read_permits(folder: Path, towns: pd.DataFrame) -> pd.DataFrame:
    """Return the permits by town and year.

    Some towns' codes are stale in these files, so each office's stable id is matched by name.
    """
    rows = [
        row
        for year in range(2009, 2020)
        for row in csv.reader(decode(read_bytes(next(folder.glob(f"ne{year}a.txt*")))).splitlines())
        if len(row) > max(MULTI) and row[1].strip() == MASSACHUSETTS
    ]
    columns = (
        towns[column].to_numpy(str) for column in ("area", "name", "state", "state", "county")
    )
    matcher, town_of = Matcher(Areas(*columns)), {}
    for row in rows:
        if (area := matcher.match(row[PLACE_NAME].strip()).area) >= 0:
            town_of[row[PLACE_ID]] = towns["area"][area]
    if unmatched := {row[PLACE_NAME] for row in rows if row[PLACE_ID] not in town_of}:
        raise SystemExit(f"These permit offices match no town: {', '.join(sorted(unmatched))}")
    permits = [
        (town_of[r[PLACE_ID]], r[0], int(r[SINGLE]), sum(int(r[i]) for i in MULTI)) for r in rows
    ]
    return pd.DataFrame(permits, columns=["area", "year", "permits_single", "permits_multi"])


def write_study(source: Path, output: Path) -> None:
    """Write the study's tables and boundaries to the folder `output`."""
    towns = read_towns(source)
    counties = (
        SOURCES["co-est2020.csv"].read().loc[sorted(set(towns["county"])), "POPESTIMATE042020"]
    )
    tables = {
        "study": pd.DataFrame(FACTS.items(), columns=["key", "value"]),
        "areas": towns,
        "permits": read_permits(source / "permits", towns),
        "county_total": pd.DataFrame({"county": counties.index, "2020": counties.to_numpy()}),
    }
    output.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(output / f"{name}.csv", index=False)
    shutil.copyfile(source / "ma_towns.geojson", output / "boundaries.geojson")


def runs(study: Study, classes: str) -> dict[str, Results]:
    """Return the results of the three methods compared, by name, with these size classes."""
    choices = {
        "Housing unit": {"methods": "housing-unit"},
        "Controlled to counties": {"methods": "housing-unit", "control": "county"},
        "Composite projection": {"methods": "composite"},
    }
    return {
        name: engine.run(study, Settings.of(classes=classes, **chosen))
        for name, chosen in choices.items()
    }


def mape_by_size(study: Study, classes: str) -> pd.DataFrame:
    """Return each method's MAPE by size class, beside the published figures."""
    table = pd.DataFrame()
    for name, results in runs(study, classes).items():
        scores = pd.concat([results.scores("size"), results.scores()]).set_index("group")
        table = table.assign(**{"Towns": scores["n"], name: scores["mape"]})
    return table.assign(Published=[*PUBLISHED_MAPE[classes], {"tang": 5.1}.get(classes, 9.2)])


def towns_by_error(study: Study) -> pd.DataFrame:
    """Return the number of towns in each class of absolute percent error, beside Tang's."""
    table = {
        name: [
            span.holds(np.abs(results.percent_error(results.contenders[0]))).sum()
            for span in ERROR_CLASSES
        ]
        for name, results in runs(study, "tang").items()
    }
    return pd.DataFrame(table, [span.label("%") for span in ERROR_CLASSES]).assign(
        Published=PUBLISHED_TOWNS
    )


def main(source: Path, output: Path) -> None:
    """Write and import the study, then print its errors beside the published ones."""
    write_study(source, output)
    study, _ = study_import.read_study(archives.from_disk(output), Options())
    print(
        "MAPE beside Smith and Cody's Table 3\n",
        mape_by_size(study, "smith-cody-places").round(1).to_string(),
    )
    print("\nMAPE beside Tang's Table 3\n", mape_by_size(study, "tang").round(1).to_string())
    print("\nTowns by absolute error, beside Tang's Table 4\n", towns_by_error(study).to_string())


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))

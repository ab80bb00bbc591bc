"""From the 1990 census to the 2000 census."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import geography
from core.arrays import Array, Mask
from core.settings import Settings
from core.sources.loading import Tables
from core.studies.definition import Definition, register_definition
from core.studies.input_gaps import FALSE_IRS_SPIKE, MENDED_FROM_TOTALS
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import BOUNDARY_CHANGED, EARLIER_CENSUS, About, Areas, Inputs, Series, Study
from core.studies.us import boundaries_2000, county_study, county_tables

LABEL = "US counties, 1990 to 2000"
LAUNCH, TARGET = 1990, 2000
YEARS = range(LAUNCH, TARGET)
ESTIMATES, LAUNCH_COUNT, TARGET_COUNT = "99c8_00.txt", "counties.zip", "county2k.zip"
HISTORY, BOUNDARIES = "cencounts.csv", "gz_2010_us_050_00_20m.zip"
COMPONENTS = {
    "natural_change": "NATURALCHG",
    "international": "INTERNATIONALMIG",
    "published_domestic": "DOMESTICMIG",
}
YELLOWSTONE_TO_PARK_COUNTY = {"30113": "30067"}
FULL_NAMES = {"P. of Wales-Outer Ketchikan(1)": "Prince of Wales-Outer Ketchikan Census Area"}
FALSE_SPIKES = {
    "1992-93": ("51069", "51840"),
    "1994-95": ("42121",),
    "1995-96 and 1996-97": ("13087",),
}
NATURAL_CHANGE_CAUTION = (
    "Births and deaths are not given separately for the 1990s. Natural change is the Bureau's"
    " change in population minus its migration, so it also includes moves of federal employees and"
    " the Bureau's adjustment to its totals."
)
LAST_YEAR_CAUTION = (
    "The Bureau's figures end in July 1999; their last year's change is extended to April 2000."
)


def build(tables: Tables, settings: Settings) -> Study:
    inputs = county_study.with_permits(_census_bureau_inputs(tables), tables)
    inputs = county_study.with_irs(inputs, tables, YEARS, YEARS)
    if inputs.has("irs_in"):
        inputs = replace(inputs, marks={**inputs.marks, **_spike_marks(inputs.areas)})
    count = tables[TARGET_COUNT]
    truth = {name: county_tables.align_to_areas(count[name], inputs.areas) for name in count}
    study = Study(About("us-2000", LABEL, county_study.SOURCE), inputs, truth)
    return boundaries_2000.with_shapes(study, tables, BOUNDARIES)


def _census_bureau_inputs(tables: Tables) -> Inputs:
    """Return the inputs that come from the censuses and the Bureau's estimates."""
    vintage = tables[ESTIMATES]
    areas = county_tables.county_areas(vintage["name"].replace(FULL_NAMES))
    rows: dict[str, dict] = {
        name: county_study.april_to_april(vintage, stem, LAUNCH, TARGET)
        for name, stem in COMPONENTS.items()
    }
    official = county_study.july_series(vintage, "ESTIMATESBASE", "POPESTIMATE", LAUNCH)
    rows |= {"official_population": official, "population": {LAUNCH: official[LAUNCH]}}
    cautions = [
        ("births", NATURAL_CHANGE_CAUTION),
        ("deaths", NATURAL_CHANGE_CAUTION),
        ("official_population", LAST_YEAR_CAUTION),
        ("international", LAST_YEAR_CAUTION),
    ]
    if LAUNCH_COUNT in tables:
        rows["housing_units"] = {LAUNCH: _launch_units(tables[LAUNCH_COUNT], areas)}
    else:
        cautions.append(("housing_units", f"The file {describe_absent_files([LAUNCH_COUNT])}."))
    if HISTORY in tables:
        earlier = tables[HISTORY][1980]
        rows["population"][1980] = county_tables.earlier_count(earlier, areas, 1980, TARGET)
    else:
        cautions.append((EARLIER_CENSUS, f"The file {describe_absent_files([HISTORY])}."))
    changed = geography.counties_changed_between(LAUNCH, TARGET, ("merged", "redrawn"))
    marks = {BOUNDARY_CHANGED: np.isin(areas.codes, list(changed))}
    for mended in sorted(set(vintage["mended"]) - {""}):
        marks[f"{MENDED_FROM_TOTALS}: {mended}"] = (vintage["mended"] == mended).to_numpy()
    series = {name: Series.of(values) for name, values in rows.items()}
    return Inputs(areas, LAUNCH, TARGET, series, marks=marks, cautions=tuple(cautions))


def _launch_units(count: pd.DataFrame, areas: Areas) -> Array:
    units = count["housing_units"].rename(index=YELLOWSTONE_TO_PARK_COUNTY)
    return county_tables.align_to_areas(units, areas)


def _spike_marks(areas: Areas) -> dict[str, Mask]:
    return {
        f"{FALSE_IRS_SPIKE} in {years}, which is kept": np.isin(areas.codes, codes)
        for years, codes in FALSE_SPIKES.items()
    }


register_definition(
    Definition(
        "us-2000",
        LABEL,
        "Estimated from the 1990 census and scored against the 2000 census.",
        order=3,
        areas="US counties",
        period="1990 to 2000",
        build=build,
        required=(ESTIMATES, TARGET_COUNT),
        optional=(
            LAUNCH_COUNT,
            BOUNDARIES,
            *county_study.permit_files(YEARS),
            *county_study.irs_files(YEARS),
            HISTORY,
        ),
        on_request=True,
    )
)

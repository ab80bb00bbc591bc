"""The study of US counties from the 2020 census to the Bureau's latest estimates.

There is no count to score against yet.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import geography
from core.settings import Settings
from core.sources.loading import Tables
from core.sources.manifest import CURRENT_VINTAGE, HOUSING_VINTAGES, api_name, housing_name
from core.studies.definition import Definition, register_definition
from core.studies.name_words import normalized_words
from core.studies.study import NO_USABLE_PERMITS, About, Areas, Study
from core.studies.us import county_study, county_tables

LABEL = f"US counties, 2020 to {CURRENT_VINTAGE}"
COMPONENTS, BOUNDARIES = f"co-est{CURRENT_VINTAGE}-alldata.csv", "cb_2024_us_county_20m.zip"
HOUSING_FILES = tuple(map(housing_name, HOUSING_VINTAGES))
HOUSING = HOUSING_FILES[0]
IRS_YEARS = (2010, *range(2015, CURRENT_VINTAGE))


def _newest_units(tables: Tables, areas: Areas) -> tuple[pd.DataFrame | None, tuple[str, ...]]:
    """Return housing units by county code, from the latest vintage whose names all match.

    Also returns a note for each newer vintage that was skipped.
    """
    codes = {
        tuple(normalized_words(f"{name}, {areas.state_names[state]}")): code
        for code, name, state in zip(areas.codes, areas.names, areas.states, strict=True)
    }
    notes: tuple[str, ...] = ()
    for file in reversed([file for file in HOUSING_FILES if file in tables]):
        unknown = [
            name for name in tables[file].index if tuple(normalized_words(name)) not in codes
        ]
        if not unknown:
            return tables[file].rename(
                index=lambda name: codes[tuple(normalized_words(name))]
            ), notes
        notes += (f"{file} is not used: it names a county that {COMPONENTS} lacks, {unknown[0]}.",)
    return None, notes


def build(tables: Tables, settings: Settings) -> Study:
    """Return the study, built from the Bureau's latest vintage."""
    vintage, earlier = tables[COMPONENTS], tables.get("co-est00int-tot.csv")
    units, notes = _newest_units(tables, county_tables.county_areas(vintage["name"]))
    inputs = county_study.county_inputs(
        tables,
        vintage,
        launch=2020,
        target=CURRENT_VINTAGE + county_study.JULY,
        units=units,
        units_file=HOUSING,
        irs_years=IRS_YEARS,
        last_irs_year=2021,
        earlier_count=None if earlier is None else earlier["population"],
        earlier_file="co-est00int-tot.csv",
        earlier_vintage=tables.get("co-est2020-alldata.csv"),
        earlier_components=("births", "deaths", "international"),
    )
    if units is not None:
        regions = np.isin(inputs.areas.codes, geography.CONNECTICUT_REGIONS)
        inputs = replace(inputs, marks={**inputs.marks, NO_USABLE_PERMITS: regions})
    study = Study(About("us-current", LABEL, county_study.SOURCE, notes=notes), inputs)
    return county_study.with_shapes(study, tables, BOUNDARIES)


register_definition(
    Definition(
        "us-current",
        LABEL,
        "Estimated from the 2020 census to July 2025, and compared with the Bureau's estimates.",
        order=4,
        areas="US counties",
        period="Since 2020",
        build=build,
        stand_in="simulated-current",
        required=(COMPONENTS,),
        optional=(
            *HOUSING_FILES,
            BOUNDARIES,
            *county_study.permit_files(range(2019, CURRENT_VINTAGE + 1)),
            *county_study.irs_files(IRS_YEARS),
            "co-est00int-tot.csv",
            "co-est2020-alldata.csv",
            *map(api_name, (2010, 2020)),
        ),
    )
)

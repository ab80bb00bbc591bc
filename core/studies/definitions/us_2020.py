"""The study of US counties from the 2010 census to the 2020 census."""

from dataclasses import replace

from core.settings import Settings
from core.sources.loading import Tables
from core.sources.manifest import api_name
from core.studies.definition import Definition, register_definition
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import About, Inputs, Series, Study
from core.studies.us import county_study, county_tables

LABEL = "US counties, 2010 to 2020"
APRIL, HOUSING, BOUNDARIES = "co-est2020.csv", "HU-EST2020_ALL.csv", "cb_2020_us_county_20m.zip"


def _with_april_estimate(inputs: Inputs, tables: Tables) -> Inputs:
    """Return the inputs with the Bureau's April 2020 estimate in place of that for July 2020."""
    if APRIL not in tables:
        text = (
            "The Bureau's estimate for April 2020 is interpolated between its July estimates:"
            f" {describe_absent_files([APRIL])}."
        )
        return county_study.with_caution(inputs, text)
    julys = inputs.series["official_population"]
    april = county_tables.align_to_areas(tables[APRIL]["POPESTIMATE042020"], inputs.areas)
    official = Series.of(dict(zip(julys.times[:-1], julys.values, strict=False)) | {2020: april})
    return replace(inputs, series={**inputs.series, "official_population": official})


def build(tables: Tables, settings: Settings) -> Study:
    """Return the study, built from the Bureau's Vintage 2020."""
    earlier = tables.get("county2k.zip")
    inputs = county_study.county_inputs(
        tables,
        tables["co-est2020-alldata.csv"],
        launch=2010,
        target=2020,
        units=tables.get(HOUSING),
        units_file=HOUSING,
        irs_years=(2000, *range(2005, 2020)),
        earlier_count=None if earlier is None else earlier["population"],
        earlier_file="county2k.zip",
        earlier_vintage=tables.get("co-est2010-alldata.csv"),
    )
    study = Study(
        About("us-2020", LABEL, county_study.SOURCE),
        _with_april_estimate(inputs, tables),
        county_study.census_truth(tables, "CenPop2020_Mean_CO.txt", 2020, inputs.areas),
    )
    return county_study.with_shapes(study, tables, BOUNDARIES)


register_definition(
    Definition(
        "us-2020",
        LABEL,
        "Estimated from the 2010 census and scored against the 2020 census.",
        order=1,
        areas="US counties",
        period="2010 to 2020",
        build=build,
        stand_in="simulated",
        required=("co-est2020-alldata.csv", "CenPop2020_Mean_CO.txt"),
        optional=(
            APRIL,
            HOUSING,
            BOUNDARIES,
            *county_study.permit_files(range(2009, 2020)),
            *county_study.irs_files(range(2010, 2020)),
            "county2k.zip",
            "co-est2010-alldata.csv",
            *county_study.irs_files((2000, *range(2005, 2010))),
            *map(api_name, (2000, 2010, 2020)),
        ),
    )
)

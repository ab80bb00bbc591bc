"""The study of US counties from the 2000 census to the 2010 census."""

from core.errors import MissingSourcesError
from core.settings import Choice, Settings
from core.sources.loading import Tables
from core.sources.manifest import api_name
from core.studies.definition import Definition, register_definition
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import HOUSEHOLD_UNIVERSE, About, Study
from core.studies.us import county_study, county_tables

LABEL = "US counties, 2000 to 2010"
HOUSING, BOUNDARIES = "hu-est2010.csv", "gz_2010_us_050_00_20m.zip"
VINTAGE = Choice(
    "vintage",
    "Vintage of the Bureau's components",
    "2010",
    {"2010": "2010", "2009": "2009, as in the migration study"},
    help="Vintage 2009 ends in July 2009, and ends the IRS years at 2008-09.",
    scope="study",
    built_in=True,
)


def build(tables: Tables, settings: Settings) -> Study:
    """Return the study, with the vintage of components that the settings choose."""
    vintage = int(settings[VINTAGE])
    components = f"co-est{vintage}-alldata.csv"
    if components not in tables:
        raise MissingSourcesError(
            f"vintage={vintage} cannot run: {describe_absent_files([components])}."
            " Get it on the Data page."
        )
    history = tables.get("cencounts.csv")
    inputs = county_study.county_inputs(
        tables,
        tables[components],
        launch=2000,
        target=2010,
        units=tables.get(HOUSING),
        units_file=HOUSING,
        irs_years=range(2000, vintage),
        earlier_count=None if history is None else history[1990],
        earlier_file="cencounts.csv",
    )
    if vintage == 2009:
        late = "Vintage 2009 ends in July 2009; its last year's change is extended to April 2010."
        inputs = county_study.with_caution(inputs, late, ["official_population", "births"])
    truth = county_study.census_truth(tables, "co-est00int-tot.csv", 2010, inputs.areas)
    if "group_quarters" not in truth and "co-est2020-alldata.csv" in tables:
        base = tables["co-est2020-alldata.csv"]["GQESTIMATESBASE2010"]
        base = base.drop("51019").rename(index={"02063": "02261", "02066": "02261"})
        truth["group_quarters"] = county_tables.align_to_areas(base, inputs.areas)
        caution = (
            f"Without {api_name(2010)}, counted group quarters are Vintage 2020's base, which does"
            " not separate Bedford city from Bedford County."
        )
        inputs = county_study.with_caution(inputs, caution, [HOUSEHOLD_UNIVERSE])
    study = Study(About("us-2010", LABEL, county_study.SOURCE), inputs, truth)
    return county_study.with_shapes(study, tables, BOUNDARIES)


register_definition(
    Definition(
        "us-2010",
        LABEL,
        "Estimated from the 2000 census and scored against the 2010 census.",
        order=2,
        areas="US counties",
        period="2000 to 2010",
        build=build,
        stand_in="simulated-earlier",
        required=("co-est2010-alldata.csv", "co-est00int-tot.csv"),
        optional=(
            "co-est2009-alldata.csv",
            HOUSING,
            BOUNDARIES,
            *county_study.permit_files(range(1999, 2010)),
            *county_study.irs_files(range(2000, 2010)),
            "cencounts.csv",
            "county2k.zip",
            "co-est2020-alldata.csv",
            *map(api_name, (2000, 2010)),
        ),
        settings=(VINTAGE,),
    )
)

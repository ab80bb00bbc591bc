"""The projection study of US counties: any three censuses from 1900 to 2020."""

from dataclasses import replace

from core.settings import Choice, Settings
from core.sources.loading import Tables
from core.studies.definition import Definition, register_definition
from core.studies.study import Study
from core.studies.us import census_history, county_study

BOUNDARIES = "cb_2020_us_county_20m.zip"


def _year(key: str, label: str, default: int, years: tuple[int, ...]) -> Choice:
    return Choice(
        key, label, str(default), {str(y): str(y) for y in years}, scope="study", built_in=True
    )


BASE = _year("base", "Start of the base period", 2000, census_history.YEARS[:-2])
LAUNCH = _year("launch", "End of the base period", 2010, census_history.YEARS[1:-1])
TARGET = _year("target", "Projected to", 2020, census_history.YEARS[2:])
SAMPLE = Choice(
    "sample",
    "Counties",
    "comparable",
    {"comparable": "All that are comparable", "smith-1987": "Smith's (1987) sample"},
    scope="study",
    built_in=True,
)


def chosen_years_and_sample(settings: Settings) -> tuple[int, int, int, bool]:
    """Return the base, launch and target years, and whether to use Smith's (1987) sample."""
    return (
        int(settings[BASE]),
        int(settings[LAUNCH]),
        int(settings[TARGET]),
        settings[SAMPLE] == "smith-1987",
    )


def build(tables: Tables, settings: Settings) -> Study:
    """Return the study for the years and sample in the settings."""
    counts, (base, launch, target, smith) = (
        census_history.from_tables(tables),
        chosen_years_and_sample(settings),
    )
    study = counts.study(base, launch, target, smith)
    if BOUNDARIES not in tables:
        return county_study.with_shapes(study, tables, BOUNDARIES)
    shapes = county_study.county_shapes(tables[BOUNDARIES], counts.areas)
    return replace(study, shapes=shapes.take(counts.comparable((base, launch, target), smith)))


register_definition(
    Definition(
        "us-history",
        "US counties, 1900 to 2020",
        "Projections from any two censuses to a later one.",
        order=5,
        areas="US counties",
        period="1900 to 2020",
        build=build,
        stand_in="simulated-history",
        required=census_history.LATER_FILES,
        optional=(census_history.EARLY_FILE, BOUNDARIES),
        settings=(BASE, LAUNCH, TARGET, SAMPLE),
    )
)

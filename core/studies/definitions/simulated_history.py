"""The simulated projection study: any three invented censuses from 1900 to 2020."""

from dataclasses import replace

from core.settings import Settings
from core.sources.loading import Tables
from core.studies.definition import Definition, register_definition
from core.studies.definitions import us_history
from core.studies.simulation import century, places
from core.studies.study import Study

YEARS = (us_history.BASE, us_history.LAUNCH, us_history.TARGET)


def build(tables: Tables, settings: Settings) -> Study:
    """Return the study for the base, launch and target years in the settings."""
    base, launch, target = (int(settings[year]) for year in YEARS)
    study = century.history().study(base, launch, target, smith=False)
    return replace(study, shapes=places.real_counties().shapes)


register_definition(
    Definition(
        century.ABOUT.id,
        "Simulated counties, 1900 to 2020",
        "Simulated counts, for projections from any two censuses to a later one.",
        order=54,
        areas="Simulated counties",
        period="1900 to 2020",
        is_simulated=True,
        build=build,
        settings=YEARS,
    )
)

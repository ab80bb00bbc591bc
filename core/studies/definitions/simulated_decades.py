"""The simulated counties in the decade before the main study, and in the years after it."""

from core.settings import Settings
from core.sources.loading import Tables
from core.studies.definition import Definition, register_definition
from core.studies.definitions import simulated
from core.studies.simulation import places, simulated_study
from core.studies.study import About, Study

EARLIER, CURRENT = "Simulated counties, 2010 to 2020", "Simulated counties, 2030 to 2035"
JULY_2035 = 2035.25


def _decade(id: str, label: str, shift: int, settings: Settings) -> Study:
    return simulated_study.simulate(
        About(id, label, simulated_study.SOURCE, simulated=True),
        places.real_counties(),
        simulated.tax_record_faults(settings),
        int(settings[simulated.SEED]),
        shift=shift,
    )


def build_earlier(tables: Tables, settings: Settings) -> Study:
    """Return the simulated county study for 2010 to 2020."""
    return _decade("simulated-earlier", EARLIER, -10, settings)


def build_current(tables: Tables, settings: Settings) -> Study:
    """Return the simulated county study for 2030 to July 2035, which has no target census."""
    return simulated_study.as_known_at(
        _decade("simulated-current", CURRENT, 10, settings), JULY_2035
    )


register_definition(
    Definition(
        "simulated-earlier",
        EARLIER,
        "The same simulated population a decade earlier, used to train the blend and the ranges.",
        order=52,
        areas="Simulated counties",
        period="2010 to 2020",
        is_simulated=True,
        build=build_earlier,
        settings=simulated.SETTINGS,
    )
)
register_definition(
    Definition(
        "simulated-current",
        CURRENT,
        "The same simulated population five years after its last census, with no count to score"
        " against.",
        order=53,
        areas="Simulated counties",
        period="Since 2030",
        is_simulated=True,
        build=build_current,
        settings=simulated.SETTINGS,
    )
)

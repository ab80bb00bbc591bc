"""Invented towns in one state, for the methods that work below the county."""

import numpy as np

from core.settings import Settings
from core.sources.loading import Tables
from core.studies.definition import Definition, register_definition
from core.studies.definitions.simulated import SEED
from core.studies.simulation import places, simulated_study
from core.studies.study import About, Study

LABEL = "Simulated towns"
STATE, TOWNS = "OH", 700


def build(tables: Tables, settings: Settings) -> Study:
    """Return the simulated study of towns within Ohio's counties."""
    from core.studies.simulation import towns  # slow to import, and needed only while building

    counties, seed = places.real_counties(), int(settings[SEED])
    town_places = towns.subdivide(
        counties, counties.areas.states == STATE, TOWNS, np.random.default_rng(seed)
    )
    about = About("simulated-towns", LABEL, simulated_study.SOURCE, "town", "towns", simulated=True)
    return simulated_study.simulate(about, town_places, None, seed)


register_definition(
    Definition(
        "simulated-towns",
        LABEL,
        "Fictional towns within Ohio's counties, with enrollment, Medicare and utility records.",
        order=51,
        areas="Simulated towns",
        is_simulated=True,
        build=build,
        settings=(SEED,),
    )
)

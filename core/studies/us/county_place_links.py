"""Links between the county study and the place study of the same period.

Nothing here builds a study or downloads a file, so a search can call it on every keystroke.
"""

import functools

import numpy as np
import pandas as pd

from core.arrays import Mask
from core.settings import Settings
from core.sources import loading
from core.sources.manifest import SOURCES
from core.sources.readers.file_reading import SourceError
from core.sources.readers.place_tables import whole_places
from core.studies import catalog
from core.studies.study import Inputs, Series, Study
from core.studies.us.county_tables import county_areas

PLACES_OF = {"us-2020": "places-2020", "us-current": "places-current", "us-2010": "places-2010"}
"""Each county study's place study, in order of preference for a study that has no counterpart."""
COUNTIES_OF = {places: counties for counties, places in PLACES_OF.items()}


def companion_study_id(study_id: str) -> str:
    """Return the id of the other study that a search in this one also covers.

    That is the county study for a place study, and otherwise a place study, of the same period if
    possible.
    """
    if study_id in COUNTIES_OF:
        return COUNTIES_OF[study_id]
    ids = [PLACES_OF[study_id]] if study_id in PLACES_OF else []
    ids += PLACES_OF.values()
    return next((id for id in ids if not catalog.definition_of(id).missing()), ids[0])


def area_directory(study_id: str) -> Inputs | None:
    """Return a study's areas and launch populations, or None if its files are absent or damaged."""
    definition = catalog.definition_of(study_id)
    if definition.missing():
        return None
    if catalog.is_built(definition):
        return catalog.open_study(Settings.of(study=study_id)).inputs
    return _directory_from_files(study_id, loading.signature(definition.required))


@functools.lru_cache(maxsize=len(PLACES_OF) + len(COUNTIES_OF))
def _directory_from_files(study_id: str, signature: str) -> Inputs | None:
    launching, *later = catalog.definition_of(study_id).required
    try:
        table = SOURCES[launching].read()
        if study_id in COUNTIES_OF:
            table = _populated_places(table, [SOURCES[name].read() for name in later])
    except SourceError:
        return None
    base = table["base"] if "base" in table else table.filter(like="ESTIMATESBASE").iloc[:, 0]
    return Inputs(county_areas(table["name"]), 0, 0, {"population": Series.of({0: base})})


def _populated_places(launching: pd.DataFrame, scoring: list[pd.DataFrame]) -> pd.DataFrame:
    """Return the places that the study is sure to hold: those with people at both ends."""
    places = whole_places(launching)
    for table in map(whole_places, scoring):
        counted = table["count" if "count" in table else "base"] > 0
        places = places[places.index.isin(table.index[counted])]
    return places[places["base"] > 0]


def counties_holding(study: Study, area: int) -> dict[str, str]:
    """Return the names of a place's counties by code, the main one first; else an empty dict."""
    if study.about.id not in COUNTIES_OF:
        return {}
    counties = area_directory(COUNTIES_OF[study.about.id])
    if counties is None:
        return {}
    code, known = str(study.areas.codes[area]), counties.areas.position
    others = [county for place, county in study.about.also_in if place == code]
    return {
        county: str(counties.areas.names[known[county]])
        for county in (str(study.areas.parents[area]), *others)
        if county in known
    }


def places_within(places: Study, county: str) -> Mask:
    """Return the places that lie in the county, in whole or in part."""
    partly = [place for place, other in places.about.also_in if other == county]
    within: Mask = (places.areas.parents == county) | np.isin(places.areas.codes, partly)
    return within

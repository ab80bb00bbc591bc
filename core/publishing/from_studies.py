"""A state's areas, gathered from a study of counties and one of places."""

import functools
from collections.abc import Iterable

import numpy as np
import pandas as pd

from core import geography
from core.arrays import Index, Mask, Strings, group_totals
from core.errors import UserError, unknown_value_error
from core.progress import ignore_progress
from core.publishing.state_areas import StateAreas
from core.sources import loading
from core.sources.place_manifest import NEXT_ESTIMATES
from core.studies import catalog
from core.studies.hierarchy import NO_POSITION, hierarchy_of
from core.studies.study import Areas, Study
from core.studies.us.county_place_links import COUNTIES_OF
from core.studies.us.place_study import LATEST_VINTAGE
from core.uploads.areas.matching import Matcher

NO_COUNTY = "unknown"
"""The code of the county that holds those of a user's towns whose county is not given."""
SMALLEST_DERIVED_BALANCE = 0.005
"""A balance that is found by subtraction, and is a smaller share of its county than this, is only
the difference between two vintages of the census base."""


def chosen_state(study: Study, text: str) -> str:
    """Return the state that the text names. It may be blank if the study has at most one."""
    states = list(study.areas.state_names)
    if not text and len(states) > 1:
        raise UserError(f"Choose a state to publish. Valid values: {', '.join(sorted(states))}.")
    if not text:
        return states[0] if states else ""
    state = text if text in states else Matcher(study.areas).state_of(text)
    if state not in states:
        raise unknown_value_error("state", text, sorted(states))
    return state


def in_state(states: Strings, study: Study, state: str) -> Mask:
    """Return which of these `states` are the chosen one: all, if the study has no other."""
    return (states == state) | (len(study.areas.state_names) < 2)


def state_areas(
    county_study: Study | None,
    place_study: Study | None,
    state: str,
    new_parts: Iterable[tuple[int, int]] = (),
) -> StateAreas:
    """Return a state's areas, from a study of counties, one of places, or both.

    `new_parts` are pairs of a place and a county in which it had nobody at the census.
    """
    if county_study:
        keep = in_state(county_study.areas.states, county_study, state)
        counties = county_study.areas.take(keep)
        county_base = np.nan_to_num(county_study.inputs.at_launch("population")[keep])
    if place_study is None:
        none, no_places = np.zeros(0, int), counties.take(np.zeros(len(counties), bool))
        return StateAreas(state, counties, no_places, none, none, none, county_base, np.zeros(0))
    units, notes = _units_in(place_study, state)
    if county_study is None:
        counties = _counties_of_towns(place_study, units, state)
        county_base = units.groupby("county")["base"].sum()[counties.codes].to_numpy()
    codes = units["county"].replace(geography.successors(set(counties.position)))
    units = units.assign(county=codes.map(counties.position))
    is_lost = units["county"].isna()
    notes += _unplaced_notes(place_study.areas, units["area"][is_lost].to_numpy())
    units = units[~is_lost]
    listed = np.setdiff1d(units["area"], [NO_POSITION])
    place = np.where(units["area"] == NO_POSITION, NO_POSITION, listed.searchsorted(units["area"]))
    rows = [*zip(units["county"], place, units["source"], units["base"], strict=True)]
    rows += [(county, place, NO_POSITION, 0) for place, county in new_parts]
    rows += [
        (county, NO_POSITION, NO_POSITION, county_base[county])
        for county in np.setdiff1d(np.arange(len(counties)), units["county"])
    ]
    rows.sort(key=lambda row: (row[0], row[1] == NO_POSITION, row[1]))
    unit_county, unit_place, unit_source, unit_base = np.array(rows, float).T
    return StateAreas(
        state,
        counties,
        place_study.areas.take(np.isin(np.arange(len(place_study.areas)), listed)),
        unit_county.astype(int),
        unit_place.astype(int),
        unit_source.astype(int),
        county_base,
        unit_base,
        notes,
    )


def _units_in(study: Study, state: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return the state's parts and real balances, and a note if no file lists them.

    The columns are `source` (the position in the hierarchy), `area`, `county` (a code) and `base`.
    """
    hierarchy = hierarchy_of(study.inputs)
    counties, source = (
        hierarchy.counties.areas,
        np.flatnonzero(in_state(hierarchy.states, study, state)),
    )
    area, county = hierarchy.area[source], hierarchy.county[source]
    base, is_part = np.nan_to_num(hierarchy.launch[source]), area != NO_POSITION
    keep, notes = base > 0, tuple[str, ...]()
    keep |= is_part & ~np.isin(area, area[keep])  # a town with nobody at the census
    if _parts_are_derived(study, state):
        notes = (_derived_parts_note(study, state),)
        names = np.strings.lower(study.areas.names[area])
        is_its_county = is_part & (names == np.strings.lower(counties.names[county]))
        is_slight = base < SMALLEST_DERIVED_BALANCE * group_totals(base, county)
        keep &= is_part | ~(is_slight | np.isin(county, county[is_its_county]))
    codes = np.append(counties.codes, NO_COUNTY)[county]
    return pd.DataFrame({"source": source, "area": area, "county": codes, "base": base})[
        keep
    ], notes


def _counties_of_towns(study: Study, units: pd.DataFrame, state: str) -> Areas:
    """Return the counties that hold these units. A bare US code gets its county's name."""
    known, codes = hierarchy_of(study.inputs).counties.areas, np.unique(units["county"].tolist())
    names = dict(zip(known.codes.tolist(), known.names.tolist(), strict=True))
    names[NO_COUNTY] = "County not known"
    if state in geography.STATE_NAMES:
        names |= {
            code: _us_county_names().get((state, code), name)
            for code, name in names.items()
            if name == code
        }
    blank = np.full(len(codes), "")
    listed = np.array([names[code] for code in codes.tolist()])
    return Areas(codes, listed, np.full(len(codes), state), blank, blank)


@functools.cache
def _us_county_names() -> dict[tuple[str, str], str]:
    from core.studies.simulation.places import real_counties  # only studies of towns need it

    areas = real_counties().areas
    keys = zip(areas.states.tolist(), areas.codes.tolist(), strict=True)
    return dict(zip(keys, areas.names.tolist(), strict=True))


def _unplaced_notes(places: Areas, unplaced: Index) -> tuple[str, ...]:
    names = ", ".join(places.names[np.setdiff1d(unplaced, [NO_POSITION])].tolist())
    return (f"Left out because their county is not in the study: {names}.",) if names else ()


def _parts_are_derived(study: Study, state: str) -> bool:
    """Return whether a built-in study worked out a state's parts, because no file lists them."""
    if study.about.id not in COUNTIES_OF:
        return False
    if study.truth:
        return True
    codes = study.areas.codes[study.areas.states == state]
    if np.isin([code for code, _ in study.about.also_in], codes).any():
        return False

    def states_with_parts() -> set[str]:
        present = catalog.definition_of(study.about.id).present()
        name = NEXT_ESTIMATES if NEXT_ESTIMATES in present else LATEST_VINTAGE
        return set(loading.load([name], ignore_progress)[name]["county"].str[:2])

    return codes[0][:2] not in study.inputs.derived("states with parts", states_with_parts)


def _derived_parts_note(study: Study, state: str) -> str:
    if study.truth:
        return (
            "No file of this decade gives the parts of cities in each county, so parts and"
            " balances are calculated from the counties' and cities' census counts."
        )
    return (
        f"The Bureau's file lists no parts of cities for {geography.STATE_NAMES[state]}, so each"
        " city is assigned entirely to the county that contains its center. Where a city crosses a"
        " county line, the balance is too small on that side and too large on the other."
    )

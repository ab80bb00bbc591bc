"""Assign places to counties, and derive each place's series from its counties' estimates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from core.arrays import Array, Index, Mask, ratio, sums_by_group
from core.studies.area_marks import NO_COUNTY, SPANS_COUNTIES
from core.studies.counties import Counties
from core.studies.hierarchy import hierarchy_of, parent_positions
from core.studies.study import Areas, Inputs, Series
from core.studies.us import county_study, county_tables

Distances = Callable[[int, list[int]], Array]
"""Gives the distance from a place's center to each of these counties; zero if it is inside."""


def counties_of(
    codes: Sequence[str], parts: pd.DataFrame, counties: Areas, distances: Distances
) -> list[list[int]]:
    """Return each place's counties, the one that holds its center first; empty if unknown.

    Only the Bureau's list of parts is read, never their populations. A place that the list does
    not put in any of these counties lies in the nearest one of its state.
    """
    listed: dict[str, list[int]] = {}
    for code, county in parts["county"].items():
        if county in counties.position:
            listed.setdefault(str(code), []).append(counties.position[county])
    states = np.array([code[:2] for code in counties.codes])
    counties_by_place = []
    for place, code in enumerate(codes):
        candidates = listed.get(code) or np.flatnonzero(states == code[:2]).tolist()
        if len(candidates) > 1:
            distance = distances(place, candidates)
            candidates = [candidates[position] for position in np.argsort(distance, kind="stable")]
            if code not in listed:
                candidates = candidates[:1] if np.isfinite(distance).any() else []
        counties_by_place.append(candidates)
    return counties_by_place


def split_among_counties(
    launch: Array, lies_in: Sequence[Sequence[int]], county_launch: Array
) -> csr_array:
    """Return the launch population, with a row for each place and a column for each county.

    A place that spans counties fills the room that smaller places leave in its first county.
    The rest goes to its others, in proportion to their room.
    """
    room, entries = county_launch.copy(), []
    for place in sorted(range(len(launch)), key=lambda p: (len(lies_in[p]) > 1, launch[p])):
        if not lies_in[place]:
            continue
        first, *others = lies_in[place]
        elsewhere = np.maximum(room[others], 0)
        overflow = max(launch[place] - max(room[first], 0), 0) if elsewhere.sum() else 0
        people = [launch[place] - overflow, *ratio(overflow * elsewhere, elsewhere.sum(), 0)]
        for county, number in zip(lies_in[place], people, strict=True):
            room[county] -= number
            entries.append((number, place, county))
    numbers, places, counties = zip(*entries, strict=True)
    return csr_array((numbers, (places, counties)), (len(launch), len(county_launch)))


def county_series(people: csr_array, main: Index, official: Series) -> dict[str, Series]:
    """Return each place's county growth, total and remainder. `main` is its county, or -1.

    These series are for a study that knows no parts, such as one exported as tables: a place counts
    whole in its main county. Its parts in other counties move there from those counties' totals,
    at those counties' growth, so the nation's total is kept.
    """
    growth = ratio(official.values, official.values[0])
    as_county = np.where(main >= 0, (people @ growth.T).T, np.nan)
    rest = np.maximum(official.values[0] - people.sum(axis=0), 0) * growth
    known, size = main >= 0, official.values.shape[1]
    total = rest + np.array([sums_by_group(main[known], row[known], size) for row in as_county])
    of_county = {"county_total": total, "county_remainder": rest}
    return {
        "county_growth": Series(official.times, ratio(as_county, as_county[0])),
        **{
            name: Series(official.times, np.where(known, values[:, main], np.nan))
            for name, values in of_county.items()
        },
    }


def series_by_place(inputs: Inputs) -> dict[str, Series]:
    """Return `county_series` at the study's dates, using any county totals of the user's."""
    hierarchy = hierarchy_of(inputs)
    totals = Series(inputs.times, hierarchy.county_totals[:, hierarchy.is_balance])
    main = parent_positions(inputs.areas, hierarchy.counties.areas)
    return county_series(hierarchy.counties.parts, main, totals)


@dataclass(frozen=True)
class CountyAssignment:
    """The fields that a place study gains when its places are assigned to counties."""

    areas: Areas
    """The places, each with its main county as its parent."""
    series: dict[str, Series]
    marks: dict[str, Mask]
    also_in: tuple[tuple[str, str], ...]
    counties: Counties | None = None


def assign_to_counties(
    areas: Areas,
    launch: int,
    base: Array,
    vintage: pd.DataFrame,
    parts: pd.DataFrame,
    parts_are_of_the_launch: bool,
    distances: Distances,
) -> CountyAssignment:
    """Return the places' assignment to counties.

    `vintage` is the county estimates, and `parts` has a row for each place and county. The parts'
    populations are read only if they are the launch's: later ones come from a count.
    """
    counties = county_tables.county_areas(vintage["name"])
    county_official = Series.of(
        county_study.july_series(vintage, "ESTIMATESBASE", "POPESTIMATE", launch)
    )
    lies_in = counties_of(areas.codes.tolist(), parts, counties, distances)
    people = split_among_counties(base, lies_in, county_official.values[0])
    main = np.array([own_counties[0] if own_counties else -1 for own_counties in lies_in])
    if parts_are_of_the_launch:
        people, main = _apply_listed_parts(people, main, parts, areas, counties)
    balance = np.maximum(county_official.values[0] - people.sum(axis=0), 0)
    if parts_are_of_the_launch and "balance" in parts:
        # The counties' own vintage may have a revised base, which would leave Manhattan a balance.
        listed = parts.groupby("county")["balance"].first().reindex(counties.codes).to_numpy()
        balance = np.where(np.isnan(listed), balance, listed)
    also_in = tuple(
        (str(areas.codes[place]), str(counties.codes[county]))
        for place, own_counties in enumerate(lies_in)
        for county in own_counties
        if county != main[place]
    )
    marks = {
        SPANS_COUNTIES: np.array([len(own_counties) > 1 for own_counties in lies_in]),
        NO_COUNTY: main < 0,
    }
    return CountyAssignment(
        replace(areas, parents=np.where(main >= 0, counties.codes[main], "")),
        county_series(people, main, county_official),
        marks,
        also_in,
        Counties(counties, people, balance, {"official_population": county_official}),
    )


def _apply_listed_parts(
    people: csr_array, main: Index, parts: pd.DataFrame, areas: Areas, counties: Areas
) -> tuple[csr_array, Index]:
    """Return `people` and `main` with the Bureau's own split for the places that it lists.

    The main county is then the one with the largest part.
    """
    parts = parts[parts.index.isin(areas.codes) & parts["county"].isin(counties.codes)]
    ends = parts.index.map(areas.position), parts["county"].map(counties.position)
    listed = csr_array((parts["base"].to_numpy(), ends), people.shape)
    has_parts = listed.sum(axis=1) > 0
    return (
        csr_array(listed + people.multiply(~has_parts[:, None])),
        np.where(has_parts, listed.argmax(axis=1), main),
    )

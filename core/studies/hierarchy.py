"""The one hierarchy that every total passes through: state, county, parts of areas, balance.

A *part* is what of an area lies in one county, so most areas have one. A county's *balance* is its
people who live in none of the study's areas. Together they are the hierarchy's *units*.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Array, Index, Mask, Strings, group_totals, ratio, sums_by_group
from core.lazy import cached_property
from core.studies.counties import Counties
from core.studies.study import Areas, Inputs, Series

Level = Literal["nation", "state", "county"]
NO_POSITION = -1
"""The area index of a balance, and the county index of an area that lies in no county."""


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """A study's units. Arrays have an entry for each unit; by date, a row for each time."""

    inputs: Inputs
    counties: Counties
    area: Index
    county: Index
    states: Strings
    launch: Array

    @property
    def is_balance(self) -> Mask:
        return np.asarray(self.area == NO_POSITION)

    def groups(self, level: Level) -> Index:
        """Return a number for each unit's nation, state or county."""
        if level == "county":
            return self.county
        if level == "state":
            return np.unique(self.states, return_inverse=True)[1]
        return np.zeros(len(self.area), int)

    def group_label(self, level: Level, unit: int) -> str:
        """Return the name of a unit's nation, state or county."""
        if level == "county":
            return str(self.counties.areas.labels[self.county[unit]])
        state = str(self.states[unit]) if level == "state" else ""
        return self.inputs.areas.state_names.get(state, state) or "the whole study"

    def given_series(self, level: Level) -> Series | None:
        """Return the user's totals for each unit's county or state, at their own dates."""
        if level == "county" and (given := self.counties.series.get("county_total")):
            return Series(given.times, self._by_county(given.values))
        if level == "state" and (given := self.inputs.series.get("state_total")):
            return Series(given.times, self._by_state(given.values))
        return None

    def given_totals(self, level: Level) -> Array:
        """Return the user's total for each unit's county or state, by date; NaN if none."""
        if (given := self.given_series(level)) is None:
            return np.full((len(self.inputs.times), len(self.area)), np.nan)
        return _since_launch(given, group_totals(self.launch, self.groups(level)), self.inputs)

    def county_launch(self) -> Array:
        """Return each county's launch population: its parts plus its balance."""
        return np.asarray(self.counties.parts.sum(axis=0) + self.counties.balance)

    def official_county_totals(self) -> Array:
        """Return the official estimate of each unit's county, by date; NaN if there is none."""
        official = self.counties.series.get("official_population")
        if official is None:
            return np.full((len(self.inputs.times), len(self.area)), np.nan)
        return self._by_county(_since_launch(official, self.county_launch(), self.inputs))

    @cached_property
    def county_totals(self) -> Array:
        """By date, the total of each unit's county: the user's, or else the official estimate."""
        given = self.given_totals("county")
        return np.where(np.isnan(given), self.official_county_totals(), given)

    @cached_property
    def county_growth(self) -> Array:
        """By date, the total of each unit's county as a multiple of that at the launch."""
        totals = self.county_totals
        return ratio(totals, totals[0])

    def state_launch(self) -> Array:
        """Return the launch population of each area's state, balances included."""
        by_area = np.zeros(len(self.inputs.areas))
        in_state = group_totals(self.launch, self.states)
        by_area[self.area[~self.is_balance]] = in_state[~self.is_balance]
        return by_area

    def split(self, path: Array) -> Array:
        """Return each unit's population by date, given each area's by date in `path`.

        An area is shared among its parts as at the launch, each part growing as its county does.
        A balance is the user's figure, or else grows as its county does.
        """
        grown = self.launch * np.nan_to_num(self.county_growth, nan=1)
        equal_shares = 1 / group_totals(np.ones(len(self.area)), self.area)
        shares = ratio(grown, group_totals(grown, self.area))
        parts = path[:, self.area] * np.where(np.isnan(shares), equal_shares, shares)
        if remainder := self.counties.series.get("county_remainder"):
            given = self._by_county(_by_date(remainder, self.inputs))
            grown = np.where(np.isnan(given), grown, given)
        return np.where(self.is_balance, grown, parts)

    def sum_by_area(self, units: Array) -> Array:
        """Return the sum of each area's parts, by date."""
        parts, count = ~self.is_balance, len(self.inputs.areas)
        return np.array([sums_by_group(self.area[parts], row[parts], count) for row in units])

    def any_by_area(self, units: Mask) -> Mask:
        """Return the areas that have one of these units as a part."""
        return np.asarray(self.sum_by_area(units[None].astype(float))[0] > 0)

    def _by_county(self, values: Array) -> Array:
        """Convert columns by county to columns by unit; NaN for a unit in no county."""
        return np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan)[:, self.county]

    def _by_state(self, values: Array) -> Array:
        """Convert state figures, repeated for each area, to columns by unit."""
        states = self.inputs.areas.states
        names, groups = np.unique(np.append(states, self.states), return_inverse=True)
        return largest_by_group(values, groups[: len(states)], len(names))[:, groups[len(states) :]]


def hierarchy_of(inputs: Inputs) -> Hierarchy:
    """Return the study's hierarchy. Without a list of parts, each area lies whole in its parent."""
    return inputs.derived("hierarchy", lambda: _build(inputs))


def largest_by_group(values: Array, groups: Index, count: int) -> Array:
    """Return each row's largest value in each group, or NaN. Group -1 is ignored."""
    maxima = np.full((len(values), count + 1), np.nan)
    for row, largest in zip(values, maxima, strict=True):
        np.fmax.at(largest, groups, row)
    return maxima[:, :count]


def parent_positions(areas: Areas, counties: Areas) -> Index:
    """Return the index among the counties of each area's parent, or -1."""
    return np.array(
        [counties.position.get(code, NO_POSITION) for code in areas.parents.tolist()], int
    )


def _build(inputs: Inputs) -> Hierarchy:
    counties, areas = inputs.counties or _counties_from_parents(inputs), inputs.areas
    parts = counties.parts.tocoo()
    loose = np.setdiff1d(np.arange(len(areas)), parts.row)
    balances = np.arange(len(counties.areas))
    area = np.concatenate([parts.row, loose])
    return Hierarchy(
        inputs,
        counties,
        area=np.concatenate([area, np.full(len(balances), NO_POSITION)]),
        county=np.concatenate([parts.col, np.full(len(loose), NO_POSITION), balances]),
        states=np.concatenate([areas.states[area], counties.areas.states]),
        launch=np.concatenate(
            [parts.data, inputs.at_launch("population")[loose], counties.balance]
        ),
    )


def _counties_from_parents(inputs: Inputs) -> Counties:
    areas = inputs.areas
    within = np.flatnonzero(areas.parents != "")
    codes, first, column = np.unique(areas.parents[within], return_index=True, return_inverse=True)
    first_areas = within[first]
    counties = Areas(codes, codes, areas.states[first_areas], areas.regions[first_areas], codes)
    parent = parent_positions(areas, counties)
    series = {
        name: Series(by_area.times, largest_by_group(by_area.values, parent, len(codes)))
        for name in ("county_total", "county_remainder")
        if (by_area := inputs.series.get(name))
    }
    balance = np.zeros(len(codes))
    if remainder := series.get("county_remainder"):
        balance = np.nan_to_num(_by_date(remainder, inputs)[0])
    people = np.nan_to_num(inputs.at_launch("population")[within])
    parts = csr_array((people, (within, column)), (len(areas), len(codes)))
    return Counties(counties, parts, balance, series)


def _by_date(series: Series, inputs: Inputs) -> Array:
    """Return a row for each of the study's times. The first figure stands for earlier dates."""
    rows = np.array([series.extended(time) for time in inputs.times])
    return np.where(np.isnan(rows), series.on(series.first), rows)


def _since_launch(totals: Series, at_launch: Array, inputs: Inputs) -> Array:
    """Return a row for each of the study's times, from the launch count through later totals."""
    later = totals.times > inputs.launch
    rows = dict(zip(totals.times[later], totals.values[later], strict=True))
    series = Series.of({inputs.launch: at_launch} | rows)
    by_date = np.array([series.extended(time) for time in inputs.times])
    return np.where(series.last > inputs.launch, by_date, np.nan)

"""One state's counties, places, parts and balances: the rows of a publication.

As in `core.studies.hierarchy`, the parts and balances together are the *units*.
"""

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core import geography
from core.arrays import Array, Index, Mask, Strings, sums_by_group
from core.errors import UserError, unknown_value_error
from core.lazy import cached_property
from core.sources import loading
from core.sources.place_manifest import NEXT_ESTIMATES
from core.studies import catalog
from core.studies.hierarchy import NO_POSITION, hierarchy_of
from core.studies.study import Areas, Study
from core.studies.us.county_place_links import COUNTIES_OF
from core.studies.us.place_study import LATEST_VINTAGE
from core.uploads.areas.matching import Match, Matcher

NO_COUNTY = "unknown"
"""The code of the county that holds those of a user's towns whose county is not given."""
SMALLEST_DERIVED_BALANCE = 0.001
"""A balance that is found by subtraction, and is a smaller share of its county than this, is only
the difference between two vintages of the census base."""
BALANCE_NAME = re.compile(
    r"(?i)(?:(?:balance|remainder|rest) of|unincorporated) (.+)"
    r"|(.+?)[-, (]+(?:balance|unincorporated)\)?"
)
PART_NAME = re.compile(r"(?i)(.+?) \(?(?:part )?in (.+?)\)?")


class Target(NamedTuple):
    """A county, place or unit, with its position among those."""

    level: str
    position: int


@dataclass(frozen=True, eq=False)
class StateAreas:
    """A state's areas. Without places, it has no units either."""

    state: str
    counties: Areas
    places: Areas
    unit_county: Index
    unit_place: Index
    """Each unit's position in `places`, or NO_POSITION for a balance."""
    unit_source: Index
    """Each unit's position in the study's hierarchy, or NO_POSITION if it is not there."""
    county_base: Array
    unit_base: Array
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The state's name, or blank if the study has no states."""
        return geography.STATE_NAMES.get(self.state, self.state)

    @cached_property
    def is_balance(self) -> Mask:
        return np.asarray(self.unit_place == NO_POSITION)

    def sum_by_county(self, units: Array) -> Array:
        """Return the sum of each county's parts and balance."""
        return sums_by_group(self.unit_county, units, len(self.counties))

    def sum_by_place(self, units: Array) -> Array:
        """Return the sum of each place's parts."""
        parts = ~self.is_balance
        return sums_by_group(self.unit_place[parts], units[parts], len(self.places))

    def parts_of(self, place: int) -> Index:
        """Return the positions among the units of a place's parts."""
        return np.flatnonzero(self.unit_place == place)

    def balance_of(self, county: int) -> int | None:
        """Return the position among the units of a county's balance, or None if it has none."""
        found = np.flatnonzero(self.is_balance & (self.unit_county == county))
        return int(found[0]) if len(found) else None

    def for_units(self, by_place: NDArray[Any], for_balances: object) -> NDArray[Any]:
        """Return for each unit its place's value, or `for_balances`."""
        return np.append(by_place, np.array([for_balances]))[self.unit_place]

    def rows(self, state: object, counties: Any, units: Any, places: Any) -> NDArray[Any]:
        """Return a value for each row: the state, each county with its units, then the places."""
        return np.concatenate([np.array([state]), counties, units, places])[self._row_order]

    def summed_rows(self, counties: Array, units: Array) -> Array:
        """Return `rows` for people, with the state and each place as sums."""
        return self.rows(counties.sum(), counties, units, self.sum_by_place(units))

    def row_of(self, target: Target) -> int:
        """Return the position of an area's row."""
        before = {"county": 0, "unit": len(self.counties)}
        start = before.get(target.level, len(self.counties) + len(self.unit_county))
        return int(np.flatnonzero(self._row_order == 1 + start + target.position)[0])

    @cached_property
    def _row_order(self) -> Index:
        counties = np.concatenate([np.arange(len(self.counties)), self.unit_county])
        after = np.full(len(self.places), len(self.counties))
        return np.argsort(np.concatenate([[-1], counties, after]), kind="stable")

    @cached_property
    def columns(self) -> dict[str, Strings]:
        """Each row's level, area, name, county and code."""
        counties, places, is_balance = self.counties, self.places, self.is_balance
        county, place = counties.codes[self.unit_county], self.for_units(places.codes, "")
        is_split = self.sum_by_place(np.ones(len(county))) > 1
        unit_codes = np.where(is_balance, county + "-balance", place + "-" + county)
        unit_names = np.where(
            is_balance,
            "Balance of " + counties.names[self.unit_county],
            self.for_units(np.where(is_split, places.names + " (part)", places.names), ""),
        )
        only_county = np.zeros(len(places), county.dtype)
        only_county[self.unit_place[~is_balance]] = county[~is_balance]
        fips = {state.abbreviation: code for code, state in geography.STATES.items()}
        state = fips.get(self.state, self.state or "total")
        shares_a_code = np.isin(counties.codes, places.codes)
        county_codes = np.where(shares_a_code, counties.codes + "-county", counties.codes)
        levels = (["county"] * len(counties), np.where(is_balance, "balance", "part"))
        return {
            "level": self.rows("state", *levels, np.full(len(places), "place")),
            "area": self.rows(
                state, counties.codes, np.where(is_balance, unit_codes, place), places.codes
            ),
            "name": self.rows(self.name or "Total", counties.names, unit_names, places.names),
            "county": self.rows("", counties.codes, county, np.where(is_split, "", only_county)),
            "code": self.rows("state", county_codes, unit_codes, places.codes),
        }

    def label(self, target: Target) -> str:
        """Return an area's name for a sentence."""
        if target.level != "unit":
            areas = self.counties if target.level == "county" else self.places
            return str(areas.names[target.position])
        county = self.counties.names[self.unit_county[target.position]]
        place = self.unit_place[target.position]
        if place == NO_POSITION:
            return f"the balance of {county}"
        name = str(self.places.names[place])
        return name if len(self.parts_of(place)) == 1 else f"{name} in {county}"

    def find(self, text: str, levels: Iterable[str] = ("county", "place")) -> Target:
        """Return the area that a code or name means, or raise ValueError with the cause.

        `levels` limits what a plain code or name may mean. Parts and balances are always found.
        """
        if found := [t for level in levels for t in self._matches(level, text)]:
            return self._only(found, text)
        if text.endswith("-county") and (found := self._matches("county", text[:-7])):
            return found[0]
        if balance := BALANCE_NAME.fullmatch(text):
            county = self.find(balance[1] or balance[2], ["county"])
            if county.level == "county":
                if (unit := self.balance_of(county.position)) is None:
                    raise ValueError(f"{self.label(county)} has no balance{self._why_none}")
                return Target("unit", unit)
        if pair := self._place_and_county(text):
            for unit in self.parts_of(pair[0]).tolist():
                if self.unit_county[unit] == pair[1]:
                    return Target("unit", unit)
        if self.is_the_state(text):
            raise ValueError(f"“{text[:80]}” is the whole state, whose figure is the total")
        what = " or ".join(level for level in levels if level == "county" or len(self.places))
        raise ValueError(
            f"“{text[:80]}” is not a {what or 'place'} of {self.name or 'this study'}"
            f"{self._why_none}"
        )

    def is_the_state(self, text: str) -> bool:
        """Return whether a code or name means the whole state."""
        match = self._matchers["county"].match(text, self.state)
        return match.kind == "total" and match.state in ("", self.state)

    def _place_and_county(self, text: str) -> tuple[int, int] | None:
        """Return the positions that “PLACE-COUNTY” or “PLACE in COUNTY” names, or None."""
        splits = [(text[:n], text[n + 1 :]) for n, sign in enumerate(text) if sign == "-"]
        if named := PART_NAME.fullmatch(text):
            splits.append((named[1], named[2]))
        for place, county in splits:
            places, counties = self._matches("place", place), self._matches("county", county)
            if len(places) == len(counties) == 1:
                return places[0].position, counties[0].position
        return None

    def new_parts(self, texts: Iterable[str]) -> tuple[tuple[int, int], ...]:
        """Return the pairs of a place and a county that the texts name, but that have no part."""
        pairs = {
            pair
            for text in texts
            if (pair := self._place_and_county(text)) and not self._matches("place", text)
        }
        return tuple(sorted(p for p in pairs if p[1] not in self.unit_county[self.parts_of(p[0])]))

    @property
    def _why_none(self) -> str:
        return "" if len(self.places) else ", for which only counties are published"

    @cached_property
    def _matchers(self) -> dict[str, Matcher]:
        return {"county": Matcher(self.counties), "place": Matcher(self.places)}

    def _matches(self, level: str, text: str) -> list[Target]:
        matcher = self._matchers[level]
        if not len(matcher.areas):
            return []
        match = matcher.match(text, self.state)
        if level == "place" and text not in self.places.position and text.isdigit():
            # A county's code is not read as a place's without its state.
            match = Match("unknown") if self._matches("county", text) else match
        found = (match.area,) if match.kind == "area" else match.among
        return [Target(level, position) for position in found]

    def _only(self, found: list[Target], text: str) -> Target:
        if [target.level for target in found] == ["county", "place"]:
            units = np.flatnonzero(self.unit_county == found[0].position)
            if np.array_equal(units, self.parts_of(found[1].position)):  # an independent city
                return found[1]
        if len(found) > 1:
            codes = self.columns["code"]
            choices = " or ".join(f"{self.label(t)} ({codes[self.row_of(t)]})" for t in found[:4])
            raise ValueError(f"“{text[:80]}” could be {choices}; give its full name or code")
        return found[0]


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


def in_state(areas: Areas, state: str) -> Mask:
    """Return which areas are in the state: all, if the study has no other."""
    return (areas.states == state) | (len(areas.state_names) < 2)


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
        keep = in_state(county_study.areas, state)
        counties = county_study.areas.take(keep)
        county_base = np.nan_to_num(county_study.inputs.at_launch("population")[keep])
        if place_study is None:
            none, no_places = np.zeros(0, int), counties.take(np.zeros(len(counties), bool))
            return StateAreas(
                state, counties, no_places, none, none, none, county_base, np.zeros(0)
            )
    assert place_study is not None
    hierarchy = hierarchy_of(place_study.inputs)
    source = np.flatnonzero((hierarchy.states == state) | (len(place_study.areas.state_names) < 2))
    codes = np.append(hierarchy.counties.areas.codes, NO_COUNTY)[hierarchy.county[source]]
    if county_study is None:
        counties = _counties_of_towns(hierarchy.counties.areas, np.unique(codes), state)
    renamed = geography.successors(set(counties.position))
    county = np.array([counties.position.get(renamed.get(c, c), -1) for c in codes.tolist()], int)
    area, base = hierarchy.area[source], np.nan_to_num(hierarchy.launch[source])
    notes = _unplaced_notes(place_study.areas, area[(county < 0) & (area != NO_POSITION)])
    source, county, area, base = (values[county >= 0] for values in (source, county, area, base))
    people = sums_by_group(county, base, len(counties))
    is_part, smallest = area != NO_POSITION, np.zeros(len(area))
    if _parts_are_derived(place_study, state):
        smallest = SMALLEST_DERIVED_BALANCE * people[county]
        notes += (_derived_parts_note(place_study, state),)
    keep = base > np.where(is_part, 0, smallest)
    keep |= is_part & ~np.isin(area, area[keep])
    listed = np.unique(area[keep & is_part])
    place = np.where(is_part, np.searchsorted(listed, area), NO_POSITION)
    places = place_study.areas.take(np.isin(np.arange(len(place_study.areas)), listed))
    if county_study is None:
        county_base = people
    units = [*zip(county[keep], place[keep], source[keep], base[keep], strict=True)]
    units += [(c, p, NO_POSITION, 0) for p, c in new_parts]
    empty = np.setdiff1d(np.arange(len(counties)), county[keep])
    units += [(c, NO_POSITION, NO_POSITION, county_base[c]) for c in empty]
    units.sort(key=lambda u: (u[0], u[1] == NO_POSITION, u[1]))
    *positions, unit_base = map(np.array, zip(*units, strict=True))
    unit_county, unit_place, unit_source = positions
    return StateAreas(
        state, counties, places, unit_county, unit_place, unit_source, county_base,
        unit_base.astype(float), notes,
    )  # fmt: skip


def _counties_of_towns(known: Areas, codes: Strings, state: str) -> Areas:
    """Return the counties that a study's towns name. A bare US code gets its county's name."""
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
    if not len(unplaced):
        return ()
    names = ", ".join(places.names[np.unique(unplaced)].tolist())
    return (f"Left out where their county is not among the study's: {names}.",)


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
        return set(loading.load([name], lambda *step: None)[name]["county"].str[:2])

    return codes[0][:2] not in study.inputs.derived("states with parts", states_with_parts)


def _derived_parts_note(study: Study, state: str) -> str:
    if study.truth:
        return (
            "No file of this decade gives the parts of cities in each county, so parts and"
            " balances are worked out from the counties' and cities' census counts."
        )
    return (
        f"The Bureau's file lists no parts of cities for {geography.STATE_NAMES[state]}, so each"
        " city is put whole in the county that holds its center. Where a city crosses a county"
        " line, the balance is too small on that side and too large on the other."
    )

"""One state's counties, places, parts and balances: the rows of a publication.

As in `core.studies.hierarchy`, the parts and balances together are the *units*.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core import geography
from core.arrays import Array, Index, Mask, Strings, sums_by_group
from core.lazy import cached_property
from core.studies.hierarchy import NO_POSITION
from core.studies.study import Areas
from core.uploads.areas.matching import Match, Matcher, key_of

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

    @property
    def is_overfull(self) -> Mask:
        """The counties whose cities had more people at the census than the county, by over 1%."""
        cities = self.sum_by_county(np.where(self.is_balance, 0, self.unit_base))
        return (self.county_base > 0) & (cities > 1.01 * self.county_base)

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
        if match.kind == "unknown":
            return text.zfill(2) == self.columns["area"][0]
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
        found = [target for target in found if key_of(self.label(target)) == key_of(text)] or found
        if [target.level for target in found] == ["county", "place"]:
            units = np.flatnonzero(self.unit_county == found[0].position)
            if np.array_equal(units, self.parts_of(found[1].position)):  # an independent city
                return found[1]
        if len(found) > 1:
            codes = self.columns["code"]
            choices = " or ".join(f"{self.label(t)} ({codes[self.row_of(t)]})" for t in found[:4])
            raise ValueError(f"“{text[:80]}” could be {choices}; give its full name or code")
        return found[0]

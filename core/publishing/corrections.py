"""A ledger applied to controlled figures, so that each correction holds exactly.

A corrected area is *held* at its figure. The areas that are not held absorb the difference in
proportion to their people: first the counties within the state, then the units within each county.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array, Index, Mask
from core.publishing.control import Controlled
from core.publishing.ledger import ConflictError, Correction, refuse_rows
from core.publishing.rounding import apportion, apportion_one
from core.publishing.state_areas import StateAreas, Target

COUNTED = "Counted"
NOT_YET = "Not counted: it is dated after these estimates"
IN_THE_CENSUS = "Not counted: it is dated before the census, which already includes it"
MOST_ROWS_NAMED = 12


@dataclass(frozen=True)
class Entry:
    """A correction with its area, the date from which it counts, and whether it does."""

    correction: Correction
    date: datetime.date
    status: str
    target: Target | None
    """None only if the row does not count. An annexation's is the part that gains the people."""
    sign: int = 1
    """-1 where an annexation is listed for the balance that loses the people."""

    @property
    def kind(self) -> str:
        return self.correction.kind

    @property
    def people(self) -> int:
        return self.sign * self.correction.people


@dataclass(frozen=True, eq=False)
class Corrected:
    """The published figures, and how much of each is due to the ledger's rows for that area."""

    counties: Array
    units: Array
    county_corrections: Array
    unit_corrections: Array
    entries: list[Entry]


def match_ledger(
    ledger: Iterable[Correction], areas: StateAreas, units: Array,
    census: datetime.date, today: datetime.date,
) -> list[Entry]:  # fmt: skip
    """Return the ledger's rows with their areas. Only those that count need to have one."""
    entries, problems = [], {}
    for number, row in enumerate(ledger, 1):
        correction, date, target = replace(row, row=row.row or number), row.date or today, None
        status = NOT_YET if date > today else IN_THE_CENSUS if date < census else COUNTED
        try:
            is_annexation = row.kind == "annexation"
            target = _annexing_part(row, areas, units) if is_annexation else areas.find(row.area)
        except ValueError as error:
            if status == COUNTED:
                problems[correction.row] = str(error)
        entries.append(Entry(correction, date, status, target))
    refuse_rows(problems)
    return entries


def _annexing_part(row: Correction, areas: StateAreas, units: Array) -> Target:
    """Return the part that annexes: the one named, or the city's largest that has a balance."""
    target = areas.find(row.area, ["place"])
    if target.level == "county" or (target.level == "unit" and areas.is_balance[target.position]):
        raise ValueError("an annexation must name the city that gains the people")
    parts = (
        areas.parts_of(target.position).tolist() if target.level == "place" else [target.position]
    )
    able = [part for part in parts if areas.balance_of(areas.unit_county[part]) is not None]
    if not able:
        raise ValueError(
            f"{areas.label(target)} has no balance of a county to annex from; to move people"
            " between cities or counties, give an add for each"
        )
    return Target("unit", max(able, key=lambda part: units[part]))


def apply_ledger(areas: StateAreas, controlled: Controlled, entries: Sequence[Entry]) -> Corrected:
    """Return the figures with the counted entries applied, or raise `ConflictError`."""
    solver = _Solver(areas, controlled, entries)
    solver.hold_units()
    solver.hold_counties()
    counties = solver.share_state()
    return Corrected(
        counties,
        solver.share_counties(counties),
        solver.county_corrections,
        solver.unit_figures - controlled.units,
        [replace(e, status=solver.replaced.get(e.correction.row, e.status)) for e in entries],
    )


class _Solver:
    """The figures while a ledger is applied, with the rows that hold each county or its units."""

    def __init__(self, areas: StateAreas, controlled: Controlled, entries: Sequence[Entry]) -> None:
        self.areas, self.controlled = areas, controlled
        self.unit_figures, self.county_figures = controlled.units.copy(), controlled.counties.copy()
        self.unit_is_held: Mask = np.zeros(len(controlled.units), bool)
        self.county_is_held: Mask = controlled.has_own_total.copy()
        self.only_gives_land = self.unit_is_held.copy()
        """The balances that are held only because people were annexed from them."""
        self.added = defaultdict[int, list[tuple[datetime.date, float]]](list)
        """The dates and people that `add` rows for each county's units bring into it."""
        units_in_county = np.bincount(areas.unit_county)[areas.unit_county]
        self.fills_county: Mask = (units_in_county == 1) & ~areas.is_balance
        """The parts that are a whole county, such as the boroughs of New York."""
        self.county_corrections = np.zeros(len(areas.counties))
        self.replaced: dict[int, str] = {}
        self.within = defaultdict[int, list[Entry]](list)
        self.by_target = defaultdict[Target, list[Entry]](list)
        for entry in entries:
            if entry.status == COUNTED and entry.target:
                self._file(entry, entry.target)

    def _file(self, entry: Entry, target: Target) -> None:
        """List an entry under its area. An annexation is also listed, reversed, for its balance."""
        if target.level == "place" and len(parts := self.areas.parts_of(target.position)) == 1:
            target = Target("unit", int(parts[0]))
        elif target.level == "county" and not self.controlled.has_own_total[target.position]:
            whole = np.flatnonzero(self.fills_county & (self.areas.unit_county == target.position))
            target = Target("unit", int(whole[0])) if len(whole) else target
        self.by_target[target].append(entry)
        if entry.kind == "annexation":
            balance = self.areas.balance_of(self.areas.unit_county[target.position])
            assert balance is not None
            self.by_target[Target("unit", balance)].append(replace(entry, sign=-1))

    def _figure(
        self, target: Target, start: float, entries: Sequence[Entry], added: float = 0
    ) -> float:
        """Return an area's latest `set` or else `start`, plus the later changes and `added`."""
        changes = [entry for entry in entries if entry.kind != "set"]
        if sets := [entry for entry in entries if entry.kind == "set"]:
            latest = max(sets, key=lambda entry: entry.date)
            start, name = latest.people, self.areas.label(target)
            same_day = [entry for entry in entries if entry.date == latest.date]
            if any(e.kind != "set" or e.people != start for e in same_day):
                raise self._conflict(same_day, f"{name} has two figures on one date")
            changes = [entry for entry in changes if entry.date > latest.date]
            for entry in entries:
                if entry.date < latest.date:
                    later = f"Included in the figure that row {latest.correction.row} sets later"
                    self.replaced[entry.correction.row] = later
        figure = start + added + sum(entry.people for entry in changes)
        if figure < 0:
            raise self._conflict(
                entries, f"{self.areas.label(target)} would be left with {figure:,.0f} people"
            )
        return figure

    def hold_units(self) -> None:
        """Hold each corrected unit, and every part of a corrected place."""
        areas, places = self.areas, set()
        for target, entries in self.by_target.items():
            unit = target.position
            if target.level == "place":
                places.add(target.position)
            elif target.level == "unit":
                self.unit_figures[unit] = self._figure(target, self.unit_figures[unit], entries)
                self.unit_is_held[unit] = True
                self.within[areas.unit_county[unit]] += entries
                self.added[areas.unit_county[unit]] += [
                    (entry.date, entry.people) for entry in entries if entry.kind == "add"
                ]
                if areas.is_balance[unit]:
                    self.only_gives_land[unit] = all(e.kind == "annexation" for e in entries)
                else:
                    places.add(int(areas.unit_place[unit]))
        for place in sorted(places):
            self._hold_place(place)

    def _hold_place(self, place: int) -> None:
        """Hold a place's parts, and share its own rows among those that have none."""
        target, parts = Target("place", place), self.areas.parts_of(place)
        own = self.by_target.get(target, [])
        of_parts = [self.by_target.get(Target("unit", part), []) for part in parts.tolist()]
        every = [*own, *(entry for entries in of_parts for entry in entries)]
        self.unit_is_held[parts] = True
        for county in self.areas.unit_county[parts].tolist():
            self.within[county] += every
        if not own:
            return
        before = self.unit_figures[parts]
        if any(entry.kind == "set" for entry in own):
            changes = [entry for entry in every[len(own) :] if entry.kind != "set"]
            figure = self._figure(target, 0, [*own, *changes])
        else:
            figure = self._figure(target, before.sum(), own)
        counties = self.areas.unit_county[parts]
        can_move = ~(self.fills_county[parts] & self.controlled.has_own_total[counties])
        free = can_move & [not entries for entries in of_parts]
        if not before[free].any():
            free = can_move & [all(e.kind != "set" for e in entries) for entries in of_parts]
        rest = figure - before[~free].sum()
        if rest < 0 or (rest > 0 and not free.any()):
            raise self._conflict(
                every,
                f"{self.areas.label(target)} would have {figure:,.0f} people, but its fixed or"
                f" corrected parts have {before[~free].sum():,.0f}",
            )
        self.unit_figures[parts[free]] = apportion_one(rest, before[free])
        self._pass_adds_to_counties(own, parts[free], before[free])

    def _pass_adds_to_counties(self, own: list[Entry], parts: Index, before: Array) -> None:
        """Share a place's `add` rows among these parts' counties, by the parts' earlier figures."""
        adds = sorted((entry for entry in own if entry.kind == "add"), key=lambda e: e.date)
        shares = [np.sign(e.people) * apportion_one(abs(e.people), before) for e in adds]
        if len(adds) == len(own):  # the last takes the rounding, so the counties match the parts
            shares[-1] = self.unit_figures[parts] - before - sum(shares[:-1])
        counties = self.areas.unit_county[parts]
        for entry, by_part in zip(adds, shares, strict=True):
            for county, people in zip(counties.tolist(), by_part.tolist(), strict=True):
                self.added[county].append((entry.date, people))

    def hold_counties(self) -> None:
        """Hold each county that has rows of its own, gains people by `add`, or cannot absorb."""
        own_rows = {t.position: rows for t, rows in self.by_target.items() if t.level == "county"}
        for county in sorted({*own_rows, *self.within}):
            self._hold_county(county, own_rows.get(county, []))

    def _added_to(self, county: int, own: list[Entry]) -> float:
        """Return what its places' `add` rows bring a county, unless it must absorb them."""
        controlled = self.controlled
        set_on = max((entry.date for entry in own if entry.kind == "set"), default=None)
        absorbs = controlled.has_own_total[county] if set_on else controlled.has_total[county]
        adds = [] if absorbs else self.added[county]
        return sum(people for date, people in adds if set_on is None or date > set_on)

    def _hold_county(self, county: int, own: list[Entry]) -> None:
        controlled, target = self.controlled, Target("county", county)
        name, start = self.areas.label(target), controlled.counties[county]
        has_own_total, added = controlled.has_own_total[county], self._added_to(county, own)
        figure = self._figure(target, start, own, added) if own else start + added
        if has_own_total and figure != start:
            raise self._conflict(own, f"your total for {name} is {start:,.0f}, not {figure:,.0f}")
        self.within[county] += own
        is_fixed, units = bool(own or has_own_total), self.areas.unit_county == county
        if self.unit_figures[units].sum() != figure:  # the county has something to absorb
            self.unit_is_held[units & self.only_gives_land] = False
        held = self.unit_figures[units & self.unit_is_held].sum()
        can_absorb = self.unit_figures[units & ~self.unit_is_held].any()
        if (units & self.unit_is_held).any() and not can_absorb and not is_fixed:
            figure = held
        elif held > figure or (held < figure and units.any() and self.unit_is_held[units].all()):
            raise self._conflict(
                self.within[county],
                f"the corrected areas of {name} would have {held:,.0f} people, but the county has"
                f" {figure:,.0f}",
            )
        self.county_figures[county] = figure
        self.county_corrections[county] = figure - start
        self.county_is_held[county] |= bool(own) or figure != start

    def share_state(self) -> Array:
        """Return the counties, with those that are not held absorbing the others' corrections."""
        figures, total = self.county_figures.copy(), self.controlled.counties.sum()
        if figures.sum() == total or not self.controlled.state_source:
            return figures
        held = self.areas.sum_by_county(np.where(self.unit_is_held, self.unit_figures, 0))
        held = np.where(self.county_is_held, figures, held)
        free_people = figures - held
        if held.sum() > total or not free_people.any():
            moved = np.flatnonzero(self.county_corrections).tolist()
            raise self._conflict(
                [entry for county in moved for entry in self.within[county]],
                f"the counties that are corrected or fixed would have {held.sum():,.0f} people, but"
                f" the total is {total:,.0f}",
            )
        return held + apportion_one(total - held.sum(), free_people)

    def share_counties(self, counties: Array) -> Array:
        """Return the units, with those that are not held absorbing the rest of their county."""
        units, free = self.unit_figures.copy(), ~self.unit_is_held
        rest = counties - self.areas.sum_by_county(np.where(free, 0, units))
        units[free] = apportion(rest, units[free], self.areas.unit_county[free])
        return units

    @staticmethod
    def _conflict(entries: Iterable[Entry], cause: str) -> ConflictError:
        rows = {entry.correction.row: entry.correction for entry in entries}
        named = [
            f"row {number} ({row.area}, {row.kind} {row.people:,})"
            for number, row in sorted(rows.items())
        ]
        if len(named) > MOST_ROWS_NAMED:
            named[MOST_ROWS_NAMED:] = [f"{len(named) - MOST_ROWS_NAMED:,} more"]
        return ConflictError(
            f"These corrections cannot all be applied: {'; '.join(named)}. With them, {cause}.",
            rows,
        )

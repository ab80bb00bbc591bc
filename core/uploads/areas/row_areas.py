"""Match each row to an area, by its code or name and the file's other rows: never by size."""

import difflib
import functools
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from core.studies.name_words import normalized_words
from core.uploads.areas.matching import (
    OTHER_LEVEL,
    PART_OF_CITY,
    REDRAWN,
    Match,
    Matcher,
    bare_name,
    digits_of,
    has_suffix,
    key_of,
    with_type_last,
)
from core.uploads.areas.row_labels import BLOCK_TOTAL, RowLabels, type_named
from core.uploads.files.sheets import Cell, text_of
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.reading_options import NAMESAKES
from core.uploads.table import numbers, row_dates
from core.uploads.table.grouping import group_by_key
from core.uploads.table.layout import Layout

LEVEL_HEADERS = ("sumlev", "summarylevel", "sumlevel")
CITY_HEADERS = ("city", "cityname", "town", "townname", "village", "citytown", "cityortown")
PIECE = re.compile(r"(?i)balance of|incorporated|remainder|rest of|\bpart\b")
NO_TOWN_NAMED_AS_A_CITY = ("MA", "ME", "NH", "RI")
"""Where a list of towns has the cities among them, and a name is never both."""
TOWN = Match("unknown", reason="as towns or townships, which are not the places of their names")
UNKNOWN = Match("unknown")
HEADING = Match("unknown", reason="as notes or headings")


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    label: str
    match: Match
    cells: list[Cell]
    part: str = ""
    """Under a row that only names the area, what this row's own cell says."""


class RowMatcher:
    """Matches each row alone, and then settles doubtful names by the other rows."""

    def __init__(
        self, layout: Layout, matcher: Matcher, mapping: FileMapping, labels: RowLabels
    ) -> None:
        self._layout, self._matcher, self._mapping, self._labels = layout, matcher, mapping, labels
        self._areas = matcher.areas
        self._states = [state or mapping.state or "" for state in labels.states]
        self._matches = list(map(functools.cache(self._match), labels.areas, self._states))
        codes = self._areas.position
        self._names = {t for t in set(labels.areas) if t and t not in codes and not digits_of(t)}

    def rows(self) -> list[Row]:
        """Every row of the table's body, matched or not."""
        self._check_summary_levels()
        self._check_names_of_codes()
        self._tell_states_from_counties()
        self._leave_out_redrawn()
        if self._matcher.is_counties:
            self._tell_counties_from_cities()
        elif self._matcher.level == "place":
            self._complete_city_names()
            self._narrow_namesakes()
            self._leave_out_towns()
            self._leave_out_other_types()
            self._settle_namesakes()
            self._mark_parts_by_county()
        self._leave_out_sums_of_years()
        for index in self._labels.heads:
            self._matches[index] = HEADING
        rows = zip(self._layout.body, self._labels.areas, self._matches, strict=True)
        return [
            Row(number, label, match, cells, self._labels.own.get(index, ""))
            for index, ((number, cells), label, match) in enumerate(rows)
        ]

    def _match(self, label: str, state: str) -> Match:
        if label:
            return self._matcher.match(label, state)
        if state and self._mapping.position("state") is not None:
            return Match("total", state=self._matcher.state_of(state))
        return UNKNOWN

    def _pairs(self) -> list[tuple[str, Match]]:
        return list(zip(self._labels.areas, self._matches, strict=True))

    def _change(self, changes: dict[tuple[str, Match], Match]) -> None:
        if changes:
            self._matches = [changes.get(pair, pair[1]) for pair in self._pairs()]

    def _figures(self, index: int) -> list[float]:
        cells = zip(self._layout.body[index][1], self._mapping.columns, strict=False)
        naming = ("area", "state", "county")
        found = (numbers.roughly(cell) for cell, column in cells if column.role not in naming)
        return [figure for figure in found if figure > 0 and not numbers.year_of(figure)]

    def _check_summary_levels(self) -> None:
        for column in (c for c, key in enumerate(self._layout.keys) if key in LEVEL_HEADERS):
            for index, level in enumerate(map(digits_of, self._layout.texts(column))):
                state = self._states[index] or self._labels.areas[index][:2]
                if level and (other := self._matcher.at_another_level(int(level), state)):
                    self._matches[index] = other

    def _check_names_of_codes(self) -> None:
        if (column := self._mapping.position("name")) is None:
            return
        rows = list(zip(self._matches, self._labels.areas, self._layout.texts(column), strict=True))
        named = {row for row in set(rows) if row[0].kind == "area" and row[2] and not row[0].remark}
        agreeing = {row for row in named if self._matcher.is_named(row[0].area, row[2])}
        own_rows = {match.area for match, *_ in agreeing}
        judged = {r: self._against_name(*r, r[0].area in own_rows) for r in named - agreeing}
        self._matches = [judged.get(row, row[0]) for row in rows]

    def _against_name(self, coded: Match, given: str, name: str, has_own_row: bool) -> Match:
        """A code outranks other wording, unless that names another area or a piece of this one."""
        areas, area = self._areas, coded.area
        named = self._matcher.match(name, str(areas.states[area]))
        if areas.names[area] == areas.codes[area] or area in (named.area, *named.among):
            return replace(coded, kind="part") if named.kind == "part" else coded
        if named.kind == "area":
            remark = f"the code {areas.codes[area]} is {areas.labels[area]}"
            return Match("problem", remark=f"{remark}, but the name is “{name[:50]}”")
        if named.kind == "total" and len(given) <= 3:  # 51 is Virginia, and a county in it
            return named
        own, other = bare_name(str(areas.names[area])), bare_name(name)
        is_alike = own in other or difflib.SequenceMatcher(None, own, other).ratio() > 0.7
        is_another = has_own_row and (named.reason or not is_alike)
        if self._matcher.level and (PIECE.search(name) or is_another):
            return Match("unknown", reason=named.reason or "as not the area of their code")
        remark = f"“{name[:50]}” is read by its code, as {areas.labels[area]}"
        return coded if is_alike else replace(coded, remark=remark)

    def _named_like_states(self) -> dict[int, str]:
        """By position, the matched rows whose name is also their state's, with that state."""
        state_of = self._matcher.state_of
        states = {name: state_of(name.strip("*")) for name in self._names if len(name) > 2}
        return {
            index: state
            for index, (label, match) in enumerate(self._pairs())
            if (state := states.get(label, "")) not in ("", "DC")
            and match.kind in ("area", "problem")
            and state_of(self._states[index]) in ("", state)
        }

    def _are_most_names_in_full(self) -> bool:
        """Whether most matched names, other than those of states, have a suffix such as County."""
        names = {label for label, match in self._pairs() if match.area >= 0} & self._names
        others = [n for n in names if len(n) <= 2 or not self._matcher.state_of(n.strip("*"))]
        return 2 * sum(map(has_suffix, others)) > len(others)

    def _tell_states_from_counties(self) -> None:
        """Decide whether a bare name such as Utah is a county or its state's total."""
        if not (doubtful := self._named_like_states()):
            return
        pairs, in_full = self._pairs(), self._are_most_names_in_full()
        totaled = {match.state for match in self._matches if match.kind == "total"}
        compared = functools.cache(self._figures_to_compare)
        for index, state in doubtful.items():
            label, match = pairs[index]
            own, rest = compared(state, label)
            if in_full and rest:
                self._matches[index] = Match("total", state=state)
            elif match.kind == "area" and not (self._states[index] and state in totaled):
                self._matches[index] = self._state_or_area(index, state, own, rest)

    def _figures_to_compare(self, state: str, name: str) -> tuple[list[float], list[float]]:
        """The largest figure of each row with this name, and of each other area in the state."""
        own, others = [], defaultdict[int, float](float)
        for index, (label, match) in enumerate(self._pairs()):
            if label == name:
                own.append(max(self._figures(index), default=0))
            elif match.area >= 0 and self._areas.states[match.area] == state:
                others[match.area] = max([others[match.area], *self._figures(index)])
        return own, list(others.values())

    def _state_or_area(self, index: int, state: str, own: list[float], rest: list[float]) -> Match:
        """A total is no less than the rest of its state, and far more than its namesake."""
        label, match = self._labels.areas[index], self._matches[index]
        figure = max(self._figures(index), default=0)
        if 0 < figure < max(0.7 * sum(rest), max(own) / 2):
            return match
        lists_the_state = 2 * len(rest) > (self._areas.states == state).sum() > 4
        if figure and (figure > 2 * min(own) or lists_the_state):
            return Match("total", state=state)
        area = self._areas.labels[match.area]
        remark = f"“{label}” could be the state's total or {area}; give its full name or code"
        return Match("problem", state=state, remark=remark, among=(match.area,))

    def _leave_out_redrawn(self) -> None:
        """Leave out a few redrawn areas, so that they do not stop a national file."""
        distinct = set(self._pairs())
        redrawn = [(label, m) for label, m in distinct if m.reason == REDRAWN]
        changes = {
            (label, m): replace(m, kind="unknown", remark=m.remark.rpartition(": ")[2])
            for label, m in redrawn
            if m.kind == "problem"
        }
        if 20 * len(redrawn) < len(distinct):
            self._change(changes)

    def _is_in_full(self, label: str) -> bool:
        name = self._matcher.split(label)[0].strip(" .*")
        return has_suffix(name) or " of " in name or bool(BLOCK_TOTAL.search(name))

    def _is_bare(self, label: str, match: Match) -> bool:
        """Whether a name has no suffix. Charles City has none, since it is a county's."""
        if match.area < 0 and not match.among:
            return False
        own = bare_name(str(self._areas.names[match.area])) if match.area >= 0 else ""
        return not self._is_in_full(label) or key_of(self._matcher.split(label)[0]) == own

    def _tell_counties_from_cities(self) -> None:
        """Beside Spokane County, Spokane is a city; beside Fairfax city, Fairfax is a county."""
        named = {(t, m) for t, m in set(self._pairs()) if t in self._names}
        bare = {pair for pair in named if self._is_bare(*pair)}
        in_full = {m.area for _, m in named - bare if m.kind == "area"}
        heading = self._layout.keys[self._mapping.position("area") or 0]
        of_cities = self._matcher.level == "county" and heading in CITY_HEADERS
        changes = {}
        for label, match in bare:
            left = [area for area in match.among if area not in in_full]
            is_full_name = key_of(label) == key_of(str(self._areas.names[match.area]))
            if of_cities or (match.area in in_full and not is_full_name):
                changes[label, match] = Match("unknown", reason=OTHER_LEVEL)
            elif len(left) == 1 < len(match.among) and not self._matcher.spans_states(match.among):
                changes[label, match] = Match("area", left[0])
        self._change(changes)

    def _complete_city_names(self) -> None:
        """In a list of most of a state's cities, Amador is Amador City if no other row is."""
        areas, matched = self._areas, {match.area for match in self._matches} - {-1}
        states = set(areas.states[list(matched)].tolist())
        if len(states) != 1 or 2 * len(matched) < (areas.states == min(states)).sum():
            return
        changes = {}
        for label in {t for t, match in self._pairs() if t in self._names and match == UNKNOWN}:
            area = self._matcher.match(f"{label} City city", min(states)).area
            if area >= 0 and area not in matched:
                remark = f"“{label}” is read as {areas.labels[area]}"
                changes[label, UNKNOWN] = Match("area", area, remark=remark)
        self._change(changes)

    def _narrow_namesakes(self) -> None:
        """Of a state's places that a name could be, take the one in its county or spelled so."""
        matcher, counties = self._matcher, self._layout.texts(self._mapping.position("county"))
        are_in_full = functools.cache(self._are_most_names_in_full)
        for index, (label, match) in enumerate(self._pairs()):
            if not match.among or match.state or matcher.spans_states(match.among):
                continue
            part = PART_OF_CITY.fullmatch(name := matcher.split(label)[0])
            words, end = normalized_words(part[1] if part else name), None if are_in_full() else -1
            left = [a for a in match.among if matcher.lies_in(a, counties[index])] or [*match.among]
            if len(left) > 1 and (end or not label.endswith(("City", "CITY"))):
                left = [a for a in left if normalized_words(self._areas.names[a])[:end] == words]
            if len(left) == 1:
                self._matches[index] = Match("part" if part else "area", left[0])

    def _leave_out_towns(self) -> None:
        """Under the heading Township or Town, a bare name is not the city or village of that name.

        Town also heads lists of places, so it is passed over if nearly every name is a place's.
        """
        heading = self._layout.keys[self._mapping.position("area") or 0]
        suffix = type_named(heading.removesuffix("name"))
        if suffix not in ("town", "township") or self._mapping.position("type") is not None:
            return
        named = {(t, m) for t, m in self._pairs() if t in self._names and m.kind != "total"}
        places = {(t, m): m.among or (m.area,) for t, m in named if m.area >= 0 or m.among}
        if suffix == "town" and len(places) >= 0.9 * len(named):
            return

        def may_be_town(area: int) -> bool:
            is_listed = suffix == "town" and self._areas.states[area] in NO_TOWN_NAMED_AS_A_CITY
            return is_listed or self._matcher.may_be_called(area, suffix)

        bare = [pair for pair in places if self._is_bare(*pair)]
        self._change({pair: TOWN for pair in bare if not any(map(may_be_town, places[pair]))})

    def _leave_out_other_types(self) -> None:
        """Beside Waukesha city, Waukesha village is another place, unless the dates may differ."""
        if row_dates.date_columns(self._layout)[0] is not None:
            return
        named = {(t, m) for t, m in self._pairs() if t in self._names and m.kind == "area"}
        labels_of = Counter(match.area for _, match in named)
        named = {(label, match) for label, match in named if labels_of[match.area] > 1}
        names = {pair: with_type_last(self._matcher.split(pair[0])[0]) for pair in named}
        exact = {p for p in named if key_of(names[p]) == key_of(self._areas.names[p[1].area])}
        taken = {(match, bare_name(names[label, match])) for label, match in exact}
        others = [p for p in named - exact if (p[1], bare_name(names[p])) in taken]
        self._change({pair: UNKNOWN for pair in others if has_suffix(names[pair])})

    def _leave_out_sums_of_years(self) -> None:
        """Among dated rows, one that has no date and is marked Total adds up the years."""
        if (column := row_dates.date_columns(self._layout)[0]) is None:
            return
        for index, (_, cells) in enumerate(self._layout.body):
            if cells[column] in ("", "Total") and "Total" in cells:
                self._matches[index] = Match("total")

    def _settle_namesakes(self) -> None:
        """A few names that several of a state's places have do not stop a long list.

        The Bureau's lists give both in full, in the order of their codes.
        """
        rows = group_by_key((pair, i) for i, pair in enumerate(self._pairs()) if pair[1].among)
        for (label, match), indexes in rows.items():
            if match.state or self._matcher.spans_states(match.among):
                continue
            if len(indexes) == len(match.among) and self._is_in_full(label) and "," in label:
                remark = f"The rows “{label}” are read in the order of their areas' codes"
                ordered = sorted(match.among, key=lambda area: self._areas.codes[area])
                for index, area in zip(indexes, ordered, strict=True):
                    self._matches[index] = Match("area", area, remark=remark)
            elif 20 * len(match.among) < len(self._matches):
                for index in indexes:
                    self._matches[index] = Match("unknown", reason=NAMESAKES, among=match.among)

    def _mark_parts_by_county(self) -> None:
        """A city that is listed under several counties is given in parts, marked so or not."""
        if (column := self._mapping.position("county")) is None:
            return
        counties = self._layout.texts(column)
        cities = group_by_key(
            (match.area, index)
            for index, (match, county) in enumerate(zip(self._matches, counties, strict=True))
            if match.area >= 0 and county.strip("0") and not BLOCK_TOTAL.search(county)
        )
        named = zip(map(bare_name, counties), map(key_of, self._labels.areas), strict=True)
        own_rows = {county for county, name in named if county == name}
        # Where counties have rows too, a city's namesake in another county is not its part.
        namesakes = own_rows if 2 * len(own_rows) > len(set(counties)) else set()
        for rows in cities.values():
            if self._are_parts(rows, counties, namesakes):
                for index in rows:
                    self._matches[index] = replace(self._matches[index], kind="part")

    def _are_parts(self, rows: list[int], counties: list[str], namesakes: set[str]) -> bool:
        """Whether a city's rows lie in several counties, and none may be the city or a county."""
        if len({counties[index] for index in rows}) < 2:
            return False
        plain = [index for index in rows if self._matches[index].kind == "area"]
        marked = {counties[index] for index in rows if index not in plain}
        figures = {tuple(self._figures(index)) for index in plain}
        is_copied = len(figures) == 1 < len(plain) and () not in figures
        return not is_copied and not any(
            counties[index] in marked or key_of(self._labels.areas[index]) in namesakes
            for index in plain
        )


def first_text(cells: list[Cell]) -> str:
    """What a row without a label starts with."""
    return text_of(next((cell for cell in cells if cell != ""), ""))

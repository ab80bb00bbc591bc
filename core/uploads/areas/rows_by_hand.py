"""The rows that the user restores, leaves out or gives an area, and how a preview names rows."""

import difflib
import re
from collections import defaultdict
from dataclasses import replace

from core.errors import UserError
from core.lazy import cached_property
from core.uploads.areas.matching import PART_OF_CITY, Match, Matcher, bare_name, digits_of
from core.uploads.areas.row_areas import Row, first_text
from core.uploads.files.sheets import text_of
from core.uploads.mapping.file_mapping import OMIT, RESTORE, FileMapping, RowChoice
from core.uploads.reading_options import GridRow, assignments, some
from core.uploads.table.grouping import group_by_key

BY_HAND = "as you asked"
MOST_NEAREST, MOST_SUGGESTIONS = 3, 8


class RowNames:
    """The names that rows go by in the option `assign` and in a saved mapping."""

    def __init__(self, rows: list[Row], matcher: Matcher, mapping: FileMapping) -> None:
        self._rows, self._matcher, self._mapping = rows, matcher, mapping
        self._name_column, self._state_column = mapping.position("name"), mapping.position("state")
        self.choices: dict[int, str] = {}
        """By row number, what the user chose."""

    def _text(self, row: Row, column: int | None) -> str:
        return "" if column is None else text_of(row.cells[column])

    def name(self, row: Row) -> str:
        """The row's name, with its state if a column gives that."""
        name = self._text(row, self._name_column) or row.label or first_text(row.cells)
        state = self._text(row, self._state_column)
        return f"{name}, {self._matcher.state_of(state) or state}" if state else name

    @cached_property
    def _by_number(self) -> dict[int, Row]:
        return {row.number: row for row in self._rows}

    @cached_property
    def _by_name(self) -> dict[str, list[Row]]:
        return group_by_key(
            (name.casefold(), row)
            for row in self._rows
            for name in {self.name(row), row.label, self._text(row, self._name_column)} - {""}
        )

    def add_choices(self, option: str) -> None:
        """Write the option `assign` into the mapping, by names, which outlast row numbers."""
        for key, area in assignments(option, "assign"):
            choice = RowChoice(key, area)
            if re.fullmatch(r"#\d{1,9}", key) and (row := self._by_number.get(int(key[1:]))):
                namesakes = self._by_name[self.name(row).casefold()]
                choice = RowChoice(self.name(row), area)
                if len(namesakes) > 1:
                    choice.nth, choice.of = namesakes.index(row) + 1, len(namesakes)
            elif key.casefold() not in self._by_name:
                raise UserError(
                    f"The option assign names “{key[:50]}”, which is no row of the table."
                )
            self._mapping.by_hand.append(choice)

    def corrected_rows(self) -> list[Row]:
        """The rows, with the mapping's choices in place of their matches."""
        for choice in self._mapping.by_hand:
            rows = self._by_name.get(choice.name.casefold(), [])
            if choice.nth and rows and len(rows) != choice.of:
                raise UserError(
                    f"The mapping picks one of {choice.of} rows “{choice.name}”, but this file has"
                    f" {len(rows)}. Read it without the mapping, and save a new one."
                )
            chosen = rows[choice.nth - 1 : choice.nth] if choice.nth else rows
            self.choices |= dict.fromkeys((row.number for row in chosen), choice.area)
        if self.choices:
            self._rows[:] = [
                replace(row, match=self._chosen_match(row)) if row.number in self.choices else row
                for row in self._rows
            ]
            vars(self).pop("_by_number", None)
        return self._rows

    def _state(self, row: Row) -> str:
        return self._text(row, self._state_column) or self._mapping.state or ""

    def _own_match(self, row: Row) -> Match:
        if row.match.area >= 0 or not row.label:
            return row.match
        return self._matcher.match(row.label, self._state(row))

    def _chosen_match(self, row: Row) -> Match:
        choice = self.choices[row.number]
        if choice == OMIT:
            return Match("unknown", reason=BY_HAND)
        if choice == RESTORE:
            match = self._own_match(row)
        else:
            match = self._matcher.match(choice, self._state(row))
        if match.area < 0:
            text = self.name(row) if choice == RESTORE else choice
            return Match(
                "problem", remark=f"“{text[:50]}” is no one area of this study; give a code"
            )
        return replace(match, kind="part") if PART_OF_CITY.fullmatch(row.label) else match

    @cached_property
    def _areas_by_ends(self) -> dict[str, set[tuple[str, int]]]:
        """Names by their first and last letters, since comparing with all would be slow."""
        found = defaultdict[str, set[tuple[str, int]]](set)
        for area, name in enumerate(map(bare_name, self._matcher.areas.names.tolist())):
            found[name[:2]].add((name, area))
            found[name[-3:]].add((name, area))
        return found

    def nearest_areas(self, row: Row) -> list[int]:
        """The areas that an unmatched row could be, the likeliest first."""
        text = self._text(row, self._name_column) or row.label
        is_town = self._matcher.is_counties and re.search(r"(?i)^(city|town|village) of |\(p", text)
        is_a_name = not digits_of(text) and len(text) <= 80 and row.match.kind != "total"
        if is_town or row.match.among or not is_a_name:
            return list(row.match.among[:MOST_NEAREST])
        name, state = self._matcher.split(text, self._state(row))
        return self._areas_named_like(bare_name(re.sub(r"(?i)^\w+ of ", "", name)), state)

    def _areas_named_like(self, name: str, state: str) -> list[int]:
        states = self._matcher.areas.states
        alike = self._areas_by_ends[name[:2]] | self._areas_by_ends[name[-3:]]
        alike = {(other, area) for other, area in alike if state in ("", states[area])}
        names = sorted({other for other, _ in alike})[:2000]
        close = difflib.get_close_matches(name, names, MOST_NEAREST, 0.75)
        close += [other for other in names if len(name) > 3 and other.startswith(name)]
        found = sorted((close.index(other), area) for other, area in alike if other in close)
        return [area for _, area in found[:MOST_NEAREST]]

    def suggestions(self) -> list[str]:
        """A note, where few names fail to match, of the nearest areas that no other row has."""
        matched = {row.match.area for row in self._rows}
        unknown = {r.label: r for r in self._rows if r.match.kind == "unknown" and r.label}
        rows = [r for r in unknown.values() if r.match.among or not r.match.reason]
        if len(rows) > len(matched) + MOST_SUGGESTIONS:
            return []
        offers = []
        for row in rows[: 5 * MOST_SUGGESTIONS]:
            free = [area for area in self.nearest_areas(row) if area not in matched]
            if nearest := " or ".join(map(self._matcher.label_with_code, free)):
                offers.append(f"“{row.label[:50]}” may be {nearest}")
        advice = "The option assign gives a row its area, as NAME=CODE."
        return [f"Not matched: {some(offers, MOST_SUGGESTIONS, '; ')}. {advice}"] * bool(offers)

    def describe(self, shown: GridRow) -> GridRow:
        """A preview's row, with its name, its area and what can be done about it."""
        if (row := self._by_number.get(shown.number)) is None:
            return shown
        areas, name, area = self._matcher.areas, self.name(row), row.match.area
        is_dated = bool(self._mapping.positions("date", "series", "part"))
        stands_for_all = len(self._by_name.get(name.casefold(), ())) == 1 or (area < 0 and is_dated)
        nearest = self.nearest_areas(row) if area < 0 else []
        return replace(
            shown,
            name=name,
            key=name if stands_for_all and not re.search("[;=#]", name) else f"#{row.number}",
            area=str(areas.codes[area]) if area >= 0 else "",
            nearest=tuple((str(areas.codes[a]), str(areas.labels[a])) for a in nearest),
            can_restore=shown.fate == "left out" and self._own_match(row).area >= 0,
            by_hand=self.choices.get(row.number, ""),
        )

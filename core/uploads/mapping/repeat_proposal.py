"""Propose the one rule for a file in which areas have several rows, or ask for it."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import digits_of, has_suffix
from core.uploads.areas.row_areas import Row
from core.uploads.areas.row_labels import BLOCK_TOTAL
from core.uploads.mapping.figures import (
    Groups,
    Slot,
    group_rows,
    is_whole,
    row_weight,
    without_city_parts,
)
from core.uploads.reading_options import Choice, Question, quoted
from core.uploads.table import headings, numbers
from core.uploads.table.grouping import group_by_key
from core.uploads.table.layout import AREA_HEADERS, BREAKDOWN

SizeRatio = Callable[[Groups], float]
"""The typical ratio of groups' sums to their areas' sizes; NaN if they are unrelated."""

Values = dict[int, dict[str, list[Row]]]
"""By column, the rows that have each value."""

WHOLE_CODES = ("999", "0")
ADDS_UP, MAY_BE_WHOLE = (0.96, 1.04), (0.78, 1.4)
MOST_CHOICES, GROUPS_JUDGED = 40, 200
PART = re.compile(
    headings.PARTS + r"|^(in )?households?$|^[mf]$|other|indian|islander|races|multi|unknown"
    r"|^\d\d? \d\d?( years)?$|\b(over|under|years)\b|child"
)
EVERYONE = re.compile(r"(?i)\bpop|estimate|persons|people|residents|every")
LARGER_TOTAL = re.compile(r"(?i)state|grand|nation|incorporated|cit(y|ies)\b")


def names_a_part(text: str) -> bool:
    """Whether the text names an age, a sex, a race or the like."""
    return bool(PART.search(headings.spaced(text)))


def keep_totals(table: MatchedTable) -> None:
    """Keep only the rows that call themselves an area's total, where most areas have one."""
    rows = table.kept_rows()
    areas = {row.match.area for row in rows}
    if len(areas) == len(rows) or table.options.mapping:
        return
    for column in describing_columns(table, rows):
        texts = table.values_in(column, rows)
        totals = _total_values(table, column, rows, texts)
        totaled = {row.match.area for row, text in zip(rows, texts, strict=True) if text in totals}
        if 2 * len(totaled) >= len(areas) and len(totals) < len(set(texts)):
            table.mapping.columns[column].keep = sorted(totals)


def describing_columns(table: MatchedTable, rows: list[Row]) -> list[int]:
    """The columns that may tell an area's rows apart: words, or a few codes."""
    sample, mapping = rows[:: len(rows) // 300 + 1] + rows[:300], table.mapping

    def may_describe(c: int) -> bool:
        if mapping.columns[c].role == "area":
            return mapping.blocks == "areas"
        cells = {row.cells[c] for row in sample}
        has_words = any(not (numbers.is_number(v) or numbers.is_missing(v)) for v in cells)
        has_few = len(cells) <= min(MOST_CHOICES, len(sample) / 4)
        has_codes = has_few and not table.layout.headings[c].year
        return not mapping.columns[c].name and (has_words or has_codes or _is_breakdown(table, c))

    columns = mapping.positions("", "ignore", "part", "area")
    return [c for c in columns if not mapping.columns[c].keep and may_describe(c)]


def _is_breakdown(table: MatchedTable, column: int) -> bool:
    return bool(BREAKDOWN.search(table.layout.keys[column]))


def _divides_people(table: MatchedTable, column: int, values: Iterable[str]) -> bool:
    """Whether a column's heading or its values are those of ages, sexes, races or the like."""
    return _is_breakdown(table, column) or all(map(names_a_part, values))


def _total_values(table: MatchedTable, column: int, rows: list[Row], texts: list[str]) -> set[str]:
    values = set(texts)
    totals = set(filter(is_whole, values))
    if table.layout.keys[column] in AREA_HEADERS or table.mapping.columns[column].role == "area":
        return totals | {v for v in values if BLOCK_TOTAL.search(v) and not LARGER_TOTAL.search(v)}
    code = next((code for code in WHOLE_CODES if code in values), None)
    if totals or code is None or not _is_breakdown(table, column):
        return totals
    return {code} if _outweighs_infants(table, column, rows, texts, code) else set()


def _outweighs_infants(
    table: MatchedTable, column: int, rows: list[Row], texts: list[str], code: str
) -> bool:
    """Whether a code's rows are too large to be those of age 0, judged by the first area's."""
    columns = [c for c in table.mapping.positions("", "estimate", "value") if c != column]
    weights = {True: 0.0, False: 0.0}
    for row, text in zip(rows, texts, strict=True):
        if row.match.area == rows[0].match.area:
            weights[text == code] += row_weight(row, columns)
    return 5 * weights[True] >= weights[False]


class RepeatProposal:
    """Finds what sets an area's rows for one date apart, and what to do about it.

    Wording proposes the rule. The areas' sizes, where they apply, can only turn it into a question.
    """

    def __init__(
        self, table: MatchedTable, slot: Slot, size_ratio: SizeRatio | None = None
    ) -> None:
        self._table, self._mapping, self._slot, self._ratio = table, table.mapping, slot, size_ratio

    def settle(self, rows: list[Row]) -> None:
        """Write the rule into the mapping, or raise the question."""
        mapping = self._mapping
        if not self._table.options.mapping and mapping.repeats in (None, "add"):
            self._propose(without_city_parts(rows))
        mapping.repeats = mapping.repeats or "refuse"

    def _propose(self, rows: list[Row]) -> None:
        groups, is_widespread = self._repeated(rows)
        if not groups:
            return
        values = self._dividing_values(rows, groups)
        shared = _shared_values(values, groups) if is_widespread else {}
        if self._mapping.repeats == "add":
            self._add_further(groups, values, shared)
        elif self._keep_population(shared):
            dropped = self._table.filtered_out()
            self._propose([row for row in rows if row.number not in dropped])
        elif shared and self._parts_make_the_whole(groups, shared):
            self._add_by(shared)
        elif self._mapping.skip or (not shared and self._choose_by_nesting(groups)):
            return
        elif is_widespread and values:
            self._ask(groups, shared or values)
        else:
            self._offer_to_add(groups, values)

    def _offer_to_add(self, groups: Groups, values: Values) -> None:
        """Ask whether to add up a few repeated areas, whose rows are also listed as problems."""
        layout, account = self._table.layout, self._table.account
        if not account.question and any(group[0].cells != group[1].cells for group in groups):
            differing = f", which differ in “{layout.key(min(values))}”," if values else ""
            text = f"Should an area's rows{differing} be added up?"
            account.question = Question(text, [Choice("Yes", {"repeats": "add"})], "repeats")

    def _repeated(self, rows: list[Row]) -> tuple[Groups, bool]:
        """Some of the groups that have several rows, and whether most of their dates' do."""
        groups = group_rows(self._table, rows, self._slot, self._mapping.positions("part"))
        repeated = [group for group in groups if len(group) > 1]
        slots = {self._slot(group[0]) for group in repeated}
        is_widespread = 2 * len(repeated) > sum(self._slot(group[0]) in slots for group in groups)
        return repeated[:: len(repeated) // GROUPS_JUDGED + 1], is_widespread

    def _add_further(self, groups: Groups, values: Values, shared: Values) -> None:
        """Where rows are added by age, add them by sex too, but ask about scenarios."""
        others = {c: v for c, v in shared.items() if not _divides_people(self._table, c, v)}
        if others and self._mapping.positions("part"):
            self._ask(groups, others)
        self._add_by(values)

    def _dividing_values(self, rows: list[Row], groups: Groups) -> Values:
        """For each column in which most groups' rows differ, the rows by their value."""
        found, members = {}, [row for group in groups for row in group]
        for column in describing_columns(self._table, rows):
            texts = self._table.values_in(column, members)
            text_of_row = {row.number: text for row, text in zip(members, texts, strict=True)}
            differing = sum(len({text_of_row[row.number] for row in group}) > 1 for group in groups)
            if 2 * differing > len(groups):
                found[column] = group_by_key(zip(texts, members, strict=True))
        return found

    def _size(self, groups: Groups) -> float:
        return self._ratio(groups) if self._ratio else math.nan

    def _may_be_whole(self, rows: list[Row]) -> bool:
        return MAY_BE_WHOLE[0] <= self._size([[row] for row in rows]) <= MAY_BE_WHOLE[1]

    def _keep_population(self, values: Values) -> bool:
        """Keep the one value that is called the population, if no other could be it."""
        for column, by_value in values.items():
            called = [text for text in by_value if _names_everyone(text)]
            if len(called) != 1 or len(by_value) > MOST_CHOICES:
                continue
            if [text for text, rows in by_value.items() if self._may_be_whole(rows)] == called:
                self._mapping.columns[column].keep = called
                return True
        return False

    def _parts_make_the_whole(self, groups: Groups, values: Values) -> bool:
        are_named = any(all(map(names_a_part, by_value)) for by_value in values.values())
        are_parts = are_named or all(_is_breakdown(self._table, column) for column in values)
        is_doubtful = any(_has_doubtful_races(list(by_value)) for by_value in values.values())
        return are_parts and not is_doubtful and ADDS_UP[0] <= self._size(groups) <= ADDS_UP[1]

    def _add_by(self, values: Values) -> None:
        self._mapping.repeats = "add"
        for column in (self._mapping.columns[c] for c in values):
            if column.role != "area":
                column.role, column.reason = "part", ""

    def _choose_by_nesting(self, groups: Groups) -> bool:
        """Where counties are listed among cities by bare names, a county is the larger namesake."""
        level, columns = self._table.matcher.level, self._mapping.positions("", "estimate")
        labels = {row.label for group in groups for row in group}
        if not level or all(digits_of(label) or has_suffix(label) for label in labels):
            return False
        sign = -1 if level == "county" else 1
        ranked = [sorted(g, key=lambda row: sign * row_weight(row, columns)) for g in groups]
        fits = sum(self._may_be_whole(g[:1]) and not self._may_be_whole(g[1:2]) for g in ranked)
        if 2 * fits <= len(groups):
            return False
        self._mapping.repeats = "largest" if level == "county" else "smallest"
        return True

    def _ask(self, groups: Groups, values: Values) -> None:
        table, options, ratio = self._table, self._table.options, self._size(groups)

        def clarity(column: int) -> tuple[bool, bool, int]:
            has_words = not any(map(digits_of, values[column]))
            return not _is_breakdown(table, column), has_words, len(values[column])

        column = max(values, key=clarity)
        key, texts = table.layout.key(column), list(values[column])
        is_shared = len(texts) <= MOST_CHOICES and column in _shared_values(values, groups)
        choices = value_choices(table, column, texts if is_shared else [])
        header, listed = table.layout.headers[column], quoted((t[:40] for t in texts), 6)
        cause = f"has several rows for each area, which differ in “{header}” ({listed})."
        if self._mapping.columns[column].role == "area":
            first = Choice("Their sum", {"repeats": "add"})
        elif self._ratio and choices and not 0.5 < ratio < MAY_BE_WHOLE[1]:
            roles = options.with_column("roles", key, "series").roles
            first = Choice("Each as a method of its own", {"roles": roles})
        else:
            first = Choice("Their sum", {"roles": options.with_column("roles", key, "part").roles})
        if ratio < MAY_BE_WHOLE[1]:
            cause += f" Together they are {ratio:.0%} of the areas' size."
        raise table.ask(cause, Question("Which should be read?", [first, *choices], "rows", key))


def value_choices(table: MatchedTable, column: int, values: Sequence[str]) -> list[Choice]:
    """A choice for each value: to keep only the rows that have it."""
    key, earlier = table.layout.key(column), table.options.rows
    return [
        Choice(value, {"rows": "; ".join(filter(None, [earlier, f"{key}={value}"]))})
        for value in values[:MOST_CHOICES]
        if value and not re.search("[;=]", value)
    ]


def _shared_values(values: Values, groups: Groups) -> Values:
    """The columns whose values the areas share, as they share ages but not towns."""
    most = 1.5 * max(map(len, groups))
    return {column: by_value for column, by_value in values.items() if len(by_value) <= most}


def _names_everyone(text: str) -> bool:
    kinds = headings.NEVER_POPULATION | headings.SELDOM_POPULATION
    return bool(EVERYONE.search(text)) and not headings.Heading(text, text).kind_among(kinds)


def _has_doubtful_races(values: list[str]) -> bool:
    """Whether these races may miss people, or count Hispanic people twice."""
    words = headings.spaced(" ".join(values))
    has_rest = re.search(r"other|or more|multi|\bno[nt] ?white", words)
    is_apart = re.search(r"\b(not|non|nh)\b", words) or "hispanic" not in words
    return bool(re.search("white|black", words)) and not (has_rest and is_apart)

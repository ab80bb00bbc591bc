"""Apply a mapping to a table's rows, and read their figures. Nothing here knows an area's size."""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from core.arrays import Array
from core.uploads import limits
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import digits_of, key_of
from core.uploads.areas.row_areas import Row
from core.uploads.files.sheets import Cell, text_of
from core.uploads.reading_options import DECIMAL_MARKS, Choice, Question, assignments, quoted, some
from core.uploads.table import age_groups, numbers
from core.uploads.table.grouping import group_by_key

K = TypeVar("K", bound=Hashable)
Slot = Callable[[Row], Hashable]
"""A row's date and series: an area's rows repeat it only if they share these."""
Groups = list[list[Row]]

WHOLE = re.compile(
    r"(county|parish|area|grand|sub)?totals?(population|persons|allages)?|countywide|both(sexes)?"
    r"|all(ages|races|groups|persons|people|sexes|origins|residents|agegroups|parties)?"
)
DISTRICT_OF_COLUMBIA = "11001"
WHICH_DECIMAL_MARK = Question(
    "Which is the decimal mark?",
    [Choice("A point", {"decimal": "point"}), Choice("A comma", {"decimal": "comma"})],
    "decimal",
)


def is_whole(text: str) -> bool:
    """Whether the text says that a row is the total of ages, sexes or the like."""
    return bool(WHOLE.fullmatch(key_of(text)))


def row_weight(row: Row, columns: Iterable[int]) -> float:
    """The sum of a row's figures, to compare it with other rows of the file."""
    return sum(v for c in columns if (v := numbers.roughly(row.cells[c])) == v)


def _part_labels(table: MatchedTable, rows: list[Row], by: Sequence[int]) -> list[tuple[str, ...]]:
    """What each row says in these columns."""
    return list(zip(*(table.values_in(c, rows) for c in by), strict=True)) or [()] * len(rows)


def group_rows(table: MatchedTable, rows: list[Row], slot: Slot, by: Sequence[int] = ()) -> Groups:
    """The rows that share an area, a slot, and their values in the columns `by`."""
    groups = group_by_key(
        ((row.match.area, row.label if row.match.kind == "merged" else "", slot(row), label), row)
        for row, label in zip(rows, _part_labels(table, rows, by), strict=True)
    )
    return list(groups.values())


def apply_repeat_rule(
    table: MatchedTable, rows: list[Row], slot: Slot, columns: list[int]
) -> list[Row]:
    """The rows that the file's rule reads. `columns` are those of the figures."""
    rule, reasons = table.mapping.repeats, dict[int, str]()
    _warn_of_lone_parts(table, rows, slot)
    if rule == "add":
        reasons = _incomplete_sums(table, rows, slot)
    elif rule in ("largest", "smallest"):
        choose = max if rule == "largest" else min
        for group in group_rows(table, without_city_parts(rows), slot):
            by_hand = [row for row in group if row.number in table.by_hand]
            chosen = choose(by_hand or group, key=lambda row: row_weight(row, columns))
            reason = f"as not the {rule} of their area's rows"
            reasons |= {row.number: reason for row in group if row is not chosen}
    return table.leave_out(rows, reasons)


def without_city_parts(rows: list[Row]) -> list[Row]:
    """The rows that the rule for repeats governs. A city's parts are always added."""
    return [row for row in rows if row.match.kind != "part"]


def _warn_of_lone_parts(table: MatchedTable, rows: list[Row], slot: Slot) -> None:
    cities = {row.match.area for row in rows if row.match.kind == "part"}
    groups = group_rows(table, [row for row in rows if row.match.area in cities], slot)
    if lone := sorted(cities - {group[0].match.area for group in groups if len(group) > 1}):
        names = some(table.matcher.areas.labels[lone].tolist(), 3, "; ")
        caution = f"Only one part is listed, and read as the whole, of {names}."
        table.account.cautions.append(caution)


def _incomplete_sums(table: MatchedTable, rows: list[Row], slot: Slot) -> dict[int, str]:
    """The rows of areas that lack half of a population's parts. It notes what is added."""
    mapping, account = table.mapping, table.account
    columns = mapping.positions("part", *(["area"] if mapping.blocks == "areas" else []))
    _check_parts(table, rows, slot, columns)
    labels = _part_labels(table, rows, columns)
    part_of = dict(zip((row.number for row in rows), labels, strict=True))
    groups, parts = group_rows(table, rows, slot), dict.fromkeys(labels)
    reasons, short = dict[int, str](), dict[str, None]()
    are_most_complete = 2 * sum(len(group) >= len(parts) for group in groups) > len(groups)
    for group in groups if are_most_complete else ():
        lacking = len(parts) - len({part_of[row.number] for row in group})
        may_be_left_out = mapping.kind == "estimates" and group[0].number not in table.by_hand
        if 2 * lacking >= len(parts) and may_be_left_out:
            reasons |= {row.number: "as only a part of the area" for row in group}
        elif lacking:
            short[str(table.matcher.areas.labels[group[0].match.area])] = None
    named = quoted((", ".join(label)[:40] for label in parts if label), 6)
    account.notes.append(f"Each area's rows are added up{named and ': '}{named}.")
    if short:
        account.cautions.append(f"Some parts have no row for {some(list(short), 3, '; ')}.")
    return reasons


def _check_parts(table: MatchedTable, rows: list[Row], slot: Slot, columns: list[int]) -> None:
    for column in columns:
        values = set(table.values_in(column, rows))
        if len(values) > 1 and (totals := sorted(filter(is_whole, values))):
            raise table.refuse(
                f"has rows “{totals[0]}” among the parts that are to be added up. Keep only those,"
                f" with rows={table.layout.key(column)}={totals[0]}."
            )
        if age_groups.overlaps(values):
            _ask_about_overlap(table, rows, slot, column)
    for group in group_rows(table, without_city_parts(rows), slot, columns) if columns else ():
        _report_repeats(table, group)


def _ask_about_overlap(table: MatchedTable, rows: list[Row], slot: Slot, column: int) -> None:
    """Stop before adding age groups that count some of an area's people twice."""
    texts = table.values_in(column, rows)
    held = group_by_key(((r.match.area, slot(r)), t) for r, t in zip(rows, texts, strict=True))
    lists = dict.fromkeys(tuple(dict.fromkeys(labels)) for labels in held.values())
    if not (found := [overlap for labels in lists for overlap in age_groups.overlaps(labels)]):
        return
    key, inner = table.layout.key(column), dict.fromkeys(label for label, *_ in found)
    cause = f"has groups in “{key}” that overlap, as “{found[0][0]}” and “{found[0][1]}” do."
    if not all(is_within for *_, is_within in found):
        raise table.refuse(f"{cause} Keep groups that do not, with the option rows.")
    earlier = [f"{c}={v}" for c, v in assignments(table.options.rows, "rows") if c != key]
    kept = [f"{key}={text}" for text in dict.fromkeys(texts) if text not in inner]
    roles = table.options.with_column("roles", key, "part").roles
    answer = Choice("Yes", {"rows": "; ".join(earlier + kept), "roles": roles})
    text = f"Should they be added up without {quoted(inner, 6)}?"
    raise table.ask(cause, Question(text, [answer], "rows", key))


def _report_repeats(table: MatchedTable, rows: list[Row]) -> None:
    """Make a problem of each of an area's rows after the first."""
    for row in rows[1:]:
        name = table.matcher.areas.labels[row.match.area]
        cause = f"{name} is listed twice, here and in row {rows[0].number}"
        table.account.problem(row.number, cause, skippable=False)


def read_figures(
    table: MatchedTable,
    entries: Sequence[tuple[Row, K, Cell]],
    signed: Callable[[K], bool] = lambda key: False,
) -> dict[K, Array]:
    """An array over the areas for each key. Bad figures and repeats become problems."""
    areas = table.matcher.areas
    count = len({key for _, key, _ in entries}) * len(areas)
    limits.check(count, limits.STORED_VALUES, "figures", table.label)
    mark = DECIMAL_MARKS.get(table.mapping.decimal) or numbers.decimal_mark(c for *_, c in entries)
    groups = group_by_key(
        ((key, row.match.area), (row, _parse(table, row, cell, mark, signed(key))))
        for row, key, cell in entries
    )
    found: dict[K, Array] = {}
    read, blank = dict[int, int](), dict[int, str]()
    for (key, area), group in groups.items():
        (first, value), *others = group
        if others or first.match.kind == "merged":
            value = _combine(table, group)
        if value == value:
            if key not in found:
                found[key] = np.full(len(areas), np.nan)
            found[key][area] = value
        for row, own in group:
            if value == value and own == own:
                read[row.number] = area
            else:
                blank[row.number] = row.label
    _record_fates(table, read, blank)
    return found


def _record_fates(table: MatchedTable, read: dict[int, int], blank: dict[int, str]) -> None:
    areas, account = table.matcher.areas, table.account
    labels = areas.labels.tolist()
    for number, area in read.items():
        account.fates.setdefault(number, ("read", labels[area]))
    twice = {number for number, (fate, _) in account.fates.items() if fate == "problem"}
    for number in sorted(blank.keys() - twice):
        account.leave_out("where a cell has no figure", number, blank[number])
    distinct = dict.fromkeys(account.problems)
    account.problems[:] = sorted(distinct, key=lambda text: int(re.findall(r"\d+", text)[0]))
    account.codes = areas.codes[sorted(set(read.values()))].tolist()


def _parse(table: MatchedTable, row: Row, cell: Cell, mark: str, signed: bool) -> float:
    """The cell's figure, or NaN if it is blank or a problem."""
    try:
        value = numbers.parse(cell, mark, table.layout.sheet.separator)
        if value < 0 and not signed:
            raise ValueError(f"{text_of(cell)} is negative")
    except ValueError as error:
        undecided = isinstance(error, numbers.DecimalMarkError)
        table.account.problem(row.number, str(error), skippable=not undecided)
        if undecided and not table.account.question:
            table.account.question = WHICH_DECIMAL_MARK
        return math.nan
    return value


def _combine(table: MatchedTable, group: list[tuple[Row, float]]) -> float:
    """One figure from an area's rows: its own or its parts', and those of areas merged into it."""
    kinds = Counter(row.match.kind for row, _ in group)
    if table.mapping.repeats == "add" and not kinds["part"] > 1 == kinds["area"]:
        return sum(value for _, value in group)
    values = {row.number: value for row, value in group if value == value}
    by_kind = group_by_key((row.match.kind, row) for row, _ in group if row.number in values)
    own, parts, merged = (by_kind.get(kind, []) for kind in ("area", "part", "merged"))
    if len(own) > 1 and not _is_its_own_state(table, own, values):
        _report_repeats(table, own)
        table.account.fates[own[0].number] = ("problem", "it is listed again below")
        return math.nan
    added = _rows_to_add(table, own, parts, merged)
    return sum(values[row.number] for row in added) if added else math.nan


def _rows_to_add(
    table: MatchedTable, own: list[Row], parts: list[Row], merged: list[Row]
) -> list[Row]:
    """An area's own row or else its parts, with those merged into it. Others are accounted for."""
    if not own and not parts:
        for row in merged:
            table.account.problem(row.number, f"{row.match.remark}, which has no figure of its own")
        return []
    reason = "as parts of a city that has its own row" if parts else "as totals"
    for row in own[:-1] + parts if own else ():
        if row.number not in table.account.fates:
            table.account.leave_out(reason, row.number, row.label)
    return (own[-1:] or parts) + merged


def _is_its_own_state(table: MatchedTable, rows: list[Row], values: dict[int, float]) -> bool:
    """Whether the rows are the District of Columbia's, as a state and a county of one size."""
    is_district = table.matcher.areas.codes[rows[0].match.area] == DISTRICT_OF_COLUMBIA
    are_equal = len({values[row.number] for row in rows}) == 1
    return is_district and are_equal and not digits_of(rows[-1].label)


def describe_unit(unit: int) -> str:
    """The note for figures in thousands or millions."""
    return f"The figures are multiplied by {unit:,}, the unit that the file names."

"""An area's rows by age, sex, race or the like, added up where none of them is the total."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from core.uploads.areas import repeated_areas
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.estimates.estimate_series import AREAS_JUDGED, POSSIBLE
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import Cell, text_of
from core.uploads.reading_options import DECIMAL_MARKS, Choice, Question, some
from core.uploads.table import headings, numbers, titles
from core.uploads.table.headings import When
from core.uploads.table.layout import BREAKDOWN

ADDS_UP = (0.96, 1.04)
"""The median ratio of the sums to the areas' sizes, within which they are the whole."""
PART = re.compile(
    headings.PARTS + r"|^(in )?households?$|^[mf]$|other|indian|islander|races|multi|unknown"
    r"|^\d\d? \d\d?( years)?$|\b(over|under|years)\b|child"
)
EVERYONE = re.compile(r"(?i)\bpop|estimate|persons|people|residents|every")
Label = tuple[str, ...]


def names_a_part(text: str) -> bool:
    return bool(PART.search(headings.spaced(text)))


def added_up(
    table: MatchedTable,
    rows: list[Row],
    slot: Callable[[Row], Hashable],
    dates: Mapping[int, When],
    sizes: Sizes,
    taken: Collection[int],
) -> list[Row]:
    """One row for each area, date and series. Where the parts may not be the whole, it asks."""
    if len({row.match.area for row in rows}) == len(rows):
        return rows
    by_slot = defaultdict[Hashable, list[Row]](list)
    for row in rows:
        if row.match.kind in ("area", "merged"):
            by_slot[row.match, slot(row)].append(row)
    groups = list(by_slot.values())
    if 2 * sum(len(group) > 1 for group in groups) <= len(groups):
        return rows
    said = _dividing(table, rows, groups, taken)
    label = {row.number: tuple(texts[row.number] for texts in said.values()) for row in rows}
    if not said or any(len({label[row.number] for row in group}) < len(group) for group in groups):
        return rows
    skipped = {*taken, *said, *table.identifying}
    columns = [c for c in range(len(table.layout.headers)) if c not in skipped]
    mark = DECIMAL_MARKS[table.options.decimal] or numbers.decimal_mark(
        row.cells[c] for row in rows[:2000] for c in columns
    )
    nearest = _nearest_the_target(groups, dates, sizes)
    column, ratio, largest = _measured(table, nearest, columns, mark, sizes)
    kinds = list(dict.fromkeys(label.values()))
    if not any(table.layout.roles.get(c) == "part" for c in said):
        is_breakdown = all(c >= 0 and BREAKDOWN.search(table.layout.keys[c]) for c in said)
        strange = [" ".join(kind) for kind in kinds if not any(map(names_a_part, kind))]
        fits, one_may_be_all = ADDS_UP[0] <= ratio <= ADDS_UP[1], largest >= POSSIBLE[0]
        are_parts = not strange or (is_breakdown and not one_may_be_all)
        if column is None or (one_may_be_all and any(map(EVERYONE.search, strange))):
            return rows
        if not (are_parts or is_breakdown or fits):
            return rows
        if not (are_parts and fits) or _has_doubtful_races(kinds):
            _ask(table, rows, list(said), kinds, ratio)
            return rows

    for c in said:
        if c != repeated_areas.OWN_CELL:
            table.describe(c, "part")
    table.account.notes.append(
        f"No row is an area's total, so its parts are added up: {_listed(kinds)}."
    )
    summed = {group[0].number: _sum(table, group, columns, mark) for group in groups}
    for group in groups:
        first = summed[group[0].number]
        figure = math.nan if column is None else numbers.roughly(first.cells[column], mark)
        is_short = len(group) < len(kinds) and sizes.ratios([first.match.area], [figure]) < 0.9
        for row in group if is_short else ():
            table.account.leave_out("as only a part of the area", row.number, row.label)
        if is_short:
            del summed[first.number]
        for row in group[1:]:
            table.account.fates.setdefault(row.number, ("read", f"added to row {first.number}"))
    return [*summed.values(), *(row for row in rows if row.match.kind == "part")]


def _dividing(
    table: MatchedTable, rows: list[Row], groups: list[list[Row]], taken: Collection[int]
) -> dict[int, dict[int, str]]:
    """The columns that divide every area in the same way, with what each row says in them."""
    layout, most, found = table.layout, max(map(len, groups)), {}
    forced = [c for c, role in layout.roles.items() if role == "part"]
    for column in dict.fromkeys([*forced, *repeated_areas.describing(table, rows, taken)]):
        texts = repeated_areas.said_in(rows, column)
        values = set(texts)
        is_coded = all(numbers.is_number(v) or numbers.is_missing(v) for v in values)
        if column in forced or (
            1 < len(values) <= 1.5 * most
            and (not is_coded or column < 0 or BREAKDOWN.search(layout.keys[column]))
        ):
            said = dict(zip((row.number for row in rows), texts, strict=True))
            if any(len({said[row.number] for row in group}) > 1 for group in groups):
                found[column] = said
    return found


def _nearest_the_target(
    groups: list[list[Row]], dates: Mapping[int, When], sizes: Sizes
) -> list[list[Row]]:
    gaps = [_gap(dates.get(group[0].number), sizes) for group in groups]
    least = min(gaps)
    nearest = [group for group, gap in zip(groups, gaps, strict=True) if gap == least]
    return nearest[:: len(nearest) // AREAS_JUDGED + 1]


def _gap(when: When | None, sizes: Sizes) -> float:
    return abs(when.time() - sizes.target) if when else 0


def _measured(
    table: MatchedTable, groups: list[list[Row]], columns: list[int], mark: str, sizes: Sizes
) -> tuple[int | None, float, float]:
    """A column that may hold people, and its sums and largest parts over the areas' sizes."""
    layout, areas = table.layout, np.array([group[0].match.area for group in groups])
    for column in sorted(columns, key=lambda c: _gap(layout.headings[c].when, sizes)):
        figures = [[numbers.roughly(row.cells[column], mark) for row in g] for g in groups]
        sums, largest = (np.array([how(parts) for parts in figures]) for how in (sum, max))
        if not (known := np.isfinite(sums)).any():
            continue
        for unit in (1, max(layout.title.unit, titles.unit_of(layout.headings[column].text))):
            ratios = sizes.ratios(areas[known], unit * sums[known])
            ratio = float(np.median(ratios))
            if 0.5 < ratio < 4 and np.median(np.abs(np.log(ratios / ratio))) < 0.2:
                part = sizes.ratios(areas[known], unit * largest[known])
                return column, ratio, float(np.median(part))
    return None, math.nan, math.nan


def _has_doubtful_races(kinds: list[Label]) -> bool:
    """Races need a row for the rest, and Hispanic people are of any race unless that is said."""
    for texts in zip(*kinds, strict=True):
        words = headings.spaced(" ".join(set(texts)))
        if re.search("white|black", words):
            has_rest = re.search(r"other|or more|multi|\bno[nt] ?white", words)
            is_apart = re.search(r"\b(not|non|nh)\b", words) or "hispanic" not in words
            return not (has_rest and is_apart)
    return False


def _listed(kinds: list[Label]) -> str:
    return some([f"“{', '.join(kind)[:40]}”" for kind in kinds], 6, ", ")


def _ask(
    table: MatchedTable, rows: list[Row], columns: list[int], kinds: list[Label], ratio: float
) -> None:
    cause = (
        f"has several rows for each area ({_listed(kinds)}), and none is called its total. Together"
        f" they are {ratio:.0%} of the areas' size."
    )
    column = max(columns)
    if column == repeated_areas.OWN_CELL:
        raise table.refuse(f"{cause} Add a row “Total” to each area.")
    roles = table.options.with_column("roles", table.layout.key(column), "part").roles
    choices = [
        Choice("Their sum", {"roles": roles}),
        *repeated_areas.choices_of_rows(table, rows, column),
    ]
    raise table.account.asking(
        f"{table.label} {cause}", Question("Which is the whole population?", choices)
    )


def _sum(table: MatchedTable, group: list[Row], columns: list[int], mark: str) -> Row:
    cells = list(group[0].cells)
    for c in columns:
        cells[c] = _total([row.cells[c] for row in group], mark, table.layout.sheet.separator)
    return replace(group[0], cells=cells)


def _total(cells: Sequence[Cell], mark: str, separator: str) -> Cell:
    """Blank if a part is. A cell that is no count stands for the sum, so that it is reported."""
    total = 0.0
    for cell in cells:
        try:
            value = numbers.parse(cell, mark, separator)
        except ValueError:
            return cell
        if value < 0:
            return cell
        total += value
    return "" if math.isnan(total) else total


def lone_part(table: MatchedTable, rows: list[Row]) -> str:
    """What every row is of, if that is one age, sex or race."""
    for column, key in enumerate(table.layout.keys):
        if BREAKDOWN.search(key) and table.account.columns[column].role == "ignore":
            text, *others = {text_of(row.cells[column]) for row in rows}
            if not others and names_a_part(text) and not repeated_areas.is_whole(text):
                return text
    return ""

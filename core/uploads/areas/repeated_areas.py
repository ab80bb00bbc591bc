"""Where an area has several rows, the one that is the whole of it."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import OTHER_LEVEL, Match, digits_of, has_suffix, key_of
from core.uploads.areas.row_areas import BLOCK_TOTAL, Row
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import text_of
from core.uploads.reading_options import Choice, Question
from core.uploads.table import numbers, titles
from core.uploads.table.layout import AREA_HEADERS, BREAKDOWN

WHOLE = re.compile(
    r"(county|parish|area|grand|sub)?totals?(population|persons|allages)?|countywide|both(sexes)?"
    r"|all(ages|races|groups|persons|people|sexes|origins|residents|agegroups)?"
)
WHOLE_CODES = ("999", "0")
FITS, FAR = 1.3, 2
"""Factors by which a figure may miss its area's size."""
OWN_CELL = -1
"""Stands for a column: what a row says in the area's column, under its area's heading."""
MOST_CHOICES = 40


def _said(row: Row, column: int) -> str:
    return row.part if column == OWN_CELL else text_of(row.cells[column])


def said_in(rows: list[Row], column: int) -> list[str]:
    """A blank cell repeats the one above it, within an area."""
    texts = [_said(row, column) for row in rows]
    for index in range(1, len(rows)):
        if not texts[index] and rows[index].match.area == rows[index - 1].match.area:
            texts[index] = texts[index - 1]
    return texts


def is_whole(text: str) -> bool:
    return bool(WHOLE.fullmatch(key_of(text)))


def _outweighs(
    table: MatchedTable, rows: list[Row], column: int, code: str, taken: Collection[int]
) -> bool:
    """Whether a code's rows are large enough to be totals: 0 is also the age of infants."""
    skipped = {column, *taken, *table.identifying}
    weights = {True: 0.0, False: 0.0}
    for row in rows:
        if row.match.area == rows[0].match.area:
            cells = (cell for c, cell in enumerate(row.cells) if c not in skipped)
            weights[_said(row, column) == code] += np.nansum([*map(numbers.roughly, cells)])
    return 5 * weights[True] >= weights[False]


def describing(table: MatchedTable, rows: list[Row], taken: Collection[int]) -> list[int]:
    """The columns that may tell an area's rows apart."""
    layout, sample = table.layout, rows[:300]
    return [OWN_CELL] + [
        c
        for c, key in enumerate(layout.keys)
        if c not in taken
        and table.account.columns[c].role != "area"
        and (
            BREAKDOWN.search(key)
            or any(
                not numbers.is_number(row.cells[c]) and not numbers.is_missing(row.cells[c])
                for row in sample
            )
            or len({row.cells[c] for row in sample}) <= min(MOST_CHOICES, len(sample) / 2)
        )
    ]


def whole_rows(table: MatchedTable, rows: list[Row], taken: Collection[int]) -> list[Row]:
    """Without the rows of ages, sexes or races, if some rows say that they are the total."""
    if len({row.match.area for row in rows}) == len(rows):
        return rows
    whole = [True] * len(rows)
    for column in describing(table, rows, taken):
        texts = said_in(rows, column)
        values = set(texts)
        totals = set(filter(is_whole, values))
        if column == OWN_CELL or table.layout.keys[column] in AREA_HEADERS:
            totals = totals or set(filter(BLOCK_TOTAL.search, values))
        elif not totals and BREAKDOWN.search(table.layout.keys[column]):
            codes = [code for code in WHOLE_CODES if code in values]
            totals = {code for code in codes[:1] if _outweighs(table, rows, column, code, taken)}
        totalled = {row.match.area for row, t in zip(rows, texts, strict=True) if t in totals}
        for index, (row, text) in enumerate(zip(rows, texts, strict=True)):
            whole[index] &= text in totals or row.match.area not in totalled
    for row, kept in zip(rows, whole, strict=True):
        if not kept:
            table.account.leave_out("as parts of the population", row.number, row.label)
    return [row for row, kept in zip(rows, whole, strict=True) if kept]


def told_by_size(table: MatchedTable, sizes: Sizes) -> MatchedTable:
    """Utah is the county or the state by its size, as is a town that shares its name."""
    areas, rows = table.matcher.areas, list(table.rows)
    layout = table.layout
    units = {1, layout.title.unit, *(titles.unit_of(heading.text) for heading in layout.headings)}
    for index, row in enumerate(rows):
        match = row.match
        one_state = match.among and len(set(areas.states[list(match.among)])) == 1
        if not one_state or not (match.state or table.matcher.level == "place"):
            continue
        figures = _figures_of(row, table, units)
        fitting = [
            area
            for area in match.among
            if np.isfinite(sizes.low[area])
            and (sizes.factors([area] * len(figures), figures) < FITS).any()
        ]
        whole = sizes.counted[areas.states == match.state].sum()
        if match.state and ((figures > whole / FITS) & (figures < whole * FAR)).any():
            rows[index] = replace(row, match=Match("total", state=match.state))
        elif len(fitting) == 1:
            remark = f"“{row.label}” is read as {areas.codes[fitting[0]]}, by its size"
            rows[index] = replace(row, match=Match("area", fitting[0], remark=remark))
        elif not match.state and 20 * len(match.among) < len(rows):
            reason = "as names that several areas have"
            rows[index] = replace(row, match=Match("unknown", reason=reason))
    if table.matcher.level == "place":
        rows = _short_of_city(table, rows, sizes, units)
    return replace(table, rows=rows)


def _figures_of(row: Row, table: MatchedTable, units: Collection[int]) -> Array:
    cells = (cell for c, cell in enumerate(row.cells) if c not in table.identifying)
    figures = [numbers.roughly(cell) for cell in cells if not numbers.year_of(cell)]
    return np.outer(list(units), figures).ravel()


def _short_of_city(
    table: MatchedTable, rows: list[Row], sizes: Sizes, units: Collection[int]
) -> list[Row]:
    """In one state's list, Amador is Amador City if it has that size and no other row is."""
    areas, matched = table.matcher.areas, {row.match.area for row in rows} - {-1}
    if len(states := set(areas.states[list(matched)].tolist())) != 1:
        return rows
    state, found = states.pop(), []
    for row in rows:
        if row.label and row.match == Match("unknown"):
            area = table.matcher.match(f"{row.label} City city", state).area
            figures = _figures_of(row, table, units)
            is_free = area >= 0 and area not in matched and np.isfinite(sizes.low[area])
            if is_free and (sizes.factors([area] * len(figures), figures) < FITS).any():
                remark = f"“{row.label}” is read as {areas.labels[area]}, by its size"
                row = replace(row, match=Match("area", area, remark=remark))
        found.append(row)
    return found


def _is_bare(row: Row, table: MatchedTable) -> bool:
    coded = row.label in table.matcher.areas.position or digits_of(row.label)
    return not coded and not has_suffix(row.label)


def one_row_each(
    table: MatchedTable,
    rows: list[Row],
    slot: Callable[[Row], Hashable],
    figures: Mapping[int, float],
    sizes: Sizes,
    taken: Collection[int],
) -> list[Row]:
    """Tell counties from the cities of their name, or ask what sets repeated rows apart.

    `slot` gives a row's date and series, and `figures` its main figure by its number.
    """
    judged = [row for row in rows if row.match.kind == "area" and row.number in figures]
    factors = sizes.factors([r.match.area for r in judged], [figures[r.number] for r in judged])
    factor = dict(zip((row.number for row in judged), factors.tolist(), strict=True))
    groups = defaultdict[Hashable, list[Row]](list)
    for row in judged:
        groups[row.match.area, slot(row)].append(row)
    repeated = [group for group in groups.values() if len(group) > 1]
    telling = describing(table, rows, taken) if repeated else []
    differing = Counter(
        c for group in repeated[:200] for c in telling if len({_said(r, c) for r in group}) > 1
    )
    plain = sum(sorted(factor[row.number] for row in group)[1] > FITS for group in repeated)
    is_nested = 2 * plain > len(repeated)
    is_mixed = is_nested or any(row.match.kind == "unknown" for row in table.rows[:-10])
    dropped: dict[int, str] = {}
    for group in repeated if is_nested else ():
        if differing or all(_is_bare(row, table) for row in group):
            best = min(group, key=lambda row: (factor[row.number], -figures[row.number]))
            dropped |= {row.number: OTHER_LEVEL for row in group if row is not best}
    for row in judged if is_mixed else ():
        far = abs(figures[row.number] - sizes.counted[row.match.area]) > 500
        if factor[row.number] > FAR and far and _is_bare(row, table):
            dropped.setdefault(row.number, "as far from the size of the area of that name")
    if differing and not is_nested and table.options.skip != "true":
        # Of a code and its description, the user can answer about the description.
        column = max(differing, key=lambda c: (differing[c], not digits_of(_said(rows[0], c))))
        count = differing[column]
        if (
            column != OWN_CELL
            and 2 * len(repeated) > len(groups)
            and count > len(repeated[:200]) / 2
        ):
            _ask_which(table, rows, column)
    for row in rows:
        if row.number in dropped:
            table.account.leave_out(dropped[row.number], row.number, row.label)
    return [row for row in rows if row.number not in dropped]


def choices_of_rows(table: MatchedTable, rows: list[Row], column: int) -> list[Choice]:
    key, earlier = table.layout.key(column), table.options.rows
    values = list(dict.fromkeys(_said(row, column) for row in rows))[:MOST_CHOICES]
    return [
        Choice(value, {"rows": "; ".join(filter(None, [earlier, f"{key}={value}"]))})
        for value in values
        if value and not re.search("[;=]", value)
    ]


def _ask_which(table: MatchedTable, rows: list[Row], column: int) -> None:
    header, choices = table.layout.headers[column], choices_of_rows(table, rows, column)
    roles = table.options.with_column("roles", table.layout.key(column), "series").roles
    if len(choices) < MOST_CHOICES:
        raise table.account.asking(
            f"{table.label} has several rows for each area, which differ in “{header}”.",
            Question(
                "Which should be read?",
                [Choice("Each as a method of its own", {"roles": roles}), *choices],
            ),
        )

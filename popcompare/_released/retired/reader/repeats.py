"""The released steps for repeated areas and odd figures. Size no longer picks or drops a row."""

import functools
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from core.studies.study import Series
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import estimate_proposal, size_checks
from core.uploads.estimates.estimate_figures import EstimateTable
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import text_of
from core.uploads.mapping import repeat_proposal
from core.uploads.mapping.figures import Slot, apply_repeat_rule, group_rows
from core.uploads.reading_options import Choice
from core.uploads.table import numbers
from core.uploads.table.headings import When

FITS, FAR = 1.3, 2
OWN_CELL = -1
Label = tuple[str, ...]


def said_in(rows: list[Row], column: int) -> list[str]:
    texts = [row.part if column == OWN_CELL else text_of(row.cells[column]) for row in rows]
    for index in range(1, len(rows)):
        if not texts[index] and rows[index].match.area == rows[index - 1].match.area:
            texts[index] = texts[index - 1]
    return texts


def describing(table: MatchedTable, rows: list[Row], taken: Collection[int]) -> list[int]:
    found = repeat_proposal.describing_columns(table, rows)
    return [OWN_CELL, *(c for c in found if c not in (*taken, *table.mapping.positions("area")))]


def whole_rows(table: MatchedTable, rows: list[Row], taken: Collection[int]) -> list[Row]:
    repeat_proposal.keep_totals(table)
    return table.leave_out(rows, table.filtered_out())


def told_by_size(table: MatchedTable, sizes: Sizes) -> MatchedTable:
    return table


def _by_rule(table: MatchedTable, rows: list[Row], slot: Slot, sizes: Sizes) -> list[Row]:
    estimates = EstimateTable(table, sizes.launch, sizes.target)
    size_ratio = functools.partial(estimate_proposal.size_ratio, estimates, sizes)
    repeat_proposal.RepeatProposal(table, slot, size_ratio).settle(rows)
    return apply_repeat_rule(table, rows, slot, table.mapping.positions("", "estimate"))


def one_row_each(
    table: MatchedTable,
    rows: list[Row],
    slot: Slot,
    figures: Mapping[int, float],
    sizes: Sizes,
    taken: Collection[int],
) -> list[Row]:
    return rows if table.mapping.repeats == "add" else _by_rule(table, rows, slot, sizes)


def added_up(
    table: MatchedTable,
    rows: list[Row],
    slot: Slot,
    dates: Mapping[int, When],
    sizes: Sizes,
    taken: Collection[int],
) -> list[Row]:
    rows = _by_rule(table, rows, slot, sizes)
    if table.mapping.repeats != "add":
        return rows
    summed = []
    for group in group_rows(table, rows, slot):
        cells = list(group[0].cells)
        for c in set(table.mapping.positions("", "estimate")) - set(taken):
            total = sum(numbers.roughly(row.cells[c]) for row in group)
            cells[c] = total if total == total else ""
        summed.append(replace(group[0], cells=cells))
    return summed


def choices_of_rows(table: MatchedTable, rows: list[Row], column: int) -> list[Choice]:
    return repeat_proposal.value_choices(table, column, list(dict.fromkeys(said_in(rows, column))))


def without_lone_parts(
    table: MatchedTable,
    sizes: Sizes,
    rows: list[Row],
    figures: dict[int, float],
    row_dates: dict[int, When],
) -> list[Row]:
    return rows


def checked(
    table: MatchedTable,
    sizes: Sizes,
    rows: list[Row],
    figures: dict[int, float],
    main: dict[int, Source],
    cautions: dict[Source, list[str]],
) -> list[Row]:
    for source in dict.fromkeys(main.values()):
        own = [row for row in rows if main.get(row.number) is source and row.match.kind == "area"]
        values = np.full(len(sizes.counted), np.nan)
        values[[row.match.area for row in own]] = [figures[row.number] for row in own]
        series = Series.of({sizes.target: values})
        if odd := size_checks.check_figures(table, own, source.name, series, sizes, source.forced)[
            1
        ]:
            cautions.setdefault(source, []).extend(odd)
    return [row for row in rows if table.account.fates.get(row.number, ("",))[0] != "problem"]

"""Propose which rows of a study's one table count everyone, where each area has several."""

import re
from collections import defaultdict

from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.mapping import repeat_proposal
from core.uploads.mapping.figures import Slot, group_rows
from core.uploads.study.one_table.column_proposal import why_not_population
from core.uploads.study.one_table.study_dates import COUNT

PEOPLE = re.compile(r"(?i)popul|persons|people|residents|inhabitants|^(number|count|nr)$")


def keep_rows_of_everyone(table: MatchedTable, rows: list[Row], slot: Slot) -> None:
    """Keep one value of each column that divides an area's rows, where its words make it evident.

    `rows` are those of the launch and the target.
    """
    repeat_proposal.keep_totals(table)
    for column in table.mapping.positions("") if not table.options.mapping else ():
        kept = {row.number for row in table.kept_rows()}
        rows = [row for row in rows if row.number in kept]
        repeated = [group for group in group_rows(table, rows, slot) if len(group) > 1]
        if 2 * len({group[0].match.area for group in repeated}) <= len(
            {r.match.area for r in rows}
        ):
            return
        if (
            not table.mapping.columns[column].keep
            and len({r.cells[column] for r in repeated[0]}) > 1
        ):
            table.mapping.columns[column].keep = _value_for_everyone(table, column, rows, slot)


def _value_for_everyone(table: MatchedTable, column: int, rows: list[Row], slot: Slot) -> list[str]:
    slots = defaultdict[str, set[object]](set)
    for row, text in zip(rows, table.values_in(column, rows), strict=True):
        slots[text].add(slot(row))
    if "T" in slots and slots.keys() <= {"T", "F", "M", "UNK"}:
        return ["T"]
    count = len(set().union(*slots.values()))
    complete = [text for text, found in slots.items() if len(found) == count]
    counts = [text for text in complete if COUNT.search(text)]
    people = [
        text
        for text in complete
        if PEOPLE.search(text)
        and not (why_not_population(text) or repeat_proposal.names_a_part(text))
    ]
    return next((fitting for fitting in (counts, people) if len(fitting) == 1), [])

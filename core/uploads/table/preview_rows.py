"""The rows that a preview shows, each with its fate."""

import itertools
from collections import Counter
from dataclasses import replace

from core.uploads.files.sheets import Cell, Sheet, text_of
from core.uploads.reading_options import (
    GRID_ROWS,
    NAMESAKES,
    NOT_IN_STUDY,
    Account,
    Column,
    GridRow,
    holds_figures,
)
from core.uploads.table import headings
from core.uploads.table.layout import Layout

LATER_ROWS = {"problem": 50, "left out": 3, "read": 3}
"""How many more are shown after the first rows: for each reason, where rows are left out."""
LONGEST_CELL = 120
SAMPLE_ROWS, SAMPLE_COLUMNS = 5, 10
MOST_VALUES, ROWS_SCANNED = 60, 50_000


def show_header(account: Account, layout: Layout) -> None:
    """Put the table's columns and first rows in the account, before any has a role."""
    account.headers = [header for header in layout.headers if header]
    account.header_rows = layout.header_rows
    account.columns = [
        Column(
            layout.key(c),
            heading.text,
            "ignore",
            headings.as_option(heading.when),
            values=_few_values(layout, c),
            needs_month=not heading.month,
        )
        for c, heading in enumerate(layout.headings)
    ]
    shown = [(layout.header_row, list[Cell](layout.headers)), *layout.body[:SAMPLE_ROWS]]
    width = min(SAMPLE_COLUMNS, len(layout.headers))
    account.sample = [[str(n), *(text_of(c)[:40] for c in row[:width])] for n, row in shown]


def _few_values(layout: Layout, column: int) -> tuple[str, ...]:
    found: dict[Cell, None] = {}
    for _, cells in layout.body[:ROWS_SCANNED]:
        found[cells[column]] = None
        if len(found) > MOST_VALUES:
            return ()
    texts = tuple(text for cell in found if (text := text_of(cell)))
    return texts if 2 <= len(texts) < len(layout.body) - 1 else ()


def show_mapping(account: Account) -> None:
    """Give the account's columns what its mapping says of them."""
    mapping = account.mapping
    for c, column in enumerate(mapping.columns if mapping else ()):
        shown = account.columns[c]
        is_yearly = len(column.date) == 4 if column.date else holds_figures(column.role)
        account.columns[c] = replace(
            shown,
            role="ignore" if column.reason else column.role or "ignore",
            date=column.date or shown.date,
            reason=column.reason,
            date_from=column.date_from,
            needs_month=shown.needs_month and (is_yearly or not column.role),
            month=column.month,
            kept=tuple(column.keep),
        )


def fill(account: Account, sheet: Sheet) -> None:
    """Complete the account for a preview, and let go of what only the reading needed."""
    show_mapping(account)
    shown = _rows_shown(account, sheet)
    if not account.columns:
        width = max((len(sheet.rows[n - 1]) for n in shown), default=0)
        account.columns = [Column(f"#{c + 1}", "", "ignore") for c in range(width)]
    width = len(account.columns)
    for number in shown:
        cells = [text_of(cell)[:LONGEST_CELL] for cell in sheet.rows[number - 1][:width]]
        row = GridRow(number, cells + [""] * (width - len(cells)), *_fate(account, number))
        account.grid.append(account.name_row(row) if account.name_row else row)
    blank = sum(row.count("") == len(row) for row in itertools.filterfalse(any, sheet.rows))
    account.row_count, account.fates, account.name_row = len(sheet.rows) - blank, {}, None


def _rows_shown(account: Account, sheet: Sheet) -> list[int]:
    numbers = (n for n, row in enumerate(sheet.rows, 1) if row.count("") < len(row))
    shown, seen = list(itertools.islice(numbers, GRID_ROWS)), Counter[tuple[str, str]]()
    last = shown[-1] if shown else 0
    for number, (fate, reason) in account.fates.items():
        kind = (fate, reason if fate == "left out" else "")
        most = LATER_ROWS["problem" if reason in (NOT_IN_STUDY, NAMESAKES) else fate]
        has_room = seen[kind] < most and len(shown) < 2 * GRID_ROWS
        if number > last and has_room and number not in account.rows_by_hand:
            seen[kind] += 1
            shown.append(number)
    return sorted({*shown, *account.rows_by_hand})


def _fate(account: Account, number: int) -> tuple[str, str]:
    if number in account.header_rows:
        return "header", ""
    if number < account.header_rows.start:
        return "title", ""
    return account.fates.get(number, ("left out", ""))

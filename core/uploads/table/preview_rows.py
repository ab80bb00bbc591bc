"""The rows that a preview shows, each with its fate."""

import itertools
from collections import Counter

from core.uploads.files.sheets import Sheet, text_of
from core.uploads.reading_options import GRID_ROWS, Account, Column, GridRow

LATER_ROWS = {"problem": 50, "left out": 3, "read": 3}
"""How many more are shown after the first rows: for each reason, where rows are left out."""
LONGEST_CELL = 120


def fill(account: Account, sheet: Sheet) -> None:
    numbers = (n for n, row in enumerate(sheet.rows, 1) if row.count("") < len(row))
    shown, seen = list(itertools.islice(numbers, GRID_ROWS)), Counter[tuple[str, str]]()
    last = shown[-1] if shown else 0
    for number, (fate, reason) in account.fates.items():
        kind = (fate, reason if fate == "left out" else "")
        if number > last and seen[kind] < LATER_ROWS[fate] and len(shown) < 2 * GRID_ROWS:
            seen[kind] += 1
            shown.append(number)
    if not account.columns:
        width = max((len(sheet.rows[n - 1]) for n in shown), default=0)
        account.columns = [Column(f"#{c + 1}", "", "ignore") for c in range(width)]
    width = len(account.columns)
    for number in sorted(shown):
        cells = [text_of(cell)[:LONGEST_CELL] for cell in sheet.rows[number - 1][:width]]
        cells += [""] * (width - len(cells))
        account.grid.append(GridRow(number, cells, *_fate(account, number)))
    blank = sum(row.count("") == len(row) for row in itertools.filterfalse(any, sheet.rows))
    account.row_count, account.fates = len(sheet.rows) - blank, {}


def _fate(account: Account, number: int) -> tuple[str, str]:
    if number in account.header_rows:
        return "header", ""
    if number < account.header_rows.start:
        return "title", ""
    return account.fates.get(number, ("left out", ""))

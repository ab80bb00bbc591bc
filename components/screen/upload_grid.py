"""A user's file as plain data for assets/upload_grid.js, which draws it with its menus.

A Dash component for each cell would take seconds to show.
"""

import calendar
import json
import re
from typing import Any

from dash import html
from dash.development.base_component import Component

from core.studies.study import Inputs
from core.uploads.reading_options import Account, Column, GridRow, Options, assignments

MOST_CELLS, FEWEST_ROWS = 12_000, 40
DATED_MONTHS = (1, 4, 7, 10)
UNDATED_ROLES = ("area", "state", "date", "series", "part", "ignore")


def grid(account: Account, options: Options, inputs: Inputs | None) -> Component:
    """Return the file's cells as a grid, with menus on the columns if `inputs` is given."""
    rows = _rows_shown(account)
    payload = {
        "columns": [_column(n, column, options) for n, column in enumerate(account.columns)],
        "rows": [[row.number, _fate(row), row.reason, row.cells] for row in rows],
        "roles": list(account.roles.items()),
        "dates": _dates(inputs) if inputs else [],
        "editable": inputs is not None,
    }
    shown = f"{len(rows):,} of the file's {account.row_count:,} rows are shown. "
    hint = "Correct a column in the menus above it; click a row's number to make it the header."
    caption = (shown if len(rows) < account.row_count else "") + (hint if inputs else "")
    attributes: dict[str, Any] = {
        "data-file-grid": json.dumps(payload, separators=(",", ":")),
        "aria-label": "Your file, as it is read",
    }
    return html.Div(
        [
            html.Div(className="file-grid", tabIndex=0, role="group", **attributes),
            html.P(caption, className="muted"),
        ]
    )


def _fate(row: GridRow) -> str:
    """Where the reading stopped before it came to a row, nothing is wrong with that row."""
    return "waiting" if row.fate == "left out" and not row.reason else row.fate


def _rows_shown(account: Account) -> list[GridRow]:
    """Fewer of a very wide file, but still the first few of each fate and reason."""
    most = max(FEWEST_ROWS, MOST_CELLS // len(account.columns))
    later: dict[str, list[GridRow]] = {}
    for row in account.grid[most:]:
        later.setdefault(row.fate, []).append(row)
    rest = [row for rows in later.values() for row in rows[: most // 4]]
    return account.grid[:most] + sorted(rest, key=lambda row: row.number)


def _column(position: int, column: Column, options: Options) -> dict[str, Any]:
    kept = [value for key, value in assignments(options.rows, "rows") if key == column.key]
    values = [value for value in column.values if value and not re.search("[;=]", value)]
    measured = any(re.fullmatch(r"-?\d*\.\d+", value) for value in values)
    return {
        "key": column.key,
        "heading": column.heading or f"Column {position + 1}",
        "role": column.role,
        "reason": column.reason,
        "date": [column.date, date_in_words(column.date)],
        "dated": bool(column.date) or column.role not in UNDATED_ROLES,
        "kept": kept,
        "values": values if column.role in UNDATED_ROLES and not measured else [],
        "corrected": [
            option
            for option in ("roles", "dates")
            if column.key in dict(assignments(getattr(options, option), option))
        ],
    }


def _dates(inputs: Inputs) -> list[list[Any]]:
    """By year, from just after the target to a decade before the launch."""
    groups = []
    for year in range(int(inputs.target) + 1, int(inputs.launch) - 11, -1):
        dates = [str(year), *(f"{year}-{month:02d}-01" for month in DATED_MONTHS)]
        groups.append([str(year), [[date, date_in_words(date)] for date in dates]])
    return groups


def date_in_words(date: str) -> str:
    """
    >>> date_in_words("2019-07-01"), date_in_words("2019")
    ('July 1, 2019', '2019')
    """
    found = re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", date)
    return f"{calendar.month_name[int(found[2])]} {int(found[3])}, {found[1]}" if found else date

"""A user's file as plain data for assets/upload_grid.js, which draws it with its menus.

A Dash component for each cell would take seconds to show.
"""

import calendar
import datetime
import json
import re
from collections.abc import Collection
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.upload import area_search
from components.upload.upload_corrections import ONE_COLUMN_ROLES, months_chosen
from core.studies.study import Inputs
from core.uploads.reading_options import ROLES, Account, Column, GridRow, Options, assignments

MOST_CELLS, FEWEST_ROWS = 12_000, 40
DATED_MONTHS = (1, 4, 7, 10)
EARLIEST_YEAR_OFFERED = 1970
UNDATED_ROLES = (*ONE_COLUMN_ROLES, "part", "ignore")
NAMING_ROLES = {role: label for role, label in ROLES.items() if role in UNDATED_ROLES}
"""The roles to offer if the reading stopped before it said which roles the file allows."""


def grid(account: Account, options: Options, inputs: Inputs | None) -> Component:
    """Return the file's cells as a grid. `inputs` are those of the study that it is added to."""
    rows, assigned = _rows_shown(account), dict(assignments(options.assign, "assign"))
    payload = {
        "columns": [
            _column(position, account, options) for position in range(len(account.columns))
        ],
        "rows": [_row(row, account.columns, assigned) for row in rows],
        "roles": list((account.roles or NAMING_ROLES).items()),
        "dates": _dates_around(inputs) if inputs else _recent_years(),
        "months": [(str(month), calendar.month_name[month]) for month in range(1, 13)],
        "searchable": inputs is not None,
        "counties": inputs is not None and area_search.rows_are_counties(account, inputs),
    }
    shown = f"{len(rows):,} of the file's {account.row_count:,} rows are shown. "
    actions = (
        "leave it out, restore it or give it an area" if inputs else "leave it out or restore it"
    )
    hint = (
        f"Correct a column in the menus above it. Click a row's name to {actions}, or its number to"
        " make it the header."
    )
    attributes: dict[str, Any] = {"data-file-grid": json.dumps(payload, separators=(",", ":"))}
    return html.Div(
        [
            html.Div(**attributes),
            html.P((shown if len(rows) < account.row_count else "") + hint, className="muted"),
        ]
    )


def _row(row: GridRow, columns: list[Column], assigned: Collection[str]) -> dict[str, Any]:
    """Return a row for the browser. `assigned` holds the keys in the option `assign`."""
    # A row without a reason was not reached before the reading stopped.
    fate = "waiting" if row.fate == "left out" and not row.reason else row.fate
    # A row's key can change once it has an area, but its correction stays under the first key.
    key = next((key for key in (f"#{row.number}", row.name) if key in assigned), row.key)
    is_filtered = any(
        column.kept and cell.casefold() not in map(str.casefold, column.kept)
        for column, cell in zip(columns, row.cells, strict=True)
    )
    return {
        "number": row.number,
        "fate": fate,
        "reason": row.reason,
        "cells": row.cells,
        "name": row.name or _area_cell(row, columns),
        "key": key,
        "nearest": row.nearest,
        "canRestore": row.can_restore and not is_filtered,
        "isFiltered": is_filtered and fate == "left out",
        "byHand": bool(row.by_hand),
        "canUndo": key in assigned,
    }


def _area_cell(row: GridRow, columns: list[Column]) -> str:
    """Return a row's cell in the column of areas, for a row that the reading did not name."""
    if row.fate in ("title", "header"):
        return ""
    cells = {column.role: cell for column, cell in zip(columns, row.cells, strict=True)}
    return cells.get("name") or cells.get("area", "")


def _rows_shown(account: Account) -> list[GridRow]:
    """Return fewer rows of a very wide file: its first, some of each fate, and any set by hand."""
    most = max(FEWEST_ROWS, MOST_CELLS // len(account.columns))
    later: dict[tuple[str, bool], list[GridRow]] = {}
    for row in account.grid[most:]:
        later.setdefault((row.fate, bool(row.by_hand)), []).append(row)
    rest = [row for rows in later.values() for row in rows[: most // 4]]
    return account.grid[:most] + sorted(rest, key=lambda row: row.number)


def needs_month(column: Column) -> bool:
    """Return whether a column's figures are read, and are dated by a year without a month."""
    return column.needs_month and column.role not in UNDATED_ROLES


def values_offered(column: Column) -> list[str]:
    """Return the values that rows can be kept by. Figures and decimals are not among them."""
    values = [value for value in column.values if value and not re.search("[;=]", value)]
    has_decimals = any(re.fullmatch(r"-?\d*\.\d+", value) for value in values)
    return values if column.role in UNDATED_ROLES and not has_decimals else []


def _column(position: int, account: Account, options: Options) -> dict[str, Any]:
    column, question = account.columns[position], account.question
    chosen = {
        option: dict(assignments(getattr(options, option), option))
        for option in ("roles", "dates", "rows")
    } | {"month": months_chosen(options)}
    kept = [value for key, value in assignments(options.rows, "rows") if key == column.key]
    asked = question.option if question and question.column == column.key else ""
    has_own_date = bool(column.date) and column.date_from != "assumed"
    mapped = account.mapping.columns[position : position + 1] if account.mapping else []
    return {
        "key": column.key,
        "heading": column.heading or f"Column {position + 1}",
        "role": column.role,
        "isUndecided": bool(question and mapped) and not (mapped[0].role or column.reason),
        "isFigures": column.role not in UNDATED_ROLES,
        "reason": column.reason,
        "date": [column.date, _column_date_in_words(column, account)],
        "dated": has_own_date or column.role not in UNDATED_ROLES or asked == "dates",
        "needsMonth": needs_month(column),
        "kept": kept or column.kept,
        "values": values_offered(column),
        "asked": asked,
        "corrected": [option for option, keys in chosen.items() if column.key in keys],
    }


def _column_date_in_words(column: Column, account: Account) -> str:
    month = calendar.month_name[column.month] if column.month and needs_month(column) else ""
    if column.date:
        assumed = " (assumed)" if column.date_from == "assumed" else ""
        return f"{month} {date_in_words(column.date)}{assumed}".strip()
    if any(other.role == "date" for other in account.columns):
        return f"{month} of each row's year" if month else "Each row's date"
    return "No date given"


def _dates_around(inputs: Inputs) -> list[list[Any]]:
    """Return the dates to offer by year, from just after the target to a decade before launch."""
    groups = []
    for year in range(int(inputs.target) + 1, int(inputs.launch) - 11, -1):
        dates = [str(year), *(f"{year}-{month:02d}-01" for month in DATED_MONTHS)]
        groups.append([str(year), [[date, date_in_words(date)] for date in dates]])
    return groups


def _recent_years() -> list[list[Any]]:
    """Return the dates to offer for a study that has no launch or target yet, as one group."""
    years = range(datetime.date.today().year + 1, EARLIEST_YEAR_OFFERED - 1, -1)
    return [["Year", [[str(year), str(year)] for year in years]]]


def date_in_words(date: str) -> str:
    """Return a date option as it is written in the US.

    >>> date_in_words("2019-07-01"), date_in_words("2019")
    ('July 1, 2019', '2019')
    """
    found = re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", date)
    return f"{calendar.month_name[int(found[2])]} {int(found[3])}, {found[1]}" if found else date

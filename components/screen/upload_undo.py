"""The list of a user's corrections to an upload, each with a button that undoes it."""

import calendar
import json
from collections.abc import Iterator, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.screen.upload_grid import date_in_words
from components.screen.upload_menus import FileMenu
from components.upload.upload_corrections import Edit, months_chosen
from components.upload.upload_reading import Reading
from core.uploads.mapping.file_mapping import OMIT, RESTORE
from core.uploads.reading_options import assignments

BY_COLUMN_OR_ROW = ("roles", "dates", "rows", "month", "assign")


def corrections_list(reading: Reading, menus: Sequence[FileMenu]) -> Component | None:
    """Return a folded list of the corrections in force, or None if there are none."""
    corrections = [*_file_corrections(reading, menus), *_column_and_row_corrections(reading)]
    if not corrections:
        return None
    items = []
    for text, edit in corrections:
        undo: dict[str, Any] = {"data-correction": json.dumps(edit), "aria-label": f"Undo {text}"}
        items.append(html.Li([html.Span(text), html.Button("Undo", className="text-link", **undo)]))
    undo_all: dict[str, Any] = {"data-undo": "all"}
    name: dict[str, Any] = {"data-name": "corrections"}
    return html.Details(
        [
            html.Summary(f"Your corrections ({len(items):,})"),
            html.Ul(items),
            html.Button("Undo all", className="button small", **undo_all),
        ],
        className="corrections",
        **name,
    )


def _file_corrections(reading: Reading, menus: Sequence[FileMenu]) -> Iterator[tuple[str, Edit]]:
    """Yield each option for the whole file in words, with the edit that undoes it."""
    by_option = {menu.option: menu for menu in menus}
    for option, value in reading.options.pairs():
        if option not in BY_COLUMN_OR_ROW:
            menu = by_option.get(option, FileMenu(option, option.capitalize(), value))
            yield f"{menu.label}: {dict(menu.choices).get(value, value)}", {"set": {option: ""}}


def _column_and_row_corrections(reading: Reading) -> Iterator[tuple[str, Edit]]:
    """Yield each correction of a column or a row in words, with the edit that undoes it."""
    options, account = reading.options, reading.account

    def undoing(option: str, key: str) -> Edit:
        return {"option": option, "column": key, "value": ""}

    for key, role in assignments(options.roles, "roles"):
        yield f"Column {key}: {account.roles.get(role, role)}", undoing("roles", key)
    for key, date in assignments(options.dates, "dates"):
        yield f"Date of {key}: {date_in_words(date)}", undoing("dates", key)
    kept = assignments(options.rows, "rows")
    for key in dict(kept):
        values = ", ".join(value for column, value in kept if column == key)
        yield f"Rows kept by {key}: {values}", undoing("rows", key)
    month_names = {str(month): calendar.month_name[month] for month in range(1, 13)}
    for key, month in months_chosen(options).items():
        series = f"the series of {key}" if key else "each year"
        yield f"Month of {series}: {month_names.get(month, month)}", undoing("month", key)
    for key, choice in assignments(options.assign, "assign"):
        yield _row_choice_in_words(reading, key, choice), undoing("assign", key)


def _row_choice_in_words(reading: Reading, key: str, choice: str) -> str:
    row = next((row for row in reading.account.grid if key == f"#{row.number}"), None)
    name = key
    if key.startswith("#"):
        name = f"Row {key[1:]} ({row.name})" if row else f"Row {key[1:]}"
    if choice in (OMIT, RESTORE):
        return f"{name}: {'left out' if choice == OMIT else 'restored'}"
    areas = reading.inputs.areas if reading.inputs else None
    label = areas.labels[areas.position[choice]] if areas and choice in areas.position else choice
    return f"{name}: read as {label}"

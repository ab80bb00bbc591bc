"""The preview of an upload: what was recognized in the files, and controls to correct it."""

import json
import secrets
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.screen.match_map import match_map
from components.screen.upload_grid import grid
from components.screen.upload_menus import FileMenu, asked_options, file_menus, menu_box
from components.screen.upload_undo import corrections_list
from components.upload import upload_corrections
from components.upload.upload_reading import Reading
from core.uploads.reading_options import Account, Question

MOST_ROWS_LISTED = 200
MOST_PROBLEMS_LISTED = 4
MOST_NOTES_SHOWN = 4
SEEN_IN_THE_GRID = ("Header", "Columns not read", "Starting year", "Estimate year")


def preview(reading: Reading) -> Component:
    """Return the summary, grid and correction controls for a reading."""
    account, study, menus = reading.account, reading.study, file_menus(reading)
    summary = [
        html.Div(html.H2(_title(reading)), role="status"),
        _mapping_in_use(reading),
        _refusal(reading, menus),
        *account_summary(account, SEEN_IN_THE_GRID if account.grid else ()),
    ]
    picture = match_map(study, account.codes) if study else None
    parts = [
        html.Div([html.Div(summary), picture], className="reading-summary"),
        _sheet_buttons(reading),
        menu_box([menu for menu in menus if not menu.folded], reading, "reading-tools"),
        grid(account, reading.options, reading.inputs)
        if account.columns and account.grid
        else None,
        omissions(account),
        _more_corrections(reading, [menu for menu in menus if menu.folded]),
        corrections_list(reading, menus),
        _command(reading) if reading.names else None,
    ]
    return html.Div(parts, className="answer", tabIndex=-1, **_script_attributes(reading))


def _script_attributes(reading: Reading) -> dict[str, Any]:
    """Return what assets/upload.js needs: a stamp that is new each time, and a mapping to save."""
    attributes = {
        "data-answer": secrets.token_hex(4),
        "data-corrected": str(reading.corrected).lower(),
        "data-mapping": "",
    }
    if reading.account.mapping and not reading.refusal:
        attributes["data-mapping"] = reading.account.mapping.to_json()
        attributes["data-mapping-name"] = f"{PurePath(reading.names[0]).stem}.mapping.json"
    return attributes


def account_summary(account: Account, shown_elsewhere: Sequence[str] = ()) -> list[Component]:
    """Return the account's cautions, facts and notes, without the facts in `shown_elsewhere`."""
    parts: list[Component] = [html.P(text, className="notice caution") for text in account.cautions]
    if facts := [(name, text) for name, text in account.facts if name not in shown_elsewhere]:
        parts.append(
            html.Dl([part for name, text in facts for part in (html.Dt(name), html.Dd(text))])
        )
    return parts + _notes(account.notes)


def _notes(notes: Sequence[str]) -> list[Component]:
    """Return the notes as a list. The end of a long one is folded, to keep the grid in view."""
    items = [html.Li(text) for text in notes]
    if len(items) <= MOST_NOTES_SHOWN + 1:
        return [html.Ul(items)] if items else []
    first, rest = items[:MOST_NOTES_SHOWN], items[MOST_NOTES_SHOWN:]
    return [html.Ul(first), html.Details([html.Summary(f"{len(rest)} more notes"), html.Ul(rest)])]


def _title(reading: Reading) -> str:
    if not reading.names:
        return "There is no table yet"
    name = reading.names[0] if len(reading.names) == 1 else ""
    if reading.question:
        return f"One question about {name or 'your study'}"
    name = name or ("Your study" if reading.kind == "study" else "Your files")
    return f"{name} cannot be added yet" if reading.refusal else f"{name} is ready to add"


def _mapping_in_use(reading: Reading) -> Component | None:
    if not (reading.mapping_file and reading.names):
        return None
    remove: dict[str, Any] = {"data-remove-file": reading.mapping_file}
    return html.P(
        [
            f"With the saved mapping {reading.mapping_file}. ",
            html.Button("Read without it", className="text-link", **remove),
        ],
        className="muted",
    )


def _button(label: str, changes: Mapping[str, str], style: str = "", **more: Any) -> Component:
    edit = {"data-correction": json.dumps({"set": changes}), "data-name": label}
    return html.Button(label, className=f"button {style}", **edit, **more)


def _refusal(reading: Reading, menus: Sequence[FileMenu]) -> Component | None:
    """Return why the files cannot be added, with the buttons that would change that."""
    if not reading.refusal:
        return None
    if reading.question:
        return _question(reading, reading.question, menus)
    account = reading.account
    message = [html.P(reading.refusal)]
    if reading.has_problem_rows and account.grid:
        message = _problem_rows(account.problems)
    may_skip = reading.has_problem_rows and not account.needs_mending
    skip = _button("Leave those rows out", {"skip": "true"}) if may_skip else None
    return html.Div([html.Div(message, role="alert"), skip], className="notice refusal")


def _problem_rows(problems: Sequence[str]) -> list[Component]:
    """Return the first problems as a list, in place of a message worded for the command line."""
    count = "One row" if len(problems) == 1 else f"{len(problems):,} rows"
    listed = [*problems[:MOST_PROBLEMS_LISTED]]
    if len(problems) > len(listed):
        listed.append(f"and {len(problems) - len(listed):,} more")
    return [
        html.P(f"{count} cannot be read. Correct the reading below, or fix the file."),
        html.Ul([html.Li(problem) for problem in listed]),
    ]


def _question(reading: Reading, question: Question, menus: Sequence[FileMenu]) -> Component:
    choices = [_button(choice.label, choice.options) for choice in question.choices]
    asked = [html.P(question.cause), html.P(html.Strong(question.text), id="upload-question")]
    pointer = None
    if menu := _answering_menu(reading, question, menus):
        show: dict[str, Any] = {"data-show-asked": "true"}
        pointer = html.Button(f"Or answer in {menu}", className="text-link", **show)
    return html.Div(
        [html.Div(asked, role="alert"), html.Div(choices, className="row"), pointer],
        className="question",
    )


def _answering_menu(reading: Reading, question: Question, menus: Sequence[FileMenu]) -> str:
    """Return the name of the menu that answers a question, or "" if the preview has none."""
    for column in reading.account.columns:
        if column.key == question.column:
            return f"the menu of the column “{column.heading or column.key}”"
    labels = [f"“{menu.label}”" for menu in menus if menu.option in asked_options(reading)]
    if len(labels) > 1:
        return f"the menus {' and '.join(labels)}"
    return f"the menu {labels[0]}" if labels else ""


def _sheet_buttons(reading: Reading) -> Component | None:
    account = reading.account
    if not reading.is_one_table or len(account.sheets) < 2:
        return None
    sheets = [
        _button(
            name, {"sheet": name}, "small", **{"aria-pressed": str(name == account.sheet).lower()}
        )
        for name in dict.fromkeys(account.sheets)
    ]
    named: dict[str, Any] = {"role": "group", "aria-label": "Sheet"}
    return html.Div([html.Span("Sheet"), *sheets], className="row sheets", **named)


def omissions(account: Account) -> Component:
    """Return a collapsed list of the rows with problems, and of those left out for each reason."""
    listed = {"Problems": account.problems}
    listed |= {f"Left out, {reason}": rows for reason, rows in account.left_out.items()}
    parts = []
    for reason, rows in listed.items():
        text = "; ".join(rows[:MOST_ROWS_LISTED])
        if len(rows) > MOST_ROWS_LISTED:
            text += f"; and {len(rows) - MOST_ROWS_LISTED:,} more"
        if rows:
            title = html.Summary(f"{reason} ({len(rows):,})")
            parts.append(html.Details([title, html.P(text, className="muted")]))
    return html.Div(parts, className="omissions")


def _more_corrections(reading: Reading, menus: Sequence[FileMenu]) -> Component:
    """Return the seldom needed menus, unfolded where nothing else may get the file read."""
    is_stuck = bool(reading.refusal and reading.names) and not reading.question
    name: dict[str, Any] = {"data-name": "more corrections"}
    return html.Details(
        [html.Summary("More corrections"), menu_box(menus, reading, "fields")],
        open=is_stuck,
        **name,
    )


def _command(reading: Reading) -> Component:
    study = reading.study.about.id if reading.study else ""
    text = upload_corrections.command(
        reading.kind, reading.names, study, reading.options, reading.mapping_file
    )
    return html.Div(
        [html.Span("The same on the command line", className="muted"), html.Code(text)],
        className="same-command",
    )

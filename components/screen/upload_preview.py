"""The preview of an upload: what was recognized in the files, and controls to correct it."""

import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from components.screen.match_map import match_map
from components.screen.upload_grid import grid
from components.upload import upload_corrections
from core.studies.study import Study
from core.studies.variables import VARIABLES
from core.uploads.files.sheets import ENCODINGS
from core.uploads.reading_options import Account, Options, Question

MOST_ROWS_LISTED = 200
HEADERS_OFFERED = 30
FOR_A_WHOLE_STUDY = {"decimal", "encoding", "skip"}
SEEN_IN_THE_GRID = ("Header", "Columns not read")
RECOGNIZE = {"": "Recognise it"}


@dataclass(frozen=True)
class Reading:
    """One attempt to read an upload: the options used, what was found, and any refusal."""

    kind: str
    names: Sequence[str]
    options: Options
    account: Account
    study: Study | None
    """The study that is uploaded or added to; None if a whole study is refused."""
    refusal: str = ""
    corrected: bool = False


def preview(reading: Reading) -> Component:
    """Return the summary, grid and correction controls for a reading."""
    account, study = reading.account, reading.study
    title = html.Div(html.H2(_title(reading)), role="status")
    summary = [
        title,
        _refusal(reading),
        *account_summary(account, SEEN_IN_THE_GRID if account.grid else ()),
    ]
    picture = match_map(study, account.codes) if study else None
    inputs = study.inputs if study and reading.kind != "study" else None
    parts = [
        html.Div([html.Div(summary), picture], className="reading-summary"),
        _toolbar(reading),
        grid(account, reading.options, inputs) if account.columns and account.grid else None,
        omissions(account),
        _more_corrections(reading),
        _command(reading),
    ]
    stamp: dict[str, Any] = {"data-answer": secrets.token_hex(4)}
    return html.Div(parts, className="answer", tabIndex=-1, **stamp)


def account_summary(account: Account, shown_elsewhere: Sequence[str] = ()) -> list[Component]:
    """Return the account's cautions, facts and notes, without the facts in `shown_elsewhere`."""
    parts: list[Component] = [
        html.P(
            [html.Strong("Caution: "), text.removeprefix("Caution: ")], className="notice caution"
        )
        for text in account.cautions
    ]
    if facts := [(name, text) for name, text in account.facts if name not in shown_elsewhere]:
        parts.append(
            html.Dl([part for name, text in facts for part in (html.Dt(name), html.Dd(text))])
        )
    if account.notes:
        parts.append(html.Ul([html.Li(text) for text in account.notes]))
    return parts


def _title(reading: Reading) -> str:
    name = reading.names[0] if len(reading.names) == 1 else "Your study"
    if not reading.refusal:
        return f"{name} is ready to add"
    return f"One question about {name}" if _question(reading) else f"{name} cannot be added yet"


def _question(reading: Reading) -> Question | None:
    question = reading.account.question
    if question and reading.kind == "study":  # a study's tables take few options
        answerable = all(choice.options.keys() <= FOR_A_WHOLE_STUDY for choice in question.choices)
        return question if answerable else None
    return question


def _button(label: str, changes: Mapping[str, str], style: str = "", **more: Any) -> Component:
    edit = {"data-correction": json.dumps({"set": changes}), "data-name": label}
    return html.Button(label, className=f"button {style}", **edit, **more)


def _refusal(reading: Reading) -> Component | None:
    if not reading.refusal:
        return None
    if question := _question(reading):
        choices = [_button(choice.label, choice.options) for choice in question.choices]
        cause = reading.refusal.partition(question.text)[0]
        asked = html.Div([html.P(cause), html.P(html.Strong(question.text))], role="alert")
        return html.Div([asked, html.Div(choices, className="row")], className="question")
    # The reader names that option only where leaving the rows out would be right.
    skippable = "skip=true" in reading.refusal
    return html.Div(
        [
            html.P(reading.refusal, role="alert"),
            _button("Leave those rows out", {"skip": "true"}) if skippable else None,
        ],
        className="notice refusal",
    )


def _menu(label: str, option: str, choices: Mapping[str, str], options: Options) -> Component:
    value = getattr(options, option)
    choices = dict(choices)
    choices.setdefault(value, value)
    attributes: dict[str, Any] = {
        "data-option": option,
        "data-name": option,
        "data-value": value,
        "aria-label": label,
    }
    entries = [html.Option(text, value=key) for key, text in choices.items()]
    return html.Label([html.Span(label), html.Select(entries, **attributes)], className="menu")


def _toolbar(reading: Reading) -> Component:
    account, options, parts = reading.account, reading.options, []
    if reading.kind != "study" and len(account.sheets) > 1:
        sheets = [
            _button(
                name,
                {"sheet": name},
                "small",
                **{"aria-pressed": str(name == account.sheet).lower()},
            )
            for name in dict.fromkeys(account.sheets)
        ]
        named: dict[str, Any] = {"role": "group", "aria-label": "Sheet"}
        parts.append(html.Div([html.Span("Sheet"), *sheets], className="row sheets", **named))
    if reading.kind != "study":
        rows = {
            str(row.number): f"{row.number}: {', '.join(filter(None, row.cells))}"[:44]
            for row in account.grid[:HEADERS_OFFERED]
        } or {str(number): str(number) for number in range(1, HEADERS_OFFERED + 1)}
        found = [str(row.number) for row in account.grid if row.fate == "header"]
        blank = (
            {"": f"Recognised: {' and '.join(found)}"}
            if found and not options.header
            else RECOGNIZE
        )
        parts.append(_menu("Header row", "header", blank | rows, options))
    if reading.corrected:
        undoing = [
            html.Button(label, className="button small", **{"data-undo": how, "data-name": label})
            for how, label in (("last", "Undo"), ("all", "Undo all"))
        ]
        parts.append(html.Div(undoing, className="row undoing"))
    return html.Div(parts, className="row reading-tools")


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


def _more_corrections(reading: Reading) -> Component:
    options, study, fields = reading.options, reading.study, []

    def menu(label: str, option: str, choices: Mapping[str, str]) -> None:
        fields.append(_menu(label, option, RECOGNIZE | dict(choices), options))

    if reading.kind == "study":
        headers = reading.account.headers if study else []
        menu("Column of codes in the areas table", "area", {header: header for header in headers})
    elif study:
        menu("State of bare names", "state", study.areas.state_names)
        years = range(int(study.inputs.target), int(study.inputs.launch) - 11, -1)
        menu("Year, if the file does not say", "year", {str(year): str(year) for year in years})
    if reading.kind == "indicators":
        variables = {name: variable.label for name, variable in VARIABLES.items()}
        menu("Variable, if the file does not say", "variable", variables)
    menu("Decimal mark", "decimal", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"})
    menu("Encoding", "encoding", {name: name for name in ENCODINGS})
    menu("Rows with problems", "skip", {"": "Refuse the file", "true": "Leave them out"})
    if reading.kind == "estimates":
        fields.append(
            dmc.TextInput(
                label="Read only these, by new names",
                placeholder="Total=Our office",
                value=options.columns,
                size="xs",
                **{"data-option": "columns", "data-name": "columns"},
            )
        )
    needed = bool(reading.refusal) and not _question(reading)
    used = {key for key, _ in options.pairs()} - {"sheet", "header", "rows", "roles", "dates"}
    return html.Details(
        [html.Summary("More corrections"), html.Div(fields, className="fields")],
        open=needed or bool(used),
    )


def _command(reading: Reading) -> Component:
    study = reading.study.about.id if reading.study else ""
    text = upload_corrections.command(reading.kind, reading.names, study, reading.options)
    return html.Div(
        [html.Span("The same on the command line", className="muted"), html.Code(text)],
        className="same-command",
    )

"""The menus that correct a whole uploaded file, as plain data for assets/upload_menus.js."""

import calendar
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.screen.upload_grid import needs_month, values_offered
from components.upload.upload_corrections import Edit, months_chosen
from components.upload.upload_reading import Reading
from core.studies.variables import VARIABLES
from core.uploads.files.sheets import ENCODINGS
from core.uploads.reading_options import REPEAT_RULES, Column, Menu

HEADERS_OFFERED = 30
STUDY_DATES = ("launch", "target")
SELDOM_CHANGED = ("base", "kind", "source")
RECOGNIZE = {"": "Recognize it"}


@dataclass(frozen=True)
class FileMenu:
    """A menu that sets one reading option. Without choices it is a text field."""

    option: str
    label: str
    value: str
    choices: list[tuple[str, str]] = field(default_factory=list)
    """Each value with its label."""
    groups: list[tuple[str, list[tuple[str, Edit]]]] = field(default_factory=list)
    """Headings, each over labels that make some other edit than setting `option`."""
    placeholder: str = ""
    folded: bool = False
    """It is seldom needed, so it goes under More corrections."""


def menu_box(menus: Sequence[FileMenu], reading: Reading, style: str) -> Component | None:
    """Return an empty box that the browser fills with these menus."""
    asked = asked_options(reading)
    payload = [
        asdict(menu)
        | {"asked": menu.option in asked, "corrected": bool(getattr(reading.options, menu.option))}
        for menu in menus
    ]
    attributes: dict[str, Any] = {"data-menus": json.dumps(payload)}
    return html.Div(className=style, **attributes) if menus else None


def asked_options(reading: Reading) -> list[str]:
    """Return the options whose menus for the whole file answer the question.

    A study's launch and target are one question, which each menu that is still open answers.
    """
    question = reading.question
    if question is None or question.column:
        return []
    if question.option in STUDY_DATES:
        dates = [menu for menu in reading.account.menus if menu.option in STUDY_DATES]
        return [menu.option for menu in dates if not menu.value] or [question.option]
    return [question.option]


def file_menus(reading: Reading) -> list[FileMenu]:
    """Return the menus for this kind of file. One that answers the question is never folded."""
    menus = [_study_menu(menu) for menu in reading.account.menus]
    if reading.is_one_table:
        menus.append(_header_menu(reading))
    if any(needs_month(column) for column in reading.account.columns):
        menus.append(_month_menu(reading))
    if reading.account.grid:
        menus.append(_repeats_menu(reading))
    asked = asked_options(reading)
    return menus + [replace(menu, folded=menu.option not in asked) for menu in _rare_menus(reading)]


def _menu(label: str, option: str, choices: Mapping[str, str], reading: Reading) -> FileMenu:
    value = getattr(reading.options, option)
    return FileMenu(
        option, label, value, list({**choices, value: choices.get(value, value)}.items())
    )


def _study_menu(menu: Menu) -> FileMenu:
    choices = dict(menu.choices)
    if choices and not menu.value:
        choices = {"": "Choose…"} | choices
    elif choices:
        choices.setdefault(menu.value, menu.value)
    folded = menu.option in SELDOM_CHANGED
    return FileMenu(menu.option, menu.label, menu.value, list(choices.items()), folded=folded)


def _header_menu(reading: Reading) -> FileMenu:
    grid = reading.account.grid
    rows = {
        str(row.number): f"{row.number}: {', '.join(filter(None, row.cells))}"[:44]
        for row in grid[:HEADERS_OFFERED]
    } or {str(number): str(number) for number in range(1, HEADERS_OFFERED + 1)}
    found = " and ".join(str(row.number) for row in grid if row.fate == "header")
    blank = {"": f"Recognized: {found}"} if found and not reading.options.header else RECOGNIZE
    return _menu("Header row", "header", blank | rows, reading)


def _month_menu(reading: Reading) -> FileMenu:
    months = {str(month): calendar.month_name[month] for month in range(1, 13)}
    in_force = {column.month for column in reading.account.columns if needs_month(column)}
    value = str(in_force.pop() or "") if len(in_force) == 1 else "varies"
    first = {"": "Recognize it" if months_chosen(reading.options) else "Not chosen"}
    if value == "varies":
        first = {"varies": "Chosen for each series"} | first
    return FileMenu("month", "Month of each year", value, list((first | months).items()))


def _repeats_menu(reading: Reading) -> FileMenu:
    """Return the menu that shows the rule in force for repeated areas, and offers the others."""
    account = reading.account
    asked = (
        reading.question.column if reading.question and reading.question.option == "rows" else ""
    )
    dividing = [c for c in account.columns if c.kept or c.role == "part" or c.key == asked]
    groups = [(f"By {_heading(c)}", _rules_for(c, account.roles)) for c in dividing]
    choices = [("in force", _rule_in_force(reading)), *REPEAT_RULES.items()]
    if reading.options.repeats:
        choices += RECOGNIZE.items()
    return FileMenu("repeats", "Repeated areas", "in force", choices, groups)


def _heading(column: Column) -> str:
    return column.heading or f"column {column.key}"


def _rules_for(column: Column, roles: Mapping[str, str]) -> list[tuple[str, Edit]]:
    """Return the edits that add up the rows that differ in a column, or keep one of its values."""
    rules = [
        (f"Keep only {value}", {"option": "rows", "column": column.key, "value": value})
        for value in values_offered(column)
    ]
    if "part" in roles and column.role in ("ignore", "part"):
        add = {"option": "roles", "column": column.key, "value": "part"}
        rules.insert(0, (f"Add up by {_heading(column)}", add))
    return rules


def _rule_in_force(reading: Reading) -> str:
    account = reading.account
    rule = account.mapping.repeats if account.mapping else None
    steps = [f"Keep {_heading(c)}: {', '.join(c.kept)}" for c in account.columns if c.kept]
    if parts := [_heading(column) for column in account.columns if column.role == "part"]:
        steps.append(f"Add up by {' and '.join(parts)}")
    elif rule and rule != "refuse":
        steps.append(REPEAT_RULES[rule])
    if steps:
        return "; ".join(steps)
    if not reading.refusal:
        return "None: each is listed once"
    return REPEAT_RULES[rule] if rule else "Not decided yet"


def _rare_menus(reading: Reading) -> list[FileMenu]:
    """Return the menus for what a file seldom leaves in doubt."""
    menus = []

    def add(label: str, option: str, choices: Mapping[str, str]) -> None:
        menus.append(_menu(label, option, RECOGNIZE | dict(choices), reading))

    if inputs := reading.inputs:
        add("State, for names without one", "state", inputs.areas.state_names)
        years = range(int(inputs.target), int(inputs.launch) - 11, -1)
        add("Year, if the file does not say", "year", {str(year): str(year) for year in years})
    elif not reading.is_one_table:
        headers = reading.account.headers if reading.study else []
        add("Column of codes in the areas table", "area", {header: header for header in headers})
    if reading.kind == "indicators":
        variables = {name: variable.label for name, variable in VARIABLES.items()}
        add("Variable, if the file does not say", "variable", variables)
    add("Decimal mark", "decimal", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"})
    add("Encoding", "encoding", {name: name for name in ENCODINGS})
    add("Rows with problems", "skip", {"": "Reject the file", "true": "Leave them out"})
    if reading.is_one_table:  # the grid shows only some rows of a long file
        example = "Boise=1608830; Total=omit" if reading.inputs else "Total=omit; Hull=restore"
        label, chosen = "Assign rows by name", reading.options.assign
        menus.append(FileMenu("assign", label, chosen, placeholder=example))
    if reading.kind == "estimates":
        label, chosen = "Read only these, by new names", reading.options.columns
        menus.append(FileMenu("columns", label, chosen, placeholder="Total=Our office"))
    return menus

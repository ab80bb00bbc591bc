"""Propose the variable and the date of each column in a table of indicators."""

import re

from core.errors import unknown_value_error
from core.spelling import us_spelling
from core.studies.variables import CENSUS_ONLY_VARIABLES, VARIABLES
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import key_of
from core.uploads.files.sheets import Cell, text_of
from core.uploads.indicators import variable_questions
from core.uploads.indicators.variable_names import NAME_AND_YEAR, variable_of
from core.uploads.table import headings, numbers, row_dates
from core.uploads.table.headings import When

VARIABLE_HEADERS = ("variable", "indicator", "series", "measure", "grade")
VALUE_HEADERS = ("value", "count", "figure", "number", "enrolment", "enrollment")
BESIDE_A_SERIES = re.compile(r"(?i)base\b|base_?$|percent|pct|%|chg|change|rate|margin")
FIGURE_ROLES = ("value", *VARIABLES)


def date_in_cell(cell: Cell) -> When | None:
    """A row's date. A school year is its autumn's."""
    text, year = text_of(cell), numbers.year_of(cell)
    if year is None:
        return _month_first_date(text)
    is_bare = year % 1 == 0 and not re.search(r"[a-z]{3}|[-/].*[-/]", text.lower())
    return When(int(year)) if is_bare else headings.when_of(year)


def _month_first_date(text: str) -> When | None:
    """A date as written in the US. Only with a time of day is 1/4 or 1/7 surely in January."""
    found = re.match(r"(?!0?1/0?[47]/\d+$)(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b", text)
    if not (found and (when := row_dates.date_in_cell(text))):
        return None
    return When(when.year, 1) if int(found[1]) == 1 and int(found[2]) <= 15 else when


def propose_indicators(table: MatchedTable) -> None:
    """Give every column its role and date, or ask what the file leaves unsaid."""
    layout, options, mapping = table.layout, table.options, table.mapping
    file_name = layout.sheet.file.rpartition(".")[0]
    given = variable_of(options.variable or layout.sheet.name or file_name)
    if options.variable and not given:
        raise unknown_value_error("variable", options.variable, map(us_spelling, VARIABLES))
    dates = row_dates.RowDates(layout, date_in_cell)
    mapping.suggest(dates.column, "date")
    mapping.suggest(dates.months, "month")
    _propose_variable_column(table, given)
    _propose_figure_columns(table, given)
    for c in mapping.positions(*FIGURE_ROLES):
        _propose_date(table, c)
    if mapping.position("series") is None and (given or mapping.positions(*VARIABLES)):
        for c in mapping.positions("value"):
            mapping.columns[c].role = given or "ignore"
    _ask_what_is_unsaid(table)


def _propose_variable_column(table: MatchedTable, given: str | None) -> None:
    """Find the column that names each row's variable, unless it only describes the given one."""
    column = table.layout.playing("series", *VARIABLE_HEADERS)
    if column is not None:
        names = set(table.values_in(column, table.kept_rows()))
        describes = given and not any(map(variable_of, names))
        table.mapping.suggest(column, "ignore" if describes else "series")


def _heading_of(table: MatchedTable, column: int) -> tuple[str, When | None]:
    """A heading without its date, and the date. No span of years but a school year has one."""
    heading, header = table.layout.headings[column], table.layout.headers[column]
    if not heading.is_period:
        return heading.rest, heading.when
    dated = NAME_AND_YEAR.fullmatch(header)
    year = numbers.year_of(header) or (numbers.year_of(dated[2]) if dated else None)
    return (dated[1] if dated else "", When(int(year))) if year else (heading.text, None)


def _role_of(table: MatchedTable, column: int, name: str) -> str:
    """A column's variable, "value" or nothing. `name` is its header, or the user's for it."""
    rest, when = _heading_of(table, column)
    is_plain = table.layout.headings[column].text == table.layout.headers[column]
    is_called_value = name == "value" or (key_of(name) in VALUE_HEADERS and is_plain)
    holds_values = is_called_value or (when and not rest)
    return variable_of(name) or variable_of(rest) or ("value" if holds_values else "")


def _propose_figure_columns(table: MatchedTable, given: str | None) -> None:
    mapping, is_chosen = table.mapping, bool(table.options.columns)
    for c in mapping.positions(""):
        column = mapping.columns[c]
        if column.name or not is_chosen:
            column.role = _role_of(table, c, column.name or table.layout.headers[c])
        if column.name and not column.role and not table.options.variable:
            name = column.name
            raise table.refuse(f"has a column “{name}” that is no variable. Write {name}=VARIABLE.")
        column.role, column.name = column.role or ("value" if column.name else ""), ""
    for c in _dated_series(table, given) if given and not is_chosen else ():
        mapping.suggest(c, "value")


def _dated_series(table: MatchedTable, variable: str) -> list[int]:
    """Dated columns with words of their own, where the variable is known from elsewhere."""
    layout, series = table.layout, dict[str, list[int]]()
    has_others = bool(table.mapping.positions(*FIGURE_ROLES))
    for column in table.mapping.positions(""):
        heading = layout.headings[column]
        if not heading.when or heading.is_period or BESIDE_A_SERIES.search(heading.rest):
            continue
        if re.search(r"(?i)census|\bcount$", heading.rest):
            if variable in CENSUS_ONLY_VARIABLES:
                return [column]
        elif not has_others or numbers.year_of(layout.headers[column]):
            series.setdefault(heading.series, []).append(column)
    if len(series) > 1:
        question = variable_questions.which_series(table, list(series.values()), variable)
        raise table.ask("has several series of dated columns.", question)
    return next(iter(series.values()), [])


def _propose_date(table: MatchedTable, position: int) -> None:
    column, year = table.mapping.columns[position], table.options.year
    column.unit = column.unit if table.options.mapping else table.layout.unit_of(position)
    column.suggest_date(headings.as_option(_heading_of(table, position)[1]), "heading")
    if table.mapping.position("date") is None:
        given = date_in_cell(year) or row_dates.date_in_cell(year)
        column.suggest_date(headings.as_option(given), "user")


def _ask_what_is_unsaid(table: MatchedTable) -> None:
    """Ask for the column, the variable or the date that is open, in one question if possible."""
    mapping = table.mapping
    columns = mapping.positions(*FIGURE_ROLES)
    has_dates = bool(columns) and all(mapping.columns[c].date for c in columns)
    is_dated = has_dates or mapping.position("date") is not None or table.options.year
    offered = None if is_dated else variable_questions.date_of_file(table)
    if not columns:
        taken = {c for c, column in enumerate(mapping.columns) if column.role}
        question = variable_questions.which_column(table, taken, offered)
        cause = "has no column that is a known variable or a year."
        advice = "Name one with the option columns, as in Customers=electric_customers."
    elif not mapping.positions("series", *VARIABLES):
        question = variable_questions.which_variable(table, offered)
        cause, advice = "does not say what its figures are.", ""
    elif not is_dated:
        question = variable_questions.which_date(offered) if offered else None
        cause = "does not say which year its figures are for."
        advice = "Add a column “year”, or use the option year."
    else:
        return
    raise table.ask(cause, question) if question else table.refuse(f"{cause} {advice}")

"""A user's indicators: figures by area, variable and year, in any of the usual arrangements."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.errors import unknown_value_error
from core.studies.study import Inputs, Series
from core.studies.variables import CENSUS_ONLY_VARIABLES, GRADES, VARIABLES
from core.uploads import limits
from core.uploads.areas import matched_tables
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import Match, Matcher, digits_of, key_of
from core.uploads.areas.row_areas import Row
from core.uploads.files.sheets import Cell, Sheet, read_sheets, text_of
from core.uploads.indicators import variable_questions
from core.uploads.reading_options import ROLES, Account, Choice, Options, Question
from core.uploads.table import headings, numbers, row_layouts
from core.uploads.table.headings import When
from core.uploads.table.layout import DATE_HEADERS
from core.uploads.table.row_dates import RowDates
from core.uploads.table.sheet_choice import best_sheet

Key = tuple[str, float]
"""A variable and a time."""

YEAR_HEADERS = DATE_HEADERS  # their released name
VARIABLE_HEADERS = ("variable", "indicator", "series", "measure", "grade")
VALUE_HEADERS = ("value", "count", "figure", "number", "enrolment", "enrollment")
ALIASES = (
    {key_of(variable.label): name for name, variable in VARIABLES.items()}
    | {key_of(name): name for name in VARIABLES}
    | dict.fromkeys(("k", "kg", "kindergarten", "gradek", "enrollmentk"), GRADES[0])
    | {
        form.format(grade): GRADES[grade]
        for grade in range(1, 13)
        for form in (
            "{}",
            "{:02d}",
            "grade{}",
            "g{}",
            "enrollment{}",
            "{}stgrade",
            "{}ndgrade",
            "{}rdgrade",
            "{}thgrade",
        )
    }
    | {
        "electric": "electric_customers",
        "homestead": "homestead_exemptions",
        "registeredvoters": "voters",
        "voterregistration": "voters",
        "licenses": "licences",
        "driverslicenses": "licences",
        "driverslicences": "licences",
        "vehicleregistrations": "vehicles",
        "registeredvehicles": "vehicles",
        "jobs": "employment",
        "schoolenrollment": "school_enrolment",
        "gq": "group_quarters",
        "medicareenrollment": "medicare",
    }
)
INDICATOR_ROLES = {
    role: label for role, label in ROLES.items() if role not in ("estimate", "part")
} | {name: variable.label[0].upper() + variable.label[1:] for name, variable in VARIABLES.items()}
NAME_AND_YEAR = re.compile(r"(.*?)[ _]*(\d{4}(?:-\d\d|\.\d+)?)")


def variable_of(text: str) -> str | None:
    return ALIASES.get(key_of(text))


def read_indicators(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[dict[str, Series], Account]:
    matcher = Matcher(inputs.areas)

    def read(sheet: Sheet, account: Account) -> tuple[dict[Key, Array], float]:
        found = from_table(matched_tables.match_table(sheet, matcher, options, account))
        return found, int(np.isfinite(list(found.values())).sum())

    sheets = read_sheets(name, data, options.encoding)
    sheets = [row_layouts.arranged(sheet, matcher, options) for sheet in sheets]
    found, account = best_sheet(sheets, options, read)
    return as_series(found, name), account


def as_series(found: Mapping[Key, Array], name: str) -> dict[str, Series]:
    rows: dict[str, dict[float, Array]] = {}
    for (variable, time), values in found.items():
        rows.setdefault(variable, {})[time] = values
        limits.check(len(rows[variable]), 2 * limits.YEARS, "dates for one variable", name)
    return {variable: Series.of(by_time) for variable, by_time in rows.items()}


Meaning = tuple[str | None, When | None]
"""The variable and the date that a column's heading gives; the rows may give the rest."""


def _meaning(table: MatchedTable, column: int, name: str) -> Meaning | None:
    """`name` is the column's header, or the variable that the user says it is."""
    heading, header = table.layout.headings[column], table.layout.headers[column]
    when = heading.when
    if heading.is_period:  # a school year is its autumn's; no other span has a date
        dated = NAME_AND_YEAR.fullmatch(header)
        year = numbers.year_of(header) or (numbers.year_of(dated[2]) if dated else None)
        if not year and name == header:
            return None
        when, heading = When(int(year)) if year else None, replace(heading, rest="")
        heading = replace(heading, rest=dated[1]) if dated else heading
    if named := variable_of(name) or variable_of(heading.rest):
        return named, when
    if (key_of(name) in VALUE_HEADERS and heading.text == header) or name == "value":
        return None, when
    return (None, when) if when and not heading.rest else None


def _columns(table: MatchedTable, taken: set[int], given: str | None) -> dict[int, Meaning]:
    layout, chosen, columns = table.layout, table.chosen_columns(), {}
    for column, name in (chosen or dict(enumerate(layout.headers))).items():
        role = layout.roles.get(column)
        if not chosen and (column in taken or role == "ignore"):
            continue
        if meaning := _meaning(table, column, role or name):
            columns[column] = meaning
        elif chosen and table.options.variable:
            columns[column] = (None, layout.headings[column].when)
        elif chosen:
            raise table.refuse(f"has a column “{name}” that is no variable. Write {name}=VARIABLE.")
    if given and not chosen:
        rest = set(range(len(layout.headers))) - taken - columns.keys() - layout.roles.keys()
        columns |= _dated_series(table, sorted(rest), given, bool(columns))
    return dict(sorted(columns.items()))


def _dated_series(
    table: MatchedTable, columns: list[int], variable: str, has_others: bool
) -> dict[int, Meaning]:
    """Dated columns with words of their own, where the variable is known from elsewhere."""
    layout, series = table.layout, dict[str, dict[int, Meaning]]()
    for column in columns:
        heading = layout.headings[column]
        is_count = re.search(r"(?i)census|\bcount$", heading.rest)
        is_aside = re.search(
            r"(?i)base\b|base_?$|percent|pct|%|chg|change|rate|margin", heading.rest
        )
        if heading.when and not heading.is_period and not is_aside:
            if not is_count and (not has_others or numbers.year_of(layout.headers[column])):
                series.setdefault(heading.series, {})[column] = (None, heading.when)
            elif is_count and variable in CENSUS_ONLY_VARIABLES:
                return {column: (None, heading.when)}
    if len(series) > 1:
        choices = [
            Choice(
                f"“{layout.headings[min(found)].rest}”",
                {"columns": "; ".join(map(layout.key, found)), "variable": variable},
            )
            for found in series.values()
        ]
        raise table.account.asking(
            f"{table.label} has several series of dated columns.",
            Question(f"Which holds the {VARIABLES[variable].label}?", choices[:12]),
        )
    return next(iter(series.values()), {})


def _time(variable: str, when: When, month: int | None) -> float:
    """A stock stands at its date, in the heading's or title's month. Others belong to a year."""
    if VARIABLES[variable].timing == "stock":
        return when.time(None if variable in CENSUS_ONLY_VARIABLES else month)
    return float(when.year - 1 if isinstance(when, headings.FiscalEnd) else when.year)


def _when_of(cell: Cell) -> When | None:
    year = numbers.year_of(cell)
    if year is None:
        return None
    is_bare = year % 1 == 0 and not re.search(r"[a-z]{3}|[-/].*[-/]", text_of(cell).lower())
    return When(int(year)) if is_bare else headings.when_of(year)


def from_table(table: MatchedTable) -> dict[Key, Array]:
    return figures_and_spans(table)[0]


def figures_and_spans(table: MatchedTable) -> tuple[dict[Key, Array], dict[str, Array]]:
    """The figures, and each variable's `Series.spans`."""
    layout, options, account = table.layout, table.options, table.account
    table.allow(INDICATOR_ROLES)
    dates = RowDates(layout, _when_of)
    by_variable = layout.playing("series", *VARIABLE_HEADERS)
    taken = table.identifying | {c for c in (*dates.columns, by_variable) if c is not None}
    given = variable_of(
        options.variable or layout.sheet.name or layout.sheet.file.rpartition(".")[0]
    )
    if options.variable and not given:
        raise unknown_value_error("variable", options.variable, VARIABLES)
    columns = _columns(table, taken, given)
    _describe(table, columns, dates, by_variable)
    is_dated = bool(dates.columns or numbers.year_of(options.year))
    _ask_what_is_unsaid(table, columns, taken, is_dated, bool(given) or by_variable is not None)
    columns = {
        c: found for c, found in columns.items() if found[0] or given or by_variable is not None
    }

    levels = {
        VARIABLES[v].level
        for v in (
            given,
            *(v for v, _ in columns.values()),
            *map(variable_of, set(layout.texts(by_variable))),
        )
        if v
    }
    table = _with_larger_areas(table, levels)
    entries: list[tuple[Row, Key, Cell]] = []
    given_year = _when_of(options.year)
    months = {c: layout.headings[c].month or layout.title.month for c in columns}
    for row in table.area_rows():
        own_variable = (
            given if by_variable is None else variable_of(text_of(row.cells[by_variable]))
        )
        own_year = dates.of(row.cells) if dates.columns else given_year
        for column, (variable, year) in columns.items():
            variable, year = variable or own_variable, year or own_year
            if not variable:
                account.problem(
                    row.number,
                    f"“{text_of(row.cells[by_variable or 0])[:40]}” is not a known variable",
                )
            elif not year:
                account.problem(row.number, dates.fault(row.cells))
            elif row.match.level in ("", VARIABLES[variable].level):
                time = _time(variable, year, months[column])
                entries.append((row, (variable, time), row.cells[column]))
            elif not numbers.is_missing(row.cells[column]):
                account.leave_out("as totals", row.number, row.label)
    found = table.figures(entries, lambda key: VARIABLES[key[0]].signed)
    if not found and not account.problems:
        raise table.refuse(
            f"has no figures for this study's areas. {' '.join(account.omissions(3))}".strip()
        )
    times = [time for _, time in found] or [0]
    account.variables = list(dict.fromkeys(variable for variable, _ in found))
    account.years = (min(times), max(times))
    account.unread_columns = [
        h for c, h in enumerate(layout.headers) if h and c not in taken and c not in columns
    ]
    account.notes += dates.notes()
    if (unit := layout.title.unit) > 1:
        account.notes.append(matched_tables.in_units(unit))
    used = [when for _, when in columns.values()] + [dates.of(r.cells) for r, *_ in entries[:1]]
    if any(isinstance(when, headings.FiscalEnd) for when in used) and not layout.title.month:
        account.source.append(("Date", headings.FISCAL_ASSUMED))
    figures = {key: _spread(unit * values, key[0], table) for key, values in found.items()}
    return figures, _spans(entries, len(table.matcher.areas))


def _ask_what_is_unsaid(
    table: MatchedTable,
    columns: dict[int, Meaning],
    taken: set[int],
    is_dated: bool,
    is_named: bool,
) -> None:
    """One question settles the column, the variable and the date together, where it can."""
    is_dated = is_dated or (bool(columns) and all(when for _, when in columns.values()))
    offered = None if is_dated else variable_questions.date_of_file(table)
    if not columns:
        question = variable_questions.which_column(table, taken, offered)
        cause = "has no column that is a known variable or a year."
        advice = (
            "See the template, or name one with the option columns, as in"
            " Customers=electric_customers."
        )
    elif not is_named and not any(variable for variable, _ in columns.values()):
        question = variable_questions.which_variable(table, offered)
        cause = "does not say what its figures are."
        advice = "Add a column “variable”, or use the option variable."
    elif not is_dated:
        question = variable_questions.which_date(offered) if offered else None
        cause = "does not say which year its figures are for."
        advice = "Add a column “year”, or use the option year."
    else:
        return
    if question:
        raise table.account.asking(f"{table.label} {cause}", question)
    raise table.refuse(f"{cause} {advice}")


def _describe(
    table: MatchedTable, columns: dict[int, Meaning], dates: RowDates, by_variable: int | None
) -> None:
    for column, (variable, when) in columns.items():
        table.describe(column, variable or "value", when)
    for column in dates.columns:
        table.describe(column, "date")
    if by_variable is not None:
        table.describe(by_variable, "series")


def _spans(entries: list[tuple[Row, Key, Cell]], count: int) -> dict[str, Array]:
    """Kept for permits, where a blank cell is a year that went unreported."""
    cells: dict[str, list[tuple[int, float]]] = {}
    for row, (variable, time), _ in entries:
        if variable.startswith("permits_"):
            cells.setdefault(variable, []).append((row.match.area, time))
    spans = {}
    for variable, listed in cells.items():
        areas, times = np.transpose(listed)
        first, last = np.full(count, np.inf), np.full(count, -np.inf)
        np.minimum.at(first, areas.astype(int), times)
        np.maximum.at(last, areas.astype(int), times)
        spans[variable] = np.array([first, last])
    return spans


def _with_larger_areas(table: MatchedTable, levels: Collection[str]) -> MatchedTable:
    """For variables of a state or county, its own row is data and not a total."""
    areas = table.matcher.areas
    states, counties = (
        dict(zip(*(part.tolist() for part in np.unique(names, return_index=True)), strict=True))
        for names in (areas.states, areas.parents)
    )
    counties = {code.lstrip("0").casefold(): first for code, first in counties.items() if code}
    rows = []
    for row in table.rows:
        state = row.match.state if row.match.kind == "total" else ""
        if levels == {"state"} and row.label not in areas.position:
            state = state or table.matcher.state_of(row.label)
        county = (digits_of(row.label) or row.label).lstrip("0").casefold()
        if "state" in levels and state and state in states:
            row = replace(row, match=Match("area", states[state], level="state"))
        elif (
            "county" in levels
            and county in counties
            and (row.match.kind != "area" or levels == {"county"})
        ):
            row = replace(row, match=Match("area", counties[county], level="county"))
        rows.append(row)
    if larger := len({row.match for row in rows if row.match.level}):
        others = f", and {table.account.matched}" if "area" in levels else ""
        table.account.matched = f"{larger:,} that hold the study's areas{others}"
    return replace(table, rows=rows)


def _spread(values: Array, variable: str, table: MatchedTable) -> Array:
    """Repeat a larger area's figure for each area within it."""
    level, areas = VARIABLES[variable].level, table.matcher.areas
    if level == "area":
        return values
    if level == "county" and (areas.parents == "").all():
        raise table.refuse(
            f"gives {variable}, which is for areas that lie within counties, and this study's do"
            " not. Bring the file as your estimates, or name its column official_population."
        )
    names, group = np.unique(
        areas.states if level == "state" else areas.parents, return_inverse=True
    )
    low, high = np.full(len(names), np.nan), np.full(len(names), np.nan)
    np.fmin.at(low, group, values)
    np.fmax.at(high, group, values)
    if (low < high).any():
        raise table.refuse(
            f"gives {variable} different values within {names[low < high][0] or 'the study'}. It is"
            f" one figure for the whole {level}."
        )
    return high[group]

"""A user's indicators: figures by area, variable and year, in any of the usual arrangements."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.studies.study import Inputs, Series
from core.studies.variables import CENSUS_ONLY_VARIABLES, VARIABLES
from core.uploads import limits
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import Match, Matcher, digits_of
from core.uploads.areas.row_areas import Row
from core.uploads.files.sheets import Cell, pause_garbage_collection, text_of
from core.uploads.indicators.indicator_proposal import (
    FIGURE_ROLES,
    date_in_cell,
    propose_indicators,
)
from core.uploads.indicators.variable_names import NAME_AND_YEAR as NAME_AND_YEAR
from core.uploads.indicators.variable_names import variable_of as variable_of
from core.uploads.mapping import figures, repeat_proposal, table_reading
from core.uploads.reading_options import ROLES, Account, Options
from core.uploads.table import headings, numbers
from core.uploads.table.grouping import group_by_key
from core.uploads.table.headings import When
from core.uploads.table.row_dates import RowDates

Key = tuple[str, float]
"""A variable and a time."""
Entry = tuple[Row, Key, Cell]

INDICATOR_ROLES = {role: label for role, label in ROLES.items() if role != "estimate"} | {
    name: variable.label[0].upper() + variable.label[1:] for name, variable in VARIABLES.items()
}


@pause_garbage_collection()
def read_indicators(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[dict[str, Series], Account]:
    """Each variable's series in a file, and the account of the reading."""

    def read(table: MatchedTable) -> tuple[dict[Key, Array], float]:
        found, _ = figures_and_spans(table)
        return found, int(np.isfinite(list(found.values())).sum())

    matcher = Matcher(inputs.areas, inputs.counties)
    found, account = table_reading.read_file(name, data, matcher, options, read)
    return as_series(found, name), account


def as_series(found: Mapping[Key, Array], name: str) -> dict[str, Series]:
    rows: dict[str, dict[float, Array]] = {}
    for (variable, time), values in found.items():
        rows.setdefault(variable, {})[time] = values
        limits.check(len(rows[variable]), 2 * limits.YEARS, "dates for one variable", name)
    return {variable: Series.of(by_time) for variable, by_time in rows.items()}


def figures_and_spans(table: MatchedTable) -> tuple[dict[Key, Array], dict[str, Array]]:
    """Complete the mapping and apply it: the figures, and each variable's `Series.spans`."""
    table_reading.declare_kind(table, "indicators", INDICATOR_ROLES)
    propose_indicators(table)
    mapping, by_variable = table.mapping, table.mapping.position("series")
    names = {*(column.role for column in mapping.columns), *table.layout.texts(by_variable)}
    table = _with_larger_areas(table, {VARIABLES[v].level for v in map(_variable, names) if v})
    dates = table.date_reader(date_in_cell)

    def slot(row: Row) -> tuple[When | None, Cell, str]:
        name = "" if by_variable is None else row.cells[by_variable]
        return dates.of(row.cells), name, row.match.level

    repeat_proposal.keep_totals(table)
    repeat_proposal.RepeatProposal(table, slot).settle(table.kept_rows())
    for column in mapping.positions(""):
        mapping.suggest(column, "ignore")

    columns = mapping.positions(*FIGURE_ROLES)
    rows = figures.apply_repeat_rule(table, table.area_rows(), slot, columns)
    by_column = {column: _entries(table, dates, column, rows) for column in columns}
    entries = [entry for its_entries in by_column.values() for entry in its_entries]
    units = {key: mapping.columns[c].unit for c in columns for _, key, _ in by_column[c]}
    found = figures.read_figures(table, entries, lambda key: VARIABLES[key[0]].signed)
    _summarize(table, dates, found, max(units.values(), default=1))
    spread = {key: _spread(units[key] * values, key[0], table) for key, values in found.items()}
    return spread, _spans(entries, len(table.matcher.areas))


def _variable(role_or_name: str) -> str | None:
    return None if role_or_name in ROLES else variable_of(role_or_name)


def _entries(table: MatchedTable, dates: RowDates, position: int, rows: list[Row]) -> list[Entry]:
    """A column's cells, each with its variable and time."""
    column, heading = table.mapping.columns[position], table.layout.headings[position]
    own_date = heading.when if heading.is_fiscal else headings.read([column.date]).when
    month = column.month or heading.month or table.layout.title.month
    own_variable, by_variable = _variable(column.role), table.mapping.position("series") or 0
    entries = []
    for row in rows:
        variable = own_variable or variable_of(text_of(row.cells[by_variable]))
        when = own_date or dates.of(row.cells)
        if not variable:
            name = text_of(row.cells[by_variable])[:40]
            table.account.problem(row.number, f"“{name}” is not a known variable")
        elif not when:
            table.account.problem(row.number, dates.fault(row.cells))
        elif row.match.level in ("", VARIABLES[variable].level):
            entries.append((row, (variable, _time(variable, when, month)), row.cells[position]))
        elif not numbers.is_missing(row.cells[position]):
            table.account.leave_out("as totals", row.number, row.label)
    return entries


def _time(variable: str, when: When, month: int | None) -> float:
    """A figure's time: its date for a stock, and its year for births, permits and the like."""
    if VARIABLES[variable].timing == "stock":
        return when.time(None if variable in CENSUS_ONLY_VARIABLES else month)
    return float(when.year - 1 if isinstance(when, headings.FiscalEnd) else when.year)


def _summarize(table: MatchedTable, dates: RowDates, found: dict[Key, Array], unit: int) -> None:
    layout, account = table.layout, table.account
    if not found and not account.problems:
        cause = "has no figures for this study's areas."
        raise table.refuse(" ".join([cause, *account.omissions(3)]))
    times = [time for _, time in found] or [0]
    account.variables = list(dict.fromkeys(variable for variable, _ in found))
    account.years = (min(times), max(times))
    account.notes += dates.notes() + [figures.describe_unit(unit)] * (unit > 1)
    used = [layout.headings[c].when for c in table.mapping.positions(*FIGURE_ROLES)]
    used += [dates.of(row.cells) for row in table.rows[:5]]
    if any(isinstance(when, headings.FiscalEnd) for when in used) and not layout.title.month:
        account.source.append(("Date", headings.FISCAL_ASSUMED))
    table_reading.list_unread_columns(table)


def _spans(entries: list[Entry], count: int) -> dict[str, Array]:
    """Each area's first and last listed year of permits, where a blank cell is unreported."""
    cells = group_by_key(
        (variable, (row.match.area, time))
        for row, (variable, time), _ in entries
        if variable.startswith("permits_")
    )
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

    def as_larger_area(row: Row) -> Row:
        state = row.match.state if row.match.kind == "total" else ""
        if levels == {"state"} and row.label not in areas.position:
            state = state or table.matcher.state_of(row.label)
        if "state" in levels and state and state in states:
            return replace(row, match=Match("area", states[state], level="state"))
        county = (digits_of(row.label) or row.label).lstrip("0").casefold()
        may_be_county = levels == {"county"} or ("county" in levels and row.match.kind != "area")
        if may_be_county and county in counties:
            return replace(row, match=Match("area", counties[county], level="county"))
        return row

    rows = [row if table.by_hand.get(row.number) else as_larger_area(row) for row in table.rows]
    if larger := len({row.match for row in rows if row.match.level}):
        if levels in (
            {"state"},
            {"county"},
        ):  # then rows assigned by hand count too
            holders = areas.states if "state" in levels else areas.parents
            larger = len({holders[row.match.area] for row in rows if row.match.area >= 0})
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
    larger = areas.states if level == "state" else areas.parents
    names, group = np.unique(larger, return_inverse=True)
    low, high = np.full(len(names), np.nan), np.full(len(names), np.nan)
    np.fmin.at(low, group, values)
    np.fmax.at(high, group, values)
    if (low < high).any():
        raise table.refuse(
            f"gives {variable} different values within {names[low < high][0] or 'the study'}. It is"
            f" one figure for the whole {level}."
        )
    return high[group]

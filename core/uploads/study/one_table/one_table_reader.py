"""Read a study from one table: propose its mapping, ask what is open, and apply it."""

import functools
import re
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.errors import UserError, unknown_value_error
from core.studies.kinds import KINDS
from core.studies.study import Areas, Study
from core.studies.variables import VARIABLES
from core.uploads import limits
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import Matcher
from core.uploads.areas.row_areas import Row
from core.uploads.areas.rows_by_hand import BY_HAND, RowNames
from core.uploads.files.sheets import Cell, Sheet, pause_garbage_collection, text_of
from core.uploads.indicators.indicators_reader import Key
from core.uploads.mapping import figures, table_reading
from core.uploads.mapping.corrections import starting_mapping
from core.uploads.mapping.file_mapping import OMIT, RESTORE
from core.uploads.mapping.repeat_proposal import RepeatProposal
from core.uploads.reading_options import Account, GridRow, Menu, Options, some
from core.uploads.study import study_facts
from core.uploads.study.one_table import kept_rows, own_estimates, study_dates, study_description
from core.uploads.study.one_table.column_proposal import (
    ESTIMATE,
    FIGURE_ROLES,
    PEOPLE,
    POPULATION,
    STUDY_ROLES,
    propose_columns,
)
from core.uploads.study.one_table.kept_areas import keep_areas
from core.uploads.study.one_table.study_dates import Dated, StudyDates, label_of
from core.uploads.study.one_table.table_areas import ROLES, list_areas
from core.uploads.study.one_table.totals import TOTAL_WORDS
from core.uploads.study.study_facts import Facts
from core.uploads.study.study_parts import Parts
from core.uploads.table import layout as layouts
from core.uploads.table import numbers, preview_rows, row_layouts
from core.uploads.table.headings import When
from core.uploads.table.layout import Layout
from core.uploads.table.sheet_choice import best_sheet

PACKED_HEADER = re.compile(r"(\w+(?:,\w+)+)\\\w+")
"""Eurostat's first heading, such as `freq,sex,age,geo\\TIME_PERIOD`."""
DATES_COMPARED = 4
"""How many dates must agree for a row to be the sum of others."""


@pause_garbage_collection()
def read_one_table(sheets: list[Sheet], options: Options) -> tuple[Study, Facts, Account]:
    """Return the study in a file's best table, its facts, and the account of the reading."""

    def read(sheet: Sheet, account: Account) -> tuple[tuple[Study, Facts], float]:
        study, facts = _read_study(_start_table(sheet, options, account))
        return (study, facts), len(study.areas) * (1 + bool(study.truth))

    arranged = [row_layouts.arranged(_unpacked(s), _areas_across(s), options) for s in sheets]
    (study, facts), account = best_sheet(arranged, options, read)
    return study, facts, account


def _unpacked(sheet: Sheet) -> Sheet:
    """Return the sheet with a column for each of the keys that Eurostat packs into its first."""
    if not (sheet.rows and (keys := PACKED_HEADER.fullmatch(text_of([*sheet.rows[0], ""][0])))):
        return sheet
    rows = [[keys[1], *sheet.rows[0][1:]], *sheet.rows[1:]]
    return replace(sheet, rows=[row and [*text_of(row[0]).split(","), *row[1:]] for row in rows])


def _areas_across(sheet: Sheet) -> Matcher | None:
    """Return a matcher of the headings, if they are areas and each row is one year's figures."""
    header, *body = [row for row in sheet.rows[: limits.COLUMNS] if layouts.filled(row) > 2] or [[]]
    years = {numbers.year_of(row[0]) for row in body}
    are_figures = all(
        numbers.is_number(c) or numbers.is_missing(c) for row in body for c in row[1:]
    )
    if (
        len(years - {None}) < max(len(body), 2)
        or not are_figures
        or any(map(numbers.year_of, header))
    ):
        return None
    names = np.array([text_of(cell) for cell in header[1:] if cell != ""])
    return Matcher(Areas(names, names, *np.full((3, len(names)), "")))


def _find_layout(sheet: Sheet, options: Options) -> Layout:
    """Return the table. A header whose first cell is blank is narrower than its rows."""
    layout = layouts.find_layout(sheet, options, None)
    number = layout.header_row
    if not options.header and any(map(layouts.is_figure, sheet.rows[number - 1])):
        if number == 1 or layouts.filled(sheet.rows[number - 2]) < 2:
            raise UserError(
                f"{sheet.label} has no header: row {number} is data. Add a row that names the"
                " columns, such as: area, 2010, 2020."
            )
        return layouts.find_layout(sheet, replace(options, header=str(number - 1)), None)
    return layout


def _start_table(sheet: Sheet, options: Options, account: Account) -> MatchedTable:
    """Find the table, propose its columns, and match its rows to the areas that they list."""
    layout = _find_layout(sheet, options)
    preview_rows.show_header(account, layout)
    account.roles = dict(STUDY_ROLES)
    layout, mapping = starting_mapping(layout, options, account)
    account.mapping = mapping
    for option in ("base", "between", "totals"):
        setattr(mapping, option, getattr(options, option) or getattr(mapping, option))
    for column in mapping.columns:
        if column.name and not column.role:  # the option `columns` names it
            column.role = ESTIMATE
    propose_columns(layout, mapping)
    areas, rows = list_areas(layout, mapping)
    identifying = set(mapping.positions(*ROLES))
    table = MatchedTable(layout, Matcher(areas), options, account, rows, identifying, mapping)
    table_reading.declare_kind(table, "study", STUDY_ROLES)
    span = layout.header_rows
    account.source += [
        ("Read from", sheet.label),
        ("Header", f"row {span[0]}" if len(span) == 1 else f"rows {span[0]} to {span[-1]}"),
        ("Areas from", " and ".join(f"“{layout.headers[c]}”" for c in sorted(identifying))),
    ]
    account.notes += filter(None, [sheet.remark])
    return table


def _choices_by_hand(table: MatchedTable) -> dict[int, str]:
    """Return the user's `omit` or `restore` by area, and have the preview name its rows."""
    names = RowNames(list(table.rows), table.matcher, table.mapping)
    names.add_choices(table.options.assign)
    for choice in table.mapping.by_hand:
        if choice.area not in (OMIT, RESTORE):
            raise unknown_value_error("value in assign:", choice.area, (OMIT, RESTORE))
    names.corrected_rows()
    table.account.rows_by_hand = set(names.choices)
    areas = {row.number: row.match.area for row in table.rows if row.match.area >= 0}
    by_area = {areas[number]: choice for number, choice in names.choices.items() if number in areas}

    def describe(row: GridRow) -> GridRow:
        is_by_rule = row.reason.startswith(("as totals", "as not at the level", BY_HAND))
        by_hand = by_area.get(areas.get(row.number, -1), "")
        return replace(names.describe(row), nearest=(), can_restore=is_by_rule, by_hand=by_hand)

    table.account.name_row = describe
    return by_area


def _complete_mapping(table: MatchedTable) -> StudyDates:
    """Settle the study's dates, the rows that count everyone, and the user's own estimates."""
    mapping, row_dates = table.mapping, study_dates.date_reader(table)

    def slot(row: Row) -> object:
        return row_dates.of(row.cells)

    def rows_for(dates: list[Dated]) -> list[Row]:
        years = {None, *(dated.when.year for dated in dates)}
        rows = table.kept_rows()
        return [row for row in rows if getattr(slot(row), "year", None) in years]

    dates = study_dates.choose_dates(table, table.kept_rows())
    kept_rows.keep_rows_of_everyone(
        table, rows_for([dates.launch, dates.count or dates.launch]), slot
    )
    dates = study_dates.choose_dates(table, table.kept_rows())
    RepeatProposal(table, slot).settle(rows_for(dates.used))
    own_estimates.propose_estimates(table, dates)
    for column in mapping.positions(""):
        mapping.suggest(column, "ignore")
    return dates


def _read_figures(table: MatchedTable, dates: StudyDates) -> tuple[dict[Dated, Array], list[Row]]:
    """Return an array over all listed areas for each column and date in use, and the rows read."""
    mapping, account, row_dates = table.mapping, table.account, study_dates.date_reader(table)
    columns = mapping.positions(*FIGURE_ROLES)
    wanted = {*dates.used, *(dates.between if mapping.between == "estimates" else [])}

    @functools.cache
    def in_use(of_row: When | None) -> list[Dated]:
        dated = [Dated(when, c) for c in columns if (when := study_dates.date_of(table, c, of_row))]
        return [d for d in dated if d in wanted or mapping.columns[d.column].role != POPULATION]

    rows = []
    for row in table.area_rows():
        when = row_dates.of(row.cells)
        if in_use(when):
            rows.append(row)
        elif when:
            account.leave_out(f"as {dates.why_unused(when)}", row.number, row.label)
        elif TOTAL_WORDS.search(table.matcher.areas.names[row.match.area]):
            account.leave_out("as totals", row.number, row.label)
        else:
            account.problem(row.number, row_dates.fault(row.cells))
    _set_unit_of_rows(table, rows)
    rows = figures.apply_repeat_rule(table, rows, lambda row: row_dates.of(row.cells), columns)
    entries: list[tuple[Row, Dated, Cell]] = [
        (row, dated, row.cells[dated.column])
        for row in rows
        for dated in in_use(row_dates.of(row.cells))
    ]
    signed = {
        c for c in columns if getattr(VARIABLES.get(mapping.columns[c].role), "signed", False)
    }
    found = figures.read_figures(table, entries, lambda dated: dated.column in signed)
    account.left_out.pop("where a cell has no figure", None)  # the areas' gaps are told instead
    account.settle(table.label, table.options)
    for c in mapping.positions(POPULATION):
        if (when := study_dates.date_of(table, c, None)) and Dated(when, c) not in wanted:
            mapping.columns[c].reason = dates.why_unused(when)
    return {dated: mapping.columns[dated.column].unit * v for dated, v in found.items()}, rows


def _set_unit_of_rows(table: MatchedTable, rows: list[Row]) -> None:
    """Give the populations the unit that a column names for the rows that are read."""
    units = table.layout.units_in(row.cells for row in rows)
    if len(units) > 1:
        raise table.refuse(
            "has rows in different units, such as persons and thousands. Give them one unit, or"
            " keep the rows of one with the option rows."
        )
    for c in table.mapping.positions(POPULATION, ESTIMATE):
        table.mapping.columns[c].unit = max(table.mapping.columns[c].unit, *units)


def _read_study(table: MatchedTable) -> tuple[Study, Facts]:
    account, by_hand = table.account, _choices_by_hand(table)
    dates = _complete_mapping(table)
    found, rows = _read_figures(table, dates)
    blank = np.full(len(table.matcher.areas), np.nan)
    compared = np.array([found.get(dated, blank) for dated in dates.used[:DATES_COMPARED]])
    kept = keep_areas(table, rows, compared, label_of(dates.launch.when), by_hand)
    account.settle(table.label, table.options)
    found = {dated: kept.figures(values) for dated, values in found.items()}
    entries = study_description.describe_study(table, dates, kept, found[dates.launch])
    facts = study_facts.facts_from(
        entries, replace(table.options, launch="", target=""), table.label
    )
    count_label = study_description.count_label(table, dates)
    about = replace(facts.about, left_out=kept.left_out, count_label=count_label)
    parts = Parts(Matcher(kept.areas), facts.target, Options(), account)
    parts.add_values("", table.label, _inputs(table, dates, found), {})
    study = parts.study(about, facts.launch, facts.cautions)
    study = own_estimates.with_estimates(study, table, dates, found)
    _summarize(table, dates, facts, study)
    return study, facts


def _inputs(table: MatchedTable, dates: StudyDates, found: dict[Dated, Array]) -> dict[Key, Array]:
    """Return the figures by variable and time, without those between the launch and the target."""
    inputs = {}
    for dated, values in found.items():
        role = table.mapping.columns[dated.column].role
        if role != ESTIMATE and (role != POPULATION or dated in dates.used):
            is_stock = VARIABLES[role].timing == "stock"
            inputs[role, dates.time(dated.when) if is_stock else float(dated.when.year)] = values
    return inputs


def _summarize(table: MatchedTable, dates: StudyDates, facts: Facts, study: Study) -> None:
    account, about, mapping = table.account, study.about, table.mapping
    named = [("Starting year", dates.launch.when), ("Estimate year", dates.target)]
    named += [("Base period from", dated.when) for dated in dates.earlier[-1:]]
    account.source += [(role, label_of(when)) for role, when in named]
    kept = [
        f"{column.heading} is {' or '.join(column.keep)}"
        for column in mapping.columns
        if column.keep
    ]
    account.source += [("Rows read", "; ".join(kept))] * bool(kept) + [("Kind", facts.kind.id)]
    account.variables = [name for name in study.inputs.series if name in VARIABLES]
    account.cautions[:0] = facts.cautions
    account.notes += _notes(table, dates, study)
    account.menus += [
        Menu("name", "Name", about.label),
        Menu("unit", "An area is a", about.unit),
        Menu("kind", "Kind", facts.kind.id, tuple((kind, kind.capitalize()) for kind in KINDS)),
        Menu("source", "Source", about.source),
    ]
    table_reading.list_unread_columns(table)


def _notes(table: MatchedTable, dates: StudyDates, study: Study) -> list[str]:
    notes, layout = [], table.layout
    said = [*layout.titles, layout.sheet.label, *map(text_of, table.kept_rows()[0].cells)]
    if not PEOPLE.search(" ".join([*said, *(heading.text for heading in layout.headings)])):
        notes.append("The table does not say what it counts. Its figures are read as population.")
    is_census = study_dates.COUNT.search(table.mapping.columns[dates.launch.column].heading)
    if not (dates.launch.when.month or is_census):
        notes.append(
            "The table gives no month, so its years are shown as April. Use the option month to"
            " change that."
        )
    if (unit := table.mapping.columns[dates.launch.column].unit) > 1:
        notes.append(figures.describe_unit(unit))
    if dates.between and table.mapping.between != "estimates":
        notes.append(
            "No method uses the populations between the starting year and the estimate year,"
            " because they may have been adjusted to match the final count."
        )
    if not dates.earlier:
        notes.append(
            "There is no year before the starting year, so there are no projections of past trends."
        )
    if study.truth and (lacking := study.areas.labels[np.isnan(study.truth[POPULATION])].tolist()):
        notes.append(
            "These areas have no population in the estimate year, so they are not scored:"
            f" {some(lacking, 8, '; ')}."
        )
    return notes

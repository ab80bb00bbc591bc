"""The user's options, written into a mapping before anything is proposed."""

import typing
from dataclasses import replace

from core.errors import UserError
from core.uploads.mapping import saved_mappings
from core.uploads.mapping.file_mapping import FileMapping, RepeatRule
from core.uploads.reading_options import (
    Account,
    Choice,
    Options,
    Question,
    assignments,
    holds_figures,
)
from core.uploads.table import headings, row_dates
from core.uploads.table.grouping import group_by_key
from core.uploads.table.layout import Layout

ONE_COLUMN_ROLES = ("area", "name", "state", "date", "month", "series", "type", "county")


def starting_mapping(
    layout: Layout, options: Options, account: Account | None = None
) -> tuple[Layout, FileMapping]:
    """The saved or a blank mapping with the corrections in it, and the table that knows of them."""
    mapping, stale = saved_mappings.blank_mapping(layout), list[int]()
    if options.mapping:
        mapping, stale = saved_mappings.fit_mapping(options.saved_mapping(), layout)
    _correct_file(mapping, options)
    _correct_roles(mapping, layout, options)
    _correct_dates(mapping, layout, options)
    for c, values in values_to_keep(layout, options).items():
        mapping.columns[c].keep = values
    columns = dict(enumerate(mapping.columns))
    if stale := [c for c in stale if c not in layout.dates and not options.year]:
        raise _stale_date_question(mapping, layout, options, stale, account or Account())
    roles = {c: column.role for c, column in columns.items() if column.role}
    dates = {c: headings.read([column.date]) for c, column in columns.items() if column.date}
    return replace(layout, roles=roles, dates=dates), mapping


def _correct_file(mapping: FileMapping, options: Options) -> None:
    for key in ("encoding", "decimal", "state", "launch", "target"):
        setattr(mapping, key, getattr(options, key) or getattr(mapping, key))
    mapping.header = int(options.header or mapping.header)
    mapping.repeats = typing.cast(RepeatRule, options.repeats) or mapping.repeats
    mapping.skip = options.skip == "true"


def _correct_roles(mapping: FileMapping, layout: Layout, options: Options) -> None:
    roles = dict(layout.roles)
    if options.area:
        roles[layout.named(options.area, "area column")] = "area"
    if names := chosen_columns(layout, options):
        for c, column in enumerate(mapping.columns):
            if c in names:
                column.role, column.name, column.forced = "", names[c], True
            elif holds_figures(column.role):
                column.role, column.name = "ignore", ""
    for c, role in roles.items():
        for other in mapping.positions(role) if role in ONE_COLUMN_ROLES else ():
            mapping.columns[other].role = "ignore"
        column = mapping.columns[c]
        column.role, column.reason, column.forced = role, "", role == "estimate"
        if role == "part" and not options.repeats:
            mapping.repeats, column.keep = "add", []


def chosen_columns(layout: Layout, options: Options) -> dict[int, str]:
    """The columns that the option `columns` names, each with its new name or its header."""
    chosen = {}
    for entry in filter(None, map(str.strip, options.columns.split(";"))):
        header, _, name = (entry, "", "") if entry in layout.headers else entry.partition("=")
        column = layout.named(header.strip(), "column")
        chosen[column] = name.strip() or layout.headers[column] or f"Column {column + 1}"
    return chosen


def _correct_dates(mapping: FileMapping, layout: Layout, options: Options) -> None:
    if options.year and not headings.read([options.year]).year:
        raise UserError(f"The option year takes a year or a date, not “{options.year[:40]}”.")
    for c, column in enumerate(mapping.columns):
        if c in layout.dates:
            column.date, column.date_from = headings.as_option(layout.dates[c].when), "user"
        elif options.year and not layout.headings[c].year:
            column.date, column.date_from = "", ""
    for entry in filter(None, map(str.strip, options.month.split(";"))):
        key, _, text = entry.rpartition("=")
        if not (month := row_dates.month_of(text.strip(), "month")):
            raise UserError(f"The option month takes 1 to 12 or a month's name, not “{text[:40]}”.")
        series = layout.headings[layout.named(key.strip(), "column")].series if key else None
        for column, heading in zip(mapping.columns, layout.headings, strict=True):
            if series in (None, heading.series):
                column.month = min(month, 12)


def values_to_keep(layout: Layout, options: Options) -> dict[int, list[str]]:
    """By column, the values that the option `rows` names."""
    pairs = assignments(options.rows, "rows")
    return group_by_key((layout.named(column, "column"), value) for column, value in pairs)


def _stale_date_question(
    mapping: FileMapping, layout: Layout, options: Options, stale: list[int], account: Account
) -> UserError:
    first, choices = mapping.columns[stale[0]], []
    for years in (1, 0):
        answer = options
        for c in stale:
            date = saved_mappings.years_later(mapping.columns[c].date, years)
            answer = answer.with_column("dates", layout.key(c), date)
        label = saved_mappings.years_later(first.date, years)
        choices.append(Choice(label, {"dates": answer.dates}))
    return account.asking(
        f"The mapping dates “{first.heading}” {first.date}, but was made from other figures, and"
        f" {layout.sheet.label} gives no year.",
        Question("Which date are these for?", choices, "dates", layout.key(stale[0])),
    )

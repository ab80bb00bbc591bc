"""A user's table with its rows matched to a study's areas, and its figures read."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from core.arrays import Array
from core.errors import UserError, unknown_value_error
from core.uploads import limits
from core.uploads.areas.matching import Matcher, digits_of
from core.uploads.areas.row_areas import Naming, Row
from core.uploads.files.sheets import Cell, Sheet, pause_garbage_collection, text_of
from core.uploads.reading_options import (
    DECIMAL_MARKS,
    Account,
    Choice,
    Column,
    Options,
    Question,
    RefusedError,
)
from core.uploads.table import headings, numbers, row_dates, row_filters
from core.uploads.table import layout as layouts
from core.uploads.table.headings import When
from core.uploads.table.layout import BREAKDOWN, Layout

K = TypeVar("K", bound=Hashable)
SAMPLE_ROWS, SAMPLE_COLUMNS = 5, 10
DISTRICT_OF_COLUMBIA = "11001"
LONG_TABLE, MOST_REPEATS = 50_000, 20
MOST_VALUES = 60
WHICH_DECIMAL_MARK = Question(
    "Which is the decimal mark?",
    [Choice("A point", {"decimal": "point"}), Choice("A comma", {"decimal": "comma"})],
)


@dataclass(frozen=True)
class MatchedTable:
    layout: Layout
    matcher: Matcher
    options: Options
    account: Account
    rows: list[Row]
    """Every row, matched or not."""
    identifying: set[int]

    @property
    def label(self) -> str:
        return self.layout.sheet.label

    def refuse(self, cause: str) -> RefusedError:
        return RefusedError(f"{self.label} {cause}", self.account)

    def describe(self, column: int, role: str, when: When | None = None, reason: str = "") -> None:
        """Say in the account what a column is."""
        known = self.account.columns[column]
        date = headings.as_option(when) or known.date
        self.account.columns[column] = replace(known, role=role, date=date, reason=reason)

    def allow(self, roles: Mapping[str, str]) -> None:
        """Name the roles that this kind of file has, and refuse any other."""
        self.account.roles = dict(roles)
        for role in self.layout.roles.values():
            if role not in roles:
                raise unknown_value_error("role", role, roles)

    def area_rows(self) -> list[Row]:
        """The rows of this study's areas. Each other row is accounted for."""
        kept, width = [], len(self.layout.headers)
        for row in self.rows:
            if row.match.kind == "problem":
                self.account.problem(row.number, row.match.remark, not row.match.among)
            elif row.match.kind == "total":
                self.account.leave_out("as totals", row.number, row.label)
            elif row.match.kind == "unknown":
                label = row.label or text_of(next(c for c in row.cells if c != ""))
                self.account.leave_out(row.match.reason or self._why(row), row.number, label)
            elif len(row.cells) > width and any(cell != "" for cell in row.cells[width:]):
                self.account.problem(
                    row.number,
                    "it has more cells than the header; a number or name with a comma needs quotes",
                    skippable=False,
                )
            else:
                kept.append(row)
        remarks = dict.fromkeys(
            row.match.remark
            for row in self.rows
            if row.match.remark and row.match.kind != "problem"
        )
        self.account.notes += [f"{remark}." for remark in list(remarks)[:20]]
        return kept

    def _why(self, row: Row) -> str:
        cells = (cell for c, cell in enumerate(row.cells) if c not in self.identifying)
        has_figures = any(map(numbers.is_number, cells))
        return "as not in this study" if has_figures else "as notes or headings"

    def chosen_columns(self) -> dict[int, str]:
        """The columns that the option `columns` names, each with its new name or its header."""
        chosen = {}
        for entry in filter(None, map(str.strip, self.options.columns.split(";"))):
            header, _, name = (
                (entry, "", "") if entry in self.layout.headers else entry.partition("=")
            )
            column = self.layout.named(header.strip(), "column")
            chosen[column] = name.strip() or self.layout.headers[column]
        return chosen

    def figures(
        self,
        entries: Sequence[tuple[Row, K, Cell]],
        signed: Callable[[K], bool] = lambda key: False,
    ) -> dict[K, Array]:
        """An array over the areas for each key. Bad figures and repeats become problems."""
        areas, account = self.matcher.areas, self.account
        limits.check(
            len({key for _, key, _ in entries}) * len(areas),
            limits.STORED_VALUES,
            "figures",
            self.label,
        )
        mark = DECIMAL_MARKS[self.options.decimal] or numbers.decimal_mark(
            cell for *_, cell in entries
        )
        found: dict[K, Array] = {}
        first_row: dict[tuple[K, int], int] = {}
        twice, blank, added, read = set(), {}, [], {}
        pieces = defaultdict[tuple[K, int], float](float)
        for row, key, cell in entries:
            try:
                value = numbers.parse(cell, mark, self.layout.sheet.separator)
                if value < 0 and not signed(key):
                    raise ValueError(f"{text_of(cell)} is negative")
            except ValueError as error:
                undecided = isinstance(error, numbers.DecimalMarkError)
                account.problem(row.number, str(error), skippable=not undecided)
                if undecided and not account.question:
                    account.question = WHICH_DECIMAL_MARK
                continue
            if value != value:
                blank[row.number] = row.label
                continue
            if key not in found:
                found[key] = np.full(len(areas), np.nan)
            area = row.match.area
            read[row.number] = area
            if row.match.kind == "merged":
                added.append((row, key, value))
            elif row.match.kind == "part":
                pieces[key, area] += value
            elif (earlier := first_row.setdefault((key, area), row.number)) == row.number:
                found[key][area] = value
            elif (
                areas.codes[area] == DISTRICT_OF_COLUMBIA
                and not digits_of(row.label)
                and found[key][area] == value
            ):
                account.leave_out("as totals", earlier, row.label)  # it is its own state
            else:
                cause = f"{areas.labels[area]} is listed twice, here and in row {earlier}"
                account.problem(row.number, cause, skippable=False)
                twice.add((key, area))
        for (key, area), total in pieces.items():
            if (key, area) not in first_row:
                found[key][area] = total
        for row, key, value in added:
            if np.isnan(found[key][row.match.area]):
                account.problem(row.number, f"{row.match.remark}, which has no figure of its own")
            found[key][row.match.area] += value
        for key, area in twice:
            found[key][area] = np.nan
        labels = areas.labels.tolist()
        for number, area in read.items():
            account.fates.setdefault(number, ("read", labels[area]))
        for number, label in blank.items():
            account.leave_out("where a cell has no figure", number, label)
        account.problems[:] = dict.fromkeys(account.problems)
        account.codes = areas.codes[sorted(set(read.values()))].tolist()
        return found


@pause_garbage_collection()
def match_table(sheet: Sheet, matcher: Matcher, options: Options, account: Account) -> MatchedTable:
    try:
        layout = layouts.find_layout(sheet, options, matcher)
        _show_the_header(layout, account)
        if options.state and not matcher.state_of(options.state):
            raise unknown_value_error("state", options.state, matcher.areas.state_names)
        columns = layouts.naming_columns(layout, matcher, options)
        wanted = row_filters.wanted_values(layout, options)
    except UserError as error:
        raise RefusedError(str(error), account) from error
    naming = Naming(layout, matcher, options, account, *columns)
    if len(layout.body) > LONG_TABLE and options.skip != "true" and not wanted:
        _refuse_endless_repeats(naming)
    rows = row_filters.kept_by_value(naming.rows(), wanted, layout, account)
    _refuse_a_second_list(naming, rows)
    layout = _with_common_month(layout, rows)
    area, state = naming.area, naming.state
    by = " and ".join(f"“{layout.headers[c]}”" for c in (state, area) if c is not None)
    span = layout.header_rows
    account.source += [
        ("Read from", sheet.label),
        ("Header", f"row {span[0]}" if len(span) == 1 else f"rows {span[0]} to {span[-1]}"),
        ("Areas from", by),
    ]
    account.notes += [sheet.remark] if sheet.remark else []
    matched = len({row.match.area for row in rows} - {-1})
    account.matched = f"{matched:,} of the study's {len(matcher.areas):,}"
    names = layouts.AREA_HEADERS + layouts.STATE_HEADERS
    identifying = {c for c in (area, state, naming.name) if c is not None} | {
        c for c, key in enumerate(layout.keys) if key in names and c not in layout.roles
    }
    table = MatchedTable(layout, matcher, options, account, rows, identifying)
    for column in identifying:
        table.describe(column, "ignore", reason="another name or code")
    if state is not None:
        table.describe(state, "state")
    table.describe(area, "area")
    return table


def _refuse_a_second_list(naming: Naming, rows: list[Row]) -> None:
    """Figures to the right of another list of areas belong to that list."""
    layout, areas = naming.layout, naming.matcher.areas
    sample = [row for row in rows[:100] if row.match.area >= 0]
    for column in range(naming.area + 2, len(layout.keys) - 1):
        if layout.keys[column] and layout.keys[column] == layout.keys[naming.area]:
            others = sum(
                naming.matcher.match(text_of(row.cells[column]), areas.states[row.match.area]).area
                not in (-1, row.match.area)
                for row in sample
            )
            if 2 * others > len(sample) and layout.roles.get(column) != "ignore":
                raise RefusedError(
                    f"{layout.sheet.label} has a second list of areas in column {column + 1}, with"
                    " other headings than the first. Put one below the other, or give each a file.",
                    naming.account,
                )


def _with_common_month(layout: Layout, rows: list[Row]) -> Layout:
    if (column := layout.column(*layouts.MONTH_HEADERS)) is None:
        return layout
    cells = {row.cells[column] for row in rows if row.match.area >= 0}
    if len(cells) != 1:
        return layout
    return replace(layout, month=row_dates.month_of(cells.pop(), layout.keys[column]))


def _show_the_header(layout: Layout, account: Account) -> None:
    account.headers = [header for header in layout.headers if header]
    account.header_rows = layout.header_rows
    account.columns = [
        Column(
            layout.key(c),
            heading.text,
            "ignore",
            headings.as_option(heading.when),
            values=_few_values(layout, c),
        )
        for c, heading in enumerate(layout.headings)
    ]
    shown = [(layout.header_row, list[Cell](layout.headers)), *layout.body[:SAMPLE_ROWS]]
    account.sample = [
        [str(n), *(text_of(c)[:40] for c in row[: min(SAMPLE_COLUMNS, len(layout.headers))])]
        for n, row in shown
    ]


def _few_values(layout: Layout, column: int) -> tuple[str, ...]:
    found: dict[Cell, None] = {}
    for _, cells in layout.body[:LONG_TABLE]:
        found[cells[column]] = None
        if len(found) > MOST_VALUES:
            return ()
    texts = tuple(text for cell in found if (text := text_of(cell)))
    return texts if 2 <= len(texts) < len(layout.body) - 1 else ()


def _refuse_endless_repeats(naming: Naming) -> None:
    """One area's rows show that a long table repeats itself, before the rest are read."""
    layout, middle = naming.layout, naming.layout.body[len(naming.layout.body) // 2][1]
    telling = [
        c
        for c, key in enumerate(layout.keys)
        if c == naming.state
        or c in layout.roles
        or not numbers.is_number(middle[c])
        or numbers.year_of(middle[c])
        or key in (*layouts.DATE_HEADERS, *layouts.AREA_HEADERS, "method", "model", "series")
        or key in layouts.MONTH_HEADERS
        or BREAKDOWN.search(key)
    ]
    label = middle[naming.area]
    state = naming.options.state if naming.state is None else text_of(middle[naming.state])
    if (area := naming.matcher.match(text_of(label), state).area) < 0:
        return
    same = (
        number
        for number, cells in layout.body
        if cells[naming.area] == label and all(cells[c] == middle[c] for c in telling)
    )
    if len(found := list(itertools.islice(same, MOST_REPEATS))) == MOST_REPEATS:
        name = naming.matcher.areas.labels[area]
        cause = f"{name} is listed twice, here and in row {found[0]}, and many times more"
        naming.account.problem(found[1], cause, skippable=False)
        naming.account.settle(layout.sheet.label, naming.options)


def in_units(unit: int) -> str:
    return f"The figures are multiplied by {unit:,}, the unit that the file names."

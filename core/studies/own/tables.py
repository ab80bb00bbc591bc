"""A user's table with its rows matched to a study's areas, and its figures read."""

import functools
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from core.arrays import Array
from core.errors import UserError, not_one_of
from core.studies.own import layout as layouts
from core.studies.own import limits, numbers
from core.studies.own.layout import Layout
from core.studies.own.matching import Match, Matcher, digits_of, has_suffix, key_of
from core.studies.own.reading import DECIMAL_MARKS, Account, Options, RefusedError, some
from core.studies.own.sheets import Cell, Sheet, text_of

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")
SAMPLE_ROWS, SAMPLE_COLUMNS = 5, 10
DISTRICT_OF_COLUMBIA = "11001"


@dataclass(frozen=True)
class Row:
    number: int
    label: str
    match: Match
    cells: list[Cell]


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

    def area_rows(self) -> list[Row]:
        """The rows of this study's areas. Each other row is accounted for."""
        kept = []
        for row in self.rows:
            if row.match.kind == "problem":
                self.account.problem(row.number, row.match.remark)
            elif row.match.kind == "total":
                self.account.leave_out("as totals", row.number, row.label)
            elif row.match.kind == "unknown":
                figures = any(
                    numbers.is_number(c)
                    for i, c in enumerate(row.cells)
                    if i not in self.identifying
                )
                reason = "as not in this study" if figures else "as notes or headings"
                self.account.leave_out(
                    reason, row.number, row.label or text_of(next(c for c in row.cells if c != ""))
                )
            elif any(cell != "" for cell in row.cells[len(self.layout.headers) :]):
                self.account.problem(
                    row.number,
                    "it has more cells than the header; a number or name with a comma needs quotes",
                )
            else:
                kept.append(row)
        self.account.notes += dict.fromkeys(
            f"{row.match.remark}." for row in kept if row.match.remark
        )
        return kept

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
        twice, blank, added = set(), {}, []
        for row, key, cell in entries:
            try:
                value = numbers.parse(cell, mark, self.layout.sheet.separator)
                if value < 0 and not signed(key):
                    raise ValueError(f"{text_of(cell)} is negative")
            except ValueError as error:
                account.problem(row.number, str(error))
                continue
            if value != value:
                blank[row.number] = row.label
                continue
            if key not in found:
                found[key] = np.full(len(areas), np.nan)
            area = row.match.area
            if row.match.kind == "merged":
                added.append((row, key, value))
            elif (earlier := first_row.setdefault((key, area), row.number)) == row.number:
                found[key][area] = value
            elif (
                areas.codes[area] == DISTRICT_OF_COLUMBIA
                and not digits_of(row.label)
                and found[key][area] == value
            ):
                account.leave_out("as totals", earlier, row.label)  # it is its own state
            else:
                account.problem(
                    row.number, f"{areas.labels[area]} is listed twice, here and in row {earlier}"
                )
                twice.add((key, area))
        for row, key, value in added:
            if np.isnan(found[key][row.match.area]):
                account.problem(row.number, f"{row.match.remark}, which has no figure of its own")
            found[key][row.match.area] += value
        for key, area in twice:
            found[key][area] = np.nan
        for number, label in blank.items():
            account.leave_out("where a cell has no figure", number, label)
        account.problems[:] = dict.fromkeys(account.problems)
        return found


def match_table(sheet: Sheet, matcher: Matcher, options: Options, account: Account) -> MatchedTable:
    try:
        layout = layouts.find_layout(sheet, options, matcher)
        account.headers = [header for header in layout.headers if header]
        shown = [(layout.header_row, list[Cell](layout.headers)), *layout.body[:SAMPLE_ROWS]]
        account.sample = [
            [str(n), *(text_of(c)[:40] for c in row[: min(SAMPLE_COLUMNS, len(layout.headers))])]
            for n, row in shown
        ]
        area, state = layouts.area_columns(layout, matcher, options)
        if options.state and not matcher.state_of(options.state):
            raise not_one_of("state", options.state, matcher.areas.state_names)
    except UserError as error:
        raise RefusedError(str(error), account) from error
    labels = layout.texts(area)
    given = options.state or (_evident_state(labels, matcher, account) if state is None else "")
    states = [text or given for text in layout.texts(state)]
    match = functools.cache(matcher.match)
    matches = [
        (
            match(label, s)
            if label
            else (
                Match("total", state=matcher.state_of(s))
                if s and state is not None
                else Match("unknown")
            )
        )
        for label, s in zip(labels, states, strict=True)
    ]
    matches = _with_state_totals(labels, states, matches, matcher)
    rows = [
        Row(n, label, m, cells)
        for (n, cells), label, m in zip(layout.body, labels, matches, strict=True)
    ]
    by = " and ".join(f"“{layout.headers[c]}”" for c in (state, area) if c is not None)
    matched = len({m.area for m in matches if m.area >= 0})
    account.source += [
        ("Read from", sheet.label),
        ("Header", f"row {layout.header_row}"),
        ("Areas from", by),
    ]
    account.notes += [sheet.remark] * bool(sheet.remark)
    account.matched = f"{matched:,} of the study's {len(matcher.areas):,}"
    naming = layouts.AREA_HEADERS + layouts.STATE_HEADERS
    identifying = {area} | {
        c for c, header in enumerate(layout.headers) if key_of(header) in naming
    }
    return MatchedTable(layout, matcher, options, account, rows, identifying)


def _evident_state(labels: Iterable[str], matcher: Matcher, account: Account) -> str:
    """The one state that has every name in the file, if the file names most of its areas."""
    names = {label.strip(" .*") for label in labels if label and not digits_of(label)}
    if len(matcher.areas.state_names) < 2 or any(matcher.split(name)[1] for name in names):
        return ""
    homes = [{str(s) for s in matcher.areas.states[matcher.candidates(name)]} for name in names]
    homes = [states for states in homes if states]
    common = set.intersection(*homes) if homes else set()
    if len(common) != 1 or len(homes) < max(3, (matcher.areas.states == min(common)).sum() / 2):
        return ""
    account.notes.append(
        f"The names have no state. They are read as {matcher.areas.state_names[min(common)]}'s, the"
        " only state that has them all."
    )
    return min(common)


def _with_state_totals(
    labels: list[str], states: list[str], matches: list[Match], matcher: Matcher
) -> list[Match]:
    """A bare Utah or Washington may be a county or a state's total. The other rows tell which."""
    names = {label for label in labels if label and not digits_of(label)}
    state_named = {name: matcher.state_of(name) for name in names if len(name) > 2}
    others = {
        t for t, m in zip(labels, matches, strict=True) if m.area >= 0 and not state_named.get(t)
    } & names
    spelled_out = sum(map(has_suffix, others)) > len(others) / 2
    in_file = Counter(str(matcher.areas.states[m.area]) for m in matches if m.area >= 0)
    times = Counter((label, m.area) for label, m in zip(labels, matches, strict=True))
    totalled = {match.state for match in matches if match.kind == "total"}
    result = []
    for label, state, match in zip(labels, states, matches, strict=True):
        whole, own = state_named.get(label, ""), matcher.state_of(state)
        if whole and whole != "DC" and own in ("", whole) and match.kind in ("area", "problem"):
            itself = (
                times[label, match.area]
                if match.area >= 0 and matcher.areas.states[match.area] == whole
                else 0
            )
            if spelled_out and in_file[whole] > itself:
                match = Match("total", state=whole)
            elif match.kind == "area" and not (own and whole in totalled):
                match = Match(
                    "problem",
                    remark=(
                        f"“{label}” could be the state's total or"
                        f" {matcher.areas.labels[match.area]}; give its full name or code"
                    ),
                )
        result.append(match)
    return result


def best_sheet(
    sheets: Sequence[Sheet], options: Options, read: Callable[[Sheet, Account], tuple[T, int]]
) -> tuple[T, Account]:
    """Read the sheet that the user named, or else the one that gives the most figures."""
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet and options.sheet not in names:
        raise not_one_of("sheet", options.sheet, names)
    found, refusals = [], []
    for sheet in sheets:
        if options.sheet in ("", sheet.name) and (len(sheets) == 1 or any(sheet.rows)):
            account = Account(sheets=names)
            try:
                found.append((*read(sheet, account), sheet, account))
            except UserError as error:
                refusals.append(
                    (len(account.problems), len(sheet.rows), RefusedError(str(error), account))
                )
    if not found:
        raise (
            max(refusals, key=lambda r: r[:2])[2]
            if refusals
            else UserError("The workbook is empty.")
        )
    result, _, chosen, account = max(found, key=lambda entry: entry[1] + len(entry[3].problems))
    if others := [f"“{sheet.name}”" for *_, sheet, _ in found if sheet is not chosen]:
        account.notes.append(
            f"Other sheets have figures too and are not read: {some(others, 6, ', ')}. The option"
            " sheet chooses one."
        )
    account.settle(chosen.label, options)
    return result, account

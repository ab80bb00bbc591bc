"""A user's table with its mapping, and its rows matched to a study's areas."""

import functools
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from core.errors import UserError, unknown_value_error
from core.uploads.areas import area_proposal
from core.uploads.areas.matching import Matcher, digits_of, key_of
from core.uploads.areas.row_areas import Row, RowMatcher, first_text
from core.uploads.areas.row_labels import label_rows
from core.uploads.areas.rows_by_hand import RowNames
from core.uploads.files.sheets import Cell, Sheet, pause_garbage_collection, text_of
from core.uploads.mapping.corrections import starting_mapping
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.reading_options import (
    NOT_IN_STUDY,
    Account,
    Options,
    Question,
    RefusedError,
    some,
)
from core.uploads.table import layout as layouts
from core.uploads.table import numbers, preview_rows, row_dates
from core.uploads.table.headings import When
from core.uploads.table.layout import AREA_HEADERS, BREAKDOWN, STATE_HEADERS, Layout

LONG_TABLE, MOST_REPEATS = 50_000, 20
MOST_REMARKS = 20


@dataclass(frozen=True)
class MatchedTable:
    layout: Layout
    matcher: Matcher
    options: Options
    account: Account
    rows: list[Row]
    """Every row, matched or not."""
    identifying: set[int]
    """The columns of names and codes."""
    mapping: FileMapping = field(default_factory=FileMapping)
    by_hand: dict[int, str] = field(default_factory=dict)
    """The user's choices, by row number. No rule for the file leaves these rows out."""

    @property
    def label(self) -> str:
        return self.layout.sheet.label

    def refuse(self, cause: str) -> RefusedError:
        return RefusedError(f"{self.label} {cause}", self.account)

    def ask(self, cause: str, question: Question) -> RefusedError:
        """A refusal with a question, and with the rows' fates so far for the preview."""
        self.area_rows()
        return self.account.asking(f"{self.label} {cause}", question)

    def values_in(self, column: int, rows: list[Row]) -> list[str]:
        """What these rows say in a column. Within a block, a blank repeats the cell above."""
        is_own = self.mapping.blocks == "areas" and self.mapping.columns[column].role == "area"
        if not is_own and self.mapping.blocks not in ("areas", "first row"):
            return [text_of(row.cells[column]) for row in rows]
        texts, above = {}, ("", "")
        for row in self.rows:
            text = row.part if is_own else text_of(row.cells[column])
            above = (row.label, text or (above[1] if above[0] == row.label else ""))
            texts[row.number] = above[1]
        return [texts[row.number] for row in rows]

    def date_reader(self, date_in_cell: Callable[[Cell], When | None]) -> row_dates.RowDates:
        """The reader of each row's date, from the columns that the mapping names."""
        columns = self.mapping.position("date"), self.mapping.position("month")
        return row_dates.RowDates(self.layout, date_in_cell, columns)

    def leave_out(self, rows: list[Row], reasons: Mapping[int, str]) -> list[Row]:
        """Account for the rows that have a reason, by their number, and return the others."""
        for row in rows:
            if row.number in reasons:
                self.account.leave_out(reasons[row.number], row.number, row.label)
        return [row for row in rows if row.number not in reasons]

    def filtered_out(self) -> dict[int, str]:
        """By row number, why the mapping's kept values leave a row out."""
        reasons: dict[int, str] = {}
        comparable = functools.cache(_comparable)
        for c, column in enumerate(self.mapping.columns):
            if not column.keep:
                continue
            texts, wanted = self.values_in(c, self.rows), set(map(comparable, column.keep))
            header = self.layout.headers[c]
            if wanted.isdisjoint(map(comparable, texts)):
                present = dict.fromkeys(texts)
                error = unknown_value_error(f"value of “{header}”:", column.keep[0], present)
                raise RefusedError(str(error), self.account)
            reason = f"as {header} is not {some(column.keep, 3, ' or ')}"
            for row, text in zip(self.rows, texts, strict=True):
                if comparable(text) not in wanted and row.number not in self.by_hand:
                    reasons.setdefault(row.number, reason)
        return reasons

    def kept_rows(self) -> list[Row]:
        """The rows of this study's areas that the mapping keeps so far."""
        dropped = self.filtered_out()
        return [row for row in self.rows if row.match.area >= 0 and row.number not in dropped]

    def area_rows(self) -> list[Row]:
        """The kept rows, once the mapping is settled. Each other row is accounted for."""
        account, dropped, kept = self.account, self.filtered_out(), []
        remarks: dict[str, None] = {}
        for row in self.rows:
            match, overflow = row.match, row.cells[len(self.layout.headers) :]
            if row.number in dropped and (match.area >= 0 or match.kind == "problem"):
                account.leave_out(dropped[row.number], row.number, row.label)
            elif match.kind == "problem":
                account.problem(row.number, match.remark, not match.among)
            elif match.area < 0:
                label = row.label or first_text(row.cells)
                account.leave_out(self._why_unmatched(row), row.number, label)
            elif layouts.filled(overflow):
                cause = (
                    "it has more cells than the header; a number or name with a comma needs quotes"
                )
                account.problem(row.number, cause, skippable=False)
            else:
                kept.append(row)
            if match.remark and match.kind != "problem":
                remarks[f"{match.remark}."] = None
        account.notes += list(remarks)[:MOST_REMARKS]
        return kept

    def _why_unmatched(self, row: Row) -> str:
        if row.match.kind == "total" or row.match.reason:
            return row.match.reason or "as totals"
        cells = (cell for c, cell in enumerate(row.cells) if c not in self.identifying)
        has_figures = any(map(numbers.is_number, cells))
        return NOT_IN_STUDY if has_figures else "as notes or headings"


def _comparable(text: str) -> str:
    return (digits.lstrip("0") or "0") if (digits := digits_of(text)) else text.casefold()


@pause_garbage_collection()
def match_table(sheet: Sheet, matcher: Matcher, options: Options, account: Account) -> MatchedTable:
    """Find the sheet's table, start its mapping, and match its rows to areas."""
    try:
        saved = [c.heading for c in options.saved_mapping().columns if c.role == "area"]
        known = (*AREA_HEADERS, *STATE_HEADERS, *map(key_of, filter(None, saved)))
        layout = layouts.find_layout(sheet, options, matcher, known)
        preview_rows.show_header(account, layout)
        layout, mapping = starting_mapping(layout, options, account)
        account.mapping = mapping
        if mapping.state and not matcher.state_of(mapping.state):
            raise unknown_value_error("state", mapping.state, matcher.areas.state_names)
        area_proposal.propose_area_columns(layout, matcher, mapping)
        _refuse_endless_repeats(layout, matcher, mapping, account)
        rows, names = _matched_rows(layout, matcher, mapping, options, account)
    except RefusedError:
        raise
    except UserError as error:
        raise RefusedError(str(error), account) from error
    identifying = set(mapping.positions("area", "state", "name", "county", "type")) | {
        c
        for c, key in enumerate(layout.keys)
        if key in AREA_HEADERS + STATE_HEADERS and mapping.columns[c].role == "ignore"
    }
    table = MatchedTable(
        layout, matcher, options, account, rows, identifying, mapping, names.choices
    )
    _refuse_a_second_list(table)
    _describe_source(table)
    account.notes += names.suggestions()
    return _with_common_month(table)


def _matched_rows(
    layout: Layout, matcher: Matcher, mapping: FileMapping, options: Options, account: Account
) -> tuple[list[Row], RowNames]:
    mapping.blocks = mapping.blocks or area_proposal.propose_blocks(layout, matcher, mapping)
    labels, evidence = label_rows(layout, matcher, mapping), None
    if mapping.state is None and not any(labels.states):
        evidence = area_proposal.StateEvidence(layout, matcher, labels.areas)
        mapping.state = evidence.evident_state(account)
    mapping.state = mapping.state or ""
    names = RowNames(RowMatcher(layout, matcher, mapping, labels).rows(), matcher, mapping)
    account.name_row = names.describe
    names.add_choices(options.assign)
    rows = names.corrected_rows()
    account.rows_by_hand = set(names.choices)
    if evidence and not mapping.state:
        header = layout.headers[mapping.position("area") or 0]
        evidence.ask_if_state_is_needed({row.match for row in rows}, header, account)
    return rows, names


def _describe_source(table: MatchedTable) -> None:
    layout, account, span = table.layout, table.account, table.layout.header_rows
    naming = table.mapping.positions("state") + table.mapping.positions("area")
    account.source += [
        ("Read from", table.label),
        ("Header", f"row {span[0]}" if len(span) == 1 else f"rows {span[0]} to {span[-1]}"),
        ("Areas from", " and ".join(f"“{layout.headers[c]}”" for c in naming)),
    ]
    account.notes += [layout.sheet.remark] if layout.sheet.remark else []
    matched = len({row.match.area for row in table.rows} - {-1})
    account.matched = f"{matched:,} of the study's {len(table.matcher.areas):,}"


def _with_common_month(table: MatchedTable) -> MatchedTable:
    """A column of months that holds only one gives it to the years in the headings."""
    layout = table.layout
    if (column := layout.playing("month", *layouts.MONTH_HEADERS)) is None:
        return table
    cells = {row.cells[column] for row in table.kept_rows()}
    if len(cells) != 1 or row_dates.date_in_cell(min(cells)):
        return table
    table.mapping.suggest(column, "month")
    month = row_dates.month_of(cells.pop(), layout.keys[column])
    return replace(table, layout=replace(layout, month=month))


def _refuse_a_second_list(table: MatchedTable) -> None:
    """Refuse a table with another list of areas on its right, whose figures would be misread."""
    layout, matcher, area = table.layout, table.matcher, table.mapping.position("area") or 0
    sample = [row for row in table.rows[:100] if row.match.area >= 0]
    for column in range(area + 2, len(layout.keys) - 1):
        if "" != layout.keys[column] == layout.keys[area] and column not in layout.roles:
            others = sum(
                matcher.match(text_of(row.cells[column]), matcher.areas.states[row.match.area]).area
                not in (-1, row.match.area)
                for row in sample
            )
            if 2 * others > len(sample):
                raise table.refuse(
                    f"has a second list of areas in column {column + 1}, with other headings than"
                    " the first. Put one below the other, or give each a file."
                )


def _distinguishing_columns(layout: Layout, mapping: FileMapping, cells: list[Cell]) -> list[int]:
    """The columns that could set this row apart from its area's others: all but the figures."""
    known = (*layouts.DATE_HEADERS, *layouts.MONTH_HEADERS, "method", "model", "series")
    headed = {c for c, key in enumerate(layout.keys) if key in known or BREAKDOWN.search(key)}
    columns = enumerate(mapping.columns)
    return [c for c, its in columns if its.role or c in headed or not layouts.is_figure(cells[c])]


def _refuse_endless_repeats(
    layout: Layout, matcher: Matcher, mapping: FileMapping, account: Account
) -> None:
    """Refuse a long table that repeats one area many times, before all its rows are matched."""
    has_rule = mapping.skip or mapping.repeats or any(column.keep for column in mapping.columns)
    if len(layout.body) <= LONG_TABLE or has_rule:
        return
    middle = layout.body[len(layout.body) // 2][1]
    telling = _distinguishing_columns(layout, mapping, middle)
    same = (n for n, cells in layout.body if all(cells[c] == middle[c] for c in telling))
    found = list(itertools.islice(same, MOST_REPEATS))
    label, state = (
        "" if c is None else text_of(middle[c]) for c in map(mapping.position, ("area", "state"))
    )
    area = matcher.match(label, state or mapping.state or "").area
    if len(found) == MOST_REPEATS and area >= 0:
        name = matcher.areas.labels[area]
        cause = f"{name} is listed twice, here and in row {found[0]}, and many times more"
        account.problem(found[1], cause, skippable=False)
        account.settle(layout.sheet.label, Options())

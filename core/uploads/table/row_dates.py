"""Each row's date, from a column of dates, or of years beside one of months or quarters."""

import functools
import re
from collections.abc import Callable, Sequence

from core.uploads.files.sheets import Cell, text_of
from core.uploads.table import headings, numbers
from core.uploads.table.headings import When
from core.uploads.table.layout import DATE_HEADERS, MONTH_HEADERS, QUARTER_HEADERS, Layout

BY_QUARTER = "A quarter's figures are taken as those of its last day."


def month_of(cell: Cell, key: str) -> int | None:
    """The month that a cell names. `key` is its heading, which tells months from quarters."""
    text = text_of(cell)
    if numbered := re.fullmatch(r"(?i)m?(\d\d?)(?:st|nd|rd|th)?", text, re.ASCII):
        number = int(numbered[1])
        if key in QUARTER_HEADERS:
            return 3 * number + 1 if 1 <= number <= 4 else None
        return number if 1 <= number <= 12 else None
    return headings.read([text]).month


def date_in_cell(cell: Cell) -> When | None:
    """The year or date that a cell gives, in any form that a heading may have."""
    return headings.read([text_of(cell)]).when


def date_columns(layout: Layout) -> tuple[int | None, int | None]:
    """The columns of dates and of months. Months that have their years are the dates."""
    column, months = layout.playing("date", *DATE_HEADERS), layout.playing("month", *MONTH_HEADERS)
    sample = layout.body[:20] if column is None else []
    if months is not None and any(date_in_cell(cells[months]) for _, cells in sample):
        return months, None
    return column, months


def _in_month(when: When, cell: Cell, key: str, is_fiscal: bool) -> When | None:
    """The cell's month or quarter within a calendar year, or a fiscal year that ends at `when`."""
    if not (month := month_of(cell, key)):
        return None
    if is_fiscal and key in QUARTER_HEADERS:
        return headings.when_of(when.time() - 1 + (month - 1) / 12)
    return When(when.year - 1 if is_fiscal and month >= (when.month or 0) else when.year, month)


class RowDates:
    def __init__(
        self,
        layout: Layout,
        plainly: Callable[[Cell], When | None],
        columns: tuple[int | None, int | None] | None = None,
    ) -> None:
        """`plainly` parses a year or a date. `columns` are the columns of dates and of months."""
        self._layout, self._plainly = layout, plainly
        self.column, self.months = columns or date_columns(layout)
        if self.column in (None, self.months):
            self.months = None
        self.columns = [c for c in (self.column, self.months) if c is not None]
        self._read = functools.cache(self._date)

    def of(self, cells: Sequence[Cell]) -> When | None:
        if self.column is None:
            return None
        return self._read(cells[self.column], "" if self.months is None else cells[self.months])

    def of_cell(self, cell: Cell) -> When | None:
        """The date that a cell of the column of dates gives by itself."""
        return self._read(cell, "")

    def fault(self, cells: Sequence[Cell]) -> str:
        """Why a row has no date."""
        year = cells[self.column or 0]
        if self.months is not None and self._read(year, ""):
            return f"“{text_of(cells[self.months])[:40]}” is not a month or a quarter"
        return numbers.not_a_year(year)

    def notes(self) -> list[str]:
        return [BY_QUARTER for c in self.columns if self._layout.keys[c] in QUARTER_HEADERS][:1]

    def _date(self, cell: Cell, month_cell: Cell) -> When | None:
        layout, text = self._layout, text_of(cell)
        context = f"{layout.headers[self.column or 0]} {layout.title.text}"
        heading = headings.in_fiscal_year(headings.read([text]), context)
        in_words = heading.is_fiscal or headings.with_months(text) != text
        when = heading.when if in_words else self._year_or_month(cell)
        if not when or self.months is None or numbers.is_missing(month_cell):
            return when
        if when.month and not heading.is_fiscal:
            return when
        return _in_month(when, month_cell, layout.keys[self.months], heading.is_fiscal)

    def _year_or_month(self, cell: Cell) -> When | None:
        """2010-11 is November in a column of months, and a school year elsewhere."""
        key, when = self._layout.keys[self.column or 0], self._plainly(cell)
        monthly = re.fullmatch(rf"({headings.YEAR})[-/mM]?(0[1-9]|1[0-2])", text_of(cell))
        if not monthly or (when and "year" in key):
            return when
        is_school_year = when and (int(monthly[1]) + 1) % 100 == int(monthly[2])
        if is_school_year and key not in MONTH_HEADERS:
            return when
        return When(int(monthly[1]), int(monthly[2]))

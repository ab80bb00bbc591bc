"""An office's ledger of corrections, and how its cells are read."""

import contextlib
import datetime
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from core.errors import UserError
from core.uploads.files.sheets import Cell, clean_cell, text_of
from core.uploads.table import numbers

COLUMNS = ("area", "kind", "people", "date", "reason")
KINDS = ("annexation", "add", "set")
MOST_ROWS = 20_000
MOST_PROBLEMS_SHOWN = 10
DATE_FORMS = (
    "%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%B %d %Y", "%b %d %Y", "%d %B %Y",
    "%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%B %Y", "%b %Y", "%b-%Y", "%Y-%m", "%m/%Y",
)  # fmt: skip
TIME_OF_DAY = re.compile(r"[ T]\d\d?:\d\d.*")
EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)


class LedgerError(UserError):
    """Rows of a ledger cannot be read or used. `rows` has their numbers."""

    def __init__(self, message: str, rows: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.rows = tuple(sorted(set(rows)))


class ConflictError(LedgerError):
    """Rows of a ledger cannot be met, together with each other or with the totals."""


@dataclass(frozen=True)
class Correction:
    """One row of a ledger. Without a date, it counts from the date of the estimates."""

    area: str
    kind: str
    people: int
    date: datetime.date | None = None
    reason: str = ""
    row: int = 0
    """Its number in the file or grid that it came from."""

    def cells(self) -> list[str]:
        """Return the row as text, in the order of COLUMNS."""
        date = self.date.isoformat() if self.date else ""
        return [self.area, self.kind, str(self.people), date, self.reason]


def parse_ledger(rows: Iterable[Sequence[object]], first_row: int = 1) -> tuple[Correction, ...]:
    """Return the corrections in rows of cells that are in the order of COLUMNS.

    Blank rows are skipped. All the rows that cannot be read are named in one `LedgerError`.
    """
    corrections, problems = [], {}
    for number, row in enumerate(rows, first_row):
        cells = ["" if cell is None else clean_cell(cell) for cell in row]
        if all(cell == "" for cell in cells):
            continue
        try:
            corrections.append(_correction(number, *(cells + [""] * len(COLUMNS))[: len(COLUMNS)]))
        except ValueError as error:
            problems[number] = str(error)
    refuse_rows(problems)
    if len(corrections) > MOST_ROWS:
        raise LedgerError(f"A ledger holds at most {MOST_ROWS:,} corrections.")
    return tuple(corrections)


def refuse_rows(problems: dict[int, str], table: str = "corrections") -> None:
    """Raise a `LedgerError` that gives each row's problem, if there are any."""
    if not problems:
        return
    shown = [f"Row {row}: {text}." for row, text in problems.items()][:MOST_PROBLEMS_SHOWN]
    if others := len(problems) - len(shown):
        shown.append(f"And {others:,} more.")
    raise LedgerError(f"The {table} cannot be used. {' '.join(shown)}", problems)


def _correction(
    row: int, area: Cell, kind: Cell, people: Cell, date: Cell, reason: Cell
) -> Correction:
    if area == "":
        raise ValueError("it names no area")
    known_kind = text_of(kind).lower()
    if known_kind not in KINDS:
        raise ValueError(f"its kind is “{text_of(kind)[:40]}”, not annexation, add or set")
    number = whole_people(people)
    if known_kind == "set" and number < 0:
        raise ValueError(f"a population cannot be set to {number:,}")
    return Correction(text_of(area), known_kind, number, parse_date(date), text_of(reason), row)


def whole_people(cell: Cell) -> int:
    """Return a whole number of people, or raise ValueError with the cause."""
    try:
        number = numbers.parse(cell, "")
    except numbers.DecimalMarkError:
        number = 0.5
    if math.isnan(number):
        raise ValueError("it gives no number of people")
    if number % 1:
        raise ValueError(f"“{text_of(cell)[:40]}” is not a whole number of people")
    return int(number)


def parse_date(cell: Cell) -> datetime.date | None:
    """Return a date as Americans and spreadsheets write it. A year alone is its July 1.

    >>> [str(parse_date(cell)) for cell in ("3/4/2023", "March 2023", 2023.0, 45000.0)]
    ['2023-03-04', '2023-03-01', '2023-07-01', '2023-03-15']
    """
    text = TIME_OF_DAY.sub("", text_of(cell))
    if not text:
        return None
    if re.fullmatch(r"(19|20)\d\d(\.0)?", text):
        return datetime.date(int(text[:4]), 7, 1)
    if re.fullmatch(r"[2-7]\d{4}", text):
        return EXCEL_DAY_ZERO + datetime.timedelta(int(text))
    plain = re.sub(r"(?<=[a-z])\.|,", "", text.lower()).replace("sept ", "sep ")
    for form in ("%Y%m%d",) if re.fullmatch(r"\d{8}", plain) else DATE_FORMS:
        with contextlib.suppress(ValueError):
            date = datetime.datetime.strptime(plain, form).date()
            if numbers.EARLIEST_YEAR <= date.year <= numbers.LATEST_YEAR:
                return date
    raise ValueError(f"“{text[:40]}” is not a date; write 2023-07-01, or 7/1/2023 with month first")


def date_of(time: float) -> datetime.date:
    """Return a study's time, in years from April 1, as the first day of its month."""
    year, month = divmod(round(time * 12) + 3, 12)
    return datetime.date(year, month + 1, 1)


def long_date(date: datetime.date) -> str:
    """Return a date as in “July 1, 2025”."""
    return f"{date:%B} {date.day}, {date.year}"

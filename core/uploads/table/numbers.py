"""Numbers and dates as people write them. What could mean two things is refused."""

import calendar
import contextlib
import functools
import math
import re
from collections.abc import Iterable

from core.uploads.files.sheets import Cell, text_of

MISSING = {
    "", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "--", "–", "—", ".", "..", "...",
    "…", ":", "x", "f", "*", "(x)", "(na)", "(d)", "(s)", "(l)", "(nm)",
    *(f": {flag}" for flag in "bcdenpuz"),
}  # fmt: skip
LARGEST = 1e12
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
PLAIN_DECIMAL = re.compile(r"\d{1,11}(\.\d\d?)?", re.ASCII)
FORMS = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group}"
        rf" '’]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
FOOTNOTE_MARK = re.compile(
    r"(?<=\d)(?: ?(?:[*†‡¹²³⁴⁵]+|[rpe]|\([a-z\d]\)|\[[a-z\d]\]|[a-z]/)| \d/| [bdeps]{1,3})$"
    r"|^(?:[*†‡]+|\([rpe]\)|[rpe](?= )) ?(?=\d)"
)
MARKED_YEAR = re.compile(r"\d{4}\D+|(19|20)\d\d( ?[(\[]\d[)\]]| \d/)")
MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
EARLIEST_YEAR, LATEST_YEAR = 1700, 2200


class DecimalMarkError(ValueError):
    """A number that could be read with either decimal mark."""


def _signed(text: str) -> str:
    if text[:1].isdigit() and text[-1].isdigit():
        return text
    text = FOOTNOTE_MARK.sub("", text.replace("−", "-"))
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def is_number(cell: Cell) -> bool:
    if isinstance(cell, float) or PLAIN_DECIMAL.fullmatch(cell):
        return True
    if MARKED_YEAR.fullmatch(cell) and FOOTNOTE_MARK.search(cell):
        return False  # more likely a year that heads a column, as 2019p does
    return any(form.fullmatch(_signed(cell)) for form in FORMS.values())


def decimal_mark(cells: Iterable[Cell]) -> str:
    """The mark that the table's own numbers prove, or nothing. On a conflict, the commoner one."""
    votes = dict.fromkeys(FORMS, 0)
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            fitting = [mark for mark, form in FORMS.items() if form.fullmatch(_signed(cell))]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if votes[fitting[0]] > 200:
                    break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else ""


def parse(cell: Cell, mark: str, separator: str = ",") -> float:
    """A cell's number, or NaN if missing. Raises ValueError if it is no number or is ambiguous.

    >>> parse("54,571", ""), parse("1.234,5", ","), parse("(12)", "")
    (54571.0, 1234.5, -12.0)
    """
    if is_missing(cell):
        return math.nan
    if isinstance(cell, str):
        is_plain = cell.isdigit() and cell.isascii()
        cell = float(cell) if is_plain else _parse_text(cell, mark, separator)
    if not abs(cell) < LARGEST:
        raise ValueError(f"{cell:g} is too large to be a count")
    return cell


def _parse_text(cell: str, mark: str, separator: str) -> float:
    text = _signed(cell)
    # "1,234" is thousands, as everywhere in the US, unless semicolons hint at decimal commas.
    if not mark and EITHER_WAY.fullmatch(text) and ("." in text or separator == ";"):
        whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
        raise DecimalMarkError(
            f"“{cell}” could be {whole} or {fraction}; set the option decimal to point or comma"
        )
    mark = mark or "."
    if not FORMS[mark].fullmatch(text):
        style = f" with a decimal {'point' if mark == '.' else 'comma'}" if is_number(cell) else ""
        raise ValueError(f"“{cell[:40]}” is not a number{style}")
    return float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", "."))


def roughly(cell: Cell, mark: str = "") -> float:
    """A cell's number for judging its size: NaN if it is none, and thousands where in doubt."""
    if isinstance(cell, str) and mark != "," and PLAIN_DECIMAL.fullmatch(cell):
        return float(cell)
    if isinstance(cell, str) and not mark and EITHER_WAY.fullmatch(cell):
        cell = re.sub("[.,]", "", cell)
    for tried in mark or ".,":
        with contextlib.suppress(ValueError):
            return parse(cell, tried)
    return math.nan


def not_a_year(cell: Cell) -> str:
    """The message for a cell that should hold a year or a date."""
    return f"“{text_of(cell)[:40]}” is not a year; write 2020, 2020-04-01 or April 2020"


@functools.lru_cache(1024)
def year_of(cell: Cell) -> float | None:
    """A cell's date as a time, if it is one. A bare year is April 1; 2010-11 counts as 2010.

    >>> year_of("2010-11"), year_of("2015-07-01"), year_of("July 1, 2015"), year_of("Total")
    (2010.0, 2015.25, 2015.25, None)
    """
    text = text_of(cell).lower()
    if found := re.fullmatch(r"(\d{4})[-/](0?[1-9]|1[0-2])[-/]\d\d?(?:[ t].*)?", text):
        year = int(found[1]) + (int(found[2]) - 4) / 12
    elif found := re.fullmatch(r"(?:\d\d?[ -])?([a-z]{3})[a-z]*\.?[ -](?:\d\d?,? )?(\d{4})", text):
        year = int(found[2]) + (MONTHS.get(found[1], math.nan) - 4) / 12
    elif found := re.fullmatch(r"(?:sy ?)?(\d{4})[-–/](\d\d)?(\d\d)", text):
        year = float(found[1]) if (int(found[1]) + 1) % 100 == int(found[3]) else math.nan
    elif re.fullmatch(r"\d{4}([.,]\d+)?", text, re.ASCII):
        year = float(text.replace(",", "."))
    else:
        return None
    return year if EARLIEST_YEAR <= year <= LATEST_YEAR else None

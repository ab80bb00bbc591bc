"""What a table's titles and footnotes say of its figures: their date, unit and population."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from core.uploads.table import headings
from core.uploads.table.headings import MONTH, YEAR, When

UP_TO_A_DATE = re.compile(rf".*?(?<!\d){YEAR}(?:[-–/.]\d\d?){{0,2}}(?!\d)|.+")
ANOTHER_DATE = (
    r"releas|publish|revis|updat|produced|prepared|print|download|source|creat|generat|as run"
    r"|issued|accessed|retrieved|since|compared|based on|benchmark|boundar"
    r"|export|extract|saved|modified|queried|pulled|posted|\brun (?:on|date)|report date|stamp"
)
"""After these words, a date is not the figures' own."""
CUES = re.compile(
    rf"(?P<other>(?:{ANOTHER_DATE})\w*(?: as of)?)|as of"
    r"|(?:estimates?|population|figures|data) (?:are )?(?:for|on|at)\b"
    r"|(?<=revised )(?:\w+ )?(?:estimates?|population)",
    re.IGNORECASE,
)
ODD_DAY = r"(?:0?[2-9]|1[0-46-9]|2[0-7])(?!\d)"
TIME_OF_DAY = r"[ T,]+(?!0?0:00|12:00(?::00)? ?am)\d\d?:\d\d"
STAMP = re.compile(
    rf"(?i)[\d/-]{{6,10}}{TIME_OF_DAY}|(?<!as of )(?<![\d/])(?:{YEAR}-?[01]\d-?(?=\d\d){ODD_DAY}"
    rf"|(?!0?1/0?[47]/)\d\d?/{ODD_DAY}/{YEAR}|\b(?:{headings.MONTH_NAMES})\.? {ODD_DAY},? {YEAR})"
)
"""A day on which no estimate falls, or a time of day: when the file was made."""
NAMED_BY_A_DATE = re.compile(
    rf"census {YEAR}|(?:(?:{headings.MONTH_NAMES})\.? (?:\d\d?,? )?)?{YEAR}"
    r" (?:census|count\b|release|revision|edition|benchmark)",
    re.IGNORECASE,
)
DATES_THE_FIGURES = re.compile(
    r"(?i)\bas of\b|\b(are|is|estimates?|figures) for\b|\b(refer|relate)s? to\b|reference date"
    r"|\bmid-? ?year"
)
ABOUT_SOMETHING_ELSE = re.compile(r"(?i:boundar|geograph|annex|\bbase\b)|\w \b(County|[Cc]ity)\b")
UNITS = {
    1000: re.compile(r"(?i)(\bin |[(\[,] ?)(thousands?|['’]?000['’]?s|1,?000s)\b(?! of dollars)"),
    1_000_000: re.compile(r"(?i)(\bin |[(\[,] ?)millions?\b(?! of dollars)"),
}
NO_QUARTERS = r"(exclud\w+|without|not includ\w+) (\w+ ){0,3}group quarters"
IN_HOUSEHOLDS = r"household population|(population|persons|people) (living )?in households"
A_PART = re.compile(
    r"(?i)\b(unincorporated|civilian|adult|voting.age|citizen|urban|rural|non-?institutional\w*"
    r"|(fe)?male|hispanic|white|black) population"
)


@dataclass(frozen=True)
class Title:
    text: str = ""
    """Without what it says of releases, sources and earlier counts."""
    dates: tuple[When, ...] = ()
    month: int | None = None
    """The month that the title gives to bare years."""
    unit: int = 1
    in_households: bool = False
    part: str = ""
    """Its words for the part of the population that the table is of."""


def unit_of(text: str) -> int:
    return next((unit for unit, words in UNITS.items() if words.search(text)), 1)


def _own_pieces(line: str) -> list[str]:
    """The line, cut after each date, without the pieces whose date is of something else."""
    kept = []
    line = headings.RELEASE.sub(
        "", NAMED_BY_A_DATE.sub("", headings.with_months(STAMP.sub("", line)))
    )
    for clause in re.split(r"[);]", line):
        is_own = True
        for piece in UP_TO_A_DATE.findall(clause):
            if cues := list(CUES.finditer(piece)):
                if is_own and cues[-1]["other"]:
                    kept.append(piece[: next(cue for cue in cues if cue["other"]).start()])
                is_own = not cues[-1]["other"]
            if is_own:
                kept.append(piece)
    return kept


def _dated(lines: Sequence[str]) -> Title:
    pieces = [piece for line in lines for piece in _own_pieces(line)]
    text, dates, months = " ".join(pieces), list[When](), list[int | None]()
    for piece in pieces:
        heading = headings.in_fiscal_year(headings.read([piece]), text)
        if heading.when and not heading.is_period:
            dates.append(heading.when)
        elif any(found["before"] or found["after"] for found in MONTH.finditer(piece)):
            months.append(heading.month)
    dates = sorted(dict.fromkeys(dates), key=When.time)
    months = [*(when.month for when in dates if when.month), *months]
    return Title(text, tuple(dates), months[-1] if months else None)


def _leaves_out_group_quarters(text: str) -> bool:
    """Whether the text says so of the whole table, and not of one measure of households."""
    of_one_measure = re.search(f"(?i){IN_HOUSEHOLDS}|per household|household size", text)
    return bool(re.search(f"(?i){NO_QUARTERS}", text)) and not of_one_measure


def read(titles: Sequence[str], last_lines: Sequence[str] = ()) -> Title:
    """What the titles say of the figures. Footnotes among the `last_lines` fill their gaps.

    >>> read(["Estimates for July 1, 2018 (released March 2019)"]).dates
    (When(year=2018, month=7),)
    """
    sentences = [s for line in last_lines for s in re.split(r"(?<=\w{4})\. ", line)]
    general = [s for s in sentences if not ABOUT_SOMETHING_ELSE.search(s)]
    title, foot = _dated(titles), _dated([s for s in general if DATES_THE_FIGURES.search(s)])
    above, everything = " ".join(titles), " ".join([*titles, *general])
    of_one_kind = not re.search(r"(?i)\b(total|resident) (and|pop)|population (and|by)\b", above)
    part = A_PART.search(above) if of_one_kind else None
    is_in_households = of_one_kind and bool(re.search(f"(?i){IN_HOUSEHOLDS}", above))
    return replace(
        title,
        text=title.text if title.month else f"{title.text} {foot.text}",
        dates=title.dates or foot.dates,
        month=title.month or foot.month,
        unit=unit_of(everything),
        in_households=is_in_households or _leaves_out_group_quarters(everything),
        part=part[0].lower() if part else "",
    )

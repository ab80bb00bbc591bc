"""What a heading or a title says: the date of its figures, and what they are figures of."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.uploads.table import numbers

APRIL, JULY, OCTOBER = 4, 7, 10
YEAR = r"(?:1[7-9]|2[01])\d\d"
ANY_YEAR = re.compile(rf"(?<!\d){YEAR}(?!\d)")
MONTH_NAMES = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in calendar.month_name[1:]) + "|sept"
MONTH = re.compile(
    rf"(?<![a-z])(?:(?<!\d)(?P<before>\d\d?)[ _-])?(?P<name>{MONTH_NAMES})(?![a-z])\.?"
    r"(?:[ _-]?(?P<after>\d\d?)(?:st|th)?(?!\d))?",
    re.IGNORECASE,
)
DATES = [
    re.compile(rf"(?<!\d){form}(?!\d)", re.IGNORECASE | re.ASCII)
    for form in (
        rf"(?P<year>{YEAR})[-/._](?P<month>\d\d?)[-/._](?P<day>\d\d?)(?:[ t]\d\d:[\d:]+)?",
        rf"(?P<month>\d\d?)[-/._](?P<day>\d\d?)[-/._](?P<year>{YEAR})",
        r"(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>\d\d)",
        rf"(?P<month>0[1-9]|1[0-2])(?P<day>01)?/?(?P<year>{YEAR})",
        rf"(?P<year>{YEAR})(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)",
        rf"(?P<year>{YEAR})",
        rf"^(?:1-)?(?P<name>{MONTH_NAMES})-(?P<year>\d\d)$",
        r"(?:(?<=pop)|(?<=pop_))(?P<year>\d\d)$",
    )
] + [re.compile(r"(?i)(?<=[a-z]\d)(?P<year>2[01]\d\d)$")]  # scenario and year, as in ssp22030
PERIOD = re.compile(rf"(?<!\d){YEAR}[-–/]\d\d(?![-/.\d])")
# These years name a release or a starting point, not the date of the figures.
RELEASE = re.compile(
    rf"(?:vintage|(?<![a-z])v|series|revised|based on(?: the)?|since|from the)[ _]?{YEAR}"
    rf"|{YEAR}[ _-](?:vintage|series|based|geography|boundaries|release|edition)",
    re.IGNORECASE,
)
FISCAL_WORDS = re.compile(r"(?i)(?<![a-z])(?:s?fy|fiscal(?:[ _]?years?)?)(?![a-z])")
FISCAL_SPAN = rf"(?P<first>{YEAR}|\d\d)(?:[-–/](?P<last>{YEAR}|\d\d))?(?![-/.]?\d)"
FISCAL_YEAR = re.compile(rf"{FISCAL_WORDS.pattern}[ _']?{FISCAL_SPAN}")
FISCAL_ASSUMED = "a fiscal year is taken at its end, on June 30"
DAYS_IN_WORDS = {
    re.compile(rf"(?<![a-z])(?:{words})", re.IGNORECASE): day
    for words, day in {
        rf"mid[-_ ]?(?:year|(?={YEAR}))": "July 1",
        r"year[-_ ]end(?![a-z])|end[- ]of[- ](?:the )?year|q4(?!\d)": "December 31",
        r"q1(?!\d)": "March 31",
        r"q2(?!\d)": "June 30",
        r"q3(?!\d)": "September 30",
    }.items()
}
# The federal layout dates these July 1 without saying so.
MIDYEAR = re.compile(rf"(?:pop|hu|gq)_?estimates?_?{YEAR}", re.IGNORECASE)

PARTS = (
    r"males?\b|\b(wo)?men\b|\bwhite\b|\bblack\b|hispanic|latino|\basian\b|\baian\b|\bnh\b|\brace\b"
    r"|\baged?\b|\badults?\b|\bc?vap\b|voting|\bunder \d|\b\d\d? ?(\+|plus|and over|and older)"
    r"|\b\d\d? to \d\d?\b|civilian|citizen|\burban\b|\brural\b|incorporated|\bnative\b|born\b"
    r"|(household|\bhh) ?pop|in households|group ?quarters|\bgq|institutional|daytime"
    r"|pop\w* (\w+ )?household$|^(household|hh)$"
)
NEVER_POPULATION = {
    "a margin or bound": r"margin|\bmoe\b|\b(lower|upper|lo|hi) (bound|limit|ci|\d\d)\b|\b[lu]cl\b"
    r"|\bci\b|^(lower|upper)$|(error|difference)$",
    "a code": r"code\b|fips|\bid\b|geoid|\bzip|^(sumlev|region|division|line|index|unnamed 0)$",
    "money": r"income|\$|dollar|wage|salary|revenue",
    "an estimates base": r"est(imates?)? ?base(?!d)|\bbase (pop|year)",
    "a census count": r"^(?!.*(estimat|based|bureau)).*census|^launch$",
    "the official estimate": r"^official$",
    "a part of the population": PARTS,
}
"""By what they are, headings that rule out a column even if it has a population's size."""
SELDOM_POPULATION = {
    "a percent or rate": r"percent|pct|%|\brates?\b|\bratio\b|\bshare\b|\bper\b|density|average"
    r"|median|coverage|^r [a-z]|\bpph\b",
    "a change": r"change|chg|growth|\bdiff|\bnet\b|increase|birth|death|mig|natural|residual",
    "a rank": r"\brank",
    "housing or households": r"hous(ing|eholds?)|\bunits?\b|^hu|\bhh\b|homes|dwelling",
    "another count": r"voter|regist|enrol|eligible|employ|\bjobs\b|labou?r|customer|licen[cs]e",
}
"""Headings that rule out a column unless it has a population's size: methods have them too."""
GENERAL_WORDS = re.compile(
    r"total|resident|population|estimated?|project(ion|ed)|forecast|proj|pop|est|as of|final"
    r"|revised|provisional|preliminary|actual|annual|persons|people|\b[srpe]\b"
)
FOOTNOTE = re.compile(r"[(\[][a-z\d][)\]]")
ACS_SECTION = re.compile(r"!![A-Z ,]+(?=!!Total population$)")
"""The title of a profile's section, such as SEX AND AGE, does not describe its total."""
STATUS = re.compile(r"(?i)\(?\b(final|revised|provisional|preliminary|[rpe])\b\)?")


class When(NamedTuple):
    year: int
    month: int | None = None
    """13 is the next January, for the last day of a year."""

    def time(self, usual_month: int | None = None) -> float:
        return self.year + ((self.month or usual_month or APRIL) - APRIL) / 12


class FiscalEnd(When):
    """A stock stands at this date. Births, permits and pupils belong to the year before it."""


@dataclass(frozen=True)
class Heading:
    text: str
    rest: str
    """Without its date."""
    year: int | None = None
    month: int | None = None
    is_period: bool = False
    is_fiscal: bool = False
    """Then `year` is the one in which the fiscal year ends."""

    @property
    def when(self) -> When | None:
        if self.year and self.is_fiscal:
            return FiscalEnd(self.year, self.month)
        return When(self.year, self.month) if self.year else None

    @property
    def series(self) -> str:
        """The words that name the heading's series: none such as "estimate" or "projection"."""
        words = GENERAL_WORDS.sub(" ", "" if FOOTNOTE.fullmatch(self.rest) else spaced(self.rest))
        return " ".join(word for word in words.split() if word != "s")

    def kind_among(self, kinds: dict[str, str]) -> str:
        text = spaced(self.rest)
        return next((kind for kind, pattern in kinds.items() if re.search(pattern, text)), "")


def spaced(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%$+]", text.lower()))


def _nearest_month(month: int, day: str | None) -> int:
    return month + 1 if int(day or 1) > 15 else month


def _month_of(found: re.Match[str]) -> int:
    month = numbers.MONTHS[found["name"][:3].lower()]
    return _nearest_month(month, found["before"] or found["after"])


def with_months(text: str) -> str:
    """Mid-year, the year's end and quarters, as the days that they stand for."""
    for words, day in DAYS_IN_WORDS.items():
        if not (day == "December 31" and FISCAL_WORDS.search(text)):
            text = words.sub(f" {day} ", text)
    return text


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _fiscal_end(found: re.Match[str]) -> int:
    return _full_year(found["last"] or found["first"])


def _fiscal_year(heading: Heading, context: str) -> int | None:
    """The year in which a heading's fiscal year ends, if it stands for exactly one."""
    if heading.is_fiscal:
        return None if heading.is_period else heading.year
    if heading.month or not FISCAL_WORDS.search(context):
        return None
    bare = re.search(rf"(?<!\d)(?={YEAR}){FISCAL_SPAN}", heading.text)
    if bare and (not bare["last"] or _fiscal_end(bare) == int(bare["first"]) + 1):
        return _fiscal_end(bare)
    return None


def in_fiscal_year(heading: Heading, context: str) -> Heading:
    """The heading, dated within its fiscal year if it or the `context` says that it has one.

    The year ends on June 30, unless either names a day.

    >>> as_option(in_fiscal_year(read(["FY 2019-20"]), "as of October 1").when)
    '2019-10-01'
    """
    if not (year := _fiscal_year(heading, context)):
        return heading
    days = [day for day in MONTH.finditer(context) if day["before"] or day["after"]]
    day = next(MONTH.finditer(heading.text), days[-1] if days else None)
    month = _month_of(day) if day else JULY
    ends_a_month = not day or month != numbers.MONTHS[day["name"][:3].lower()]
    in_last_year = month < JULY or (ends_a_month and month in (JULY, OCTOBER))
    year = year if in_last_year else year - 1
    return replace(heading, year=year, month=month, is_period=False, is_fiscal=in_last_year)


def _date_in(text: str) -> tuple[When | None, str]:
    """The first date, and the text without it."""
    masked = RELEASE.sub(lambda found: "?" * len(found[0]), text)
    for form in DATES:
        if not (found := form.search(masked)):
            continue
        parts, year = found.groupdict(), _full_year(found["year"])
        month = numbers.MONTHS[parts["name"].lower()[:3]] if parts.get("name") else None
        if parts.get("month"):
            month, day = int(parts["month"]), int(parts.get("day") or 1)
            # Estimates are for the first of a month, whichever way round that is written.
            if found.start("month") < found.start("year") and day <= 12 and not 1 < month <= 12:
                month, day = day, month
            if not (1 <= month <= 12 and 1 <= day <= 31):
                continue
            month = _nearest_month(month, str(day))
        return When(year, month), f"{text[: found.start()]} {text[found.end() :]}"
    return None, text


def _has_year(text: str) -> bool:
    return bool(ANY_YEAR.search(RELEASE.sub("", text)))


def read(parts: Sequence[str]) -> Heading:
    """The date and other words in a heading's rows, given from the top. The lowest date counts.

    >>> read(["Homes (as of July 1)", "2020"]).when, read(["jan1_2020_pop_est"]).rest
    (When(year=2020, month=7), 'pop_est')
    """
    year = month = None
    is_period, is_fiscal, rests = False, False, []
    for part in map(with_months, reversed(parts)):
        rest = part = ACS_SECTION.sub("", part)
        if year is None and (fiscal := FISCAL_YEAR.search(part)):
            year, is_fiscal, rest = _fiscal_end(fiscal), True, FISCAL_YEAR.sub(" ", part, 1)
            is_period = _has_year(rest) or bool(FISCAL_YEAR.search(rest))
        elif year is None:
            when, rest = _date_in(part)
            year, month = when or (None, month)
            is_period = bool(when) and (_has_year(rest) or bool(PERIOD.search(part)))
            if re.fullmatch(r"\d{4}\.\d+", part) and (time := numbers.year_of(part)):
                (year, month), rest = when_of(time), ""
        if named := list(MONTH.finditer(rest)):
            month, rest = month or _month_of(named[-1]), MONTH.sub(" ", rest)
        rests.append(re.sub(r"(?i)\bas of\b", " ", rest))
    text = " ".join(parts)
    rest = " ".join(re.sub(r"\([\s,]*\)|!!", " ", " ".join(reversed(rests))).split())
    if month is None and MIDYEAR.fullmatch(text):
        month = JULY
    return Heading(text, rest.strip(" _,-:/."), year, month, is_period, is_fiscal)


def when_of(time: float) -> When:
    year, month = divmod(round(time * 12) + APRIL - 1, 12)
    return When(year, month + 1)


def as_option(when: When | None) -> str:
    """A date in the form that the option `dates` takes, or "" for none."""
    if when is None or when.month is None:
        return str(when.year) if when else ""
    year, month = when_of(when.time())
    return f"{year}-{month:02d}-01"

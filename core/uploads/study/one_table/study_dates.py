"""The dates of a study's one table, and which are its launch, its target and its base period."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.errors import unknown_value_error
from core.studies.study import date_label
from core.uploads import limits
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.estimates.to_target_date import within_reach
from core.uploads.reading_options import Choice, Menu, Question, some
from core.uploads.study.one_table.column_proposal import POPULATION
from core.uploads.table import headings, numbers, row_dates
from core.uploads.table.headings import When

COUNT = re.compile(
    r"(?i)^(?!.*(estimat|based|bureau|inter|post)).*(census|(?<![a-z])count(?![a-z]))"
)
SHORTEST_BASE_PERIOD = 5
BETWEEN = {"omit": "Not used", "estimates": "Scored as your own estimates"}


class Dated(NamedTuple):
    """The populations in one column for one date."""

    when: When
    column: int

    @property
    def time(self) -> float:
        return self.when.time()


def date_reader(table: MatchedTable) -> row_dates.RowDates:
    """Return the reader of each row's date."""
    columns = table.mapping.position("date"), table.mapping.position("month")
    return row_dates.RowDates(table.layout, row_dates.date_in_cell, columns)


def date_of(table: MatchedTable, column: int, of_row: When | None) -> When | None:
    """Return a figure's date. A bare non-census year has the user's month or the title's."""
    mapped, heading = table.mapping.columns[column], table.layout.headings[column]
    if not (when := headings.read([mapped.date]).when if mapped.date else of_row):
        return None
    if heading.when and heading.month and when == headings.when_of(heading.when.time()):
        when = heading.when  # December 31 keeps the year that it is written with
    of_title = None if COUNT.search(heading.rest) else table.layout.title.month
    return When(when.year, when.month or mapped.month or heading.month or of_title)


def dated_populations(table: MatchedTable, rows: list[Row]) -> list[Dated]:
    """Return the dates for which these rows have populations, in order."""
    dates, found = date_reader(table), set[Dated]()
    for c in table.mapping.positions(POPULATION):
        of_rows = {dates.of(row.cells) for row in rows if not numbers.is_missing(row.cells[c])}
        found |= {Dated(when, c) for own in of_rows if (when := date_of(table, c, own))}
    return sorted(found, key=lambda dated: (dated.time, dated.column))


@dataclass(frozen=True)
class StudyDates:
    """What each date of the table is to the study."""

    launch: Dated
    target: When
    count: Dated | None
    """The figures at the target, if the table has them."""
    earlier: list[Dated]
    """Up to the start of the base period, which is the last."""
    between: list[Dated]

    def time(self, when: When) -> float:
        """Return a date on the study's calendar, on which the launch is a whole year."""
        return self.launch.when.year + round(12 * (when.time() - self.launch.time)) / 12

    @property
    def used(self) -> list[Dated]:
        """The launch, the target and the earlier dates, from the latest back."""
        return [self.launch, *filter(None, [self.count]), *reversed(self.earlier)]

    def why_unused(self, when: When) -> str:
        """Return why the study does not use a population of this date."""
        if when.time() > self.target.time():
            return "after the estimate date"
        if when.time() > self.launch.time:
            return "between the starting date and the estimate date"
        return (
            "within the base period"
            if when.time() < self.launch.time
            else "not for the starting date"
        )


def label_of(when: When) -> str:
    """Return a date in words, with a month only if it has one."""
    return date_label(when.time()) if when.month else str(when.year)


def choose_dates(table: MatchedTable, rows: list[Row]) -> StudyDates:
    """Return the study's dates as the mapping has them, or ask for the launch and the target."""
    mapping, found = table.mapping, dated_populations(table, rows)
    if not found:
        raise table.refuse("has no populations by year.")
    years = tuple((year, year) for year in dict.fromkeys(str(d.when.year) for d in found))
    table.account.menus = [
        Menu("launch", "Starting year", mapping.launch, _with_value(years, mapping.launch)),
        Menu("target", "Estimate year", mapping.target, _with_value(years, mapping.target)),
    ]
    launch, target = (headings.read([text]).when for text in (mapping.launch, mapping.target))
    if not launch or not target:
        raise _ask_launch_and_target(table, found, "")
    start, count = _population_at(table, found, "launch"), _population_at(table, found, "target")
    if not start or (not count and target.year < found[-1].when.year):
        lacking = mapping.target if start else mapping.launch
        raise _ask_launch_and_target(table, found, f", and none for {lacking}")
    target = count.when if count else When(target.year, target.month or start.when.month)
    if not 0 < target.time() - start.time <= limits.YEARS:
        raise table.refuse(
            f"needs an estimate year that is after the starting year, by up to {limits.YEARS}"
            " years."
        )
    dates = StudyDates(start, target, count, [], [])
    return _with_between(table, _with_base_period(table, dates, found), found)


def _with_value(choices: tuple[tuple[str, str], ...], value: str) -> tuple[tuple[str, str], ...]:
    return tuple(sorted({*choices, (value, value)})) if value else choices


def _ask_launch_and_target(table: MatchedTable, found: list[Dated], fault: str) -> Exception:
    """Offer the pairs of years that fit what was chosen: ten years apart if there are such."""
    years = list(dict.fromkeys(dated.when.year for dated in found))
    pairs = [(a, b) for b in reversed(years) for a in years if a < b] or [(years[0], years[0] + 10)]
    chosen = table.mapping.launch, table.mapping.target
    pairs = [(a, b) for a, b in pairs if str(a) == chosen[0] or str(b) == chosen[1]] or pairs
    pairs.sort(key=lambda pair: (abs(pair[1] - pair[0] - 10), pair[1] % 10 != 0))
    choices = [Choice(f"{a} to {b}", {"launch": str(a), "target": str(b)}) for a, b in pairs[:4]]
    is_yearly = len(years) == years[-1] - years[0] + 1 > 3
    listed = (
        f"each year from {years[0]} to {years[-1]}"
        if is_yearly
        else some(list(map(str, years)), 30, ", ")
    )
    text = "From which year do the methods start, and which do they estimate? For example:"
    return table.ask(f"has populations for {listed}{fault}.", Question(text, choices, "launch"))


def _population_at(table: MatchedTable, found: list[Dated], option: str) -> Dated | None:
    """Return the populations for the date that an option names. A census outranks an estimate."""
    layout, wanted = table.layout, headings.read([getattr(table.mapping, option)])
    fitting = [
        d
        for d in found
        if (d.when.year == wanted.year and not (wanted.month and d.when.month))
        or (wanted.month and d.when.month and d.time == When(wanted.year or 0, wanted.month).time())
    ]
    fitting = [d for d in fitting if COUNT.search(layout.headings[d.column].rest)] or fitting
    if len(fitting) < 2:
        return next(iter(fitting), None)
    choices = [_choice_of(table, option, dated, fitting) for dated in fitting[:12]]
    by_date = option in choices[0].options
    role = "starting population" if option == "launch" else "final population"
    question = Question(f"Which is the {role}?", choices, option if by_date else "roles")
    column = "" if by_date else layout.key(fitting[0].column)
    raise table.ask(f"has several populations for {wanted.year}.", replace(question, column=column))


def _choice_of(table: MatchedTable, option: str, chosen: Dated, rivals: list[Dated]) -> Choice:
    """Return the choice of a date by its month, or else of a column by not reading its rivals."""
    if len({dated.when.month for dated in rivals} - {None}) == len(rivals):
        return Choice(label_of(chosen.when), {option: headings.as_option(chosen.when)})
    layout, options = table.layout, table.options
    rests = {layout.headings[d.column].rest for d in rivals} - {layout.headings[chosen.column].rest}
    others = {
        c for c in table.mapping.positions(POPULATION) if layout.headings[c].rest in rests - {""}
    }
    for c in sorted((others | {d.column for d in rivals}) - {chosen.column}):
        options = options.with_column("roles", layout.key(c), "ignore")
    return Choice(f"“{layout.headings[chosen.column].text}”", {"roles": options.roles})


def _one_for_each_date(table: MatchedTable, found: list[Dated], like: Dated) -> list[Dated]:
    """Return one column for each date: a census, or else one worded as `like` is."""
    words = table.layout.headings

    def preference(dated: Dated) -> tuple[bool, bool]:
        heading = words[dated.column]
        return bool(COUNT.search(heading.rest)), heading.series == words[like.column].series

    best = {dated.time: dated for dated in sorted(found, key=preference)}
    return [best[time] for time in sorted(best)]


def _with_base_period(table: MatchedTable, dates: StudyDates, found: list[Dated]) -> StudyDates:
    """Start the base period about as long before the launch as the target is after it."""
    launch, mapping = dates.launch, table.mapping
    earlier = _one_for_each_date(
        table, [d for d in found if d.when.year < launch.when.year], launch
    )
    years = [str(year) for year in dict.fromkeys(dated.when.year for dated in earlier)]
    if mapping.base and mapping.base not in years:
        offered = (
            f"Choose among {some(years, 30, ', ')}."
            if years
            else "It has none before the starting year."
        )
        raise table.refuse(f"has no year {mapping.base[:20]} to start the base period. {offered}")
    if not earlier:
        return dates
    ideal = launch.time - max(dates.target.time() - launch.time, SHORTEST_BASE_PERIOD)
    fitting = [dated for dated in earlier if mapping.base in ("", str(dated.when.year))]
    base = min(fitting, key=lambda dated: abs(dated.time - ideal))
    choices = tuple((year, year) for year in years)
    table.account.menus.append(Menu("base", "Base period starts", str(base.when.year), choices))
    return replace(dates, earlier=earlier[: earlier.index(base) + 1][-limits.YEARS :])


def _with_between(table: MatchedTable, dates: StudyDates, found: list[Dated]) -> StudyDates:
    rule, target = table.mapping.between or "omit", dates.target.time()
    if rule not in BETWEEN:
        raise unknown_value_error("between", rule, BETWEEN)
    between = [dated for dated in found if dates.launch.time < dated.time < target]
    between = _one_for_each_date(table, between, dates.count or dates.launch)
    if between and within_reach(between[-1].time, target):
        menu = Menu("between", "The years between", rule, tuple(BETWEEN.items()))
        table.account.menus.append(menu)
    elif rule == "estimates":
        raise table.refuse("has no figures shortly before the estimate date to score as estimates.")
    return replace(dates, between=between)

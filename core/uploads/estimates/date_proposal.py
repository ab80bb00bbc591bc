"""Propose the date of each column of estimates, ask if it is in doubt, and say what is assumed."""

import re

from core.studies.study import date_label
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.estimates.estimate_figures import EstimateTable, Method
from core.uploads.files.sheets import text_of
from core.uploads.mapping.repeat_proposal import value_choices
from core.uploads.reading_options import Choice, Question
from core.uploads.table import headings, numbers, row_dates, titles
from core.uploads.table.headings import When

FIVE_YEARS = re.compile(
    r"(?i)ACS[A-Z]{2,3}5Y|\bacs_?5|(?=.*(acs|american community)).*(5|five)[-_ ]?(y|year)"
)


def propose_date_column(table: MatchedTable, target: str) -> None:
    """Find the columns that date each row. Of coded years, the user must keep one."""
    dates, rows = row_dates.RowDates(table.layout, row_dates.date_in_cell), table.kept_rows()
    if (column := dates.column) is None:
        return
    cells = dict.fromkeys(row.cells[column] for row in rows)
    if len(cells) == 1 and re.search(titles.TIME_OF_DAY, text_of(min(cells)), re.IGNORECASE):
        table.mapping.suggest(column, "ignore", "when the file was made")
    if not cells or not all(numbers.is_number(c) and not dates.of_cell(c) for c in cells):
        table.mapping.suggest(column, "date")
        table.mapping.suggest(dates.months, "month")
        return
    table.mapping.columns[column].role = "ignore"
    if len(choices := value_choices(table, column, list(map(text_of, cells)))) > 1:
        raise table.ask(
            f"has codes in “{table.layout.headers[column]}”, not years.",
            Question(f"Which stands for {target}?", choices, "rows", table.layout.key(column)),
        )


def _title_dates(estimates: EstimateTable) -> list[When]:
    """Of "April 2010 to July 2019", only the date after the launch can be an estimate's."""
    layout = estimates.table.layout
    dates = layout.title.dates or titles.read([layout.sheet.name]).dates
    return [when for when in dates if when.year > estimates.launch] or list(dates[-1:])


def propose_dates(estimates: EstimateTable) -> None:
    """Date each column by its heading, the option `year`, the title, or else as the target."""
    table, target = estimates.table, headings.when_of(estimates.target)
    titled = min(_title_dates(estimates), key=lambda w: abs(w.time() - target.time()), default=None)
    given = headings.read([table.options.year]).when
    for c in table.mapping.positions("", "estimate"):
        column, own = table.mapping.columns[c], table.layout.headings[c].when
        if not estimates.is_our_export:
            column.suggest_date(headings.as_option(own), "heading")
        if estimates.dates.columns:
            continue
        if estimates.is_our_export:
            column.suggest_date(headings.as_option(target), "title")
        column.suggest_date(headings.as_option(given), "user")
        column.suggest_date(headings.as_option(titled), "title")
        assumed = When(target.year) if column.month else target
        column.suggest_date(headings.as_option(assumed), "assumed")


def _five_year_span(table: MatchedTable, heading: str = "") -> tuple[int, int] | None:
    """The years of an American Community Survey five-year table, by its names or title."""
    about = " ".join([heading, table.layout.sheet.file, *table.layout.titles])
    years = headings.ANY_YEAR.findall(about) if FIVE_YEARS.search(about) else []
    return (int(max(years)) - 4, int(max(years))) if years else None


def _year_in_name(estimates: EstimateTable) -> When | None:
    """The date in the file's name, if it is another estimate's than the target's and no stamp."""
    name = estimates.table.layout.sheet.file.rpartition(".")[0]
    found = titles.read([name.replace("_", " ")]).dates
    if len(found) != 1 or not estimates.launch < found[0].year <= estimates.target + 1:
        return None
    return None if estimates.time(found[0], None) == estimates.target else found[0]


def ask_doubtful_date(estimates: EstimateTable) -> None:
    """Ask for the date of undated columns, where the title has several or the name has another."""
    table, target = estimates.table, estimates.target
    sources = estimates.sources(table.mapping.positions("estimate"), table.kept_rows()[:1])
    undated = [s.column for s in sources if not s.when]
    undated = [c for c in undated if table.mapping.columns[c].date_from in ("title", "assumed")]
    if not undated or estimates.is_our_export:
        return
    titled, month = _title_dates(estimates), table.layout.title.month
    if span := _five_year_span(table):
        cause = f"is an ACS five-year table: an average of {span[0]} to {span[1]}, for no one date."
        times = [When(span[0] + 2, headings.JULY).time(), target]
    elif len(titled) > 1:
        cause = "has several dates in its title or notes."
        times = [estimates.time(when, month) for when in titled]
    elif not titled and (named := _year_in_name(estimates)):
        cause = f"gives its figures no date, but has {named.year} in its name."
        times = [estimates.time(named, None), named.time(headings.JULY), target]
    else:
        return
    labels = dict.fromkeys(map(date_label, times))
    choices = [Choice(label, {"year": label}) for label in labels]
    text = f"Which date is “{table.layout.headers[undated[0]]}” for?"
    raise table.ask(cause, Question(text, choices, "dates", table.layout.key(undated[0])))


def describe_assumed_date(estimates: EstimateTable, method: Method) -> str:
    """What is assumed about a method's date, or nothing if the file or the user states it."""
    table, target = estimates.table, date_label(estimates.target)
    source = method.sources[-1]
    column = table.mapping.columns[source.column]
    dates = {source.when or headings.read([column.date]).when} - {None}
    dates = dates or {estimates.dates.of(row.cells) for row in source.rows}
    if column.date_from == "assumed" and not source.when:
        return f"none is given, so taken as {date_label(source.time or estimates.target)}"
    if any(isinstance(when, headings.FiscalEnd) for when in dates):
        return "" if table.layout.title.month else headings.FISCAL_ASSUMED
    if any(when and not when.month for when in dates) and not estimates.stated_month(source):
        return f"no month is given, so taken as {target.split()[0]} 1"
    return ""


def five_year_caution(table: MatchedTable, label: str) -> list[str]:
    """The caution for figures that are an average of five years, if these are."""
    if not (span := _five_year_span(table, label)):
        return []
    return [f"“{label}” is an average of {span[0]} to {span[1]}, not one date's estimate."]

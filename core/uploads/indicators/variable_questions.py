"""What to offer for a file of indicators that does not say which variable it holds."""

import itertools
import re
from collections.abc import Collection, Mapping

from core.studies.study import date_label
from core.studies.variables import VARIABLES
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.reading_options import Choice, Question
from core.uploads.table import headings, numbers
from core.uploads.table.grouping import group_by_key
from core.uploads.table.headings import When

HINTS = {
    "medicare": r"medicare|eligibles|beneficiar",
    "electric_customers": r"electric|customers|meters|utility",
    "official_housing_units": r"housing|dwelling|\bhu\b",
    "voters": r"voter|electors",
    "licences": r"licen[cs]e|drivers",
    "vehicles": r"vehicle|\bcars\b",
    "employment": r"employ|\bjobs\b",
    "school_enrolment": r"school|pupil|student",
    "homestead_exemptions": r"homestead",
    "group_quarters": r"group quarters",
}
ANY_OTHER = "other_indicator"
MOST_COLUMNS = 4


def _hinted(text: str) -> list[str]:
    return [name for name, words in HINTS.items() if re.search(words, headings.spaced(text))]


def _about(table: MatchedTable) -> str:
    sheet = table.layout.sheet
    return " ".join([*table.layout.titles, sheet.name, sheet.file])


def date_of_file(table: MatchedTable) -> When | None:
    """The date in a file's title or name. It is only offered, never assumed."""
    if len(dates := table.layout.title.dates) == 1:
        return When(dates[0].year, dates[0].month or table.layout.title.month)
    name = table.layout.sheet.file.rpartition(".")[0]
    if found := re.search(rf"(?<!\d)({headings.YEAR})[-_]?(0[1-9]|1[0-2])(?![-_]?\d)", name):
        return When(int(found[1]), int(found[2]))
    heading = headings.read([name])
    return None if heading.is_period else heading.when


def _choice(what: str, options: Mapping[str, str], when: When | None) -> Choice:
    if when is None:
        return Choice(what, dict(options))
    date = date_label(when.time()) if when.month else when.year
    return Choice(f"{what}, for {date}", {**options, "year": headings.as_option(when)})


def which_variable(table: MatchedTable, when: When | None) -> Question:
    """The question of which variable unnamed figures are. `when` is a date to offer with it."""
    names = [*(_hinted(_about(table)) or HINTS), ANY_OTHER]
    choices = [_choice(VARIABLES[name].label, {"variable": name}, when) for name in names]
    return Question("What are they?", choices, "variable")


def _holds_counts(table: MatchedTable, column: int) -> bool:
    """Whether most of a column's first cells are numbers, and not codes or margins."""
    rows = itertools.islice((row for row in table.rows if row.match.area >= 0), 100)
    cells = [row.cells[column] for row in rows]
    kind = table.layout.headings[column].kind_among(headings.NEVER_POPULATION)
    has_codes = any(re.match(r"0\d", str(cell)) for cell in cells)
    is_numeric = 2 * sum(map(numbers.is_number, cells)) > len(cells)
    return is_numeric and not has_codes and kind not in ("a code", "a margin or bound")


def which_column(table: MatchedTable, taken: Collection[int], when: When | None) -> Question | None:
    """The question of which unknown column to read, and as what, if any holds counts."""
    layout, choices = table.layout, []
    counts = [c for c in range(len(layout.keys)) if c not in taken and _holds_counts(table, c)]
    if not counts:
        return None
    counts.sort(key=lambda c: (not _hinted(layout.headers[c]), "total" not in layout.keys[c]))
    dated = {c: heading.rest for c, heading in enumerate(layout.headings) if heading.when}
    series = group_by_key((dated.get(c, layout.headers[c]), c) for c in counts)
    for name, columns in list(series.items())[:MOST_COLUMNS]:
        for variable in _hinted(name) or _hinted(_about(table)) or [ANY_OTHER]:
            chosen = {"columns": "; ".join(f"{layout.key(c)}={variable}" for c in columns)}
            what = f"“{name}” as {VARIABLES[variable].label}"
            choices.append(_choice(what, chosen, None if columns[0] in dated else when))
    return Question("Which should be read?", choices, "roles", layout.key(counts[0]))


def which_series(table: MatchedTable, series: list[list[int]], variable: str) -> Question:
    """The question of which series of dated columns holds the file's one variable."""
    layout, choices = table.layout, []
    for columns in series[:12]:
        chosen = {"columns": "; ".join(map(layout.key, columns)), "variable": variable}
        choices.append(Choice(f"“{layout.headings[columns[0]].rest}”", chosen))
    text = f"Which holds the {VARIABLES[variable].label}?"
    return Question(text, choices, "roles", layout.key(series[0][0]))


def which_date(when: When) -> Question:
    return Question("Is this their date?", [_choice("Yes", {}, when)], "year")

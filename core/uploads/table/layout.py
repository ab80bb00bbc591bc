"""Find a sheet's header, and the columns that say which area each row is."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from core.errors import UserError, unknown_value_error
from core.lazy import cached_property
from core.spelling import matching_key
from core.studies.variables import VARIABLES
from core.uploads.areas.matching import Matcher, digits_of, key_of
from core.uploads.files.sheets import Cell, Sheet, text_of
from core.uploads.reading_options import Options, assignments
from core.uploads.table import headings, numbers, titles
from core.uploads.table.headings import Heading
from core.uploads.table.titles import Title

ROWS_SEARCHED = 60
MOST_HEADER_ROWS = 3
MOST_FOOTNOTES = 30
# In order of preference: codes before names.
CODE_HEADERS = (
    "area", "areacode", "geoid", "geoid20", "geoid10", "fips", "fipscode", "fipstxt", "stcofips",
    "geofips", "gisjoin", "code", "id", "countyfips", "countyfp", "countycode", "fipscnty",
    "countyfp20", "countyfp10", "placefips", "placefp", "placefp20", "placefp10", "placecode",
    "cnty", "cntyfips", "cntycode", "cofips",
)  # fmt: skip
AREA_HEADERS = (
    *CODE_HEADERS, "county", "name", "areaname", "countyname", "ctyname", "geographicarea",
    "geography", "geographyname", "geoname", "locality", "jurisdiction", "parish", "town", "place",
    "placename", "city", "municipality", "township", "tract",
)  # fmt: skip
COUNTY_HEADERS = (
    "county", "countyname", "ctyname", "countyfips", "countyfp", "countyfp20", "countyfp10",
    "statecounty", "parish",
)  # fmt: skip
STATE_HEADERS = (
    "state", "statefips", "statefp", "statecode", "fipsst", "st", "stusps", "stateabbr",
    "stateabbreviation", "statename", "stname", "statefp20", "statefp10", "stfips", "fipsstate",
    "statefipscode", "statepostal",
)  # fmt: skip
DATE_HEADERS = (
    "year", "schoolyear", "date", "time", "yr", "estimateyear", "estimatedate", "asof",
    "fiscalyear", "fy", "yearlyjuly1stestimates",
)  # fmt: skip
QUARTER_HEADERS = ("quarter", "qtr")
MONTH_HEADERS = ("month", "mon", "monthname", "referencemonth", *QUARTER_HEADERS)
UNIT_HEADERS = ("scalarfactor", "unitmultiplier", "unit", "units", "unitofmeasure", "uom")
BREAKDOWN = re.compile(r"^age|age$|sex|gender|race|origin|hisp|ethnic|grade")
"""Headings of columns that divide an area's people."""
OTHER_CODES = re.compile(r"zip|zcta|postal|cbsa|^msa")
"""They have five digits, as counties do."""


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header_row: int
    """Counted from 1, as are the numbers in `body`."""
    headers: list[str]
    """Each column's shortest name."""
    body: list[tuple[int, list[Cell]]]
    """Rows that are not empty, padded to the header's width."""
    stacks: list[list[str]] = field(default_factory=list)
    """Each column's headings from the top, where the header has several rows."""
    header_rows: range = range(0)
    roles: dict[int, str] = field(default_factory=dict)
    """The user's corrections, by column, as are `dates`."""
    dates: dict[int, Heading] = field(default_factory=dict)
    month: int | None = None
    """The month of the whole table, where a column of months holds only one."""

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(header) for header in self.headers]

    @cached_property
    def headings(self) -> list[Heading]:
        found = [headings.read(stack) for stack in self.stacks or [[h] for h in self.headers]]
        found = [headings.in_fiscal_year(heading, self.title.text) for heading in found]
        for column, date in self.dates.items():
            found[column] = replace(
                found[column], year=date.year, month=date.month, is_period=False, is_fiscal=False
            )
        return found

    @cached_property
    def titles(self) -> list[str]:
        above = self.sheet.rows[: self.header_rows.start - 1] if self.header_rows else []
        return [" ".join(map(text_of, row)).strip() for row in above if filled(row)]

    @cached_property
    def title(self) -> Title:
        last = [[text_of(c) for c in cells if c != ""] for _, cells in self.body[-MOST_FOOTNOTES:]]
        notes = [
            " ".join(texts)
            for texts in last
            if texts[0].count(" ") > 1 and not any(is_figure(t.rstrip(".")) for t in texts)
        ]
        title = titles.read(self.titles, notes)
        return replace(title, month=self.month or title.month)

    def column(self, *names: str) -> int | None:
        """The first column with one of these names, unless the user gave it a role."""
        found = (self.keys.index(name) for name in names if name in self.keys)
        return next((column for column in found if column not in self.roles), None)

    def playing(self, role: str, *names: str) -> int | None:
        """The column that the user gave this role, or else the first with one of these names."""
        given = [column for column, its in self.roles.items() if its == role]
        return given[-1] if given else self.column(*names)

    def named(self, text: str, what: str) -> int:
        if text in self.headers:
            return self.headers.index(text)
        if re.fullmatch(r"#[1-9]\d{0,3}", text, re.ASCII) and int(text[1:]) <= len(self.headers):
            return int(text[1:]) - 1
        for keys in (self.keys, [key_of(heading.text) for heading in self.headings]):
            if key_of(text) in keys:
                return keys.index(key_of(text))
        raise unknown_value_error(what, text, filter(None, self.headers))

    def key(self, column: int) -> str:
        """How an option names the column."""
        header = self.headers[column]
        plain = header and self.headers.count(header) == 1 and not re.search("[;=#]", header)
        return header if plain else f"#{column + 1}"

    def unit_of(self, column: int) -> int:
        """What a figure of 1 stands for, where the title, the heading or every row names a unit."""
        return max(self.title.unit, titles.unit_of(self.headings[column].text), self._common_unit)

    @cached_property
    def _common_unit(self) -> int:
        return min(self.units_in(cells for _, cells in self.body))

    def units_in(self, rows: Iterable[Sequence[Cell]]) -> set[int]:
        """What a figure of 1 stands for in these rows, by a column such as Unit."""
        if (column := self.column(*UNIT_HEADERS)) is None:
            return {1}
        texts = {text_of(cells[column]) for cells in rows} - {""}
        worded = (re.sub(r"^(THS|1[, ]?000(?!s))(_|\b)", "thousand ", text) for text in texts)
        return {titles.unit_of(f"in {text}") for text in worded} or {1}

    def texts(self, column: int | None) -> list[str]:
        if column is None:
            return [""] * len(self.body)
        return [text_of(cells[column]) for _, cells in self.body]


def filled(row: Sequence[Cell]) -> int:
    return len(row) - row.count("")


def is_figure(cell: Cell) -> bool:
    return numbers.is_number(cell) and not numbers.year_of(cell)


def names_an_area(row: Sequence[Cell], matcher: Matcher, totals: bool) -> bool:
    """Whether a row starts with an area. A year is no code here, though 2020 is Anchorage's."""
    texts = [text_of(cell) for cell in row if cell != "" and not numbers.year_of(cell)][:3]
    labels = texts[:1] + [text for text in texts[1:] if not numbers.is_number(text)]
    kinds = {matcher.match(label).kind for label in labels} - {"unknown"}
    return bool(kinds if totals else kinds - {"total"})


def _header_row(sheet: Sheet, known: Sequence[str], matcher: Matcher | None) -> int:
    """The first row that names a known column; failing that, the row above the first area."""
    top = list(enumerate(sheet.rows[:ROWS_SEARCHED], 1))
    # A title such as "State, Ohio" can name a column too, but it is narrower than the table.
    widths = sorted(filled(row) for _, row in top if filled(row)) or [0]
    usual = widths[len(widths) // 2]
    titled = [(n, filled(row)) for n, row in top if _names_a_column(sheet, n, known)]
    for least in (usual, 2):
        if found := [number for number, count in titled if count >= least]:
            return found[0]
    if matcher and (above := _row_above_first_area(sheet, matcher)):
        return above
    if widths[-1] > 1:
        return next(n for n, row in top if filled(row) >= max(2, usual))
    raise UserError(
        f"{sheet.label} has no header row with at least two columns, such as: area, estimate."
    )


def _names_a_column(sheet: Sheet, number: int, known: Sequence[str]) -> bool:
    row = sheet.rows[number - 1]
    figures = sum(map(is_figure, row))
    follows_data = number > 1 and figures and any(map(is_figure, sheet.rows[number - 2]))
    texts = (cell for cell in row[:ROWS_SEARCHED] if isinstance(cell, str))
    return (
        any(key_of(t) in known for t in texts) and 2 * figures <= filled(row) and not follows_data
    )


def _row_above_first_area(sheet: Sheet, matcher: Matcher) -> int | None:
    above = None
    for number, row in enumerate(sheet.rows[:ROWS_SEARCHED], 1):
        if filled(row) < 2:
            continue
        if any(map(is_figure, row)) and names_an_area(row, matcher, totals=True):
            if above is None:
                raise UserError(
                    f"{sheet.label} has no header: row {number} is data. Add a row that names the"
                    " columns."
                )
            return above
        if above is None or not any(map(is_figure, row)):
            above = number
    return None


def _figure_columns(rows: Sequence[Sequence[Cell]]) -> set[int]:
    votes = Counter[int]()
    for row in rows:
        for column, cell in enumerate(row):
            if not numbers.is_missing(cell):
                votes[column] += 1 if numbers.is_number(cell) else -1
    return {column for column, vote in votes.items() if vote >= 0}


def _heads_figures(row: Sequence[Cell], figures: set[int]) -> bool:
    over = [cell for c, cell in enumerate(row) if c in figures and not numbers.is_missing(cell)]
    return bool(over) and not any(map(is_figure, row))


def _header_rows(
    sheet: Sheet, number: int, figures: set[int], matcher: Matcher | None, upward: bool
) -> range:
    """The rows next to the header that go on naming its columns of figures."""
    rows, first, last = sheet.rows, number, number
    while last < len(rows) and last - first + 1 < MOST_HEADER_ROWS:
        row = rows[last]
        if not _heads_figures(row, figures) or _is_data(row, rows[number - 1], matcher):
            break
        last += 1
    while upward and first > 1 and last - first + 1 < MOST_HEADER_ROWS:
        if not _goes_on_above(rows[first - 2], rows[first - 1], figures):
            break
        first -= 1
    return range(first, last + 1)


def _is_data(row: Sequence[Cell], header: Sequence[Cell], matcher: Matcher | None) -> bool:
    """Whether a row under the header is an area's, though its figures could all be years."""
    if not matcher:
        return row[0] != ""
    pairs = zip(header, row, strict=False)
    is_dated = any(key_of(text_of(h)) in DATE_HEADERS and numbers.year_of(c) for h, c in pairs)
    has_one_figure = sum(map(numbers.is_number, row)) == 1
    is_named = row[0] != "" and (has_one_figure or is_dated or matcher.state_of(text_of(row[0])))
    return bool(is_named) or names_an_area(row, matcher, totals=False)


def _goes_on_above(row: Sequence[Cell], below: Sequence[Cell], figures: set[int]) -> bool:
    if not _heads_figures(row, figures) or not below:
        return False
    names = [text_of(cell) for c, cell in enumerate(below) if c in figures and cell != ""]
    incomplete = len(set(names)) < len(names) or (
        any(map(numbers.year_of, names)) and not any(map(numbers.year_of, row))
    )
    # A title with commas in it also has several cells, but starts in the first column.
    return row[0] == "" or below[0] == "" or (incomplete and len(row) > 2)


def _stacks(rows: Sequence[Sequence[Cell]], figures: set[int]) -> list[list[str]]:
    """Each column's headings from the top. A merged cell also heads the columns to its right."""
    width = max(map(len, rows))
    grid = [[text_of(cell) for cell in row] + [""] * (width - len(row)) for row in rows]
    for level, row in enumerate(grid[:-1]):
        for c in range(1, width):
            continued = all(any(lower[i] for lower in grid[level + 1 :]) for i in (c - 1, c))
            same_group = all(upper[c] == upper[c - 1] for upper in grid[:level])
            if not row[c] and continued and same_group and {c - 1, c} <= figures:
                row[c] = row[c - 1]
    return [list(dict.fromkeys(filter(None, stack))) for stack in zip(*grid, strict=True)]


def _short_names(
    stacks: list[list[str]], main: Sequence[Cell], figures: set[int], known: Sequence[str]
) -> list[str]:
    lowest = Counter(stack[-1] for stack in stacks if stack)
    highest = Counter(stack[0] for stack in stacks if stack)
    names = []
    for column, stack in enumerate(stacks):
        own = text_of(main[column]) if column < len(main) else ""
        dated = any(map(numbers.year_of, stack[1:]))
        naming = (column not in figures or key_of(own) in known) and main.count(own) == 1
        described_below = stack[:1] == [own] and highest[own] == 1 and not dated
        if own and (naming or described_below):
            names.append(own)
        else:
            names.append(stack[-1] if stack and lowest[stack[-1]] == 1 else " ".join(stack))
    return names


def find_layout(
    sheet: Sheet,
    options: Options,
    matcher: Matcher | None,
    known: Sequence[str] = AREA_HEADERS + STATE_HEADERS,
) -> Layout:
    known = [*known, key_of(options.area)] if options.area else known
    number = int(options.header) if options.header else _header_row(sheet, known, matcher)
    if number > len(sheet.rows):
        raise UserError(
            f"{sheet.label} has only {len(sheet.rows)} rows, so row {number} is not its header."
        )
    following = sheet.rows[number : number + ROWS_SEARCHED]
    figures = _figure_columns([row for row in following if any(map(is_figure, row))])
    span = _header_rows(sheet, number, figures, matcher, upward=not options.header)
    stacks = _stacks(sheet.rows[span.start - 1 : span.stop - 1], figures)
    headers = _short_names(stacks, sheet.rows[number - 1], figures, known)
    width = len(headers)
    body = [
        (n, row if len(row) >= width else row + [""] * (width - len(row)))
        for n, row in enumerate(sheet.rows[span.stop - 1 :], span.stop)
        if any(row) or filled(row)
    ]
    return _with_corrections(Layout(sheet, number, headers, body, stacks, span), options)


def _with_corrections(layout: Layout, options: Options) -> Layout:
    roles = {
        layout.named(c, "column"): matching_key(role, VARIABLES)
        for c, role in assignments(options.roles, "roles")
    }
    dates = {}
    for column, text in assignments(options.dates, "dates"):
        if not (date := headings.read([text])).year:
            raise UserError(f"In the option dates, {numbers.not_a_year(text)}.")
        dates[layout.named(column, "column")] = date
    return replace(layout, roles=roles, dates=dates)


def holds_codes(layout: Layout, column: int) -> bool:
    texts = [text for _, cells in layout.body[:ROWS_SEARCHED] if (text := text_of(cells[column]))]
    return 2 * sum(bool(digits_of(text)) for text in texts) > len(texts)

"""Tables that are laid out for the eye, rearranged so that each row is an area."""

import itertools
import re
from dataclasses import replace

from core.errors import UserError
from core.uploads import limits
from core.uploads.areas.matching import Matcher, key_of
from core.uploads.files.sheets import Cell, Sheet, text_of
from core.uploads.reading_options import Options
from core.uploads.table import headings, numbers, titles
from core.uploads.table import layout as layouts
from core.uploads.table.layout import ROWS_SEARCHED, Layout, filled, is_figure

Rows = list[list[Cell]]
LONGEST_STACK = 5000
"""The rows searched for the header of another table."""
ACS_ESTIMATE = re.compile(r"(!!Total)?!!Estimate$")
"""Follows an area's name over its figures, in a table as data.census.gov shows it."""
CONTINUED = re.compile(r"(?i)\W*\bcont(inued|'?d)?\W*$|(?<=[a-z])\.\d$")


def arranged(sheet: Sheet, matcher: Matcher | None, options: Options) -> Sheet:
    """The sheet with a row for each area. If it was rearranged, its remark says how."""
    sheet = _one_table(sheet, matcher, options)
    if matcher and not options.area and (turned := _turned(sheet, matcher)):
        return turned
    top = replace(sheet, rows=sheet.rows[: 3 * ROWS_SEARCHED])
    try:
        layout = layouts.find_layout(top, Options(header=options.header), matcher)
    except UserError:
        return sheet  # reading it will name the cause
    return _panels_stacked(sheet, layout) or _blocks_dated(sheet, layout) or sheet


def _with(sheet: Sheet, rows: Rows, remark: str) -> Sheet:
    return replace(sheet, rows=rows, remark=f"{sheet.remark} {remark}".strip())


def _area_heading(row: list[Cell]) -> str:
    """The key of a header row's first cell, if that heads a column of areas."""
    first = next((cell for cell in row if cell != ""), "")
    key = key_of(first) if isinstance(first, str) else ""
    is_header = key in layouts.AREA_HEADERS and filled(row) > 1 and not any(map(is_figure, row))
    return key if is_header else ""


def _one_table(sheet: Sheet, matcher: Matcher | None, options: Options) -> Sheet:
    """The sheet with only its table of the study's kind of area, where it has several tables."""
    rows, kinds = sheet.rows, dict[str, int]()
    for n, row in enumerate(rows[:LONGEST_STACK]):
        if (key := _area_heading(row)) and (not kinds or _table_end(rows[max(kinds.values()) : n])):
            kinds.setdefault(key, n)
    if len(kinds) < 2:
        return sheet
    ends = dict(itertools.pairwise([*kinds.values(), len(rows)]))
    wants_counties = bool(matcher and matcher.level == "county")

    def suitability(key: str) -> tuple[bool, bool, int]:
        start = kinds[key]
        is_chosen = start < int(options.header or 0) <= ends[start]
        return is_chosen, (key in layouts.COUNTY_HEADERS) == wants_counties, ends[start] - start

    start, first, notes = kinds[max(kinds, key=suitability)], min(ends), _table_end(rows)
    kept = [
        row if n < first or start <= n < ends[start] or n >= notes else []
        for n, row in enumerate(rows)
    ]
    headers = " and ".join(str(n + 1) for n in ends)
    remark = f"Tables start in rows {headers}. Only the one in row {start + 1} is read."
    return _with(sheet, kept, f"{remark} The option header chooses another.")


def _table_end(rows: Rows) -> int:
    """Where the footnotes start."""
    return next((n for n in range(len(rows), 0, -1) if any(map(is_figure, rows[n - 1]))), 0)


def _turned(sheet: Sheet, matcher: Matcher) -> Sheet | None:
    """The sheet transposed, if it has areas across the top and dates or methods down the side."""
    rows = sheet.rows
    start = next((n for n, row in enumerate(rows[:ROWS_SEARCHED]) if filled(row) > 2), None)
    if start is None or len(rows) - start > limits.COLUMNS:
        return None

    header = [ACS_ESTIMATE.sub("", cell) if isinstance(cell, str) else cell for cell in rows[start]]
    end = _table_end(rows)
    body = [row + [""] * (len(header) - len(row)) for row in rows[start + 1 : end] if filled(row)]
    if not (body and (first := _first_area_across(header, body, matcher))):
        return None
    sides = [_line(row[:first]) for row in body]
    corner = text_of(header[0])
    if key_of(corner) in layouts.AREA_HEADERS and not headings.read(sides[:1]).year:
        return None
    if headings.FISCAL_WORDS.search(corner):
        sides = [re.sub(r"^(?=\d)", "FY ", side) for side in sides]
    turned = [[header[c], *(row[c] for row in body)] for c in range(first, len(header))]
    return _with(
        sheet,
        [*rows[:start], ["Area", *sides], *turned, *rows[end:]],
        "The areas run across the top, so the table is turned: its columns are numbered as rows.",
    )


def _first_area_across(header: list[Cell], body: Rows, matcher: Matcher) -> int:
    """The column in which the header's areas start; 0 unless only the header has areas."""

    def is_area(cell: Cell, totals: bool = False) -> bool:
        return layouts.names_an_area([cell], matcher, totals)

    tried = [cell for cell in header[1:30] if "!!" not in text_of(cell)]
    if sum(map(is_area, tried)) < max(2, 0.6 * len(tried)):
        return 0
    if any(is_area(row[0]) for row in [header, *body]):
        return 0
    return next(c for c, cell in enumerate(header) if c and is_area(cell, totals=True))


def _find_panels(layout: Layout) -> list[slice]:
    """The columns of each panel, if the header repeats itself over different areas."""
    names = [key_of(CONTINUED.sub("", " ".join(stack))) for stack in layout.stacks]
    leading = next(filter(None, names), None)
    starts = [c for c, name in enumerate(names) if name == leading]
    if len(starts) < 2 or layout.texts(starts[0]) == layout.texts(starts[1]):
        return []
    width = max(c for c in range(starts[0], starts[1]) if names[c]) + 1 - starts[0]
    panels = [slice(start, start + width) for start in starts]
    are_alike = len({tuple(names[panel]) for panel in panels}) == 1
    return panels if width > 1 and are_alike and not any(names[panels[-1].stop :]) else []


def _panels_stacked(sheet: Sheet, layout: Layout) -> Sheet | None:
    """The sheet with its panels one below the other, if they stand side by side."""
    if not (panels := _find_panels(layout)):
        return None
    rows, head, end = sheet.rows, layout.header_rows, _table_end(sheet.rows)
    body = rows[head.stop - 1 : end]
    stacked = [row[panels[0]] for row in rows[head.start - 1 : end]]
    stacked += [row[panel] for panel in panels[1:] for row in body if filled(row[panel])]
    return _with(
        sheet,
        [*rows[: head.start - 1], *stacked, *rows[end:]],
        f"The table has {len(panels)} panels side by side. They are read one below the other,"
        f" the later ones as rows {end + 1} and on.",
    )


def _blocks_dated(sheet: Sheet, layout: Layout) -> Sheet | None:
    """The sheet with a column of dates, if it repeats its areas under lines that give dates."""
    rows, width = sheet.rows, len(layout.headers)
    has_dates = layout.column(*layouts.DATE_HEADERS) is not None
    if has_dates or not _date_lines(rows[: 2 * ROWS_SEARCHED], layout):
        return None
    dates = _date_lines(rows, layout)
    blocks = {
        start: members
        for start, end in itertools.pairwise([*dates, len(rows)])
        if (members := [n for n in range(start + 1, end) if _is_data(rows[n])])
    }
    if len({dates[start] for start in blocks}) < 2:
        return None
    one, other = ({rows[n][0] for n in members} for members in list(blocks.values())[:2])
    if 2 * len(one & other) < min(len(one), len(other)):
        return None

    def with_date(row: list[Cell], date: str) -> list[Cell]:
        return [*row[:width], *[""] * (width - len(row)), date, *row[width:]]

    dated = list(rows)
    dated[layout.header_row - 1] = with_date(rows[layout.header_row - 1], "Date")
    for start, members in blocks.items():
        if (line := _line(rows[start])).isdigit():  # alone, 2020 is also the code of Anchorage
            dated[start] = [f"Year {line}"]
        for n in members:
            if n >= layout.header_rows.stop - 1:
                dated[n] = with_date(rows[n], headings.as_option(dates[start]))
    remark = "Each block of rows has the date that heads it, shown in an added column “Date”."
    return _with(sheet, dated, remark)


def _line(row: list[Cell]) -> str:
    return " ".join(map(text_of, row)).strip()


def _date_lines(rows: Rows, layout: Layout) -> dict[int, headings.When]:
    found = {
        n: titles.read([_line(row)]).dates
        for n, row in enumerate(rows)
        if _is_a_line(row) and n + 1 not in layout.header_rows
    }
    return {n: dates[0] for n, dates in found.items() if len(dates) == 1}


def _is_a_line(row: list[Cell]) -> bool:
    """Whether a row is one cell, or a date that its comma has cut in two."""
    count = filled(row)
    return count == 1 or (count == 2 and bool(re.search(r"[A-Za-z]{3}\.? \d\d?$", text_of(row[0]))))


def _is_data(row: list[Cell]) -> bool:
    return not _is_a_line(row) and any(map(numbers.is_number, row[1:]))

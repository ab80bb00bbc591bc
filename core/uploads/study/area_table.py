"""A study's list of areas, under the template's headings or an agency's own."""

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np

from core.errors import UserError
from core.studies.study import Areas
from core.uploads import limits
from core.uploads.areas.matching import US_STATES, digits_of, key_of
from core.uploads.areas.row_areas import first_text
from core.uploads.files.sheets import Cell, Sheet, text_of
from core.uploads.indicators import indicators_reader
from core.uploads.reading_options import Account, Options, some
from core.uploads.study import area_columns
from core.uploads.study.area_columns import CODE_HEADERS, PARENT_HEADERS
from core.uploads.table import layout
from core.uploads.table.layout import Layout

TOTALS = ("total", "totals", "grandtotal", "statetotal")
POPULATION = re.compile(
    r"(?:tot|total|census)?pop(?:ulation)?(\d{4})|(\d{4})(?:census)?pop(?:ulation)?"
)
FILLED_LINE = re.compile(rb"[\r\n][^\w\r\n]*\w")
ROOM_FOR_NOTES = 1000
ROWS_SAMPLED = 2000


@dataclass(frozen=True)
class AreaTable:
    """What an `areas` table holds."""

    areas: Areas
    figures: Sheet | None
    """Its columns such as population_2010, beside the codes. Rows keep their numbers."""


def check_length(name: str, data: bytes) -> None:
    """Refuse a text file of far too many areas before any of it is parsed."""
    most = limits.AREAS + ROOM_FOR_NOTES
    lines = max(data.count(b"\n"), data.count(b"\r"))
    if lines > most and any(itertools.islice(FILLED_LINE.finditer(data), most, None)):
        limits.check(most, limits.AREAS, "areas", name)


def read(sheet: Sheet, options: Options, account: Account) -> AreaTable:
    """Return the areas that a table lists, with its columns of figures."""
    limits.check(sum(map(any, sheet.rows)) - ROOM_FOR_NOTES, limits.AREAS, "areas", sheet.label)
    table = layout.find_layout(sheet, Options(header=options.header or _header_row(sheet)), None)
    if not table.body:
        raise UserError(f"{sheet.label} lists no areas.")
    if sheet.remark:
        account.notes.append(sheet.remark)
    end = area_columns.footnotes_start(table)
    for number, cells in table.body[end:]:
        account.leave_out(f"in {sheet.label}, as notes or headings", number, text_of(cells[0]))
    table = replace(table, body=table.body[:end])
    figures = {c: name for c, header in enumerate(table.headers) if (name := _figure_name(header))}
    rows = _area_rows(table, _naming_columns(table, set(figures), options, account), account)
    areas = Areas(*(np.array(column) for column in zip(*rows.values(), strict=True)))
    return AreaTable(areas, _figures_sheet(table, rows, figures) if figures else None)


def _naming_columns(
    table: Layout, figures: set[int], options: Options, account: Account
) -> list[int | None]:
    """Return the columns of codes, names, states, regions and counties, and note the choice."""
    state, region = table.column(*layout.STATE_HEADERS), table.column("region")
    taken, parent = {*figures, state, region}, table.column(*PARENT_HEADERS)
    others = [c for c, header in enumerate(table.headers) if header and c not in taken]
    account.headers = [table.headers[c] for c in others]
    least = min(2, len(table.headers))
    rows = [cells for _, cells in table.body[:ROWS_SAMPLED] if layout.filled(cells) >= least]
    samples = {c: [text_of(cells[c]) for cells in rows] for c in others}
    code = _code_column(table, samples, len(rows), options)
    named = {c: texts for c, texts in samples.items() if c not in (code, parent)}
    name = area_columns.name_column(table, named, len(rows))
    columns = [code, *(None if c == code else c for c in (name, state, region, parent))]
    _note_columns(table, columns, others, options, account)
    return columns


def _code_column(table: Layout, samples: area_columns.Samples, rows: int, options: Options) -> int:
    if options.area:
        return table.named(options.area, "area column")
    sizes = {c: len(set(texts) - {""}) for c, texts in samples.items()}
    if (code := area_columns.code_column(table, samples, sizes, rows)) is None:
        headings = some([f"“{header}”" for header in table.headers if header], 12, ", ")
        raise UserError(
            f"{table.sheet.label} needs a column named “area”, with a different code for each area."
            f" None of its columns has that: {headings}."
        )
    return code


def _note_columns(
    table: Layout, used: list[int | None], others: list[int], options: Options, account: Account
) -> None:
    label, code, name = table.sheet.label, used[0] or 0, used[1]
    names = "" if name is None else f", and the names from “{table.headers[name]}”"
    taken = f"the codes are taken from “{table.headers[code]}”{names}."
    if table.keys[code] != "area":
        account.notes.append(
            f"In {label}, {taken}"
            if options.area
            else f"{label} has no column named “area”, so {taken} The option area chooses another"
            " column."
        )
    if unread := [f"“{table.headers[c]}”" for c in others if c not in used]:
        account.notes.append(f"Columns not read in {label}: {some(unread, 12, ', ')}.")


def _header_row(sheet: Sheet) -> str:
    """Return the number of the first row that is as wide as most, since titles are narrower."""
    rows = dict(enumerate(sheet.rows[: layout.ROWS_SEARCHED], 1))
    widths = sorted(filter(None, map(layout.filled, rows.values())))
    if not widths:
        raise UserError(f"{sheet.label} lists no areas.")
    wide = {n: row for n, row in rows.items() if layout.filled(row) >= widths[len(widths) // 2]}
    known = {*layout.AREA_HEADERS, *CODE_HEADERS}
    headed = [n for n, row in wide.items() if known & {key_of(text_of(cell)) for cell in row}]
    if headed and not any(map(layout.is_figure, wide[headed[0]])):
        return str(headed[0])
    if _is_data(*itertools.islice(wide.values(), 2)):
        raise UserError(
            f"{sheet.label} has no header: row {min(wide)} is data. Add a row that names the"
            " columns, such as: area, name."
        )
    return str(min(wide))


def _is_data(row: list[Cell], below: list[Cell] | None = None) -> bool:
    """Return whether a first row has figures, or starts with a code like the next row's."""
    own, other = (re.sub(r"\d+", "0", first_text(cells or [])) for cells in (row, below))
    return own == other or any(map(layout.is_figure, row))


def population_year(header: str) -> str:
    """Return the year of a heading such as POP2020, or nothing."""
    dated = POPULATION.fullmatch(key_of(header))
    return dated[1] or dated[2] if dated else ""


def _figure_name(header: str) -> str:
    """Return the heading as the tables of figures write it, or nothing if it heads no figures."""
    if year := population_year(header):
        return f"population_{year}"
    dated = indicators_reader.NAME_AND_YEAR.fullmatch(header)
    return header if dated and indicators_reader.variable_of(dated[1]) else ""


def _area_rows(table: Layout, columns: list[int | None], account: Account) -> dict[int, list[str]]:
    """Return each area's code, name, state, region and county, by the number of its row."""
    label, texts = table.sheet.label, [table.texts(column) for column in columns]
    states = {text: state_abbreviation(text) for text in set(texts[2])}
    parents = {text: plain_code(text) for text in set(texts[4])}
    rows: dict[int, list[str]] = {}
    row_of: dict[str, int] = {}
    for (number, cells), area, name, state, region, parent in zip(table.body, *texts, strict=True):
        area = plain_code(area)
        if reason := _why_no_area(table, cells, area, name):
            account.leave_out(f"in {label}, {reason}", number, name or area)
        elif (earlier := row_of.setdefault(area.casefold(), number)) != number:
            raise UserError(
                f"{label}, row {number}: {area} is listed twice, here and in row {earlier}."
            )
        else:
            rows[number] = [area, name or area, states[state], region, parents[parent]]
            if (longest := max(map(len, rows[number]))) > limits.NAME_LENGTH:
                limits.check(longest, limits.NAME_LENGTH, f"characters in row {number}", label)
    limits.check(len(rows), limits.AREAS, "areas", label)
    if not rows:
        raise UserError(f"{label} lists no areas.")
    return rows


def _why_no_area(table: Layout, cells: list[Cell], code: str, name: str) -> str:
    if not code or (len(table.headers) > 1 and " " in code and layout.filled(cells) == 1):
        return "as notes or headings"
    is_total = any("total" in text.lower() and key_of(text) in TOTALS for text in (code, name))
    return "as totals" if is_total else ""


def plain_code(text: str) -> str:
    """Return a code without what a spreadsheet or the Census Bureau put around its digits."""
    return text if text.isdigit() else digits_of(text) or text


def state_abbreviation(text: str) -> str:
    """Return the abbreviation for a US state's name or code, and any other text as it is."""
    return US_STATES.get(digits_of(text) or key_of(text), text)


def _figures_sheet(table: Layout, areas: dict[int, list[str]], figures: dict[int, str]) -> Sheet:
    """Return the codes and the columns of figures as a table of indicators."""
    sheet = table.sheet
    rows: list[list[str | float]] = [[] for _ in sheet.rows]
    rows[table.header_row - 1] = ["area", *figures.values()]
    for number, cells in table.body:
        if number in areas:
            # Cells past the header go along: they show a number split at its comma.
            beyond = cells[len(table.headers) :]
            rows[number - 1] = [areas[number][0], *(cells[c] for c in figures), *beyond]
    return Sheet(sheet.file, sheet.name, rows, sheet.separator)

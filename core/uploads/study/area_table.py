"""A study's list of areas, under the template's headings or an agency's own."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from core.errors import UserError
from core.studies.study import Areas
from core.uploads import limits
from core.uploads.areas.matching import US_STATES, digits_of, key_of
from core.uploads.files.sheets import Sheet, text_of
from core.uploads.indicators import indicators_reader
from core.uploads.reading_options import Account, Options, some
from core.uploads.table import layout, numbers
from core.uploads.table.layout import Layout

CODE_HEADERS = (
    "area", "areacode", "geoid", "geoid20", "geoid10", "fips", "fipscode", "stcofips", "code", "id",
)  # fmt: skip
CODE_HEADING = re.compile(r"(cd|code|id|fips|fp|ce|key|no|nr|num|number|gisjoin)\d*$")
NAME_HEADING = re.compile(r"(nm|name|nom|naam|nombre|label)(lsad)?\d*$")
ROW_NUMBERS = ("fid", "oid", "objectid", "globalid", "rowid", "index", "row", "no")
PARENT_HEADERS = ("county", "parent", "countyfips")
TOTALS = ("total", "totals", "grandtotal", "statetotal")
POPULATION = re.compile(
    r"(?:tot|total|census)?pop(?:ulation)?(\d{4})|(\d{4})(?:census)?pop(?:ulation)?"
)
FILLED_LINE = re.compile(rb"[\r\n][^\w\r\n]*\w")
ROOM_FOR_NOTES = 1000
ROWS_SAMPLED = 2000


@dataclass(frozen=True)
class AreaTable:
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
    limits.check(sum(map(any, sheet.rows)) - ROOM_FOR_NOTES, limits.AREAS, "areas", sheet.label)
    found = layout.find_layout(sheet, Options(header=options.header or _header(sheet)), None)
    if not found.body:
        raise UserError(f"{sheet.label} lists no areas.")
    if sheet.remark:
        account.notes.append(sheet.remark)
    figures = {c: _figure(header) for c, header in enumerate(found.headers) if _figure(header)}
    state, region = found.column(*layout.STATE_HEADERS), found.column("region")
    others = [
        c for c, header in enumerate(found.headers) if header and c not in (*figures, state, region)
    ]
    account.headers = [found.headers[c] for c in others]
    code = found.named(options.area, "area column") if options.area else _code(found, others)
    name = _name(found, [c for c in others if c != code])
    parent = found.column(*PARENT_HEADERS)
    columns = [code, *(None if c == code else c for c in (name, state, region, parent))]
    rows = _rows(found, columns, account)

    if found.keys[code] != "area":
        names = "" if name is None else f", and the names from “{found.headers[name]}”"
        account.notes.append(
            f"{sheet.label} has no column named “area”, so the codes are taken from"
            f" “{found.headers[code]}”{names}. The option area chooses another column."
            if not options.area
            else f"In {sheet.label}, the codes are taken from “{found.headers[code]}”{names}."
        )
    if unread := [f"“{found.headers[c]}”" for c in others if c not in columns]:
        account.notes.append(f"Columns not read in {sheet.label}: {some(unread, 12, ', ')}.")
    areas = Areas(*(np.array(column) for column in zip(*rows.values(), strict=True)))
    return AreaTable(areas, _beside(found, rows, figures) if figures else None)


def _header(sheet: Sheet) -> str:
    """The first row that is as wide as most, since titles are narrower."""
    widths = [layout.filled(row) for row in sheet.rows[: layout.ROWS_SEARCHED]]
    filled = sorted(filter(None, widths))
    if not filled:
        raise UserError(f"{sheet.label} lists no areas.")
    known = (*layout.AREA_HEADERS, *CODE_HEADERS)
    wide = [n for n, width in enumerate(widths) if width >= filled[len(filled) // 2]]
    headed = [n for n in wide if any(key_of(text_of(cell)) in known for cell in sheet.rows[n])]
    if headed and not any(map(numbers.is_number, sheet.rows[headed[0]])):
        return str(headed[0] + 1)
    first = [text_of(cell) for cell in sheet.rows[wide[0]] if cell != ""]
    below = [text_of(cell) for n in wide[1:2] for cell in sheet.rows[n] if cell != ""]
    alike = below and re.sub(r"\d+", "0", first[0]) == re.sub(r"\d+", "0", below[0])
    if alike or any(map(layout.is_figure, first)):
        raise UserError(
            f"{sheet.label} has no header: row {wide[0] + 1} is data. Add a row that names the"
            " columns, such as: area, name."
        )
    return str(wide[0] + 1)


def population_year(header: str) -> str:
    """The year of a heading such as POP2020, or nothing."""
    dated = POPULATION.fullmatch(key_of(header))
    return dated[1] or dated[2] if dated else ""


def _figure(header: str) -> str:
    """The heading as the tables of figures write it, or nothing if it heads no figures."""
    if year := population_year(header):
        return f"population_{year}"
    dated = indicators_reader.NAME_AND_YEAR.fullmatch(header)
    return header if dated and indicators_reader.variable_of(dated[1]) else ""


def _sample(found: Layout, column: int) -> list[str]:
    """From the rows that are more than a note."""
    least = min(2, len(found.headers))
    rows = [row for _, row in found.body[:ROWS_SAMPLED] if layout.filled(row) >= least]
    return [text_of(row[column]) for row in rows]


def _is_measured(texts: list[str]) -> bool:
    return any(numbers.is_number(text) and not digits_of(text) for text in texts)


def _code(found: Layout, columns: list[int]) -> int:
    samples = {c: _sample(found, c) for c in columns}
    # “Area” may be in square miles.
    keys = {c: found.keys[c] for c in columns if not _is_measured(samples[c])}
    for header in CODE_HEADERS:
        if named := [c for c, key in keys.items() if key == header]:
            return named[0]

    def distinct(column: int) -> bool:
        """Nearly, so that one area listed twice is reported as that."""
        return len(set(samples[column]) - {""}) > max(0.9 * len(samples[column]) - 1, 0.5)

    def like_codes(column: int) -> bool:
        texts = list(filter(None, samples[column]))
        coded = [re.fullmatch(r"\S*\d\S*", text) and not text.isdigit() for text in texts]
        return 2 * sum(map(bool, coded)) > len(texts)

    usable = [c for c in keys if keys[c] not in ROW_NUMBERS and distinct(c)]
    usable.sort(key=lambda c: -len(set(samples[c])))
    for likely in (
        [c for c in usable if CODE_HEADING.search(keys[c]) and any(map(_has_digit, samples[c]))],
        [c for header in layout.AREA_HEADERS for c in usable if keys[c] == header],
        [c for c in usable if like_codes(c)],
        [c for c in usable if c == 0],
        [c for c in usable if not any(map(numbers.is_number, samples[c]))],
    ):
        if likely:
            return likely[0]
    headings = some([f"“{header}”" for header in found.headers if header], 12, ", ")
    raise UserError(
        f"{found.sheet.label} needs a column named “area”, with a different code for each area."
        f" None of its columns has that: {headings}."
    )


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _name(found: Layout, columns: list[int]) -> int | None:
    if (named := found.column("name", "areaname", "town")) is not None:
        return named if named in columns else None
    keys = found.keys
    samples = {c: _sample(found, c) for c in columns if keys[c] not in PARENT_HEADERS}
    # A larger area's name repeats, and a code has digits in every row.
    varied = [c for c, texts in samples.items() if len(set(texts) - {""}) > 0.6 * len(texts)]
    varied.sort(key=lambda c: -len(set(samples[c]) - {""}))
    headed = [c for c in varied if NAME_HEADING.search(keys[c])]
    worded = [c for c in varied if 2 * sum(map(_has_digit, samples[c])) < len(samples[c])]
    return next(iter(headed + worded), None)


def _rows(found: Layout, columns: list[int | None], account: Account) -> dict[int, list[str]]:
    """By its number, each area's row: code, name, state, region and parent."""
    label, texts = found.sheet.label, [found.texts(column) for column in columns]
    states = {text: US_STATES.get(digits_of(text) or key_of(text), text) for text in set(texts[2])}
    parents = {text: digits_of(text) or text for text in set(texts[4])}
    rows: dict[int, list[str]] = {}
    row_of: dict[str, int] = {}
    for (number, cells), area, name, state, region, parent in zip(found.body, *texts, strict=True):
        area = area if area.isdigit() else digits_of(area) or area
        alone = len(found.headers) > 1 and " " in area and layout.filled(cells) == 1
        if not area or alone:
            account.leave_out(f"in {label}, as notes or headings", number, area)
        elif any("total" in text.lower() and key_of(text) in TOTALS for text in (area, name)):
            account.leave_out(f"in {label}, as totals", number, name or area)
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


def _beside(found: Layout, areas: dict[int, list[str]], figures: dict[int, str]) -> Sheet:
    sheet = found.sheet
    rows: list[list[str | float]] = [[] for _ in sheet.rows]
    rows[found.header_row - 1] = ["area", *figures.values()]
    for number, cells in found.body:
        if number in areas:
            # Cells past the header go along: they show a number split at its comma.
            beyond = cells[len(found.headers) :]
            rows[number - 1] = [areas[number][0], *(cells[c] for c in figures), *beyond]
    return Sheet(sheet.file, sheet.name, rows, sheet.separator)

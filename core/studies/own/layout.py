"""Find a sheet's header, and the columns that say which area each row is."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.errors import UserError, not_one_of
from core.studies.own import numbers
from core.studies.own.matching import Matcher, digits_of, key_of
from core.studies.own.reading import Options
from core.studies.own.sheets import Cell, Sheet, text_of

ROWS_SEARCHED = 60
# In order of preference: codes before names.
AREA_HEADERS = (
    "area", "areacode", "geoid", "geoid20", "geoid10", "fips", "fipscode", "stcofips", "code", "id",
    "countyfips", "countyfp", "countycode", "fipscnty", "county", "name", "areaname", "countyname",
    "ctyname", "geographicarea", "geography", "town", "place", "municipality", "tract",
)  # fmt: skip
STATE_HEADERS = (
    "state", "statefips", "statefp", "statecode", "fipsst", "st", "stusps", "stateabbr",
    "stateabbreviation", "statename", "stname",
)  # fmt: skip


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header_row: int
    """Counted from 1, as are the numbers in `body`."""
    headers: list[str]
    body: list[tuple[int, list[Cell]]]
    """Rows that are not empty, padded to the header's width."""

    def column(self, *names: str) -> int | None:
        keys = [key_of(header) for header in self.headers]
        return next((keys.index(name) for name in names if name in keys), None)

    def named(self, text: str, what: str) -> int:
        found = self.column(key_of(text)) if text not in self.headers else self.headers.index(text)
        if found is None:
            raise not_one_of(what, text, filter(None, self.headers))
        return found

    def texts(self, column: int | None) -> list[str]:
        return ["" if column is None else text_of(cells[column]) for _, cells in self.body]


def _filled(row: Sequence[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _header_row(sheet: Sheet, known: Sequence[str], matcher: Matcher | None) -> int:
    """The first row that names a known column; failing that, the row above the first area."""
    top = list(enumerate(sheet.rows[:ROWS_SEARCHED], 1))
    # A title such as "State, Ohio" can name a column too, but it is narrower than the table.
    widths = sorted(_filled(row) for _, row in top if _filled(row))
    titled = [
        (n, _filled(row)) for n, row in top if any(key_of(text_of(cell)) in known for cell in row)
    ]
    for least in (widths[len(widths) // 2] if widths else 0, 2):
        if found := [number for number, filled in titled if filled >= least]:
            return found[0]
    above = None
    for number, row in top if matcher else ():
        labels = [text_of(cell) for cell in row if cell != ""]
        if (
            matcher
            and len(labels) > 1
            and any(map(numbers.is_number, row))
            and matcher.match(labels[0], "").kind != "unknown"
        ):
            if above is None:
                raise UserError(
                    f"{sheet.label} has no header: row {number} is data. Add a row that names the"
                    " columns."
                )
            return above
        above = number if len(labels) > 1 else above
    if above is not None:
        return next(number for number, row in top if _filled(row) >= widths[len(widths) // 2])
    raise UserError(
        f"{sheet.label} has no header row with at least two columns, such as: area, estimate."
    )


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
    headers = [text_of(cell) for cell in sheet.rows[number - 1]]
    body = [(n, row) for n, row in enumerate(sheet.rows[number:], number + 1) if _filled(row)]
    # The Bureau puts years on a second header line.
    if (
        body
        and body[0][1][0] == ""
        and all(numbers.year_of(cell) for cell in body[0][1] if cell != "")
        and _filled(body[0][1]) > 1
    ):
        below = [text_of(cell) for cell in body.pop(0)[1]]
        headers += [""] * (len(below) - len(headers))
        headers = [
            *(year or header for header, year in zip(headers, below, strict=False)),
            *headers[len(below) :],
        ]
    width = len(headers)
    return Layout(sheet, number, headers, [(n, row + [""] * (width - len(row))) for n, row in body])


def area_columns(layout: Layout, matcher: Matcher, options: Options) -> tuple[int, int | None]:
    """The area column and the state column: the first of the likely ones that names areas."""
    state = layout.column(*STATE_HEADERS)
    if options.area:
        area = layout.named(options.area, "area column")
        return area, state if state != area else None
    states = layout.texts(state)
    sample = range(0, len(states), len(states) // 200 + 1)
    likely = [c for name in AREA_HEADERS if (c := layout.column(name)) is not None]

    def hits(column: int) -> int:
        texts = [text_of(layout.body[row][1][column]) for row in sample]
        found = [
            matcher.match(text, states[row] or options.state)
            for text, row in zip(texts, sample, strict=True)
            if text
        ]
        return sum(match.kind in ("area", "merged", "problem") for match in found)

    # A column of figures could pass for codes, so among unnamed ones only the first may be digits.
    others = [
        c
        for c in range(min(len(layout.headers), 8))
        if c != state
        and c not in likely
        and (c == 0 or not all(digits_of(t) or not t for t in layout.texts(c)[:50]))
    ]
    for columns in (likely, others):
        scores = {column: hits(column) for column in columns}
        if best := max(scores.values(), default=0):
            return next(column for column in columns if scores[column] >= 0.6 * best), state
    if likely or state is not None:
        return (likely[0], state) if likely else (state or 0, None)
    raise UserError(
        f"{layout.sheet.label} has no column of this study's codes or names (such as"
        f" {matcher.areas.codes[0]} or {matcher.areas.labels[0]}). Name it with the option area."
    )

"""A report as a tagged PDF. The page breaks are planned here, and Typst sets the pages.

Typst alone would leave a gap wherever the next figure is too tall. The plan fills it with a later
figure of the section, or draws the figure somewhat smaller.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from components.palettes import MUTED, RULE
from components.printing import files, fonts, pdf_blocks, typesetting
from components.printing.pdf_blocks import (
    END_MARGIN,
    HEIGHT,
    INCH,
    LETTER,
    SIDE_MARGIN,
    TYPES,
    Listing,
    Picture,
    Piece,
    Type,
)
from components.printing.typesetting import Element
from components.report.report_outline import MOST_ROWS, Passage, Report
from components.specs import Table

ROOM_WORTH_FILLING = 1.6 * INCH
ROOM_UNDER_A_HEADING = 0.6 * INCH
FEWEST_HEADINGS_FOR_CONTENTS = 5
CONTENTS_SIZE, CONTENTS_PITCH = 9.5, 15
FOOTER_SIZE = 7.5
MOST_CELLS = 40_000
"""The most cells in all of a report's tables, which bounds Typst's memory."""

_Exhibit = Picture | Listing
_Part = Piece | _Exhibit


class _Pages:
    """The elements placed so far, and the room that they leave on the last page."""

    def __init__(self) -> None:
        self.elements: list[Element] = []
        self._room, self._space = HEIGHT, 0.0

    @property
    def at_top(self) -> bool:
        return self._room == HEIGHT

    def room(self, before: float = 0) -> float:
        """Return the height left for something that asks for this space above it."""
        return HEIGHT if self.at_top else self._room - max(self._space, before)

    def turn(self) -> None:
        self.elements.append({"kind": "break"})
        self._room = HEIGHT

    def add(self, piece: Piece) -> None:
        """Place the piece, and follow it over any pages that it runs onto."""
        self.elements.append(piece.element | {"above": max(self._space, piece.before)})
        room = self.room(piece.before) - piece.header
        # Typst never leaves a paragraph's first or last line alone on a page.
        for height in piece.rows if piece.header else _with_ends_joined(piece.rows):
            if height > room + 0.01:
                room = HEIGHT - piece.header
            room -= height
        self._room, self._space = room, piece.after


def _with_ends_joined(lines: Sequence[float]) -> list[float]:
    if len(lines) < 4:
        return [sum(lines)]
    return [sum(lines[:2]), *lines[2:-2], sum(lines[-2:])]


def _is_heading(part: _Part) -> bool:
    return isinstance(part, Piece) and part.element["kind"] == "heading"


def _candidates(parts: Sequence[_Part], room: float, in_order: bool) -> list[_Exhibit]:
    """Return the figures that may come next: those up to the next text, or only the first."""
    run = itertools.takewhile(lambda part: not isinstance(part, Piece), parts)
    figures = [part for part in run if not isinstance(part, Piece)]
    return figures[:1] if in_order or room < ROOM_WORTH_FILLING else figures


def _first_that_fits(figures: Sequence[_Exhibit], room: float) -> _Exhibit | None:
    fitting = [figure for figure in figures if figure.least <= room]
    pinched = [figure for figure in figures if figure.least_at_a_pinch <= room]
    return next(iter(fitting or pinched), None)


def _next_need(parts: Sequence[_Part], in_order: bool) -> float:
    """Return the least room in which the next figure, or heading and figure, could follow."""
    lead = 0.0
    if parts and isinstance(first := parts[0], Piece):
        if not _is_heading(first):
            return 0
        lead, parts = first.height + first.after, parts[1:]
    figures = _candidates(parts, HEIGHT, in_order)
    return lead + min((figure.least for figure in figures), default=ROOM_UNDER_A_HEADING)


def _heading_fits(heading: Piece, rest: Sequence[_Part], pages: _Pages, in_order: bool) -> bool:
    """Return whether the page has room for the heading and the start of what it heads."""
    room = pages.room(heading.before) - heading.height - heading.after
    if figures := _candidates(rest, room, in_order):
        return _first_that_fits(figures, room) is not None
    return room >= ROOM_UNDER_A_HEADING


def _paginate(parts: list[_Part], in_order: bool) -> list[Element]:
    """Return the parts as elements, with page breaks and with each picture at its final size."""
    pages, under_a_heading = _Pages(), False
    while parts:
        first = parts[0]
        if isinstance(first, Piece):
            del parts[0]
            under_a_heading = _is_heading(first)
            if under_a_heading and not _heading_fits(first, parts, pages, in_order):
                pages.turn()
            pages.add(first)
            continue
        chosen = _first_that_fits(_candidates(parts, pages.room(), in_order), pages.room())
        if chosen is None and not (pages.at_top or under_a_heading):
            pages.turn()
            continue
        chosen, under_a_heading = chosen or first, False
        parts.remove(chosen)
        for piece in chosen.within(pages.room(), _next_need(parts, in_order)):
            pages.add(piece)
    return pages.elements


def _most_rows(report: Report) -> int:
    """Return the number of rows at which tables are cut, so that only the longest lose any."""
    sizes = [
        (len(part.displayed), len(part.columns))
        for part in report.outline()
        if isinstance(part, Table)
    ]
    fitting = (
        most
        for most in range(MOST_ROWS, 0, -10)
        if sum(min(rows, most) * columns for rows, columns in sizes) <= MOST_CELLS
    )
    return next(fitting, 10)


def _passages(role: str, texts: list[str], gray: bool) -> list[Piece]:
    """Return the pieces for a run of passages that share a role."""
    type = TYPES[role]
    if role == "point":
        return [pdf_blocks.bullet_list(texts, type, gray)]
    if role in ("heading", "subheading"):
        level = 1 if role == "heading" else 2
        return [pdf_blocks.heading(text, type, gray, level, level == 1) for text in texts]
    kind = "title" if role == "title" else "paragraph"
    return [pdf_blocks.paragraph(t, type, gray, role == "reference", kind=kind) for t in texts]


def _parts(report: Report, gray: bool) -> Iterator[_Part]:
    most_rows, level = _most_rows(report), 1  # until there is a heading to stand under
    outline = [
        part
        for part in report.outline()
        if not isinstance(part, Passage) or fonts.printable(part.text).strip()
    ]
    for role, run in itertools.groupby(outline, lambda part: getattr(part, "role", None)):
        if role is not None:
            yield from _passages(role, [p.text for p in run if isinstance(p, Passage)], gray)
            level = 2 if role == "heading" else level
            continue
        for figure in run:
            if isinstance(figure, Table):
                yield Listing(figure, level, gray, most_rows)
            elif not isinstance(figure, Passage):
                yield Picture(figure, level, gray)


def _with_contents(parts: list[_Part], gray: bool) -> list[_Part]:
    """Put the contents after the summary and cautions, so that the report opens on the finding."""
    first_figure = next((n for n, part in enumerate(parts) if not isinstance(part, Piece)), 0)
    headings = {
        n: part
        for n, part in enumerate(parts)
        if n >= first_figure - 1 and isinstance(part, Piece) and part.element.get("level") == 1
    }
    if len(headings) < FEWEST_HEADINGS_FOR_CONTENTS:
        return parts
    for heading in headings.values():
        heading.element["in_contents"] = True
    element = pdf_blocks.style_of(Type(CONTENTS_SIZE), gray) | {
        "kind": "contents",
        "pitch": CONTENTS_PITCH,
        "rule": pdf_blocks.printed_color(RULE, gray),
    }
    title = pdf_blocks.heading("Contents", replace(TYPES["heading"], after=4), gray, 1, False)
    lines = Piece(element, [CONTENTS_PITCH] * len(headings), after=12)
    return [*parts[: min(headings)], title, lines, *parts[min(headings) :]]


def _with_missing_letters_caution(report: Report) -> Report:
    """Return the report with a caution if no font has some letters of its text or tables."""
    texts = []
    for part in report.outline():
        if isinstance(part, Passage):
            texts.append(part.text)
        elif isinstance(part, Table) and fonts.missing_letters_note(files.letters_of(part)):
            texts += [part.title, part.subtitle, part.note, part.source]
            texts += [column.label for column in part.columns]
            texts += ["".join(row) for row in part.cells(MOST_ROWS)]
    if caution := fonts.missing_letters_note("".join(texts)):
        files.log.warning("Warning: “%s”: %s", report.title, caution)
        return replace(report, cautions=[caution, *report.cautions])
    return report


def render(report: Report, gray: bool) -> bytes:
    """Return the report as a PDF/UA-1 file. The same report always gives the same bytes."""
    report = _with_missing_letters_caution(report)
    texts = [
        part.text if isinstance(part, Passage) else files.letters_of(part)
        for part in report.outline()
    ]
    with fonts.font_context("".join(texts)):
        elements = _paginate(_with_contents(list(_parts(report, gray)), gray), report.in_order)
    page = {
        "width": LETTER[0],
        "height": LETTER[1],
        "side_margin": SIDE_MARGIN,
        "end_margin": END_MARGIN,
        "footer": {
            "text": " · ".join(filter(None, [report.author, report.warning])),
            "size": FOOTER_SIZE,
            "color": pdf_blocks.printed_color(MUTED, gray),
        },
    }
    title = f"Simulated data: {report.title}" if report.simulated else report.title
    return typesetting.typeset(title, report.subtitle, page, elements, report.author)

"""A report's text, pictures and tables, measured and ready for Typst. Lengths are in points."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from components.palettes import INK, MUTED, RULE, WARNING
from components.printing import files, fonts, pdf_drawing, sheet, tables
from components.printing.typesetting import Element
from components.specs import Chart, Figure, Map, Table
from components.text import alt_text
from components.text.findings import SIMULATED

INCH = 72.0
LETTER = (8.5 * INCH, 11 * INCH)
SIDE_MARGIN, END_MARGIN = INCH, 0.85 * INCH
WIDTH, HEIGHT = LETTER[0] - 2 * SIDE_MARGIN, LETTER[1] - 2 * END_MARGIN
FIGURE_SIZE = 8.5
"""The size of a figure's type."""
GAP = 20
"""The space under each figure and table."""
SHORTEST_FIGURE = 3.4 * INCH
WIDEST_GAP = 0.4 * HEIGHT
"""Rather than leave this much of a page empty, a picture shrinks further than suits it."""
HARMLESS_GAP = 0.18 * HEIGHT
FEWEST_ROWS_ON_A_PAGE = 4
_PICTURE_BORDER = 12
_ADDRESS = re.compile(r"((?:https?://|doi:)[!-~]*[A-Za-z0-9/])")


@dataclass(frozen=True)
class Type:
    """The style of a paragraph, with the space before and after it."""

    size: float
    bold: bool = False
    color: str = INK
    before: float = 0
    after: float = 0
    hanging: float = 0
    bullet: str = ""


TYPES = {
    "warning": Type(11, True, WARNING, after=6),
    "title": Type(22, True, after=4),
    "subtitle": Type(11, color=MUTED, after=10),
    "heading": Type(15, True, before=12, after=8),
    "subheading": Type(9.5, True, before=3),
    "lead": Type(11.5, after=8),
    "body": Type(9.5, after=6),
    "point": Type(9, after=3, hanging=11, bullet="•"),
    "reference": Type(9, after=4, hanging=18),
}


@dataclass(frozen=True)
class Piece:
    """An element with the heights from which the page breaks are planned."""

    element: Element
    rows: Sequence[float]
    """The height of each line or row. A page may break between them."""
    before: float = 0
    after: float = 0
    header: float = 0
    """The height of a table's header, which every page repeats."""

    @property
    def height(self) -> float:
        return self.header + sum(self.rows)


def total_height(pieces: Sequence[Piece]) -> float:
    """Return the height of the pieces on one page, where the larger of two spaces counts."""
    spaces = (max(one.after, two.before) for one, two in itertools.pairwise(pieces))
    return sum(piece.height for piece in pieces) + sum(spaces)


def printed_color(color: str, gray: bool) -> str:
    """Return the hex color, or the gray that is as light."""
    return "#" + f"{round(255 * float(tables.as_gray(color))):02x}" * 3 if gray else color


def style_of(type: Type, gray: bool) -> Element:
    """Return the keys that give an element this type."""
    color = printed_color(INK, gray) if gray else type.color
    return {"size": type.size, "bold": type.bold, "color": color, "hanging": type.hanging}


def _fit_text(text: str, width: float, size: float, bold: bool) -> tuple[str, int]:
    """Return the text as it is printed in this width, and its number of lines.

    Typst wraps it, unless a word is longer than a line: Typst would let that run over the edge.
    """
    text, inches = fonts.printable(text), width / INCH
    if "\n" not in text and sheet.width_of(text, size, bold) <= inches + 1e-6:
        return text, 1
    lines = sheet.wrap(text, inches, size, bold)
    breaks_a_word = " ".join(lines).split() != text.split()
    return "\n".join(lines) if breaks_a_word else text, max(len(lines), 1)


def _runs(text: str, linked: bool) -> list[dict[str, str | None]]:
    """Return the text in parts, each with the web address that it links to or None."""
    parts = _ADDRESS.split(text) if linked else [text]
    return [
        {"text": part, "url": re.sub("^doi:", "https://doi.org/", part) if position % 2 else None}
        for position, part in enumerate(parts)
    ]


def paragraph(text: str, type: Type, gray: bool, linked: bool = False, **keys: Any) -> Piece:
    """Return a paragraph, or with `kind` among the keys, another element that is only text."""
    text, lines = _fit_text(text, WIDTH - type.hanging, type.size, type.bold)
    element = {"kind": "paragraph", "runs": _runs(text, linked)} | style_of(type, gray) | keys
    return Piece(element, [type.size * sheet.LEADING] * lines, type.before, type.after)


def heading(text: str, type: Type, gray: bool, level: int, bookmarked: bool = True) -> Piece:
    """Return a heading of this level, which the contents do not list."""
    keys = {"kind": "heading", "level": level, "bookmarked": bookmarked, "in_contents": False}
    return paragraph(text, type, gray, False, **keys)


def bullet_list(texts: Sequence[str], type: Type, gray: bool) -> Piece:
    """Return the texts as the items of one list."""
    items = [paragraph(text, type, gray) for text in texts]
    rows = [row for item in items for row in (*item.rows[:-1], item.rows[-1] + type.after)]
    element = style_of(type, gray) | {
        "kind": "list",
        "items": [item.element["runs"] for item in items],
        "bullet": type.bullet,
        "spacing": type.after,
    }
    return Piece(element, rows, type.before, type.after)


def _captions(figure: Figure, level: int, gray: bool) -> tuple[list[Piece], list[Piece]]:
    """Return the text above a figure, and the text below it."""

    def paragraphs(type: Type, *texts: str) -> list[Piece]:
        return [paragraph(text, type, gray) for text in texts if text]

    title = fonts.printable(figure.title).strip()
    head = [heading(title, Type(FIGURE_SIZE * 1.4, True), gray, level)] if title else []
    head += paragraphs(Type(FIGURE_SIZE, True, WARNING), SIMULATED if figure.simulated else "")
    head += paragraphs(Type(FIGURE_SIZE, color=MUTED), figure.subtitle)
    return head, paragraphs(Type(FIGURE_SIZE * 0.8, color=MUTED), figure.note, figure.source)


def _with_gap(pieces: list[Piece]) -> list[Piece]:
    return [*pieces[:-1], replace(pieces[-1], after=GAP)]


class Picture:
    """A map or chart. It shrinks or grows somewhat, rather than leave part of a page empty."""

    def __init__(self, figure: Figure, level: int, gray: bool) -> None:
        self.figure = files.with_missing_letters_note(figure)
        self.style = sheet.Style(WIDTH / INCH, FIGURE_SIZE, gray)
        self.head, self.foot = _captions(self.figure, level, gray)
        self.natural = files.body(self.figure, self.style)
        self.text_height = total_height(self._around({}, 0))
        self.height = height = self.text_height + self.natural.height * INCH
        has_rows = isinstance(figure, Chart) and figure.sideways
        has_panels = isinstance(figure, Map) and len(figure.panels) > 1
        least = max(SHORTEST_FIGURE, height * (0.85 if has_rows or has_panels else 0.72))
        self.least = min(height, least, HEIGHT - INCH)
        self.least_at_a_pinch = self.least if has_rows else min(self.least, WIDEST_GAP)
        self.most = height * (1.25 if isinstance(figure, Chart) else 1)

    def within(self, room: float, next_needs: float) -> list[Piece]:
        """Return the picture, made smaller if that lets what follows share its page."""
        block, beside_the_next = self.natural, room - GAP - next_needs - 2
        if self.height > beside_the_next:
            makes_way = beside_the_next >= self.least and room - self.height > HARMLESS_GAP
            fitted = beside_the_next if makes_way else min(room - 1, self.most)
            if fitted != self.height:
                body = max(fitted - self.text_height, SHORTEST_FIGURE / 2)
                block = files.body(self.figure, self.style, body / INCH)
        width, height = (side + 2 * _PICTURE_BORDER for side in (WIDTH, block.height * INCH))
        element = {
            "kind": "picture",
            "svg": pdf_drawing.svg_of(block, width / INCH, height / INCH, _PICTURE_BORDER / INCH),
            "alt": alt_text.describe(self.figure),
            "width": width,
            "height": height,
            "border": _PICTURE_BORDER,
        }
        return _with_gap(self._around(element, block.height * INCH))

    def _around(self, element: Element, height: float) -> list[Piece]:
        drawing = Piece(element, [height], 0.8 * FIGURE_SIZE, 0.5 * FIGURE_SIZE)
        return [*self.head, drawing, *self.foot]


class Listing:
    """A table. A long one runs over pages under its header, and has its notes at the top."""

    def __init__(self, table: Table, level: int, gray: bool, most_rows: int) -> None:
        self.table, self.gray = table, gray
        self.cells = table.cells(most_rows)
        head, foot = _captions(
            table.with_notes(tables.truncation_note(table, most_rows)), level, gray
        )
        self.size, parts = tables.document_layout(table, self.cells, WIDTH / INCH)
        body = [self._grid(part) for part in parts]
        if len(self.cells) * len(parts) <= tables.MOST_ROWS_KEPT_TOGETHER:
            self.pieces = _with_gap([*head, *body, *foot])
            self.least = min(total_height(self.pieces) + 1, 0.9 * HEIGHT)
        else:
            self.pieces = _with_gap([*head, *foot, *body])
            self.least = total_height([*head, *foot]) + (FEWEST_ROWS_ON_A_PAGE + 4) * 2 * self.size
        self.least_at_a_pinch = self.least

    def within(self, room: float, next_needs: float) -> list[Piece]:
        """Return the table, whose size does not depend on the room."""
        return self.pieces

    def _grid(self, inches: dict[int, float]) -> Piece:
        """Return the table's part that has these columns, given as widths by position."""
        table, size = self.table, self.size
        padding = 0.44 * size
        space = 4.5 if len(self.cells) <= tables.MOST_ROWS_KEPT_TOGETHER else 2.5
        rooms = {position: width * INCH - 2 * padding for position, width in inches.items()}
        has_swatches = bool(table.swatches) and not self.gray
        if has_swatches:
            rooms[0] -= 1.15 * size

        header = [_fit_text(table.columns[p].label, room, size, True) for p, room in rooms.items()]
        cells, line_counts = [], [max(lines for _, lines in header)]
        for row, texts in enumerate(self.cells):
            line_counts.append(1)
            for position, room in rooms.items():
                place = (row, table.columns[position].key)
                text, lines = _fit_text(texts[position], room, size, place in table.strong)
                swatch = table.swatches[row] if has_swatches and position == 0 else None
                cells.append(self._cell(text, place, swatch))
                line_counts[-1] = max(line_counts[-1], lines)
        heights = [lines * size * sheet.LEADING + space for lines in line_counts]
        element = style_of(Type(size), self.gray) | {
            "kind": "table",
            "widths": [width * INCH for width in inches.values()],
            # Only a row without a fixed height can continue on the next page.
            "heights": [height if height < HEIGHT / 2 else None for height in heights],
            "right_aligned": [bool(table.columns[position].format) for position in inches],
            "padding": [padding, space / 2],
            "rule": printed_color(RULE, self.gray),
            "header": [text for text, _ in header],
            "cells": cells,
        }
        return Piece(element, heights[1:], before=4, after=5, header=heights[0])

    def _cell(self, text: str, place: tuple[int, str], swatch: str | None) -> str | Element:
        """Return a cell as its text alone, or with its look if that is not the plain one."""
        bold, shade = place in self.table.strong, self.table.shades.get(place)
        if not (bold or shade or swatch):
            return text
        shade = printed_color(shade, self.gray) if shade else None
        return {"text": text, "bold": bold, "shade": shade, "swatch": swatch or None}

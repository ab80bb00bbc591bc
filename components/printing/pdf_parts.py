"""A report's text, figures and tables as ReportLab's flowables. Lengths here are in points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.colors import Color, toColor
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph, Spacer

from components.palettes import INK, MUTED, RULE, WARNING
from components.printing import files, fonts, sheet, tables
from components.printing.pdf_drawings import Drawings
from components.report.report_outline import MOST_ROWS
from components.specs import Chart, Figure, Map, Table
from components.text.findings import SIMULATED

SIDE_MARGIN, END_MARGIN = inch, 0.85 * inch
WIDTH, HEIGHT = LETTER[0] - 2 * SIDE_MARGIN, LETTER[1] - 2 * END_MARGIN
REGULAR, BOLD = "LiberationSans", "LiberationSans-Bold"
FIGURE_SIZE = 8.5
"""The size of a figure's type."""
GAP = 20
"""The space under each figure and table."""
SHORTEST_FIGURE = 3.4 * inch
WIDEST_GAP = 0.4 * HEIGHT
"""Rather than leave this much of a page empty, a picture shrinks further than suits it."""
HARMLESS_GAP = 0.18 * HEIGHT
FEWEST_ROWS_ON_A_PAGE = 4

pdfmetrics.registerFont(TTFont(REGULAR, str(fonts.REGULAR)))
pdfmetrics.registerFont(TTFont(BOLD, str(fonts.BOLD)))


@dataclass(frozen=True)
class Type:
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


def height_of(flowables: Sequence[Flowable]) -> float:
    return float(
        sum(f.wrap(WIDTH, HEIGHT)[1] + f.getSpaceBefore() + f.getSpaceAfter() for f in flowables)
    )


class DrawingSpace(Flowable):
    """Room for something that matplotlib draws."""

    def __init__(self, block: sheet.Block, drawings: Drawings, width: float = WIDTH) -> None:
        super().__init__()
        self.block, self.drawings = block, drawings
        self.width, self.height = width, block.height * inch

    def draw(self) -> None:
        self.drawings.place(self.canv, self.block)


@dataclass(frozen=True)
class Typesetter:
    drawings: Drawings
    gray: bool

    def text(self, text: str, type: Type) -> Flowable:
        color = INK if self.gray else type.color
        if not fonts.is_plain(text):
            # matplotlib shapes every script and embeds every kind of font; ReportLab does not.
            text = f"{type.bullet} {text}"
            block = sheet.paragraph(text, WIDTH / inch, type.size, type.bold, color)
            drawn = DrawingSpace(block, self.drawings)
            drawn.spaceBefore, drawn.spaceAfter = type.before, type.after
            return drawn
        style = ParagraphStyle(
            "",
            fontName=BOLD if type.bold else REGULAR,
            fontSize=type.size,
            leading=type.size * sheet.LEADING,
            textColor=self.color(color),
            spaceBefore=type.before,
            spaceAfter=type.after,
            leftIndent=type.hanging,
            firstLineIndent=0 if type.bullet else -type.hanging,
            bulletFontName=REGULAR,
            bulletFontSize=type.size,
            allowWidows=False,
        )
        return Paragraph(escape(text), style, type.bullet or None)

    def color(self, color: str) -> Color:
        return Color(*[float(tables.as_gray(color))] * 3) if self.gray else toColor(color)


class Picture:
    """A map or chart. It shrinks or grows somewhat, rather than leave part of a page empty."""

    def __init__(self, figure: Figure, setter: Typesetter) -> None:
        self.figure, self.setter = files.with_missing_letters_note(figure), setter
        self.style = sheet.Style(WIDTH / inch, FIGURE_SIZE, setter.gray)
        self.natural = files.compose(self.figure, self.style)
        height = self.natural.height * inch
        has_rows = isinstance(figure, Chart) and figure.sideways
        has_panels = isinstance(figure, Map) and len(figure.panels) > 1
        least = max(SHORTEST_FIGURE, height * (0.85 if has_rows or has_panels else 0.72))
        self.least = min(height, least, HEIGHT - inch)
        self.least_at_a_pinch = self.least if has_rows else min(self.least, WIDEST_GAP)
        self.most = height * (1.25 if isinstance(figure, Chart) else 1)

    def within(self, room: float, next_needs: float) -> list[Flowable]:
        """It makes way for what follows if it can, and otherwise takes the room left over."""
        block, beside_the_next = self.natural, room - GAP - next_needs - 2
        height = block.height * inch
        if height > beside_the_next:
            makes_way = beside_the_next >= self.least and room - height > HARMLESS_GAP
            fitted = beside_the_next if makes_way else min(room - 1, self.most)
            if fitted != height:
                block = files.compose(self.figure, self.style, fitted / inch)
        drawn = DrawingSpace(block, self.setter.drawings)
        drawn.spaceAfter = GAP
        return [drawn]


class Listing:
    """A table. A long one runs over pages under its headings, and has its notes at the top."""

    def __init__(self, table: Table, setter: Typesetter) -> None:
        self.table, self.setter = table, setter
        self.cells = table.cells(MOST_ROWS)
        small = Type(FIGURE_SIZE * 0.8, color=MUTED)
        head = self._texts(
            (SIMULATED if table.simulated else "", Type(FIGURE_SIZE, True, WARNING)),
            (table.title, Type(FIGURE_SIZE * 1.4, True)),
            (table.subtitle, Type(FIGURE_SIZE, color=MUTED)),
        )
        note = f"{table.note} {tables.truncation_note(table, MOST_ROWS)}".strip()
        foot = self._texts((note, small), (table.source, small))
        self.size, parts = tables.document_layout(table, self.cells, WIDTH / inch)
        body = [flowable for part in parts for flowable in (Spacer(0, 4), self._grid(part))]
        if len(self.cells) * len(parts) <= tables.MOST_ROWS_KEPT_TOGETHER:
            self.flowables = [*head, *body, Spacer(0, 5), *foot]
            self.least = min(height_of(self.flowables), 0.9 * HEIGHT)
        else:
            self.flowables = [*head, *foot, *body]
            self.least = height_of([*head, *foot]) + (FEWEST_ROWS_ON_A_PAGE + 4) * 2 * self.size
        self.least_at_a_pinch = self.least
        self.flowables[-1].spaceAfter = GAP

    def within(self, room: float, next_needs: float) -> list[Flowable]:
        return self.flowables

    def _texts(self, *texts: tuple[str, Type]) -> list[Flowable]:
        return [self.setter.text(text, type) for text, type in texts if text]

    def _grid(self, widths: dict[int, float]) -> Flowable:
        table, color = self.table, self.setter.color
        pad, leading = 0.44 * self.size, self.size * sheet.LEADING
        space = 4.5 if len(self.cells) <= tables.MOST_ROWS_KEPT_TOGETHER else 2.5
        key = 1.15 * self.size if table.swatches and not self.setter.gray else 0
        columns = {position: table.columns[position] for position in widths}
        points = {p: width * inch - (key if p == 0 else 0) for p, width in widths.items()}
        # The first column of the grid holds the swatches, and has no width without them.
        style: list[tuple[Any, ...]] = [
            ("FONT", (0, 0), (-1, -1), REGULAR, self.size, leading),
            ("FONT", (0, 0), (-1, 0), BOLD, self.size, leading),
            ("TEXTCOLOR", (0, 0), (-1, -1), color(INK)),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            *((f"{side}PADDING", (0, 0), (-1, -1), pad) for side in ("LEFT", "RIGHT")),
            *((f"{side}PADDING", (0, 0), (-1, -1), space / 2) for side in ("TOP", "BOTTOM")),
            ("LEFTPADDING", (0, 0), (1, -1), 0),
            ("LINEBELOW", (0, 1), (-1, -1), 0.5, color(RULE)),
            ("LINEBELOW", (0, 0), (-1, 0), 0.6, color(INK)),
        ]
        style += self._alignments(widths)
        rows, heights = [], []
        for y, texts in enumerate([[column.label for column in table.columns], *self.cells]):
            row: list[str | Flowable] = ["■" if y and key else ""]
            if y and key:
                style.append(("TEXTCOLOR", (0, y), (0, y), color(table.swatches[y - 1])))
            tallest = 1
            for x, (position, column) in enumerate(columns.items(), 1):
                strong = (y - 1, column.key) in table.strong
                style += self._cell_style(x, y, column.key)
                room, bold = (points[position] - 2 * pad) / inch, strong or y == 0
                lines = sheet.wrap(texts[position], room, self.size, bold)
                tallest = max(tallest, len(lines))
                row.append(self._cell(lines, room, bold))
            rows.append(row)
            heights.append(tallest * leading + space)
        return platypus.LongTable(
            rows,
            [key, *points.values()],
            heights,
            style,
            repeatRows=1,
            rowSplitRange=(FEWEST_ROWS_ON_A_PAGE, -FEWEST_ROWS_ON_A_PAGE),
        )

    def _alignments(self, widths: dict[int, float]) -> list[tuple[Any, ...]]:
        """Return the commands that align the columns of numbers on the right."""
        return [
            ("ALIGN", (x, 0), (x, -1), "RIGHT")
            for x, position in enumerate(widths, 1)
            if self.table.columns[position].format
        ]

    def _cell_style(self, x: int, y: int, key: str) -> list[tuple[Any, ...]]:
        """Return the commands that make a cell bold or shaded. Row 0 holds the headings."""
        style: list[tuple[Any, ...]] = []
        if (y - 1, key) in self.table.strong:
            style.append(("FONTNAME", (x, y), (x, y), BOLD))
        if shade := self.table.shades.get((y - 1, key)):
            style.append(("BACKGROUND", (x, y), (x, y), self.setter.color(shade)))
        return style

    def _cell(self, lines: list[str], inches: float, bold: bool) -> str | Flowable:
        text = "\n".join(lines)
        if fonts.is_plain(text):
            return text
        width = min(inches, max(sheet.width_of(line, self.size, bold) for line in lines))
        block = sheet.paragraph(text, inches, self.size, bold)
        return DrawingSpace(block, self.setter.drawings, width * inch)


def exhibit(figure: Figure, setter: Typesetter) -> Picture | Listing:
    return Listing(figure, setter) if isinstance(figure, Table) else Picture(figure, setter)

"""The ReportLab flowables with which release 94ea738 laid out a report. Lengths are in points."""

import io
import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

from matplotlib.backends.backend_pdf import PdfPages

from components.palettes import INK, MUTED, RULE, WARNING
from components.printing import files, fonts, sheet, tables
from components.printing.pdf_blocks import (
    END_MARGIN,
    FEWEST_ROWS_ON_A_PAGE,
    FIGURE_SIZE,
    GAP,
    HARMLESS_GAP,
    HEIGHT,
    LETTER,
    SHORTEST_FIGURE,
    SIDE_MARGIN,
    WIDEST_GAP,
    WIDTH,
    Type,
)
from components.printing.report_pdf import (
    CONTENTS_PITCH,
    CONTENTS_SIZE,
    FOOTER_SIZE,
    ROOM_UNDER_A_HEADING,
    ROOM_WORTH_FILLING,
)
from components.printing.sheet import POINT, Block, Sheet
from components.report.report_outline import MOST_ROWS, Report
from components.specs import Chart, Figure, Map, Table
from components.text.findings import SIMULATED

try:
    from pypdf import PdfReader, PdfWriter
    from pypdf.generic import DictionaryObject, NameObject
    from reportlab import platypus
    from reportlab.lib.colors import Color, toColor
    from reportlab.lib.styles import ParagraphStyle
    from reportlab.lib.units import inch
    from reportlab.pdfbase import pdfmetrics
    from reportlab.pdfbase.ttfonts import TTFont
    from reportlab.pdfgen.canvas import Canvas
    from reportlab.platypus import (
        BaseDocTemplate,
        Flowable,
        Frame,
        PageBreak,
        PageTemplate,
        Paragraph,
        Spacer,
    )
except ImportError as error:
    raise ImportError(
        "This name is part of the earlier PDF layout, which needs ReportLab and pypdf. Install"
        " popcompare[legacy], or call components.printing.report_pdf.render, which needs neither."
    ) from error

NAME = "/Drawings"
"""The name under which each page refers to its drawings."""
REGULAR, BOLD = "LiberationSans", "LiberationSans-Bold"
FOOTER_LEVEL = 0.5 * inch

pdfmetrics.registerFont(TTFont(REGULAR, str(fonts.REGULAR)))
pdfmetrics.registerFont(TTFont(BOLD, str(fonts.BOLD)))


class Drawings:
    def __init__(self) -> None:
        self._by_page: dict[int, list[tuple[Block, float, float]]] = defaultdict(list)

    def place(self, canvas: Canvas, block: Block, x: float = 0, y: float = 0) -> None:
        """Place a drawing with its bottom left corner at this point of the canvas."""
        left, bottom = canvas.absolutePosition(x, y)
        top = (LETTER[1] - bottom) * POINT - block.height
        self._by_page[canvas.getPageNumber()].append((block, left * POINT, top))

    def end_page(self, canvas: Canvas) -> None:
        if canvas.getPageNumber() in self._by_page:
            canvas.addLiteral(f"{NAME} Do")

    def joined_to(self, pdf: bytes) -> bytes:
        if not self._by_page:
            return pdf
        writer = PdfWriter(clone_from=io.BytesIO(pdf))
        for number, drawn in zip(self._by_page, PdfReader(self._drawn()).pages, strict=True):
            # As a form, its content is copied unread; merging pages would parse every vertex.
            form = drawn["/Contents"].clone(writer)
            form[NameObject("/Type")] = NameObject("/XObject")  # type: ignore[index]
            form[NameObject("/Subtype")] = NameObject("/Form")  # type: ignore[index]
            form[NameObject("/BBox")] = drawn.mediabox  # type: ignore[index]
            form[NameObject("/Resources")] = drawn["/Resources"].clone(writer).indirect_reference  # type: ignore[index]
            resources = writer.pages[number - 1]["/Resources"]
            forms = resources.setdefault(NameObject("/XObject"), DictionaryObject())  # type: ignore[attr-defined]
            forms[NameObject(NAME)] = form.indirect_reference
        file = io.BytesIO()
        writer.write(file)
        return file.getvalue()

    def _drawn(self) -> io.BytesIO:
        """One file for them all, so that they share their fonts."""
        file = io.BytesIO()
        with PdfPages(file) as pages:
            for placed in self._by_page.values():
                with Sheet.blank(LETTER[0] * POINT, LETTER[1] * POINT, 0) as page:
                    for block, left, top in placed:
                        block.draw(Sheet(page.figure, margin=left), top - left)
                    pages.savefig(page.figure, facecolor="none")
        return file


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


@dataclass(eq=False)
class Entry(Flowable):
    """A heading, or a figure, waiting for its place. It is replaced by its flowables in turn."""

    label: str
    is_heading: bool
    least: float
    """The least height that the entry needs."""
    content: Any
    """A heading's flowable, or a figure's `Picture` or `Listing`."""
    key: str

    def __post_init__(self) -> None:
        super().__init__()


class Bookmark(Flowable):
    _ZEROSIZE = True

    def __init__(self, entry: Entry, level: int) -> None:
        super().__init__()
        self.entry, self.level = entry, level

    def draw(self) -> None:
        canvas, key = self.canv, self.entry.key
        canvas.bookmarkHorizontal(key, 0, 6)
        canvas.addOutlineEntry(self.entry.label, key, self.level)


class ContentsLine(Flowable):
    """A line of the contents. Its page number is a PDF form, filled in once that is known."""

    def __init__(self, entry: Entry, setter: Typesetter) -> None:
        super().__init__()
        self.entry, self.setter = entry, setter
        self.width, self.height = WIDTH, CONTENTS_PITCH

    def draw(self) -> None:
        canvas, label = self.canv, self.entry.label
        if fonts.is_plain(label):
            canvas.setFont(REGULAR, CONTENTS_SIZE)
            canvas.setFillColor(self.setter.color(INK))
            canvas.drawString(0, 4, label)
        else:
            block = sheet.paragraph(label, WIDTH / inch, CONTENTS_SIZE)
            self.setter.drawings.place(canvas, block, 0, 1)
        canvas.setStrokeColor(self.setter.color(RULE))
        canvas.setLineWidth(0.5)
        canvas.line(0, 0, WIDTH, 0)
        canvas.linkRect("", self.entry.key, (0, 0, WIDTH, CONTENTS_PITCH), relative=1)
        canvas.doForm(f"page-of-{self.entry.key}")


class Document(BaseDocTemplate):
    def __init__(self, file: io.BytesIO, report: Report, setter: Typesetter) -> None:
        super().__init__(
            file,
            pagesize=LETTER,
            title=f"{'Simulated data: ' if report.simulated else ''}{report.title}",
            subject=report.subtitle,
            author="",
            creator="PopCompare",
            lang="en",
            invariant=True,  # no date and no random id: the same report gives the same bytes
            initialFontName=REGULAR,
        )
        self.report, self.setter = report, setter
        self.under_a_heading = False
        self.pages_of_headings: dict[str, int] = {}
        frame = Frame(SIDE_MARGIN, END_MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
        self.addPageTemplates(PageTemplate(frames=[frame], onPageEnd=self._end_page))

    def filterFlowables(self, story: list[Any]) -> None:
        """Place the next entry, or a later figure of its section if only that fits the page."""
        first = story[0]
        if not isinstance(first, Entry):
            return
        room = self.frame._y - END_MARGIN
        if not first.is_heading:
            chosen = self._fitting(self._candidates(story, room), room)
        elif figures := self._candidates(story[1:], room):
            chosen = first if self._fitting(figures, room - first.least) else None
        else:
            chosen = first if room - first.least >= ROOM_UNDER_A_HEADING else None
        if chosen is None and not self.frame._atTop:
            story.insert(0, PageBreak())
            return
        chosen = chosen or first
        story.remove(chosen)
        if chosen.is_heading:
            self.under_a_heading = True
            self.pages_of_headings[chosen.key] = self.page
            story[:0] = [Bookmark(chosen, 0), chosen.content]
        else:
            level = 1 if self.under_a_heading else 0
            story[:0] = [
                Bookmark(chosen, level),
                *chosen.content.within(room, self._next_need(story)),
            ]

    @staticmethod
    def _fitting(figures: list[Entry], room: float) -> Entry | None:
        fitting = [entry for entry in figures if entry.least <= room]
        pinched = [entry for entry in figures if entry.content.least_at_a_pinch <= room]
        return next(iter(fitting or pinched), None)

    def _next_need(self, story: list[Any]) -> float:
        """The least room in which something could follow on this page."""
        if not story or not isinstance(story[0], Entry):
            return 0
        lead = story[0].least if story[0].is_heading else 0
        figures = self._candidates(story[1:] if lead else story, HEIGHT)
        return lead + min((entry.least for entry in figures), default=ROOM_UNDER_A_HEADING)

    def _candidates(self, story: list[Any], room: float) -> list[Entry]:
        run = list(itertools.takewhile(lambda e: isinstance(e, Entry) and not e.is_heading, story))
        return run[:1] if self.report.in_order or room < ROOM_WORTH_FILLING else run

    def _end_page(self, canvas: Canvas, _: object) -> None:
        canvas.saveState()
        canvas.setFont(REGULAR, FOOTER_SIZE)
        canvas.setFillColor(self.setter.color(MUTED))
        canvas.drawRightString(SIDE_MARGIN + WIDTH, FOOTER_LEVEL, f"Page {self.page}")
        made_by = " · ".join(filter(None, ["PopCompare", self.report.warning]))
        canvas.drawString(SIDE_MARGIN, FOOTER_LEVEL, made_by)
        canvas.restoreState()
        self.setter.drawings.end_page(canvas)

    def write(self, story: list[Flowable]) -> None:
        self._doSave = False  # the page numbers of the contents come first
        self.build(story)
        canvas = self.canv
        for key, page in self.pages_of_headings.items():
            canvas.beginForm(f"page-of-{key}")
            canvas.setFont(REGULAR, CONTENTS_SIZE)
            canvas.setFillColor(self.setter.color(INK))
            canvas.drawRightString(WIDTH, 4, str(page))
            canvas.endForm()
        canvas.showOutline()
        canvas.save()

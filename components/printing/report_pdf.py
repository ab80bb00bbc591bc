"""A report as a PDF. ReportLab lays it out; the figures are matplotlib's, as vectors."""

import io
import itertools
from dataclasses import dataclass, replace
from typing import Any

from reportlab.lib.pagesizes import LETTER
from reportlab.lib.units import inch
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageBreak, PageTemplate

from components.palettes import INK, MUTED, RULE
from components.printing import files, fonts, pdf_parts, sheet
from components.printing.pdf_drawings import Drawings
from components.printing.pdf_parts import (
    END_MARGIN,
    HEIGHT,
    REGULAR,
    SIDE_MARGIN,
    TYPES,
    WIDTH,
    Type,
    Typesetter,
)
from components.report.report_outline import MOST_ROWS, Passage, Report
from components.specs import Figure, Table

ROOM_WORTH_FILLING = 1.6 * inch
ROOM_UNDER_A_HEADING = 0.6 * inch
FEWEST_HEADINGS_FOR_CONTENTS = 5
CONTENTS_SIZE, CONTENTS_PITCH = 9.5, 15
FOOTER_SIZE, FOOTER_LEVEL = 7.5, 0.5 * inch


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


def _story(report: Report, setter: Typesetter) -> list[Flowable]:
    story: list[Flowable] = []
    for number, part in enumerate(report.outline()):
        if isinstance(part, Figure):
            exhibit = pdf_parts.exhibit(part, setter)
            story.append(Entry(part.title, False, exhibit.least, exhibit, f"part{number}"))
            continue
        text = setter.text(part.text, TYPES[part.role])
        text.keepWithNext = part.role == "subheading"
        if part.role == "heading":
            text = Entry(part.text, True, pdf_parts.height_of([text]), text, f"part{number}")
        story.append(text)
    return _with_contents(story, setter)


def _with_contents(story: list[Flowable], setter: Typesetter) -> list[Flowable]:
    """After the summary and cautions, so that the first page opens on the finding."""
    entries = [part for part in story if isinstance(part, Entry)]
    first_figure = next((n for n, entry in enumerate(entries) if not entry.is_heading), 0)
    headings = [entry for entry in entries[max(first_figure - 1, 0) :] if entry.is_heading]
    if len(headings) < FEWEST_HEADINGS_FOR_CONTENTS:
        return story
    lines = [ContentsLine(heading, setter) for heading in headings]
    lines[-1].spaceAfter = 10
    title = setter.text("Contents", Type(15, True, before=12, after=4))
    position = story.index(headings[0])
    return [*story[:position], title, *lines, *story[position:]]


def _owning_up(report: Report) -> Report:
    """If no font has some letters of its text or tables, a caution says so. Pictures do too."""
    texts = []
    for part in report.outline():
        if isinstance(part, Passage):
            texts.append(part.text)
        elif isinstance(part, Table) and fonts.missing_letters_note(files.letters_of(part)):
            texts += [part.title, part.subtitle, part.note, part.source]
            texts += [column.label for column in part.columns]
            texts += ["".join(row) for row in part.cells(MOST_ROWS)]
    if lacking := fonts.missing_letters_note("".join(texts)):
        files.log.warning("Warning: “%s”: %s", report.title, lacking)
        return replace(report, cautions=[lacking, *report.cautions])
    return report


def render(report: Report, gray: bool) -> bytes:
    report = _owning_up(report)
    texts = [
        part.text if isinstance(part, Passage) else files.letters_of(part)
        for part in report.outline()
    ]
    setter, file = Typesetter(Drawings(), gray), io.BytesIO()
    with fonts.font_context("".join(texts)):
        Document(file, report, setter).write(_story(report, setter))
        return setter.drawings.joined_to(file.getvalue())

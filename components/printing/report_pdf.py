"""A report as PDF pages, with figures as vectors and real text."""

import io
from collections.abc import Iterator

from matplotlib.backends.backend_pdf import PdfPages

from components.palettes import MUTED, WARNING
from components.printing.files import compose
from components.printing.sheet import Block, Sheet, Style, paragraph, stack
from components.reports import Report
from components.specs import Figure, Table
from components.wording import SIMULATED

LETTER, MARGIN = (8.5, 11), 1
WIDTH, HEIGHT = (side - 2 * MARGIN for side in LETTER)


SHORTEST_FIGURE, GAP = 3.3, 0.25


def _opening(report: Report) -> Iterator[Block]:
    yield paragraph(SIMULATED * report.simulated, WIDTH, 11, True, WARNING)
    yield paragraph(report.title, WIDTH, 21, True)
    yield stack([paragraph(report.subtitle, WIDTH, 11, colour=MUTED), Block(0.2)])
    for position, text in enumerate(report.summary):
        yield stack([paragraph(text, WIDTH, 9.5 if position else 11.5), Block(0.08)])


def _notes(report: Report) -> Iterator[Block]:
    lead = stack([Block(0.3), paragraph("Notes on the methods", WIDTH, 14, True)])
    for heading, text in report.notes:
        yield stack(
            [lead, Block(0.1), paragraph(heading, WIDTH, 10, True), paragraph(text, WIDTH, 9.5)]
        )
        lead = Block(0)


def _fitted(figure: Figure, room: float, grey: bool) -> Block:
    """A map or chart that is a little too tall shrinks, so that no page is left half empty."""
    style = Style(WIDTH, 8.5, grey)
    block, room = compose(figure, style), room - GAP - 0.01
    if (
        not isinstance(figure, Table)
        and max(SHORTEST_FIGURE, 0.6 * block.height) <= room < block.height
    ):
        block = compose(figure, style, room)
    elif block.height > HEIGHT - GAP:
        block = compose(figure, style, HEIGHT - GAP)
    return stack([Block(GAP), block])


def render(report: Report, grey: bool) -> bytes:
    pages: list[list[Block]] = [[]]
    parts: list[Block | Figure] = [*_opening(report), *report.figures.values(), *_notes(report)]
    for part in parts:
        room = HEIGHT - stack(pages[-1]).height
        block = part if isinstance(part, Block) else _fitted(part, room, grey)
        if block.height > room:
            pages.append([])
        pages[-1].append(block)
    file = io.BytesIO()
    with PdfPages(file, metadata={"Title": report.title, "CreationDate": None}) as pdf:
        for number, blocks in enumerate(pages, 1):
            sheet = Sheet.blank(*LETTER, MARGIN)
            stack(blocks).draw(sheet, 0)
            footer = (
                f"{'Simulated data · ' * report.simulated}PopCompare · page {number} of"
                f" {len(pages)}"
            )
            sheet.text(WIDTH, HEIGHT + 0.35, footer, 8, color=MUTED, ha="right")
            with sheet:
                pdf.savefig(sheet.figure)
    return file.getvalue()

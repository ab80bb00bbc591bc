"""A report as PDF pages, with figures as vectors and real text."""

import io
from collections.abc import Iterator

from matplotlib.backends.backend_pdf import PdfPages

from components.palettes import MUTED, WARNING
from components.printing.files import SIMULATED, compose
from components.printing.sheet import Block, Sheet, Style, paragraph, stack
from components.reports import Report

LETTER, MARGIN = (8.5, 11), 1
WIDTH, HEIGHT = (side - 2 * MARGIN for side in LETTER)


def _blocks(report: Report, grey: bool) -> Iterator[Block]:
    yield paragraph(SIMULATED * report.simulated, WIDTH, 11, True, WARNING)
    yield paragraph(report.title, WIDTH, 21, True)
    yield stack([paragraph(report.subtitle, WIDTH, 11, colour=MUTED), Block(0.2)])
    for position, text in enumerate(report.summary):
        yield stack([paragraph(text, WIDTH, 9.5 if position else 11.5), Block(0.08)])
    for figure in report.figures.values():
        style = Style(WIDTH, 8.5, grey)
        block = compose(figure, style)
        yield stack(
            [
                Block(0.25),
                block if block.height < HEIGHT - 0.25 else compose(figure, style, HEIGHT - 0.3),
            ]
        )
    lead = stack([Block(0.3), paragraph("Notes on the methods", WIDTH, 14, True)])
    for heading, text in report.notes:
        yield stack(
            [lead, Block(0.1), paragraph(heading, WIDTH, 10, True), paragraph(text, WIDTH, 9.5)]
        )
        lead = Block(0)


def render(report: Report, grey: bool) -> bytes:
    pages: list[list[Block]] = [[]]
    for block in _blocks(report, grey):
        if stack([*pages[-1], block]).height > HEIGHT:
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
            pdf.savefig(sheet.figure)
    return file.getvalue()

"""A report as a Word document, with text and tables that can be edited."""

import io
import re

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Inches, Pt

from components.printing import files, tables
from components.reports import Report
from components.specs import Table
from components.wording import SIMULATED

TYPE_SIZES = {
    "Normal": 10,
    "Title": 21,
    "Subtitle": 11,
    "Heading 1": 14,
    "Heading 2": 12,
    "Heading 3": 10,
}
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _text(text: str) -> str:
    return NOT_IN_XML.sub(" ", text)


def _add_table(document: Document, table: Table) -> None:
    document.add_heading(_text(table.title), 2)
    document.add_paragraph(_text(table.subtitle)).paragraph_format.keep_with_next = True
    rows = [[column.label for column in table.columns], *table.cells(tables.MOST_ROWS)]
    made = document.add_table(len(rows), len(table.columns), "Light Shading")
    for position, (texts, row) in enumerate(zip(rows, made.rows, strict=True), -1):
        for column, text, cell in zip(table.columns, texts, row.cells, strict=True):
            cell.width = Inches(6.5 / (len(texts) + 1) * (2 if column is table.columns[0] else 1))
            line = cell.paragraphs[0]
            line.alignment = WD_ALIGN_PARAGRAPH.RIGHT if column.format else WD_ALIGN_PARAGRAPH.LEFT
            line.paragraph_format.keep_with_next = True
            run = line.add_run(_text(text))
            line.paragraph_format.space_before = line.paragraph_format.space_after = Pt(2)
            run.font.size, run.bold = Pt(9), position < 0 or (position, column.key) in table.strong
    cut = f"Only the first {tables.MOST_ROWS} rows are shown. " * (
        len(table.displayed) >= len(rows)
    )
    document.add_paragraph().add_run(
        _text(f"{cut}{table.note} {table.source}".strip())
    ).font.size = Pt(8)


def render(report: Report, grey: bool) -> bytes:
    document = docx.Document()
    properties, section = document.core_properties, document.sections[0]
    properties.title, properties.author, properties.comments = (
        _text(report.title)[:255],
        "PopCompare",
        "",
    )
    for name, size in TYPE_SIZES.items():
        style = document.styles[name]
        style.element.get_or_add_rPr().clear()  # the template's theme fonts and colours
        style.font.name, style.font.size = "Arial", Pt(size)
        style.font.bold = name not in ("Normal", "Subtitle")
    section.left_margin = section.right_margin = Inches(1)
    if report.simulated:
        section.header.paragraphs[0].add_run(SIMULATED).bold = True
    document.add_heading(_text(report.title), 0)
    document.add_paragraph(_text(report.subtitle), "Subtitle")
    for text in [SIMULATED] * report.simulated + report.summary:
        document.add_paragraph(_text(text))
    for figure in report.figures.values():
        if isinstance(figure, Table):
            _add_table(document, figure)
        else:
            picture = document.add_picture(
                io.BytesIO(files.render(figure, "png", grey=grey)), Inches(6.5)
            )
            picture._inline.docPr.set("descr", _text(figure.title))  # python-docx has no alt text
    document.add_heading("Notes on the methods", 1)
    for heading, text in report.notes:
        document.add_heading(_text(heading), 3)
        document.add_paragraph(_text(text))
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()

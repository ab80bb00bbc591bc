"""A report as a Word document, with text and tables that can be edited."""

import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph

from components.palettes import INK, MUTED, RULE
from components.printing import files, tables
from components.printing.files import NOT_IN_XML
from components.report.report_outline import MOST_ROWS, Passage, Report
from components.specs import Figure, Table
from components.text import alt_text
from components.text.findings import SIMULATED
from core.storage import packing

WIDTH, TALLEST_PICTURE = 6.5, 8.4
"""In inches."""
TWIPS_IN_AN_INCH = 1440
STYLES = {
    # name: size, bold, points before and after
    "Normal": (10, False, 0, 6),
    "Title": (22, True, 0, 6),
    "Subtitle": (11, False, 0, 10),
    "Heading 1": (15, True, 16, 6),
    "Heading 2": (12, True, 12, 0),
    "Heading 3": (10, True, 4, 0),
    "List Bullet": (9, False, 0, 3),
    "Warning": (11, True, 0, 6),
    "Lead": (11.5, False, 0, 8),
    "Reference": (9, False, 0, 4),
    "Table Subtitle": (9, False, 0, 4),
    "Table Text": (8, False, 1.5, 1.5),
    "Table Note": (7.5, False, 4, 12),
}
STYLE_OF_ROLE = {
    "warning": "Warning", "title": "Title", "subtitle": "Subtitle", "heading": "Heading 1",
    "subheading": "Heading 2", "lead": "Lead", "body": "Normal", "point": "List Bullet",
    "reference": "Reference",
}  # fmt: skip


def _xml_safe(text: str) -> str:
    return NOT_IN_XML.sub(" ", text)


def _set_styles(document: Document, gray: bool) -> None:
    styles = document.styles
    for name, (size, bold, before, after) in STYLES.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element.get_or_add_rPr().clear()  # the template's theme fonts and colors
        style.font.name, style.font.size, style.font.bold = "Arial", Pt(size), bold
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1 if name == "Table Text" else 1.1
    for name in () if gray else ("Subtitle", "Table Subtitle", "Table Note"):
        styles[name].font.color.rgb = RGBColor.from_string(MUTED[1:])
    styles["Table Subtitle"].paragraph_format.keep_with_next = True
    reference = styles["Reference"].paragraph_format
    reference.left_indent, reference.first_line_indent = Pt(18), Pt(-18)


def _cell_xml(
    table: Table, row: int, position: int, text: str, keep: bool, size: float, gray: bool
) -> str:
    column, header = table.columns[position], row < 0
    rule = (INK if header else RULE)[1:]
    look = f'<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="{rule}"/></w:tcBorders>'
    if shade := table.shades.get((row, column.key)):
        fill = f"{round(255 * float(tables.as_gray(shade))):02x}" * 3 if gray else shade[1:]
        look += f'<w:shd w:val="clear" w:fill="{fill}"/>'
    if header:
        look += '<w:vAlign w:val="bottom"/>'
    line = '<w:pStyle w:val="TableText"/>'
    line += "<w:keepNext/>" if keep else ""
    line += '<w:jc w:val="right"/>' if column.format else ""
    bold = "<w:b/>" if header or (row, column.key) in table.strong else ""
    type = f'<w:rPr>{bold}<w:sz w:val="{round(2 * size)}"/></w:rPr>'
    words = "<w:br/>".join(f"<w:t>{part}</w:t>" for part in escape(_xml_safe(text)).split("\n"))
    return (
        f"<w:tc><w:tcPr>{look}</w:tcPr><w:p><w:pPr>{line}</w:pPr><w:r>{type}{words}</w:r></w:p>"
        "</w:tc>"
    )


def _table_xml(
    table: Table, cells: list[list[str]], widths: dict[int, float], size: float, gray: bool
) -> str:
    """Return the table as Word's XML: python-docx takes a minute for every county, cell by cell."""
    rows, short = [], len(cells) <= tables.MOST_ROWS_KEPT_TOGETHER
    for row, texts in enumerate([[column.label for column in table.columns], *cells], -1):
        repeated = "<w:tblHeader/>" if row < 0 else ""
        content = "".join(
            _cell_xml(table, row, p, texts[p], short or row < 2, size, gray) for p in widths
        )
        rows.append(f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{content}</w:tr>")
    columns = "".join(f'<w:gridCol w:w="{round(w * TWIPS_IN_AN_INCH)}"/>' for w in widths.values())
    margins = "".join(f'<w:{side} w:w="55" w:type="dxa"/>' for side in ("left", "right"))
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{round(WIDTH * TWIPS_IN_AN_INCH)}"'
        f' w:type="dxa"/><w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar>'
        '<w:tblLook w:val="0420" w:firstRow="1"/>'
        f"<w:tblCaption w:val={quoteattr(_xml_safe(table.title)[:255])}/>"
        f"</w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _add_table(document: Document, table: Table, level: int, gray: bool) -> None:
    document.add_heading(_xml_safe(table.title), level)
    subtitle = f"{SIMULATED}. {table.subtitle}" if table.simulated else table.subtitle
    last = document.add_paragraph(_xml_safe(subtitle), "Table Subtitle")
    cells = table.cells(MOST_ROWS)
    size, parts = tables.document_layout(table, cells, WIDTH)
    for widths in parts:
        last._p.addnext(parse_xml(_table_xml(table, cells, widths, size, gray)))
        last = document.add_paragraph(style="Table Note")  # or Word would join two grids
    notes = (table.note, tables.truncation_note(table, MOST_ROWS), table.source)
    last.add_run(_xml_safe(" ".join(filter(None, notes))))


def _add_picture(document: Document, figure: Figure, gray: bool) -> None:
    picture = document.add_picture(
        io.BytesIO(files.render(figure, "png", gray=gray)), Inches(WIDTH)
    )
    if (excess := picture.height / Inches(TALLEST_PICTURE)) > 1:
        picture.width, picture.height = int(picture.width / excess), int(picture.height / excess)
    properties = picture._inline.docPr  # python-docx has no alt text
    properties.set("title", _xml_safe(figure.title))
    properties.set("descr", _xml_safe(alt_text.describe_whole(figure)))


def _set_smaller(heading: Paragraph) -> None:
    """Give a heading the look of the third level, so that the outline need not skip the second."""
    size, _, before, _ = STYLES["Heading 3"]
    heading.paragraph_format.space_before = Pt(before)
    for run in heading.runs:
        run.font.size = Pt(size)


def _set_page(document: Document, report: Report) -> None:
    section = document.sections[0]
    section.left_margin = section.right_margin = Inches(1)
    if report.warning:
        section.header.paragraphs[0].add_run(report.warning).bold = True
    footer = section.footer.paragraphs[0]
    footer.style, footer.alignment = document.styles["Table Note"], WD_ALIGN_PARAGRAPH.RIGHT
    footer.add_run(f"{_xml_safe(report.author)} · Page ")
    number = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    footer._p.append(parse_xml(number))


def render(report: Report, gray: bool) -> bytes:
    """Return the report as a .docx file."""
    document = docx.Document()
    properties = document.core_properties
    properties.title = _xml_safe(report.title)[:255]
    properties.author, properties.comments = _xml_safe(report.author)[:255], ""
    properties.language = "en-US"
    _set_styles(document, gray)
    _set_page(document, report)
    table_level = 1  # until there is a heading to stand under
    for part in report.outline():
        if isinstance(part, Passage):
            paragraph = document.add_paragraph(_xml_safe(part.text), STYLE_OF_ROLE[part.role])
            if part.role == "heading":
                table_level = 2
            elif part.role == "subheading":
                _set_smaller(paragraph)
        elif isinstance(part, Table):
            _add_table(document, part, table_level, gray)
        else:
            _add_picture(document, part, gray)
    file = io.BytesIO()
    document.save(file)
    with zipfile.ZipFile(file) as dated:
        return packing.zip_bytes({name: dated.read(name) for name in dated.namelist()})

"""Files that an agency may post: tags, alternative text, and text that stays text."""

import io
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import docx
import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from components import figures
from components.printing import files, fonts, report_pdf, report_word, typesetting
from components.printing.pdf_template import TEMPLATE
from components.report.report_outline import Report, Section
from components.specs import Chart, Column, Table, Trace, show
from components.text import alt_text
from core.errors import UserError
from tests import support

TOWNS = pd.DataFrame({"name": [f"Town {n}" for n in range(120)], "people": range(120)})
TABLE = Table(
    title="Every town",
    table=TOWNS,
    columns=[Column("name", "Name"), Column("people", "People", "d")],
)
CHART = Chart(
    title="Errors by town",
    note="A note.",
    table=TOWNS,
    traces=[Trace("Net", "bars", "#336699", [0, 1], [1.5, 7.25])],
    categories=["Ames", "Boone"],
    x_label="Town",
    y_label="Error (%)",
)
FINDING = "Ames: 1.50. Boone: 7.25."
REPORT = Report(
    title="Towns of Iowa",
    subtitle="2010 to 2020",
    summary=["Net came closest."],
    cautions=["One.", "Two."],
    sections=[Section(name, {name: CHART}) for name in ("First", "Second")],
    notes=[("Net", "It adds migrants.")],
    references=["Tang (2008). doi:10.25336/p6g324.", "IRS. https://www.irs.gov/pub/irs-soi"],
    appendix={"towns": TABLE},
)


def read(report):
    return PdfReader(io.BytesIO(report_pdf.render(report, gray=False)))


def tags_under(node):
    """Every element of the structure tree under this one, in reading order."""
    children = node.get("/K", [])
    for child in children if isinstance(children, list) else [children]:
        child = child.get_object()
        if isinstance(child, dict) and "/S" in child:
            yield child
            yield from tags_under(child)


def tags(pdf, name=".*"):
    found = tags_under(pdf.root_object["/StructTreeRoot"])
    return [tag for tag in found if re.fullmatch(name, tag["/S"][1:])]


def claims_pdf_ua(pdf):
    return b"<pdfuaid:part>1<" in pdf.root_object["/Metadata"].get_data()


def text_of(pdf):
    return " ".join(" ".join(page.extract_text().split()) for page in pdf.pages)


@pytest.fixture(scope="module")
def pdf():
    return read(REPORT)


def test_a_report_is_pdf_ua_with_its_title_and_language(pdf):
    root = pdf.root_object
    assert claims_pdf_ua(pdf) and root["/MarkInfo"]["/Marked"].value
    assert (pdf.metadata.title, root["/Lang"]) == ("Towns of Iowa", "en-US")
    assert root["/ViewerPreferences"]["/DisplayDocTitle"].value


def test_headings_lists_and_contents_are_tagged_in_order(pdf):
    assert [(tag["/S"], tag["/T"]) for tag in tags(pdf, r"H\d")] == [
        ("/H1", "Summary"), ("/H1", "Cautions"), ("/H1", "Contents"),
        ("/H1", "First"), ("/H2", "Errors by town"), ("/H1", "Second"), ("/H2", "Errors by town"),
        ("/H1", "Notes on the methods"), ("/H2", "Net"), ("/H1", "References"),
        ("/H1", "Appendix"), ("/H2", "Every town"),
    ]  # fmt: skip
    assert [len(tags(pdf, name)) for name in ("Title", "L", "LI", "TOCI")] == [1, 1, 2, 5]


def test_the_contents_give_each_headings_page(pdf):
    appendix = pdf.get_destination_page_number(pdf.outline[-2]) + 1
    assert appendix > 1 and f"Appendix {appendix}" in text_of(pdf)


def test_a_long_table_is_one_table_whose_header_is_read_once_and_seen_on_each_page(pdf):
    assert [len(tags(pdf, name)) for name in ("Table", "TH", "TR", "TD")] == [1, 2, 121, 240]
    pages = [text for page in pdf.pages if re.search(r"Town \d", text := page.extract_text())]
    assert len(pages) > 1 and all("People" in text for text in pages)


def test_each_picture_gives_its_finding(pdf):
    texts = [tag["/Alt"] for tag in tags(pdf, "Figure")]
    assert texts == [f"Errors by town. Chart: Error (%), by town. {FINDING}"] * 2


def test_references_are_links(pdf):
    notes = [note.get_object() for page in pdf.pages for note in page.get("/Annots", [])]
    addresses = {note["/A"]["/URI"] for note in notes if "/URI" in note.get("/A", {})}
    assert addresses == {"https://doi.org/10.25336/p6g324", "https://www.irs.gov/pub/irs-soi"}


@pytest.mark.parametrize(
    "text",
    ["#(1 + 1) *a* _b_ $x$ @c <d> // e", '"] \\ `f` -- ~ & </text>', "= Not a heading", "Cañon ☂"],
)
def test_a_users_text_is_printed_as_it_is(text):
    table = replace(TABLE, title=text, table=pd.DataFrame({"name": [text], "people": [1]}))
    chart = replace(CHART, x_label=text, title="Chart", note="")
    sections = [Section(text, {"table": table, "chart": chart})]
    pdf = read(Report(title=text, subtitle="", sections=sections, notes=[], references=[]))
    assert claims_pdf_ua(pdf) and pdf.metadata.title == text
    assert "".join(text_of(pdf).split()).count("".join(text.split())) == 5


@pytest.mark.parametrize("text", ["", " ", "a\x00b\x1b\ufeff\tc", "\U0010fffd", "x" * 300, "שלום"])
def test_odd_text_still_gives_pdf_ua(text):
    table = replace(TABLE, title=text, table=pd.DataFrame({"name": [text], "people": [1]}))
    both = {"table": table, "chart": replace(CHART, title=text, categories=[text, "b"])}
    report = Report(
        title=text, subtitle=text, sections=[Section(text, both)], notes=[], references=[]
    )
    assert claims_pdf_ua(read(report))


def test_an_empty_table_keeps_its_header():
    pdf = read(replace(REPORT, sections=[], appendix={"none": replace(TABLE, table=TOWNS[:0])}))
    assert claims_pdf_ua(pdf) and len(tags(pdf, "TH")) == 2


def test_the_template_evaluates_imports_and_opens_nothing():
    code = re.sub("//.*", "", TEMPLATE)
    assert not re.search(r"\b(eval|import|include|read|plugin|raw)\b", code)
    assert re.findall(r"\b(?:json|image)\(\s*(\w+)", code) == ["bytes", "bytes"]


def test_a_file_that_breaks_the_standard_does_not_claim_it(monkeypatch, caplog):
    monkeypatch.setattr(fonts, "printable", lambda text: text)
    pdf = read(replace(REPORT, sections=[], appendix={}, subtitle="\U0010fffd"))
    assert tags(pdf, "H1") and not claims_pdf_ua(pdf)
    assert "does not meet PDF/UA" in caplog.text


def test_a_typesetter_that_stops_gives_a_clear_error(monkeypatch):
    monkeypatch.setattr(typesetting, "MOST_SECONDS", 0)
    with pytest.raises(UserError, match="The PDF could not be made"):
        read(REPORT)


def test_past_the_limit_on_cells_only_the_longest_table_is_cut(monkeypatch):
    monkeypatch.setattr(report_pdf, "MOST_CELLS", 140)
    sections = [Section("Few", {"few": replace(TABLE, table=TOWNS[:20])})]
    pdf = read(replace(REPORT, sections=sections))
    assert len(tags(pdf, "TD")) == 140
    assert "The first 50 of 120 rows. The CSV" in text_of(pdf)


def test_a_pdf_needs_neither_reportlab_nor_pypdf_and_typst_stays_out_of_the_process():
    program = """
import sys
sys.modules["reportlab"] = sys.modules["pypdf"] = None
from components.printing import report_pdf
from components.report.report_outline import Report
report = Report(title="A", subtitle="", sections=[], notes=[], references=[])
assert report_pdf.render(report, grey=True).startswith(b"%PDF") and "typst" not in sys.modules
from components.printing.pdf_parts import WIDTH
assert report_pdf.MARGIN == 1
report_pdf.Document
"""
    ran = subprocess.run(
        [sys.executable, "-c", program], cwd=support.ROOT, capture_output=True, text=True
    )
    assert "Install popcompare[legacy]" in ran.stderr.splitlines()[-1]


@pytest.mark.parametrize(("paper", "width"), [("page", 468), ("slide", 960)])
def test_a_figure_alone_is_a_tagged_pdf_of_one_page(paper, width):
    pdf = PdfReader(io.BytesIO(files.render(replace(CHART, simulated=True), "pdf", paper)))
    (page,), (picture,) = pdf.pages, tags(pdf, "Figure")
    assert claims_pdf_ua(pdf) and page.mediabox.width == width
    assert picture["/Alt"].startswith("Simulated data.") and f"{FINDING} A note." in picture["/Alt"]


def test_an_svg_has_a_title_and_a_description():
    svg = ElementTree.fromstring(files.render(replace(CHART, title="A < B & C"), "svg"))
    title, description = svg[:2]
    assert (svg.get("role"), title.text) == ("img", "A < B & C")
    assert description.tag.endswith("desc") and FINDING in description.text


def test_word_has_the_findings_ordered_headings_and_header_rows():
    document = docx.Document(io.BytesIO(report_word.render(REPORT, gray=False)))
    assert all(FINDING in shape._inline.docPr.get("descr") for shape in document.inline_shapes)
    styles = {paragraph.text: paragraph.style.name for paragraph in document.paragraphs}
    levels = [styles[text] for text in ("Notes on the methods", "Net", "Every town")]
    assert levels == ["Heading 1", "Heading 2", "Heading 2"]
    assert len(document.inline_shapes) == 2 and "tblHeader" in document.tables[0].rows[0]._tr.xml
    assert document.core_properties.language == "en-US"


def test_a_maps_text_names_its_extremes_and_counts_the_signs(shared_home):
    query = "study=simulated&state=NM&methods=net"
    rows = support.results(query).estimate_table().sort_values("percent_error")
    errors, names = rows["percent_error"].to_numpy(), rows["name"].tolist()
    text = alt_text.describe(figures.make("map", support.view(query)))
    assert f"From {show(errors[0], '+.1f')}% in {names[0]}" in text
    assert f"to {show(errors[-1], '+.1f')}% in {names[-1]}" in text
    assert f"of 33 areas, {(errors > 0).sum()} above zero" in text


@pytest.mark.parametrize(
    ("trace", "keys", "finding"),
    [
        (Trace("Net", "line", "", [2010, 2015, 2020], [5, 9, np.nan]), {"x_scale": "years"}, "Net: from 5.00 in 2010 to 9.00 in 2015."),
        (Trace("90%", "band", "", [2010, 2020], [5, 9], [5, 7]), {"x_scale": "years"}, "90%: 7.00 to 9.00 (2020)."),
        (Trace("", "cloud", "", range(5), [1, 2, 3, 4, 50]), {}, "lie from 2.00 to 4.00, and the median is 3.00."),
        (Trace("", "dots", "", [0, 1], [1, 9], names=["A", "B: 70, off the scale"]), {"categories": ["A", "B"]}, "The lowest is A, 1.00. Among the highest is B: 70, off the scale."),
        (Trace("", "bars", "", [0], [np.nan]), {"categories": ["A"]}, "It has no values."),
    ],
)  # fmt: skip
def test_a_charts_text_gives_no_number_that_is_missing_or_cut_off(trace, keys, finding):
    assert finding in alt_text.describe(replace(CHART, **{"categories": ()} | keys, traces=[trace]))

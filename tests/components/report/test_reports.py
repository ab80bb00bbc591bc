"""The report on a selection or an area, in each format."""

import io
import zipfile
from dataclasses import replace

import docx
import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from components import figures
from components.figures import areas_by_method
from components.printing import pdf_blocks, report_pdf, report_word
from components.report import report_contents
from components.report.report_outline import Section
from core import citations
from tests import support

IOWA = "study=simulated&state=IA&methods=net,gross,no-change"


@pytest.fixture(scope="module")
def iowa(shared_home):
    return report_contents.report_for(support.view(IOWA))


@pytest.fixture(scope="module")
def pdf(iowa):
    return PdfReader(io.BytesIO(report_pdf.render(iowa, gray=False)))


def test_a_report_compares_every_method(iowa):
    results = support.results(IOWA)
    labels = [method.label for method in results.methods.values()]
    assert [column.label for column in iowa.figures["misses-by-method"].columns[2:]] == labels
    panels = iowa.figures["method-maps"].panels
    ranked = [results.methods[id].label for id in results.scores().sort_values("mape")["method"]]
    assert all(label in panel.label for label, panel in zip(ranked, panels, strict=True))
    assert iowa.figures["map"].title.startswith(ranked[0])
    assert not set(iowa.summary) & set(iowa.cautions)


def test_the_misses_hold_every_methods_worst():
    results = support.results(IOWA)
    listed = set(figures.make("misses-by-method", support.view(IOWA)).table["area"])
    for _, rows in results.estimate_table().groupby("method"):
        worst = rows.loc[rows["percent_error"].abs().nlargest(4).index, "area"]
        assert set(worst) <= listed


def test_the_appendix_runs_over_pages_under_its_headings(pdf):
    texts = [page.extract_text() for page in pdf.pages]
    first = pdf.get_destination_page_number(pdf.outline[-2])
    assert pdf.outline[-2].title == "Appendix" and first < len(texts) - 1
    assert all("Population in 2020" in " ".join(text.split()) for text in texts[first:])
    for code in support.results(IOWA).estimate_table()["area"].unique():
        assert "".join(texts[first:]).count(code) == 1


def test_pages_are_numbered_marked_and_all_vectors(pdf, iowa):
    for number, page in enumerate(pdf.pages, 1):
        text = page.extract_text()
        assert f"Page {number}" in text and "SIMULATED" in text
        assert list(page.images) == []
    marks = [mark.title for marks in pdf.outline if isinstance(marks, list) for mark in marks]
    assert sorted(marks) == sorted(figure.title for figure in iowa.figures.values())
    assert "doi:10.1177/0739456X13484362" in "".join(page.extract_text() for page in pdf.pages)


def test_no_page_but_the_last_is_half_empty(pdf):
    def room_left(page):
        levels = []
        page.extract_text(visitor_text=lambda text, at, *_: text.strip() and levels.append(at[5]))
        return min(y for y in levels if y > pdf_blocks.END_MARGIN) - pdf_blocks.END_MARGIN

    left = [room_left(page) for page in pdf.pages]
    assert len(left) > 5 and 0 < max(left[:-1]) < 0.42 * pdf_blocks.HEIGHT


@pytest.mark.parametrize("format", [report_pdf, report_word])
def test_the_same_report_gives_the_same_bytes(iowa, format, monkeypatch):
    short = replace(iowa, sections=[Section("One", {"path": iowa.figures["path"]})])
    first = format.render(short, gray=True)
    monkeypatch.setattr("time.time", lambda: 2e9)
    assert format.render(short, gray=True) == first


def test_an_area_in_word_and_in_a_zip(tmp_path):
    selection = ["--study", "simulated", "--methods", "gross", "--set", "area=35013"]
    for name in ("r.docx", "r.zip"):
        assert support.command("report", *selection, "-o", tmp_path / name).code == 0
    document = docx.Document(tmp_path / "r.docx")
    text = "\n".join(paragraph.text for paragraph in document.paragraphs)
    assert all(words in text for words in ("Doña Ana", "SIMULATED", "Notes on the methods"))
    assert document.tables[0].cell(0, 0).text == "Method"
    assert len(document.inline_shapes) >= 3
    members = set(zipfile.ZipFile(tmp_path / "r.zip").namelist())
    assert {
        "README.txt",
        "figures/map.svg",
        "figures/flow-map.png",
        "data/estimates.csv",
    } <= members


def test_word_lists_every_county_under_a_repeated_heading(iowa):
    document = docx.Document(io.BytesIO(report_word.render(replace(iowa, sections=[]), False)))
    header, *rows = document.tables[-1].rows
    assert "tblHeader" in header._tr.xml
    assert [[cell.text for cell in row.cells] for row in rows] == iowa.appendix["appendix"].cells()
    assert len(rows) == 99


def test_of_very_many_areas_the_largest_are_listed(monkeypatch):
    monkeypatch.setattr(areas_by_method, "MOST_LISTED", 50)
    monkeypatch.setattr(areas_by_method, "LARGEST_LISTED", 20)
    appendix = figures.make("appendix", support.view(IOWA))
    assert set(appendix.shown["area"]) == set(appendix.table.nlargest(20, "launch")["area"])
    assert "The data file has all 99." in appendix.note


def test_the_users_estimates_have_a_section_and_a_rank(tmp_path, monkeypatch):
    counts = support.results(IOWA).estimate_table().drop_duplicates("area")
    ours = pd.DataFrame({"fips": counts["area"], "Ours": np.rint(counts["census"] * 1.001)})
    ours.to_csv(tmp_path / "ours.csv", index=False)
    made = []
    monkeypatch.setattr(report_pdf, "render", lambda report, gray: made.append(report) or b"")
    ran = support.command(
        "report", "--url", f"?{IOWA}", "--add", tmp_path / "ours.csv", "-o", tmp_path / "r.pdf"
    )
    assert ran.code == 0, ran.err
    assert "were off by 0.10% on average, and rank 1 of 4." in " ".join(made[0].summary)
    assert "own-1-largest-misses" in made[0].figures


def test_a_real_report_has_both_censuses_and_cites_its_data(real):
    report = report_contents.report_for(support.view("study=us-2020&state=RI"))
    assert report.figures["across-censuses"].title in " ".join(report.summary)
    cited = {key for key, paper in citations.PAPERS.items() if paper in report.references}
    assert cited == {"migration-study", "smith-cody"}
    assert any(line.startswith("Internal Revenue Service") for line in report.references)


def test_a_citys_report_has_no_state_maps_and_cites_only_what_it_uses(real_places):
    view = support.view("study=places-2020&area=4805000&methods=housing-unit,bureau")
    report = report_contents.for_readers(report_contents.report_for(view), view)
    assert not {"map", "method-maps"} & set(report.figures)
    cited = {key for key, paper in citations.PAPERS.items() if paper in report.references}
    assert cited == {"smith-cody"}
    assert not any("boundary" in line for line in report.references)


@pytest.mark.parametrize(
    ("asked", "projections"),
    [("", set()), ("&method=line", {"line"}), ("&methods=net,line", {"line"})],
)
def test_a_report_on_today_has_projections_only_if_asked(asked, projections):
    view = support.view(f"study=simulated-current&state=DE{asked}")
    report = report_contents.report_for(view)
    offered = {id for id, method in view.results.methods.items() if method.kind == "projection"}
    assert "line" in offered
    assert offered & set(report.figures["area-estimates"].table["method"]) == projections
    assert (citations.PAPERS["smith-1987"] in report.references) == bool(projections)


def test_a_document_gives_each_figure_note_and_source_once():
    view = support.view("study=simulated&area=35013&methods=net,housing-unit")
    whole = report_contents.report_for(view)
    document = report_contents.for_readers(whole, view)
    cut = set(whole.figures) - set(document.figures)
    assert {"map", "method-maps", "ledger", "range-whiskers"} <= cut
    assert document.figures["flows"].note and not document.figures["flow-map"].note
    assert whole.figures["path"].source and not document.figures["path"].source
    assert document.warning == whole.warning != ""


def test_without_a_census_nothing_is_ranked(real):
    report = report_contents.report_for(support.view("study=us-current&state=CT"))
    assert not {"across-censuses", "gaps-between-methods"} & set(report.figures)
    assert not report.appendix["appendix"].strong and not report.figures["scoreboard"].strong
    assert not any(word in " ".join(report.summary) for word in ("closest", "best", "missed"))


def test_a_zip_without_a_census_keeps_the_members_that_programs_look_for(tmp_path):
    chosen = ["--study", "simulated-current", "--state", "DE", "--methods", "net,bureau"]
    assert support.command("report", *chosen, "-o", tmp_path / "r.zip").code == 0
    members = set(zipfile.ZipFile(tmp_path / "r.zip").namelist())
    for kind in ("errors-by-size", "errors-by-growth", "largest-misses", "errors-by-area", "map"):
        assert {f"data/{kind}.csv", f"figures/{kind}.png"} <= members

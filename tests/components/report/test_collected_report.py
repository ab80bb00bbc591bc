"""Figures collected into a report that lives in the address."""

import io
import random
import zipfile

import docx
import pytest
from pypdf import PdfReader

from components.report.collection import LONGEST_PACKED, MOST_FIGURES, Collection, Item
from core.errors import UserError
from tests import support
from tests.pages.test_pages import draw

OHIO = Item("scoreboard", "study=simulated&methods=net,gross&smooth=3&state=OH", "Ohio & <co>")
TOWNS = Item("errors-by-size", "study=simulated-towns")
TWO = Collection("Annual review", (TOWNS, OHIO)).pack()


def test_edits_keep_the_order_and_the_titles(client):
    def edit(report, **request):
        return client.post("/report/edit.json", json={"report": report, **request}).json["report"]

    report = edit("", action="add", kind="map", query="study=simulated")
    report = edit(report, action="add", kind=OHIO.kind, query=f"{OHIO.query}&excel=true")
    report = edit(report, action="add", kind=TOWNS.kind, query=TOWNS.query)
    assert edit(report, action="add", kind=TOWNS.kind, query=TOWNS.query) == report
    report = edit(report, action="retitle", position=1, title=OHIO.title)
    report = edit(report, action="move", position=2, to=0)
    report = edit(report, action="remove", position=1)
    assert edit(report, action="retitle", title=" Annual  review") == TWO


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"action": "add", "kind": "pie", "query": ""}, "Unknown figure “pie”"),
        ({"action": "add", "kind": "map", "query": "colour=red"}, "Unknown setting “colour”"),
        ({"action": "remove", "position": 2}, "no figure 3"),
        ({"action": "move", "position": 0, "to": -1}, "no figure 0"),
        ({"action": "move", "position": 0}, "to must be a whole number"),
        ({"action": "retitle", "title": "x" * 201}, "at most 200 characters"),
        ({"action": "remove", "position": 0, "report": TWO[:-9]}, "cut short"),
    ],
)
def test_a_bad_edit_is_refused_by_name(client, request_, cause):
    response = client.post("/report/edit.json", json={"report": TWO} | request_)
    assert response.status_code == 400 and cause in response.text


def test_a_full_report_still_fits_in_a_request_line():
    collection, letters = Collection(), random.Random(0)
    for number in range(MOST_FIGURES):
        query = f"study=us-2020&methods=net,gross,bureau&area={12001 + 2 * number}&state=FL"
        collection = collection.with_item(
            Item("path", query, f"Figure {number}. The paths in Florida")
        )
    with pytest.raises(UserError, match="at most 40 figures"):
        collection.with_item(OHIO)
    with pytest.raises(UserError, match="would become too long"):
        for position in range(MOST_FIGURES):
            title = "".join(chr(letters.randrange(0x4E00, 0x9000)) for _ in range(200))
            collection = collection.with_title(position, title)
    assert len(collection.pack()) <= LONGEST_PACKED < 4094 - 1000


def test_each_figure_keeps_its_own_study_whatever_the_address_says(client):
    def file(format):
        query = f"study=simulated&state=TX&report={TWO}"
        return io.BytesIO(client.get(f"/export/report.{format}?{query}").data)

    pdf = PdfReader(file("pdf"))
    assert [mark.title for mark in pdf.outline[:2]] == ["Error by base population", OHIO.title]
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    for words in ("Annual review", "88 counties in Ohio", "Mean of 3 years", "towns", "SIMULATED"):
        assert words in text
    assert "Texas" not in text
    assert "Simulated towns (towns): Flagged for" in text
    assert OHIO.title in [paragraph.text for paragraph in docx.Document(file("docx")).paragraphs]
    assert zipfile.ZipFile(file("zip")).read("data/02-scoreboard.csv") == (
        client.get(f"/export/scoreboard.csv?{OHIO.query}").data
    )


def test_the_command_makes_the_same_file_from_the_pages_link(client, tmp_path):
    link = f"http://localhost:8050/report?report={TWO}"
    assert support.command("report", "--url", link, "-o", tmp_path / "r.pdf").code == 0
    assert (tmp_path / "r.pdf").read_bytes() == client.get(f"/export/report.pdf?report={TWO}").data


def test_a_figure_that_cannot_be_made_is_named_and_can_be_removed(client):
    report = Collection("", (OHIO, Item("map", "study=gone"))).pack()
    response = client.get(f"/export/report.pdf?report={report}")
    assert response.status_code == 400 and "Figure 2 of the report" in response.text
    page = str(draw("/report", f"report={report}")[0])
    assert "This figure cannot be made" in page and "Remove: figure 2" in page


def test_a_damaged_report_stops_no_other_page():
    assert "cut short" in str(draw("/report", f"report={TWO[:20]}")[0])
    assert "Scoreboard" in str(draw("/", f"study=simulated-towns&report={TWO[:20]}")[0])

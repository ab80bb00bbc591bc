"""The Publish page, its routes and its report."""

import io
import json

import docx
import pytest
from plotly.io.json import to_json_plotly

from components.figures.publishing import publication_of
from components.report import publication_report
from components.screen import publish_readiness
from core.sources.manifest import SOURCES
from core.studies import catalog
from core.studies.building import background_build
from core.studies.study import About, Study
from core.view_settings.pages import AS_TABLE
from core.view_settings.publish_page import STEP
from tests import support
from tests.pages.test_pages import draw
from web.page_callback import UNEXPECTED_ERROR

RHODE_ISLAND = "study=simulated-current&state=RI"
KENT = ["44003", "set", "190000", "", "A special census"]


def page_text(query):
    return to_json_plotly(draw("/publish", query)[0])


def edit(client, name, content, query=RHODE_ISLAND):
    file = {"file": (io.BytesIO(content), "ours.csv")}
    return client.post(f"/publish/{name}.json?{query}", data=file).json


def with_ledger(client, *rows):
    changes = edit(client, "ledger", json.dumps(rows).encode())["changes"]
    return f"{RHODE_ISLAND}&corrections={changes['corrections']}"


@pytest.mark.parametrize("step", STEP.choices)
@pytest.mark.parametrize(
    "choice",
    ["", "county_methods=magic", "estimate_year=1900", "county_methods=net,gross&county_weights=x"],
)
def test_each_step_is_drawn_even_if_a_choice_is_refused(step, choice):
    text = page_text(f"{RHODE_ISLAND}&publish_step={step}&{choice}")
    assert f"step-{step}" in text and UNEXPECTED_ERROR not in text
    assert ("card problem" in text) == bool(choice)
    assert step != "choose" or "Methods for counties" in text


def test_without_a_state_the_page_asks_for_one():
    text = page_text("study=simulated-current&publish_step=review")
    assert "step-choose" in text and "card problem" not in text


def test_a_refused_ledger_names_its_rows_and_changes_nothing(client):
    rows = [KENT, [""] * 5, ["Atlantis", "add", "5", "", ""]]
    answer = edit(client, "ledger", json.dumps(rows).encode())
    assert answer["rows"] == [3] and "Atlantis" in answer["problem"] and "changes" not in answer


@pytest.mark.parametrize("name", ["ledger", "ledger-file", "totals-file", "recipe-file"])
def test_a_file_of_another_kind_is_refused(client, name):
    assert set(edit(client, name, b"one,two\n1,2\n")) == {"problem", "rows"}


def test_uploaded_county_totals_are_published(client):
    packed = edit(client, "totals-file", b"area,total\n44003,180000\n")["changes"]["county_totals"]
    publication = publication_of(support.view(f"{RHODE_ISLAND}&county_totals={packed}"))
    assert publication.rows("county").set_index("area").loc["44003", "estimate"] == 180_000


def test_a_saved_recipe_opens_to_the_same_figures(client):
    query = with_ledger(client, KENT)
    saved = client.get(f"/export/publication.json?{query}")
    assert saved.mimetype == "application/json"
    opened = edit(client, "recipe-file", saved.data, "")["changes"]["query"]
    first, second, plain = (
        client.get(f"/export/publication.csv?{each}").text for each in (query, opened, RHODE_ISLAND)
    )
    assert first == second != plain


def test_the_report_leads_with_the_office_and_its_own_figure(client):
    query = f"{with_ledger(client, KENT)}&office=State Data Center&total=1300000"
    report = publication_report.report_for(publication_of(support.view(query)))
    assert report.summary[0].startswith("State Data Center estimates that Rhode Island")
    assert "1,300,000" in report.summary[0] and "office" not in report.summary[0]
    assert report.simulated and {"corrections", "past", "methods"} <= set(report.figures)
    assert {"Control", "Source files and vintages"} <= set(dict(report.notes))
    word = docx.Document(io.BytesIO(client.get(f"/export/publication.docx?{query}").data))
    assert report.summary[0] in [paragraph.text for paragraph in word.paragraphs]
    assert client.get(f"/export/publication.pdf?{query}").data.startswith(b"%PDF")


def test_a_build_is_announced_and_not_waited_for(real, monkeypatch):
    started = []
    monkeypatch.setattr(catalog, "is_built", lambda definition: False)
    monkeypatch.setattr(catalog, "open_study", lambda *_: pytest.fail("It opened a study."))
    monkeypatch.setattr(background_build, "status", background_build.Status)
    monkeypatch.setattr(background_build, "start", lambda ds, fetch: not started.extend(ds))
    assert "Building this decade" in page_text("study=us-current&state=FL")
    assert started[0].id == "us-current"


def test_missing_files_for_cities_are_offered(real, monkeypatch):
    places = catalog.definition_of("places-current")
    missing = type(places).missing

    def lacking_places(self, optional=False):
        is_of_places = self.id.startswith("places")
        return [SOURCES[n] for n in self.required] if is_of_places else missing(self, optional)

    monkeypatch.setattr(type(places), "missing", lacking_places)
    monkeypatch.setattr(publish_readiness, "unbuilt_past_studies", lambda view: [])
    catalog.open_study(support.view("study=us-current").settings)
    text = page_text("study=us-current&state=DE&publish_step=control")
    assert "Only counties are published, because" in text and "Sussex County" in text
    assert "popcompare data download" not in text


@pytest.mark.parametrize("parents", [None, ["X", "X"]])
def test_a_users_study_without_states_boundaries_or_a_past(client, empty_home, parents):
    inputs = support.inputs_of(
        2010, 2020, ["", ""], parents, population={2000: [80, 210], 2010: [100, 200]}
    )
    catalog.save_study(Study(About("ours", "Our valley", "Our records"), inputs, {}), "ours")
    query = "study=ours&total=330"
    for step in STEP.choices:
        text = page_text(f"{query}&publish_step={step}")
        assert f"step-{step}" in text and "card problem" not in text
        assert "Our valley: 330" in text
    word = docx.Document(io.BytesIO(client.get(f"/export/publication.docx?{query}").data))
    text = " ".join(paragraph.text for paragraph in word.paragraphs)
    assert "had an estimated 330 residents" in text and "No earlier census" in text


def test_the_map_can_be_read_as_a_table():
    text = page_text(f"{RHODE_ISLAND}&publish_step=review&{AS_TABLE.key}=published-map")
    assert "Change (%)" in text and "card problem" not in text


def test_the_command_writes_the_report(tmp_path):
    chosen = ("--study", "simulated-current", "--state", "RI", "--office", "State Data Center")
    assert support.command("publish", *chosen, "-o", tmp_path / "ours.docx").code == 0
    paragraphs = docx.Document(tmp_path / "ours.docx").paragraphs
    assert any(p.text.startswith("State Data Center estimates") for p in paragraphs)

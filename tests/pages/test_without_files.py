"""With no source files, the simulated studies stand in, and nothing invented passes for real."""

import json
import math

import numpy as np
import pytest

import pages
from components import figures
from components.figures.replication import PAPERS
from components.report import report_contents
from core import training
from core.settings import Settings
from core.sources import source
from core.studies import catalog
from tests import support
from tests.components.text.test_naming_the_office import THE_BUREAU
from tests.pages.test_pages import draw, draw_with_each_topic
from web import page_callback


@pytest.fixture
def no_files(monkeypatch):
    """The home is kept, so that the simulated studies are built once."""
    monkeypatch.setenv("POPCOMPARE_SOURCES", "")


def opened(id):
    return catalog.open_study(Settings.of(study=id))


def test_each_decade_is_launched_from_the_count_that_ends_the_one_before():
    earlier, counted, current = map(opened, ("simulated-earlier", "simulated", "simulated-current"))
    for before, after in ((earlier, counted), (counted, current)):
        assert before.inputs.target == after.inputs.launch
        np.testing.assert_array_equal(
            before.truth["population"], after.inputs.at_launch("population")
        )
        assert before in training.training_studies_of(after)
    for study in (earlier, counted, current):
        assert study.inputs.series["population"].times[-1] == study.inputs.launch
        assert all(
            t.inputs.target <= study.inputs.launch for t in training.training_studies_of(study)
        )


def test_the_present_has_no_truth_and_no_record_from_later():
    study = opened("simulated-current")
    assert not study.truth
    assert max(series.times[-1] for series in study.inputs.series.values()) == 2035.25
    assert max(study.inputs.flows) == study.inputs.series["irs_in"].times[-1] == 2032


def test_the_invented_estimate_errs_and_is_ranked_only_on_request():
    assert "bureau" not in support.results("study=simulated").methods
    results = support.results("study=simulated&methods=bureau")
    assert results.methods["bureau"].label == "Simulated office"
    assert results.scores()["mape"][0] > 1


@pytest.mark.parametrize(
    ("path", "query", "kind"),
    [
        ("/blend", "", "blend-gain"),
        ("/today", "topic=tested", "look-again-tested"),
        ("/today", "area=39049", "area-ranges"),
        ("/", "study=simulated-current", "map"),
        ("/accuracy", "study=simulated-current", "Simulated"),
        ("/what-if", "", "scenario-map"),
        ("/housing", "topic=parts", "housing-error-by-part"),
        ("/projections", "topic=limits", "limits-tested"),
    ],
)
def test_a_page_teaches_and_never_names_the_bureau(no_files, client, path, query, kind):
    assert path in pages.all_pages()
    changed, record = draw(path, query)
    assert "study=simulated" in record["selection"]
    del changed["notices"]  # it offers the real data
    text = json.dumps(
        [changed, draw_with_each_topic(path, query)[1:]], default=page_callback._plain
    )
    assert kind in text
    assert "card problem" not in text
    assert THE_BUREAU.findall(text) == []


def test_the_papers_show_their_own_figures_and_what_ours_need(no_files):
    for paper in PAPERS.values():
        for table in paper.tables:
            made = figures.make(f"paper-{table.id}", support.view(""))
            assert made.table["published"].notna().all()
            assert made.table["ours"].isna().all()
            assert "Data page" in made.subtitle


def test_the_published_figures_are_the_same_without_running(real_households):
    for table in (table for paper in PAPERS.values() for table in paper.tables):
        for ours, alone in zip(table.compute(), table.compute(run=False), strict=True):
            assert (alone.row, alone.column, alone.published) == (
                ours.row,
                ours.column,
                ours.published,
            )
            assert math.isnan(alone.ours)


def test_a_listing_is_held_only_while_a_page_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setenv("POPCOMPARE_SOURCES", str(tmp_path))
    with source.frozen_file_listing():
        (tmp_path / "new.csv").touch()
        assert "new.csv" not in source.files_on_disk()
    assert source.files_on_disk()["new.csv"] == (tmp_path, "new.csv")


@pytest.mark.parametrize("study", ["simulated", "simulated-current"])
@pytest.mark.parametrize("area", ["", "44007"])
def test_a_report_never_calls_the_invented_office_the_bureau(no_files, study, area):
    view = support.view(f"study={study}&state=RI&methods=bureau,no-change&area={area}")
    report = report_contents.report_for(view)
    text = " ".join([*report.summary, *report.cautions])
    assert "imulated office" in text
    assert "Bureau" not in text.replace("U.S. Census Bureau", "")

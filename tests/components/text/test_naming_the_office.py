"""A simulation never names the Census Bureau as its estimate's maker, and names are left alone."""

import json
import re
from dataclasses import fields, is_dataclass

import pandas as pd
import pytest

import pages
import popcompare
from components import figures
from components.exports import export
from components.report import report_contents
from components.text import findings
from components.text.difference_words import measure_of_differences
from core.errors import UserError
from core.evaluation.measures import MEASURES
from core.methods import registry
from core.settings import declared_settings
from core.studies.office import SIMULATED_OFFICE
from tests import support
from tests.pages.test_pages import draw_with_each_topic
from web import page_callback

METHODS = "methods=bureau,blend,net,housing-unit"
QUERIES = [
    f"study=simulated&state=RI&area=44007&{METHODS}",
    f"study=simulated-current&state=RI&area=44007&{METHODS}&domestic=published"
    "&members=bureau,net&show=error",
    "study=simulated-towns",
]
THE_BUREAU = re.compile(r"(?<!U\.S\. Census )Bureau(?! County|, IL).{0,60}")
"""It is rightly credited with the counties' shapes, and one of those counties has its name."""


@pytest.fixture(autouse=True)
def no_files(monkeypatch):
    monkeypatch.setenv("POPCOMPARE_SOURCES", "")


def texts(part):
    """Every string in a figure or a report."""
    if isinstance(part, str):
        yield part
    elif isinstance(part, pd.DataFrame):
        yield part.to_csv()
    elif isinstance(part, dict):
        yield from texts(list(part.values()))
    elif isinstance(part, list | tuple):
        for item in part:
            yield from texts(item)
    elif is_dataclass(part) and type(part).__module__.startswith("components"):
        yield from texts([getattr(part, field.name) for field in fields(part)])


def mentions(part):
    return {found for text in texts(part) for found in THE_BUREAU.findall(text)}


@pytest.mark.parametrize("query", QUERIES)
def test_no_figure_names_the_bureau(query):
    view, found = support.view(query), {}
    for kind in figures.kinds():
        if kind.startswith("paper-"):  # of real data, whatever the study
            continue
        try:
            found[kind] = mentions(figures.make(kind, view))
        except UserError as refusal:
            found[f"{kind}, refused"] = mentions(str(refusal))
    assert len(found.keys() & set(figures.kinds())) > 25
    assert {kind: texts for kind, texts in found.items() if texts} == {}


@pytest.mark.parametrize("query", QUERIES)
def test_no_page_names_the_bureau(client, query):
    found = {}
    for path in pages.all_pages().keys() - {"/data", "/replication"}:  # these are of real data
        changed, *topics = draw_with_each_topic(path, query)
        changed.pop("notices", None)  # it offers the real data
        found[path] = mentions(json.dumps([changed, topics], default=page_callback._plain))
    assert {path: texts for path, texts in found.items() if texts} == {}


@pytest.mark.parametrize("query", QUERIES)
def test_no_report_or_note_names_the_bureau(query):
    view = support.view(query)
    made = [
        report_contents.report_for(view),
        report_contents.report_for(view.with_settings(area=None)),
        view.results.notes(),
    ]
    assert mentions(made) == set()


def test_no_setting_names_the_bureau():
    """A setting that is not one study's own has the same words in all of them."""
    shared = [setting for setting in declared_settings().values() if setting.scope != "study"]
    words = [[s.label, s.help, dict(getattr(s, "choices", {}))] for s in shared]
    assert mentions(words) == set()


def test_bureau_county_keeps_its_name():
    view = support.view("study=simulated&state=IL&methods=net")
    for kind in ("areas", "map"):
        assert b"Bureau County, IL" in export.content(figures.make(kind, view), "csv", view)
    assert "Bureau" in figures.make("errors-by-area", view).categories


def test_a_users_label_is_unchanged():
    label = "Farm Bureau Trend"

    @popcompare.register_method("farm", label=label)
    def farm(inputs):
        return inputs.at_launch("population") * 1.02

    try:
        view = support.view("study=simulated&state=RI&methods=farm")
        assert view.label("farm") == label
        assert label in findings.main_finding(view)[0]
        assert list(figures.make("scoreboard", view).shown["method"]) == [label]
    finally:
        registry.unregister("farm")


def test_without_a_census_every_measure_is_worded_as_a_difference():
    for key in MEASURES:
        measure = measure_of_differences(key, SIMULATED_OFFICE)
        words = f"{measure.label} {measure.short} {measure.explanation}"
        assert not re.search(r"error|miss|count(ed)?\b|PE\b|Bureau", words), key
    assert measure_of_differences("wmape", SIMULATED_OFFICE).explanation == (
        "The sum of absolute differences in persons, as a percent of the simulated office's total."
    )

"""What each release defined still imports from where it was, and can be called as it was.

The files beside this one list each release's names. Four records outside `core` are listed for
eeafab6 without their fields, which changed in 94ea738: Map, Panel, Report and Upload.
"""

import ast
import dataclasses
import importlib
import inspect
import json
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import pytest

import app
import pages
from components.screen import upload_form
from components.screen.outlines import outlines_payload
from core.uploads.reading_options import Account
from popcompare._released.table import MOVED_MODULES, ROWS, Name
from tests import support
from web import navigation

RELEASES = sorted(Path(__file__).parent.glob("names-*.txt"))
UNNAMED = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def argument_today(module, name, argument):
    if new := ROWS.get(Name(module, f"{name}({argument})")):
        return new.path.rstrip(")").partition("(")[2]
    return ROWS.get(Name(module, f"{name}.{argument}"), Name("", argument)).path.split(".")[-1]


def faults_of(module, entry):
    name, _, listed = entry.rstrip(")").partition("(")
    try:
        found = attrgetter(name)(importlib.import_module(module))
    except (AttributeError, ImportError):
        return ["is gone"]
    if not listed:
        return []
    released = [argument_today(module, name, argument) for argument in listed.split(",")]
    now = [
        parameter
        for parameter in inspect.signature(found).parameters.values()
        if parameter.name != "self" and parameter.kind not in UNNAMED
    ]
    in_order = [p.name for p in now if p.kind != p.KEYWORD_ONLY][: len(released)]
    if in_order != released[: len(in_order)] or not set(released) <= {p.name for p in now}:
        return [f"takes {', '.join(p.name for p in now)}"]
    return [f"needs {p.name}" for p in now if p.name not in released and p.default is p.empty]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_released_names_and_arguments(release):
    modules = [line.split() for line in release.read_text().splitlines()]
    assert len(modules) > 180
    faults = [
        f"{module}:{entry} {fault}"
        for module, *entries in modules
        for entry in ["__name__", *entries]
        for fault in faults_of(module, entry)
    ]
    assert not faults, "\n".join(faults)


def test_a_moved_module_is_the_same_object_under_both_names():
    assert len(MOVED_MODULES) > 100
    for old, new in MOVED_MODULES.items():
        assert importlib.import_module(old) is importlib.import_module(new)


def test_no_living_name_hides_an_old_one():
    def look_up(name):
        return attrgetter(name.path)(importlib.import_module(name.module))

    names = {old: new for old, new in ROWS.items() if old.path.isidentifier()}
    assert [old for old, new in names.items() if look_up(old) is not look_up(new)] == []


@pytest.mark.parametrize(
    "program",
    [
        "from core.studies.own import matching; from core import hindsight; hindsight.past_of",
        "from components.text.findings import finding",
        "import web.response_cache; web.response_cache.keep_pages",
        "from popcompare._compare import compare",
        "import popcompare.core.settings as a, core.settings as b; assert a is b and a.declared()",
    ],
)
def test_an_old_name_can_be_a_programs_first_import(program):
    subprocess.run([sys.executable, "-c", program], cwd=support.ROOT, check=True)


def test_renamed_fields_are_taken_and_given_under_their_old_names():
    from core.methods.registry import Method

    texts = dict.fromkeys(("explanation", "formula", "assumes"), "")
    method = Method("a", "A", print, "estimate", order=1, colour="#123456", also_lacks=max, **texts)
    assert (method.color, method.colour, method.check_inputs) == ("#123456", "#123456", max)
    assert dataclasses.replace(method, colour="#000000").color == "#000000"


def test_the_living_code_imports_no_old_name():
    old = {f"{name.module}.{name.path}".rstrip(".") for name in ROWS}
    folders = ("commands", "components", "core", "pages", "popcompare", "web")
    files = [path for folder in folders for path in (support.ROOT / folder).rglob("*.py")]
    used = [
        f"{path.relative_to(support.ROOT)}: {node.module}.{alias.name}"
        for path in files
        if "_released" not in path.parts
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if {node.module, f"{node.module}.{alias.name}"} & old or "retired" in node.module
    ]
    assert used == []


def test_a_page_under_another_joins_its_section(monkeypatch):
    ours = pages.Page("/ours", "Ours", 99, (), under="/replication", own_label="Our tables")
    monkeypatch.setitem(pages._PAGES, ours.path, ours)
    with app.server.test_request_context():
        tabs = navigation.tabs(ours, support.view("study=simulated-towns"))
    labels = [tab.children for tab in tabs.children]
    assert labels[-1] == "Our tables"
    assert pages.all_pages()["/replication"].label in labels


def test_outlines_of_bare_shapes_are_those_that_the_map_gets():
    shapes = support.view("study=simulated-towns").study.shapes
    address = f"/outlines/{shapes.fingerprint}.json?study=simulated-towns"
    served, payload = app.server.test_client().get(address).data, outlines_payload(shapes)
    assert set(payload) == {"size", "areas", "borders"}
    assert payload.items() <= json.loads(served).items()


def test_the_plain_preview_tells_the_refusal_and_what_was_left_out():
    account = Account(notes=["Read as thousands."], left_out={"a total": ["row 9"]})
    shown = str(upload_form.preview(account, "It cannot be added."))
    assert all(text in shown for text in ("cannot be added", "as thousands", "row 9"))
    assert upload_form.preview(None) == []

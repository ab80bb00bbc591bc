"""The guides of docs/contributing.md, followed to the letter in a copy of the project."""

import os
import shutil
import subprocess
import sys

import pytest

from tests import support

OF_EVERYTHING = [
    "tests/system/test_docs.py",
    "tests/core/test_engine.py::test_every_setting_survives_a_url",
    "tests/core/uploads/test_guards.py",
    "tests/components/text/test_naming_the_office.py",
]
"""Tests that go through all methods, settings or figures."""
WITH_A_CASE_FOR_EACH = [
    "tests/components/exports/test_exports.py",
    "tests/components/figures/test_selections.py",
    "tests/pages/test_every_selection.py",
]


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python in a copy of the project that has the guides' files."""
    copy = tmp_path_factory.mktemp("guides") / "popcompare"
    shutil.copytree(support.ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    for path, code in support.guides().values():
        (copy / path).write_text(code)
    home = str(copy.parent / "home")
    changed = {"PYTHONPATH": str(copy), "POPCOMPARE_HOME": home, "POPCOMPARE_TEST_HOME": home}

    def run(*arguments):
        ran = subprocess.run(
            [sys.executable, *arguments],
            cwd=copy, env=os.environ | changed, capture_output=True, text=True,
        )  # fmt: skip
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return support.Outcome(ran.returncode, ran.stdout, ran.stderr)

    return run


def test_the_method_runs_with_its_setting(python):
    command = "evaluate --study simulated-towns --methods natural-change,no-change -o -"
    none, whole = (
        python("cli.py", *command.split(), "--set", f"natural_share={share}").table()["mape"]
        for share in (0, 100)
    )
    assert none[0] == none[1] == whole[1] != whole[0]


def test_the_figure_is_exported(python):
    program = """
import app
get = app.server.test_client().get
assert get("/export/largest-areas.png?study=simulated-towns").data.startswith(b"\\x89PNG")
print(get("/export/largest-areas.csv?study=simulated-towns").text.lstrip("\\ufeff"))
"""
    populations = python("-c", program).table()["population"]
    assert len(populations) == 10
    assert populations.is_monotonic_decreasing


def test_the_study_is_listed_and_scored(python):
    assert "Simulated Iowa" in python("cli.py", "study", "list").out
    command = "evaluate --study simulated-iowa --methods no-change -o -"
    assert python("cli.py", *command.split()).table()["n"][0] == 300


def test_the_files_pass_the_linter(python):
    paths = [path for path, _ in support.guides().values()]
    assert "All checks passed" in python("-m", "ruff", "check", *paths).out
    assert "3 files already formatted" in python("-m", "ruff", "format", "--check", *paths).out


def test_the_tests_of_every_method_figure_and_setting_still_pass(python):
    assert " passed" in python("-m", "pytest", "-q", "-m", "not real_data", *OF_EVERYTHING).out


def test_the_new_cases_of_other_tests_pass(real, python):
    new_cases = "largest-areas or simulated-iowa"
    assert " passed" in python("-m", "pytest", "-q", "-k", new_cases, *WITH_A_CASE_FOR_EACH).out

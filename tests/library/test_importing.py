"""What importing does, and does not do. Each case needs a Python of its own."""

import os
import subprocess
import sys

import pytest
import typer

import commands
from components import figures
from components.exports import export
from core import plugins
from tests import support

USERS_FILES = (
    "app.py", "cli.py", "pages/home.py", "web/__init__.py", "commands/run.py", "data/load.py",
)  # fmt: skip


def python(code, folder):
    """As in an editable install: the user's folder first, and ours later on the path."""
    environment = os.environ | {"PYTHONPATH": str(support.ROOT)}
    return subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )


def write(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("MINE = True")


def test_a_users_modules_stay_theirs_and_the_library_works_beside_them(tmp_path):
    write(tmp_path, *USERS_FILES, "core/notes.txt")
    ran = python(
        "import popcompare, matplotlib\n"
        "style = dict(matplotlib.rcParams.copy(), backend=None)\n"
        "popcompare.compare('simulated-towns', 'no-change').figure('map')\n"
        "assert dict(matplotlib.rcParams.copy(), backend=None) == style\n"
        "import app, cli, pages.home, web, commands.run, data.load\n"
        "assert all(m.MINE for m in (app, cli, pages.home, web, commands.run, data.load))\n"
        "from core import engine",
        tmp_path,
    )
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize(
    ("file", "code"),
    [
        ("core.py", "import popcompare, core; print(core.MINE); popcompare.compare"),
        ("core.py", "import core, popcompare; print(core.MINE); popcompare.compare"),
        ("core/a.py", "import popcompare, core.a; print(core.a.MINE); popcompare.compare"),
        ("pages/a.py", "import popcompare, pages.a; print(pages.a.MINE); import app"),
        (
            "components.py",
            "import popcompare, components as c; print(c.MINE); popcompare.figures()",
        ),
    ],
)
def test_a_clash_names_the_file(tmp_path, file, code):
    write(tmp_path, file)
    ran = python(code, tmp_path)
    assert ran.stdout == "True\n"
    assert ran.stderr.splitlines()[-1].startswith(f"ImportError: {tmp_path / file.split('/')[0]} ")
    assert ran.stderr.count("Traceback") == 1


def test_help_loads_no_engine(tmp_path):
    ran = python(
        "import atexit, sys, popcompare; sys.argv[1:] = ['--help']\n"
        "atexit.register(lambda: print({'numpy', 'pandas', 'dash'} & set(sys.modules)))\n"
        "popcompare.main()",
        tmp_path,
    )
    assert "evaluate" in ran.stdout and ran.stdout.endswith("set()\n")


def test_the_quick_help_is_that_of_the_commands():
    plugins.load("commands")
    group = typer.main.get_command(commands.application)
    assert {
        name: command.get_short_help_str(limit=200) for name, command in group.commands.items()
    } == commands.SUMMARIES


def test_the_valid_settings_do_not_depend_on_what_is_imported(tmp_path):
    ran = python(
        "from core.settings import Settings, declared\n"
        "Settings.from_query('show=growth&paper=slide&zoom=2,0,0'); before = set(declared())\n"
        "import app, components.printing.files; print(set(declared()) - before)",
        tmp_path,
    )
    assert ran.stdout == "set()\n", ran.stderr


@pytest.mark.parametrize(("kind", "of_the_study"), [("gaps", True), ("paper-tang-2", False)])
def test_a_workbooks_notes_do_not_depend_on_what_was_read(kind, of_the_study):
    fresh, used = (support.view("study=simulated-towns") for _ in range(2))
    notes = used.results.notes()
    sheets = [export.metadata_table(figures.make(kind, view), view) for view in (fresh, used)]
    assert sheets[0].equals(sheets[1])
    assert (notes[0] in sheets[0]["value"].tolist()) == of_the_study

"""PopCompare outside its checkout. Its dependencies are borrowed from this environment."""

import json
import os
import re
import shutil
import site
import subprocess
import sys
import zipfile

import pytest
import requests

from tests import support

IN_A_NOTEBOOK = """
import popcompare, app
from core import engine
assert app.MINE and "site-packages" in engine.__file__
assert popcompare.compare("simulated-towns", "no-change").figure("map").axes
"""


A_USERS_SCRIPT = """
import popcompare
results = popcompare.compare("simulated")
reveal_type(results)
reveal_type(results.scores())
reveal_type(popcompare.UserError("No"))
popcompare.compare(state=25)
popcompare.compair()
"""


@pytest.fixture(autouse=True)
def no_checkout_on_the_path(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.delenv("MYPYPATH", raising=False)


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True, **options
    )


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repository") / "popcompare"
    shutil.copytree(
        support.ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs")
    )
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        run("git", *step, cwd=folder)
    return folder


def install(requirement, folder):
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    [packages] = folder.glob("lib/*/site-packages")
    # A plain path, so that the checkout's own editable link is not followed.
    (packages / "borrowed.pth").write_text(site.getsitepackages()[0])
    pip = [folder / "bin/python", "-m", "pip", "install"]
    run(*pip, "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", requirement)
    return folder / "bin"


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, repository)
    [built] = folder.glob("*.whl")
    return built


def test_the_wheel_has_one_top_level_name(wheel):
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"popcompare"}


def test_a_module_imports_by_its_installed_path(wheel, tmp_path):
    program = "import popcompare.core.settings as a, core.settings as b; print(a is b, a.__file__)"
    printed = run(install(wheel, tmp_path / "venv") / "python", "-c", program, cwd=tmp_path).stdout
    assert printed.startswith(f"True {tmp_path}")


def test_a_type_checker_sees_the_installed_librarys_types(wheel, tmp_path):
    python = install(wheel, tmp_path / "venv") / "python"
    (tmp_path / "script.py").write_text(A_USERS_SCRIPT)
    # In place of pandas-stubs, which a user would install: pandas does not declare its types.
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-pandas,pandas.core.api,pandas.core.frame]\nfollow_untyped_imports = True\n")  # fmt: skip
    checked = subprocess.run(
        [python, "-m", "mypy", "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    expected = [
        'Revealed type is "popcompare._comparison.Comparison"',
        'DataFrame"',
        'Revealed type is "popcompare.core.errors.UserError"',
        'Argument "state" to "compare" has incompatible type "int"',
        'Module has no attribute "compair"',
        "Found 2 errors",
    ]
    assert [text for text in expected if text not in checked.stdout] == [], checked.stdout


def test_the_development_pins_include_all_the_others():
    def pins(name):
        return {line.split()[0] for line in (support.ROOT / name).read_text().splitlines()}

    assert pins("requirements.txt") - pins("requirements-dev.txt") == set()


def docker_command(instruction):
    line = re.search(
        rf"^{instruction}.*?(\[.*\])$", (support.ROOT / "Dockerfile").read_text(), re.M
    )
    return json.loads(line[1])


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_serves_with_the_dockerfiles_commands(
    repository, wheel, tmp_path, source
):
    requirement = wheel if source == "wheel" else f"git+file://{repository}"
    programs = install(requirement, tmp_path / "venv")
    where = run(
        programs / "python", "-c", "import popcompare, core; print(core.__file__)", cwd=tmp_path
    )
    assert where.stdout.startswith(str(tmp_path))
    if source == "wheel":
        (tmp_path / "app.py").write_text("MINE = True")
        run(programs / "python", "-c", IN_A_NOTEBOOK, cwd=tmp_path)

    swaps = {"8050": "{port}", "0.0.0.0": "127.0.0.1"}
    start = [swaps.get(word, word) for word in docker_command("CMD")]
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    with support.serving(
        start, tmp_path, PATH=path, POPCOMPARE_HOME=tmp_path / "data", POPCOMPARE_SOURCES=""
    ) as server:
        check = [
            word.replace("8050", server.url.rpartition(":")[2])
            for word in docker_command("HEALTHCHECK")
        ]
        run(*check, cwd=tmp_path, env=os.environ | {"PATH": path})
        assert "data-map" in requests.get(f"{server.url}/assets/map.js").text
        assert "SIMULATED" in requests.get(f"{server.url}/export/map.svg").text

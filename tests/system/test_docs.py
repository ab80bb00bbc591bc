"""The manual's links lead somewhere, and its examples run."""

import re
import subprocess
import sys

from core.settings import declared_settings
from tests import support

PAGES = [support.ROOT / "README.md", *sorted((support.ROOT / "docs").glob("*.md"))]


def test_links_and_pictures_exist():
    targets = [
        (page, target) for page in PAGES for target in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert len(targets) > 20
    assert [target for page, target in targets if not (page.parent / target).exists()] == []


def test_every_setting_that_changes_a_result_is_documented():
    manual = "\n".join(page.read_text() for page in PAGES)
    keys = [
        key
        for key, setting in declared_settings().items()
        if setting.scope in ("study", "method", "scoring")
    ]
    assert [key for key in keys if f"`{key}" not in manual] == []


def test_the_example_of_a_new_method_runs():
    example = re.findall(
        r"```python\n(.*?)```", (support.ROOT / "docs/architecture.md").read_text(), re.S
    )[-1]
    arguments = [
        "evaluate",
        "--study",
        "simulated",
        "--methods",
        "natural-change,no-change",
        "--set",
        "natural_share=0",
        "-o",
        "-",
    ]
    ran = subprocess.run(
        [sys.executable, "-c", f"{example}\nimport cli; cli.main()", *arguments],
        cwd=support.ROOT,
        capture_output=True,
        text=True,
    )
    table = support.Outcome(ran.returncode, ran.stdout, ran.stderr).table()
    assert table["mape"][0] == table["mape"][1]

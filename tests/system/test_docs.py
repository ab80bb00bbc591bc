"""The manual's links and paths lead somewhere, and it covers the settings."""

import re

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
    """In the manual, or by its own help, so that a new method needs only its one file."""
    manual = "\n".join(page.read_text() for page in PAGES)
    keys = [
        key
        for key, setting in declared_settings().items()
        if setting.scope in ("study", "method", "scoring") and not setting.help
    ]
    assert [key for key in keys if f"`{key}" not in manual] == []


def test_the_paths_that_the_manual_names_exist():
    folders = "commands|components|core|pages|popcompare|tests|web"
    paths = {path for page in PAGES for path in re.findall(rf"`((?:{folders})/[\w/.*-]*)`", page.read_text())}  # fmt: skip
    paths -= {path for path, _ in support.guides().values()}
    assert len(paths) > 20
    assert [path for path in paths if not any(support.ROOT.glob(path))] == []

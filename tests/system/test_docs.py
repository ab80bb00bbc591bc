"""The manual's links and paths lead somewhere, it covers the settings, and it is in US English."""

import re

from core.settings import declared_settings
from tests import support

READMES = [support.ROOT / "README.md", support.ROOT / "data/README.md"]
PAGES = [*READMES, *sorted((support.ROOT / "docs").glob("*.md"))]
BRITISH = re.compile(
    r"\w*(?:colour|neighbour|behaviour|favour|labour|centre|metre|licence|enrolment|catalogue)\w*"
    r"|\w*(?:recogn|organ|summar|normal|minim|maxim|optim|standard|categor|custom)is(?:e|ing|ation)\w*"
    r"|\b(?:grey\w*|(?:label|model|cancel|total)l(?:ed|ing)|analys(?:e|ed|ing)|programmes?|storeys?)\b"
    r"|\b(?:autumn|learnt|whilst|towards|per cent|for want of|has no say|at (?:the )?launch)\b",
    re.IGNORECASE,
)


def anchors(page):
    """The anchors that GitHub gives a page's headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def british_words(text):
    return BRITISH.findall(" ".join(text.split()))


def test_links_and_pictures_exist():
    targets = [
        (page, target) for page in PAGES for target in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert len(targets) > 20
    assert [target for page, target in targets if not (page.parent / target).exists()] == []


def test_links_to_sections_lead_to_a_heading():
    links = [
        (page.parent / file if file else page, anchor)
        for page in PAGES
        for file, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text())
    ]
    assert len(links) > 20
    assert [f"{page.name}#{anchor}" for page, anchor in links if anchor not in anchors(page)] == []


def test_the_manual_is_in_us_english():
    found = {str(page): british_words(page.read_text()) for page in PAGES}
    assert {page: words for page, words in found.items() if words} == {}


def test_british_words_are_told_from_american_ones():
    british = "Recoloured greyscale, `school_enrolment`, recognised, 5 per\ncent"
    assert len(british_words(british)) == 5
    assert british_words("Recolored grayscale, enrollment, optimistic analyses, controlled") == []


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

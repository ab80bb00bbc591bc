"""Text that users see is plain US English. The check reads every string in the source."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CHECKED = ["core", "commands", "popcompare", "components", "pages", "web"]
NOT_CHECKED = (
    "popcompare/_released/",  # retired code, kept as it was released
    "core/spelling.py",
    "core/uploads/indicators/variable_names.py",  # earlier labels, which uploads still accept
)

BRITISH = (
    r"enrolment|licence|colour|\bgrey|centre|neighbour|behaviour|favour|labour|honour|\bautumn"
    r"|(label|model|cancel|travel|total)l(ed|ing)|judgement|programme\b|catalogue|metres?\b"
    r"|per cent\b|whilst|amongst|learnt|\b(after|to)wards\b|storey"
    r"|(recogn|organ|normal|standard|summar|minim|maxim|optim|categor|penal)is(e|ing|ation)"
    r"|analys(e|ed|ing)\b"
)
UNCLEAR = (
    r"for want of|\bno say\b|\b(at|in) hand\b|really (better|worse)|\blaunched\b"
    r"|\b(at|the|no) launch\b(?!=)|\blaunch (population|share|census|date|year)|\bthe target\b"
)
UNWANTED = re.compile(f"{BRITISH}|{UNCLEAR}", re.IGNORECASE)
KEYS = {
    "colour", "colours", "grey", "centres", "licences", "enrolment", "school_enrolment",
    "enrolment_k", "enrolment_",
}  # fmt: skip
"""Keys and stored names, which keep the spelling that they were released with."""


def unwanted_strings(source):
    """Return the line and text of each string with unwanted words. Docstrings are not checked."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [
        (node.lineno, node.value)
        for node in nodes
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if node not in docstrings and node.value not in KEYS and UNWANTED.search(node.value)
    ]


@pytest.mark.parametrize("folder", CHECKED)
def test_strings_are_plain_us_english(folder):
    names = [path.relative_to(ROOT).as_posix() for path in (ROOT / folder).rglob("*.py")]
    found = [
        f"{name}:{line}: {text}"
        for name in names
        if not name.startswith(NOT_CHECKED)
        for line, text in unwanted_strings((ROOT / name).read_text(encoding="utf-8"))
    ]
    assert names
    assert not found, "\n".join(found)


def test_the_check_finds_text_but_not_keys_or_docstrings():
    source = '"""At launch."""\nkey = "grey"\nnote = f"Grey {key}"\nlabel = "Size at " "launch"'
    assert sorted(unwanted_strings(source)) == [(3, "Grey "), (4, "Size at launch")]

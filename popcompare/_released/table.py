"""`old_names.txt`, parsed and grouped by the living module that each row concerns."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class Name(NamedTuple):
    module: str
    path: str
    """Within the module: `name`, `Class.member` or `function(argument)`. Empty for the module."""


@dataclass
class OldNames:
    """What one living module must answer to, besides its own names."""

    names: dict[str, Name] = field(default_factory=dict)
    members: dict[tuple[str, str], Name] = field(default_factory=dict)
    """By the class's living name and the member's old one."""
    arguments: dict[str, dict[str, str]] = field(default_factory=dict)
    """By the function's living name: each old argument's new name."""


def read_rows() -> dict[Name, Name]:
    """Today's name for each released one that has changed."""
    lines = Path(__file__).with_name("old_names.txt").read_text(encoding="utf-8").splitlines()
    rows = (line.split() for line in lines if line and not line.startswith("#"))
    return {_parse(old): _parse(new) for old, new in rows}


def _parse(text: str) -> Name:
    module, _, path = text.partition(":")
    return Name(module, path)


def _group_by_living_module(rows: dict[Name, Name]) -> dict[str, OldNames]:
    found: dict[str, OldNames] = defaultdict(OldNames)
    for old, new in rows.items():
        module = MOVED_MODULES.get(old.module, old.module)
        if "(" in old.path:
            function, _, argument = new.path.rstrip(")").partition("(")
            old_argument = old.path.rstrip(")").partition("(")[2]
            found[new.module].arguments.setdefault(function, {})[old_argument] = argument
        elif "." in old.path:
            owner, _, member = old.path.partition(".")
            living = rows.get(Name(old.module, owner), Name(module, owner))
            found[living.module].members[living.path, member] = new
        elif old.path:
            found[module].names[old.path] = new
    return dict(found)


ROWS = read_rows()
MOVED_MODULES = {old.module: new.module for old, new in ROWS.items() if not old.path}
BY_LIVING_MODULE = _group_by_living_module(ROWS)

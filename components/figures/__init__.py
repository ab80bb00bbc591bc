"""Every figure and table, by kind. A module here registers its own with `@figure`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from components.specs import Figure
from components.view import View
from core import plugins
from core.errors import not_one_of

Maker = TypeVar("Maker", bound=Callable[[View], Figure])
_KINDS: dict[str, Callable[[View], Figure]] = {}


def figure(kind: str) -> Callable[[Maker], Maker]:
    def register(make: Maker) -> Maker:
        _KINDS[kind] = make
        return make

    return register


def kinds() -> list[str]:
    plugins.load(__name__)
    return sorted(_KINDS)


def make(kind: str, view: View) -> Figure:
    """The figure, stamped with its source, its settings, and whether it is simulated."""
    if kind not in kinds():
        raise not_one_of("figure", kind, kinds())
    made = _KINDS[kind](view)
    if made.source:
        return made
    return replace(made, source=source_line(view), simulated=view.study.about.simulated)


def source_line(view: View) -> str:
    changed = view.selection.within("study", "method", "scoring").in_words()
    settings = f" Settings: {'; '.join(changed)}." if changed else ""
    return f"Source: {view.study.about.source}. Computed with PopCompare.{settings}"

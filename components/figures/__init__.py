"""The registry of figures and tables, by kind. Each module here adds its own with `@figure`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from components.specs import Figure, SourceLine
from components.text import extrapolation_notes, findings, missing_file_notes, own_estimate_notes
from components.text.control_notes import with_control_notes
from components.text.training_notes import with_training_notes
from components.view import View
from core import plugins
from core.analysis import applied_settings
from core.errors import unknown_value_error
from core.evaluation import warning_columns
from core.methods.mean import describe_average
from core.methods.registry import Method

Maker = TypeVar("Maker", bound=Callable[[View], Figure])
FigureT = TypeVar("FigureT", bound=Figure)
_KINDS: dict[str, Callable[[View], Figure]] = {}


def figure(kind: str) -> Callable[[Maker], Maker]:
    """Return a decorator that registers a function as the builder of this kind of figure."""

    def register(make: Maker) -> Maker:
        _KINDS[kind] = make
        return make

    return register


def kinds() -> list[str]:
    """Return every kind of figure, sorted."""
    plugins.load(__name__)
    return sorted(_KINDS)


def figure_builders() -> list[Callable[[View], Figure]]:
    """Return the function that builds each kind of figure."""
    return [_KINDS[kind] for kind in kinds()]


def make(kind: str, view: View) -> Figure:
    """Build a figure, with its source line, its warnings, and whether it is simulated."""
    if kind not in kinds():
        raise unknown_value_error("figure", kind, kinds())
    result = _KINDS[kind](view)
    result = replace(result, table=warning_columns.with_universe(result.table, view.selection))
    if result.source:
        return result
    result = with_warnings(result, view)
    return replace(result, source=source_line(view, result), simulated=view.study.about.simulated)


def with_warnings(made: FigureT, view: View) -> FigureT:
    """Return the figure with notes on extrapolation, own estimates, controls and missing files."""
    methods = methods_behind(view, made)
    made = extrapolation_notes.with_extrapolation_note(made, view, methods)
    made = own_estimate_notes.with_own_estimate_notes(made, view, methods)
    averages = [describe_average(method, view.selection) for method in methods if method.members]
    made = made.with_notes(*(text for text in averages if text not in made.note))
    made = with_control_notes(made, view, methods)
    if (no_census := findings.no_census_warning(view.study.about.office)) in made.note:
        made = made.with_warnings(no_census)
    made = with_training_notes(made, view, methods)
    return missing_file_notes.with_missing_file_note(made, [view], methods)


def methods_behind(view: View, made: Figure | None = None) -> list[Method]:
    """Return the methods that a figure uses: its own if it names them, else the chosen ones."""
    if made is None or made.methods is None:
        return list(view.results.methods.values())
    return [view.method_with_id(id) for id in made.methods]


def source_line(view: View, made: Figure | None = None) -> SourceLine:
    """Return the study's source, with the changed settings that applied and to which methods."""
    changed = view.selection.within("study", "method", "scoring")
    # A figure that has no use for the chosen methods must not run them for this line.
    unapplied = made.unapplied if made else ()
    for_methods = any(key not in unapplied for key, _ in changed.within("method").chosen)
    methods = methods_behind(view, made) if for_methods else []
    phrases = applied_settings.describe_settings(changed, methods, unapplied)
    settings = f" Settings: {'; '.join(phrases)}." if phrases else ""
    return SourceLine.of(f"{view.study.about.source}. Computed with PopCompare.{settings}")

"""A figure's notes and cautions on the user's own estimates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from components.specs import Figure
from components.view import View
from core.evaluation import warning_columns
from core.methods.registry import Method

FigureT = TypeVar("FigureT", bound=Figure)


def with_own_estimate_notes(figure: FigureT, view: View, methods: Sequence[Method]) -> FigureT:
    """Return the figure with the notes on the user's estimates in it.

    A CSV file has no place for a note, so a caution also gets a column.
    """
    own = [method.id for method in methods if method.kind == "own"]
    if not own:
        return figure
    results = view.results
    own = [id for id in own if id in results.methods]
    notes = [note for id in own for note in results.notes_on_own(id) if note not in figure.note]
    cautions = {
        id: results.census_lookalike_cautions[id]
        for id in own
        if id in results.census_lookalike_cautions
    }
    table = warning_columns.with_cautions(figure.table, cautions)
    return replace(figure, table=table).with_notes(*notes).with_warnings(*cautions.values())

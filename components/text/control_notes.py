"""What a figure must say of the chosen control: which of its methods were not controlled."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from components.specs import Figure
from components.view import View
from core.evaluation import warning_columns
from core.methods.control import CONTROL, uncontrolled_note
from core.methods.registry import Method

Made = TypeVar("Made", bound=Figure)


def with_control_notes(figure: Made, view: View, methods: Sequence[Method]) -> Made:
    """The figure with a note on each uncontrolled method, and the column `controlled_to`."""
    if view.selection[CONTROL] == "none" or CONTROL.key in figure.unapplied or not methods:
        return figure
    notes = [uncontrolled_note(method, view.selection) for method in methods]
    notes = [note for note in notes if note not in figure.note]
    table = warning_columns.with_control(figure.table, view.results, methods)
    return replace(figure, table=table, note=" ".join([figure.note, *notes]).strip())

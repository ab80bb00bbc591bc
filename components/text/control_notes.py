"""A figure's notes on the methods that the chosen control does not apply to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from components.specs import Figure
from components.view import View
from core.evaluation import warning_columns
from core.methods.control import CONTROL, takes_control, uncontrolled_notes
from core.methods.registry import Method
from core.studies.total_checks import cautions_on_totals, has_given_totals

FigureT = TypeVar("FigureT", bound=Figure)


def with_control_notes(figure: FigureT, view: View, methods: Sequence[Method]) -> FigureT:
    """Return the figure with a note on each uncontrolled method, and the column `controlled_to`."""
    if not methods:
        return figure
    inputs, table = view.study.inputs, figure.table
    notes = cautions_on_totals(inputs) if has_given_totals(inputs) else []
    if view.selection[CONTROL] != "none" and CONTROL.key not in figure.unapplied:
        if has_given_totals(inputs) and any(map(takes_control, methods)):
            notes.append("Totals uploaded with the data are used in place of the official totals.")
        notes += uncontrolled_notes(methods, view.selection)
        table = warning_columns.with_control(table, view.results, methods)
    if not notes and table is figure.table:
        return figure
    return replace(figure, table=table).with_warnings(*notes)

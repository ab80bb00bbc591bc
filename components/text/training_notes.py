"""A figure's note on which censuses its methods learned from."""

from collections.abc import Sequence
from typing import TypeVar

from components.specs import Figure
from components.view import View
from core import engine
from core.methods.registry import Method
from core.methods.training_notes import is_training_note

FigureT = TypeVar("FigureT", bound=Figure)


def with_training_notes(figure: FigureT, view: View, methods: Sequence[Method]) -> FigureT:
    """Return the figure with a sentence for each of its methods that learns.

    A figure of back-tests is left as it is, since it names its own censuses.
    """
    if figure.from_back_tests or not figure.of_the_selection:
        return figure
    learners = [each for method in methods for each in method.members or (method,) if each.learning]
    notes = dict.fromkeys(
        note
        for method in learners
        for note in engine.estimate(method, view.study, view.selection).notes
        if is_training_note(note) and note not in figure.note
    )
    return figure.with_notes(*notes) if notes else figure

"""A figure's note that it rests on a study which lacks some of its files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar
from urllib.parse import parse_qsl

from components.specs import Figure
from components.view import View
from core.methods.registry import Method
from core.studies import missing_files

FigureT = TypeVar("FigureT", bound=Figure)


def with_missing_file_note(
    figure: FigureT, views: Sequence[View], methods: Sequence[Method]
) -> FigureT:
    """Return the figure with a note on any files that its studies or training studies lack."""
    notes = {view.study.about.id: view.study.about.notes for view in views}
    learns = figure.from_back_tests or any(method.learning for method in methods)
    training_ids = [
        id for view in views for id in missing_files.training_study_ids(view.study, learns)
    ]
    if figure.from_back_tests and "census" in figure.table:  # it has rows for later censuses too
        training_ids += [id for view in views for id in missing_files.other_census_ids(view.study)]
    return _with_note(figure, notes | {id: () for id in training_ids if id not in notes})


def with_missing_file_note_from_rows(figure: FigureT) -> FigureT:
    """Return the table with a note on any files lacked by the studies in its column `query`."""
    ids = (dict(parse_qsl(query)).get("study", "") for query in figure.table["query"].unique())
    return _with_note(figure, dict.fromkeys(ids, ()))


def _with_note(figure: FigureT, notes_of: Mapping[str, Sequence[str]]) -> FigureT:
    lacks = missing_files.missing_files_by_study(notes_of)
    if not lacks:
        return figure
    sentence = (
        f"These figures may differ from those with complete files: {'; '.join(lacks.values())}."
    )
    return replace(figure.with_notes(sentence), incomplete=tuple(lacks))

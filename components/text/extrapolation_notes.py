"""Marks a figure's extrapolated numbers in its note, its data and its drawing."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from components.specs import Chart, Figure, Map
from components.text import findings, official_words
from components.view import AREA, View
from core.arrays import Array, Index, Mask
from core.evaluation import extrapolation_dates
from core.methods.registry import Method
from core.studies.study import date_label

FigureT = TypeVar("FigureT", bound=Figure)


def with_extrapolation_note(figure: FigureT, view: View, methods: Sequence[Method]) -> FigureT:
    """Return the figure with a note and a column on whatever these methods extrapolate in it."""
    if figure.from_back_tests:
        return figure
    if figure.extrapolated_after is not None:
        start = figure.extrapolated_after
        by_row = np.full(len(figure.table), start)
        sentence = f"Everything after {date_label(start)} is extrapolated."
    else:
        after = _dates_by_method(view, methods)
        if isinstance(figure, Map) and "year" in figure.table:
            after = _dates_before(figure.table["year"].max(), after)
        positions = _positions(figure, view) if after else None
        areas = _areas_behind(positions, view) if after else np.zeros(0, bool)
        starts = extrapolation_dates.median_starts(after, areas, view.study) if after else {}
        if not starts:
            return figure
        after, start = {id: after[id] for id in starts}, min(starts.values())
        sentence = _sentence(starts, areas, view) + _exceptions(after, starts, areas, view)
        by_row = extrapolation_dates.dates_by_row(
            figure.table, positions, view.results, after, starts
        )
    shading = (
        " Shading marks those years."
        if isinstance(figure, Chart) and figure.has_calendar_years
        else ""
    )
    is_extrapolated = np.isfinite(by_row) & _reaches_past(figure.table, by_row, view)
    return replace(
        figure.with_notes(sentence + shading),
        table=extrapolation_dates.with_dates(
            figure.table, np.where(is_extrapolated, by_row, np.inf)
        ),
        extrapolated_after=start,
        extrapolation=sentence,
    )


def describe_extrapolation(view: View) -> str:
    """Return what the chosen methods extrapolate for the areas in focus; empty if nothing."""
    blank = Figure(title="", table=pd.DataFrame())
    return with_extrapolation_note(blank, view, list(view.results.methods.values())).extrapolation


def _dates_by_method(view: View, methods: Sequence[Method]) -> dict[str, Array]:
    """Return, for each method, the date after which each area's estimate is extrapolated."""
    ids = [method.id for method in methods]
    if not ids:
        return {}
    results = view.results
    if not set(ids) <= set(results.methods):
        results = view.with_settings(methods=ids).results
    return extrapolation_dates.dates_by_method(results, ids)


def _dates_before(date: float, after: dict[str, Array]) -> dict[str, Array]:
    """Return the extrapolation dates, with infinity for those that are not before `date`."""
    return {id: np.where(times < date, times, np.inf) for id, times in after.items()}


def _positions(figure: Figure, view: View) -> Index | None:
    """Return the position of each row's area, or None if the rows are not areas."""
    if isinstance(figure, Map) and len(figure.frame) == len(view.study.areas):
        return np.flatnonzero(figure.frame)
    return extrapolation_dates.area_positions(figure.table, view.study)


def _areas_behind(positions: Index | None, view: View) -> Mask:
    """Return the areas that a figure covers: its rows, the area in focus, or the selection."""
    every = np.arange(len(view.study.areas))
    if positions is not None:
        return np.isin(every, positions)
    if AREA.key in view.read and (area := view.area()) is not None:
        return np.asarray(every == area)
    return view.results.selected


def _reaches_past(table: pd.DataFrame, after: Array, view: View) -> Mask:
    """Return which rows lie after their extrapolation dates.

    If the table stops short of the target, each row stands for the year that starts on its date.
    """
    if "year" not in table or not pd.api.types.is_numeric_dtype(table["year"]):
        return np.ones(len(table), bool)
    years = table["year"].to_numpy(float)
    steps = years.max(initial=-np.inf) < view.study.inputs.target
    return np.asarray(years >= after if steps else years > after)


def _sentence(starts: dict[str, float], areas: Mask, view: View) -> str:
    others = {id: time for id, time in starts.items() if id != "bureau"}
    sentences = [_methods_sentence(others, view)] if others else []
    if "bureau" in starts:
        sentences.append(
            official_words.describe_extension(view, areas, with_total=areas.sum() == 1)
        )
    return " ".join(sentences)


def _methods_sentence(starts: dict[str, float], view: View) -> str:
    phrases = [
        f"after {date_label(time)} for "
        + findings.join_words([view.label(id) for id in starts if starts[id] == time])
        for time in sorted(set(starts.values()))
    ]
    return f"Estimates are extrapolated where a method's data end: {'; '.join(phrases)}."


def _exceptions(after: dict[str, Array], starts: dict[str, float], areas: Mask, view: View) -> str:
    """Return sentences on the areas where extrapolation begins earlier than usual, or never."""
    earlier = areas & np.any([times < starts[id] for id, times in after.items()], axis=0)
    never = areas & np.isinf(list(after.values())).all(axis=0)
    return "".join(
        f" {words} {view.results.count_of(int(mask.sum()))}."
        for words, mask in (
            ("Extrapolation begins earlier in", earlier),
            ("Nothing is extrapolated in", never),
        )
        if mask.any()
    )

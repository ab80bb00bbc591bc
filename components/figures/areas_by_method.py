"""Tables with a row for each area and a column for each method: the worst misses, and all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from components.figures import figure
from components.figures.yearly_paths import population_label
from components.specs import Cell, Column, Table, benchmark_column
from components.text import findings
from components.view import View
from core.arrays import Array, Index

LISTED_MISSES = 12
MOST_LISTED = 3500
"""Every county fits. Of more areas than this, only the largest are displayed."""
LARGEST_LISTED = 1000


def _listing(view: View, rows: Index, values: dict[Column, Array]) -> pd.DataFrame:
    areas = view.study.areas
    table = {"area": areas.codes[rows], "name": areas.labels[rows]}
    return pd.DataFrame(table | {column.key: numbers[rows] for column, numbers in values.items()})


def _with_short_names(view: View, table: pd.DataFrame, rows: Index) -> pd.DataFrame:
    """Return the table with the state left out of the names, if all its areas share one."""
    areas = view.study.areas
    return table.assign(name=areas.names[rows]) if len(set(areas.states[rows])) == 1 else table


def _errors(view: View) -> dict[Column, Array]:
    results, against = view.results, view.results.against
    return {benchmark_column(against.is_count, view.study.about.office): against.values} | {
        Column(f"{id}_percent_error", view.label(id), "+.1f"): results.percent_error(id)
        for id in results.contenders
    }


def _cells(methods: Sequence[str], rows_and_methods: np.ndarray) -> frozenset[Cell]:
    return frozenset(
        (int(row), f"{methods[method]}_percent_error") for row, method in rows_and_methods
    )


@figure("misses-by-method")
def misses_by_method(view: View) -> Table:
    """Return a table of every method's worst-missed areas, with all methods' errors there."""
    results, about = view.results, view.study.about
    worst = results.worst_missed_areas(LISTED_MISSES)
    values = _errors(view)
    table = _listing(view, worst, values)
    sizes = np.abs([results.percent_error(id)[worst] for id in results.contenders]).T
    return Table(
        title=f"The largest {results.against.misses} of every method",
        subtitle=f"Percent {results.against.miss}. {findings.describe_scope(view)}.",
        note=findings.with_no_census_warning(
            view,
            f"The {about.units} listed are those where each method is farthest off. The largest"
            " value in each column is in bold.",
        ),
        table=table,
        shown=_with_short_names(view, table, worst),
        columns=[Column("name", findings.capitalize_first(about.unit)), *values],
        strong=_cells(results.contenders, np.argwhere(sizes == sizes.max(axis=0))),
        links=[{"path": "/county", "area": code} for code in table["area"]],
    )


@figure("appendix")
def appendix(view: View) -> Table:
    """Return a table of every area: each method's error or, without a count, its estimate."""
    results, about = view.results, view.study.about
    every = listed = np.flatnonzero(results.selected)
    title, notes = f"Every {about.unit}, by every method", []
    if len(every) > MOST_LISTED:
        listed = np.sort(every[np.argsort(-results.launch[every], kind="stable")[:LARGEST_LISTED]])
        title = f"The {len(listed):,} largest {about.units}, by every method"
        notes.append(f"The data file has all {len(every):,}.")
    values = {Column("launch", findings.base_population_label(view), ",.0f"): results.launch}
    strong: frozenset[Cell] = frozenset()
    if view.study.truth:
        values |= _errors(view)
        what = f"Percent error against {results.against.label}"
        if len(results.contenders) > 1:
            closest = results.closest[listed]
            rows = np.flatnonzero(closest < len(results.contenders))
            strong = _cells(results.contenders, np.column_stack([rows, closest[rows].astype(int)]))
            notes.insert(0, "The closest estimate is in bold, unless there is a tie.")
    else:
        what = "Estimates"
        for id in results.methods:
            column = Column(f"{id}_estimate", findings.method_label(view, id), ",.0f")
            values[column] = results.final(id)
    if not np.isfinite([numbers[listed] for numbers in values.values()]).all():
        notes.append("A dash means that there is no figure.")
    return Table(
        title=title,
        subtitle=f"{what}. {population_label(view)}: {view.place}, {findings.period(view)}.",
        note=" ".join(notes),
        table=_listing(view, every, values),
        shown=_with_short_names(view, _listing(view, listed, values), listed),
        columns=[
            Column("name", findings.capitalize_first(about.unit)),
            Column("area", "Code"),
            *values,
        ],
        strong=strong,
    )

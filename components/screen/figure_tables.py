"""The table that a card shows in place of its chart or map, with the same numbers."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from components.specs import NOT_SELECTED, Chart, Column, Figure, Map, Table, Trace, show
from components.text import findings
from components.view import View
from core import offered_methods
from core.evaluation.extrapolation_dates import EXTRAPOLATED
from core.studies.study import date_label

_LABELS = {"from_percent": "From (%)", "to_percent": "To (%)"}


def as_table(figure: Chart | Map, view: View) -> Table:
    """Return a table of a chart's or a map's numbers, with the same title, notes and source."""
    if isinstance(figure, Map):
        shown = figure.table[figure.panels[0].classes != NOT_SELECTED]
        columns = [*_area_columns(view), *_with_full_labels(figure.columns)]
    elif "name" in figure.table or any(trace.mark == "cloud" for trace in figure.traces):
        # A chart of single areas may draw only some of them, and outliers at its edge.
        shown, columns = figure.table, _data_columns(figure.table, view)
    else:
        shown, columns = _plotted_values(figure)
    common = {field.name: getattr(figure, field.name) for field in fields(Figure)}
    if isinstance(figure, Chart) and shown is not figure.table and columns[2:]:
        common["subtitle"] = f"{figure.y_label}. {figure.subtitle}"
    names_areas = "area" in shown and "name" in shown
    return Table(
        **common,
        shown=shown,
        columns=[column for column in columns if column.key in shown],
        cell_links={
            (row, "name"): {"path": "/county", "area": code}
            for row, code in enumerate(shown["area"].tolist() if names_areas else ())
        },
    )


def _area_columns(view: View) -> list[Column]:
    return [
        Column("area", "Code"),
        Column("name", findings.capitalize_first(view.study.about.unit)),
    ]


def _with_full_labels(lines: Sequence[Column]) -> list[Column]:
    """Return a tooltip's lines as columns. A line that starts with a dash continues the last."""
    columns, subject = [], ""
    for line in lines:
        label = line.label.strip()
        if label.startswith("–"):
            label = f"{subject}: {label.lstrip('– ')}"
        else:
            subject = label
        columns.append(replace(line, label=label))
    return columns


def _data_columns(table: pd.DataFrame, view: View) -> list[Column]:
    """Return the areas' codes and names, and a column for each of the table's numbers."""
    methods = offered_methods.methods_for(view.study)
    columns = _area_columns(view)
    for key, values in table.select_dtypes("number").items():
        if key == EXTRAPOLATED:
            continue
        id, _, rest = str(key).partition("_")
        words = (rest if id in methods else str(key)).replace("_", " ")
        if id in methods:
            label = f"{view.label(id)}: {words or 'share (%)'}"
        else:
            label = _LABELS.get(str(key), findings.capitalize_first(words))
        is_whole = (values.dropna() % 1 == 0).all() or values.abs().median() >= 1000
        columns.append(Column(str(key), label, ",.0f" if is_whole else ",.1f"))
    return columns


def _plotted_values(chart: Chart) -> tuple[pd.DataFrame, list[Column]]:
    """Return a row for each category or x value, and a column for each label of the traces."""
    values: dict[str, dict[float, object]] = {}
    names: dict[float, str] = {}
    for trace in chart.traces:
        positions = np.asarray(trace.x, float).tolist()
        column = values.setdefault(trace.label or chart.y_label, {})
        column.update(zip(positions, _readings(trace, chart.format), strict=True))
        names.update(zip(positions, trace.names, strict=False))
    rows = sorted({position for column in values.values() for position in column})
    shown = {"row": [_row_label(chart, position, names) for position in rows]}
    columns = [Column("row", chart.x_label or ("Date" if chart.has_calendar_years else "Item"))]
    for number, (label, column) in enumerate(values.items()):
        shown[f"trace{number}"] = [show(column.get(row), chart.format) for row in rows]
        columns.append(Column(f"trace{number}", label, "s"))
    return pd.DataFrame(shown), columns


def _readings(trace: Trace, format: str) -> Sequence[object]:
    """Return a trace's values or, for a band or spans, its ranges in words."""
    highs: list[float] = np.asarray(trace.y, float).tolist()
    if trace.low is None:
        return highs
    return [
        f"{show(low, format)} to {show(high, format)}" if np.isfinite(low + high) else None
        for low, high in zip(np.asarray(trace.low, float).tolist(), highs, strict=True)
    ]


def _row_label(chart: Chart, position: float, names: dict[float, str]) -> str:
    if chart.categories:
        return chart.categories[round(position)]
    if chart.has_calendar_years:
        return date_label(position)
    return names.get(position, f"{position:g}")

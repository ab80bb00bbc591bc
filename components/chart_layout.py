"""Chart layout that the screen and file renderers share: labels, ranges and page splits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from components.specs import Chart, Trace

LINES = ("line", "dashes", "slope")
GROUP_WIDTH = 0.8
MARGIN = 0.05
"""The padding beyond the outermost marks, as a share of the distance between them."""


@dataclass(frozen=True)
class EndLabel:
    """A label beside the end of a line or a bar."""

    text: str
    trace: int
    x: float
    y: float


def end_labels(chart: Chart) -> list[EndLabel]:
    """Return a label for each line that reaches the right edge, if the chart labels lines there."""
    labels = []
    for position, trace in enumerate(chart.traces):
        if chart.labeled and trace.mark in LINES and trace.label and np.isfinite(trace.y[-1]):
            text = f"{trace.texts[-1]}  {trace.label}" if trace.texts else trace.label
            labels.append(EndLabel(text, position, float(trace.x[-1]), float(trace.y[-1])))
    return labels


def start_labels(chart: Chart) -> list[EndLabel]:
    """Return a label with the first value of each line that has `texts`."""
    return [
        EndLabel(trace.texts[0], position, float(trace.x[0]), float(trace.y[0]))
        for position, trace in enumerate(chart.traces)
        if trace.mark in LINES and trace.texts and np.isfinite(trace.y[0])
    ]


def legend_traces(chart: Chart) -> list[int]:
    """Return the positions of the traces that need a legend entry, having no end label."""
    end_labeled = {label.trace for label in end_labels(chart)}
    return [i for i, trace in enumerate(chart.traces) if trace.label and i not in end_labeled]


def spaced_positions(wanted: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Return positions as near as possible to `wanted`, in order and at least `gap` apart.

    >>> spaced_positions([5, 5, 9], gap=2, low=0, high=9)
    [4.0, 6.0, 9.0]
    """
    order = np.argsort(wanted, kind="stable")
    steps = gap * np.arange(len(order))
    runs: list[list[float]] = []
    for place in np.asarray(wanted, float)[order] - steps:
        runs.append([place])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    centers = np.array([np.mean(run) for run in runs for _ in run])
    places = np.empty(len(order))
    places[order] = np.clip(centers, low, high - steps.max(initial=0)) + steps
    return list(places.tolist())


def bar_labels(chart: Chart) -> list[EndLabel]:
    """Return each bar's label, right of the bar or of zero, clear of the category names."""
    bars = [(i, trace) for i, trace in enumerate(chart.traces) if trace.mark == "bars"]
    return [
        EndLabel(text, position, max(float(value), 0), float(row) + bar_offset(chart, place))
        for place, (position, trace) in enumerate(bars)
        if trace.texts
        for row, value, text in zip(trace.x, np.nan_to_num(trace.y), trace.texts, strict=True)
    ]


def bar_offset(chart: Chart, place: int) -> float:
    """Return the distance from the middle of a category to the middle of one of its bars."""
    return GROUP_WIDTH * ((place + 0.5) / chart.bars_in_a_group - 0.5) if chart.grouped else 0


def value_range(chart: Chart) -> tuple[float, float]:
    """Return the lower and upper limits of the value axis."""
    if chart.y_range:
        return chart.y_range
    ends = [end for trace in chart.traces for end in (trace.y, trace.low) if end is not None]
    levels = [] if chart.reference is None else [chart.reference]
    values = np.hstack([*ends, levels, [0] if chart.from_zero else []]).astype(float)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = (high - low or abs(high) or 1) * MARGIN
    return low if chart.from_zero and low == 0 else low - margin, high + margin


def split_chart(chart: Chart, parts: int) -> list[Chart]:
    """Split a chart's categories into equal parts on one scale, for columns or pages."""
    if parts < 2:
        return [chart]
    rows, scale = -(-len(chart.categories) // parts), value_range(chart)
    padded = [*chart.categories, *[""] * rows]
    return [
        replace(
            chart,
            categories=padded[start : start + rows],
            traces=[_slice_trace(trace, start, start + rows) for trace in chart.traces],
            y_range=scale,
        )
        for start in range(0, len(chart.categories), rows)
    ]


def _slice_trace(trace: Trace, start: int, stop: int) -> Trace:
    """Return the part of a trace that lies in the categories from `start` up to `stop`."""
    places = np.asarray(trace.x, float)
    keep = np.flatnonzero((np.rint(places) >= start) & (np.rint(places) < stop))
    lists = {
        name: [values[row] for row in keep]
        for name in ("y", "low", "names", "links", "texts", "colors")
        if (values := getattr(trace, name)) is not None and len(values)
    }
    return replace(trace, x=places[keep] - start, **lists)  # type: ignore[arg-type]

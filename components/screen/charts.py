"""A chart as a plotly figure, in plain dictionaries because plotly's validation is slow."""

import html
import math
import re
import textwrap
import unicodedata
from typing import Any

import numpy as np

from components import chart_layout
from components.palettes import SHADE, SHADE_OPACITY
from components.specs import Chart, Trace

CONFIG = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}
CLASS_LABEL_CHARACTERS, ROW_LABEL_CHARACTERS = 8, 34
BRIEF_FROM = 10_000
MOST_ROWS_IN_A_COLUMN, MOST_COLUMNS = 24, 4
LINE_PIXELS, LEADER_PIXELS, AXIS_PIXELS = 14, 14, 40
HOVER_CHARACTERS = 44
_AXIS: dict[str, Any] = {
    "fixedrange": True,
    "automargin": True,
    "zeroline": False,
    "showgrid": False,
    "showspikes": False,
}


def escape_label(text: str, width: int = 0) -> str:
    """Return text with plotly's tags, entities and %{…} escaped, wrapped to `width` if given."""
    lines = [text]
    if width and len(text) > width:
        lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    return "<br>".join(html.escape(line, quote=False).replace("%{", "%&#123;") for line in lines)


def _abbreviate(label: str) -> str:
    """Return the label with thousands abbreviated, to fit under a bar on a phone.

    >>> _abbreviate("10,000 to 250,000")
    '10k to 250k'
    """
    return re.sub(r"(?<![\d,])(\d{1,3}),000(?![\d,])", r"\1k", label)


def split_into_columns(chart: Chart) -> list[Chart]:
    """Return a long list of dots as several charts to set side by side; any other as it is."""
    if not chart.is_a_list:
        return [chart]
    wanted = -(-len(chart.categories) // MOST_ROWS_IN_A_COLUMN)
    return chart_layout.split_chart(chart, min(wanted, MOST_COLUMNS))


def height_of(chart: Chart) -> int:
    """Return the chart's least height in pixels."""
    if not chart.sideways:
        return max(300, 2 * AXIS_PIXELS + (LINE_PIXELS + 4) * len(chart_layout.end_labels(chart)))
    bars, marks = chart.bars_in_a_group, {trace.mark for trace in chart.traces}
    if "spans" in marks:
        row = 42
    elif any(trace.texts for trace in chart.traces):
        row = 13 * bars + 14
    else:
        row = 9 * bars + 24 if bars else 19
    lines = max(
        escape_label(label, ROW_LABEL_CHARACTERS).count("<br>") + 1 for label in chart.categories
    )
    if not chart.is_a_list:
        row = max(row, (LINE_PIXELS + 1) * lines + 3)
    return 70 + len(chart.categories) * row


def _json_numbers(values: Any) -> list[float | None]:
    rounded = np.asarray(values, float).round(4).tolist()
    return [value if math.isfinite(value) else None for value in rounded]


def _hovers_by_row(chart: Chart) -> bool:
    """Whether one tooltip covers a whole row, since a bar may be too short to point at."""
    return bool(chart.sideways and chart.bars_in_a_group)


def _hover_suffixes(trace: Trace, chart: Chart) -> list[str]:
    """Return each mark's name without its row's name, which already heads the tooltip."""
    rows = (chart.categories[round(float(row))] for row in trace.x)
    rests = (n.removeprefix(row).strip(",: ") for n, row in zip(trace.names, rows, strict=True))
    return [f"<br>{escape_label(rest, HOVER_CHARACTERS)}" if rest else "" for rest in rests]


def _points_and_tooltips(trace: Trace, chart: Chart) -> dict[str, Any]:
    """Return the part of a plotly trace that does not depend on how its marks look."""
    along, across = ("y", "x") if chart.sideways else ("x", "y")
    value = f"%{{{across}:{chart.format}}}"
    where = "%{hovertext}" if trace.names else "%{x:.6~r}"
    named = f"{escape_label(trace.label)}: " if trace.label else ""
    reading = "" if trace.mark == "cloud" else f"<br>{named}<b>{value}</b>"
    common = {
        along: _json_numbers(trace.x),
        across: _json_numbers(trace.y),
        "name": escape_label(trace.label),
        "hovertext": [escape_label(name, HOVER_CHARACTERS) for name in trace.names],
        "customdata": list(trace.links),
        "hovertemplate": f"{where}{reading}<extra></extra>",
    }
    if _hovers_by_row(chart):
        common["hovertext"] = _hover_suffixes(trace, chart) if trace.names else [""] * len(trace.y)
        common["hovertemplate"] = f"{named}<b>{value}</b>%{{hovertext}}<extra></extra>"
    if trace.mark == "spans":
        common["hovertemplate"] = f"{where}<extra></extra>"
    return common


def _plotly_traces(trace: Trace, chart: Chart) -> list[dict[str, Any]]:
    """Return the plotly traces that draw one of ours: two for a band, and otherwise one."""
    common = _points_and_tooltips(trace, chart)
    color = list(trace.colors) or trace.color
    bar = {
        "type": "bar",
        "orientation": "h" if chart.sideways else "v",
        "marker": {"color": color, "opacity": trace.opacity},
    }
    if trace.mark == "bars":
        return [common | bar]
    if trace.mark == "spans":
        lengths = np.asarray(trace.y, float) - np.asarray(trace.low, float)
        span = {
            "x" if chart.sideways else "y": _json_numbers(lengths),
            "base": _json_numbers(trace.low),
            "width": trace.thickness,
        }
        return [common | bar | span]
    if trace.mark == "band":
        dotted = {"width": 0.8, "dash": "dot", "color": trace.color}
        edge = {"mode": "lines", "line": dotted, "hoverinfo": "skip", "x": common["x"]}
        filled = {"y": common["y"], "fill": "tonexty", "fillcolor": f"{trace.color}30"}
        return [edge | {"y": _json_numbers(trace.low)}, edge | filled]
    if trace.mark in chart_layout.LINES:
        dash = "dash" if trace.mark == "dashes" else "solid"
        line = {
            "mode": "lines+markers" if trace.mark == "slope" else "lines",
            "connectgaps": True,
            "line": {"color": trace.color, "width": 2.2, "dash": dash},
            "marker": {"color": trace.color, "size": 9},
            "cliponaxis": False,
        }
        return [common | line]
    markers: dict[str, dict[str, Any]] = {
        "dots": {"size": 8, "opacity": 0.9},
        "cloud": {"size": 4, "opacity": 0.5} if len(trace.y) > 200 else {"size": 7, "opacity": 0.8},
        "counts": {"size": 10, "symbol": "diamond", "line": {"color": "white", "width": 1.5}},
    }
    marker = {"color": color} | markers[trace.mark]
    return [common | {"mode": "markers", "marker": marker, "cliponaxis": False}]


def _leader_annotations(
    chart: Chart, labels: list[chart_layout.EndLabel], side: str
) -> list[dict[str, Any]]:
    """Return annotations that do not overlap, each with a leader in its line's color."""
    low, high = chart_layout.value_range(chart)
    gap = LINE_PIXELS * (high - low) / (height_of(chart) - AXIS_PIXELS)
    places = chart_layout.spaced_positions([label.y for label in labels], gap, low, high)
    return [
        {
            "text": escape_label(label.text),
            "x": label.x,
            "y": label.y,
            "ax": LEADER_PIXELS if side == "right" else -LEADER_PIXELS,
            "ay": place,
            "ayref": "y",
            "xanchor": "left" if side == "right" else "right",
            "yanchor": "middle",
            "arrowhead": 0,
            "arrowwidth": 1.2,
            "arrowcolor": chart.traces[label.trace].color,
            "borderpad": 1,
        }
        for label, place in zip(labels, places, strict=True)
    ]


def _value_annotation(label: chart_layout.EndLabel) -> dict[str, Any]:
    place = {"x": label.x, "y": label.y, "xanchor": "left", "xshift": 2}
    return place | {"text": escape_label(label.text), "showarrow": False, "font": {"size": 11}}


def _letter_pixels(letter: str) -> float:
    """Return a generous estimate of a letter's width, since the browser's font is unknown."""
    if letter in "mwMW%" or unicodedata.east_asian_width(letter) in "WF":
        return 12
    if letter in " iljtfrI.,:'()-":
        return 4.2
    return 9 if letter.isupper() else 7.2


def _margin_for(labels: list[chart_layout.EndLabel]) -> float:
    return max(
        (LEADER_PIXELS + 3 + sum(map(_letter_pixels, label.text)) for label in labels), default=0
    )


def _shading(start: float, end: float) -> dict[str, Any]:
    return {
        "type": "rect",
        "x0": start,
        "x1": end,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "layer": "below",
        "fillcolor": SHADE,
        "opacity": SHADE_OPACITY,
        "line": {"width": 0},
    }


def _reference_line(value: float, sideways: bool) -> dict[str, Any]:
    line = {"type": "line", "line": {"color": "#888", "width": 1.2, "dash": "dot"}}
    if sideways:
        return line | {"x0": value, "x1": value, "y0": 0, "y1": 1, "yref": "paper"}
    return line | {"y0": value, "y1": value, "x0": 0, "x1": 1, "xref": "paper"}


def _value_axis(
    chart: Chart, starts: list[chart_layout.EndLabel], ends: list[chart_layout.EndLabel]
) -> dict[str, Any]:
    """Return the axis on which the values are read."""
    values = _AXIS | {
        "showgrid": True,
        "zeroline": chart.from_zero,
        "tickformat": ",~f",
    }
    if chart.y_range or ends or any(t.texts or t.mark == "spans" for t in chart.traces):
        values["range"] = chart_layout.value_range(chart)
    if chart.sideways and max(map(abs, chart_layout.value_range(chart))) >= BRIEF_FROM:
        values["tickformat"] = "~s"
    if starts:  # each value is written beside its mark
        values |= {"showticklabels": False, "showgrid": False}
    values |= {"rangemode": "tozero" if chart.from_zero else "normal", "ticklabelstandoff": 6}
    return values


def _position_axis(
    chart: Chart, starts: list[chart_layout.EndLabel], ends: list[chart_layout.EndLabel]
) -> dict[str, Any]:
    """Return the axis of categories, years or sizes."""
    along: dict[str, Any] = dict(_AXIS)
    if count := len(chart.categories):
        width = ROW_LABEL_CHARACTERS if chart.sideways else CLASS_LABEL_CHARACTERS
        along |= {
            "tickvals": list(range(count)),
            "ticktext": [escape_label(_abbreviate(c), width) for c in chart.categories],
            "tickangle": 0,
        }
        along |= {"range": [count - 0.5, -0.5] if chart.sideways else [-0.5, count - 0.5]}
        along |= {"showgrid": chart.is_a_list or bool(starts), "ticklabelstandoff": 4}
        if starts:
            along["range"] = [-0.02, count - 0.98]
    elif chart.x_scale == "log":
        along |= {"type": "log", "dtick": 1, "tickformat": "~s"}
    elif chart.x_scale == "years":
        along |= {"tickformat": "d", "nticks": 7}
        if ends:
            along["range"] = [min(float(trace.x[0]) for trace in chart.traces), ends[0].x + 0.01]
    return along


def plotly_figure(chart: Chart) -> dict[str, Any]:
    """Return the chart as plotly's `data` and `layout`."""
    starts, ends = chart_layout.start_labels(chart), chart_layout.end_labels(chart)
    values, along = _value_axis(chart, starts, ends), _position_axis(chart, starts, ends)
    x, y = (values, along) if chart.sideways else (along, values)
    x["title"] = {
        "text": escape_label(chart.y_label if chart.sideways else chart.x_label, 48),
        "standoff": 8,
        "font": {"size": 12},
    }
    shapes = [] if chart.reference is None else [_reference_line(chart.reference, chart.sideways)]
    if span := chart.extrapolated_span:
        shapes.append(_shading(*span))
    beside_bars = chart_layout.bar_labels(chart)
    right = max(14, _margin_for([*ends, *beside_bars]))
    layout = {
        "xaxis": x,
        "yaxis": y,
        "shapes": shapes,
        "annotations": [
            *_leader_annotations(chart, starts, "left"),
            *_leader_annotations(chart, ends, "right"),
            *map(_value_annotation, beside_bars),
        ],
        "margin": {"l": 8 + _margin_for(starts), "r": right, "t": 8, "b": 8},
        "showlegend": False,
        "bargap": 1 - chart_layout.GROUP_WIDTH,
        "barmode": "group" if chart.grouped else "overlay",
        "hovermode": "y unified" if _hovers_by_row(chart) else "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": "#c5cad2", "font": {"color": "#1d2430"}},
        "font": {"family": '-apple-system, "Segoe UI", Roboto, Arial, sans-serif', "size": 12},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
    data = [part for trace in chart.traces for part in _plotly_traces(trace, chart)]
    if chart.is_a_list and chart.y_range:  # a long column shows its scale at the top too
        above = {"overlaying": "x", "side": "top", "title": None, "showgrid": False}
        # Left to itself, plotly reads the ticks off the pixels of the lower axis, as 4.999838.
        layout["xaxis2"] = x | above | {"tickmode": "auto"}
        data.append({"x": [None], "y": [None], "xaxis": "x2", "hoverinfo": "skip"})
    return {"data": data, "layout": layout}

"""A chart on a printed sheet: its layout, legend and labels."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.transforms import ScaledTranslation

from components import chart_layout
from components.palettes import INK, MUTED, RULE, SHADE_KEY
from components.printing import legends
from components.printing.legends import Look
from components.printing.sheet import (
    POINT,
    Block,
    Label,
    Sheet,
    Style,
    paragraph,
    stack,
    width_of,
    wrap,
)
from components.specs import Chart, Trace, show

BAND_OPACITY = 0.18
MOST_ROWS_IN_A_COLUMN, LIST_TYPE, LIST_COLUMN_EMS = 40, 7, 16
LEADER_EMS = 1.3
MARKER_EMS = {"counts": 0.7}
MOST_WIDTH_FOR_NAMES = 0.45
_ROW_LINE: dict[str, Any] = {"color": "#efefef", "linewidth": 0.5}


def look_of(trace: Trace, position: int, gray: bool) -> Look:
    """Return the color, hatching, marker and dashes of the trace at this position."""
    if trace.mark == "counts":
        return Look(INK, marker="D")
    if trace.mark == "band":
        return Look(("#555555" if gray else trace.color) + f"{round(255 * BAND_OPACITY):02x}")
    opacity = f"{round(255 * trace.opacity):02x}"
    if trace.mark == "spans":
        return Look(("#555555" if gray else trace.color) + opacity)
    if trace.mark == "bars":
        return legends.gray_fill(position) if gray else Look(trace.color + opacity)
    color = ("#1a1a1a", "#777777")[position % 2] if gray else trace.color
    marker = legends.MARKERS[position % len(legends.MARKERS)]
    if trace.mark in ("dots", "cloud"):
        return Look(color, marker=marker if gray and trace.mark == "dots" else "o")
    if gray:
        return Look(color, marker=marker, dashes=legends.DASHES[position // 2 % 4])
    if trace.mark == "slope":
        return Look(color, marker="o", dashes=legends.DASHES[0])
    return Look(color, dashes=legends.DASHES[1] if trace.mark == "dashes" else "-")


def _legend(chart: Chart, looks: list[Look], style: Style) -> Block:
    entries = [(chart.traces[i].label, looks[i]) for i in chart_layout.legend_traces(chart)]
    if chart.extrapolated_span:
        entries.append(("Extrapolated", Look(SHADE_KEY)))
    return legends.keys(entries, style)


class _Columns(NamedTuple):
    """The plots that stand side by side. Only a long list of dots has more than one."""

    parts: list[Chart]
    labels: list[list[list[str]]]
    """For each part, the lines of each category's label."""
    label_size: float
    height: float


def _lay_out_columns(
    chart: Chart, style: Style, size: float, sideways: bool, slot: float, room: float | None
) -> _Columns:
    """Return the plots' labels and height. `slot` is the inches under each upright bar."""
    parts = chart_layout.split_chart(chart, _column_count(chart, style))
    width = style.width / len(parts)
    label_size = min(size, LIST_TYPE) if len(parts) > 1 else size
    label_width = width * 0.42 if sideways else slot
    labels = [[wrap(label, label_width, label_size) for label in part.categories] for part in parts]
    if len(parts) > 1:
        labels = [[[_truncate(label, 18)] for label in part.categories] for part in parts]
    rows, lines = len(labels[0]), max(map(len, labels[0]), default=1)
    if room is not None:
        height = room
    elif len(parts) > 1:
        height = rows * 1.2 * label_size * POINT + 0.45
    elif sideways:
        height = min(rows * _row_ems(chart, lines) * size * POINT + 0.35, 7.6)
    else:
        label_count = len(chart_layout.end_labels(chart))
        height = max(style.width * 0.46, 2.0, 1.5 * label_count * size * POINT + 0.4)
    if sideways and (height - 0.35) / rows < 1.2 * lines * label_size * POINT:
        labels = [[[_truncate(" ".join(label), 64)] for label in part] for part in labels]
        label_size = min(label_size, (height - 0.4) / rows / 1.2 / POINT)
    return _Columns(parts, labels, label_size, height)


def body(chart: Chart, style: Style, room: float | None) -> Block:
    """Return the chart's legend, plots and axis labels, `room` inches high if that is given."""
    size = style.size * 0.92
    looks = [look_of(trace, place, style.gray) for place, trace in enumerate(chart.traces)]
    if _margin_for(chart_layout.end_labels(chart), size) > MOST_WIDTH_FOR_NAMES * style.width:
        chart = replace(chart, labeled=False)
    slot = (style.width - 4 * size * POINT) / max(len(chart.categories), 1) - 0.6 * size * POINT
    sideways = chart.sideways or any(
        width_of(word, size) > slot for label in chart.categories for word in label.split()
    )
    upright_label = chart.x_label if sideways else chart.y_label
    flat_label = chart.y_label if sideways else chart.x_label
    head = stack(
        [_legend(chart, looks, style), paragraph(upright_label, style.width, size, color=MUTED)]
    )
    foot = wrap(flat_label, style.width * 0.9, size)
    foot_height = len(foot) * 1.3 * size * POINT + 0.03

    plot_room = None if room is None else room - head.height - foot_height
    parts, labels, label_size, height = _lay_out_columns(
        chart, style, size, sideways, slot, plot_room
    )
    width, rows = style.width / len(parts), len(labels[0])

    def plot(sheet: Sheet, top: float, column: int) -> tuple[float, float]:
        part = parts[column]
        axes = sheet.axes(column * width, top, width, height)
        _draw_traces(axes, part, looks, sideways, style, label_size)
        _style_axes(axes, part, sideways, size if len(parts) == 1 else label_size)
        names_width = 0.0
        if len(parts) > 1:
            names_width = _name_rows(axes, [lines[0] for lines in labels[column]], label_size)
        elif rows:
            texts = ["\n".join(label) for label in labels[column]]
            (axes.yaxis if sideways else axes.xaxis).set_ticks(
                range(rows), texts, fontsize=label_size
            )
        starts, ends = chart_layout.start_labels(part), chart_layout.end_labels(part)
        values = chart_layout.bar_labels(part)
        before = _margin_for(starts, size) + names_width
        after = max([_margin_for(ends, size), *(width_of(v.text, label_size) for v in values)])
        if len(parts) > 1:
            after = size * POINT
        box = (column * width + before, top + 0.04, width - before - after, height - 0.04)
        edges = _fit_axes(sheet, axes, *box)
        for label in values:
            axes.annotate(
                label.text,
                (label.x, label.y),
                (2, 0),
                textcoords="offset points",
                size=0.85 * label_size,
                color=INK,
                va="center_baseline",
            )
        _draw_leader_labels(axes, starts, looks, size, "left")
        _draw_leader_labels(axes, ends, looks, size, "right")
        return edges

    def draw(sheet: Sheet, top: float) -> None:
        edges = [plot(sheet, top, column) for column in range(len(parts))]
        left, right = edges[0][0], edges[-1][1]
        for row, line in enumerate(foot):
            half = width_of(line, size) / 2
            center = min((left + right) / 2, style.width - half)
            sheet.text(
                center,
                top + height + 0.03 + row * 1.3 * size * POINT,
                line,
                size,
                ha="center",
                color=MUTED,
            )

    return stack([head, Block(height + foot_height, draw)])


def _name_rows(axes: Axes, names: list[str], size: float) -> float:
    """Draw the names and lines of a long list's rows, and return the inches that the names take.

    As ticks, they would take longer than all the rest of a state's report.
    """
    axes.set_yticks([])
    rows, gap = axes.get_yaxis_transform(), 0.45 * size * POINT
    lines = [[(0, row), (1, row)] for row in range(len(names))]
    axes.add_collection(LineCollection(lines, transform=rows, zorder=0.5, **_ROW_LINE), False)
    beside = rows + ScaledTranslation(-gap, -0.36 * size * POINT, axes.figure.dpi_scale_trans)
    for row, name in enumerate(names):
        axes.add_artist(
            Label(0, row, name, size=size, color=INK, ha="right", transform=beside, clip_on=False)
        )
    return gap + max((width_of(name, size) for name in names), default=0)


def _truncate(label: str, most: int) -> str:
    return label if len(label) <= most else f"{label[: most - 1]}…"


def _column_count(chart: Chart, style: Style) -> int:
    """Return the number of columns for the chart: as many as fit for a long list of dots."""
    if not chart.is_a_list or len(chart.categories) <= 1.5 * MOST_ROWS_IN_A_COLUMN:
        return 1
    fitting = int(style.width / (LIST_COLUMN_EMS * min(0.92 * style.size, LIST_TYPE + 1) * POINT))
    return max(min(-(-len(chart.categories) // MOST_ROWS_IN_A_COLUMN), fitting), 1)


def _row_ems(chart: Chart, lines: int) -> float:
    bars = chart.bars_in_a_group
    if any(trace.mark == "spans" for trace in chart.traces):
        marks = 3.0
    elif any(trace.texts for trace in chart.traces):
        marks = 1.1 * bars + 0.7
    else:
        marks = 0.65 * bars + 1.2 if bars else 0
    return max(1.35 * lines, marks)


def _margin_for(labels: list[chart_layout.EndLabel], size: float) -> float:
    leader = (LEADER_EMS + 0.4) * size * POINT
    return max((leader + width_of(label.text, size) for label in labels), default=0)


def _draw_leader_labels(
    axes: Axes, labels: list[chart_layout.EndLabel], looks: list[Look], size: float, side: str
) -> None:
    """Draw labels that do not overlap, each with a leader in its line's color."""
    low, high = axes.get_ylim()
    units_per_point = (high - low) / (axes.bbox.height / axes.figure.dpi / POINT)
    gap = 1.2 * size * units_per_point
    places = chart_layout.spaced_positions(
        [label.y for label in labels], gap, low + gap / 2, high - gap / 2
    )
    across = LEADER_EMS * size if side == "right" else -LEADER_EMS * size
    for label, place in zip(labels, places, strict=True):
        axes.annotate(
            label.text,
            (label.x, label.y),
            (across, (place - label.y) / units_per_point),
            textcoords="offset points",
            size=size,
            color=INK,
            ha="left" if side == "right" else "right",
            va="center",
            annotation_clip=False,
            arrowprops={
                "arrowstyle": "-",
                "color": looks[label.trace].color,
                "linewidth": 0.7,
                "relpos": (0 if side == "right" else 1, 0.5),
                "patchA": None,
                "shrinkB": 0,
            },
        )


def _draw_traces(
    axes: Axes, chart: Chart, looks: list[Look], sideways: bool, style: Style, size: float
) -> None:
    bars = [id(trace) for trace in chart.traces if trace.mark == "bars"]
    draw_bars = axes.barh if sideways else axes.bar
    for trace, look in zip(chart.traces, looks, strict=True):
        x, y = np.asarray(trace.x, float), np.asarray(trace.y, float)
        bar_colors = [] if style.gray else [(color, trace.opacity) for color in trace.colors]
        if trace.mark == "bars":
            width = chart_layout.GROUP_WIDTH / chart.bars_in_a_group
            draw_bars(
                x + chart_layout.bar_offset(chart, bars.index(id(trace))),
                y,
                width * 0.92,
                color=bar_colors or look.color,
                hatch=look.hatch,
                edgecolor=look.edge,
                linewidth=0.4,
            )
        elif trace.mark == "spans":
            low = np.asarray(trace.low, float)
            draw_bars(x, y - low, trace.thickness, low, color=bar_colors or look.color, linewidth=0)
        elif trace.mark == "band":
            low, edge = np.asarray(trace.low, float), look.color[:7]
            axes.fill_between(x, low, y, color=look.color, linewidth=0)
            axes.plot(x, low, x, y, color=edge, linewidth=0.5, linestyle=":")
        else:
            _draw_line_or_points(axes, trace, look, sideways, style, size)


def _draw_line_or_points(
    axes: Axes, trace: Trace, look: Look, sideways: bool, style: Style, size: float
) -> None:
    x, y = np.asarray(trace.x, float), np.asarray(trace.y, float)
    known = np.isfinite(y)
    crowd = trace.mark == "cloud" and known.sum() > 200
    small = trace.mark == "cloud" and known.sum() > 30
    axes.plot(
        *((y[known], x[known]) if sideways else (x[known], y[known])),
        color=look.color,
        linestyle=look.dashes or "none",
        marker=look.marker,
        linewidth=style.size * 0.16,
        markersize=size * (0.3 if small else MARKER_EMS.get(trace.mark, 0.55)),
        markeredgewidth=0.5 if trace.mark == "counts" else 0,
        markeredgecolor="white",
        alpha=0.45 if crowd else 1,
        clip_on=False,
    )


def _style_axes(axes: Axes, chart: Chart, sideways: bool, size: float) -> None:
    values = axes.xaxis if sideways else axes.yaxis
    level = axes.axvline if sideways else axes.axhline
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, labelsize=size, labelcolor=INK, pad=size * 0.45)
    axes.set_axisbelow(True)
    values.grid(color=RULE, linewidth=0.6)
    if chart.from_zero:
        level(0, color=MUTED, linewidth=0.7)
    if chart.reference is not None:
        level(chart.reference, color=INK, linewidth=0.8, linestyle=(0, (4, 3)))
    if span := chart.extrapolated_span:
        axes.axvspan(*span, color=SHADE_KEY, linewidth=0, zorder=0)
    if chart.y_range or any(trace.texts or trace.mark == "spans" for trace in chart.traces):
        (axes.set_xlim if sideways else axes.set_ylim)(chart_layout.value_range(chart))
    inches = axes.bbox.width / axes.figure.dpi
    _set_number_ticks(values, 3 if sideways and inches < 4 and not chart.is_a_list else 5)
    if sideways:
        _style_rows(axes, chart)
    else:
        _style_x_axis(axes, chart, inches)


def _style_rows(axes: Axes, chart: Chart) -> None:
    """Set the range and grid of a sideways chart's categories."""
    axes.set_ylim(len(chart.categories) - 0.5, -0.5)
    axes.yaxis.grid(chart.is_a_list)
    axes.tick_params(labeltop=chart.is_a_list and len(chart.categories) > MOST_ROWS_IN_A_COLUMN)
    for line in axes.yaxis.get_gridlines():
        line.set(**_ROW_LINE)


def _style_x_axis(axes: Axes, chart: Chart, inches: float) -> None:
    """Set the range and ticks of an upright chart's categories, years or sizes."""
    along, values = axes.xaxis, axes.yaxis
    if chart_layout.start_labels(chart):
        axes.set_xlim(-0.005, len(chart.categories) - 0.995)
        along.grid(color=RULE, linewidth=0.6)
        if chart.labeled:  # each value is written beside its mark
            values.set_ticks([])
        else:
            axes.set_xlim(-0.3, len(chart.categories) - 0.9)
    elif chart.categories:
        axes.set_xlim(-0.5, len(chart.categories) - 0.5)
    elif chart.x_scale == "log":
        axes.set_xscale("log")
        along.set_major_locator(ticker.LogLocator(numticks=9 if inches > 4 else 4))
        along.set_minor_locator(ticker.NullLocator())
        along.set_major_formatter(lambda value, _: show(value, ",.0f"))
    elif chart.x_scale == "years":
        if chart.labeled:
            axes.set_xmargin(0)
        along.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        along.set_major_formatter(lambda value, _: f"{value:.0f}")
    else:
        _set_number_ticks(along, 6)


def _set_number_ticks(axis: Axis, most: int) -> None:
    axis.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(lambda value, _: show(round(value, 9), ",.12g"))


def _fit_axes(
    sheet: Sheet, axes: Axes, x: float, top: float, width: float, height: float
) -> tuple[float, float]:
    """Shrink the axes until their tick labels lie inside the box. Return their left and right."""
    left = right = above = below = 0.0
    for _ in range(2):
        inner, dpi = axes.bbox, sheet.figure.dpi
        outer = axes.get_tightbbox(bbox_extra_artists=[])
        assert outer is not None
        left, right = (inner.x0 - outer.x0) / dpi, (outer.x1 - inner.x1) / dpi + 0.03
        above, below = (outer.y1 - inner.y1) / dpi, (inner.y0 - outer.y0) / dpi
        axes.set_position(
            sheet.share(x + left, top + above, width - left - right, height - above - below)
        )
    return x + left, x + width - right

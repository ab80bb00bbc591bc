"""A figure's alternative text: what it finds, with its key numbers, for those who cannot see it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from components.specs import NO_DATA, Chart, Figure, Map, Panel, Table, Trace, show

_MOST_LISTED, _MOST_GROUPS = 8, 12
"""Up to this many rows or ranges, and categories or lines, are each given."""


class _Point(NamedTuple):
    value: float
    series: str
    place: str
    """The category, year or value of x."""
    off_scale: str = ""
    """For a dot that is drawn at the plot's edge, its label, which has the true value."""


def describe(figure: Figure, most_rows: int = _MOST_LISTED) -> str:
    """Return the figure's title and finding, for a picture whose captions are text beside it."""
    return _sentences([_mark(figure), figure.title, *_finding(figure, most_rows)])


def describe_whole(figure: Figure, most_rows: int = _MOST_LISTED) -> str:
    """Return the finding with all captions, for a picture that holds its own notes and source."""
    finding = _finding(figure, most_rows)
    return _sentences(
        [_mark(figure), figure.title, figure.subtitle, *finding, figure.note, figure.source]
    )


def _mark(figure: Figure) -> str:
    return "Simulated data" if figure.simulated else ""


def _sentences(texts: Iterable[str]) -> str:
    trimmed = (" ".join(text.split()) for text in texts)
    return " ".join(text if text[-1] in ".?!" else f"{text}." for text in trimmed if text)


def _finding(figure: Figure, most_rows: int) -> list[str]:
    if isinstance(figure, Map):
        return _map_finding(figure)
    if isinstance(figure, Chart):
        return _chart_finding(figure)
    return _table_rows(figure, most_rows) if isinstance(figure, Table) else []


def _table_rows(table: Table, most: int) -> list[str]:
    rows, count = table.cells(most), len(table.displayed)
    if not rows:
        return [table.if_empty]
    labels = [column.label for column in table.columns]
    lines = [
        "; ".join(f"{label} {text}" for label, text in zip(labels, row, strict=True) if text)
        for row in rows
    ]
    first = f", of which these are the first {len(rows)}" if count > len(rows) else ""
    return [f"Table of {count:,} {'row' if count == 1 else 'rows'}{first}", *lines]


def _map_finding(figure: Map) -> list[str]:
    count = len(figure.panels)
    kind = "Map" if count == 1 else f"{count} maps"
    sentences = [f"{kind}: {figure.scale.label}" if figure.scale.label else kind]
    for panel in figure.panels:
        lead = ", ".join(filter(None, [panel.label if count > 1 else "", panel.score]))
        finding = _panel_finding(figure, panel, briefly=count > 1)
        sentences.append(f"{lead}: {finding}" if lead else finding[0].upper() + finding[1:])
    return sentences


def _panel_finding(figure: Map, panel: Panel, briefly: bool) -> str:
    """Return how many areas are in each class, or else the extremes and the middle."""
    scale, drawn = figure.scale, np.flatnonzero(panel.classes >= 0)
    missing = int((panel.classes == NO_DATA).sum())
    if not len(drawn):
        return "no area has data"
    if scale.names:
        counts = np.bincount(panel.classes[drawn], minlength=len(scale.names))
        order = np.argsort(-counts, kind="stable")
        clauses = [f"{scale.names[n]}: {counts[n]:,}" for n in order if counts[n]]
        clauses[0] = f"number of areas, of {len(drawn):,}, in each class. {clauses[0]}"
    else:
        values = panel.values[drawn]
        clauses = [_extreme_areas(figure, panel, drawn)]
        if len(drawn) > 2 and not briefly:
            clauses.append(f"the median is {_map_value(figure, float(np.median(values)))}")
        if len(drawn) > 2 and scale.kind == "diverging":
            above, below = (values > 0).sum(), (values < 0).sum()
            clauses.append(f"of {len(drawn):,} areas, {above:,} above zero and {below:,} below")
    return "; ".join([*clauses, f"no data for {missing:,}"] if missing else clauses)


def _extreme_areas(figure: Map, panel: Panel, drawn: np.ndarray) -> str:
    def value_in(area: int) -> str:
        name = f" in {figure.table['name'].iloc[area]}" if "name" in figure.table else ""
        return _map_value(figure, panel.values[area]) + name

    lowest, highest = drawn[panel.values[drawn].argmin()], drawn[panel.values[drawn].argmax()]
    if len(drawn) == 1:
        return value_in(lowest)
    if lowest == highest:
        return f"{_map_value(figure, panel.values[lowest])} in every area"
    if figure.scale.kind == "sequential":
        top = drawn[np.argsort(-panel.values[drawn], kind="stable")[: min(3, len(drawn) - 1)]]
        return f"highest {', then '.join(map(value_in, top))}; lowest {value_in(lowest)}"
    return f"from {value_in(lowest)} to {value_in(highest)}"


def _map_value(figure: Map, value: float) -> str:
    sign = "+" if figure.scale.kind == "diverging" else ""
    if figure.scale.in_percent:
        return f"{show(value, f'{sign},.1f')}%"
    is_whole = abs(value) >= 100 or float(value).is_integer()
    return show(value, f"{sign},.{0 if is_whole else 2}f")


def _chart_finding(chart: Chart) -> list[str]:
    traces = [trace for trace in chart.traces if np.isfinite(np.asarray(trace.y, float)).any()]
    axes = ", by ".join(filter(None, [chart.y_label, _uncapitalized(chart.x_label)]))
    sentences = [f"Chart: {axes}" if axes else "Chart"]
    if not traces:
        return [*sentences, "It has no values"]
    return sentences + _describe_traces(chart, traces)


def _describe_traces(chart: Chart, traces: list[Trace]) -> list[str]:
    sentences: list[str] = []
    ranges = [trace for trace in traces if trace.low is not None]
    clouds = [trace for trace in traces if trace.mark == "cloud"]
    marks = [trace for trace in traces if trace.low is None and trace.mark != "cloud"]
    if chart.categories:
        if clouds and marks and len(marks[0].names):  # the marks summarize them, as "Median"
            sentences.append(f"{marks[0].names[0]} of each")
        sentences += _compare_categories(chart, [p for t in marks for p in _points(chart, t)])
    else:
        sentences += [_describe_cloud(chart, trace) for trace in clouds]
        sentences += [_describe_series(chart, trace) for trace in marks[:_MOST_GROUPS]]
    return sentences + [_describe_range(chart, trace) for trace in ranges[:_MOST_LISTED]]


def _uncapitalized(label: str) -> str:
    return label[:1].lower() + label[1:] if label[1:2].islower() else label


def _place(chart: Chart, trace: Trace, position: int) -> str:
    """Return the category, year or number at which a trace's mark stands."""
    x = float(trace.x[position])
    if chart.categories and 0 <= round(x) < len(chart.categories):
        return chart.categories[round(x)]
    return str(int(x)) if chart.x_scale == "years" else show(round(x, 2), ",.12g")


def _points(chart: Chart, trace: Trace) -> list[_Point]:
    x, y = np.asarray(trace.x, float), np.asarray(trace.y, float)
    known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    has_names = trace.mark == "dots" and len(trace.names) == len(y)
    labels = [name if ": " in name else "" for name in trace.names] if has_names else [""] * len(y)
    return [_Point(y[n], trace.label, _place(chart, trace, n), labels[n]) for n in known.tolist()]


def _extreme(chart: Chart, point: _Point, end: str, with_series: bool) -> str:
    series = f" ({point.series})" if with_series else ""
    if point.off_scale:
        return f"Among the {end} is {point.off_scale}{series}"
    return f"The {end} is {point.place}{series}, {show(point.value, chart.format)}"


def _compare_categories(chart: Chart, points: Sequence[_Point]) -> list[str]:
    """Return every value if there are few, else each category's extremes, else the chart's."""
    by_place: dict[str, list[_Point]] = {}
    for point in points:
        by_place.setdefault(point.place, []).append(point)

    def value(point: _Point) -> str:
        return show(point.value, chart.format)

    if len(by_place) > _MOST_GROUPS or any(point.off_scale for point in points):
        several = len(points) > len(by_place)
        return [
            _extreme(chart, min(points), "lowest", several),
            _extreme(chart, max(points), "highest", several),
            f"The median is {show(np.median([p.value for p in points]), chart.format)}",
        ]
    sentences = []
    for place, group in by_place.items():
        low, high = min(group), max(group)
        if len(group) == 1:
            sentences.append(f"{place}: {value(low)}")
        elif len(group) <= 3:
            sentences.append(f"{place}: " + ", ".join(f"{p.series} {value(p)}" for p in group))
        else:
            ends = f"from {value(low)} ({low.series}) to {value(high)} ({high.series})"
            sentences.append(f"{place}: {ends}")
    return sentences


def _describe_cloud(chart: Chart, trace: Trace) -> str:
    """Return the middle of a cloud of dots. Its ends may be cut off at the edge of the plot."""
    values = np.asarray(trace.y, float)
    quartiles = np.percentile(values[np.isfinite(values)], [25, 50, 75])
    low, median, high = (show(value, chart.format) for value in quartiles)
    lead = f"{trace.label}: the" if trace.label else "The"
    return f"{lead} middle half of the dots lie from {low} to {high}, and the median is {median}"


def _describe_series(chart: Chart, trace: Trace) -> str:
    """Return where a series over time starts and ends, or else where a series is highest."""
    points = _points(chart, trace)
    if not points:
        return ""
    over_time = chart.x_scale == "years"

    def value_at(point: _Point) -> str:
        word = "in" if over_time else "at"
        return f"{show(point.value, chart.format)} {word} {point.place}"

    lead = f"{trace.label}: " if trace.label else ""
    if len(points) == 1:
        return lead + value_at(points[0])
    if over_time:
        return f"{lead}from {value_at(points[0])} to {value_at(points[-1])}"
    return f"{lead}highest {value_at(max(points))}, lowest {value_at(min(points))}"


def _describe_range(chart: Chart, trace: Trace) -> str:
    """Return a band's last range, or the ranges of spans: all, or the narrowest and widest."""
    low, high = np.asarray(trace.low, float), np.asarray(trace.y, float)
    known = np.flatnonzero(np.isfinite(low) & np.isfinite(high)).tolist()
    if trace.mark == "band":
        known = known[-1:]
    elif len(known) > _MOST_LISTED:
        by_width = sorted(known, key=lambda n: high[n] - low[n])
        known = [by_width[0], by_width[-1]]
    ranges = "; ".join(
        f"{show(low[n], chart.format)} to {show(high[n], chart.format)} ({_place(chart, trace, n)})"
        for n in known
    )
    return f"{trace.label or 'Range'}: {ranges}" if ranges else ""

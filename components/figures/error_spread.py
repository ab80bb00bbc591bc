"""Charts of every area's error: area by area, and as a distribution."""

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.maps.map_labels import short_name
from components.specs import Chart, Trace, show
from components.text import findings
from components.view import View
from core.arrays import Array, Index
from core.evaluation.size_and_growth_classes import spans
from core.studies.kinds import COUNTIES

MOST_AREAS_DRAWN_SINGLY = 300
MOST_AREAS_CHARTED = 30
"""The number of areas drawn from a selection that is too large to draw in full."""
MOST_PLACES_AS_DOTS = 1500
"""Enough for the places of any state."""
NEAREST_EDGE, EDGE_PERCENTILE = 25, 98
STRIP_HALF_WIDTH = 0.3
GOLDEN_RATIO = 0.618034


def _axis_limit(errors: list[Array]) -> float:
    """Return the axis limit, set so that one tiny area's miss does not flatten all the others."""
    usual, largest = np.percentile(np.abs(errors), [EDGE_PERCENTILE, 100])
    edge = max(NEAREST_EDGE, 5 * float(np.ceil(usual / 5)))
    return edge if largest > 1.5 * edge else np.inf


def _off_scale_notes(errors: list[Array], edge: float) -> list[str]:
    """Return a note on the errors that lie beyond the axis limit, if there are any."""
    beyond = int((np.abs(errors) > edge).sum())
    return [f"Drawn at the edge: {beyond:,} beyond ±{edge:.0f}%."] if beyond else []


def _links(view: View, positions: Index) -> list[dict[str, str]]:
    return [
        {"path": "/county", "area": code} for code in view.study.areas.codes[positions].tolist()
    ]


@figure("errors-by-area")
def errors_by_area(view: View) -> Chart:
    """Return a dot chart of each area's percent error, by method."""
    results, areas, about = view.results, view.study.areas, view.study.about
    positions = scored = np.flatnonzero(results.require_scored())
    one_state, notes = len(set(areas.states[scored])) == 1, []
    if len(scored) > MOST_AREAS_DRAWN_SINGLY:
        most = MOST_AREAS_DRAWN_SINGLY if one_state else MOST_AREAS_CHARTED
        positions = np.sort(
            scored[np.argsort(-results.against.values[scored], kind="stable")[:most]]
        )
        notes.append(f"The {most} largest are drawn; the data file has all of them.")
    names = areas.names[positions].tolist()
    if about.unit == "county":
        names = [short_name(name) for name in names]
    if not one_state:
        pairs = zip(names, areas.states[positions].tolist(), strict=True)
        names = [f"{name}, {state}" if state else name for name, state in pairs]
    errors = {id: results.percent_error(id) for id in results.contenders}
    shown = [values[positions] for values in errors.values()]
    edge = _axis_limit(shown)
    table = {"area": areas.codes[scored], "name": areas.labels[scored]}
    return Chart(
        title=f"Percent {results.against.miss} of each {about.unit}, by method",
        subtitle=f"{findings.describe_scope(view)}.",
        note=" ".join([*notes, *_off_scale_notes(shown, edge)]),
        table=pd.DataFrame(table | {f"{id}_percent_error": e[scored] for id, e in errors.items()}),
        traces=[
            Trace(
                findings.method_label(view, id),
                "dots",
                view.color(id),
                range(len(positions)),
                np.clip(values, -edge, edge),
                names=[
                    name if abs(value) <= edge else f"{name}: {show(value, '+.1f')}%, off the scale"
                    for name, value in zip(names, values, strict=True)
                ],
                links=_links(view, positions),
            )
            for id, values in zip(errors, shown, strict=True)
        ],
        categories=names,
        sideways=True,
        x_label="",
        y_label=f"{findings.capitalize_first(results.against.miss)} (%)",
        format="+.1f",
    )


@figure("distribution")
def distribution(view: View) -> Chart:
    """Return a chart of each method's errors: a dot for each area, or a histogram if many."""
    results, kind = view.results, view.study.inputs.kind
    width, reach = kind.error_bands
    scored, bins = results.require_scored(), spans(*range(-reach, reach + 1, width))
    errors = {id: results.percent_error(id)[scored] for id in results.contenders}
    shares = {
        id: [100 * (np.count_nonzero(span.holds(values)) / len(values)) for span in bins]
        for id, values in errors.items()
    }
    edges = {"from_percent": [s.low for s in bins], "to_percent": [s.high for s in bins]}
    table = pd.DataFrame(edges | shares).replace([np.inf, -np.inf], np.nan)
    miss, units = results.against.miss, view.study.about.units
    title, subtitle = (
        f"How the {results.against.misses} are distributed",
        f"{findings.describe_scope(view)}.",
    )
    if scored.sum() <= (MOST_AREAS_DRAWN_SINGLY if kind == COUNTIES else MOST_PLACES_AS_DOTS):
        edge = _axis_limit(list(errors.values()))
        key = (
            f"A dot for each {view.study.about.unit}. The bar covers the middle half, and the"
            " diamond is the median. The data file counts them in bands."
        )
        return Chart(
            title=title,
            subtitle=subtitle,
            note=" ".join([key, *_off_scale_notes(list(errors.values()), edge)]),
            table=table,
            traces=_strips(view, errors, np.flatnonzero(scored), edge),
            categories=[findings.method_label(view, id) for id in errors],
            sideways=True,
            grouped=False,
            x_label="",
            y_label=f"{findings.capitalize_first(miss)} (%)",
            format="+.1f",
        )
    return Chart(
        title=title,
        subtitle=subtitle,
        note=f"Bands are {width} points wide; the outermost include everything beyond ±{reach}%.",
        table=table,
        traces=[
            Trace(
                findings.method_label(view, id),
                "line",
                view.color(id),
                range(-reach - width // 2, reach + width, width),
                shares[id],
                names=[span.label("%") for span in bins],
                links=[{"pick": f"error:{span.key}", "method": id} for span in bins],
            )
            for id in errors
        ],
        x_label=f"{findings.capitalize_first(miss)} (%)",
        y_label=f"Share of {units} (%)",
        format=".1f",
    )


def _strips(view: View, errors: dict[str, Array], positions: Index, edge: float) -> list[Trace]:
    """Return a strip plot with a row for each method. Similar values are jittered far apart."""
    labels, rows = view.study.areas.labels[positions].tolist(), range(len(errors))
    low, middle, high = np.percentile(list(errors.values()), [25, 50, 75], axis=1)
    halves = [
        f"The middle half: {show(a, '+.1f')} to {show(b, '+.1f')}%"
        for a, b in zip(low, high, strict=True)
    ]
    boxes = Trace(
        "",
        "spans",
        palettes.MUTED,
        rows,
        high,
        low,
        halves,
        colors=[view.color(id) for id in errors],
        opacity=0.22,
        thickness=0.8,
    )
    clouds, links = [], _links(view, positions)
    for row, (id, values) in enumerate(errors.items()):
        across = (values.argsort().argsort() * GOLDEN_RATIO + 0.5) % 1 * 2 - 1
        clouds.append(
            Trace(
                "",
                "cloud",
                view.color(id),
                row + STRIP_HALF_WIDTH * across,
                np.clip(values, -edge, edge),
                names=[
                    f"{n}: {show(v, '+.1f')}%" for n, v in zip(labels, values.tolist(), strict=True)
                ],
                links=links,
            )
        )
    medians = Trace("", "counts", palettes.INK, rows, middle, names=["Median"] * len(rows))
    return [boxes, *clouds, medians]

"""A map on the screen. assets/map.js draws the outlines once and afterwards only sets fills."""

import itertools
import json
from typing import Any
from urllib.parse import urlencode

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.palettes import NO_DATA_COLOUR
from components.screen import links
from components.specs import NO_DATA, NOT_SELECTED, Map, show
from components.view import View
from core.studies.shapes import Outlines, Shapes

GRID = 8000
"""Outlines are sent as whole numbers, on a grid this many steps across."""
FIRST_CLASS = ord("c")


def outlines_payload(shapes: Shapes) -> dict[str, Any]:
    low, high = shapes.bounds
    scale = GRID / (high - low).max()

    def paths(outlines: Outlines) -> list[str]:
        points = np.rint((outlines.points - [low[0], high[1]]) * [scale, -scale]).astype(int)
        steps = [f"{x} {y}" for x, y in np.diff(points, axis=0).tolist()]
        ends = outlines.rings.tolist()
        rings = [
            f"M{x} {y}l{' '.join(steps[start : end - 2]).replace(' -', '-')}z"
            for start, end, (x, y) in zip(ends, ends[1:], points[ends[:-1]].tolist(), strict=False)
        ]
        firsts = outlines.shapes.tolist()
        return ["".join(rings[start:end]) for start, end in itertools.pairwise(firsts)]

    size = np.maximum(np.rint((high - low) * scale), 1).tolist()
    return {"size": size, "areas": paths(shapes.areas), "borders": "".join(paths(shapes.borders))}


def hover_payload(figure: Map) -> dict[str, Any]:
    table = figure.table
    return {
        "names": table["name"].tolist(),
        "simulated": figure.simulated,
        "rows": [
            [c.label, [show(v, c.format) for v in table[c.key].tolist()]] for c in figure.columns
        ],
    }


def outlines_address(shapes: Shapes, framed_by: tuple[tuple[str, str], ...]) -> str:
    return links.address(f"/outlines/{shapes.fingerprint}.json", urlencode(framed_by))


def paint_payload(figure: Map, kind: str, view: View) -> dict[str, Any]:
    return {
        "kind": kind,
        "outlines": outlines_address(figure.shapes, figure.framed_by),
        "hover": links.address(
            f"/hover/{kind}.json", view.query(zoom=None, flow_zoom=None, pick=None)
        ),
        "colours": ["transparent", NO_DATA_COLOUR, *figure.scale.colours],
        "panels": [
            {
                "label": p.label,
                "classes": (p.classes + FIRST_CLASS).astype(np.uint8).tobytes().decode(),
            }
            for p in figure.panels
        ],
        "outlined": figure.outlined,
        "land": NO_DATA_COLOUR if figure.holes else "none",
        "zoom": figure.zoom,
        "zoomKey": figure.zoom_key,
        "title": figure.title,
    }


def map_body(figure: Map, kind: str, view: View) -> list[Component]:
    drawn = {"data-map": json.dumps(paint_payload(figure, kind, view), separators=(",", ":"))}
    return [_legend(figure), html.Div(className=f"map panels-{len(figure.panels)}", **drawn)]


def key(label: str, colour: str, shape: str = "") -> Component:
    return html.Span(label, className=f"key {shape}", style={"--key": colour})


def _legend(figure: Map) -> Component:
    scale = figure.scale
    special = {NO_DATA: ("No data", NO_DATA_COLOUR), NOT_SELECTED: (figure.faded, "transparent")}
    extras = [key(*entry, "boxed") for code, entry in special.items() if figure.has(code)]
    if scale.names:
        return html.Div([*map(key, scale.names, scale.colours), *extras], className="legend of-map")
    steps = [
        html.Span(style={"--key": colour}, **{"data-tick": tick})
        for colour, tick in zip(scale.colours, ["", *scale.ticks()], strict=True)
    ]
    ramp = html.Div([html.Div(scale.label), html.Div(steps, className="ramp")], className="scale")
    return html.Div([ramp, *extras], className="legend of-map")

"""A map on the screen. assets/map.js draws the outlines once and afterwards only sets fills."""

import json
from typing import Any
from urllib.parse import urlencode

import numpy as np
from dash import html
from dash.development.base_component import Component

from components import palettes
from components.maps import map_frame, map_labels, map_zoom
from components.palettes import NO_DATA_COLOR
from components.screen import links
from components.screen.elements import element
from components.specs import NO_DATA, NOT_SELECTED, Map, show
from components.view import View
from core.studies.geometry.shapes import Shapes

FIRST_CLASS = ord("c")
NAME_PIXELS = (11.5, 9.5)


def hover_payload(figure: Map) -> dict[str, Any]:
    """Return the map's tooltips for the browser: each area's name and formatted values."""
    table = figure.table
    return {
        "names": table["name"].tolist(),
        "simulated": figure.simulated,
        "rows": [
            [c.label, [show(v, c.format) for v in table[c.key].tolist()]] for c in figure.columns
        ],
    }


def outlines_address(shapes: Shapes, framed_by: tuple[tuple[str, str], ...]) -> str:
    """Return the address of the outlines within the frame that these settings choose."""
    return links.address(f"/outlines/{shapes.fingerprint}.json", urlencode(framed_by))


def _colors(figure: Map) -> list[str]:
    """Return the color of each class, starting at NOT_SELECTED."""
    return ["transparent", NO_DATA_COLOR, *figure.scale.colors]


def closeup_payload(figure: Map, width: int, height: int) -> dict[str, Any]:
    """Return the placed labels and finer outlines' addresses, for panels of this size in pixels."""
    from components.printing.maps import em_width  # matplotlib is slow to import

    window, level, colors = (
        map_zoom.window(figure, width, height),
        map_zoom.detail_level(figure),
        _colors(figure),
    )
    panels = []
    for panel in figure.panels:
        labels = map_labels.place_labels(figure, panel, window, NAME_PIXELS, em_width)
        names = [
            {
                "lines": [(line, round(em_width(line) * labels.size, 1)) for line in name.lines],
                "box": name.box.round(1).tolist(),
                "light": name.inside
                and palettes.is_dark(colors[panel.classes[name.area] - NOT_SELECTED]),
                "dot": None if name.dot is None else name.dot.round(1).tolist(),
                "leader": None if name.leader is None else name.leader.round(1).tolist(),
            }
            for name in labels.names
        ]
        panels.append({"names": names, "size": labels.size, "caption": labels.caption})
    base, query = f"/outlines/{figure.shapes.fingerprint}/{level}", urlencode(figure.framed_by)
    states = map_zoom.visible_states(figure, window) if level else []
    detail = {state: links.address(f"{base}/{state}.json", query) for state in states}
    return {"panels": panels, "line": map_labels.LINE, "detail": detail}


def paint_payload(figure: Map, kind: str, view: View) -> dict[str, Any]:
    """Return what assets/map.js paints: each panel's classes, the colors, and data addresses."""
    needs_closeup = map_labels.needs_labels(figure) or map_zoom.detail_level(figure)
    return {
        "kind": kind,
        "outlines": outlines_address(figure.shapes, figure.framed_by),
        "hover": links.address(
            f"/hover/{kind}.json",
            view.query(as_table=None, zoom=None, flow_zoom=None, pick=None, labels=None),
        ),
        "closeup": links.address(f"/closeup/SIZE/{kind}.json", view.query(as_table=None))
        if needs_closeup
        else None,
        "hidden": map_zoom.hidden_states(figure),
        "labels": view[map_frame.LABELS],
        "colours": _colors(figure),
        "panels": [
            {
                "label": p.label,
                "score": p.score,
                "classes": (p.classes + FIRST_CLASS).astype(np.uint8).tobytes().decode(),
            }
            for p in figure.panels
        ],
        "outlined": figure.outlined,
        "land": NO_DATA_COLOR if figure.holes else "none",
        "zoom": figure.zoom,
        "zoomKey": figure.zoom_key,
        "title": figure.title,
    }


def map_body(figure: Map, kind: str, view: View) -> list[Component]:
    """Return the map's legend, and the element in which assets/map.js draws it."""
    attributes = {"data-map": json.dumps(paint_payload(figure, kind, view), separators=(",", ":"))}
    count = len(figure.panels)
    many = " many" if count > 4 else ""
    return [_legend(figure), html.Div(className=f"map panels-{count}{many}", **attributes)]


def legend_key(label: str, color: str, shape: str = "") -> Component:
    """Return one entry of a legend. `shape` is a CSS class for its swatch."""
    return element(html.Span, label, className=f"key {shape}", style={"--key": color})


def _legend(figure: Map) -> Component:
    scale = figure.scale
    special = {NO_DATA: ("No data", NO_DATA_COLOR), NOT_SELECTED: (figure.faded, "transparent")}
    if figure.shapes.points:  # circles that are not selected are not drawn
        del special[NOT_SELECTED]
    extras = [legend_key(*entry, "boxed") for code, entry in special.items() if figure.has(code)]
    if scale.names:
        return html.Div(
            [*map(legend_key, scale.names, scale.colors), *extras], className="legend of-map"
        )
    steps = [
        element(html.Span, style={"--key": color}, **{"data-tick": tick})
        for color, tick in zip(scale.colors, ["", *scale.ticks()], strict=True)
    ]
    ramp = html.Div([html.Div(scale.label), html.Div(steps, className="ramp")], className="scale")
    return html.Div([ramp, *extras], className="legend of-map")

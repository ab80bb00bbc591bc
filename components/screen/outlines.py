"""A map's outlines as the browser gets them: SVG paths on a grid, or circles."""

import itertools
from typing import Any

import numpy as np

from components.maps import map_zoom
from core.arrays import Array
from core.studies.geometry.map_geometry import MapGeometry
from core.studies.geometry.shapes import Outlines, Shapes

GRID = 8000
"""Outlines are sent as whole numbers, on a grid this many steps across; finer ones in tenths."""


def _on_grid(points: Array, frame: Shapes) -> Array:
    low, high = frame.bounds
    scale = GRID / (high - low).max()
    return (points - [low[0], high[1]]) * [scale, -scale]


def _paths(outlines: Outlines, frame: Shapes, parts: int = 1) -> list[str]:
    points = np.rint(_on_grid(outlines.points, frame) * parts)
    steps = [f"{x:g} {y:g}" for x, y in (np.diff(points, axis=0) / parts + 0.0).tolist()]
    ends = outlines.rings.tolist()
    starts = (points[ends[:-1]] / parts).tolist()
    rings = [
        f"M{x:g} {y:g}l{' '.join(steps[start : end - 2]).replace(' -', '-')}z"
        for start, end, (x, y) in zip(ends, ends[1:], starts, strict=False)
    ]
    return [
        "".join(rings[start:end]) for start, end in itertools.pairwise(outlines.shapes.tolist())
    ]


def outlines_payload(shapes: Shapes) -> dict[str, Any]:
    """Return an SVG path for each area, and one for all the borders."""
    return _payload(shapes, _paths(shapes.borders, shapes))


def _payload(shapes: Shapes, borders: list[str]) -> dict[str, Any]:
    low, high = shapes.bounds
    return {
        "size": np.maximum(np.rint((high - low) * GRID / (high - low).max()), 1).tolist(),
        "areas": [] if shapes.points else _paths(shapes.areas, shapes),
        "borders": "".join(borders),
    }


def whole_map_payload(ground: MapGeometry, sizes: Array) -> dict[str, Any]:
    """Return the whole map's outlines, area codes and, for places, circles.

    `parts` divides the borders by state, so that a zoom can replace some with finer ones.
    """
    shapes = ground.whole
    borders = _paths(shapes.borders, shapes)
    state_of = dict(zip(shapes.border_of.tolist(), ground.states.tolist(), strict=True))
    parts = [
        {"state": state_of.get(position, ""), "length": len(path)}
        for position, path in enumerate(borders)
    ]
    payload = _payload(shapes, borders) | {
        "parts": parts,
        "codes": ground.areas.codes[ground.frame].tolist(),
        "states": ground.states.tolist(),
    }
    if shapes.backdrop is not None and shapes.backdrop_of is not None:
        for position, part in enumerate(parts):
            part["backdrop"] = "".join(
                _paths(shapes.backdrop.take(shapes.backdrop_of == position), shapes)
            )
    if shapes.points:
        circles, has_location = map_zoom.circles(sizes), np.isfinite(shapes.centers[:, 0])
        x, y = np.nan_to_num(_on_grid(shapes.centers, shapes)).round(1).T.tolist()
        order = np.argsort(-sizes, kind="stable")
        payload["circles"] = {
            "x": x,
            "y": y,
            "r": (circles.radii * GRID).round(1).tolist(),
            "order": order[has_location[order]].tolist(),
            "key": [(text, share * GRID) for text, share in circles.key],
        }
    return payload


def state_payload(ground: MapGeometry, state: str, level: int) -> dict[str, Any]:
    """Return one state's outlines at a level of detail, on the whole map's grid."""
    shapes, frame = ground.of_state(state, level), ground.whole
    return {
        "areas": [] if shapes.points else _paths(shapes.areas, frame, 10),
        "borders": "".join(_paths(shapes.borders, frame, 10)),
        "backdrop": "" if shapes.backdrop is None else "".join(_paths(shapes.backdrop, frame, 10)),
    }

"""A small picture of which areas a user's file has figures for."""

import base64
import io
from collections.abc import Sequence

import numpy as np
from dash import html
from dash.development.base_component import Component
from PIL import Image, ImageDraw

from components.screen.maps import legend_key
from core.arrays import Mask
from core.studies.geometry.shapes import Shapes
from core.studies.study import Study

MATCHED, UNMATCHED, LINE, BORDER = "#2f6fbd", "#d5d9df", "#ffffff", "#3c4452"
SIZE, MARGIN = np.array([1200, 760]), 8
"""In pixels. It is drawn at twice the size that is sent, which smooths the edges."""
MOST_OUTLINED, DOT_RADIUS = 600, 7


def match_map(study: Study, codes: Sequence[str]) -> Component | None:
    """Return a map of the matched areas, or None without outlines or matches.

    It shows only the states that the file touches, so that one state's gaps can be seen.
    """
    areas = study.areas
    matched = np.isin(areas.codes, codes)
    if not study.shapes or not matched.any():
        return None
    states = np.unique(areas.states[matched])
    shown = np.isin(areas.states, states)
    if shown.mean() > 0.5:  # a missing state is then worth showing
        shown[:] = True
    shapes = study.shapes.frame(shown)
    states = np.unique(areas.states[shown])
    place = "" if shown.all() else f" in {len(states)} states"
    if len(states) == 1:
        place = f" in {areas.state_names[states[0]]}" if states[0] else ""
    caption = f"{matched.sum():,} of {shown.sum():,} {study.about.units}{place}"
    picture = base64.b64encode(_png(shapes, matched[shown])).decode()
    keys = [legend_key("Read", MATCHED)]
    if not matched[shown].all():
        keys.append(legend_key("No figure", UNMATCHED))
    return html.Figure(
        [
            html.Img(
                src=f"data:image/png;base64,{picture}", alt=f"A map of what matched: {caption}"
            ),
            html.Figcaption([html.Strong(caption), *keys], className="legend"),
        ],
        className="match-map",
    )


def _png(shapes: Shapes, matched: Mask) -> bytes:
    low, high = shapes.bounds
    scale = ((SIZE - 2 * MARGIN) / np.maximum(high - low, 1e-9)).min()
    image = Image.new("RGBA", tuple(SIZE.tolist()))
    draw = ImageDraw.Draw(image)

    def to_pixels(points: np.ndarray) -> np.ndarray:
        return (points - (low + high) / 2) * (scale, -scale) + SIZE / 2

    outlines = shapes.areas
    points, ends = to_pixels(outlines.points), outlines.rings
    if len(points):
        (x, y), (next_x, next_y) = points.T, np.roll(points, -1, axis=0).T
        crossed = next_x * y - x * next_y
        crossed[ends[1:] - 1] = 0
        sizes = np.add.reduceat(crossed, ends[:-1])  # negative for a hole
        owners = np.repeat(np.arange(len(outlines)), np.diff(outlines.shapes))
        line = LINE if len(outlines) <= MOST_OUTLINED else None
        # Largest first, so that a hole is cut before the area within it is drawn.
        for ring in np.argsort(-np.where(sizes < 0, -1.001 * sizes, sizes)).tolist():
            color = MATCHED if matched[owners[ring]] else UNMATCHED
            corners = points[ends[ring] : ends[ring + 1]].ravel().tolist()
            draw.polygon(corners, color if sizes[ring] >= 0 else (0, 0, 0, 0))
            if line:
                draw.line(corners, line, 2)
    if shapes.points:
        centers = to_pixels(shapes.centers)
        for these, color in ((~matched, UNMATCHED), (matched, MATCHED)):
            for center in centers[these & np.isfinite(centers[:, 0])].tolist():
                draw.circle(center, DOT_RADIUS if len(centers) < 2000 else DOT_RADIUS / 2, color)
    borders = to_pixels(shapes.borders.points)
    for start, end in zip(shapes.borders.rings, shapes.borders.rings[1:], strict=False):
        draw.line(borders[start:end].ravel().tolist(), BORDER, 2)
    file = io.BytesIO()
    image.reduce(2).save(file, "PNG")
    return file.getvalue()

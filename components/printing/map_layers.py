"""One panel of a printed map: its areas or circles, its lines, and its names."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from components import palettes
from components.maps import map_labels, map_zoom
from components.maps.map_labels import Names
from components.maps.map_zoom import Window
from components.palettes import INK, LAND
from components.printing.legends import Look
from components.printing.sheet import Label
from components.specs import NO_DATA, NOT_SELECTED, Map, Panel
from core.arrays import Index
from core.studies.geometry.shapes import Outlines, Shapes

FEW_AREAS = 400
"""With fewer areas than this, white lines between pale areas are too faint."""


def _visible_outlines(figure: Map, window: Window) -> list[tuple[Shapes, Index]]:
    """Return the visible outlines, each with its areas' positions in the frame."""
    ground, level = figure.ground, map_zoom.detail_level(figure)
    if level is None and not map_zoom.hidden_states(figure):
        return [(ground.whole, np.arange(len(ground.states)))]
    return [
        (ground.of_state(state, level), np.flatnonzero(ground.states == state))
        for state in map_zoom.visible_states(figure, window)
    ]


def _draw_outlines(axes: Axes, outlines: Sequence[Outlines], **look: object) -> None:
    look.setdefault("joinstyle", "round")
    if paths := [_path(part) for part in outlines if len(part.points)]:
        # add_patch would walk every vertex to find limits that are set anyway.
        axes.add_artist(PathPatch(Path.make_compound_path(*paths), **look))


def _draw_edges(axes: Axes, outlines: Sequence[Outlines], color: str, width: float) -> None:
    if paths := [_distinct_edges(part) for part in outlines if len(part.points)]:
        edges = Path.make_compound_path(*paths)
        axes.add_artist(PathPatch(edges, fill=False, ec=color, lw=width, joinstyle="bevel"))


def _distinct_edges(outlines: Outlines) -> Path:
    """Return the outlines as open lines, in which an edge that two areas share occurs once."""
    points = outlines.points.astype(float)
    # An edge has the same middle in either direction.
    middles = (points[:-1] + points[1:]) @ np.array([1, 1j])
    is_edge = np.ones(len(middles), bool)
    is_edge[outlines.rings[1:-1] - 1] = False
    is_edge[is_edge] = ~pd.Series(middles[is_edge]).duplicated().to_numpy()
    ends_an_edge = np.append(False, is_edge)
    is_used = ends_an_edge | np.append(is_edge, False)
    codes = np.where(ends_an_edge, Path.LINETO, Path.MOVETO)
    return Path(points[is_used], codes[is_used])


def _path(outlines: Outlines) -> Path:
    codes = np.full(len(outlines.points), Path.LINETO)
    codes[outlines.rings[:-1]] = Path.MOVETO
    codes[outlines.rings[1:] - 1] = Path.CLOSEPOLY
    return Path(outlines.points, codes)


def paint_panel(
    axes: Axes,
    figure: Map,
    panel: Panel,
    seen: Window,
    looks: Mapping[int, Look],
    gray: bool,
    in_pixels: bool = False,
) -> None:
    """Draw a panel's areas or circles, and its borders."""
    parts, times, count = _visible_outlines(figure, seen), figure.zoom[0], len(panel.classes)
    borders = [shapes.borders for shapes, _ in parts]
    inches = np.ptp(figure.ground.whole.bounds, axis=0)[0] * seen.scale / times / 72
    border = min(0.07 * inches + 0.05, 0.5 if len(figure.ground.state_list) == 1 else 0.6)
    (left, bottom), (right, top) = seen.corners
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    if figure.shapes.points:
        _draw_outlines(axes, borders, fc=LAND, lw=0)
        backdrop = [shapes.backdrop for shapes, _ in parts if shapes.backdrop is not None]
        _draw_outlines(
            axes,
            backdrop,
            fc="none",
            ec="#c4c8ce",
            lw=min(0.8 * border, 0.04 * border * times + 40 / count + 0.12),
        )
        _draw_outlines(axes, borders, fc="none", ec="#70747c", lw=border * 0.8)
        _draw_circles(axes, figure, panel, seen, looks)
        return
    hairline = float(np.clip(1.3 * inches * times / math.sqrt(count), 0.05, 0.35))
    line = "#737373" if gray or count / times**2 < FEW_AREAS else "white"
    if figure.holes:
        land = looks[NO_DATA]
        _draw_outlines(axes, borders, fc=land.color, lw=0, hatch=land.hatch, hatchcolor=INK)
    lines_apart = in_pixels and line == "white" and not figure.has(NOT_SELECTED)
    for key, look in looks.items():
        areas = [shapes.areas.take(panel.classes[at] == key) for shapes, at in parts]
        edge = "#cccccc" if key == NOT_SELECTED else line
        fill = {"fc": look.color, "hatch": look.hatch, "hatchcolor": INK}
        # On so thin a line, round corners cannot be seen, and only take longer.
        _draw_outlines(
            axes, areas, ec=edge, lw=0 if lines_apart else hairline, joinstyle="bevel", **fill
        )
    if lines_apart:
        # A line that is drawn once looks thinner than one that both neighbors draw.
        _draw_edges(axes, [shapes.areas for shapes, _ in parts], line, hairline + 0.06)
    _draw_outlines(axes, borders, fc="none", ec="#424242", lw=border)
    if figure.outlined is not None:
        outlined = [shapes.areas.take(at == figure.outlined) for shapes, at in parts]
        _draw_outlines(axes, outlined, fc="none", ec="black", lw=1.2)


def _draw_circles(
    axes: Axes, figure: Map, panel: Panel, window: Window, looks: Mapping[int, Look]
) -> None:
    """Draw places, largest first so that none hides another. In gray, squares are below zero."""
    ground = figure.ground
    radii = map_zoom.circles(figure.sizes).radii * map_zoom.circle_scale(figure, window)
    at, reach = window.from_plane(ground.whole.centers), radii[:, None]
    is_visible = ((at > -reach) & (at < window.size + reach)).all(axis=1) & (
        panel.classes != NOT_SELECTED
    )
    is_visible &= ~np.isin(ground.states, map_zoom.hidden_states(figure))
    order = np.flatnonzero(is_visible)[np.argsort(-figure.sizes[is_visible], kind="stable")]
    circle_looks = [looks[key] for key in panel.classes[order].tolist()]
    circle = Path.unit_circle()
    square = Path(
        (np.asarray(Path.unit_rectangle().vertices) - 0.5) * math.sqrt(math.pi), closed=True
    )
    outlined = order == figure.outlined
    collection = PathCollection(
        [square if look.hatch else circle for look in circle_looks]
        if any(look.hatch for look in circle_looks)
        else [circle],
        sizes=radii[order] ** 2,
        offsets=ground.whole.centers[order],
        offset_transform=axes.transData,
        transform=IdentityTransform(),
        facecolors=[look.color for look in circle_looks],
        edgecolors=np.where(outlined, "#000000", "#4a4f57").tolist(),
        linewidths=np.where(outlined, 1.2, np.clip(radii[order] * 0.12, 0.08, 0.35)),
        zorder=2,
    )
    axes.add_collection(collection, autolim=False)


def write_labels(
    axes: Axes, found: Names, panel: Panel, seen: Window, looks: Mapping[int, Look]
) -> None:
    """Draw a panel's placed labels, with their dots and leaders."""
    leaders = [seen.to_plane(name.leader) for name in found.names if name.leader is not None]
    if leaders:
        axes.add_collection(
            LineCollection(leaders, colors=INK, linewidths=0.45, zorder=3), autolim=False
        )
    if dots := [name.dot for name in found.names if name.dot is not None]:
        x, y = seen.to_plane(np.array(dots)).T
        size = 2.4 * map_labels.DOT * found.size
        axes.plot(
            x, y, "o", ms=size, mfc=INK, mec="white", mew=0.35, scalex=False, scaley=False, zorder=3
        )
    for name in found.names:
        look = looks[int(panel.classes[name.area])]
        plain = name.inside and not look.hatch
        light = plain and palettes.is_dark(to_hex(look.color))
        halo = (look.color if plain else "white", found.size * 0.26)
        for row, line in enumerate(name.lines):
            base = name.box[1] + (row * map_labels.LINE + 0.9) * found.size
            x, y = seen.to_plane(np.array([(name.box[0] + name.box[2]) / 2, base]))
            style: dict[str, Any] = {
                "size": found.size,
                "ha": "center",
                "clip_on": False,
                "color": "white" if light else INK,
            }
            # The halo is drawn as outlines, so the name itself stays text that can be searched.
            axes.add_artist(Label(x, y, line, halo=halo, zorder=4, **style))
            axes.add_artist(Label(x, y, line, zorder=5, **style))

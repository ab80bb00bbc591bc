"""A map on a sheet."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from components.palettes import INK, NO_DATA_COLOUR
from components.printing import legends
from components.printing.legends import Look
from components.printing.sheet import LEADING, POINT, Block, Sheet, Style, stack, wrap
from components.specs import NO_DATA, NOT_SELECTED, Map, Panel, Scale
from core.studies.shapes import Outlines, Shapes

NARROWEST_PAIR_OF_PANELS = 4
FEW_AREAS = 400
"""Below this, white lines between pale areas are too faint."""
TALLEST = 0.95
"""A map's greatest height, as a share of its width."""


def looks_of(scale: Scale, grey: bool) -> dict[int, Look]:
    special = {NOT_SELECTED: Look("#ffffff", edge="#cccccc"), NO_DATA: Look(NO_DATA_COLOUR)}
    count = len(scale.colours)
    if not grey:
        return dict(enumerate(map(Look, scale.colours))) | special
    if scale.kind == "categories":
        looks = [legends.grey_fill(position) for position in range(count)]
    elif scale.kind == "sequential":
        looks = [Look(str(level)) for level in np.linspace(0.93, 0.15, count)]
    else:  # darker is further from zero, and hatched is below it
        steps = np.arange(count) - count // 2
        looks = [
            Look(str(0.95 - 0.62 * abs(s) / steps[-1]), "////////" if s < 0 else "") for s in steps
        ]
    return dict(enumerate(looks)) | special | {NO_DATA: Look("#ffffff", "++++++", edge="#8a8a8a")}


def legend(figure: Map, style: Style) -> Block:
    scale, looks = figure.scale, looks_of(figure.scale, style.grey)
    classes = [looks[position] for position in range(len(scale.colours))]
    names = {NO_DATA: "No data", NOT_SELECTED: figure.faded}
    extras = [(name, looks[key]) for key, name in names.items() if figure.has(key)]
    if scale.names:
        return legends.keys([*zip(scale.names, classes, strict=True), *extras], style)
    return stack(
        [legends.ramp(scale.label, classes, scale.ticks(), style), legends.keys(extras, style)]
    )


def body(figure: Map, style: Style, room: float | None) -> Block:
    shapes, key = figure.shapes.frame(figure.frame), legend(figure, style)
    low, high = shapes.bounds
    aspect = float((high - low)[1] / (high - low)[0])
    count, gap = len(figure.panels), 0.08

    def heading(columns: int) -> float:
        lines = [
            wrap(p.label, style.width / columns - gap, style.size, True) for p in figure.panels
        ]
        return (max(map(len, lines)) * LEADING + 0.4) * style.size * POINT if count > 1 else 0

    def panel_height(columns: int) -> float:
        natural = (style.width / columns - gap) * min(aspect, TALLEST)
        if room is None:
            return natural
        fits = (room - key.height) / math.ceil(count / columns) - heading(columns) - gap
        return min(fits, style.width / columns * aspect)

    if room is None:
        columns = min(count, 2) if style.width >= NARROWEST_PAIR_OF_PANELS or aspect > 0.9 else 1
    else:
        columns = max(range(1, count + 1), key=panel_height)
    width, height, above = style.width / columns, panel_height(columns), heading(columns)

    def draw(sheet: Sheet, top: float) -> None:
        for position, panel in enumerate(figure.panels):
            row, column = divmod(position, columns)
            x, y = column * width, top + row * (above + height + gap)
            for line, text in enumerate(
                wrap(panel.label, width - gap, style.size, True) * (count > 1)
            ):
                down = line * style.size * POINT * LEADING
                sheet.text(x + width / 2, y + down, text, style.size, weight="bold", ha="center")
            axes = sheet.axes(x + gap / 2, y + above, width - gap, height)
            _paint(axes, figure, shapes, panel, style, min(width, height / aspect))

    drawn = Block(math.ceil(count / columns) * (above + height + gap), draw)
    spare = Block((room - drawn.height - key.height) / 2 if room else 0)
    return stack([spare, drawn, spare, key])


def _paint(
    axes: Axes, figure: Map, shapes: Shapes, panel: Panel, style: Style, inches: float
) -> None:
    times, across, down = figure.zoom
    hairline = float(np.clip(1.3 * inches * times / math.sqrt(len(shapes.areas)), 0.05, 0.35))

    few = len(shapes.areas) / times**2 < FEW_AREAS

    def add(outlines: Outlines, **look: object) -> None:
        if len(outlines.points):
            # add_patch would walk every vertex to find limits that are set below anyway.
            axes.add_artist(PathPatch(_path(outlines), joinstyle="round", **look))

    looks = looks_of(figure.scale, style.grey)
    if figure.holes:
        add(
            shapes.borders,
            fc=looks[NO_DATA].colour,
            lw=0,
            hatch=looks[NO_DATA].hatch,
            hatchcolor=INK,
        )
    for key, look in looks.items():
        edge = "#cccccc" if key == NOT_SELECTED else "#737373" if style.grey or few else "white"
        areas = shapes.areas.take(panel.classes == key)
        add(areas, fc=look.colour, ec=edge, lw=hairline, hatch=look.hatch, hatchcolor=INK)
    add(shapes.borders, fc="none", ec="#424242", lw=min(0.07 * inches + 0.05, 0.6))
    if figure.outlined is not None:
        add(
            shapes.areas.take(np.arange(len(shapes.areas)) == figure.outlined),
            fc="none",
            ec="black",
            lw=1.2,
        )
    low, high = shapes.bounds
    span = high - low
    centre, half = (
        np.array([low[0] + across * span[0], high[1] - down * span[1]]),
        span / times * 0.505,
    )
    axes.set(
        xlim=(centre[0] - half[0], centre[0] + half[0]),
        ylim=(centre[1] - half[1], centre[1] + half[1]),
    )
    axes.set_aspect("equal")
    axes.set_axis_off()


def _path(outlines: Outlines) -> Path:
    codes = np.full(len(outlines.points), Path.LINETO)
    codes[outlines.rings[:-1]] = Path.MOVETO
    codes[outlines.rings[1:] - 1] = Path.CLOSEPOLY
    return Path(outlines.points, codes)

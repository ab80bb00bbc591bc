"""A map on a printed sheet: its panels and legend."""

import math

import numpy as np

from components.maps import map_labels, map_zoom
from components.palettes import MUTED, NO_DATA_COLOR
from components.printing import legends, map_layers
from components.printing.legends import Look
from components.printing.sheet import (
    LEADING,
    POINT,
    Block,
    Sheet,
    Style,
    paragraph,
    stack,
    width_of,
    wrap,
)
from components.specs import NO_DATA, NOT_SELECTED, Map, Panel, Scale

MARGIN, MARGIN_FOR_NAMES = 0.01, 0.06
NARROWEST_PAIR_OF_PANELS = 4
TALLEST = 0.95
"""A map's greatest height, as a share of its width."""


def looks_of(scale: Scale, gray: bool) -> dict[int, Look]:
    """Return the look of each class of the scale, and of missing and unselected areas."""
    special = {NOT_SELECTED: Look("#ffffff", edge="#cccccc"), NO_DATA: Look(NO_DATA_COLOR)}
    count = len(scale.colors)
    if not gray:
        return dict(enumerate(map(Look, scale.colors))) | special
    if scale.kind == "categories":
        looks = [legends.gray_fill(position) for position in range(count)]
    elif scale.kind == "sequential":
        looks = [Look(str(level)) for level in np.linspace(0.93, 0.15, count)]
    else:  # darker is further from zero, and hatched is below it
        steps = np.arange(count) - count // 2
        looks = [
            Look(str(0.95 - 0.62 * abs(s) / steps[-1]), "////////" if s < 0 else "") for s in steps
        ]
    return dict(enumerate(looks)) | special | {NO_DATA: Look("#ffffff", "++++++", edge="#8a8a8a")}


def legend(figure: Map, style: Style) -> Block:
    """Return the map's legend of classes."""
    scale, looks = figure.scale, looks_of(figure.scale, style.gray)
    classes = [looks[position] for position in range(len(scale.colors))]
    names = {NO_DATA: "No data", NOT_SELECTED: figure.faded}
    if figure.shapes.points:  # circles that are not selected are not drawn
        del names[NOT_SELECTED]
    extras = [(name, looks[key]) for key, name in names.items() if figure.has(key)]
    if figure.shapes.points and style.gray:  # a small circle has no room for hatching
        classes = [Look(look.color, edge=MUTED) for look in classes]
        extras = [(name, Look(look.color, edge=MUTED)) for name, look in extras]
        if scale.kind == "diverging":
            extras.insert(0, ("Squares are below zero", Look(MUTED, marker="s")))
    if scale.names:
        return legends.keys([*zip(scale.names, classes, strict=True), *extras], style)
    return stack(
        [legends.ramp(scale.label, classes, scale.ticks(), style), legends.keys(extras, style)]
    )


def _column_count(count: int, aspect: float, width: float) -> int:
    """Return the fewest columns that keep the panels together on one page."""
    narrow = width < NARROWEST_PAIR_OF_PANELS
    least = 1 if narrow and aspect <= 0.9 else min(count, 2)
    tallest = 2.6 if narrow else 1.0
    fitting = (n for n in range(least, count) if math.ceil(count / n) * aspect / n <= tallest)
    return next(fitting, count)


def body(figure: Map, style: Style, room: float | None) -> Block:
    """Return the map's panels and legend as a block, `room` inches high if that is given."""
    low, high = figure.ground.whole.bounds
    aspect = float((high - low)[1] / (high - low)[0])
    count, gap, pitch = len(figure.panels), 0.08, style.size * POINT * LEADING
    points = figure.shapes.points
    # What stands under the legend is known only once the panels have their size.
    spare_for_key = (0.6 if points else 0.15) * style.size / 9
    key = legend(figure, style)

    def lines(panel: Panel, columns: int) -> list[tuple[str, bool]]:
        width = style.width / columns - gap
        label = wrap(panel.label, width, style.size, True) if count > 1 or panel.score else []
        score = wrap(panel.score, width, style.size)
        return [(line, True) for line in label] + [(line, False) for line in score]

    def heading(columns: int) -> float:
        most = max(len(lines(panel, columns)) for panel in figure.panels)
        return (most + 0.3) * pitch if most else 0

    def panel_height(columns: int) -> float:
        if room is None:
            return (style.width / columns - gap) * min(aspect, TALLEST)
        left = room - key.height - spare_for_key
        fits = left / math.ceil(count / columns) - heading(columns) - gap
        return max(min(fits, style.width / columns * aspect), gap)

    if room is None:
        columns = _column_count(count, min(aspect, TALLEST), style.width)
    else:
        columns = max(range(1, count + 1), key=panel_height)
    width, height, above = style.width / columns, panel_height(columns), heading(columns)
    offshore = map_labels.needs_labels(figure) and figure.zoom[0] == 1 and not points
    margin = MARGIN_FOR_NAMES if offshore else MARGIN
    window = map_zoom.window(figure, (width - gap) / POINT, height / POINT, margin)
    sizes = (max(0.78 * style.size, 6), max(0.6 * style.size, 5))
    names = [
        map_labels.place_labels(figure, panel, window, sizes, em_width) for panel in figure.panels
    ]

    def draw(sheet: Sheet, top: float) -> None:
        for position, panel in enumerate(figure.panels):
            row, column = divmod(position, columns)
            x, y = column * width, top + row * (above + height + gap)
            for line, (text, bold) in enumerate(lines(panel, columns)):
                weight = "bold" if bold else "normal"
                sheet.text(
                    x + width / 2, y + line * pitch, text, style.size, weight=weight, ha="center"
                )
            axes = sheet.axes(x + gap / 2, y + above, width - gap, height)
            looks = looks_of(figure.scale, style.gray)
            map_layers.paint_panel(axes, figure, panel, window, looks, style.gray, style.in_pixels)
            map_layers.write_labels(axes, names[position], panel, window, looks)

    captions = " ".join(dict.fromkeys(labels.caption for labels in names)).strip()
    key = stack([key, paragraph(captions, style.width, style.size * 0.8, color=MUTED)])
    if points:
        inches = map_zoom.circle_scale(figure, window) * POINT
        marks = [(text, share * inches) for text, share in map_zoom.circles(figure.sizes).key]
        key = stack([key, legends.circles("Base population", marks, style)])
    panels = Block(math.ceil(count / columns) * (above + height + gap), draw)
    spare = Block((room - panels.height - key.height) / 2 if room else 0)
    return stack([spare, panels, spare, key])


def em_width(text: str) -> float:
    """Return the text's width in ems."""
    return width_of(text, 1) / POINT

"""What a map's zoom takes in: which states, in how much detail, and how large its circles are."""

import math
from dataclasses import dataclass, replace

import numpy as np

from components.specs import Map
from core.arrays import Array
from core.studies.geometry.map_geometry import INSET_STATES

LEVEL_FROM_ZOOM = {1: 3, 2: 10}
INSETS_GO_FROM_ZOOM = 2
INSETS_NOTE = "Alaska and Hawaii are insets; Alaska is at a smaller scale."
MANY_CIRCLES = 3000


@dataclass(frozen=True)
class Window:
    """A box on the screen or the page, and the part of the plane that it shows."""

    size: Array
    center: Array
    scale: float
    """Pixels or points to a unit of the plane."""

    @property
    def corners(self) -> tuple[Array, Array]:
        """The lower left and upper right corners of the visible part of the plane."""
        half = self.size / self.scale / 2
        return self.center - half, self.center + half

    def from_plane(self, points: Array) -> Array:
        """Return points of the plane as offsets from the box's top left."""
        return (points - self.center) * [self.scale, -self.scale] + self.size / 2

    def to_plane(self, points: Array) -> Array:
        """Return offsets from the box's top left as points of the plane."""
        return (points - self.size / 2) / [self.scale, -self.scale] + self.center


def _center_and_span(figure: Map) -> tuple[Array, Array]:
    """Return the center and the span of the zoom, in the plane."""
    (low, high), (times, across, down) = figure.ground.whole.bounds, figure.zoom
    span = np.maximum(high - low, 1e-9)
    return np.array([low[0] + across * span[0], high[1] - down * span[1]]), span / times


def window(figure: Map, width: float, height: float, margin: float = 0) -> Window:
    """Return the window that fits the map's zoom into a box of this size."""
    size, (center, span) = np.array([width, height], float), _center_and_span(figure)
    return Window(size, center, float((size / span).min()) / (1 + margin))


def detail_level(figure: Map) -> int | None:
    """Return the level of outline detail for the map's zoom, or None for the coarsest."""
    reached = [level for level, times in LEVEL_FROM_ZOOM.items() if figure.zoom[0] >= times]
    return max(reached) if reached and figure.ground.has_detail else None


def hidden_states(figure: Map) -> list[str]:
    """Return the states to hide at the map's zoom.

    Zoomed in, an inset would pass for the mainland's neighbor, so it shows only if zoomed on.
    """
    ground = figure.ground
    if figure.zoom[0] < INSETS_GO_FROM_ZOOM or not ground.has_insets:
        return []
    center, span = _center_and_span(figure)
    hidden = []
    for state in (state for state in INSET_STATES if state in ground.boxes):
        low, high = ground.boxes[state]
        if ((low <= center) & (center <= high)).all():
            if figure.regional:
                return [other for other in ground.state_list if other != state]
        elif figure.regional or (abs((low + high) / 2 - center) > span / 2).any():
            hidden.append(state)
    return hidden


def visible_states(figure: Map, seen: Window) -> list[str]:
    """Return the states that overlap the window and are not hidden."""
    (first, last), hidden = seen.corners, hidden_states(figure)
    return [
        state
        for state, (low, high) in figure.ground.boxes.items()
        if state not in hidden and (low < last).all() and (high > first).all()
    ]


def with_insets_note(figure: Map) -> Map:
    """Return the map with a note on the insets, if they show beside the mainland."""
    hidden = set(hidden_states(figure))
    shown = figure.ground.has_insets and not (hidden >= set(INSET_STATES) or "TX" in hidden)
    if not shown or figure.note_without_insets is not None:
        return figure
    return replace(figure.with_notes(INSETS_NOTE), note_without_insets=figure.note)


@dataclass(frozen=True)
class Circles:
    """The radii of a map's circles, and the label and radius of each circle in its legend.

    Radii are shares of the map's longer side. A zoom enlarges them by its square root.
    """

    radii: Array
    key: list[tuple[str, float]]


def _round_down(number: float) -> float:
    """Return the number rounded down to 1, 2 or 5 times a power of ten.

    >>> _round_down(8_175_133), _round_down(140)
    (5000000, 100)
    """
    power: int = 10 ** math.floor(math.log10(max(number, 1)))
    return max(step * power for step in (1, 2, 5) if step * power <= max(number, 1))


def circle_scale(figure: Map, seen: Window) -> float:
    """Return the size in pixels or points of a radius of 1."""
    extent = float(np.ptp(figure.ground.whole.bounds, axis=0).max())
    return extent * seen.scale / math.sqrt(figure.zoom[0])


def circles(sizes: Array) -> Circles:
    """Return circles whose areas are proportional to population, down to a visible minimum."""
    greatest, least = (0.034, 0.0012) if len(sizes) > MANY_CIRCLES else (0.055, 0.005)
    largest = max(float(sizes.max(initial=1)), 1)
    floor, top = _round_down(largest * (least / greatest) ** 2), _round_down(largest)
    marks = sorted({top, _round_down(math.sqrt(top * floor)), floor}, reverse=True)

    def radius(size: Array | float) -> Array:
        return greatest * np.sqrt(np.maximum(size, floor) / largest)

    key = [(f"{m:,}{' or fewer' if m == floor else ''}", float(radius(m))) for m in marks]
    return Circles(radius(sizes), key)

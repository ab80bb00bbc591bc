"""Places area names on a map so that none overlap, for both the screen and files."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from components.maps import map_zoom
from components.maps.map_zoom import Window
from components.specs import NOT_SELECTED, Map, Panel, Scale, show
from core.arrays import Array, Index, Mask

Measure = Callable[[str], float]
"""A function that returns the width of a text, in ems."""

KINDS_OF_COUNTY = re.compile(
    r" (County|Parish|(City and )?Borough|Census Area|Municipality|Planning Region)$"
)
KINDS_OF_PLACE = re.compile(
    r"( (city and borough|city|town|village|borough|municipality|urban county|CDP"
    r"|[a-z]+ government))?( \(balance\))?$"
)
MOST_FOR_ALL = 260
MOST_TO_FILL_IN, FEW_LEFT = 140, 8
"""Up to so many areas, the rest are named after the notable ones; the last few with lines."""
ROOMY = 20
"""Up to so many areas, a name goes beside an area rather than overhang it."""
MOST_IN_UNASKED_FRAME = 500
EXTREMES = 3
"""The number of areas that are named at each end of the scale."""
LINE, PADDING, DOT = 1.12, 0.14, 0.17
"""The line height, padding and dot radius. They are in ems, as are the distances below."""
REACHES = (0.3, 1.0, 1.9, 3.0, 4.4, 6.2, 8.5)
COST_OF_LAND = 3.0
ATTEMPTS = 4
CITIES_ALWAYS_NAMED = 10
MOST_PARTNERS, PARTNERS_APART = 6, 1.5
"""A flow map names so many of an area's partners, whose centers are at least so many ems apart."""
SAMPLES = np.array([(x, y) for x in (-0.9, -0.45, 0, 0.45, 0.9) for y in (-0.7, 0.7)])
DIRECTIONS = np.array([(np.cos(a), np.sin(a)) for a in np.radians(
    [0, 180, 270, 90, 330, 210, 30, 150, 300, 240, 60, 120])])  # fmt: skip
SQUARE_ON = 4
"""The number of DIRECTIONS along the axes. Only there can a name go without a line to its dot."""
SHIFTS = np.vstack(
    [[0, 0], *(DIRECTIONS[[2, 3, 0, 1, 4, 5, 6, 7]] * far for far in (0.3, 0.6, 0.85))]
)


@dataclass(frozen=True)
class Name:
    """One area's label, and where it goes."""

    area: int
    lines: tuple[str, ...]
    box: Array
    """Left, top, right and bottom."""
    inside: bool = False
    """Whether the label lies within its area, so that the area's color is behind it."""
    dot: Array | None = None
    """The area's position, if the label stands beside it."""
    leader: Array | None = None
    """The two ends of a line to the area."""


@dataclass(frozen=True)
class Names:
    """A panel's labels, their type size, and a caption for when some do not fit."""

    names: list[Name] = field(default_factory=list)
    size: float = 0
    caption: str = ""


def needs_labels(figure: Map) -> bool:
    """Return whether to label the map's areas: as asked or, by default, if it is close enough."""
    if figure.labels != "auto":
        return figure.labels != "none"
    ground = figure.ground
    near = len(ground.state_list) == 1 or figure.zoom[0] >= map_zoom.LEVEL_FROM_ZOOM[1]
    return near or ground.shapes.points or len(ground.states) <= MOST_IN_UNASKED_FRAME


def short_name(name: str, place: bool = False) -> str:
    """Return an area's name without its legal kind, such as "County" or, for a place, "city".

    >>> short_name("Dukes County"), short_name("Salem city"), short_name("Iowa City city", True)
    ('Dukes', 'Salem city', 'Iowa City')
    """
    return (KINDS_OF_PLACE if place else KINDS_OF_COUNTY).sub("", name, count=1) or name


def _value(value: float, scale: Scale) -> str:
    sign = "+" if scale.kind == "diverging" else ""
    if scale.in_percent:
        return show(value, f"{sign}.1f") + ("%" if np.isfinite(value) else "")
    return show(value, f"{sign},.0f")


def _line_breaks(name: str) -> list[tuple[str, ...]]:
    """Return the ways to write a name: on one line, and on two if it can be broken."""
    breaks = [
        match.end() for match in re.finditer(r"[ -]", name) if 4 < match.end() < len(name) - 2
    ]
    if not breaks:
        return [(name,)]
    at = min(breaks, key=lambda at: abs(at - len(name) / 2))
    return [(name,), (name[:at].strip(), name[at:])]


class _Layout:
    """A panel's labels so far. Each is added in the best position that is still free."""

    def __init__(
        self, figure: Map, panel: Panel, seen: Window, size: float, measure: Measure
    ) -> None:
        self.figure, self.panel, self.seen, self.size, self.measure = (
            figure,
            panel,
            seen,
            size,
            measure,
        )
        self.all_names = figure.ground.areas.names[figure.frame]
        self.clear()

    def clear(self) -> None:
        self.taken, self.names = np.empty((0, 4)), list[Name]()

    def forms(self, area: int) -> list[tuple[tuple[str, ...], Array]]:
        """Return each way to write an area's label, with half its width and height."""
        figure = self.figure
        name = short_name(str(self.all_names[area]), figure.shapes.points)
        bare = name.removesuffix(" city")
        if bare != name and np.char.startswith(self.all_names.astype(str), bare).sum() == 1:
            name = bare
        forms = _line_breaks(name)
        if figure.labels == "values" and not figure.scale.names:
            forms = [(*lines, _value(self.panel.values[area], figure.scale)) for lines in forms]
        return [
            (
                lines,
                (np.array([max(map(self.measure, lines)), LINE * len(lines)]) / 2 + [PADDING, 0])
                * self.size,
            )
            for lines in forms
        ]

    def free(self, boxes: Array) -> Mask:
        """Return which boxes lie inside the window and overlap nothing that is taken."""
        apart = (boxes[:, None, :2] >= self.taken[:, 2:]) | (
            boxes[:, None, 2:] <= self.taken[:, :2]
        )
        within = (boxes[:, :2] >= 0) & (boxes[:, 2:] <= self.seen.size)
        return np.asarray(np.all(apart.any(axis=2), axis=1) & within.all(axis=1))

    def reserve(self, points: Array, half: float | Array) -> None:
        """Keep later labels out of a box of this half-size around each point."""
        self.taken = np.vstack([self.taken, np.hstack([points - half, points + half])])

    def add(self, name: Name) -> bool:
        self.taken = np.vstack([self.taken, name.box])
        self.names.append(name)
        return True

    def fits_on(self, area: int, room: float, overhang: float) -> bool:
        """Return whether a label fits an area with this inner radius, within the overhang."""
        return any(
            half[0] <= overhang * room and half[1] <= 1.3 * room for _, half in self.forms(area)
        )

    def mostly_on(self, area: int, centers: Array, half: Array) -> Mask:
        """Return whether a label at each of these centers would lie mostly on its own area."""
        import shapely

        # Slow to import, and a national map has no names.
        from core.studies.geometry import map_projection

        outline = map_projection.polygon(self.figure.ground.whole.areas, area)
        samples = self.seen.to_plane((centers[:, None] + SAMPLES * half).reshape(-1, 2))
        within = shapely.contains_xy(outline, *samples.T).reshape(len(centers), -1)
        return np.asarray(within.mean(axis=1) > 0.5)

    def set_on(self, area: int, at: Array, room: float, among_unnamed: bool = False) -> bool:
        """Put a label on its area, and return whether there was room.

        With `among_unnamed` it must lie mostly on the area, or it would pass for a neighbor's name.
        """
        forms = self.forms(area)
        for lines, half in forms if forms[0][1][0] <= 1.3 * room else reversed(forms):
            centers = at + SHIFTS * room
            boxes = np.hstack([centers - half, centers + half])
            free = self.free(boxes)
            if among_unnamed and free.any():
                free &= self.mostly_on(area, centers, half)
            if free.any():
                best = int(free.argmax())
                inside = best == 0 and np.hypot(*half) <= 1.3 * room
                return self.add(Name(area, lines, boxes[best], bool(inside)))
        return False

    def set_beside(self, area: int, at: Array, radius: float, reaches: tuple[float, ...]) -> bool:
        """Put a label beside its area, and return whether there was room.

        It goes over water if that is near, and has a line to the area if it is not adjacent.
        """
        points, dot = self.figure.shapes.points, DOT * self.size
        ways, far = np.tile(DIRECTIONS, (len(reaches), 1)), np.repeat(reaches, len(DIRECTIONS))
        starts = at + ways * (radius if points else 2 * dot)
        ends = starts + ways * (far * self.size - dot)[:, None]
        options = []
        for wrapped, (lines, half) in enumerate(self.forms(area)):
            centers = ends + np.clip(ways * 2, -1, 1) * half
            boxes = np.hstack([centers - half, centers + half])
            cost = 0.7 * far + 0.6 * wrapped
            if not points:
                samples = self.seen.to_plane((centers[:, None] + SAMPLES * half).reshape(-1, 2))
                on_land = self.figure.ground.on_land(samples).reshape(len(centers), -1)
                covers = np.where(on_land.any(axis=1), (1 + on_land.mean(axis=1)) / 2, 0)
                cost = cost + COST_OF_LAND * covers
            free = self.free(boxes)
            if not points:
                free &= (far > REACHES[0]) | (np.arange(len(far)) < SQUARE_ON)
            options += [(cost[i], i, lines, boxes[i]) for i in np.flatnonzero(free)]
        for _, i, lines, box in sorted(options, key=lambda option: option[:2]):
            path = np.linspace(starts[i], ends[i], 2 + int(8 * far[i]))
            if self.free(np.hstack([path, path])).all():
                self.reserve(path[:-1], dot / 2)
                if not points:  # another name next to this dot would seem to be its own
                    self.reserve(at[None], np.array([0.9 * self.size, dot]))
                leader = path[[0, -1]] if far[i] > REACHES[0] else None
                return self.add(Name(area, lines, box, dot=None if points else at, leader=leader))
        return False


def place_labels(
    figure: Map, panel: Panel, seen: Window, sizes: tuple[float, float], measure: Measure
) -> Names:
    """Return a panel's labels: all if they fit in either type size, or else the notable ones."""
    if not needs_labels(figure):
        return Names()
    ground, at = figure.ground, seen.from_plane(figure.ground.whole.centers)
    shown = (panel.classes != NOT_SELECTED) | (np.arange(len(at)) == figure.outlined)
    shown &= ~np.isin(ground.states, map_zoom.hidden_states(figure)) & np.isfinite(at[:, 0])
    if figure.zoom[0] > 1:
        shown &= ((at > 0) & (at < seen.size)).all(axis=1)
    areas = np.flatnonzero(shown)
    if ground.shapes.points:
        layout = _Layout(figure, panel, seen, sizes[0], measure)
        _set_cities(layout, areas)
        return Names(layout.names, sizes[0])
    if figure.regional and figure.labels == "auto":
        layout = _Layout(figure, panel, seen, sizes[0], measure)
        _set_main_partners(layout, areas)
        caption = "The largest flows are named where there is room."
        return Names(layout.names, sizes[0], caption if len(layout.names) < len(areas) else "")
    if len(areas) <= MOST_FOR_ALL:
        for size in sizes:
            layout = _Layout(figure, panel, seen, size, measure)
            if _set_all(layout, areas):
                return Names(layout.names, size)
    size = sizes[1] if len(areas) <= MOST_TO_FILL_IN else sizes[0]
    layout = _Layout(figure, panel, seen, size, measure)
    _set_notable(layout, areas)
    if len(layout.names) == len(areas):
        return Names(layout.names, size)
    ends = {"diverging": ", the highest and the lowest", "sequential": " and the highest"}
    first = f"the most populous{ends.get(figure.scale.kind, '')}"
    return Names(layout.names, size, f"Not all names fit: {first} come first.")


def _anchors(layout: _Layout, areas: Index) -> tuple[Array, Array]:
    """Return each area's label point in the window, and the clear radius around it."""
    anchors = layout.figure.ground.anchors(areas)
    return layout.seen.from_plane(anchors[:, :2]), anchors[:, 2] * layout.seen.scale


def _set_all(layout: _Layout, areas: Index) -> bool:
    """Label every visible area, and return whether they all fit."""
    at, room = _anchors(layout, areas)
    in_sight = ((at > 0) & (at < layout.seen.size)).all(axis=1)
    areas, at, room = areas[in_sight], at[in_sight], room[in_sight]
    overhang = 1.25 if len(areas) <= ROOMY else 2.3
    small = np.array(
        [not layout.fits_on(*pair, overhang) for pair in zip(areas, room, strict=True)], bool
    )
    most_beside = max(0.42 * len(areas), 14)
    if small.sum() > most_beside:
        return False
    layout.reserve(at[small], DOT * layout.size)
    order = np.argsort(room, kind="stable")
    unplaced = [i for i in order if small[i] or not layout.set_on(areas[i], at[i], room[i])]
    # A zoom cuts the areas at its edge, and their names may go with them.
    edge = 3 * layout.size if layout.figure.zoom[0] > 1 else 0
    return len(unplaced) <= most_beside and all(
        layout.set_beside(areas[i], at[i], 0, REACHES)
        or not ((at[i] > edge) & (at[i] < layout.seen.size - edge)).all()
        for i in unplaced
    )


def _label_capacity(layout: _Layout) -> int:
    """Return how many notable areas the window has room to name."""
    return int(np.clip(layout.seen.size.prod() / layout.size**2 / 110, 4, 32))


def _by_population(figure: Map, areas: Index) -> Index:
    """Return the areas from the most populous down, with the outlined one first."""
    return areas[np.lexsort((-figure.sizes[areas], areas != figure.outlined))]


def _set_notable(layout: _Layout, areas: Index) -> None:
    """Label the most populous areas and the extremes, then others if the areas are few."""
    figure, values = layout.figure, layout.panel.values
    largest, known = _by_population(figure, areas), areas[np.isfinite(values[areas])]
    rising = known[np.argsort(values[known], kind="stable")]
    ends = {"diverging": [rising[::-1], rising], "sequential": [rising[::-1]]}
    first = zip(largest[:EXTREMES], *ends.get(figure.scale.kind, []), strict=False)
    ranked = np.array(list(dict.fromkeys([*itertools.chain(*first), *largest])), int)
    notable, rest = np.split(ranked, [_label_capacity(layout)])
    at, room = _anchors(layout, notable)
    on = np.array([layout.fits_on(*pair, 1.7) for pair in zip(notable, room, strict=True)], bool)

    def set_in(order: list[int]) -> list[int]:
        """Lay out the labels afresh in this order, and return those that did not fit."""
        layout.clear()
        layout.reserve(at[~on], DOT * layout.size)
        return sorted(
            i
            for i in order
            if not (on[i] and layout.set_on(notable[i], at[i], room[i], among_unnamed=True))
            and not layout.set_beside(notable[i], at[i], 0, REACHES[:5])
        )

    # One that its neighbors' names have hemmed in goes first in the next attempt.
    order, attempts = list(range(len(notable))), []
    for _ in range(ATTEMPTS):
        missed = set_in(order)
        attempts.append(([*missed, len(order)], layout.taken, layout.names))
        if not missed:
            break
        order = list(dict.fromkeys([*missed, *order]))
    _, layout.taken, layout.names = max(attempts, key=lambda attempt: attempt[0])
    if len(areas) > MOST_TO_FILL_IN:
        return
    unplaced = [
        (area, point)
        for area, point, clear in zip(rest, *_anchors(layout, rest), strict=True)
        if not (
            layout.fits_on(area, clear, 2.0)
            and layout.set_on(area, point, clear, among_unnamed=True)
        )
    ]
    for area, point in unplaced if len(unplaced) <= FEW_LEFT else []:
        if layout.free(np.tile(point, (1, 2))).all():
            layout.set_beside(area, point, 0, REACHES)


def _set_main_partners(layout: _Layout, areas: Index) -> None:
    """Label the outlined area and its largest flows, but none that would crowd a larger one."""
    flows = np.nan_to_num(layout.panel.values[areas])
    is_outlined = areas == layout.figure.outlined
    order = np.lexsort((-flows, ~is_outlined))
    candidates = areas[order[(is_outlined | (flows > 0))[order]]][: 3 * MOST_PARTNERS]
    if not len(candidates):
        return
    at, room = _anchors(layout, candidates)
    chosen: list[int] = []
    for i in range(len(candidates)):
        is_apart = (np.hypot(*(at[chosen] - at[i]).T) >= PARTNERS_APART * layout.size).all()
        if is_apart and len(chosen) < MOST_PARTNERS + is_outlined.sum():
            chosen.append(i)
    small = [i for i in chosen if not layout.fits_on(candidates[i], room[i], 1.7)]
    layout.reserve(at[small], DOT * layout.size)
    for i in chosen:
        if i in small or not layout.set_on(candidates[i], at[i], room[i], among_unnamed=True):
            layout.set_beside(candidates[i], at[i], 0, REACHES[:5])


def _set_cities(layout: _Layout, areas: Index) -> None:
    """Label the largest cities beside their circles.

    Next to a far larger city, a name would seem to be that city's, so there only the most populous
    are named, with a line.
    """
    figure, most = layout.figure, _label_capacity(layout)
    cities = _by_population(figure, areas)[: 4 * most]
    at, _ = _anchors(layout, cities)
    radii = map_zoom.circles(figure.sizes).radii[cities] * map_zoom.circle_scale(
        figure, layout.seen
    )
    named: list[int] = []
    for i, city in enumerate(cities):
        near = np.hypot(*(at[named] - at[i]).T) < radii[named] + radii[i] + 0.8 * layout.size
        suburb = (near & (figure.sizes[cities[named]] > 2 * figure.sizes[city])).any()
        reaches = REACHES[: 5 if i < CITIES_ALWAYS_NAMED else 2]
        if suburb:
            reaches = reaches[1:] if i < CITIES_ALWAYS_NAMED else ()
        if len(named) < most and reaches and layout.set_beside(city, at[i], radii[i], reaches):
            named.append(i)
            layout.reserve(at[i][None], 0.6 * radii[i])

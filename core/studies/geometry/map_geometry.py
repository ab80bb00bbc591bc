"""A map's geometry: the outlines of the areas in its frame, and finer ones for zooming."""

import functools
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from core.arrays import Array, Index, Mask, Strings
from core.geography import STATES
from core.lazy import cached_property
from core.studies.geometry.shapes import STEPS_PER_DEGREE, Shapes
from core.studies.study import Areas

if TYPE_CHECKING:  # shapely and pyproj are slow to import, and a national map needs neither
    from core.studies.geometry.map_projection import Geometries

STEPS_ACROSS = (3_000, 12_000, 100_000)
"""For each level of detail, how finely the frame is drawn."""
INSET_STATES = ("AK", "HI")
FIPS = {state.abbreviation: code for code, state in STATES.items()}


@dataclass(frozen=True, eq=False)
class MapGeometry:
    """The outlines for a map of the areas that `frame` selects, each computed once."""

    shapes: Shapes
    areas: Areas
    frame: Mask
    _anchors: dict[int, Array] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def states(self) -> Strings:
        """The state of each area in the frame."""
        return self.areas.states[self.frame]

    @cached_property
    def identities(self) -> dict[str, pd.Series]:
        """The code and name columns of a map's table, cached so that recoloring stays fast."""
        codes, labels = self.areas.codes[self.frame], self.areas.labels[self.frame]
        return {"area": pd.Series(codes), "name": pd.Series(labels)}

    @cached_property
    def state_list(self) -> list[str]:
        return list(np.unique(self.states).tolist())

    @property
    def has_detail(self) -> bool:
        """Whether the bundled detailed county outlines apply to this map."""
        return self.shapes.of_counties or self.shapes.points

    @cached_property
    def has_insets(self) -> bool:
        """Whether this is a national map, with Alaska or Hawaii as an inset."""
        return bool(self.frame.all()) and len({*INSET_STATES, "TX"} & set(self.state_list)) > 1

    @cached_property
    def _coarse(self) -> Shapes:
        return self.shapes.frame(self.frame)

    @cached_property
    def whole(self) -> Shapes:
        """The frame's shapes before any zoom. A single state is drawn in detail."""
        if len(self.state_list) > 1 or self.frame.all():
            return self._coarse
        if self.has_detail:
            return detailed_state_shapes(self, self.state_list[0], 0)
        if self.shapes.degrees is not None and len(self._coarse.borders) == 1:
            from core.studies.geometry import map_projection

            true = true_geometries(self.shapes, self.areas, self.frame)
            return map_projection.project_locally(true, self.states)
        return self._coarse

    def of_state(self, state: str, level: int | None) -> Shapes:
        """Return one state's shapes on the plane of `whole`; with a level, in more detail."""
        if level is None:
            return self.whole.only(self.states == state)
        return detailed_state_shapes(self, state, level)

    @cached_property
    def boxes(self) -> dict[str, tuple[Array, Array]]:
        """The lower left and upper right corners of each state in the frame."""
        return {state: self.of_state(state, None).bounds for state in self.state_list}

    def anchors(self, positions: Index) -> Array:
        """Return x, y and distance to the edge for the innermost point of each of these areas."""
        if self.whole.points:
            return np.column_stack([self.whole.centers[positions], np.zeros(len(positions))])
        if lacking := sorted(set(positions.tolist()) - self._anchors.keys()):
            from core.studies.geometry import map_projection

            chosen = self.whole.areas.take(np.isin(np.arange(len(self.states)), lacking))
            points = map_projection.innermost_points(map_projection.polygons(chosen))
            self._anchors.update(zip(lacking, points, strict=True))
        return np.array([self._anchors[at] for at in positions.tolist()]).reshape(-1, 3)

    @cached_property
    def _land(self) -> "Geometries":
        from core.studies.geometry import map_projection

        return map_projection.polygons(self.whole.borders)

    def on_land(self, points: Array) -> Mask:
        """Return which of these points lie within the map's borders."""
        import shapely

        shapely.prepare(self._land)
        inside: Mask = shapely.contains_xy(self._land[:, None], *points.T).any(axis=0)
        return inside


def map_geometry_of(shapes: Shapes, areas: Areas, frame: Mask) -> MapGeometry:
    """Return the geometry for this frame. It is cached, so its outlines are computed once."""
    return _ground_of(shapes, areas, frame.tobytes())


@functools.lru_cache(maxsize=24)
def _ground_of(shapes: Shapes, areas: Areas, frame: bytes) -> MapGeometry:
    return MapGeometry(shapes, areas, np.frombuffer(frame, bool))


def _county_boundaries(shapes: Shapes, areas: Areas, keep: Mask) -> dict[str, object]:
    """Return the kept counties by code, each with the study's own boundary or None."""
    from core.studies.geometry import map_projection

    codes = areas.codes[keep].tolist()
    if shapes.degrees is None:
        return dict.fromkeys(codes)
    boundaries = map_projection.polygons(shapes.degrees.take(keep), STEPS_PER_DEGREE)
    return dict(zip(codes, boundaries, strict=True))


@functools.lru_cache(maxsize=128)
def detailed_state_shapes(ground: MapGeometry, state: str, level: int) -> Shapes:
    """Return one state's shapes from the detailed outlines, simplified for this zoom level."""
    from core.studies.geometry import county_outlines, map_projection

    shapes, keep = ground.shapes, ground.frame & (ground.areas.states == state)
    own = {} if shapes.points else _county_boundaries(shapes, ground.areas, keep)
    # The land includes counties that the study leaves out: they show as holes.
    land = county_outlines.state_boundaries(FIPS[state], own)
    land |= {code: None for code in own if code not in land}
    codes = [*own, *(code for code in land if code not in own)]
    states = np.full(len(codes), state)
    flat = map_projection.to_national_plane(np.array([*map(land.get, codes), None])[:-1], states)
    low, high = ground._coarse.bounds
    tolerance = float((high - low).max()) / STEPS_ACROSS[level]
    drawn = map_projection.flat_shapes(flat, states, np.zeros(len(codes)), tolerance)
    if shapes.points:
        lines = {"backdrop": drawn.areas, "backdrop_of": drawn.border_of, "borders": drawn.borders}
        drawn = replace(shapes.only(keep), **lines)  # type: ignore[arg-type]
    else:
        drawn = drawn.take(np.arange(len(codes)) < len(own))
    return drawn if ground.frame.all() else drawn.turned(float(shapes.tilt[ground.frame].mean()))


def true_geometries(shapes: Shapes, areas: Areas, keep: Mask) -> "Geometries":
    """Return the kept areas in longitude and latitude, in the most detail known, or None."""
    import shapely

    from core.studies.geometry import county_outlines, map_projection

    if shapes.of_counties:
        whole_states = np.isin(areas.states, areas.states[keep])
        return county_outlines.detailed_boundaries(_county_boundaries(shapes, areas, whole_states))[
            keep[whole_states]
        ]
    geometries = np.full(int(keep.sum()), None, object)
    if shapes.degrees is not None:
        degrees = shapes.degrees.take(keep)
        known = np.diff(degrees.shapes) > 0
        if shapes.points:
            geometries[known] = shapely.points(degrees.points / STEPS_PER_DEGREE)
        else:
            geometries[known] = map_projection.polygons(degrees, STEPS_PER_DEGREE)[known]
    return geometries

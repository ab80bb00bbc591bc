"""Polygons gathered as flat arrays and built all at once, which is many times faster."""

import itertools
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from core.errors import UserError
from core.studies.geometry.map_projection import Geometries
from core.uploads import limits

Ring = Sequence[Sequence[float]]


def not_polygons_error(name: str) -> UserError:
    """Return the error for a boundary file that holds something other than polygons."""
    return UserError(f"{name} must hold polygons, and no points or lines.")


class PolygonBuilder:
    """Collects the shapes of one file, within the limit on vertices."""

    def __init__(self, name: str) -> None:
        self._name, self._coordinates = name, array("d")
        self._ring_ends, self._part_ends, self._shape_ends = [0], [0], [0]

    def add(self, parts: Sequence[Sequence[Ring]]) -> int:
        """Add one shape and return its index. Each part is an outer ring, then its holes."""
        for rings in parts:
            if rings and len(rings[0]) > 2:  # simplifying can leave an islet without an inside
                for ring in rings:
                    if len(ring) > 2:
                        self._add_ring(ring)
                self._part_ends.append(len(self._ring_ends) - 1)
        self._shape_ends.append(len(self._part_ends) - 1)
        return len(self._shape_ends) - 2

    def _add_ring(self, ring: Ring) -> None:
        if ring[0] != ring[-1] or len(ring) == 3:
            ring = [*ring, ring[0]]
        flat = list(itertools.chain.from_iterable(ring))
        if len(flat) != 2 * len(ring):  # it has heights
            flat = [value for point in ring for value in (point[0], point[1])]
        self._coordinates.fromlist(flat)
        self._ring_ends.append(self._ring_ends[-1] + len(ring))
        limits.check(self._ring_ends[-1], limits.VERTICES, "vertices", self._name)

    def parts_of(self, geometry: Any, key: str = "coordinates") -> list[Any]:
        """Return the polygons of a GeoJSON geometry, or of a TopoJSON one with `key="arcs"`."""
        kind = geometry and geometry["type"]
        if not kind:
            return []
        if kind == "GeometryCollection":
            polygons = [g for g in geometry["geometries"] if g["type"].endswith("Polygon")]
            return [part for g in polygons for part in self.parts_of(g, key)]
        if kind not in ("Polygon", "MultiPolygon"):
            raise not_polygons_error(self._name)
        return [geometry[key]] if kind == "Polygon" else geometry[key]

    def built(self) -> Geometries:
        """Return the shapes in the order added; None for a shape without parts."""
        if not self._coordinates:
            return np.full(len(self._shape_ends) - 1, None, object)
        ends = tuple(np.array(e) for e in (self._ring_ends, self._part_ends, self._shape_ends))
        shapes = shapely.from_ragged_array(
            shapely.GeometryType.MULTIPOLYGON, np.array(self._coordinates).reshape(-1, 2), ends
        )
        shapes[shapely.is_empty(shapes)] = None
        return shapes

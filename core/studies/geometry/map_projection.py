"""Project boundaries in degrees to the flat outlines that a map draws."""

import contextlib
import functools
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from core.arrays import Array, Strings
from core.errors import UserError
from core.studies.geometry.shapes import STEPS_PER_DEGREE, Outlines, Shapes

Geometries: TypeAlias = NDArray[Any]

LOWER_48 = "+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96 +ellps=GRS80"
# Each inset's own equal-area projection, its scale, and where its center goes, in meters.
INSETS = {
    "AK": (
        "+proj=aea +lat_1=55 +lat_2=65 +lat_0=62 +lon_0=-154 +ellps=GRS80",
        0.35,
        (-1.7e6, 5.6e5),
    ),
    "HI": ("+proj=aea +lat_1=8 +lat_2=18 +lat_0=20.5 +lon_0=-157 +ellps=GRS80", 1, (-7.5e5, 4e5)),
}
NATIONAL_TOLERANCE_METERS = 1200
STEPS_ACROSS = 2500
MANY_AREAS, FEW_VERTICES = 12_000, 40
WESTERNMOST_MAIN_HAWAIIAN_ISLAND = -161


def project_united_states(degrees: Geometries, states: Strings) -> Shapes:
    """Return shapes in Albers equal-area, with Alaska and Hawaii as insets.

    A missing boundary is None in `degrees`.
    """
    flat, tilt = to_national_plane(degrees, states), _tilt(degrees, states)
    shapes = flat_shapes(flat, states, tilt, NATIONAL_TOLERANCE_METERS)
    return replace(shapes, degrees=true_outlines(degrees))


def project_places(
    longitudes: Array, latitudes: Array, states: Strings, counties: Shapes, county_states: Strings
) -> Shapes:
    """Return places as points over counties on the national plane. A missing position is NaN."""
    known = np.isfinite(longitudes) & np.isfinite(latitudes)
    degrees = np.full(len(states), None, object)
    degrees[known] = shapely.points(longitudes[known], latitudes[known])
    steps = np.rint(shapely.get_coordinates(degrees) * STEPS_PER_DEGREE).astype(np.int32)
    return Shapes(
        outlines(np.full(len(states), None, object)),
        counties.borders,
        np.searchsorted(np.unique(county_states), states),
        shapely.bounds(to_national_plane(degrees, states))[:, :2],
        _tilt(degrees, states),
        degrees=Outlines(steps, np.arange(known.sum() + 1), np.append(0, np.cumsum(known))),
        points=True,
        backdrop=counties.areas,
        backdrop_of=counties.border_of,
    )


def to_national_plane(degrees: Geometries, states: Strings) -> Geometries:
    """Return geometries in degrees projected to the national map, in meters."""
    flat = np.full(len(degrees), None, object)
    lower = ~np.isin(states, list(INSETS))
    flat[lower] = _project(degrees[lower], LOWER_48)
    for state, (projection, scale, center) in INSETS.items():
        inset = degrees[states == state]
        if state == "HI":  # Honolulu County's uninhabited islets stretch for 2,000 km
            inset = shapely.clip_by_rect(inset, WESTERNMOST_MAIN_HAWAIIAN_ISLAND, 0, 0, 90)
        flat[states == state] = _project(inset, projection, scale, center)
    return flat


def from_national_plane(flat: Geometries, states: Strings) -> Geometries:
    """Return geometries on the national map in longitude and latitude."""
    degrees = np.full(len(flat), None, object)
    for state in np.unique(states).tolist():
        projection, scale, center = INSETS.get(state, (LOWER_48, 1, (0, 0)))
        x, y = ((shapely.get_coordinates(flat[states == state]) - center) / scale).T
        points = np.column_stack(_projection(projection)(x, y, inverse=True))
        degrees[states == state] = shapely.set_coordinates(flat[states == state], points)
    return degrees


def project_locally(degrees: Geometries, groups: Strings) -> Shapes:
    """Return shapes in an equal-area projection centered on them, even across the date line."""
    longitude, latitude = np.radians(shapely.get_coordinates(degrees)).T
    middle = np.degrees([np.angle(np.exp(1j * longitude).mean()), latitude.mean()])
    flat = _project(degrees, f"+proj=laea +lon_0={middle[0]} +lat_0={middle[1]} +ellps=GRS80")
    points = shapely.get_coordinates(flat)
    if not np.isfinite(points).all():
        raise UserError("The boundaries span more of the globe than one map can show.")
    tolerance = np.ptp(points, axis=0).max() / STEPS_ACROSS
    shapes = flat_shapes(flat, groups, np.zeros(len(flat)), tolerance)
    return replace(shapes, degrees=true_outlines(degrees))


_projection = functools.lru_cache(maxsize=8)(pyproj.Proj)


def _project(
    degrees: Geometries, projection: str, scale: float = 1, center: tuple[float, float] = (0, 0)
) -> Geometries:
    project = _projection(projection)
    return shapely.transform(degrees, lambda xy: np.column_stack(project(*xy.T)) * scale + center)


def _tilt(degrees: Geometries, states: Strings) -> Array:
    """Return the angle in radians that puts north up for each area of the national map."""
    tilt = np.zeros(len(degrees))
    centers = shapely.bounds(shapely.centroid(degrees))[:, :2]
    lower = ~np.isin(states, list(INSETS)) & np.isfinite(centers[:, 0])
    if lower.any():
        factors = _projection(LOWER_48).get_factors(*centers[lower].T)
        tilt[lower] = -np.radians(factors.meridian_convergence)
    return tilt


def flat_shapes(flat: Geometries, groups: Strings, tilt: Array, tolerance: float) -> Shapes:
    """Return `Shapes` for projected geometries, simplified, with a border around each group."""
    drawn = ~shapely.is_missing(flat) & ~shapely.is_empty(flat)
    flat = np.where(drawn, flat, shapely.MultiPolygon())
    flat[drawn] = _make_valid(flat[drawn])
    drawn &= ~shapely.is_empty(flat)
    # Very many areas are viewed zoomed in, where simple shapes need every vertex.
    plain = len(flat) > MANY_AREAS and shapely.get_num_coordinates(flat).mean() <= FEW_VERTICES
    if tolerance and not plain:  # simplifying as a coverage keeps neighbors free of gaps
        flat[drawn] = _make_valid(shapely.coverage_simplify(flat[drawn], tolerance))
    names, border_of = np.unique(groups, return_inverse=True)
    borders = np.array([_union(flat[border_of == group]) for group in range(len(names))])
    inside = shapely.point_on_surface(flat)
    centers = shapely.bounds(inside)[:, :2]
    return Shapes(outlines(flat), outlines(borders), border_of, centers, tilt)


def _make_valid(geometries: Geometries) -> Geometries:
    repaired, faulty = geometries.copy(), ~shapely.is_valid(geometries)
    repaired[faulty] = shapely.make_valid(
        repaired[faulty], method="structure", keep_collapsed=False
    )
    return repaired


def _union(pieces: Geometries) -> shapely.Geometry:
    """Return the union of the pieces.

    Dropping shared edges is far faster, but right only where neighbors fit exactly.
    """
    with contextlib.suppress(shapely.errors.GEOSException):
        whole = shapely.coverage_union_all(pieces[~shapely.is_empty(pieces)])
        if whole.is_valid and np.isclose(whole.area, shapely.area(pieces).sum(), rtol=1e-9):
            return whole
    return shapely.union_all(pieces)


def polygon(outlines: Outlines, shape: int) -> shapely.Geometry:
    """Return one shape of `outlines` as a shapely geometry."""
    return polygons(outlines.take(np.arange(len(outlines)) == shape))[0]


def polygons(outlines: Outlines, steps: float = 1) -> Geometries:
    """Return outlines as shapely multipolygons, with coordinates divided by `steps`."""
    points, starts = outlines.points.astype(float), outlines.rings[:-1]
    if not len(points):
        return np.full(len(outlines), shapely.MultiPolygon(), object)
    x, y = (points - np.repeat(points[starts], np.diff(outlines.rings), axis=0)).T
    # Each outer ring runs counterclockwise, and is followed by its holes.
    outer = np.add.reduceat(x * np.roll(y, -1) - y * np.roll(x, -1), starts) >= 0
    outer[outlines.shapes[:-1][np.diff(outlines.shapes) > 0]] = True
    parts = np.append(np.flatnonzero(outer), len(outer))
    offsets = (outlines.rings, parts, np.searchsorted(parts, outlines.shapes))
    return shapely.from_ragged_array(
        shapely.GeometryType.MULTIPOLYGON,
        points / steps,
        tuple(offset.astype(np.int64) for offset in offsets),
    )


def innermost_points(flat: Geometries) -> Array:
    """Return x, y and distance to the edge for the point farthest inside each shape."""
    points = np.full((len(flat), 3), np.nan)
    drawn = shapely.area(flat) > 0
    radii = shapely.maximum_inscribed_circle(flat[drawn], np.sqrt(shapely.area(flat[drawn])) / 40)
    points[drawn, :2] = shapely.get_coordinates(shapely.get_point(radii, 0))
    points[drawn, 2] = shapely.length(radii)
    # In an oblong, any point along the middle is as far inside: its center looks best.
    centers = shapely.centroid(flat[drawn])
    clear = shapely.distance(centers, shapely.boundary(flat[drawn]))
    central = shapely.contains(flat[drawn], centers) & (clear > 0.8 * points[drawn, 2])
    points[np.flatnonzero(drawn)[central], :2] = shapely.get_coordinates(centers[central])
    return points


def true_outlines(degrees: Geometries, steps: float = STEPS_PER_DEGREE) -> Outlines:
    """Return boundaries in degrees as `Outlines` of whole numbers, `steps` to a degree."""
    exact = _outlines(degrees)
    return replace(exact, points=np.rint(exact.points * steps).astype(np.int32))


def outlines(geometries: Geometries) -> Outlines:
    """Return projected geometries as `Outlines` in single precision."""
    exact = _outlines(geometries)
    return replace(exact, points=exact.points.astype(np.float32))


def _outlines(geometries: Geometries) -> Outlines:
    polygons, owner = shapely.get_parts(shapely.orient_polygons(geometries), return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    ring_counts = np.bincount(owner[polygon], minlength=len(geometries))
    return Outlines(
        shapely.get_coordinates(rings),
        np.append(0, np.cumsum(shapely.get_num_coordinates(rings))),
        np.append(0, np.cumsum(ring_counts)),
    )

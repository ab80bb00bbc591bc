"""Cut counties into invented towns."""

import numpy as np
import shapely
from numpy.random import Generator

from core.arrays import Array, Mask
from core.studies.geometry import map_projection
from core.studies.geometry.shapes import Outlines, Shapes
from core.studies.simulation.places import Places
from core.studies.study import Areas

SMALLEST_TOWN = 40


def _polygon(outlines: Outlines, shape: int) -> shapely.Geometry:
    return shapely.make_valid(
        map_projection.polygon(outlines, shape), method="structure", keep_collapsed=False
    )


def _cut(county: shapely.Geometry, count: int, rng: Generator) -> map_projection.Geometries:
    """Return a county cut into `count` Voronoi cells around random points."""
    if count == 1:
        return np.array([county])
    left, bottom, right, top = county.bounds
    seeds: Array = np.empty((0, 2))
    while len(seeds) < count:
        tried = rng.uniform([left, bottom], [right, top], (4 * count, 2))
        seeds = np.vstack([seeds, tried[shapely.contains_xy(county, *tried.T)]])
    cells = shapely.voronoi_polygons(shapely.multipoints(seeds[:count]), extend_to=county)
    return shapely.intersection(shapely.get_parts(cells), county)


def subdivide(counties: Places, keep: Mask, towns: int, rng: Generator) -> Places:
    """Return about this many towns in the kept counties: at least one each, more in large ones."""
    kept, old = np.flatnonzero(keep), counties.areas
    weights = np.sqrt(counties.sizes[kept])
    counts = 1 + np.diff(
        np.rint(np.cumsum([0, *weights]) / weights.sum() * max(towns - len(kept), 0))
    ).astype(int)
    county = np.repeat(kept, counts)
    number = np.concatenate([np.arange(1, count + 1) for count in counts]).astype(str)
    shares = rng.lognormal(0, 1.2, len(county))
    sizes = np.rint(counties.sizes[county] * shares / np.bincount(county, shares)[county])
    flat = np.concatenate(
        [
            _cut(_polygon(counties.shapes.areas, i), n, rng)
            for i, n in zip(kept.tolist(), counts, strict=True)
        ]
    )
    areas = Areas(
        old.codes[county] + np.strings.zfill(number, 4),
        np.strings.replace(old.names[county], " County", "") + " town " + number,
        old.states[county],
        old.regions[county],
        old.codes[county],
    )
    centers = shapely.get_coordinates(shapely.point_on_surface(flat))
    outlines = counties.shapes.areas.take(keep)
    shapes = Shapes(
        map_projection.outlines(flat),
        outlines,
        np.searchsorted(kept, county),
        centers,
        counties.shapes.tilt[county],
        map_projection.true_outlines(map_projection.from_national_plane(flat, areas.states)),
    )
    return Places(
        areas, shapes if keep.all() else shapes.upright(), np.maximum(sizes, SMALLEST_TOWN)
    )

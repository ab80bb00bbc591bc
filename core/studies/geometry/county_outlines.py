"""Detailed county boundaries in degrees, read state by state and matched to a study's codes."""

import lzma
import zipfile
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from core import geography
from core.paths import ROOT
from core.storage import packing
from core.studies.geometry import map_projection
from core.studies.geometry.map_projection import Geometries
from core.studies.geometry.shapes import Outlines

FILE = ROOT / "data" / "county_outlines.zip"
STEPS = 10_000
"""Coordinate steps per degree: a step is 11 meters at most."""
MEMBERS_OF_2010 = {"02270": "02-2010", "51515": "51-2010"}
"""The file has the counties of 2016. A study with one of these codes needs the 2010 member."""
SEEDS_ACROSS = 400
Counties = dict[str, shapely.Geometry]


def encode(counties: pd.Series) -> bytes:
    """Return a state's counties as compressed bytes, for one member of the bundled zip.

    Each point is stored as its offset from the one before, which compresses far better.
    """
    outlines = map_projection.true_outlines(counties.to_numpy(), STEPS)
    steps = np.diff(outlines.points, axis=0, prepend=0).astype("<i4")
    arrays = {"codes": np.array(counties.index.tolist()), "steps": steps.view(np.uint8).T.copy()}
    arrays |= {"rings": outlines.rings, "shapes": outlines.shapes}
    return lzma.compress(packing.pack({}, arrays))


def read_outlines(member: str) -> Counties:
    """Return the boundaries in one member of the bundled zip, by county code."""
    with zipfile.ZipFile(FILE) as archive:
        _, arrays = packing.unpack(lzma.decompress(archive.read(member)))
    points = arrays["steps"].T.copy().view("<i4").cumsum(axis=0)
    boundaries = map_projection.polygons(Outlines(points, arrays["rings"], arrays["shapes"]), STEPS)
    return dict(zip(arrays["codes"].tolist(), boundaries, strict=True))


def state_boundaries(state: str, coarse: Mapping[str, shapely.Geometry | None]) -> Counties:
    """Return the boundaries of all counties in the state with this FIPS code.

    They use the codes of `coarse` where it has them. A county that is newer than the file is cut
    from its predecessors along its `coarse` boundary.
    """
    counties = _bundled_state(state, set(coarse))
    known = {code: shape for code, shape in coarse.items() if shape and code[:2] == state}
    for change in geography.CHANGES:
        successors = {code: known[code] for code in change.new if code in known}
        is_newer_than_file = successors and successors.keys().isdisjoint(counties)
        if is_newer_than_file and set(change.old) <= counties.keys():
            land = shapely.union_all([counties.pop(code) for code in change.old])
            if len(successors) == len(change.new):
                counties |= _divide_land(land, successors)
            else:
                counties |= _cut_out(land, successors, change.old[0])
    return known | counties


def _bundled_state(state: str, codes: set[str]) -> Counties:
    """Return a state's bundled counties, renamed and merged to fit a study with these codes."""
    older = [name for code, name in MEMBERS_OF_2010.items() if code in codes and code[:2] == state]
    counties = read_outlines(older[0] if older else state)
    forerunners = {
        later: earlier
        for later, earlier in geography.FORERUNNERS.items()
        if earlier in codes and later not in codes
    }
    for old, new in (geography.successors(codes) | forerunners).items():
        if old in counties:
            counties[new] = shapely.union_all([counties.pop(old), counties.get(new)])
    return counties


def _cut_out(land: shapely.Geometry, successors: Counties, rest_code: str) -> Counties:
    """Return each successor's part of `land`, and what is left of it under `rest_code`."""
    rest = shapely.difference(land, shapely.union_all(list(successors.values())))
    parts = {code: _polygons_only(land & shape) for code, shape in successors.items()}
    return {rest_code: _polygons_only(rest)} | parts


def _divide_land(land: shapely.Geometry, successors: Counties) -> Counties:
    """Divide `land` among successor counties; what lies outside them all goes to the nearest."""
    shapes = np.array(list(successors.values()))
    step = np.ptp(shapely.get_coordinates(land), axis=0).max() / SEEDS_ACROSS
    # Seeds lie just inside each boundary, so that no two successors share one.
    edges = shapely.segmentize(shapely.buffer(shapes, -step / 50, quad_segs=1), step)
    seeds, owner = shapely.get_coordinates(edges, return_index=True)
    seeds, first = np.unique(seeds.round(6), axis=0, return_index=True)
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=land, ordered=True)
    )
    claimed = shapely.union_all(shapes)
    zones = [
        shape | (shapely.union_all(cells[owner[first] == successor]) - claimed)
        for successor, shape in enumerate(shapes)
    ]
    # One set of lines makes all the pieces, so that neighbors have the very same edges.
    lines = shapely.union_all(shapely.boundary([land, *zones]), grid_size=0.1 / STEPS)
    pieces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    inside = shapely.point_on_surface(pieces)
    on_land = shapely.intersects(land, inside)
    nearest = shapely.distance(inside[:, None], np.array(zones)).argmin(axis=1)
    return {
        code: shapely.union_all(pieces[on_land & (nearest == successor)])
        for successor, code in enumerate(successors)
    }


def _polygons_only(shape: shapely.Geometry) -> shapely.Geometry:
    """Return a shape's polygons, without the stray lines and points that cutting leaves."""
    parts = shapely.get_parts(shape)
    return shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2])


def detailed_boundaries(coarse: Mapping[str, shapely.Geometry | None]) -> Geometries:
    """Return a boundary for each code of `coarse`; None if neither it nor the file has one."""
    boundaries: Counties = {}
    for state in {code[:2] for code in coarse}:
        boundaries |= state_boundaries(state, coarse)
    return np.array(
        [_polygons_only(boundaries[code]) if code in boundaries else None for code in coarse],
        object,
    )

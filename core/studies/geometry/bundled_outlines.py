"""The county outlines bundled with PopCompare, matched to a study's codes."""

import numpy as np
import shapely

from core import geography
from core.studies.geometry import county_outlines, map_projection
from core.studies.geometry.shapes import Shapes
from core.studies.simulation import places
from core.studies.study import Areas

BEDFORD_CITY, BEDFORD_COUNTY = "51515", "51019"


def bundled_county_shapes(areas: Areas) -> Shapes:
    """Return the bundled outlines of these counties.

    A renamed county keeps its outline. A county that is not in the bundle gets an empty one.
    """
    bundled = places.real_counties()
    shapes, position = bundled.shapes, dict(bundled.areas.position)
    for code, own_code in geography.successors(set(areas.position)).items():
        if code in position:
            position.setdefault(own_code, position[code])
    rows = np.array([position.get(code, -1) for code in areas.codes.tolist()])
    has_outline = rows >= 0
    polygons = [
        map_projection.polygon(shapes.areas, row) if row >= 0 else shapely.MultiPolygon()
        for row in rows.tolist()
    ]
    centers = np.where(has_outline[:, None], shapes.centers[rows], np.nan)
    tilt = np.where(has_outline, shapes.tilt[rows], 0)
    if BEDFORD_CITY in areas.position:
        city, county = areas.position[BEDFORD_CITY], areas.position[BEDFORD_COUNTY]
        polygons[city] = _bedford_city()
        polygons[county] = shapely.difference(polygons[county], polygons[city])
        centers[[city, county]] = shapely.get_coordinates(
            shapely.point_on_surface([polygons[city], polygons[county]])
        )
        tilt[city] = tilt[county]
    border_of = dict(zip(bundled.areas.states, shapes.border_of, strict=True))
    return Shapes(
        map_projection.outlines(np.array(polygons)),
        shapes.borders,
        np.array([border_of[state] for state in areas.states]),
        centers,
        tilt,
        of_counties=True,
    )


def _bedford_city() -> shapely.Geometry:
    """Return Bedford city's outline from the detailed file for 2010; it merged in 2013."""
    degrees = county_outlines.read_outlines(county_outlines.MEMBERS_OF_2010[BEDFORD_CITY])[
        BEDFORD_CITY
    ]
    [flat] = map_projection.to_national_plane(np.array([degrees]), np.array(["VA"]))
    return shapely.simplify(flat, map_projection.NATIONAL_TOLERANCE_METERS / 4)

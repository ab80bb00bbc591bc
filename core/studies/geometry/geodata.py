"""A table of a study's areas as a GeoDataFrame, in longitude and latitude."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from core.errors import UserError
from core.studies.geometry.map_geometry import true_geometries
from core.studies.study import Study

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def has_true_boundaries(study: Study) -> bool:
    """Return whether the study's boundaries are known in longitude and latitude."""
    shapes = study.shapes
    return shapes is not None and (shapes.of_counties or shapes.degrees is not None)


def with_boundaries(table: pd.DataFrame, study: Study) -> "GeoDataFrame":
    """Return `table`, whose `area` column holds the study's codes, with each row's geometry.

    That is in longitude and latitude (EPSG:4326): a boundary, a place's point, or None if unknown.
    """
    import geopandas  # slow to import

    if study.shapes is None:
        raise UserError("This study has no boundaries, so it has no GIS file.")
    if not has_true_boundaries(study):
        raise UserError(
            "This study's boundaries have no longitude and latitude: it was imported by an earlier"
            " PopCompare, which kept only the drawn outlines, or its boundary file named no"
            " projection. Import it again, with a projection, to get a GIS file. Or join the CSV"
            " file to your own boundaries by its “area” column."
        )
    rows = np.array([*map(study.areas.index_of, table["area"])], int)
    keep = np.isin(np.arange(len(study.areas)), rows)
    geometries = true_geometries(study.shapes, study.areas, keep)[np.cumsum(keep)[rows] - 1]
    return geopandas.GeoDataFrame(table.reset_index(drop=True), geometry=geometries, crs=4326)

"""A map's numbers with their true boundaries, as GeoJSON or a GeoPackage."""

import io
import json
from collections.abc import Mapping

import numpy as np
import pyogrio
import shapely
from geopandas import GeoDataFrame

LAYER = "popcompare"
DECIMALS = 6
# A GeoPackage must hold a date. With a fixed one, the same map always gives the same bytes.
pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})


def to_geojson(frame: GeoDataFrame, about: Mapping[str, str]) -> bytes:
    """Return the frame as GeoJSON, as RFC 7946 asks: WGS 84, and outer rings counterclockwise."""
    shapes = shapely.transform(frame.geometry.to_numpy(), lambda xy: xy.round(DECIMALS))
    geometries = shapely.to_geojson(shapely.orient_polygons(shapes))
    table = frame.drop(columns=frame.geometry.name).replace([np.inf, -np.inf], np.nan)
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    features = ",\n".join(
        f'{{"type":"Feature","properties":{json.dumps(row, ensure_ascii=False)},'
        f'"geometry":{geometry or "null"}}}'
        for row, geometry in zip(rows, geometries, strict=True)
    )
    head = json.dumps({"type": "FeatureCollection", "name": LAYER, **about}, ensure_ascii=False)
    return f'{head[:-1]}, "features": [\n{features}\n]}}\n'.encode()


def to_geopackage(frame: GeoDataFrame, about: Mapping[str, str]) -> bytes:
    """Return the frame as a GeoPackage, with `about` as the layer's metadata."""
    file = io.BytesIO()
    pyogrio.write_dataframe(
        frame,
        file,
        layer=LAYER,
        driver="GPKG",
        promote_to_multi=not (frame.geom_type == "Point").any(),
        layer_metadata=dict(about),
        dataset_options={"VERSION": "1.2"},  # older GIS programs warn of newer versions
    )
    return file.getvalue()


WRITERS = {"geojson": to_geojson, "gpkg": to_geopackage}

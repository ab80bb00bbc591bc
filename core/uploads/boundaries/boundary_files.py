"""A user's boundaries: GeoJSON, TopoJSON, GeoPackage or shapefile, in any projection.

They are read from memory by parsers that know one format each. GDAL is kept out, because it
follows a file's references to other files and addresses.
"""

import contextlib
import io
import json
import re
import sqlite3
import time
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyproj
import shapefile
import shapely

from core.errors import UserError
from core.studies.geometry.map_projection import Geometries
from core.uploads import limits
from core.uploads.boundaries import topojson
from core.uploads.boundaries.polygons import PolygonBuilder, not_polygons_error
from core.uploads.files import sheets
from core.uploads.files.archives import Files

ENDINGS = (".geojson", ".topojson", ".json", ".gpkg", ".shp")
SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".xml", ".qix", ".qmd")
OUTSIDE_REFERENCE = re.compile(
    r"EXTENSION|PARAMETERFILE|PROJ4|PROJ-based|GEOIDMODEL|REMARK|\+\w+=", re.IGNORECASE
)
QUERY_SECONDS = 20
SHAPE_POSITION_KEY = "position of its shape"
ENVELOPE_BYTES = (0, 32, 48, 48, 64)


@dataclass(frozen=True)
class Boundaries:
    """The features of a boundary file, each with a geometry and attributes."""

    name: str
    geometries: Geometries
    attributes: list[dict[str, Any]]
    in_degrees: bool
    """False if they are on a plane of unknown projection; they are then drawn as they are."""


def read_boundaries(name: str, files: Files, labels: Collection[str] = ()) -> Boundaries:
    """Return the boundaries in the file `name`, in degrees where its projection is known.

    `labels` are the study's codes and names, which choose among a TopoJSON file's layers.
    """
    ending = name.lower().rpartition(".")[2]
    reader = {"gpkg": _read_geopackage, "shp": _read_shapefile}.get(
        ending, partial(_read_json, labels=labels)
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            geometries, attributes, crs = reader(name, files)
            limits.check(
                int(shapely.get_num_coordinates(geometries).sum()),
                limits.VERTICES,
                "vertices",
                name,
            )
            if crs is not None:
                pyproj.network.set_network_enabled(False)
                to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
                if to_degrees.name != "noop":
                    geometries = shapely.transform(
                        geometries, lambda xy: np.column_stack(to_degrees.transform(*xy.T))
                    )
    except UserError:
        raise
    except json.JSONDecodeError as error:
        raise UserError(
            f"{name} cannot be read as boundaries: it is not JSON from line {error.lineno:,},"
            f" character {error.colno:,}. It may be cut off."
        ) from error
    except Exception as error:  # four libraries, each with its own errors for damaged bytes
        raise UserError(
            f"{name} cannot be read as boundaries: it is damaged, or not the kind of file that its"
            f" name says ({type(error).__name__})."
        ) from error
    if (
        not (shapely.get_dimensions(geometries) == 2).any()
        or (shapely.get_dimensions(geometries[~shapely.is_missing(geometries)]) != 2).any()
    ):
        raise not_polygons_error(name)
    points = np.abs(shapely.get_coordinates(geometries))
    fits_degrees = bool((points <= (360, 90)).all())
    if not len(points) or not (points < 1e10).all() or (crs is not None and not fits_degrees):
        raise UserError(f"{name} has coordinates that do not fit its projection.")
    return Boundaries(
        name, geometries, attributes, fits_degrees and not any("tilt" in a for a in attributes[:1])
    )


ParsedFeatures = tuple[Geometries, list[dict[str, Any]], pyproj.CRS | None]


def _crs_from_wkt(text: str, name: str) -> pyproj.CRS:
    if OUTSIDE_REFERENCE.search(text):
        # Web Mercator is commonly written with such an extension; its code says it all.
        if code := re.search(r'(?:AUTHORITY|ID)\["EPSG", ?"?(\d+)"?\]\]\s*$', text):
            return pyproj.CRS.from_epsg(code[1])
        raise UserError(
            f"The projection of {name} refers to other files. Save it in a standard one."
        )
    return pyproj.CRS.from_wkt(text)


def _read_json(name: str, files: Files, labels: Collection[str]) -> ParsedFeatures:
    data = files[name]
    # Counted before parsing, so that a refusal costs no memory.
    nesting = max(
        data.count(b"[") + data.count(b"{") - 8 * min(data.count(b'Polygon"'), limits.AREAS),
        data.count(b",") // 5,
    )
    limits.check(nesting, limits.VERTICES, "vertices", name)
    polygons = PolygonBuilder(name)

    def collect_geometry(entry: dict[str, Any]) -> dict[str, Any]:
        """Move a feature's points into `polygons` as it is parsed, to save memory."""
        if entry.get("type") == "Feature" and "geometry" in entry:
            entry[SHAPE_POSITION_KEY] = polygons.add(polygons.parts_of(entry.pop("geometry")))
        return entry

    document = json.loads(sheets.decode(name, data), object_hook=collect_geometry)
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Topology":
        layers = topojson.layers_of(document, name)
        title = max(layers, key=lambda title: _layer_score(layers[title], labels))
        features = layers[title]
        limits.check(len(features), limits.AREAS, "features", name)
        declared = document["objects"][title].get("crs") or document.get("crs")
        topojson.add_features(features, topojson.arcs_of(document), polygons, name)
        return polygons.built(), list(map(_attributes, features)), _declared_crs(declared, name)
    if kind != "Feature" and not (isinstance(document, dict) and "features" in document):
        raise UserError(f"{name} is JSON, but neither GeoJSON with features nor TopoJSON.")
    features = [document] if kind == "Feature" else document["features"]
    limits.check(len(features), limits.AREAS, "features", name)
    if any("rings" in (feature.get("geometry") or ()) for feature in features[:1]):
        raise UserError(f"{name} is Esri's JSON. Export it as GeoJSON or a shapefile.")
    positions = [
        f[SHAPE_POSITION_KEY]
        if SHAPE_POSITION_KEY in f
        else polygons.add(polygons.parts_of(f.get("geometry")))
        for f in features
    ]
    crs = _declared_crs(document.get("crs"), name)
    return polygons.built()[positions], list(map(_attributes, features)), crs


def _attributes(feature: dict[str, Any]) -> dict[str, Any]:
    return {"id": feature.get("id", "")} | (feature.get("properties") or {})


def _layer_score(features: list[dict[str, Any]], labels: Collection[str]) -> tuple[int, int]:
    """Return how many features bear one of the study's labels, and how many there are in all."""
    bearing = [any(str(v) in labels for v in _attributes(f).values()) for f in features]
    return sum(bearing), len(features)


def _declared_crs(declared: dict[str, Any] | None, name: str) -> pyproj.CRS | None:
    """Return the projection that a JSON file's `crs` member names, or None if it has none."""
    if not declared:
        return None
    code = re.fullmatch(
        r"(?:urn:ogc:def:crs:)?(EPSG|OGC|ESRI):(?:[\d.]*:)?(\w+)",
        str(declared.get("properties", {}).get("name")),
    )
    if not code:
        raise UserError(f"{name} must name its projection by an EPSG code; links are not followed.")
    return pyproj.CRS.from_authority(code[1], code[2])


def _read_shapefile(name: str, files: Files) -> ParsedFeatures:
    by_ending = {
        n.lower()[-4:]: data for n, data in files.items() if n.lower()[:-4] == name.lower()[:-4]
    }
    if ".dbf" not in by_ending:
        raise UserError(f"{name} needs its .dbf file, which says which area each shape is.")
    limits.check(len(files[name]) // 36, limits.VERTICES, "vertices", name)
    parts = {
        ending[1:]: io.BytesIO(by_ending[ending])
        for ending in (".shp", ".shx", ".dbf")
        if ending in by_ending
    }
    utf8 = b"8" in by_ending.get(".cpg", b"")[3:6] and b"UTF" in by_ending.get(".cpg", b"").upper()
    reader = shapefile.Reader(
        **parts, encoding="utf-8" if utf8 else "latin-1", encodingErrors="replace"
    )
    limits.check(len(reader), limits.AREAS, "features", name)
    polygons = PolygonBuilder(name)
    for shape in reader.iterShapes():
        if len(shape.parts) == 1 and "POLYGON" in shape.shapeTypeName:
            polygons.add([[shape.points]])
        else:  # pyshp tells the holes from the outer rings
            limits.check(len(shape.points), limits.VERTICES, "vertices", name)
            polygons.add(polygons.parts_of(shape.points and shape.__geo_interface__))
    geometries = polygons.built()
    attributes = [record.as_dict() for record in reader.iterRecords()]
    if len(attributes) != len(geometries):
        raise UserError(f"{name} and its .dbf file have different numbers of records.")
    return (
        geometries,
        attributes,
        _crs_from_wkt(by_ending[".prj"].decode("latin-1").strip(), name)
        if by_ending.get(".prj")
        else None,
    )


@contextlib.contextmanager
def _database(data: bytes) -> Iterator[sqlite3.Connection]:
    deadline = time.monotonic() + QUERY_SECONDS
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(data[:18] + b"\x01\x01" + data[20:])  # memory has no write-ahead log
        database.execute("PRAGMA trusted_schema = OFF")
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, len(data))
        database.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)
        yield database


def _read_geopackage(name: str, files: Files) -> ParsedFeatures:
    with _database(files[name]) as database:

        def rows(table: str, most: int) -> list[dict[str, Any]]:
            # A view or a computed column could make far more data than the file holds.
            [[sql]] = database.execute(
                "SELECT sql FROM sqlite_master WHERE name = ? AND type = 'table'", [table]
            )
            if re.search(r"(?i)\bVIRTUAL\b|\bAS\s*\(", sql):
                raise UserError(f"{name} has computed tables. Save it again as a plain GeoPackage.")
            cursor = database.execute(f'SELECT * FROM "{table.replace(chr(34), chr(34) * 2)}"')
            records = cursor.fetchmany(most + 1)
            limits.check(len(records), most, "features", name)
            return [
                dict(zip([c[0] for c in cursor.description], row, strict=True)) for row in records
            ]

        layers = rows("gpkg_geometry_columns", limits.FILES)
        if len(layers) != 1:
            raise UserError(
                f"{name} has {len(layers)} layers. Save the one with the areas by itself."
            )
        [system] = [
            s for s in rows("gpkg_spatial_ref_sys", 20_000) if s["srs_id"] == layers[0]["srs_id"]
        ]
        attributes = rows(layers[0]["table_name"], limits.AREAS)
    blobs = [row.pop(layers[0]["column_name"]) for row in attributes]
    limits.check(sum(len(blob or b"") for blob in blobs) // 36, limits.VERTICES, "vertices", name)
    shapes = [blob[8 + ENVELOPE_BYTES[blob[3] >> 1 & 7] :] if blob else None for blob in blobs]
    geometries = shapely.from_wkb(np.array(shapes, object))
    if shapely.has_z(geometries).any() or shapely.has_m(geometries).any():
        geometries = shapely.force_2d(geometries)
    if str(system["organization"]).upper() == "EPSG":
        return geometries, attributes, pyproj.CRS.from_epsg(int(system["organization_coordsys_id"]))
    undefined = system["srs_id"] <= 0 or "undefined" in system["definition"].lower()[:40]
    return geometries, attributes, None if undefined else _crs_from_wkt(system["definition"], name)

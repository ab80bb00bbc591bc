"""Join a user's boundaries to a study's areas, and write a study's outlines back out."""

import json
from collections.abc import Mapping

import numpy as np
import shapely

from core.arrays import Array, Index
from core.errors import UserError
from core.studies.geometry import map_projection
from core.studies.geometry.map_projection import Geometries
from core.studies.geometry.shapes import STEPS_PER_DEGREE, Shapes
from core.studies.study import Areas
from core.uploads.areas.matching import US_STATES, Matcher, key_of
from core.uploads.boundaries.boundary_files import Boundaries
from core.uploads.files.sheets import clean_cell, text_of
from core.uploads.reading_options import Account, some
from core.uploads.table.layout import STATE_HEADERS

MOST_ATTRIBUTES_TRIED = 80


def _areas_of(boundaries: Boundaries, matcher: Matcher, attribute: str, step: int = 1) -> list[int]:
    """Return the area that an attribute names in every `step`th feature, or -1.

    A name counts only in its own state, where both the features and the areas have US states.
    """
    areas, first = matcher.areas, boundaries.attributes[0]
    by_state = next((key for key in first if key_of(str(key)) in STATE_HEADERS), None)
    by_state = by_state if areas.state_names.keys() & set(US_STATES.values()) else None

    def area_of(row: Mapping[str, object]) -> int:
        label = _text(row, attribute)
        is_name = by_state and not any(map(str.isdigit, label))
        state = US_STATES.get(key_of(_text(row, by_state or "")), "") if is_name else ""
        area = matcher.match(label, state).area if label else -1
        return area if area < 0 or not state or areas.states[area] in ("", state) else -1

    return list(map(area_of, boundaries.attributes[::step]))


def _text(row: Mapping[str, object], attribute: str) -> str:
    return text_of(clean_cell(row.get(attribute) or ""))[:200]


def _geometries_by_area(
    boundaries: Boundaries, area_of: Index, count: int
) -> tuple[Geometries, Array]:
    """Return each area's shape, merged from all of its features, and its tilt if they give one."""
    geometries, tilt = np.full(count, None, object), np.zeros(count)
    used = (area_of >= 0) & ~shapely.is_missing(boundaries.geometries)
    kinds = shapely.get_type_id(boundaries.geometries)
    whole = used & (kinds != shapely.GeometryType.GEOMETRYCOLLECTION)
    whole[whole] = np.bincount(area_of[used], minlength=count)[area_of[whole]] == 1
    geometries[area_of[whole]] = boundaries.geometries[whole]

    pieces = np.flatnonzero(used & ~whole)
    pieces = pieces[np.argsort(area_of[pieces], kind="stable")]
    parts, piece = shapely.get_parts(boundaries.geometries[pieces], return_index=True)
    kept = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    if kept.any():
        shapely.multipolygons(parts[kept], indices=area_of[pieces[piece[kept]]], out=geometries)
    for feature in np.flatnonzero(used).tolist():
        angle = boundaries.attributes[feature].get("tilt")
        if isinstance(angle, float) and abs(angle) < 4:
            tilt[area_of[feature]] = angle
    return geometries, tilt


def _join_attribute(boundaries: Boundaries, matcher: Matcher, attribute: str) -> str:
    """Return the attribute that matches the most areas in a sample; a given one is only checked."""
    name, step = boundaries.name, len(boundaries.attributes) // 500 + 1
    tried = [attribute] if attribute else list(boundaries.attributes[0])[:MOST_ATTRIBUTES_TRIED]
    samples = {key: _areas_of(boundaries, matcher, key, step) for key in tried}
    scores = {key: len(set(area_of) - {-1}) for key, area_of in samples.items()}
    best = [key for key in tried if scores[key] == max(scores.values()) > 0]
    if not best:
        raise UserError(
            f"No attribute of {name} holds this study's codes or names. It has:"
            f" {some(list(map(str, boundaries.attributes[0])), 20, ', ')}."
        )
    if rivals := [
        key
        for key in best
        if any(
            a != b and min(a, b) >= 0 for a, b in zip(samples[key], samples[best[0]], strict=True)
        )
    ]:
        raise UserError(
            f"In {name}, “{best[0]}” and “{rivals[0]}” both look like area codes, and disagree."
            " Name one with the option boundary_key, or in the study table."
        )
    return best[0]


def join_boundaries(
    boundaries: Boundaries, matcher: Matcher, attribute: str, account: Account
) -> Shapes:
    """Return the boundaries as the shapes of the study's areas, and note the join in `account`.

    They are joined on `attribute`, or if that is empty on the one that matches the most areas.
    """
    areas, name = matcher.areas, boundaries.name
    key = _join_attribute(boundaries, matcher, attribute)
    area_of = np.array(_areas_of(boundaries, matcher, key))
    geometries, tilt = _geometries_by_area(boundaries, area_of, len(areas))
    lacking = areas.labels[shapely.is_missing(geometries)].tolist()
    if len(lacking) == len(areas):
        raise UserError(f"The features of {name} that match this study's areas have no shapes.")
    account.source.append(
        (
            "Boundaries",
            f"{name}, joined on “{key}”: {len(areas) - len(lacking):,} of {len(areas):,} areas",
        )
    )
    if lacking:
        account.notes.append(f"No boundary, so not on the map: {some(lacking, 8, '; ')}.")
    if unmatched := int((area_of < 0).sum()):
        account.notes.append(f"{unmatched:,} features of {name} are not in this study.")
    groups = areas.parents if len(areas.state_names) < 2 else areas.states
    if not boundaries.in_degrees:
        return map_projection.flat_shapes(geometries, groups, tilt, 0)
    if len({"AK", "HI", "TX"} & set(areas.state_names)) > 1:
        return map_projection.project_united_states(geometries, areas.states)
    return map_projection.project_locally(geometries, groups)


def to_geojson(shapes: Shapes, areas: Areas, true: bool = False) -> bytes:
    """Return GeoJSON in degrees if `true` and known, or else of the drawn outlines in meters."""
    if true and shapes.degrees is not None:
        geometries = map_projection.polygons(shapes.degrees, STEPS_PER_DEGREE)
        plane: list[dict[str, float]] = [{}] * len(areas)
    else:  # a tilt tells the reader that this is a plane
        plane = [{"tilt": round(tilt, 5)} for tilt in shapes.tilt.tolist()]
        geometries = shapely.transform(
            map_projection.polygons(shapes.areas), lambda xy: xy.round(2)
        )
    features = [
        {
            "type": "Feature",
            "properties": {"area": code} | more,
            "geometry": (shapely.geometry.mapping(shape) if not shape.is_empty else None),
        }
        for code, shape, more in zip(areas.codes.tolist(), geometries, plane, strict=True)
    ]
    return json.dumps(
        {"type": "FeatureCollection", "features": features}, separators=(",", ":")
    ).encode()

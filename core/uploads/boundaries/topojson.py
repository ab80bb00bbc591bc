"""TopoJSON, in which neighbors share numbered arcs instead of each listing its own points."""

from typing import Any

import numpy as np

from core.errors import UserError
from core.uploads import limits
from core.uploads.boundaries.polygons import PolygonBuilder, Ring, not_polygons_error


def layers_of(topology: dict[str, Any], name: str) -> dict[str, list[dict[str, Any]]]:
    """Return the features of each layer that has polygons, such as counties and states."""
    layers = {}
    for title, layer in topology["objects"].items():
        features = layer["geometries"] if layer["type"] == "GeometryCollection" else [layer]
        if any(str(feature.get("type")).endswith("Polygon") for feature in features):
            layers[title] = features
    if not layers:
        raise not_polygons_error(name)
    limits.check(len(layers), limits.FILES, "layers", name)
    return layers


def arcs_of(topology: dict[str, Any]) -> list[list[list[float]]]:
    """Return each arc's points. With a transform, the file gives each as steps from the last."""
    transform = topology.get("transform")
    if not transform:
        return topology["arcs"]
    lengths = np.array([len(arc) for arc in topology["arcs"]])
    steps = np.array([point[:2] for arc in topology["arcs"] for point in arc], float)
    starts = np.cumsum(lengths) - lengths
    totals = np.cumsum(steps, axis=0)
    before = np.vstack([(0, 0), totals])[starts]
    places = totals - np.repeat(before, lengths, axis=0)
    points = (places * transform["scale"] + transform["translate"]).tolist()
    return [points[start : start + n] for start, n in zip(starts, lengths, strict=True)]


def add_features(
    features: list[dict[str, Any]], arcs: list[Any], polygons: PolygonBuilder, name: str
) -> None:
    """Add each feature's shape to `polygons`, joining its arcs into rings."""
    vertices = 0

    def ring(numbers: list[int]) -> Ring:
        nonlocal vertices
        points: list[Any] = []
        for number in numbers:
            if not -len(arcs) <= number < len(arcs):
                raise UserError(f"{name} refers to arc {number}, and has only {len(arcs):,}.")
            arc = arcs[number] if number >= 0 else arcs[~number][::-1]
            points += arc[1:] if points else arc
            # Counted as it grows: a small file can name a long arc a million times.
            vertices += max(len(arc) - 1, 1)
            limits.check(vertices, limits.VERTICES, "vertices", name)
        return points

    for feature in features:
        polygons.add([[ring(r) for r in rings] for rings in polygons.parts_of(feature, "arcs")])

"""Boundaries, already projected: the screen and the files draw the very same outlines."""

import functools
import hashlib
import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Array, Index, Mask


@dataclass(frozen=True, eq=False)
class Outlines:
    """Shapes as flat arrays. Shape i has rings `shapes[i]:shapes[i+1]`; ring r has points
    `rings[r]:rings[r+1]`. Holes wind against their outer rings."""

    points: Array
    rings: Index
    shapes: Index

    def __len__(self) -> int:
        return len(self.shapes) - 1

    def rings_of(self, shape: int) -> list[Array]:
        ends = self.rings[self.shapes[shape] : self.shapes[shape + 1] + 1]
        return [self.points[start:end] for start, end in itertools.pairwise(ends)]

    def take(self, keep: Mask) -> "Outlines":
        ring_counts, point_counts = np.diff(self.shapes), np.diff(self.rings)
        rings = np.repeat(keep, ring_counts)
        return Outlines(
            self.points[np.repeat(rings, point_counts)],
            np.append(0, np.cumsum(point_counts[rings])),
            np.append(0, np.cumsum(ring_counts[keep])),
        )


@dataclass(frozen=True, eq=False)
class Shapes:
    areas: Outlines
    borders: Outlines
    """The outline of each larger area, such as a state."""
    border_of: Index
    """For each area, its outline among `borders`."""
    centres: Array
    tilt: Array
    """The angle in radians that turns each area so that north is up."""

    @functools.cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.areas.points.tobytes() + self.borders.points.tobytes())
        return digest.hexdigest()[:16]

    @functools.cached_property
    def bounds(self) -> tuple[Array, Array]:
        points = np.vstack([self.areas.points, self.borders.points])
        return (
            (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(2), np.ones(2))
        )

    def take(self, keep: Mask) -> "Shapes":
        """Fewer areas within the same borders: the others show as holes."""
        return Shapes(
            self.areas.take(keep),
            self.borders,
            self.border_of[keep],
            self.centres[keep],
            self.tilt[keep],
        )

    def frame(self, keep: Mask) -> "Shapes":
        """Only these areas, turned upright."""
        if keep.all():
            return self
        # The border of a state that is only partly kept would dwarf the areas.
        whole = np.bincount(self.border_of, ~keep, len(self.borders)) == 0
        whole &= np.bincount(self.border_of, keep, len(self.borders)) > 0
        return replace(self.take(keep), borders=self.borders.take(whole)).upright()

    def upright(self) -> "Shapes":
        angle = float(self.tilt.mean())
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        areas, borders = (
            replace(part, points=part.points @ turn) for part in (self.areas, self.borders)
        )
        return Shapes(areas, borders, self.border_of, self.centres @ turn, self.tilt - angle)

    def arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {"border_of": self.border_of, "centres": self.centres, "tilt": self.tilt}
        for part in ("areas", "borders"):
            arrays |= {f"{part}.{key}": value for key, value in vars(getattr(self, part)).items()}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: dict[str, NDArray[Any]]) -> "Shapes":
        areas, borders = (
            Outlines(*(arrays[f"{part}.{key}"] for key in ("points", "rings", "shapes")))
            for part in ("areas", "borders")
        )
        return cls(areas, borders, arrays["border_of"], arrays["centres"], arrays["tilt"])

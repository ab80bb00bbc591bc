"""Boundaries, already projected: the screen and the files draw the very same outlines."""

import hashlib
import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Array, Index, Mask
from core.lazy import cached_property

STEPS_PER_DEGREE = 1_000_000
OUTLINES = ("areas", "borders", "degrees", "backdrop")
FLAGS = ("of_counties", "points")


def rotate_points(points: Array, angle: float) -> Array:
    """Return the points rotated counterclockwise about the origin by an angle in radians."""
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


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
        """Return the points of each ring of one shape."""
        ends = self.rings[self.shapes[shape] : self.shapes[shape + 1] + 1]
        return [self.points[start:end] for start, end in itertools.pairwise(ends)]

    def middles(self) -> "Outlines":
        """Return one point for each shape that has any: the mean of its vertices."""
        ends = self.rings[self.shapes]
        drawn = np.diff(ends) > 0
        sums = np.add.reduceat(self.points.astype(float), ends[:-1][drawn])
        points = (sums / np.diff(ends)[drawn, None]).astype(self.points.dtype)
        return Outlines(points, np.arange(drawn.sum() + 1), np.append(0, np.cumsum(drawn)))

    def turned(self, angle: float) -> "Outlines":
        """Return the outlines rotated counterclockwise by an angle in radians."""
        return replace(self, points=rotate_points(self.points, angle))

    def take(self, keep: Mask) -> "Outlines":
        """Return the shapes that `keep` selects."""
        ring_counts, point_counts = np.diff(self.shapes), np.diff(self.rings)
        rings = np.repeat(keep, ring_counts)
        return Outlines(
            self.points[np.repeat(rings, point_counts)],
            np.append(0, np.cumsum(point_counts[rings])),
            np.append(0, np.cumsum(ring_counts[keep])),
        )


@dataclass(frozen=True, eq=False)
class Shapes:
    """The projected outlines of a study's areas, and the borders around groups of them."""

    areas: Outlines
    borders: Outlines
    """The outline of each larger area, such as a state."""
    border_of: Index
    """For each area, its outline among `borders`."""
    centers: Array
    tilt: Array
    """The angle in radians that turns each area so that north is up."""
    degrees: Outlines | None = None
    """The true boundaries, if known: longitude and latitude in whole STEPS_PER_DEGREE."""
    of_counties: bool = False
    """The areas are US counties on the national plane, so detailed outlines can replace them."""
    points: bool = False
    """Each area is a circle at its center: `areas` are empty, and `degrees` one point each."""
    backdrop: Outlines | None = None
    """Lines to draw under the circles."""
    backdrop_of: Index | None = None
    """For each shape of `backdrop`, its outline among `borders`."""

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of the drawn coordinates."""
        drawn = (self.areas.points, self.borders.points, self.centers)
        return hashlib.sha256(b"".join(part.tobytes() for part in drawn)).hexdigest()[:16]

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The lower left and upper right corners of all that is drawn."""
        points = np.vstack(
            [self.centers if self.points else self.areas.points, self.borders.points]
        )
        points = points[np.isfinite(points[:, 0])]
        return (
            (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(2), np.ones(2))
        )

    def take(self, keep: Mask) -> "Shapes":
        """Return the kept areas within the same borders, so that the others show as holes."""
        return replace(
            self,
            areas=self.areas.take(keep),
            border_of=self.border_of[keep],
            centers=self.centers[keep],
            tilt=self.tilt[keep],
            degrees=None if self.degrees is None else self.degrees.take(keep),
        )

    def only(self, keep: Mask) -> "Shapes":
        """Return the kept areas and only the borders that they fill completely.

        `border_of` is -1 for an area whose border is dropped.
        """
        # The border of a state that is only partly kept would dwarf the areas.
        whole = np.bincount(self.border_of, ~keep, len(self.borders)) == 0
        whole &= np.bincount(self.border_of, keep, len(self.borders)) > 0
        new_index = np.where(whole, np.cumsum(whole) - 1, -1)
        kept = replace(
            self.take(keep),
            borders=self.borders.take(whole),
            border_of=new_index[self.border_of[keep]],
        )
        if self.backdrop is None or self.backdrop_of is None:
            return kept
        under = whole[self.backdrop_of]
        return replace(
            kept, backdrop=self.backdrop.take(under), backdrop_of=new_index[self.backdrop_of[under]]
        )

    def frame(self, keep: Mask) -> "Shapes":
        """Return only the kept areas with north up, or the shapes unchanged if all are kept."""
        return self if keep.all() else self.only(keep).upright()

    def as_circles(self) -> "Shapes":
        """Return the shapes with each area as a circle at its center, over its own outline."""
        empty = Outlines(
            self.areas.points[:0], np.zeros(1, int), np.zeros(len(self.areas) + 1, int)
        )
        return replace(
            self,
            areas=empty,
            degrees=None if self.degrees is None else self.degrees.middles(),
            of_counties=False,
            points=True,
            backdrop=self.areas,
            backdrop_of=self.border_of,
        )

    def upright(self) -> "Shapes":
        """Return the shapes rotated so that north is up on average."""
        return self.turned(float(self.tilt.mean()))

    def turned(self, angle: float) -> "Shapes":
        """Return the shapes rotated counterclockwise by an angle in radians."""
        return replace(
            self,
            areas=self.areas.turned(angle),
            borders=self.borders.turned(angle),
            centers=rotate_points(self.centers, angle),
            tilt=self.tilt - angle,
            backdrop=None if self.backdrop is None else self.backdrop.turned(angle),
        )

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Return the shapes as named arrays, for storage."""
        arrays = {"border_of": self.border_of, "centres": self.centers, "tilt": self.tilt}
        for part in OUTLINES:
            if (outlines := getattr(self, part)) is not None:
                arrays |= {f"{part}.{key}": value for key, value in vars(outlines).items()}
        if self.backdrop_of is not None:
            arrays["backdrop_of"] = self.backdrop_of
        return arrays | {flag: np.ones(1, bool) for flag in FLAGS if getattr(self, flag)}

    @classmethod
    def from_arrays(cls, arrays: dict[str, NDArray[Any]]) -> "Shapes":
        """Return the shapes that `arrays` stored."""
        fields: dict[str, Any] = {key: a for key, a in arrays.items() if "." not in key}
        fields["centers"] = fields.pop("centres")  # as it is spelled in the stored format
        for part in OUTLINES:
            if f"{part}.points" in arrays:
                keys = ("points", "rings", "shapes")
                fields[part] = Outlines(*(arrays[f"{part}.{key}"] for key in keys))
        return cls(**(fields | {flag: flag in arrays for flag in FLAGS}))

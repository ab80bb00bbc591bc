"""Array types, and the few operations that many modules share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.integer[Any]]
Strings: TypeAlias = NDArray[np.str_]


def ratio(top: Array | float, bottom: Array, otherwise: float = np.nan) -> Array:
    """Return top / bottom, with `otherwise` where the bottom is zero."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.divide(top, bottom, out=result, where=bottom != 0)


def sums_by_group(groups: Index, values: Array, count: int = 0) -> Array:
    """Return the sum of the values in each numbered group, for at least `count` groups."""
    return np.bincount(groups, values, count).astype(float)


def group_totals(values: Array, groups: Strings | Index) -> Array:
    """Return, for each area, the total of its group. Areas are the last axis; NaN counts as 0."""
    _, index = np.unique(groups, return_inverse=True)
    rows = np.nan_to_num(np.atleast_2d(values))
    return np.reshape([np.bincount(index, row)[index] for row in rows], values.shape)


def freeze(*arrays: NDArray[Any]) -> None:
    """Make the arrays read-only, in place."""
    for array in arrays:
        array.flags.writeable = False

"""Array types, and the few operations that many modules share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.integer[Any]]
Strings: TypeAlias = NDArray[np.str_]


def ratio(top: Array | float, bottom: Array, otherwise: float = np.nan) -> Array:
    """top / bottom, with `otherwise` where the bottom is zero."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.divide(top, bottom, out=result, where=bottom != 0)


def sums_by_group(groups: Index, values: Array, count: int = 0) -> Array:
    """The sum of the values in each numbered group."""
    return np.bincount(groups, values, count).astype(float)


def group_totals(values: Array, groups: Strings | Index) -> Array:
    """Each area's group total, along the last axis. Missing values are not counted."""
    _, index = np.unique(groups, return_inverse=True)
    rows = np.nan_to_num(np.atleast_2d(values))
    return np.reshape([np.bincount(index, row)[index] for row in rows], values.shape)


def freeze(*arrays: NDArray[Any]) -> None:
    for array in arrays:
        array.flags.writeable = False

"""Sharing whole numbers of people among areas, so that they add up exactly."""

import numpy as np

from core.arrays import Array, Index, ratio, sums_by_group


def exact_shares(totals: Array, weights: Array, groups: Index) -> Array:
    """Return each group's total shared in proportion to the weights; equally if all are zero."""
    weights = np.where(sums_by_group(groups, weights, len(totals))[groups] > 0, weights, 1)
    return weights * ratio(totals, sums_by_group(groups, weights, len(totals)), 0)[groups]


def apportion(totals: Array, weights: Array, groups: Index) -> Array:
    """Return `exact_shares` as whole numbers that add up to each group's whole total.

    Each share is rounded down, and the people left over go to the largest remainders.

    >>> apportion(np.array([10.0]), np.array([1.0, 1.0, 2.0]), np.zeros(3, int)).tolist()
    [3.0, 2.0, 5.0]
    """
    shares = exact_shares(totals, weights, groups)
    whole = np.floor(shares)
    left_over = totals - sums_by_group(groups, whole, len(totals))
    order = np.lexsort((whole - shares, groups))
    rank = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    whole[order] += rank < left_over[groups[order]]
    return whole


def apportion_one(total: float, weights: Array) -> Array:
    """Return one whole total, apportioned among all the weights."""
    return apportion(np.array([total], float), weights, np.zeros(len(weights), int))

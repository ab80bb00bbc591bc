"""Measures of error. Each is only its formula; `scores` does the grouping."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Array, Index, Mask, ratio
from core.lazy import cached_property


def percent_error(estimate: Array, count: Array) -> Array:
    """Return 100 · (estimate − count) / count, or NaN where the count is zero.

    >>> percent_error(np.array([110.0, 5.0]), np.array([100.0, 0.0]))
    array([10., nan])
    """
    return 100 * ratio(estimate - count, count)


@dataclass(frozen=True)
class Errors:
    """The errors of a row of estimates for each method, against one row of counts."""

    estimate: Array
    count: Array
    unranked: tuple[int, ...] = ()
    """The rows that cannot be the closest."""

    @cached_property
    def persons(self) -> Array:
        return self.estimate - self.count

    @cached_property
    def percent(self) -> Array:
        return 100 * self.persons / self.count

    @cached_property
    def absolute(self) -> Array:
        return np.abs(self.percent)

    @cached_property
    def closest(self) -> Mask:
        """Which methods are closest in each area. It is in whole persons, so that two can tie."""
        miss = np.abs(np.rint(self.estimate) - np.rint(self.count))
        miss[list(self.unranked)] = np.inf
        return (miss == miss.min(axis=0)) & np.isfinite(miss)

    @cached_property
    def tied(self) -> Mask:
        return self.closest.sum(axis=0) > 1


@dataclass(frozen=True)
class Measure:
    """A measure of error: its labels, explanation, formula and number format."""

    label: str
    short: str
    explanation: str
    formula: Callable[[Errors], Array]
    format: str = ".2f"
    lower_is_better: bool | None = True
    """None where the best value is in the middle, or there is no best."""


def _share(happens: Mask) -> Array:
    return 100 * happens.mean(axis=1)


def _total_absolute_error(e: Errors) -> Array:
    shares = ratio(e.estimate, e.estimate.sum(axis=1, keepdims=True))
    return 100 * np.abs(shares - e.count / e.count.sum()).sum(axis=1)


def _share_beyond(limit: int) -> Measure:
    return Measure(
        f"Off by more than {limit}% (% of areas)", f"Over {limit}%",
        f"The percent of areas with an error of more than {limit}%.",
        lambda e: _share(e.absolute > limit), ".1f",
    )  # fmt: skip


# fmt: off
MEASURES = {
    "mape": Measure(
        "Mean absolute error (%)", "MAPE",
        "Mean absolute percent error: the average size of the errors, high or low. Every area"
        " counts the same.",
        lambda e: e.absolute.mean(axis=1)),
    "medape": Measure(
        "Median absolute error (%)", "MedAPE",
        "Median absolute percent error: half of the areas have a smaller error.",
        lambda e: np.median(e.absolute, axis=1)),
    "malpe": Measure(
        "Bias (%)", "MALPE",
        "Mean algebraic percent error: above zero, the method runs high.",
        lambda e: e.percent.mean(axis=1), "+.2f", None),
    "rmspe": Measure(
        "Root mean square error (%)", "RMSPE",
        "Root mean square percent error: large errors count more.",
        lambda e: np.sqrt((e.percent**2).mean(axis=1))),
    "p90": Measure(
        "90th percentile of absolute error (%)", "90th pct.",
        "Nine out of ten areas have an error smaller than this.",
        lambda e: np.percentile(e.absolute, 90, axis=1)),
    "rmse": Measure(
        "Root mean square error (persons)", "RMSE",
        "Root mean square error in persons: it mostly reflects the largest areas.",
        lambda e: np.sqrt((e.persons**2).mean(axis=1)), ",.0f"),
    "wmape": Measure(
        "Population-weighted error (%)", "WMAPE",
        "The sum of the absolute errors in persons, as a percent of the total count.",
        lambda e: 100 * np.abs(e.persons).sum(axis=1) / e.count.sum()),
    "tae": Measure(
        "Total absolute error of shares (%)", "TAE",
        "The error in how the total is divided among areas: twice the index of dissimilarity.",
        _total_absolute_error),
    "under_5": Measure(
        "Within 5% (% of areas)", "Within 5%", "The percent of areas with an error under 5%.",
        lambda e: _share(e.absolute < 5), ".1f", False),
    "over_5": _share_beyond(5),
    "over_10": _share_beyond(10),
    "over_25": _share_beyond(25),
    "positive": Measure(
        "Too high (% of areas)", "Too high", "The percent of areas estimated above the count.",
        lambda e: _share(e.persons > 0), ".1f", None),
    "best_share": Measure(
        "Closest (% of areas)", "Closest",
        "The percent of areas where this method alone is the closest of those chosen.",
        lambda e: _share(e.closest & ~e.tied), ".1f", False),
    "tied_share": Measure(
        "Tied for closest (% of areas)", "Tied",
        "The percent of areas where this method ties for closest, in whole persons.",
        lambda e: _share(e.closest & e.tied), ".1f", None),
}
# fmt: on
RANKS = ("best_share", "tied_share")
"""The measures whose value for one method depends on which others are scored."""


def scores(
    estimates: Mapping[str, Array],
    count: Array,
    groups: Mapping[str, Index],
    measures: tuple[str, ...] = tuple(MEASURES),
    unranked: tuple[int, ...] = (),
) -> pd.DataFrame:
    """Return a row for each method and group: `method`, `group`, `n`, then the measures.

    Each group lists the areas to score, which must have a positive count and every estimate.
    """
    stacked = np.array(list(estimates.values()))
    groups = {label: areas for label, areas in groups.items() if len(areas)}
    values = np.empty((len(estimates), len(groups), len(measures)))
    for column, areas in enumerate(groups.values()):
        errors = Errors(stacked.take(areas, axis=1), count[areas], unranked)
        values[:, column] = np.transpose([MEASURES[name].formula(errors) for name in measures])
    return pd.DataFrame(
        {
            "method": np.repeat(list(estimates), len(groups)),
            "group": list(groups) * len(estimates),
            "n": [len(areas) for areas in groups.values()] * len(estimates),
            **dict(zip(measures, values.reshape(-1, len(measures)).T, strict=True)),
        }
    )

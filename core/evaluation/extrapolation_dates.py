"""From when areas, and the rows of a table about them, count as extrapolated."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from core.arrays import Array, Index, Mask
from core.evaluation.results import Results
from core.studies.study import Inputs, Study, date_label

EXTRAPOLATED = "extrapolated_after"
"""The last column of data that rest on extrapolation: for each such row, the date it begins."""


def median_start(after: Array, people: Array) -> float:
    """Return the date by which half of the people in the extrapolated areas are extrapolated.

    >>> median_start(np.array([2020, 2022, np.inf]), np.array([50, 9000, 70000]))
    2022.0
    """
    order = np.argsort(after)[: np.isfinite(after).sum()]
    reached = np.cumsum(np.nan_to_num(people[order]))
    return float(after[order][np.searchsorted(reached, reached[-1] / 2)])


def official_is_extended(inputs: Inputs, areas: Mask) -> bool:
    """Return whether the published estimates of any of these areas stop short of the target."""
    if not inputs.has("official_population"):
        return False
    last = inputs.series["official_population"].last[areas]
    return bool((np.isfinite(last) & (last < inputs.target)).any())


def dates_by_method(results: Results, ids: Iterable[str]) -> dict[str, Array]:
    """Return each area's last date with data, for each of these methods that extrapolates."""
    wanted = set(ids)
    return {
        id: np.where(np.isfinite(estimate.final), estimate.extrapolated_after, np.inf)
        for id, estimate in results.estimates.items()
        if id in wanted and estimate.extrapolated_after is not None
    }


def median_starts(after: Mapping[str, Array], areas: Mask, study: Study) -> dict[str, float]:
    """Return the `median_start` of each method that extrapolates in any of these areas."""
    people = study.inputs.at_launch("population")
    return {
        id: median_start(times[areas], people[areas])
        for id, times in after.items()
        if np.isfinite(times[areas]).any()
    }


def area_positions(table: pd.DataFrame, study: Study) -> Index | None:
    """Return the position in the study of each row's area, or None if the rows are not areas."""
    if "area" not in table:
        return None
    positions = table["area"].map(study.areas.position)
    return positions.to_numpy(int) if positions.notna().all() else None


def dates_by_row(
    table: pd.DataFrame,
    positions: Index | None,
    results: Results,
    after: Mapping[str, Array],
    starts: Mapping[str, float],
) -> Array:
    """Return the date after which each row is extrapolated; infinite if it is not.

    A row of one method or one area has its own date. Any other has the earliest of `starts`.
    """
    dates = np.full(len(table), np.inf)
    has_methods = "method" in table and table["method"].isin(list(results.methods)).any()
    for id, start in starts.items():
        time = start if positions is None else after[id][positions]
        rows = (table["method"] == id).to_numpy() if has_methods else True
        dates = np.where(rows, np.minimum(dates, time), dates)
    return dates


def with_dates(table: pd.DataFrame, times: Array) -> pd.DataFrame:
    """Return the table with the column EXTRAPOLATED, blank where a row's time is infinite."""
    distinct, which = np.unique(times, return_inverse=True)
    dates = [date_label(time) if np.isfinite(time) else "" for time in distinct]
    return table.assign(**{EXTRAPOLATED: pd.array(dates, "str").take(which)})

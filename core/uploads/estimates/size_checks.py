"""Warn of estimates that are far from their areas' sizes, or stop at them. None is dropped."""

import numpy as np

from core.studies.study import Series, date_label
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import estimate_series
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.reading_options import some

ODD, ABSURD = (3, 500), (8, 5000)
"""The factor and the number of people by which one figure misses its area's size."""


def doubts_of_series(table: MatchedTable, label: str, source: Source, sizes: Sizes) -> list[str]:
    """A caution if a method as a whole does not look like a population."""
    listed = table.mapping.position("series") is not None
    reason = estimate_series.why_not_population(source, sizes, listed) if source.sample else ""
    if reason and (source.forced or (table.options.mapping and not source.has_the_size)):
        return [f"“{label}” is scored as you asked, though it seems to be {reason}."]
    if not estimate_series.is_usual(source) and len(source.sample) >= 5:
        way = "below" if source.ratio < 1 else "above"
        return [
            f"“{label}” is typically {abs(source.ratio - 1):.0%} {way} the size expected of its"
            " areas. Check that it counts all residents."
        ]
    return []


def check_figures(
    table: MatchedTable, rows: list[Row], label: str, series: Series, sizes: Sizes, forced: bool
) -> tuple[Series, list[str]]:
    """The series without its problem rows, and a caution for figures that are only odd.

    A figure that no county could have is a problem, which stops the reading unless it is skipped.
    """
    labels, odd, values = table.matcher.areas.labels, [], series.values.copy()
    factors = np.nan_to_num(sizes.factors(np.arange(len(labels)), series.values))
    read_last = sorted(rows, key=lambda row: table.account.is_read(row.number))
    row_of = {row.match.area: row.number for row in read_last}
    may_be_namesake = table.matcher.is_counties or table.mapping.repeats == "smallest"
    for area in np.flatnonzero(factors.max(axis=0) > ODD[0]).tolist():
        worst = factors[:, area].argmax()
        figure, counted = series.values[worst, area], sizes.counted[area]
        is_absurd = factors[worst, area] > ABSURD[0] and abs(figure - counted) > ABSURD[1]
        if is_absurd and may_be_namesake and not forced and row_of[area] not in table.by_hand:
            table.account.problem(
                row_of[area],
                f"{figure:,.0f} cannot be the population of {labels[area]}, which had"
                f" {counted:,.0f} in {date_label(sizes.launch)}",
            )
            values[:, area] = np.nan
        elif abs(figure - counted) > ODD[1]:
            odd.append(f"{labels[area]} ({figure:,.0f}, from {counted:,.0f})")
    caution = f"Some figures of “{label}” are far from their areas' sizes: {some(odd, 3, '; ')}."
    return Series(series.times, values), [caution] if odd else []

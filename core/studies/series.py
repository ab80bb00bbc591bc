"""One variable of a study, by date and area."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.arrays import Array, Mask, freeze
from core.lazy import cached_property

SHOCK = 0.1
"""A last change is a shock if it departs from the usual one by this share of the figure."""
LONGEST_SHOCK = 1.5
"""In years. A change over a longer time is a trend."""
CHANGES_COMPARED = 3


@dataclass(frozen=True, eq=False)
class Series:
    """One variable: a row of `values` for each of the rising `times`. NaN is missing.

    Each area is read by its own dates, so that another's figures never change it.
    """

    times: Array
    values: Array
    spans: Array | None = None
    """Two rows: the first and last date that each area's source covers, blanks included.

    None if it covers all of `times` for every area.
    """
    _years: dict[int, Array] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        freeze(self.times, self.values)

    @classmethod
    def of(cls, rows: Mapping[Any, Any]) -> "Series":
        """Return a series from a mapping of each time to its row of values."""
        times = sorted(rows)
        return cls(np.array(times, float), np.array([rows[time] for time in times], float))

    def has(self, time: float) -> bool:
        """Return whether the series has a row for exactly that time."""
        return bool((self.times == time).any())

    def row(self, time: float) -> Array:
        """Return the values for exactly that time, or all NaN."""
        rows = np.flatnonzero(self.times == time)
        return self.values[rows[0]] if len(rows) else np.full(self.values.shape[1], np.nan)

    @cached_property
    def first(self) -> Array:
        """The date of each area's first figure; infinite if it has none."""
        return np.where(np.isnan(self.values), np.inf, self.times[:, None]).min(axis=0)

    @cached_property
    def last(self) -> Array:
        """The date of each area's last figure; minus infinity if it has none."""
        return self.date_before(np.inf)

    @property
    def listed_from(self) -> Array:
        """The first date that each area's source covers."""
        return np.full(self.values.shape[1], self.times[0]) if self.spans is None else self.spans[0]

    @property
    def listed_until(self) -> Array:
        """The last date that each area's source covers."""
        if self.spans is None:
            return np.full(self.values.shape[1], self.times[-1])
        return self.spans[1]

    def date_before(self, time: float | Array) -> Array:
        """Return the date of each area's last figure before that time."""
        earlier = ~np.isnan(self.values) & (self.times[:, None] < time)
        return np.where(earlier, self.times[:, None], -np.inf).max(axis=0)

    def dates_around(self, time: float | Array) -> tuple[Array, Array]:
        """Return the dates of each area's nearest figures at or before, and at or after, `time`."""
        known, dates = ~np.isnan(self.values), self.times[:, None]
        return (
            np.where(known & (dates <= time), dates, -np.inf).max(axis=0),
            np.where(known & (dates >= time), dates, np.inf).min(axis=0),
        )

    def on(self, dates: Array) -> Array:
        """Return each area's value on exactly its own entry of `dates`, or NaN."""
        rows = np.searchsorted(self.times, dates).clip(max=len(self.times) - 1)
        return np.where(self.times[rows] == dates, self.values[rows, np.arange(len(rows))], np.nan)

    def nearest_covered_year(self, year: int) -> Array:
        """Return the values for that year, or the nearest year that each area's source covers."""
        if year not in self._years:
            values = self.on(np.minimum(np.maximum(year, self.listed_from), self.listed_until))
            freeze(values)
            self._years[year] = values
        return self._years[year]

    def latest(self, time: float) -> Array:
        """Return the values for that time; after an area's last date, its last value."""
        return self.on(np.minimum(time, self.last))

    def at(self, time: float | Array) -> Array:
        """Return the values at `time`: interpolated, and held after an area's last date."""
        if np.ndim(time) == 0 and not np.isnan(exact := self.row(float(time))).any():
            return exact
        before, after = self.dates_around(time)
        between = np.isfinite(before) & np.isfinite(after) & (before < after)
        weight = np.divide(time - before, after - before, np.zeros(len(before)), where=between)
        start = self.on(before)
        return np.where(between, (1 - weight) * start + weight * self.on(after), start)

    def extended(self, time: float) -> Array:
        """Return the values as `at` does, but extrapolated by `yearly_change` after the end."""
        values = self.at(time)
        past_end = (time > self.last) & np.isfinite(self.last)
        if not past_end.any():
            return values
        years = np.where(past_end, time - self.last, 0)
        return np.where(past_end, np.maximum(values + self.yearly_change * years, 0), values)

    @cached_property
    def yearly_change(self) -> Array:
        """Each area's last change per year; or its usual change, if the last was a shock."""
        latest, usual = self._last_and_usual_change
        return np.nan_to_num(np.where(self.ends_in_a_shock, usual, latest))

    @cached_property
    def ends_in_a_shock(self) -> Mask:
        """The areas whose last year was unlike those before, as after a fire or annexation."""
        latest, usual = self._last_and_usual_change
        previous = self.date_before(self.last)
        years = np.subtract(self.last, previous, np.zeros(len(latest)), where=previous > -np.inf)
        unusual = np.where(np.abs(latest) > np.abs(usual), np.abs(latest - usual) * years, 0)
        return np.asarray((years < LONGEST_SHOCK) & (unusual > SHOCK * np.abs(self.on(previous))))

    @cached_property
    def _last_and_usual_change(self) -> tuple[Array, Array]:
        """The last change per year, and the median of the three before it (0 if none)."""
        end, changes = self.last, []
        for _ in range(1 + CHANGES_COMPARED):
            start = self.date_before(end)
            years = np.subtract(end, start, np.full(len(end), np.nan), where=start > -np.inf)
            changes.append((self.on(end) - self.on(start)) / years)
            end = start
        earlier = np.ma.masked_invalid(changes[1:])
        return changes[0], np.ma.median(earlier, axis=0).filled(0)

    def only(self, keep: Mask) -> "Series":
        """Return the series with only the dates that `keep` selects."""
        times = self.times[keep]
        if self.spans is None:
            return Series(times, self.values[keep])
        spans = np.array([self.spans[0].clip(min=times[0]), self.spans[1].clip(max=times[-1])])
        return Series(times, self.values[keep], spans)

"""One variable of a study, by date and area."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.arrays import Array, Mask, freeze
from core.lazy import cached_property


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
        times = sorted(rows)
        return cls(np.array(times, float), np.array([rows[time] for time in times], float))

    def has(self, time: float) -> bool:
        return bool((self.times == time).any())

    def row(self, time: float) -> Array:
        """The values for exactly that time, or all missing."""
        found = np.flatnonzero(self.times == time)
        return self.values[found[0]] if len(found) else np.full(self.values.shape[1], np.nan)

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
        return np.full(self.values.shape[1], self.times[0]) if self.spans is None else self.spans[0]

    @property
    def listed_until(self) -> Array:
        if self.spans is None:
            return np.full(self.values.shape[1], self.times[-1])
        return self.spans[1]

    def date_before(self, time: float | Array) -> Array:
        """The date of each area's last figure before that time."""
        earlier = ~np.isnan(self.values) & (self.times[:, None] < time)
        return np.where(earlier, self.times[:, None], -np.inf).max(axis=0)

    def dates_around(self, time: float | Array) -> tuple[Array, Array]:
        """The dates of each area's nearest figures: up to that time, and from it on."""
        known, dates = ~np.isnan(self.values), self.times[:, None]
        return (
            np.where(known & (dates <= time), dates, -np.inf).max(axis=0),
            np.where(known & (dates >= time), dates, np.inf).min(axis=0),
        )

    def on(self, dates: Array) -> Array:
        """Each area's value for exactly its own date, or missing."""
        rows = np.searchsorted(self.times, dates).clip(max=len(self.times) - 1)
        return np.where(self.times[rows] == dates, self.values[rows, np.arange(len(rows))], np.nan)

    def nearest_listed(self, year: int) -> Array:
        """The values for that year. Beyond those that an area's source covers, its ends repeat."""
        if year not in self._years:
            values = self.on(np.minimum(np.maximum(year, self.listed_from), self.listed_until))
            freeze(values)
            self._years[year] = values
        return self._years[year]

    def latest(self, time: float) -> Array:
        """The values for that time; after an area's last one, its last repeats."""
        return self.on(np.minimum(time, self.last))

    def at(self, time: float | Array) -> Array:
        """Between an area's dates it lies on the line between them; after its last, it is held."""
        if np.ndim(time) == 0 and not np.isnan(exact := self.row(float(time))).any():
            return exact
        before, after = self.dates_around(time)
        between = np.isfinite(before) & np.isfinite(after) & (before < after)
        weight = np.divide(time - before, after - before, np.zeros(len(before)), where=between)
        start = self.on(before)
        return np.where(between, (1 - weight) * start + weight * self.on(after), start)

    def extended(self, time: float) -> Array:
        """As `at`, but after an area's last date its last change goes on."""
        values = self.at(time)
        if not (time > self.last).any():
            return values
        previous = self.date_before(self.last)
        going = (time > self.last) & np.isfinite(previous)
        last, values = self.last[going], values.copy()
        yearly = (values - self.on(previous))[going] / (last - previous[going])
        values[going] = np.maximum(values[going] + yearly * (time - last), 0)
        return values

    def only(self, keep: Mask) -> "Series":
        """With only these of its dates."""
        times = self.times[keep]
        if self.spans is None:
            return Series(times, self.values[keep])
        spans = np.array([self.spans[0].clip(min=times[0]), self.spans[1].clip(max=times[-1])])
        return Series(times, self.values[keep], spans)

"""The three migration models, each as a year's rates that do not depend on the population."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from core.arrays import Array, Mask, ratio


@dataclass(frozen=True)
class Migration:
    """The IRS's filers and movers for one pair of tax years, in exemptions."""

    filers: Array
    arrivals: Array
    departures: Array
    flows: csr_array | None
    """A row for each destination, a column for each named origin."""


@dataclass(frozen=True)
class Rates:
    """One year's moves per person. Every model is linear in the base, so rates can be averaged."""

    leaving: Array
    from_own: Array
    """Arrivals per person who lives here."""
    from_rest: Array
    """Arrivals per person who lives anywhere else."""
    from_named: csr_array | None = None
    """Arrivals per person in each named origin, beyond those that `from_rest` gives."""

    def arrivals(self, base: Array, coverage: Array | None = None) -> Array:
        """Return each area's arrivals, given the people at risk of moving in every area.

        With `coverage`, origins' people become filers, and filers become people on arrival.
        """
        if coverage is not None:
            return self.arrivals(base * coverage) / coverage
        arrivals = self.from_own * base + self.from_rest * rest_of_nation(base)
        return arrivals if self.from_named is None else arrivals + self.from_named @ base

    def sent_to(self, chosen: Mask) -> Array:
        """Return how many arrive in the chosen areas for each person who lives in each area."""
        sent = rest_of_nation(np.where(chosen, self.from_rest, 0))
        return sent if self.from_named is None else sent + chosen.astype(float) @ self.from_named


Model = Callable[[Migration], Rates]


def rest_of_nation(values: Array) -> Array:
    """Return, for each area, the sum of the values of all the others."""
    return values.sum() - values


def net_rates(year: Migration) -> Rates:
    """Return rates with arrivals in proportion to the area's own population: in · M / T."""
    return Rates(
        _departure_rates(year), ratio(year.arrivals, year.filers, 0), np.zeros_like(year.filers)
    )


def gross_rates(year: Migration) -> Rates:
    """Return rates with arrivals in proportion to the rest of the nation: in · (ΣM−M) / (ΣT−T)."""
    from_rest = ratio(year.arrivals, rest_of_nation(year.filers), 0)
    return Rates(_departure_rates(year), np.zeros_like(year.filers), from_rest)


def multiregional_rates(year: Migration) -> Rates:
    """Return rates for arrivals from each named origin, and for others from the rest of the nation.

    That rest leaves out the named origins. Subtracting its rate from each of theirs gives the same
    sum with a single sparse product.
    """
    assert year.flows is not None
    size, origin = len(year.filers), year.flows.indices
    destination = np.repeat(np.arange(size), np.diff(year.flows.indptr))
    usable = (year.filers[origin] > 0) & (year.filers[destination] > 0)
    flows = np.where(usable, year.flows.data, 0)
    unnamed = np.maximum(year.arrivals - np.bincount(destination, flows, size), 0)
    at_origins = np.bincount(destination, np.where(usable, year.filers[origin], 0), size)
    others = rest_of_nation(year.filers) - at_origins
    from_rest = ratio(unnamed, np.where(others > 0.5, others, 0), 0)
    named = np.where(usable, ratio(flows, year.filers[origin], 0) - from_rest[destination], 0)
    from_named = csr_array((named, origin, year.flows.indptr), year.flows.shape)
    return Rates(_departure_rates(year), np.zeros(size), from_rest, from_named)


def _departure_rates(year: Migration) -> Array:
    return ratio(year.departures, year.filers, 0)


def mean_rates(years: Sequence[Rates]) -> Rates:
    """Return the mean of several years' rates."""
    if len(years) == 1:
        return years[0]
    named = [year.from_named for year in years if year.from_named is not None]
    return Rates(
        np.mean([year.leaving for year in years], axis=0),
        np.mean([year.from_own for year in years], axis=0),
        np.mean([year.from_rest for year in years], axis=0),
        sum(named[1:], named[0]) / len(named) if named else None,
    )


def rates_where(chosen: Mask, rates: Rates, others: Rates) -> Rates:
    """Return `rates` for moves to and from the chosen areas, and `others` for the rest."""
    named = None
    if rates.from_named is not None and others.from_named is not None:
        share = chosen.astype(float)
        named = diags_array(share) @ rates.from_named + diags_array(1 - share) @ others.from_named
    return Rates(
        np.where(chosen, rates.leaving, others.leaving),
        np.where(chosen, rates.from_own, others.from_own),
        np.where(chosen, rates.from_rest, others.from_rest),
        named,
    )


def migration_base(people: Array, change: Array, covered: Mask) -> Array:
    """Return the people at risk of moving, M = P + C/2.

    Areas without data get zero, so that they stay out of every sum.
    """
    return np.where(covered, np.fmax(people + change / 2, 0), 0)

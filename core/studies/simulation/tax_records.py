"""Simulated IRS migration data, with uneven coverage, noise, and small flows suppressed."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from core.studies.simulation.people import FIRST_YEAR, LAUNCH, TARGET, People, regional_noise
from core.studies.simulation.places import Places
from core.studies.study import Series

EXEMPTIONS_PER_RETURN = 2.1
YEARS_BEFORE_LAUNCH = 5


@dataclass(frozen=True)
class TaxRecordFaults:
    """The ways in which the simulated tax records depart from the truth."""

    coverage: float
    """The share of people on a matched return, in the middle area."""
    unevenness: float
    """How much the share that is missed varies between areas, as a log standard deviation."""
    noise: float
    """The log standard deviation of each flow's yearly error."""
    fewest_returns: float
    """The number of returns below which a flow is suppressed."""


def tax_records(
    places: Places, people: People, faults: TaxRecordFaults, rng: Generator
) -> tuple[dict[str, Series], dict[int, csr_array]]:
    """Return the simulated IRS series by variable, and the named flows by year."""
    count, origin, destination = len(places.sizes), people.origin, people.destination
    missed = (1 - faults.coverage) * np.exp(faults.unevenness * regional_noise(places, rng))
    coverage = 1 - np.minimum(missed, 0.9)
    # Movers resemble both ends. Either end alone would make one method right by construction.
    movers_coverage = np.sqrt(coverage[origin] * coverage[destination])
    rows: dict[str, dict] = {name: {} for name in ("stayers", "in", "out")}
    flows = {}
    for year in range(LAUNCH - YEARS_BEFORE_LAUNCH, TARGET):
        moved = people.moves[year - FIRST_YEAR].astype(int)
        error = rng.lognormal(-(faults.noise**2) / 2, faults.noise, len(moved))
        seen = np.rint(rng.binomial(moved, movers_coverage) * error)
        stayed = people.at_risk(year - FIRST_YEAR) - np.bincount(origin, moved, count)
        rows["stayers"][year] = stayed * coverage
        rows["in"][year] = np.bincount(destination, seen, count)
        rows["out"][year] = np.bincount(origin, seen, count)
        named = (seen > 0) & (seen >= faults.fewest_returns * EXEMPTIONS_PER_RETURN)
        if year >= LAUNCH:
            ends = (destination[named].astype(np.int32), origin[named].astype(np.int32))
            flows[year] = csr_array((seen[named], ends), (count, count))
    series = {f"irs_{name}": Series.of(values) for name, values in rows.items()}
    series["irs_out_all"] = series["irs_out"]
    abroad = people.international[LAUNCH - YEARS_BEFORE_LAUNCH - FIRST_YEAR :] * coverage / 10
    series["irs_in_all"] = Series(series["irs_in"].times, series["irs_in"].values + abroad)
    for part in ("stayers", "in_all", "out_all"):
        exemptions = series[f"irs_{part}"]
        series[f"returns_{part}"] = Series(
            exemptions.times, exemptions.values / EXEMPTIONS_PER_RETURN
        )
    return series, flows

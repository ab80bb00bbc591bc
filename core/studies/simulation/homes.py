"""Invented housing: households shrink, builders guess, and vacancy takes up the difference."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from core.arrays import Array
from core.studies.simulation.people import FIRST_YEAR, YEARS, People, regional_noise
from core.studies.simulation.places import Places
from core.studies.study import Series

SMALL_ENOUGH_TO_LACK_A_PERMIT_OFFICE = 8000
HIGHEST_OCCUPANCY = 0.98


@dataclass(frozen=True)
class Homes:
    """Simulated households and housing units: a row for each year from FIRST_YEAR to TARGET."""

    households: Array
    single_units: Array
    multi_units: Array
    permits: dict[str, Series]

    @property
    def units(self) -> Array:
        return self.single_units + self.multi_units


def build_homes(places: Places, people: People, rng: Generator) -> Homes:
    """Return the simulated households, housing units and permits of these people."""
    count, elapsed = len(places.sizes), np.arange(len(YEARS) + 1)[:, None]
    drift = -0.002 + 0.0015 * regional_noise(places, rng)
    births_per_head = people.births / np.maximum(people.in_households[:-1], 1)
    families = np.vstack([np.zeros(count), np.cumsum(births_per_head - births_per_head.mean(), 0)])
    size = 2.55 * np.exp(0.06 * regional_noise(places, rng) + drift * elapsed + 0.5 * families)
    households = people.in_households / size

    occupancy = np.clip(0.86 + 0.05 * regional_noise(places, rng), 0.5, 0.96)
    multi_share = np.clip(0.12 + 0.06 * np.log(places.sizes / 25_000), 0.02, 0.6)
    loss = 0.003 * rng.lognormal(0, 0.5, count)
    single, multi = ([households[0] / occupancy * s] for s in (1 - multi_share, multi_share))
    built = []
    for wanted in households[1:]:
        surviving = (single[-1] + multi[-1]) * (1 - loss)
        guess = np.maximum(0.6 * (wanted / occupancy - surviving), 0.002 * surviving)
        new = np.maximum(
            guess * rng.lognormal(0, 0.3, count), wanted / HIGHEST_OCCUPANCY - surviving
        )
        built.append(new)
        single.append(single[-1] * (1 - loss) + new * (1 - multi_share))
        multi.append(multi[-1] * (1 - loss) + new * multi_share)

    # Mobile homes need no permit, and some permits are never used.
    recorded = np.array(built) * rng.uniform(0.75, 1.05, count)
    no_office = (places.sizes < SMALL_ENOUGH_TO_LACK_A_PERMIT_OFFICE) & (rng.random(count) < 0.2)
    recorded[:, no_office] = np.nan
    years = np.arange(FIRST_YEAR, FIRST_YEAR + len(built), dtype=float)
    permits = {
        "permits_single": Series(years, np.rint(recorded * (1 - multi_share))),
        "permits_multi": Series(years - 1, np.rint(recorded * multi_share)),
    }
    return Homes(households, np.array(single), np.array(multi), permits)

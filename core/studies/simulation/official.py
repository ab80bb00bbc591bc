"""The estimates of an invented statistical office."""

import numpy as np
from numpy.random import Generator

from core.studies.simulation.people import FIRST_YEAR, LAUNCH, People, regional_noise
from core.studies.simulation.places import Places
from core.studies.study import Series

YEARLY_ERROR = 0.002
"""In net migration, as a share of the people in an area of TYPICAL_SIZE."""
TYPICAL_SIZE = 25_000


def official_estimates(places: Places, people: People, quarters: Series, rng: Generator) -> Series:
    """Return the last census, plus births less deaths, plus migration measured with error.

    Each area has a lasting error and a yearly one, both larger where it is small.
    """
    years = slice(LAUNCH - FIRST_YEAR, None)
    launch = people.in_households[LAUNCH - FIRST_YEAR]
    change = (people.births - people.deaths + people.international + people.net_moves)[years]
    scale = YEARLY_ERROR * launch * (places.sizes / TYPICAL_SIZE) ** -0.2
    error = scale * (regional_noise(places, rng) + rng.normal(size=change.shape))
    error -= error.sum(axis=1, keepdims=True) * launch / launch.sum()  # moves cancel in the nation
    in_households = np.maximum(np.cumsum([launch, *(change + error)], axis=0), 0)
    return Series(quarters.times[years], np.rint(in_households + quarters.values[years]))

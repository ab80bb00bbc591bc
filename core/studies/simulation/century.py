"""Invented census counts since 1900, for the projections."""

import functools

import numpy as np

from core.studies.simulation import places, simulated_study
from core.studies.simulation.people import regional_noise
from core.studies.study import About
from core.studies.us.census_history import YEARS, CensusHistory

NATIONAL_GROWTH, SPREAD, PERSISTENCE = 0.06, 0.11, 0.5
"""Of log growth in a decade: its mean, its standard deviation, and how much of it lasts."""
ABOUT = About("simulated-history", "Simulated counties", simulated_study.SOURCE, simulated=True)


@functools.cache
def history() -> CensusHistory:
    """Return invented county counts, drawn backward from the last census.

    Growth partly persists from decade to decade, and small areas vary more.
    """
    counties, rng = places.real_counties(), np.random.default_rng(1)
    urban = np.log(counties.sizes / np.median(counties.sizes))
    sizes, luck, counts = counties.sizes, regional_noise(counties, rng), {}
    for year in reversed(YEARS):
        counts[year] = np.maximum(np.rint(sizes), 1)
        luck = PERSISTENCE * luck + np.sqrt(1 - PERSISTENCE**2) * regional_noise(counties, rng)
        sizes = sizes / np.exp(
            NATIONAL_GROWTH + 0.03 * urban + SPREAD * luck * np.exp(-0.1 * urban)
        )
    return CensusHistory(counties.areas, counts, ABOUT)

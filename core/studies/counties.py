"""The counties that a study's places lie in, with each place's parts and each county's balance."""

from collections.abc import Mapping
from dataclasses import dataclass

from scipy.sparse import csr_array

from core.arrays import Array
from core.studies.areas import Areas
from core.studies.series import Series


@dataclass(frozen=True, eq=False)
class Counties:
    """Every county of the study's states, whether or not it holds any of the study's areas."""

    areas: Areas
    parts: csr_array
    """Launch population, with a row for each of the study's areas and a column for each county."""
    balance: Array
    """Each county's people at the launch who live in none of the study's areas."""
    series: Mapping[str, Series]
    """By county: `official_population`, and a user's `county_total` and `county_remainder`."""

"""Small released functions and constants that nothing living uses."""

import hashlib
import re
import sys

import numpy as np

from components.text.findings import no_census_warning
from core.arrays import Array, Strings, group_totals
from core.evaluation.size_and_growth_classes import standard_preset
from core.paths import ROOT
from core.storage import cache_keys
from core.studies.kinds import COUNTIES, PLACES
from core.studies.office import CENSUS_BUREAU
from core.studies.study import About, Inputs, Series

THE_BUREAU = re.compile("(Census )?Bureau")
OUR_FILES = ("**/*.py", "data/**/*")
MEMBERS_FOR_PLACES = PLACES.blend_members
NOT_ACCURACY = no_census_warning(CENSUS_BUREAU)
FOR_PLACES = standard_preset(PLACES)
BANDS, BANDS_FOR_PLACES = COUNTIES.error_bands, PLACES.error_bands
MAPS_WITHOUT_A_CENSUS = {
    "error": "Percent from the Bureau",
    "persons": "Persons from the Bureau",
    "growth": "Growth, by the Bureau",
}
SCORES_WITHOUT_A_CENSUS = {
    "PE": "PD", "RMSE": "RMSD", "TAE": "TAD", "error": "difference", "are missed by": "differ by",
    "missed by": "that differ by", "miss": "gap", "Too high": "Higher", "Off by": "Apart by",
    "Bias": "Mean difference", "the count": "the Bureau", "everyone counted": "the Bureau's total",
    "wrongly": "differently", "Closest": "Nearest the Bureau", "Error": "Difference",
}  # fmt: skip


def are_places(inputs: Inputs) -> bool:
    return inputs.kind == PLACES


def leading_measure(inputs: Inputs) -> str:
    return inputs.kind.headline_measure


def software() -> str:
    return cache_keys.make_key(cache_keys.all_code_hash())


def code_version(*patterns: str) -> str:
    digest = hashlib.sha256()
    for path in sorted({path for pattern in patterns for path in ROOT.glob(pattern)}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def called_from_core(levels_up: int = 1) -> bool:
    return str(sys._getframe(levels_up + 1).f_globals.get("__name__")).startswith("core.")


def worded(self: About, text: str) -> str:
    return THE_BUREAU.sub(_simulated_office, text) if self.simulated else text


def _simulated_office(found: re.Match[str]) -> str:
    before = found.string[: found.start()]
    if before.endswith("U.S. "):  # the credit for the county shapes
        return found[0]
    return "simulated office" if re.search(r"[\w,] $", before) else "Simulated office"


def remainder(level: str, inputs: Inputs) -> Array:
    """By date, the people of each area's county who live in none of the study's areas."""
    if level != "county" or not inputs.has("county_remainder"):
        return np.zeros((len(inputs.times), len(inputs.areas)))
    return np.nan_to_num([inputs.series["county_remainder"].extended(t) for t in inputs.times])


def given_totals(given: Series, path: Array, inputs: Inputs, groups: Strings, rest: Array) -> Array:
    """A user's totals, from the launch on. They cannot be shared out if an area has no estimate."""
    rows = {
        time: row
        for time, row in zip(given.times, given.values, strict=True)
        if time > inputs.launch
    }
    at_launch = group_totals(inputs.at_launch("population"), groups) + rest[0]
    series = Series.of(rows | {inputs.launch: at_launch})
    complete = group_totals(np.isnan(path).astype(float), groups) == 0
    has_totals = given.last > inputs.launch
    return np.where(complete & has_totals, [series.extended(time) for time in inputs.times], np.nan)

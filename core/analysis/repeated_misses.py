"""Whether a method has missed an area in the same direction at every census."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core import geography
from core.arrays import Array
from core.evaluation.results import Results
from core.studies.kinds import COUNTIES
from core.studies.study import Study

SMALLEST_MISS = 0.05
"""The percent error below which an estimate shows as exact, and so has no direction."""


def positions_in(other: Study, study: Study) -> list[int]:
    """Return the position in `other` of each of the study's areas, or -1 if it is not there.

    A county is followed through a change of its name and code.
    """
    aliases: dict[str, str] = {}
    if study.inputs.kind == COUNTIES:
        for change in (change for change in geography.CHANGES if change.kind == "renamed"):
            aliases |= {change.old[0]: change.new[0], change.new[0]: change.old[0]}
    position = other.areas.position
    return [
        position.get(code, position.get(aliases.get(code, ""), -1))
        for code in study.areas.codes.tolist()
    ]


@dataclass(frozen=True)
class RepeatedMisses:
    """One method's percent errors: a row for each census, a column for each of a study's areas."""

    errors: Array

    @classmethod
    def of(cls, study: Study, censuses: Sequence[Results], method: str) -> "RepeatedMisses":
        """Collect the method's errors. They are NaN where a census lacks the area or the method."""
        errors = np.full((len(censuses), len(study.areas)), np.nan)
        for row, results in enumerate(censuses):
            if method in results.methods:
                with_absent = np.append(results.percent_error(method), np.nan)
                errors[row] = with_absent[positions_in(results.study, study)]
        return cls(errors)

    def direction(self, area: int) -> int:
        """Return 1 if the area's known errors are all too high, -1 if all too low, or else 0."""
        signs = self._signs(area)[:, area]
        return int(signs[0]) if len(signs) > 1 and (signs == signs[0]).all() else 0

    def percent_with_a_run(self, area: int) -> tuple[float, float]:
        """Return the percent of areas missed the same way each time, and the percent by chance.

        Both are for the censuses at which this area has an error. Chance keeps each census's own
        shares of high and low estimates, but takes the censuses to be independent.
        """
        signs = self._signs(area)
        if len(signs) < 2:
            return np.nan, np.nan
        signs = signs[:, np.isfinite(signs).all(axis=0)]
        high, low = signs > 0, signs < 0
        observed = (high.all(axis=0) | low.all(axis=0)).mean()
        expected = high.mean(axis=1).prod() + low.mean(axis=1).prod()
        return float(100 * observed), float(100 * expected)

    def _signs(self, area: int) -> Array:
        """Return every area's direction of error, at the censuses where this area has one."""
        errors = self.errors[np.isfinite(self.errors[:, area])]
        return np.where(np.abs(errors) < SMALLEST_MISS, 0, np.sign(errors))

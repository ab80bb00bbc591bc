"""Coverage of ranges: how often they held the count of a census that they were not built from."""

from dataclasses import dataclass, replace

import numpy as np

from core.analysis import area_ranges, past_errors
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation.results import Results
from core.studies.study import Areas


def range_outcomes(ends: tuple[Array, Array], count: Array) -> Array:
    """Return 1 where the range holds the count, 0 where it does not, and NaN without both.

    >>> range_outcomes((np.array([1.0, 1, np.nan]), np.array([3.0, 3, 3])), np.array([3.0, 4, 2]))
    array([ 1.,  0., nan])
    """
    low, high = ends
    return np.where(np.isfinite(low + count), (low <= count) & (count <= high), np.nan)


def percent_held(outcomes: Array) -> float:
    """Return the percent of the tested ranges that held their count; NaN if none was tested."""
    return float(100 * np.nanmean(outcomes)) if np.isfinite(outcomes).any() else np.nan


@dataclass(frozen=True)
class CoverageTally:
    """How many ranges were tested, and how many of them held their count."""

    held: int = 0
    tested: int = 0

    @classmethod
    def of(cls, outcomes: Array) -> "CoverageTally":
        """Count outcomes that are 1 (held), 0 (missed) or NaN (not tested)."""
        return cls(int(np.nansum(outcomes)), int(np.isfinite(outcomes).sum()))

    @property
    def percent(self) -> float:
        return 100 * self.held / self.tested if self.tested else np.nan


@dataclass(frozen=True)
class CoverageTrial:
    """A test of ranges: results for a study with a count, and errors from other censuses."""

    results: Results
    past: past_errors.PastErrors

    @classmethod
    def of(cls, results: Results, past: past_errors.PastErrors) -> "CoverageTrial":
        """Return the test on this study if it has a count, else on its last training study."""
        if results.study.truth:
            return cls(results, past)
        latest = max(past.training_studies, key=lambda study: study.inputs.target)
        methods = [id for id in past.ratios if past_errors.can_run_in(results, id, latest)]
        latest_results = past_errors.rerun_methods(results, latest, methods or ["no-change"])
        try:
            return cls(latest_results, past_errors.past_errors_of(latest_results))
        except UserError:  # it has no other census, so the ranges stand untested
            return cls(latest_results, replace(past, ratios={}))

    @property
    def census(self) -> int:
        return round(self.results.study.inputs.target)

    def outcomes(self, method: str) -> dict[int, Array]:
        """Return, for each level, whether each area's range held its count: 1, 0 or NaN."""
        count = self.results.against.values
        if method not in self.past.ratios:
            return dict.fromkeys(area_ranges.LEVELS, np.full(len(count), np.nan))
        # An estimate too small to be given a range still counts, or the worst misses would not.
        final = self.results.final(method)
        return {
            level: range_outcomes((final / spread, final * spread), count)
            for level, spread in area_ranges.range_factors(self.results, self.past, method).items()
        }

    def held(self, method: str) -> dict[int, float]:
        """Return, for each level, the percent of ranges that held, ignoring any selection."""
        return {level: percent_held(outcomes) for level, outcomes in self.outcomes(method).items()}

    def local_areas(self, areas: Areas, members: Mask) -> Mask:
        """Return a mask of the tested areas that correspond to `members` of `areas`.

        A single area stands for its whole state. A whole state is matched by state and not by area
        code, because its areas may have been redrawn since.
        """
        tested = self.results.study.areas
        states = np.unique(areas.states[members])
        if members.sum() > 1:
            states = np.setdiff1d(states, areas.states[~members])
        in_whole_states = np.isin(areas.states, states)
        codes = areas.codes[members & ~in_whole_states]
        return np.isin(tested.states, states) | np.isin(tested.codes, codes)

    def state_outcomes(self, method: str, level: int) -> dict[str, float]:
        """Return, for each state, 1 if the range of its total held its count and otherwise 0."""
        if method not in self.past.ratios:
            return {}
        study, final = self.results.study, self.results.final(method)
        count = self.results.against.values
        estimates, counts = area_ranges.state_totals(study, final, count)
        spread = area_ranges.state_range_factor(self.results, self.past, method, level)
        outcomes = range_outcomes((estimates / spread, estimates * spread), counts)
        states = np.unique(study.areas.states[np.isfinite(final + count)])
        return dict(zip(states.tolist(), outcomes.tolist(), strict=True))

    def percent_held_for_states(self, method: str, level: int) -> float:
        """Return the percent of states whose count fell inside the range of their total."""
        return percent_held(np.array(list(self.state_outcomes(method, level).values())))


@dataclass(frozen=True)
class RangeSummary:
    """One method's range for a selection of areas, and how often such ranges have held."""

    ends: tuple[float, float] | None
    """The range of the total, which only one area or one whole state has."""
    median_half_width: float
    """Half the width of the median area's range, as a percent of its estimate."""
    held: float
    """The percent of the tested ranges that held their count."""
    is_state_total: bool
    """Whether `ends` and `held` are about states' totals."""
    census: int
    """The year of the census on which the ranges were tested."""
    all_areas: CoverageTally = CoverageTally()
    """The coverage of single areas' ranges, over the whole study."""
    local_areas: CoverageTally = CoverageTally()
    """The coverage of single areas' ranges within the selection, or within one area's state."""
    own_state: CoverageTally = CoverageTally()
    """Whether the range of this state's total held, if `is_state_total`."""


def summarize_ranges(results: Results, method: str, members: Mask, level: int) -> RangeSummary:
    """Return a method's range for the selected areas at one level, with its tested coverage.

    Areas' errors partly cancel, so their ranges are never added up.
    """
    areas, past = results.study.areas, past_errors.past_errors_of(results)
    trial, final = CoverageTrial.of(results, past), results.final(method)[members]
    spreads = area_ranges.range_factors(results, past, method)[level][members]
    outcomes = trial.outcomes(method)[level]
    summary = RangeSummary(
        ends=_ends(final[0], spreads[0]) if len(final) == 1 else None,
        median_half_width=float(np.median(50 * (spreads - 1 / spreads)[final > 0])),
        held=percent_held(outcomes),
        is_state_total=False,
        census=trial.census,
        all_areas=CoverageTally.of(outcomes),
        local_areas=CoverageTally.of(outcomes[trial.local_areas(areas, members)]),
    )
    if len(final) == 1 or not areas.are_one_whole_state(members):
        return summary
    by_state = trial.state_outcomes(method, level)
    return replace(
        summary,
        ends=_ends(final.sum(), area_ranges.state_range_factor(results, past, method, level)),
        held=percent_held(np.array(list(by_state.values()))),
        is_state_total=True,
        own_state=CoverageTally.of(np.array([by_state.get(areas.states[members][0], np.nan)])),
    )


def _ends(estimate: float, spread: float) -> tuple[float, float] | None:
    low, high = area_ranges.range_around(np.array(estimate), spread)
    return None if np.isnan(low) else (float(low), float(high))

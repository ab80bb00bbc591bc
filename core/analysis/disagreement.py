"""Areas where independent sources disagree with the Bureau, tested against past censuses."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import engine, offered_methods, training
from core.analysis import past_errors
from core.arrays import Array, Index, ratio
from core.errors import UserError
from core.evaluation.benchmark import path_in_universe
from core.evaluation.measures import percent_error
from core.evaluation.results import Results
from core.methods.blend import centered_log_ratio
from core.methods.housing_unit import HOUSEHOLDS
from core.methods.registry import Method
from core.settings import Settings
from core.studies.area_marks import IMPUTED_PERMITS, follows_county

IRS = "IRS"
SMALLEST_LISTED_POPULATION = 10_000
SHORT_LIST_LENGTH = 15
SMALLEST_GAP = 1
"""The percent gap from the Bureau's estimate below which a source counts on neither side."""


def _rests_on_irs(method: Method, settings: Settings) -> bool:
    by_returns = method.id == "housing-unit" and "irs-returns" in HOUSEHOLDS.chosen(settings)
    return by_returns or any(name.startswith("irs_") for name in method.needs)


def independent_sources(results: Results) -> dict[str, list[str]]:
    """Return the ids of the chosen independent methods, grouped by their source of data.

    Independent methods use neither the Bureau's estimates nor another census. All IRS methods count
    as one source. County share is excluded, since it rests on the Bureau's county estimate.
    """
    ids_by_source: dict[str, list[str]] = {}
    for id, method in results.methods.items():
        rests_on_others = method.learning or method.members or id == "county-share"
        if method.kind in ("estimate", "own") and not rests_on_others:
            ids_by_source.setdefault(
                IRS if _rests_on_irs(method, results.settings) else id, []
            ).append(id)
    if not ids_by_source or not results.study.inputs.has("official_population"):
        raise UserError(
            f"This needs {results.study.about.office.short_name}'s estimates, and at least one"
            " method that estimates without them."
        )
    return ids_by_source


def _centered(estimate: Array, bureau: Array) -> Array:
    """An estimate with its median gap from the Bureau's removed.

    One that covers half the areas or fewer is returned unchanged: it cannot show the national gap.
    """
    if (estimate > 0).mean() <= 0.5:
        return estimate
    return bureau * np.exp(centered_log_ratio(estimate, bureau))


@dataclass(frozen=True)
class Disagreement:
    """How the independent sources compare with the Bureau's estimate in each area."""

    bureau: Array
    source_median: Array
    """The median of the sources' estimates, each with its national gap removed."""
    same_side: Array
    """How many sources lie clearly on the median's side of the Bureau."""
    source_count: Array
    """How many sources have an estimate for the area."""
    gaps: dict[str, Array]
    """Each source's percent gap from the Bureau, after centering."""

    @classmethod
    def of(cls, results: Results) -> "Disagreement":
        """Compare the results' independent sources with the Bureau at the target date."""
        ids_by_source, study = independent_sources(results), results.study
        official = engine.estimate(
            offered_methods.methods_for(study)["bureau"], study, results.settings
        )
        bureau = path_in_universe(official, study.inputs, results.settings)[-1]
        finals = {id: results.final(id) for ids in ids_by_source.values() for id in ids}
        if "housing-unit" in finals:  # without permits of its own, it is the county share
            lacks_permits = follows_county(study.inputs)
            finals["housing-unit"] = np.where(lacks_permits, np.nan, finals["housing-unit"])
        centered = pd.DataFrame({id: _centered(final, bureau) for id, final in finals.items()})
        if list(centered) == ["housing-unit"]:  # imputed permits are no evidence by themselves
            centered.loc[study.inputs.mark(IMPUTED_PERMITS), "housing-unit"] = np.nan
        by_source = pd.DataFrame(
            {name: centered[ids].median(axis=1) for name, ids in ids_by_source.items()}
        )
        median = by_source.median(axis=1).to_numpy()
        gaps = {str(name): percent_error(by_source[name].to_numpy(), bureau) for name in by_source}
        agreeing = np.array(list(gaps.values())) * np.sign(median - bureau) >= SMALLEST_GAP
        return cls(
            bureau,
            median,
            agreeing.sum(axis=0).astype(float),
            by_source.count(axis=1).to_numpy(float),
            gaps,
        )

    @property
    def percent(self) -> Array:
        """The percent gap between the sources' median and the Bureau's estimate."""
        return percent_error(self.source_median, self.bureau)

    def listed(self) -> Index:
        """Return the indexes of the larger areas where all sources agree, largest gap first.

        An area needs two sources, unless no area has more than one.
        """
        enough = self.source_count >= np.clip(self.source_count.max(), 1, 2)
        agreed = enough & (self.same_side == self.source_count)
        indexes = np.flatnonzero(agreed & (self.bureau >= SMALLEST_LISTED_POPULATION))
        return indexes[np.argsort(-np.abs(self.percent[indexes]), kind="stable")]


def percent_spread(results: Results, step: int = -1) -> Array:
    """Return each area's highest minus lowest estimate, as a percent of their median.

    It is NaN with fewer than two estimates. `step` is the index of the date in the paths.
    """
    estimates = pd.DataFrame({id: path[step] for id, path in results.paths.items()})
    width = (estimates.max(axis=1) - estimates.min(axis=1)).where(estimates.count(axis=1) > 1)
    return 100 * ratio(width.to_numpy(), estimates.median(axis=1).to_numpy())


def back_test(results: Results) -> pd.DataFrame:
    """Return a table that tests the national list of disagreements against each census.

    The list is rebuilt as it would have stood before that census. `same_direction` counts the areas
    where the count lay on the sources' side of the Bureau, and `closer` those where it lay nearer
    to the sources. `share_of_gap` is the median percent of the way from the Bureau's estimate to
    the sources' at which the count lay.
    """
    methods = [id for ids in independent_sources(results).values() for id in ids]
    studies = [
        study
        for study in training.other_counted_studies(results.study)
        if past_errors.can_score(study, results.settings)
    ]
    runs = [
        past_errors.rerun_methods(results, study, ids)
        for study in studies
        if (ids := [id for id in methods if past_errors.can_run_in(results, id, study)])
    ]
    runs += [results] if results.study.truth else []
    if not runs:
        raise UserError("There is no census to test this list against for these methods.")
    rows = []
    for past_results in sorted(runs, key=lambda run: run.study.inputs.target):
        disagreement, count = Disagreement.of(past_results), past_results.against.values
        gap_shares = ratio(
            count - disagreement.bureau, disagreement.source_median - disagreement.bureau
        )
        listed_shares = gap_shares[disagreement.listed()]
        listed_shares = listed_shares[np.isfinite(listed_shares)]
        for part, shares in (("top", listed_shares[:SHORT_LIST_LENGTH]), ("all", listed_shares)):
            share = 100 * np.median(shares) if len(shares) else np.nan
            census = round(past_results.study.inputs.target)
            rows.append(
                (census, part, len(shares), (shares > 0).sum(), share, (shares > 0.5).sum())
            )
    return pd.DataFrame(
        rows, columns=["census", "part", "n", "same_direction", "share_of_gap", "closer"]
    )

"""Methods' errors at other censuses, which are the basis of ranges and of advice.

Only a study's training studies are used, and areas are compared only by what is known before a
census.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from core import engine, training
from core.arrays import Array, Mask, ratio
from core.errors import UserError
from core.evaluation.benchmark import (
    UNIVERSE,
    benchmark_for,
    is_household_universe,
    path_in_universe,
)
from core.evaluation.peer_groups import PeerClasses
from core.evaluation.results import Results
from core.methods.registry import Estimate, Method
from core.settings import DECLARED_SETTINGS, Settings
from core.studies.study import Study


@dataclass(frozen=True)
class PastErrors:
    """The methods' errors in a study's training studies, with those studies' areas concatenated."""

    teachers: Sequence[Study]
    likeness: PeerClasses
    ratios: dict[str, Array]
    """Each method's estimate divided by the count; NaN in a study where it could not run."""
    counts: Sequence[Array] = ()
    """Each training study's census counts, for the same universe as the estimates."""
    caveat: str = ""
    """Sentences on the studies that are left out, and on methods that could not run in one."""

    @property
    def label(self) -> str:
        """The training studies' census years, such as "2010 and 2020"."""
        return " and ".join(f"{study.inputs.target:.0f}" for study in self.teachers)

    def groups(self, study: Study, usable: Mask) -> Iterator[tuple[Mask, Mask, str]]:
        """Yield each size and growth class as its areas, their past peers and a description.

        Peers are drawn only from the past areas that are `usable`.
        """
        current = PeerClasses.of(study.inputs)
        for size, growth in current.classes:
            yield (
                (current.size == size) & (current.growth == growth),
                *self.likeness.peers(size, growth, usable),
            )


def _portable_settings(settings: Settings) -> Settings:
    """The method settings and universe, without any that name one study's years or areas."""
    pairs = tuple(
        pair
        for pair in settings.within("method").chosen
        if not DECLARED_SETTINGS[pair[0]].per_study
    )
    return Settings(pairs).replace(universe=settings[UNIVERSE])


def can_run_in(results: Results, id: str, study: Study) -> bool:
    """Return whether one of the results' methods can run in another study. Uploads cannot."""
    method = results.methods[id]
    return method.kind != "own" and not method.unavailable(
        study.inputs, _portable_settings(results.settings)
    )


def rerun_methods(results: Results, study: Study, methods: Sequence[str]) -> Results:
    """Return the methods' results for all of another study, with the same settings and universe."""
    return engine.run(study, _portable_settings(results.settings).replace(methods=list(methods)))


def _census_count(study: Study, settings: Settings) -> Array:
    benchmark = benchmark_for(study, settings)
    assert benchmark is not None
    return benchmark.values


def past_errors_of(results: Results) -> PastErrors:
    """Return the chosen methods' errors in the training studies of the results' study.

    Raises `UserError` if there is no training study, or none of the methods can run in one.
    """
    settings = _portable_settings(results.settings)
    studies, notes = _usable_training_studies(results.study, settings)
    counts = [_census_count(study, settings) for study in studies]
    ratios = {
        id: _ratios_to_counts(results, id, studies, counts)
        for id in _comparable_methods(results, studies)
    }
    if not ratios:
        raise UserError(
            "None of the chosen methods ran in another census, so there are no past errors."
        )
    caveat = " ".join([*notes, *_notes_on_missing_errors(results, studies)])
    return PastErrors(studies, _pooled_peer_classes(studies), ratios, counts, caveat)


def _usable_training_studies(study: Study, settings: Settings) -> tuple[Sequence[Study], list[str]]:
    """The training studies that can be scored, and a note on each one that is left out."""
    studies = training.training_studies_of(study)
    notes = list(training.missing_training_notes(study))
    if not studies:
        why = " ".join(notes) or "This study has none to learn from."
        raise UserError(f"Ranges and advice come from errors in another census. {why}")
    # A household count needs group quarters, which are in an optional file.
    with_quarters = [other for other in studies if "group_quarters" in other.truth]
    if not (is_household_universe(settings) and with_quarters):
        return studies, notes
    notes += [
        f"{other.about.id} has no count of people in households."
        for other in studies
        if "group_quarters" not in other.truth
    ]
    return with_quarters, notes


def _comparable_methods(results: Results, studies: Sequence[Study]) -> list[str]:
    """The most methods that can run in one study, since advice compares them in the same areas."""
    ids_by_study = (
        [id for id in results.methods if can_run_in(results, id, study)]
        for study in reversed(studies)
    )
    return max(ids_by_study, key=len)


def _ratios_to_counts(
    results: Results, id: str, studies: Sequence[Study], counts: Sequence[Array]
) -> Array:
    """A method's estimate over the count in all the studies' areas; NaN where it cannot run."""
    settings = _portable_settings(results.settings)
    ratios = []
    for study, count in zip(studies, counts, strict=True):
        if can_run_in(results, id, study):
            estimate = _out_of_sample_estimate(results.methods[id], study, studies, settings)
            ratios.append(ratio(path_in_universe(estimate, study.inputs, settings)[-1], count))
        else:
            ratios.append(np.full(len(count), np.nan))
    return np.hstack(ratios)


def _notes_on_missing_errors(results: Results, studies: Sequence[Study]) -> list[str]:
    """A sentence for each method and study where the method cannot run. Uploads get none."""
    return [
        f"“{method.label}” has no errors from {study.inputs.target:.0f}, where it could not run."
        for id, method in results.methods.items()
        for study in studies
        if method.kind != "own" and not can_run_in(results, id, study)
    ]


def _pooled_peer_classes(studies: Sequence[Study]) -> PeerClasses:
    """The size and growth classes of all the studies' areas, concatenated."""
    by_study = [PeerClasses.of(study.inputs) for study in studies]
    size = np.hstack([classes.size for classes in by_study])
    growth = np.hstack([classes.growth for classes in by_study])
    return PeerClasses(size, growth, by_study[0].sizes)


def _out_of_sample_estimate(
    method: Method, study: Study, training_studies: Sequence[Study], settings: Settings
) -> Estimate:
    """A method's estimate for a training study, made without that study's count.

    A method that learns must not learn from a later census either, so where there is no earlier one
    it is cross-validated instead.
    """
    earlier = [other for other in training_studies if other.inputs.target < study.inputs.target]
    if method.learning and not earlier:
        return engine.cross_validated_estimate(method, study, settings)
    return engine.estimate(method, study, settings, earlier)

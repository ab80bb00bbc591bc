"""Methods' errors at other censuses, which are the basis of ranges and of advice.

Only a study's training studies are used, and areas are compared only by what is known before a
census.
"""

from collections.abc import Iterator, Mapping, Sequence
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
from core.methods.training_notes import join_years
from core.settings import DECLARED_SETTINGS, Settings
from core.studies.study import Study


@dataclass(frozen=True)
class PastErrors:
    """The methods' errors in a study's training studies, with those studies' areas concatenated."""

    training_studies: Sequence[Study]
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
        return join_years([study.inputs.target for study in self.training_studies])

    def come_after(self, study: Study) -> bool:
        """Return whether these errors are of later censuses than the study's: a reverse test."""
        return self.training_studies[0].inputs.target > study.inputs.target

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
    method, settings = results.methods[id], _portable_settings(results.settings)
    if method.kind == "own":
        return False
    if method.members:  # each member knows what may stand in for its own needs
        return not method.check_inputs(study.inputs, settings)
    return not method.unavailable(study.inputs, settings)


def can_score(study: Study, settings: Settings) -> bool:
    """Return whether a study's census counted the chosen population.

    People in households need group quarters, which are in an optional file, or not given at all.
    """
    return not is_household_universe(settings) or "group_quarters" in study.truth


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
    runnable = {
        study: [id for id in results.methods if _has_errors_in(results, id, study)]
        for study in studies
    }
    # Advice compares methods in the same areas, so take the most that run in one study.
    comparable = max(reversed(runnable.values()), key=len)
    ratios = {id: _ratios_to_counts(results, id, runnable, counts) for id in comparable}
    if not ratios:
        raise UserError(
            "None of the chosen methods ran in another census, so there are no past errors."
        )
    caveat = " ".join([*notes, *_notes_on_missing_errors(results, runnable)])
    return PastErrors(studies, _pooled_peer_classes(studies), ratios, counts, caveat)


def _usable_training_studies(study: Study, settings: Settings) -> tuple[Sequence[Study], list[str]]:
    """The training studies that can be scored, and a note on each one that is left out."""
    studies = training.training_studies_of(study)
    notes = list(training.missing_training_notes(study))
    if not studies:
        why = " ".join(notes) or "This study has no other census."
        raise UserError(f"Ranges and advice come from errors in another census. {why}")
    scorable = [other for other in studies if can_score(other, settings)] or [
        other for other in training.reserve_studies_of(study) if can_score(other, settings)
    ]
    if not scorable:  # scoring them raises the error that names the file to get
        return studies, notes
    notes += [
        f"{other.about.id} has no count of people in households."
        for other in studies
        if other not in scorable
    ]
    return scorable, notes


def _has_errors_in(results: Results, id: str, study: Study) -> bool:
    """Whether a method can run in a training study and, if it learns, be fitted for it."""
    settings = _portable_settings(results.settings)
    return can_run_in(results, id, study) and _can_fit(
        results.methods[id], study, settings, [study]
    )


def _can_fit(method: Method, study: Study, settings: Settings, studies: Sequence[Study]) -> bool:
    """Whether these studies have what a method, or each of its members, needs to learn from."""
    return not any(
        why_not(study.inputs, settings.only(learner.settings), studies)
        for learner in method.members or (method,)
        if learner.learning and (why_not := learner.learning.why_cannot_learn)
    )


def _ratios_to_counts(
    results: Results, id: str, runnable: Mapping[Study, list[str]], counts: Sequence[Array]
) -> Array:
    """A method's estimate over the count in all the studies' areas; NaN where it cannot run."""
    settings = _portable_settings(results.settings)
    ratios = []
    for (study, ids), count in zip(runnable.items(), counts, strict=True):
        if id in ids:
            estimate = _out_of_sample_estimate(
                results.methods[id], study, training.training_studies_of(results.study), settings
            )
            ratios.append(ratio(path_in_universe(estimate, study.inputs, settings)[-1], count))
        else:
            ratios.append(np.full(len(count), np.nan))
    return np.hstack(ratios)


def _notes_on_missing_errors(results: Results, runnable: Mapping[Study, list[str]]) -> list[str]:
    """A sentence for each method and study where the method cannot run. Uploads get none."""
    return [
        f"“{method.label}” has no errors from {study.inputs.target:.0f}, where it could not run."
        for id, method in results.methods.items()
        for study, ids in runnable.items()
        if method.kind != "own" and id not in ids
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

    A method that learns must not learn from a later census either. Where no earlier one can teach
    it, it is cross-validated instead: no state's counts play a part in its own estimates.
    """
    earlier = [other for other in training_studies if other.inputs.target < study.inputs.target]
    if method.learning and not (earlier and _can_fit(method, study, settings, earlier)):
        return engine.cross_validated_estimate(method, study, settings)
    return engine.estimate(method, study, settings, earlier)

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
    teachers = training.training_studies_of(results.study)
    absent = training.missing_training_notes(results.study)
    if not teachers:
        why = " ".join(absent) or "This study has none to learn from."
        raise UserError(f"Ranges and advice come from errors in another census. {why}")
    settings = _portable_settings(results.settings)
    if is_household_universe(settings):  # their group quarters are in an optional file
        uncounted = [t for t in teachers if "group_quarters" not in t.truth]
        if len(uncounted) < len(teachers):
            teachers = [teacher for teacher in teachers if teacher not in uncounted]
            absent += tuple(
                f"{t.about.id} has no count of people in households." for t in uncounted
            )
    counts = [_census_count(teacher, settings) for teacher in teachers]

    def ratios_in(teacher: Study, id: str, count: Array) -> Array:
        if not can_run_in(results, id, teacher):
            return np.full(len(count), np.nan)
        made = _out_of_sample_estimate(results.methods[id], teacher, teachers, settings)
        return ratio(path_in_universe(made, teacher.inputs, settings)[-1], count)

    # Advice compares methods in the same areas, so one study must have run them all.
    ran = ([id for id in results.methods if can_run_in(results, id, t)] for t in reversed(teachers))
    ratios = {
        id: np.hstack([ratios_in(t, id, count) for t, count in zip(teachers, counts, strict=True)])
        for id in max(ran, key=len)
    }
    unrun = [
        f"“{method.label}” has no errors from {teacher.inputs.target:.0f}, where it could not run."
        for id, method in results.methods.items()
        for teacher in teachers
        if method.kind != "own" and not can_run_in(results, id, teacher)
    ]
    if not ratios:
        raise UserError(
            "None of the chosen methods ran in another census, so there are no past errors."
        )
    each = [PeerClasses.of(teacher.inputs) for teacher in teachers]
    return PastErrors(
        teachers,
        PeerClasses(
            np.hstack([e.size for e in each]), np.hstack([e.growth for e in each]), each[0].sizes
        ),
        ratios,
        counts,
        " ".join([*absent, *unrun]),
    )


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

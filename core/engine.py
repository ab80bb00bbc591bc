"""Runs methods on a study and caches their estimates: (study, settings) → results."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.errors import UserError
from core.evaluation.benchmark import UNIVERSE, benchmark_for, path_in_universe
from core.evaluation.outlier_estimates import outlier_flags
from core.evaluation.results import Results, selection_of
from core.method_availability import choose_methods
from core.methods import combination, registry
from core.methods.own_estimates import is_own_estimate
from core.methods.registry import Estimate, Method
from core.offered_methods import configured_method
from core.progress import Progress, ignore_progress
from core.settings import Settings
from core.sources.source import frozen_file_listing
from core.storage import estimate_cache
from core.studies import catalog
from core.studies.study import Inputs, Study
from core.training import gap_notes, missing_training_notes, training_studies_for


def compute(settings: Settings, progress: Progress = ignore_progress) -> Results:
    """Open the study that the settings name, and return the chosen methods' results on it."""
    return run(catalog.open_study(settings, progress), settings)


@frozen_file_listing()
def run(study: Study, settings: Settings) -> Results:
    """Return the chosen methods' results on a study that is already open.

    A method with no estimate for any selected area is dropped. If all are, that is a UserError.
    """
    methods, unavailable = choose_methods(study, settings)
    for method in methods.values():
        settings = combination.with_members_named(method, study.inputs, settings)
    benchmark, selected = benchmark_for(study, settings), selection_of(study, settings)
    estimates = {id: _with_warnings(method, study, settings) for id, method in methods.items()}
    covering = {id: e for id, e in estimates.items() if np.isfinite(e.final[selected]).any()}
    dropped = tuple(method.label for id, method in methods.items() if id not in covering)
    if not covering:
        raise UserError(
            f"No {study.about.unit} in this selection has an estimate from {', '.join(dropped)}."
            " Choose another method, or widen the filters."
        )
    methods = {id: methods[id] for id in covering}
    return Results(study, settings, methods, covering, unavailable, benchmark, selected, dropped)


def _with_warnings(method: Method, study: Study, settings: Settings) -> Estimate:
    """Return the method's estimate, with a flag for areas that are far from the official one."""
    result = estimate(method, study, settings)
    flags = {**result.flags, **outlier_flags(method, result, study.inputs)}
    for member in method.members:
        flags |= outlier_flags(member, result.members[member.id], study.inputs)
    return replace(result, flags=flags)


def estimate(
    method: Method,
    study: Study,
    settings: Settings,
    training_studies: Sequence[Study] | None = None,
) -> Estimate:
    """Return one method's estimate, from the cache if it is there.

    The method sees only the inputs, its own settings and the training studies, so nothing else is
    in the cache key. By default the training studies are those of `training_studies_for`.
    """
    if method.combination:
        return _combined_estimate(
            method,
            study,
            settings,
            lambda member, chosen: estimate(member, study, chosen, training_studies),
        )
    own_settings, learning = settings.only(method.settings), method.learning
    inputs = _inputs_for(method, study)
    if learning is None:
        return _cached_estimate(
            method,
            own_settings,
            [study.inputs.fingerprint],
            lambda: method.run(inputs, own_settings),
        )
    studies = (
        training_studies_for(method, study, settings)
        if training_studies is None
        else training_studies
    )
    key_parts = [study.inputs.fingerprint, *(training.fingerprint for training in studies)]
    result = _cached_estimate(
        method, own_settings, key_parts, lambda: learning.run(inputs, own_settings, studies)
    )
    notes = [
        *(missing_training_notes(study) if training_studies is None else ()),
        *gap_notes(method, studies),
    ]
    return replace(result, notes=(*result.notes, *notes)) if notes else result


def final_population(method: Method, study: Study, settings: Settings) -> Array:
    """Return a method's estimate of the chosen population at the target date.

    Only that row is cached, so that many trials of settings fit in the cache.
    """
    if method.learning or method.combination:
        return path_in_universe(estimate(method, study, settings), study.inputs, settings)[-1]
    own_settings = settings.only(method.settings)

    def compute() -> Estimate:
        result = method.run(_inputs_for(method, study), own_settings)
        return Estimate(path_in_universe(result, study.inputs, settings)[-1:])

    key_parts = ["final", settings[UNIVERSE], study.inputs.fingerprint]
    return _cached_estimate(method, own_settings, key_parts, compute).final


def cross_validated_estimate(method: Method, study: Study, settings: Settings) -> Estimate:
    """Return a learning method's final estimates, each fitted without its own area's count."""

    def estimate_member(member: Method, chosen: Settings) -> Estimate:
        return (cross_validated_estimate if member.learning else estimate)(member, study, chosen)

    if method.combination:
        return _combined_estimate(method, study, settings, estimate_member)
    own_settings, learning = settings.only(method.settings), method.learning
    assert learning is not None
    return _cached_estimate(
        method,
        own_settings,
        ["within", study.fingerprint],
        lambda: learning.cross_validated(study, own_settings),
    )


def _combined_estimate(
    method: Method,
    study: Study,
    settings: Settings,
    estimate_member: Callable[[Method, Settings], Estimate],
) -> Estimate:
    """Return a combination's estimate. Only its members are cached, each under its own key."""
    method = configured_method(method, study, settings)
    return combination.combined_estimate(method, study.inputs, settings, estimate_member)


def _is_our_code(method: Method) -> bool:
    """Return whether the method runs only PopCompare's code, which the cache key covers."""
    return registry.is_built_in(method) or is_own_estimate(method)


def _inputs_for(method: Method, study: Study) -> Inputs:
    """Return the inputs to hand to a method.

    A user's code gets its own copy, so that what it derives or changes reaches no other run.
    """
    return study.inputs if _is_our_code(method) else replace(study.inputs)


def _cached_estimate(
    method: Method, own_settings: Settings, key_parts: list[str], compute: Callable[[], Estimate]
) -> Estimate:
    """Return the result of `compute`, through the cache unless it runs a user's code."""
    if not _is_our_code(method):
        # Its helpers, closures and globals can change at any time, and no hash would cover them.
        return estimate_cache.read_only_copy(compute())
    return estimate_cache.get_or_compute(
        estimate_cache.estimate_key(key_parts, method.id, own_settings), compute
    )

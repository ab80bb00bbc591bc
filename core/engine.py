"""(study, settings) → results, cached."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from core.arrays import Array
from core.errors import UserError, not_one_of
from core.evaluation.benchmark import UNIVERSE, benchmark_for, in_universe
from core.evaluation.outlier_estimates import outlier_flags
from core.evaluation.results import Results, selection_of
from core.methods import registry
from core.methods.control import uncontrolled_note
from core.methods.own_estimates import is_given
from core.methods.registry import Estimate, Method
from core.offered_methods import methods_for as methods_for
from core.progress import Progress, silent
from core.settings import METHODS, Settings
from core.sources.readers.file_reading import SourceError
from core.storage import estimate_cache
from core.studies import catalog, missing_files
from core.studies.definition import Definition
from core.studies.missing_years_of_data import not_at_hand
from core.studies.study import Inputs, Study


def compute(settings: Settings, progress: Progress = silent) -> Results:
    """Open the study that the settings name, and run the chosen methods on it."""
    return run(catalog.open_study(settings, progress), settings)


def run(study: Study, settings: Settings) -> Results:
    offered = methods_for(study)
    asked = settings[METHODS] or default_methods(study)
    for id in asked:
        if id not in offered:
            raise not_one_of("method", id, offered)
    reasons = {id: _why_not_run(offered[id], study, settings) for id in asked}
    unavailable = {
        id: f"{offered[id].label} is unavailable in {study.about.id}: {reason}."
        for id, reason in reasons.items()
        if reason
    }
    methods = {id: offered[id] for id in asked if id not in unavailable}
    if not methods:
        raise UserError(" ".join(unavailable.values()))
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
    made, note = estimate(method, study, settings), uncontrolled_note(method, settings)
    return replace(
        made,
        flags={**made.flags, **outlier_flags(method, made, study.inputs)},
        notes=(*made.notes, note) if note else made.notes,
    )


def _teaching(study: Study) -> list[Definition]:
    definition = catalog.definitions().get(study.about.id)
    return [catalog.definition_of(id) for id in definition.learns_from] if definition else []


def _teachers_and_absent(study: Study) -> tuple[list[Study], dict[str, str]]:
    teachers, absent = [], {}
    for definition in _teaching(study):
        if missing := definition.missing():
            absent[definition.id] = not_at_hand([source.name for source in missing])
            continue
        try:
            teachers.append(catalog.open_study(Settings.of(study=definition.id)))
        except SourceError as error:
            absent[definition.id] = error.fault.removesuffix(".")
    return teachers, absent


def teachers_of(study: Study) -> list[Study]:
    """The studies that this one learns from, as they are by default, if they can be opened."""
    teachers, _ = _teachers_and_absent(study)
    return teachers


def absent_teachers(study: Study) -> tuple[str, ...]:
    """A sentence for each one that cannot."""
    _, absent = _teachers_and_absent(study)
    return _in_sentences(absent)


def _in_sentences(absent: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(f"Nothing is learned from {id}: {why}." for id, why in absent.items())


def why_untaught(study: Study) -> str | None:
    """This opens no study, so it cannot know that a teacher's file is damaged."""
    teaching = _teaching(study)
    if not teaching:
        return "it needs another census of the same areas to learn from"
    if all(definition.missing() for definition in teaching):
        return f"it needs the files of {' or '.join(d.id for d in teaching)} to learn from"
    return None


def _why_not_run(method: Method, study: Study, settings: Settings) -> str | None:
    reason = why_unavailable(method, study, settings)
    if reason or not method.learning:
        return reason
    teachers = teachers_of(study)
    if method.learning.cannot_learn:
        return _cannot_learn(method, study, settings, teachers)
    if not teachers:
        return " ".join(["it has no study to learn from.", *absent_teachers(study)]).rstrip(".")
    return None


def _cannot_learn(
    method: Method, study: Study, settings: Settings, teachers: Sequence[Study]
) -> str | None:
    assert method.learning and method.learning.cannot_learn
    own = settings.only(method.settings)
    check = partial(method.learning.cannot_learn, study.inputs, own, teachers)
    if own.chosen or not registry.is_built_in(method):
        return check()
    return study.inputs.derived((method.id, *(teacher.fingerprint for teacher in teachers)), check)


def why_unavailable(method: Method, study: Study, settings: Settings) -> str | None:
    """This opens no other study."""
    untaught = why_untaught(study) if method.learning else None
    if untaught and method.learning and method.learning.cannot_learn:
        lacks = method.unavailable(study.inputs, settings)
        return lacks or _cannot_learn(method, study, settings, [])
    return untaught or method.unavailable(study.inputs, settings)


def default_methods(study: Study) -> tuple[str, ...]:
    """The main methods; or all that can run, if there is no main one or no count to rank them by.

    The method settings play no part, so that one of them cannot silently drop a method.
    """

    def usable(methods: Iterable[Method]) -> list[Method]:
        return [method for method in methods if not why_unavailable(method, study, Settings())]

    offered = [method for method in methods_for(study).values() if not method.only_when_named]
    extra = study.inputs.kind.extra_methods
    main = usable(
        m for m in offered if m.default or m.id in extra or (extra and m.default_for_places)
    )
    enough = study.truth and any(method.kind == "estimate" for method in main)
    return tuple(method.id for method in (main if enough else usable(offered)))


def estimate(
    method: Method, study: Study, settings: Settings, teachers: Sequence[Study] | None = None
) -> Estimate:
    """The method gets the inputs, its own settings and its teachers; nothing else is in the key."""
    own, learning = settings.only(method.settings), method.learning
    inputs = _inputs_for(method, study)
    if learning is None:
        return _cached(method, own, [study.inputs.fingerprint], lambda: method.run(inputs, own))
    taught, absent = _teachers_and_absent(study) if teachers is None else (teachers, {})
    seen = [study.inputs.fingerprint, *(teacher.fingerprint for teacher in taught)]
    made = _cached(method, own, seen, lambda: learning.run(inputs, own, taught))
    notes = [*_in_sentences(absent)]
    for teacher in taught:
        if lacks := missing_files.in_words(teacher.about.id, teacher.about.notes):
            notes.append(f"What “{method.label}” learns may differ with complete files: {lacks}.")
    return replace(made, notes=(*made.notes, *notes)) if notes else made


def final_population(method: Method, study: Study, settings: Settings) -> Array:
    """The chosen population at the target. Only that is kept, so that many trials fit the cache."""
    if method.learning:
        return in_universe(estimate(method, study, settings), study.inputs, settings)[-1]
    own = settings.only(method.settings)

    def compute() -> Estimate:
        made = method.run(_inputs_for(method, study), own)
        return Estimate(in_universe(made, study.inputs, settings)[-1:])

    seen = ["final", settings[UNIVERSE], study.inputs.fingerprint]
    return _cached(method, own, seen, compute).final


def cross_validated(method: Method, study: Study, settings: Settings) -> Estimate:
    own, learning = settings.only(method.settings), method.learning
    assert learning is not None
    return _cached(
        method, own, ["within", study.fingerprint], lambda: learning.cross_validated(study, own)
    )


def _is_our_code(method: Method) -> bool:
    return registry.is_built_in(method) or is_given(method)


def _inputs_for(method: Method, study: Study) -> Inputs:
    """A user's code gets its own copy, so that what it derives or changes reaches no other run."""
    return study.inputs if _is_our_code(method) else replace(study.inputs)


def _cached(
    method: Method, own: Settings, seen: list[str], compute: Callable[[], Estimate]
) -> Estimate:
    if not _is_our_code(method):
        # Its helpers, closures and globals can change at any time, and no hash would cover them.
        return estimate_cache.uncached(compute())
    return estimate_cache.cached(estimate_cache.key_of(seen, method.id, own), compute)

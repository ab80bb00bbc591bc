"""Which methods run on a study, and why the others cannot."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from core.errors import UserError, unknown_value_error
from core.methods import combination, registry
from core.methods.control import CONTROL, missing_for_control
from core.methods.registry import Method
from core.offered_methods import as_reverse_test, configured_method, methods_for
from core.settings import METHODS, Settings
from core.studies.study import Study
from core.training import (
    is_reverse_test,
    missing_training_notes,
    training_studies_for,
    why_no_training_data,
)


def why_not_run(method: Method, study: Study, settings: Settings) -> str | None:
    """Return why a method cannot run on a study, or None if it can.

    Unlike `why_unavailable`, this opens the training studies and checks them too.
    """
    if method.combination:
        return _why_not_combined(method, study, settings, why_not_run)
    reason = why_unavailable(method, study, settings)
    if reason or not method.learning:
        return reason
    training_studies = training_studies_for(method, study, settings)
    if method.learning.why_cannot_learn:
        return _why_cannot_learn(method, study, settings, training_studies)
    if not training_studies:
        sentences = ["it has no study to be trained on.", *missing_training_notes(study)]
        return " ".join(sentences).rstrip(".")
    return None


def _why_not_combined(
    method: Method,
    study: Study,
    settings: Settings,
    why_not: Callable[[Method, Study, Settings], str | None],
) -> str | None:
    """Return why a combination cannot run, asking `why_not` of each member, or None if it can."""
    try:
        members = configured_method(method, study, settings).members
    except UserError as error:
        return str(error).removesuffix(".")
    for member in members:
        if reason := why_not(member, study, combination.member_settings(settings)):
            return f"its method “{member.label}” cannot run, since {reason}"
    lacks = missing_for_control(study.inputs, settings)
    return f"it needs {'; '.join(lacks)}" if lacks else None


def _why_cannot_learn(
    method: Method, study: Study, settings: Settings, training_studies: Sequence[Study]
) -> str | None:
    """Return why the method cannot learn from these studies, or None if it can.

    The answer is cached for a built-in method with its default settings.
    """
    assert method.learning and method.learning.why_cannot_learn
    own_settings = settings.only(method.settings)
    check = partial(method.learning.why_cannot_learn, study.inputs, own_settings, training_studies)
    if own_settings.chosen or not registry.is_built_in(method):
        return check()
    return study.inputs.derived(
        (method.id, *(training.fingerprint for training in training_studies)), check
    )


def why_unavailable(method: Method, study: Study, settings: Settings) -> str | None:
    """Return why a method cannot run, as far as is known without opening another study, or None."""
    if method.combination:
        return _why_not_combined(method, study, settings, why_unavailable)
    no_training_data = why_no_training_data(study) if method.learning else None
    if no_training_data and method.learning and method.learning.why_cannot_learn:
        lacks = method.unavailable(study.inputs, settings)
        return lacks or _why_cannot_learn(method, study, settings, [])
    return no_training_data or method.unavailable(study.inputs, settings)


def default_methods(study: Study) -> tuple[str, ...]:
    """Return the ids of the methods to run when none is chosen.

    These are the main methods; or all that can run, if there is no main one or no count to rank
    them by. Method settings play no part, so that one of them cannot silently drop a method.
    """

    def usable(methods: Iterable[Method]) -> list[Method]:
        return [method for method in methods if not why_unavailable(method, study, Settings())]

    offered = [method for method in methods_for(study).values() if not method.only_when_named]
    extra = study.inputs.kind.extra_methods
    main = usable(
        m for m in offered if m.default or m.id in extra or (extra and m.default_for_places)
    )
    main_are_enough = study.truth and any(method.kind == "estimate" for method in main)
    return tuple(method.id for method in (main if main_are_enough else usable(offered)))


def asked_methods(study: Study, settings: Settings) -> tuple[str, ...]:
    """Return the ids of the methods named; or else the defaults, after any combination set up."""
    if settings[METHODS]:
        return settings[METHODS]
    changed = dict(settings.chosen).keys() - {CONTROL.key}
    set_up = [
        id
        for id, method in methods_for(study).items()
        if method.combination and any(setting.key in changed for setting in method.settings)
    ]
    return (*set_up, *default_methods(study))


def choose_methods(study: Study, settings: Settings) -> tuple[dict[str, Method], dict[str, str]]:
    """Return the chosen methods that can run, and a sentence for each that cannot; both by id."""
    offered = methods_for(study)
    asked = asked_methods(study, settings)
    for id in asked:
        if id not in offered:
            raise unknown_value_error("method", id, offered)
    chosen = {id: configured_method(offered[id], study, settings) for id in asked}
    reasons = {id: why_not_run(method, study, settings) for id, method in chosen.items()}
    unavailable = {
        id: f"{offered[id].label} is unavailable in {study.about.id}: {reason}."
        for id, reason in reasons.items()
        if reason
    }
    methods = {id: method for id, method in chosen.items() if id not in unavailable}
    if not methods:
        distinct_reasons = set(reasons.values())
        if len(reasons) > 1 and len(distinct_reasons) == 1:
            raise UserError(
                f"Each chosen method is unavailable in {study.about.id}: {distinct_reasons.pop()}."
            )
        raise UserError(" ".join(unavailable.values()))
    in_reverse = [id for id, method in methods.items() if is_reverse_test(method, study, settings)]
    return methods | {id: as_reverse_test(methods[id]) for id in in_reverse}, unavailable

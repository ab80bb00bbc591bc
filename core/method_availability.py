"""Which methods run on a study, and why the others cannot."""

from collections.abc import Iterable, Sequence
from functools import partial

from core.errors import UserError, unknown_value_error
from core.methods import registry
from core.methods.registry import Method
from core.offered_methods import methods_for
from core.settings import METHODS, Settings
from core.studies.study import Study
from core.training import missing_training_notes, training_studies_of, why_no_training_data


def why_not_run(method: Method, study: Study, settings: Settings) -> str | None:
    """Return why a method cannot run on a study, or None if it can.

    Unlike `why_unavailable`, this opens the training studies and checks them too.
    """
    reason = why_unavailable(method, study, settings)
    if reason or not method.learning:
        return reason
    training_studies = training_studies_of(study)
    if method.learning.why_cannot_learn:
        return _why_cannot_learn(method, study, settings, training_studies)
    if not training_studies:
        sentences = ["it has no study to learn from.", *missing_training_notes(study)]
        return " ".join(sentences).rstrip(".")
    return None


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


def choose_methods(study: Study, settings: Settings) -> tuple[dict[str, Method], dict[str, str]]:
    """Return the chosen methods that can run, and a sentence for each that cannot; both by id."""
    offered = methods_for(study)
    asked = settings[METHODS] or default_methods(study)
    for id in asked:
        if id not in offered:
            raise unknown_value_error("method", id, offered)
    reasons = {id: why_not_run(offered[id], study, settings) for id in asked}
    unavailable = {
        id: f"{offered[id].label} is unavailable in {study.about.id}: {reason}."
        for id, reason in reasons.items()
        if reason
    }
    methods = {id: offered[id] for id in asked if id not in unavailable}
    if not methods:
        distinct_reasons = set(reasons.values())
        if len(reasons) > 1 and len(distinct_reasons) == 1:
            raise UserError(
                f"Each chosen method is unavailable in {study.about.id}: {distinct_reasons.pop()}."
            )
        raise UserError(" ".join(unavailable.values()))
    return methods, unavailable

"""(study, settings) → results, cached."""

import hashlib
from collections.abc import Mapping

from core import estimate_cache, plugins
from core.errors import UserError, not_one_of
from core.evaluation.benchmark import benchmark_for
from core.evaluation.results import Results, selection_of
from core.methods import registry
from core.methods.own_estimates import own_methods
from core.methods.registry import Estimate, Method
from core.progress import Progress, silent
from core.settings import METHODS, Settings
from core.studies import catalog
from core.studies.study import Study


def compute(settings: Settings, progress: Progress = silent) -> Results:
    """Open the study that the settings name, and run the chosen methods on it."""
    return run(catalog.open_study(settings, progress), settings)


def run(study: Study, settings: Settings) -> Results:
    offered = methods_for(study)
    asked = settings[METHODS] or default_methods(study, settings)
    for id in asked:
        if id not in offered:
            raise not_one_of("method", id, offered)
    reasons = {id: why_unavailable(offered[id], study, settings) for id in asked}
    unavailable = {
        id: f"{offered[id].label} is unavailable in {study.about.id}: {reason}."
        for id, reason in reasons.items()
        if reason
    }
    methods = {id: offered[id] for id in asked if id not in unavailable}
    if not methods:
        raise UserError(" ".join(unavailable.values()))
    benchmark, selected = benchmark_for(study, settings), selection_of(study, settings)
    estimates = {id: estimate(method, study, settings) for id, method in methods.items()}
    return Results(study, settings, methods, estimates, unavailable, benchmark, selected)


def methods_for(study: Study) -> Mapping[str, Method]:
    built_in = registry.methods()
    return built_in | study.inputs.derived("own", lambda: own_methods(study.inputs, built_in))


def why_unavailable(method: Method, study: Study, settings: Settings) -> str | None:
    return method.unavailable(study.inputs, settings)


def default_methods(study: Study, settings: Settings) -> tuple[str, ...]:
    """The main methods that the study can run; where it has only baselines, all that it can.

    The method settings play no part, so that one of them cannot silently drop a method.
    """
    usable = [m for m in methods_for(study).values() if not why_unavailable(m, study, Settings())]
    main = [method for method in usable if method.default]
    return tuple(m.id for m in (main if any(m.kind == "estimate" for m in main) else usable))


def estimate(method: Method, study: Study, settings: Settings) -> Estimate:
    """The method gets the inputs and its own settings, and nothing else is in the key."""
    own = settings.only(method.settings)
    parts = [
        plugins.code_version("core/**/*.py"),
        study.inputs.fingerprint,
        method.id,
        own.to_query(),
    ]
    key = hashlib.sha256(repr(parts).encode()).hexdigest()
    return estimate_cache.cached(key, lambda: method.run(study.inputs, own))

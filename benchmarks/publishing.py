"""Publishing Texas again after a correction, against a new configuration of the engine."""

import itertools
from dataclasses import replace
from unittest import mock

from benchmarks.harness import median_ms, report
from core import engine, method_availability, offered_methods
from core.publishing.ledger import parse_ledger
from core.publishing.publication import publish
from core.publishing.recipe import Recipe
from core.settings import Settings
from core.storage import estimate_cache
from core.studies import catalog


def run(study_id: str) -> None:
    recipe = Recipe(Settings.of(state="TX", methods="multiregional,housing-unit"))
    first = publish(recipe)
    largest = first.rows("place" if first.has_cities else "county").nlargest(20, "estimate")
    people = itertools.count(1)

    def correct() -> None:
        ledger = parse_ledger([code, "add", next(people)] for code in largest["code"])
        publish(replace(recipe, corrections=ledger)).table  # noqa: B018 (it is made on first use)

    what = f"Texas after a correction ({len(first.table):,} rows)"
    report(what, _new_configuration_ms(study_id), median_ms(correct, 20), "ms", 1)


def _new_configuration_ms(study_id: str) -> float:
    """The time of every method and measure with nothing cached, as in `benchmarks.methods`."""
    study = catalog.open_study(Settings.of(study=study_id))
    offered = offered_methods.methods_for(study).items()
    usable = [
        id for id, m in offered if not method_availability.why_unavailable(m, study, Settings())
    ]
    smoothed = Settings.of(methods=usable, smooth=3)
    # A new key each time, so that no method finds anything in the cache.
    with mock.patch.object(estimate_cache, "estimate_key", side_effect=map(str, itertools.count())):
        return median_ms(lambda: engine.run(study, smoothed).scores(), 20)

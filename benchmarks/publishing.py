"""Publishing Texas again after a correction, against a new configuration of the engine."""

import itertools
from dataclasses import replace

from benchmarks.harness import median_ms, report
from benchmarks.methods import new_configuration_ms
from core.publishing.ledger import parse_ledger
from core.publishing.publication import publish
from core.publishing.recipe import Recipe
from core.settings import Settings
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
    _, baseline = new_configuration_ms(catalog.open_study(Settings.of(study=study_id)))
    report(what, baseline, median_ms(correct, 20), "ms", 1)

"""The same comparison at each census that can score it, and the methods' ranks there."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from core import engine, training
from core.analysis import past_errors
from core.errors import UserError
from core.evaluation import jackknife
from core.evaluation.measures import MEASURES, RANKS
from core.evaluation.results import Results
from core.settings import DECLARED_SETTINGS, METHODS, Settings
from core.studies import catalog
from core.studies.study import Study

BEST_VALUES = {"malpe": 0, "positive": 50}
"""The ideal value of each measure for which neither lower nor higher is better."""


def census_year(results: Results) -> int:
    """Return the year of the results' target date."""
    return round(results.study.inputs.target)


def results_at_each_census(results: Results) -> list[Results]:
    """Return the same comparison at each census that can score it, earliest first.

    The list has `results` itself if its study has a count, and a run in each training study. A
    census whose files are missing, or that has none of the selected areas, is left out.
    """
    censuses = [results] if results.study.truth else []
    if not training.why_no_training_data(results.study):
        others = (
            _rerun_in(study, results) for study in training.training_studies_of(results.study)
        )
        censuses += [other for other in others if other is not None]
    return sorted(censuses, key=census_year)


def _rerun_in(study: Study, results: Results) -> Results | None:
    """The comparison run in another study, or None if nothing can be scored there.

    It keeps the filters and settings, and the methods that can run in that study.
    """
    methods = [id for id in results.methods if past_errors.can_run_in(results, id, study)]
    if not methods:
        return None
    chosen = results.settings.within("selection", "method", "scoring").chosen
    settings = Settings(tuple(pair for pair in chosen if not DECLARED_SETTINGS[pair[0]].per_study))
    try:
        other = engine.run(study, settings.replace(study=study.about.id, **{METHODS.key: methods}))
    except UserError:  # such as a state that it lacks
        return None
    if any(method.kind == "own" for method in results.methods.values()) and results.benchmark:
        # A user's estimates may cover one state, which narrows what is scored as a filter would.
        shared = np.isin(study.areas.codes, results.study.areas.codes[results.scored])
        other = replace(other, selected=other.selected & shared)
    return other if other.scored.any() else None


def methods_trained_on_later_census(results: Results) -> list[str]:
    """Return the ids of the methods trained on a later census than the one that scores them."""
    definition = catalog.definitions().get(results.study.about.id)
    if not (definition and definition.learns_in_reverse):
        return []
    return [id for id, method in results.methods.items() if method.learning]


def can_rank(measure: str) -> bool:
    """Return whether a measure has a best value or direction by which to rank methods."""
    return MEASURES[measure].lower_is_better is not None or measure in BEST_VALUES


def ranks(values: Mapping[str, float], measure: str) -> dict[str, int]:
    """Return each method's rank, 1 being best. Scores that display the same share a rank.

    >>> ranks({"a": -1.0, "b": 0.501, "c": 0.5, "d": 2.0}, "malpe")
    {'a': 3, 'b': 1, 'c': 1, 'd': 4}
    """
    shown = {
        id: _badness(float(f"{value:{MEASURES[measure].format}}".replace(",", "")), measure)
        for id, value in values.items()
    }
    return {id: 1 + sum(other < own for other in shown.values()) for id, own in shown.items()}


def _badness(value: float, measure: str) -> float:
    """A score converted so that lower is always better."""
    if measure in BEST_VALUES:
        return abs(value - BEST_VALUES[measure])
    return value if MEASURES[measure].lower_is_better else -value


def front_runners(results: Results, values: Mapping[str, float], measure: str) -> list[str]:
    """Return the best method and those within the jackknife margin of it, best first.

    `values` holds each method's score on `measure`.
    """
    badness = {id: _badness(value, measure) for id, value in values.items()}
    in_order, scored = sorted(badness, key=badness.__getitem__), results.scored
    methods = results.contenders if measure in RANKS else in_order
    margins = jackknife.margins(
        np.array([results.final(id)[scored] for id in methods]),
        results.against.values[scored],
        results.study.areas.state_numbers[scored],
        measure,
        methods.index(in_order[0]),
    )
    best, rank_of = badness[in_order[0]], ranks(values, measure)
    return [
        id
        for id in in_order
        if rank_of[id] == 1 or badness[id] - best <= margins[methods.index(id)]
    ]


def scores_by_census(censuses: list[Results], measure: str) -> pd.DataFrame:
    """Return a row per census and method: `census`, `method`, `n`, the measure and `rank`."""
    rows = []
    for results in censuses:
        values, count = results.overall(measure), int(results.scored.sum())
        rank_of = ranks(values, measure)
        rows += [(census_year(results), id, count, values[id], rank_of[id]) for id in values]
    return pd.DataFrame(rows, columns=["census", "method", "n", measure, "rank"])

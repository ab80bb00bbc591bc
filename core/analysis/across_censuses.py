"""The same comparison at each census that can score it, and the methods' ranks there."""

import contextlib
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
from core.studies.study import Study

BEST_VALUES = {"malpe": 0, "positive": 50}
"""The ideal value of each measure for which neither lower nor higher is better."""


def census_year(results: Results) -> int:
    """Return the year of the results' target date."""
    return round(results.study.inputs.target)


def results_at_each_census(results: Results) -> list[Results]:
    """Return the same comparison at each census that can score it, earliest first.

    The list has `results` itself if its study has a count, and a run at each other census. A census
    whose files are missing, or that has none of the selected areas, is left out.
    """
    censuses = [results] if results.study.truth else []
    others = (_rerun_in(study, results) for study in training.other_counted_studies(results.study))
    censuses += [other for other in others if other is not None]
    return sorted(censuses, key=census_year)


def past_errors_at_other_censuses(results: Results) -> list[tuple[Results, past_errors.PastErrors]]:
    """Return the comparison at each other census with its own past errors, to test those there.

    The list is empty with fewer than three censuses, where one test is only the other in reverse.
    """
    if len(training.other_counted_studies(results.study)) < 2:
        return []
    tests = []
    for other in results_at_each_census(results):
        if other is not results:
            with contextlib.suppress(UserError):  # none of its methods has past errors
                tests.append((other, past_errors.past_errors_of(other)))
    return tests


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
    return [
        id
        for id, method in results.methods.items()
        if training.is_reverse_test(method, results.study, results.settings)
    ]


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
    in_order = _best_first(values, measure)
    return [in_order[0], *_within_noise_behind(results, values, measure, in_order[0])]


def leading_group(results: Results, values: Mapping[str, float], measure: str) -> list[str]:
    """Return the fewest methods that are each significantly better than all the others, best first.

    If the methods fall into no such groups, that is all of them.
    """
    in_order = _best_first(values, measure)
    size = 1
    for position, id in enumerate(in_order[:-1]):
        if position == size:
            break
        close = _within_noise_behind(results, values, measure, id)
        size = max([size, *(in_order.index(other) + 1 for other in close)])
    return in_order[:size]


def _best_first(values: Mapping[str, float], measure: str) -> list[str]:
    return sorted(values, key=lambda id: _badness(values[id], measure))


def _within_noise_behind(
    results: Results, values: Mapping[str, float], measure: str, leader: str
) -> list[str]:
    """The methods behind `leader` that tie with it, or are within the jackknife margin of it."""
    in_order, scored = _best_first(values, measure), results.scored
    methods = results.contenders if measure in RANKS else in_order
    margins = jackknife.margins(
        np.array([results.final(id)[scored] for id in methods]),
        results.against.values[scored],
        results.study.areas.state_numbers[scored],
        measure,
        methods.index(leader),
    )
    own, rank_of = _badness(values[leader], measure), ranks(values, measure)
    return [
        id
        for id in in_order[in_order.index(leader) + 1 :]
        if rank_of[id] == rank_of[leader]
        or _badness(values[id], measure) - own <= margins[methods.index(id)]
    ]


def scores_by_census(censuses: list[Results], measure: str) -> pd.DataFrame:
    """Return a row per census and method: `census`, `method`, `n`, the measure and `rank`."""
    rows = []
    for results in censuses:
        values, count = results.overall(measure), int(results.scored.sum())
        rank_of = ranks(values, measure)
        rows += [(census_year(results), id, count, values[id], rank_of[id]) for id in values]
    return pd.DataFrame(rows, columns=["census", "method", "n", measure, "rank"])

"""The average of methods beside its members, at each census."""

import math

import pandas as pd

from components.figures import figure
from components.figures.across_censuses import study_only_settings_notes
from components.figures.scores import FEWEST_RELIABLE, shown_measure
from components.specs import Column, Table
from components.text import findings
from components.view import View
from core import offered_methods
from core.analysis.across_censuses import (
    can_rank,
    census_year,
    methods_trained_on_later_census,
    ranks,
    results_at_each_census,
    scores_by_census,
)
from core.errors import UserError
from core.evaluation.measures import MEASURES
from core.evaluation.results import Results
from core.methods import mean
from core.methods.registry import Method


def has_scored_mean(view: View) -> bool:
    """Return whether the average is chosen and a census can score it."""
    chosen = view.results.methods.get(mean.ID)
    return bool(chosen and chosen.members and _censuses(view))


def _average(view: View) -> Method:
    offered = offered_methods.methods_for(view.study)[mean.ID]
    if offered.combination is None:
        raise UserError(f"Your own method {mean.ID} has replaced the average of methods.")
    return offered_methods.configured_method(offered, view.study, view.selection)


def _with_members(view: View) -> View:
    """Return the view of only the average and its members, so that no other narrows the areas."""
    return view.with_settings(methods=[mean.ID, *(member.id for member in _average(view).members)])


def _every_census(view: View) -> list[Results]:
    """Return the results at each census where the average or any of its members runs."""
    return view.once("mean by census", lambda: results_at_each_census(_with_members(view).results))


def _censuses(view: View) -> list[Results]:
    """Return the results of the average and its members at each census that scores the average."""
    return [r for r in _every_census(view) if mean.ID in r.methods and r.scored.any()]


@figure("mean-and-members")
def mean_and_members(view: View) -> Table:
    """Return a table of the scores of the average and of each member, with a column per census."""
    average, by_census = _average(view), _censuses(view)
    if not by_census:
        raise UserError(
            _with_members(view).results.unavailable.get(mean.ID)
            or f"No census can score this average for {view.place}."
        )
    asked = shown_measure(view)
    key = asked if can_rank(asked) else view.study.inputs.kind.headline_measure
    ids = [mean.ID, *(member.id for member in average.members)]
    scores = {str(census_year(results)): results.overall(key) for results in by_census}
    places = {year: ranks(values, key) for year, values in scores.items()}
    shares = dict(zip(ids[1:], 100 * mean.member_shares(average, view.selection), strict=True))
    table = scores_by_census(by_census, key)
    counts = [f"{results.scored.sum():,} in {census_year(results)}" for results in by_census]
    return Table(
        title=_title(view, places),
        subtitle=f"{MEASURES[key].label}. {findings.capitalize_first(view.place)}"
        f"{findings.universe_suffix(view)}: {findings.join_words(counts)}.",
        note=" ".join(_notes(view, average, by_census)),
        table=table.assign(weight_percent=table["method"].map(shares)),
        shown=pd.DataFrame(
            {
                "method": [view.label(id) for id in ids],
                "weight": [shares.get(id, math.nan) for id in ids],
                **{year: [row.get(id, math.nan) for id in ids] for year, row in scores.items()},
            }
        ),
        columns=[
            Column("method", "Method"),
            Column("weight", "Weight, %", ".3g"),
            *(Column(year, year, MEASURES[key].format) for year in scores),
        ],
        swatches=[view.color(id) for id in ids],
        strong=frozenset(
            (ids.index(id), year)
            for year, place in places.items()
            for id in place
            if place[id] == 1
        ),
        methods=ids,
        from_back_tests=True,
    )


def _title(view: View, places: dict[str, dict[str, int]]) -> str:
    """Return how the average ranked against its members, given the ranks at each census."""
    years_by_outcome: dict[str, list[str]] = {}
    for year, place in places.items():
        years_by_outcome.setdefault(_outcome(view, place), []).append(year)
    clauses = [
        f"{outcome} in {findings.join_words(years)}" for outcome, years in years_by_outcome.items()
    ]
    return f"The average {', and '.join(clauses)}"


def _outcome(view: View, places: dict[str, int]) -> str:
    """Return the average's result at one census, such as "beat both of its members"."""
    members = [id for id in places if id != mean.ID]
    ahead = [id for id in members if places[id] < places[mean.ID]]
    level = [id for id in members if places[id] == places[mean.ID]]
    if not ahead and not level:
        verb, others = "beat", members
    else:
        verb, others = ("trailed", ahead) if ahead else ("tied with", level)
    if len(others) == len(members) > 1:
        return f"{verb} {'both' if len(members) == 2 else 'all'} of its methods"
    return f"{verb} {findings.join_words([view.label(id) for id in others])}"


def _notes(view: View, average: Method, by_census: list[Results]) -> list[str]:
    notes = [
        "The best score at each census is in bold; a small gap may be due to chance. Methods and"
        " weights that are chosen after seeing these scores will look better than they are."
    ]
    notes += [
        f"For {census_year(results)} the average is a reverse test: one of its methods was trained"
        " on a later census."
        for results in by_census
        if mean.ID in methods_trained_on_later_census(results)
    ]
    notes += [
        f"There is no average for {census_year(results)}, where "
        + findings.join_words([m.label for m in average.members if m.id not in results.methods])
        + " cannot run."
        for results in _every_census(view)
        if any(member.id not in results.methods for member in average.members)
    ]
    if min(results.scored.sum() for results in by_census) < FEWEST_RELIABLE:
        notes.append(
            f"With fewer than {FEWEST_RELIABLE} {view.study.about.units}, a single one can change"
            " the ranking."
        )
    return [*notes, *study_only_settings_notes(view)]

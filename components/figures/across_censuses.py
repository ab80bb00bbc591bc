"""Whether the ranking of the methods held from one census to the next."""

import math

from components.figures import figure
from components.figures.scores import FEWEST_RELIABLE, shown_measure
from components.specs import Chart, Trace, show
from components.text import findings
from components.view import View
from core import training
from core.analysis.across_censuses import (
    BEST_VALUES,
    can_rank,
    census_year,
    front_runners,
    methods_trained_on_later_census,
    ranks,
    results_at_each_census,
    scores_by_census,
)
from core.errors import UserError
from core.evaluation.measures import MEASURES
from core.evaluation.results import Results
from core.settings import DECLARED_SETTINGS

NUMBER_WORDS = ("two", "three", "four", "five", "six", "seven", "eight", "nine")
ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
Scores = dict[int, dict[str, float]]
"""Scores by census year and method."""


def has_other_censuses(view: View) -> bool:
    """Return whether there are two censuses to compare, so that a page can offer the figure."""
    return (
        not training.why_no_training_data(view.study)
        and len(results_at_each_census(view.results)) > 1
    )


def _results_by_census(view: View) -> list[Results]:
    """Return the results at each census, or raise UserError if there are fewer than two."""
    by_census = results_at_each_census(view.results)
    if len(by_census) < 2:
        reason = (
            training.why_no_training_data(view.study) or "these areas and methods are in only one"
        )
        raise UserError(f"A ranking can be followed only across two censuses: {reason}.")
    return by_census


@figure("across-censuses")
def across_censuses(view: View) -> Chart:
    """Return a slope chart of each method's score at each census."""
    asked = shown_measure(view)
    key = asked if can_rank(asked) else view.study.inputs.kind.headline_measure
    by_census, measure = _results_by_census(view), MEASURES[key]
    years = [census_year(results) for results in by_census]
    scores = [results.overall(key) for results in by_census]
    values = {
        id: [at_census.get(id, math.nan) for at_census in scores]
        for id in view.results.methods
        if any(id in at_census for at_census in scores)
    }
    rivals = _rivals(view, by_census)
    ranked = {years[end]: {id: values[id][end] for id in rivals} for end in (0, -1)}
    leaders = {
        years[end]: front_runners(by_census[end], ranked[years[end]], key)
        for end in (0, -1)
        if len(rivals) > 1
    }
    fewest = min(results.scored.sum() for results in by_census)
    finding = _title(view, ranked, key, leaders, thin=fewest < FEWEST_RELIABLE)
    latest_ranks = ranks(scores[-1], key)
    return Chart(
        title=finding + _unranked_winners_suffix(view, by_census[-1], latest_ranks, rivals),
        subtitle=_subtitle(view, by_census),
        note=" ".join(
            [
                *_noise_notes(view, leaders),
                *_unranked_notes(view, rivals),
                *_notes(view, by_census),
            ]
        ),
        table=scores_by_census(by_census, key),
        traces=[_slope(view, id, row, by_census, measure.format) for id, row in values.items()],
        categories=[str(year) for year in years],
        x_label="",
        y_label=measure.label,
        format=measure.format,
        from_zero=False,
        reference=BEST_VALUES.get(key),
        labeled=True,
        from_back_tests=True,
    )


def _slope(
    view: View, method: str, scores: list[float], by_census: list[Results], format: str
) -> Trace:
    """Return the line through one method's score at each census."""
    return Trace(
        view.label(method),
        "slope",
        view.color(method),
        range(len(scores)),
        scores,
        names=[f"Against {results.against.label}" for results in by_census],
        links=[{"method": method}] * len(scores),
        texts=[show(score, format) for score in scores],
    )


def _subtitle(view: View, by_census: list[Results]) -> str:
    """Return the selection in words, with the number of areas scored at each census."""
    sizes = [int(results.scored.sum()) for results in by_census]
    years = map(census_year, by_census)
    counts = [f"{size:,} in {year}" for size, year in zip(sizes, years, strict=True)]
    scored = f"{sizes[0]:,} at each census" if len(set(sizes)) == 1 else findings.join_words(counts)
    return f"{findings.capitalize_first(view.place)}{findings.universe_suffix(view)}: {scored}."


def _rivals(view: View, by_census: list[Results]) -> list[str]:
    """Return the methods that the title ranks. Baselines count only if under two others do."""
    fair = [
        id
        for id in view.results.methods
        if all(id in r.methods and id not in methods_trained_on_later_census(r) for r in by_census)
    ]
    non_baselines = [id for id in fair if view.results.methods[id].kind != "baseline"]
    return non_baselines if len(non_baselines) > 1 else fair


def _noise_notes(view: View, leaders: dict[int, list[str]]) -> list[str]:
    """Return a note on the methods whose gap behind a census's best could be noise."""
    gaps = [
        f"{_names(view, behind)} behind {view.label(best)} in {year}"
        for year, (best, *behind) in leaders.items()
        if behind
    ]
    opening = "By a paired test of each, these gaps could be noise"
    return [f"{opening}: {'; '.join(gaps)}."] if gaps else []


def _names(view: View, methods: list[str]) -> str:
    return findings.join_words([view.label(id) for id in methods])


def _unranked_notes(view: View, rivals: list[str]) -> list[str]:
    """Return a note on the baselines that are drawn but not ranked."""
    methods = view.results.methods.values()
    others = [m.label for m in methods if m.kind == "baseline" and m.id not in rivals]
    return (
        [f"Drawn for comparison, and left out of the title: {', '.join(others)}."] if others else []
    )


def _notes(view: View, by_census: list[Results]) -> list[str]:
    notes = []
    for results in by_census:
        year = census_year(results)
        if absent := [view.label(id) for id in view.results.methods if id not in results.methods]:
            notes.append(f"Not available for {year}: {', '.join(absent)}.")
        notes += [
            f"{view.label(id)} learned from a later census for {year}: the title does not rank it."
            for id in methods_trained_on_later_census(results)
        ]
    notes += study_only_settings_notes(view)
    if min(results.scored.sum() for results in by_census) < FEWEST_RELIABLE:
        notes.append(
            f"With fewer than {FEWEST_RELIABLE} {view.study.about.units}, one can decide the order."
        )
    return notes


def study_only_settings_notes(view: View) -> list[str]:
    """Return a note on the chosen settings that apply to this study alone, if there are any."""
    settings = [
        DECLARED_SETTINGS[key] for key, _ in view.selection.within("study", "method").chosen
    ]
    own = [s.label for s in settings if s.per_study or s.scope == "study"]
    return [f"Not carried to another census: {'; '.join(own)}."] if own else []


def _title(
    view: View, values: Scores, key: str, leaders: dict[int, list[str]], thin: bool = False
) -> str:
    """Return the title, which compares the rankings at the first census and the last.

    `leaders` holds, for each census, the best method and those within noise of it.
    """
    first, last = min(values), max(values)
    rivals = list(values[first])
    if len(rivals) < 2:
        return f"{MEASURES[key].label} at the {first} and {last} censuses"
    then, now = (ranks(values[year], key) for year in (first, last))
    field = _describe_rivals(view, rivals)
    best, none = ("the better", "neither") if len(rivals) == 2 else ("the best", "none")
    before, after = leaders[first], leaders[last]
    leader, successor = view.label(before[0]), view.label(after[0])
    if len(before) == 1 and before == after:
        if then == now:
            return f"The ranking held: {leader} was {best} of {field} in both {first} and {last}"
        return f"{leader} led {field} in both {first} and {last}, but the order behind it changed"
    if len(before) < len(rivals) and before[0] not in after:
        standing = best if len(before) == 1 else "among the best"
        opening = f"{leader} was {standing} of {field} in {first}"
        return opening + _lost_lead_clause(view, now[before[0]], len(rivals), after, last)
    if len(before) == 1:
        return f"{leader} was {best} of {field} in {first}; in {last}, {none} clearly led"
    if len(after) == 1:
        opening = f"{findings.capitalize_first(none)} of the {field} clearly led in {first}"
        return f"{opening}; in {last}, {successor} did"
    if thin:
        return f"There are too few {view.study.about.units} to tell which of the {field} is {best}"
    # The methods are not called equal, since even a wide gap can be noise.
    return f"{findings.capitalize_first(none)} of the {field} clearly led, in {first} or in {last}"


def _describe_rivals(view: View, rivals: list[str]) -> str:
    """Return the ranked methods' number and kind, such as "three estimates"."""
    index = len(rivals) - 2
    count = NUMBER_WORDS[index] if index < len(NUMBER_WORDS) else str(len(rivals))
    kinds = {view.results.methods[id].kind for id in rivals}
    return f"{count} {'estimates' if kinds == {'estimate'} else 'methods'}"


def _lost_lead_clause(view: View, rank: int, out_of: int, leaders: list[str], year: int) -> str:
    """Return the title's ending for a former leader that has fallen to this rank."""
    successor = view.label(leaders[0])
    if out_of == 2:
        return f", and {successor} in {year}"
    place = "last" if rank == out_of else _ordinal(rank)
    when = f", when {successor} led" if len(leaders) == 1 else ""
    return f", but {place} in {year}{when}"


def _unranked_winners_suffix(
    view: View, latest: Results, places: dict[str, int], rivals: list[str]
) -> str:
    """Return the title's addition that names any unranked estimate which beat its leader."""
    if len(rivals) < 2:
        return ""
    best, in_reverse = (
        min(places[id] for id in rivals),
        methods_trained_on_later_census(latest),
    )
    ahead = [
        id
        for id, method in latest.methods.items()
        if method.kind != "baseline" and id not in in_reverse and places[id] < best
    ]
    year = census_year(latest)
    return f". {_names(view, ahead)} scored better than these in {year}" if ahead else ""


def _ordinal(rank: int) -> str:
    return ORDINALS[rank - 2] if rank - 2 < len(ORDINALS) else f"number {rank}"

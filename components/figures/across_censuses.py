"""Whether the ranking of the methods held from one census to the next."""

import math
from collections.abc import Collection

from components.figures import figure
from components.figures.scores import FEWEST_RELIABLE, shown_measure
from components.specs import Chart, Trace, show
from components.text import findings
from components.text.ranking_titles import ranking_title
from components.view import View
from core import training
from core.analysis.across_censuses import (
    BEST_VALUES,
    can_rank,
    census_year,
    front_runners,
    leading_group,
    methods_trained_on_later_census,
    ranks,
    results_at_each_census,
    scores_by_census,
)
from core.analysis.past_errors import can_score
from core.errors import UserError
from core.evaluation.measures import MEASURES
from core.evaluation.results import Results
from core.offered_methods import plain_label
from core.settings import DECLARED_SETTINGS


def has_other_censuses(view: View) -> bool:
    """Return whether there are two censuses to compare, so that a page can offer the figure."""
    return len(results_at_each_census(view.results)) > 1


def require_two_censuses(view: View) -> list[Results]:
    """Return the results at each census, or raise UserError if there are fewer than two."""
    by_census = results_at_each_census(view.results)
    if len(by_census) < 2:
        reason = (
            training.why_no_training_data(view.study) or "these areas and methods are in only one"
        )
        raise UserError(f"Comparing rankings takes at least two censuses: {reason}.")
    return by_census


@figure("across-censuses")
def across_censuses(view: View) -> Chart:
    """Return a slope chart of each method's score at each census."""
    asked = shown_measure(view)
    key = asked if can_rank(asked) else view.study.inputs.kind.headline_measure
    by_census, measure = require_two_censuses(view), MEASURES[key]
    years = [census_year(results) for results in by_census]
    scores = [results.overall(key) for results in by_census]
    values = {
        id: [at_census.get(id, math.nan) for at_census in scores]
        for id in view.results.methods
        if any(id in at_census for at_census in scores)
    }
    rivals = _rivals(view, by_census)
    ranked = {
        year: {id: at_census[id] for id in rivals}
        for year, at_census in zip(years, scores, strict=True)
    }
    contests = list(zip(years, by_census, strict=True)) if len(rivals) > 1 else []
    leaders = {year: front_runners(results, ranked[year], key) for year, results in contests}
    groups = {year: leading_group(results, ranked[year], key) for year, results in contests}
    fewest = min(results.scored.sum() for results in by_census)
    finding = ranking_title(view, ranked, key, groups, thin=fewest < FEWEST_RELIABLE)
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
        plain_label(view.label(method)),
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
    opening = "In paired tests, these gaps are not statistically significant"
    return [f"{opening}: {'; '.join(gaps)}."] if gaps else []


def _names(view: View, methods: list[str]) -> str:
    return findings.join_words([view.label(id) for id in methods])


def _unranked_notes(view: View, rivals: list[str]) -> list[str]:
    """Return a note on the baselines that are drawn but not ranked."""
    methods = view.results.methods.values()
    others = [m.label for m in methods if m.kind == "baseline" and m.id not in rivals]
    return (
        [f"Shown for comparison, but not ranked in the title: {', '.join(others)}."]
        if others
        else []
    )


def absence_notes(view: View, by_census: list[Results]) -> list[str]:
    """Return notes on the censuses that cannot score this population, and on absent methods."""
    notes = [
        f"{study.inputs.target:.0f} is left out: it has no count of people in households."
        for study in training.other_counted_studies(view.study)
        if not can_score(study, view.selection)
    ]
    for results in by_census:
        if absent := [view.label(id) for id in view.results.methods if id not in results.methods]:
            notes.append(f"Not available for {census_year(results)}: {', '.join(absent)}.")
    return notes


def _notes(view: View, by_census: list[Results]) -> list[str]:
    notes = absence_notes(view, by_census) + [
        f"{plain_label(view.label(id))} was trained on a later census for {census_year(results)},"
        " so the title does not rank it."
        for results in by_census
        for id in methods_trained_on_later_census(results)
    ]
    notes += study_only_settings_notes(view)
    if min(results.scored.sum() for results in by_census) < FEWEST_RELIABLE:
        notes.append(
            f"With fewer than {FEWEST_RELIABLE} {view.study.about.units}, a single one can change"
            " the ranking."
        )
    return notes


def reverse_test_notes(view: View, by_census: list[Results], methods: Collection[str]) -> list[str]:
    """Return a note for each census at which one of these methods learned from a later one."""
    return [
        f"For {census_year(results)}, {plain_label(view.label(id))} was trained on a later census."
        for results in by_census
        for id in methods_trained_on_later_census(results)
        if id in methods
    ]


def study_only_settings_notes(view: View) -> list[str]:
    """Return a note on the chosen settings that apply to this study alone, if there are any."""
    settings = [
        DECLARED_SETTINGS[key] for key, _ in view.selection.within("study", "method").chosen
    ]
    own = [s.label for s in settings if s.per_study or s.scope == "study"]
    return [f"Not applied at other censuses: {'; '.join(own)}."] if own else []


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

"""The title that says which methods led at each census."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from components.text import findings
from components.view import View
from core.analysis.across_censuses import ranks
from core.evaluation.measures import MEASURES
from core.methods.training_notes import join_years

NUMBER_WORDS = ("two", "three", "four", "five", "six", "seven", "eight", "nine")
ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
WIDE_GAP = 0.25
"""The share of the better score from which a gap is named even though it could be noise."""
Scores = Mapping[int, Mapping[str, float]]
"""Scores by census year and method."""
Groups = Mapping[int, Sequence[str]]
"""By census year, the methods that were significantly better than the rest; or all of them."""


def ranking_title(view: View, scores: Scores, measure: str, groups: Groups, thin: bool) -> str:
    """Return a title that names the leading group at each census.

    `thin` says that the areas are so few that the lack of a leader means little.
    """
    years = sorted(scores)
    rivals = list(scores[years[0]])
    if len(rivals) < 2:
        return f"{MEASURES[measure].label} at the {join_years(years)} censuses"
    field, best = _describe_rivals(view, rivals), "the better" if len(rivals) == 2 else "the best"
    unsettled = [year for year in years if len(groups[year]) == len(rivals)]
    apparent = {year: _ahead_of_a_wide_gap(scores[year], measure) for year in unsettled}
    if unsettled == years and thin:
        return f"There are too few {view.study.about.units} to tell which of the {field} is {best}"
    if unsettled == years and not any(apparent.values()):
        when = findings.join_words([f"in {year}" for year in years], "or")
        return f"{_none(rivals).capitalize()} of the {field} clearly led, {when}"
    *earlier, last = years
    leader = groups[years[0]][0]
    if all(list(groups[year]) == [leader] for year in earlier):
        name, places = view.label(leader), [ranks(scores[year], measure) for year in years]
        if list(groups[last]) == [leader]:
            when = _all_years(years)
            if all(order == places[0] for order in places):
                return f"The ranking held: {name} was {best} of {field} in {when}"
            return f"{name} led {field} in {when}, but the order behind it changed"
        if leader not in groups[last]:
            opening = f"{name} was {best} of {field} in {join_years(earlier)}"
            return opening + _lost_lead(view, places[-1][leader], len(rivals), groups[last], last)
    years_of_standing: dict[str, list[int]] = {}
    for year in years:
        standing = _standing(view, rivals, apparent.get(year, groups[year]), year not in unsettled)
        years_of_standing.setdefault(standing, []).append(year)
    clauses = [f"{text} in {join_years(when)}" for text, when in years_of_standing.items()]
    return f"Of {field}, {'; '.join(clauses)}"


def _all_years(years: list[int]) -> str:
    return f"both {join_years(years)}" if len(years) == 2 else join_years(years)


def _ahead_of_a_wide_gap(scores: Mapping[str, float], measure: str) -> list[str]:
    """Return the methods ahead of a gap that the chart shows plainly, or none if there is none."""
    if not MEASURES[measure].lower_is_better:
        return []
    in_order = sorted(scores, key=scores.__getitem__)
    gaps = [scores[behind] - scores[ahead] for ahead, behind in pairwise(in_order)]
    last = gaps.index(max(gaps))
    is_plain = gaps[last] > max(WIDE_GAP * scores[in_order[last]], sum(gaps) / 2)
    return in_order[: last + 1] if is_plain else []


def _standing(view: View, rivals: list[str], group: Sequence[str], is_significant: bool) -> str:
    """Return a clause on the group that led, or on the fewer that trailed it."""
    if not group:
        return f"{_none(rivals)} clearly led"
    ahead, rest = [id for id in rivals if id in group], [id for id in rivals if id not in group]
    clause = (
        f"{_names(view, rest)} trailed" if len(rest) < len(ahead) else f"{_names(view, ahead)} led"
    )
    return clause if is_significant else f"{clause} (not significantly)"


def _lost_lead(view: View, rank: int, out_of: int, leaders: Sequence[str], year: int) -> str:
    """Return the title's ending for a former leader that has fallen to this rank."""
    if out_of == 2:
        return f", and {_names(view, leaders)} in {year}"
    place = "last" if rank == out_of else _ordinal(rank)
    when = f", when {_names(view, leaders)} led" if len(leaders) < 3 else ""
    return f", but {place} in {year}{when}"


def _describe_rivals(view: View, rivals: list[str]) -> str:
    """Return the ranked methods' number and kind, such as "three estimates"."""
    index = len(rivals) - 2
    count = NUMBER_WORDS[index] if index < len(NUMBER_WORDS) else str(len(rivals))
    kinds = {view.results.methods[id].kind for id in rivals}
    return f"{count} {'estimates' if kinds == {'estimate'} else 'methods'}"


def _none(rivals: list[str]) -> str:
    return "neither" if len(rivals) == 2 else "none"


def _names(view: View, methods: Sequence[str]) -> str:
    return findings.join_words([view.label(id) for id in methods])


def _ordinal(rank: int) -> str:
    return ORDINALS[rank - 2] if rank - 2 < len(ORDINALS) else f"number {rank}"

"""The result for one area, or for a whole selection, in sentences."""

import numpy as np
import pandas as pd

from components.figures.traits import traits_sentence
from components.figures.yearly_paths import areas_in_focus
from components.specs import show
from components.text import findings, official_words, outlook
from components.text.outlook import universe_noun
from components.view import View
from core.evaluation.selection_totals import DOMESTIC, IMPLIED, Totals
from core.studies.study import date_label
from core.studies.us import county_place_links

FAR_OFF = 25
"""A miss of more than this percent is not called the closest. A miss below the count cannot pass
100%, so otherwise an estimate of zero would beat any that was over twice the count.
"""


def summarize_area(view: View) -> tuple[str, str]:
    """Return the name of the areas in focus, and their result in a few sentences."""
    members, name = areas_in_focus(view)
    totals, against = Totals(view.results, members), view.results.benchmark
    describe = _scored_sentences if against and against.is_count else _unscored_sentences
    area = view.area()
    sentences = [*describe(view, totals), outlook.partial_total_note(view, members)]
    if area is not None:
        sentences = [_counties_sentence(view, area), *sentences, traits_sentence(view, area)]
    return name, " ".join(filter(None, [*sentences, *totals.notes()]))


def _counties_sentence(view: View, area: int) -> str:
    counties = list(county_place_links.counties_holding(view.study, area).values())
    return f"It is in {findings.join_words(counties)}." if counties else ""


def _launch_sentence(view: View, totals: Totals) -> str:
    date = date_label(view.study.inputs.launch)
    who = "They" if outlook.partial_total_note(view, totals.members) else "It"
    return f"{who} had {show(totals.launch, ',.0f')} {universe_noun(view)} in {date}."


def _unscored_sentences(view: View, totals: Totals) -> list[str]:
    """Return sentences on the estimates and their growth.

    No method is ranked, since closeness to the official estimate is not accuracy.
    """
    results, inputs = view.results, view.study.inputs
    sentences = [_launch_sentence(view, totals)]
    if np.isfinite(official := totals.benchmark):
        extension = official_words.describe_extension(view, totals.members)
        subject = (
            "The extended estimate"
            if extension
            else findings.capitalize_first(results.against.label)
        )
        sentences = [
            extension,
            f"{subject} for {date_label(inputs.target)} is"
            f" {official:,.0f} {universe_noun(view)}, a change of"
            f" {show(totals.growth(official), '+.1f')}%"
            f" from {show(totals.launch, ',.0f')} in {date_label(inputs.launch)}.",
        ]
        if "bureau" in totals.methods and (
            range_text := outlook.range_sentence(view, "bureau", totals.members)
        ):
            sentences.append(range_text)
    if estimates_here := totals.final_totals():
        ends = dict.fromkeys(
            f"{total:,.0f} ({show(totals.growth(total), '+.1f')}%)"
            for total in (min(estimates_here.values()), max(estimates_here.values()))
        )
        who = f"The {len(estimates_here)} estimates made here give"
        if len(estimates_here) == 1:
            who = f"“{view.label(next(iter(estimates_here)))}” gives"
        sentences.append(f"{who} {' to '.join(ends)} for {date_label(inputs.target)}.")
    return [*sentences, outlook.NOT_RANKED]


def _ranking_sentence(view: View, totals: Totals, estimates: pd.DataFrame) -> str:
    """Return a sentence on the closest and furthest methods, compared in whole persons.

    A method that seems to be made from the census is left out.
    """
    table = estimates[~estimates["method"].isin(list(view.results.census_lookalike_cautions))]
    if table.empty:
        return "No independent estimate is scored against it."

    def with_errors(rows: pd.DataFrame) -> str:
        return findings.join_words(
            [
                f"{official_words.label(view, id, totals.members)} ({show(error, '+.1f')}%)"
                for id, error in zip(rows["method"], rows["percent_error"], strict=True)
            ]
        )

    misses = (table["estimate"].round() - round(totals.benchmark)).abs()
    if len(table) == 1:
        return f"Error: {with_errors(table)}."
    if table["percent_error"].abs().min() > FAR_OFF:
        by_error = table.sort_values("percent_error", kind="stable")
        return (
            f"No method came within {FAR_OFF}%: the errors range from"
            f" {with_errors(by_error.head(1))} to {with_errors(by_error.tail(1))}."
        )
    closest = table[misses == misses.min()]
    if len(closest) == len(table):
        return f"The methods are equally close: {with_errors(table)}."
    tie = ", in a tie" if len(closest) > 1 else ""
    return f"Closest{tie}: {with_errors(closest)}. Farthest: {with_errors(table.tail(1))}."


def _scored_sentences(view: View, totals: Totals) -> list[str]:
    """Return sentences on the count, the methods' errors, and the implied migration."""
    sentences = [_launch_sentence(view, totals)]
    table = totals.estimates().dropna(subset="percent_error")
    if table.empty:
        return [*sentences, "It cannot be scored."]
    sentences.append(
        f"{findings.capitalize_first(view.results.against.label)} gives {totals.benchmark:,.0f}."
    )
    sentences.append(_ranking_sentence(view, totals, table))
    if "bureau" in totals.methods:
        sentences.append(official_words.describe_extension(view, totals.members))
    if totals.component_methods:
        moved = totals.ledger().loc[DOMESTIC]
        ends = dict.fromkeys(show(f(moved.drop(IMPLIED)), "+,.0f") for f in (np.min, np.max))
        sentences.append(
            f"The count implies net domestic migration of {show(moved[IMPLIED], '+,.0f')};"
            f" the methods found {' to '.join(ends)}."
        )
    return sentences

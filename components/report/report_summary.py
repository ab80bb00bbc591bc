"""The paragraphs that open a report on many areas."""

from collections.abc import Mapping

import numpy as np

from components.figures.scores import FEWEST_RELIABLE
from components.figures.yearly_paths import totals_in_focus
from components.specs import Figure, show
from components.text import findings, official_words, outlook
from components.view import View
from core.evaluation.benchmark import is_household_universe
from core.evaluation.extrapolation_dates import official_is_extended
from core.methods.control import CONTROL
from core.methods.own_estimates import is_own_estimate
from core.studies.study import date_label


def summary(view: View, made: Mapping[str, Figure]) -> list[str]:
    """Return the paragraphs of the summary, given the report's figures by kind."""
    finding = " ".join(findings.main_finding(view)).strip()
    place = outlook.areas_in_words(view, int(view.results.selected.sum()))
    if not view.study.truth:
        return _nonempty(finding, describe_purpose(view, place), _range_of_totals(view))
    across = made.get("across-censuses")
    return _nonempty(
        finding,
        describe_purpose(view, place),
        _best_method_paragraph(view),
        _across_censuses(view, across) if across and len(view.results.methods) > 1 else "",
        _own_estimates(view),
        _errors_of_totals(view),
    )


def ranked_methods(view: View) -> list[str]:
    """Return the methods, best first. Earlier releases had this name for `View.ranked_methods`."""
    return view.ranked_methods


def _nonempty(*paragraphs: str) -> list[str]:
    return [text for text in paragraphs if text]


def describe_purpose(view: View, place: str) -> str:
    """Return a paragraph on what the report compares, and how errors are measured."""
    results, inputs = view.results, view.study.inputs
    count = len(results.methods)
    does = f"compares {count} ways" if count > 1 else "follows one way"
    who = "household population" if is_household_universe(view.selection) else "population"
    text = (
        f"This report {does} of estimating the {who} of"
        f" {place}, from"
        f" {date_label(inputs.launch)} to {date_label(inputs.target)}."
    )
    if not view.study.truth:
        return text
    text += f" An error is an estimate minus {results.against.label}, as a percent of that count."
    if view.area() is not None:
        return text
    weights = (
        f"In the averages every {view.study.about.unit} counts equally, regardless of its size."
    )
    if inputs.kind.headline_measure == "wmape":
        weights = (
            "Across places, methods are ranked by WMAPE, which weights each by its population. In"
            " the other averages a small town counts as much as a large city."
        )
    return f"{text} {weights}"


def _best_method_paragraph(view: View) -> str:
    results, best = view.results, view.ranked_methods[0]
    scores = results.scores().set_index("method").loc[best]
    if scores["n"] < 2:
        return ""
    errors = results.percent_error(best)[results.scored]
    name = outlook.method_as_subject(view, best)
    if best == "bureau" and official_is_extended(view.study.inputs, results.scored):
        name += "'s estimate, as PopCompare extended it,"
    sentences = [
        f"{name} was too high in {results.count_of(int((errors > 0).sum()))} and too"
        f" low in {int((errors < 0).sum()):,}, with a mean signed error of"
        f" {show(scores['malpe'], '+.2f')}%. Half of its estimates were within"
        f" {scores['medape']:.2f}%."
    ]
    sizes = results.scores("size", ("mape",))
    sizes = sizes[(sizes["method"] == best) & (sizes["n"] >= FEWEST_RELIABLE)]
    if (
        len(sizes) > 1 and view.study.inputs.kind.headline_measure == "mape"
    ):  # under WMAPE, the main finding already says this
        ends = [
            f"{size.mape:.2f}% where the population was {size.group.lower()}"
            for size in sizes.iloc[[0, -1]].itertuples()
        ]
        sentences.append(f"Its average error was {ends[0]}, and {ends[1]}.")
    return " ".join(sentences)


def _across_censuses(view: View, across: Figure) -> str:
    """Return the across-censuses finding, and why its leader may differ from the report's."""
    methods = view.results.methods.values()
    baselines = [method.label for method in methods if method.kind == "baseline"]
    if baselines and len(methods) - len(baselines) > 1:
        return f"{across.title}. That ranking leaves out {findings.join_words(baselines)}."
    return f"{across.title}."


def _own_estimates(view: View) -> str:
    results = view.results
    key = view.study.inputs.kind.headline_measure
    errors = results.overall(key)
    sentences = []
    for id in (id for id, method in results.methods.items() if is_own_estimate(method)):
        text = f"The added estimates “{view.label(id)}” were off by {errors[id]:.2f}% on average"
        if key == "wmape":
            text += ", weighted by population"
        if "bureau" in errors:
            text += f", against {errors['bureau']:.2f}% for {view.study.about.office.name}"
            if official_is_extended(view.study.inputs, results.scored):
                text += "'s extended estimates"
        if len(errors) > 1:
            rank = 1 + sum(other < errors[id] for other in errors.values())
            text += f", and rank {rank} of {len(errors)}"
        sentences.append(f"{text}.")
    return " ".join(sentences)


def _errors_of_totals(view: View) -> str:
    totals, _ = totals_in_focus(view)
    table = totals.estimates().dropna(subset="percent_error").sort_values("percent_error")
    if table.empty or totals.members.sum() < 2:
        return ""
    ends = dict.fromkeys(
        f"{show(row.percent_error, '+.1f')}% "
        f"({official_words.label(view, str(row.method), totals.members)})"
        for row in table.iloc[[0, -1]].itertuples()
    )
    return (
        f"Together these {view.study.about.units} went from {totals.launch:,.0f} people to"
        f" {totals.benchmark:,.0f}. The error in that total was {'from ' if len(ends) > 1 else ''}"
        f"{' to '.join(ends)}. {outlook.partial_total_note(view, totals.members)}"
    ).strip()


def _range_of_totals(view: View) -> str:
    """Return a sentence on the lowest and highest estimated totals, without ranking them."""
    totals, _ = totals_in_focus(view)
    people = totals.final_totals()
    if not people or np.isnan(totals.launch):
        return ""
    if len(people) > 1 and round(min(people.values())) == round(max(people.values())):
        total = max(people.values())
        cause = ", because of the control" if view.selection[CONTROL] != "none" else ""
        return (
            f"From {totals.launch:,.0f} people in {date_label(view.study.inputs.launch)}, the"
            f" estimates made here all reach {total:,.0f}"
            f" ({show(totals.growth(total), '+.1f')}%){cause}."
        )
    ends = dict.fromkeys(
        f"{people[id]:,.0f} ({view.label(id)}, {show(totals.growth(people[id]), '+.1f')}%)"
        for id in (min(people, key=people.__getitem__), max(people, key=people.__getitem__))
    )
    return (
        f"From {totals.launch:,.0f} people in {date_label(view.study.inputs.launch)}, the estimates"
        f" made here reach a total of {'between ' if len(ends) > 1 else ''}{' and '.join(ends)}."
    )

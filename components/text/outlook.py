"""The finding where there is no census: an estimate, its growth and its range."""

import numpy as np

from components.specs import show
from components.text import official_words
from components.view import View
from core import engine, training
from core.analysis.range_coverage import RangeSummary, summarize_ranges
from core.arrays import Mask
from core.errors import UserError
from core.evaluation import filters
from core.evaluation.benchmark import is_household_universe
from core.evaluation.measures import percent_error
from core.studies.kinds import COUNTIES
from core.studies.study import date_label

LEVEL = 90
CITY = 50_000
"""The launch population from which a place is reported apart from the many small ones."""
OUTSIDE_PLACES = "People who live outside incorporated places are not in this total."
NOT_RANKED = "There is no census yet, so no method can be called the most accurate."
NO_RANGE = "PopCompare gives no range for an estimate so small."


def universe_noun(view: View) -> str:
    """Return "people", or "people in households" if only they are counted."""
    return "people in households" if is_household_universe(view.selection) else "people"


def leading_method(view: View) -> str:
    """Return the method to lead with: the official estimate if chosen, which favors no other."""
    return "bureau" if "bureau" in view.results.methods else next(iter(view.results.methods))


def method_as_subject(view: View, method: str) -> str:
    """Return the method's name for the start of a sentence."""
    if method == "bureau":
        name = view.study.about.office.name
        return name[0].upper() + name[1:]
    return f"“{view.label(method)}”"


def outlook(view: View) -> tuple[str, str]:
    """Return a sentence on the estimate and its growth, and a second text on its range."""
    results, inputs, method = view.results, view.study.inputs, leading_method(view)
    members = results.selected & np.isfinite(results.final(method))
    if not members.any():
        return f"“{view.label(method)}” has no estimate for {view.place}.", NOT_RANKED
    launch, *_, total = results.paths[method][:, members].sum(axis=1)
    growth = float(percent_error(np.array(total), np.array(launch)))
    who = method_as_subject(view, method)
    verb = "projects" if results.methods[method].kind == "projection" else "estimates"
    extension = official_words.describe_extension(view, members) if method == "bureau" else ""
    if extension:
        who, verb = f"{who}'s estimate, as PopCompare extended it,", "is"
    first = (
        f"{who} {verb} {total:,.0f} {universe_noun(view)} in {_place(view, members)} in"
        f" {date_label(inputs.target)}, {'down' if growth < 0 else 'up'}"
        f" {show(abs(growth), '.1f')}% since {date_label(inputs.launch)}."
    )
    range_text = range_sentence(view, method, members)
    rest = [extension, range_text, partial_total_note(view, members), NOT_RANKED]
    return first, " ".join(filter(None, rest))


def partial_total_note(view: View, members: Mask) -> str:
    """Return the caveat that a sum of places is not a whole population, where it applies."""
    return OUTSIDE_PLACES if not view.study.inputs.kind.fills_states and members.sum() > 1 else ""


def state_totals_noun(view: View) -> str:
    """Return what to call states' totals, which for places are only sums of places."""
    return "states" if view.study.inputs.kind.fills_states else "state totals of places"


def _place(view: View, members: Mask) -> str:
    state = filters.chosen_groups(view.study, view.selection).get("state")
    if state and (members == state.members).all() and view.study.inputs.kind.fills_states:
        return state.label
    return areas_in_words(view, int(members.sum()))


def areas_in_words(view: View, number: int) -> str:
    """Return a number of the selected areas in words, such as "88 counties in Ohio"."""
    return view.results.count_of(number) + view.place_suffix


def locality_suffix(view: View, members: Mask) -> str:
    """Return where a local hit rate applies, as " in Ohio": one area's state, or the selection."""
    areas = view.study.areas
    if members.sum() == 1:
        state = areas.state_names.get(areas.states[members][0])
        return f" in {state}" if state else ""
    return view.place_suffix


def describe_hit_rates(view: View, found: RangeSummary, members: Mask) -> str:
    """Return sentences on how often such ranges held at a census, overall and locally."""
    if np.isnan(found.held):
        return "These ranges could not be tested on another census."
    units, local = view.study.about.units, found.local_areas
    of_areas = f"{show(found.all_areas.percent, '.0f')}% of {units}"
    if 0 < local.tested < found.all_areas.tested:
        of_areas += (
            f" overall, and for {local.held:,} of {view.results.count_of(local.tested)}"
            f"{locality_suffix(view, members)} ({local.percent:.0f}%)"
        )
    opening = f"At the {found.census} census, ranges like these contained the count for"
    if not found.is_state_total:
        return f"{opening} {of_areas}."
    of_states = f"{show(found.held, '.0f')}% of {state_totals_noun(view)}"
    areas = view.study.areas
    if found.own_state.tested and (state := areas.state_names.get(areas.states[members][0])):
        of_states += f", {'including' if found.own_state.held else 'but not for'} {state}"
    return f"{opening} {of_states}. Ranges for single areas contained it for {of_areas}."


def range_sentence(view: View, method: str, members: Mask) -> str:
    """Return these areas' range in words, and how often such ranges held; empty if none."""
    results, about = view.results, view.study.about
    if training.why_no_training_data(view.study) or not (results.final(method)[members] >= 0).any():
        return ""
    if not (results.final(method)[members] > 0).any():
        return NO_RANGE
    try:
        method_results = engine.run(view.study, view.selection.replace(methods=method))
        total_range = summarize_ranges(method_results, method, members, LEVEL)
    except UserError:  # no past errors of this method, or of this population
        return ""
    text = f"PopCompare's {LEVEL}% range"
    if total_range.ends is not None:
        text += f" for that estimate is {total_range.ends[0]:,.0f} to {total_range.ends[1]:,.0f}"
    elif members.sum() == 1:
        return NO_RANGE
    else:
        cities = members & (results.launch >= CITY) & (results.final(method) > 0)
        if view.study.inputs.kind != COUNTIES and 0 < cities.sum() < members.sum():
            typical = summarize_ranges(method_results, method, cities, LEVEL).median_half_width
            text += (
                f" is typically ±{typical:.1f}% for a city of {CITY:,} or more, and"
                f" ±{total_range.median_half_width:.1f}% over places of all sizes"
            )
        else:
            text += f" for a typical {about.unit} is ±{total_range.median_half_width:.1f}%"
    return f"{text}. {describe_hit_rates(view, total_range, members)}"

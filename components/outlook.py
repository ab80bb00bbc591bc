"""The finding where there is no census: an estimate, its growth and its range."""

import numpy as np

from components.specs import show
from components.view import View
from core import engine
from core.arrays import Mask
from core.errors import UserError
from core.evaluation import filters
from core.evaluation.benchmark import in_households
from core.evaluation.measures import percent_error
from core.range_tests import sureness
from core.studies.place_marks import are_places
from core.studies.study import date_label

LEVEL = 90
CITY = 50_000
"""The launch population from which a place is reported apart from the many small ones."""
OUTSIDE_PLACES = "People who live outside incorporated places are not in this total."
NOT_RANKED = "There is no census yet, so no method can be called the most accurate."


def people(view: View) -> str:
    return "people in households" if in_households(view.selection) else "people"


def leading_method(view: View) -> str:
    """The official estimate, where it is chosen: leading with it favours none of the others."""
    return "bureau" if "bureau" in view.results.methods else next(iter(view.results.methods))


def subject(view: View, method: str) -> str:
    """The method's name at the start of a sentence."""
    if method == "bureau":
        name = view.study.about.office.name
        return name[0].upper() + name[1:]
    return f"“{view.label(method)}”"


def outlook(view: View) -> tuple[str, str]:
    """The estimate and its growth in a sentence, and its range in a second."""
    results, inputs, method = view.results, view.study.inputs, leading_method(view)
    members = results.selected & np.isfinite(results.final(method))
    if not members.any():
        return f"“{view.label(method)}” has no estimate for {view.place}.", NOT_RANKED
    launch, *_, total = results.paths[method][:, members].sum(axis=1)
    growth = float(percent_error(np.array(total), np.array(launch)))
    who = subject(view, method)
    verb = "projects" if results.methods[method].kind == "projection" else "estimates"
    first = (
        f"{who} {verb} {total:,.0f} {people(view)} in {_place(view, members)} in"
        f" {date_label(inputs.target)}, {'down' if growth < 0 else 'up'}"
        f" {show(abs(growth), '.1f')}% since {date_label(inputs.launch)}."
    )
    rest = [partial_total(view, members), range_sentence(view, method, members), NOT_RANKED]
    return first, " ".join(filter(None, rest))


def partial_total(view: View, members: Mask) -> str:
    """What keeps a sum of places from passing for a state's population, or the nation's."""
    return OUTSIDE_PLACES if are_places(view.study.inputs) and members.sum() > 1 else ""


def state_totals(view: View) -> str:
    return "states' sums of places" if are_places(view.study.inputs) else "states"


def _place(view: View, members: Mask) -> str:
    state = filters.chosen_groups(view.study, view.selection).get("state")
    if state and (members == state.members).all() and not are_places(view.study.inputs):
        return state.label
    return areas_in_words(view, int(members.sum()))


def areas_in_words(view: View, number: int) -> str:
    limits = view.place.removeprefix(view.study.about.units)
    return view.results.count_of(number) + limits


def range_sentence(view: View, method: str, members: Mask) -> str:
    """The range of these areas, and how often such ranges held. Empty if the method has none."""
    results, about = view.results, view.study.about
    if engine.why_untaught(view.study) or not (results.final(method)[members] > 0).any():
        return ""
    try:
        alone = engine.run(view.study, view.selection.replace(methods=method))
        found = sureness(alone, method, members, LEVEL)
    except UserError:  # no past errors of this method, or of this population
        return ""
    if found.ends is None:
        text = f"A typical {about.unit}'s {LEVEL}% range is ±{found.typical:.1f}%"
        cities = members & (results.launch >= CITY) & (results.final(method) > 0)
        if are_places(view.study.inputs) and 0 < cities.sum() < members.sum():
            typical = sureness(alone, method, cities, LEVEL).typical
            text = (
                f"A typical {LEVEL}% range is ±{typical:.1f}% for a city of {CITY:,} or more, and"
                f" ±{found.typical:.1f}% over places of all sizes"
            )
    else:
        text = f"Its {LEVEL}% range is {found.ends[0]:,.0f} to {found.ends[1]:,.0f}"
    if np.isnan(found.held):
        return f"{text}; such ranges could not be tested on another census."
    counted = state_totals(view) if found.of_states else about.units
    return (
        f"{text}; at the {found.census} census, such ranges held for"
        f" {show(found.held, '.0f')}% of {counted}."
    )

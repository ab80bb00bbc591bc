"""A view's what-if scenario: its changes, its base years, and its projections."""

from functools import partial

from components.specs import show
from components.text import findings
from components.view import View
from core.analysis import scenario_baseline, scenarios
from core.analysis.scenarios import Scenario, ScenarioProjection
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation.benchmark import is_household_universe
from core.methods import registry
from core.view_settings.what_if import (
    APPLY_TO,
    BASE_FROM,
    BASE_TO,
    FLOW_CHANGES,
    MODEL,
    PLACES,
    UNTIL,
    VITAL_CHANGES,
    VITAL_RATES,
)

_CHANGE_NAMES = {
    "births": "births",
    "deaths": "deaths",
    "international": "international migration",
    "inflow": "moves in",
    "outflow": "moves out",
}
"""What each setting of a scenario changes, as a sentence names it."""


def scenario_of(view: View) -> Scenario:
    """Return the scenario that the view's what-if settings describe."""
    chosen = tuple(view.study.areas.index_of(code) for code in view[PLACES])
    shares = {setting.key: view[setting] / 100 for setting in VITAL_CHANGES + FLOW_CHANGES}
    if not chosen and (shares["inflow"] or shares["outflow"] or view[APPLY_TO] == "chosen"):
        raise UserError(
            f"Choose at least one {view.study.about.unit} (the setting places) for this change."
        )
    return Scenario(**shares, chosen=chosen, everywhere=view[APPLY_TO] == "all")


def describe_scenario(view: View) -> str:
    """Return the scenario in words, or an empty string if nothing is changed."""
    scenario = scenario_of(view)
    names = view.study.areas.labels[list(scenario.chosen)].tolist()
    places = "; ".join(names[:3])
    if len(names) > 3:
        places += f" and {len(names) - 3} more"
    parts = []
    for settings, where in (
        (VITAL_CHANGES, "everywhere" if scenario.everywhere else f"in {places}"),
        (FLOW_CHANGES, f"for {places}"),
    ):
        changes = [f"{_CHANGE_NAMES[s.key]} {show(view[s], '+g')}%" for s in settings if view[s]]
        if changes:
            parts.append(f"{findings.join_words(changes)} {where}")
    return findings.capitalize_first("; ".join(parts))


def base_of(view: View) -> scenario_baseline.BaseYears:
    """Return the years whose rates the what-if carries forward."""
    inputs = view.study.inputs
    if reason := registry.methods()["net"].unavailable(inputs, view.selection):
        raise UserError(f"A what-if cannot run on this study: {reason}.")
    first, last = (int(view[year]) if view[year] else None for year in (BASE_FROM, BASE_TO))
    return scenario_baseline.choose_base_years(
        inputs, view.selection, first, last, view[VITAL_RATES] == "latest"
    )


def _starting_population(view: View, model: str) -> Array:
    """Return the starting population: the count, else the official estimate, else the model's."""
    study, results = view.study, view.with_settings(methods=model).results
    if "population" in study.truth:
        return study.truth["population"]
    if study.inputs.has("official_population"):
        return study.inputs.official[-1]
    return results.estimates[model].final


def baseline_and_scenario(view: View, model: str) -> tuple[ScenarioProjection, ScenarioProjection]:
    """Return the model's projections without and with the scenario's changes."""
    start, until, base = _starting_population(view, model), int(view[UNTIL]), base_of(view)
    project = partial(
        scenarios.project_scenario, view.study.inputs, view.selection, model, start, until
    )
    baseline, changed = (
        view.once((model, until, scenario, base), partial(project, scenario, base))
        for scenario in (Scenario(), scenario_of(view))
    )
    if is_household_universe(view.selection):
        return baseline.without_group_quarters(), changed.without_group_quarters()
    return baseline, changed


def assumptions_of(view: View) -> scenario_baseline.Assumptions:
    """Return the baseline's assumed births, deaths and migration for each area."""
    start = _starting_population(view, view[MODEL])
    return scenario_baseline.assumptions(view.study.inputs, view.selection, start, base_of(view))


def years_used(view: View, members: Mask) -> scenario_baseline.BaseYears:
    """Return the base years that the assumptions for these areas actually come from."""
    return scenario_baseline.base_years_used(
        members, view.study.inputs, view.selection, base_of(view)
    )

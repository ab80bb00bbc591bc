"""Figures that compare a what-if scenario with the same model's baseline."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.yearly_paths import areas_in_focus, population_label
from components.maps.map_frame import county_map
from components.scenario_view import (
    assumptions_of,
    baseline_and_scenario,
    describe_scenario,
    scenario_of,
    years_used,
)
from components.specs import Chart, Column, Figure, Map, Table, Trace, show
from components.text import findings
from components.view import View
from core.analysis import scenario_baseline, scenarios
from core.analysis.scenarios import ScenarioProjection
from core.arrays import Array, Mask
from core.evaluation.benchmark import is_household_universe
from core.evaluation.measures import percent_error
from core.methods import irs_years
from core.methods.component_methods import CORRECT_COVERAGE, DOMESTIC, MODELS
from core.methods.control import CONTROL
from core.studies.us import county_study
from core.view_settings.what_if import MODEL, UNTIL

MOST_LISTED = 12


ASSUMPTION_LABELS = {
    "births": "Births",
    "deaths": "Deaths",
    "natural_change": "Natural change",
    "international": "Net immigrants",
    "arrivals": "Domestic moves in",
    "departures": "Domestic moves out",
}
UNAPPLIED = (CONTROL, DOMESTIC, CORRECT_COVERAGE, irs_years.SMOOTH)
EFFECT = palettes.diverging_scale(
    "Effect on the population (%)", 0.02, 0.1, 0.5, 2.5, in_percent=True
)
CAVEAT = (
    "This is a scenario, not a forecast. The model ignores aging, so where the population is"
    " growing older it has too few deaths and runs high. Domestic moves are balanced nationally."
)


def _scenario_figure(kind: str) -> Callable[[Callable[[View], Figure]], Callable[[View], Figure]]:
    """Return a decorator that registers a figure as extrapolated after the study's target."""

    def register(make: Callable[[View], Figure]) -> Callable[[View], Figure]:
        @figure(kind)
        def build(view: View) -> Figure:
            result = make(view)
            return replace(
                result,
                table=_with_assumptions(result.table, view),
                methods=[view[MODEL]],
                unapplied=[setting.key for setting in UNAPPLIED],
                extrapolated_after=view.study.inputs.target,
            )

        return make

    return register


def _with_assumptions(table: pd.DataFrame, view: View) -> pd.DataFrame:
    """Return the table with each area's first-year assumptions, if its rows are areas."""
    if "area" not in table:
        return table
    rows = table["area"].map(view.study.areas.position).to_numpy()
    first = scenarios.yearly_components(baseline_and_scenario(view, view[MODEL])[1], 0)
    assumed = {f"{key}_a_year": values[rows] for key, values in first.items()}
    lacking = np.where(assumptions_of(view).incomplete[rows], "yes", "no")
    return table.assign(**assumed, lacks_base_years=lacking)


def _assumptions_note(view: View, future: ScenarioProjection, members: Mask, whose: str) -> str:
    """Return a note that gives the first year's assumptions as numbers."""
    base = years_used(view, members)
    first = {
        k: show(v, ",.0f") for k, v in scenarios.yearly_component_totals(future, 0, members).items()
    }
    vital, international, moves = map(
        scenario_baseline.describe_years, (base.vital, base.international, base.moves)
    )
    if "natural_change" in first:
        vital = f"natural change of {first['natural_change']}"
    else:
        vital = f"{first['births']} births and {first['deaths']} deaths"
    return (
        f"Initial yearly values for {whose}: {vital} (rates of {vital}); {first['international']}"
        f" net immigrants ({international}); {first['arrivals']} domestic moves in and"
        f" {first['departures']} out ({moves})."
    )


def _selection_assumptions_note(view: View) -> str:
    changed = baseline_and_scenario(view, view[MODEL])[1]
    return _assumptions_note(view, changed, view.results.selected, f"all {view.place}")


def _focus(view: View) -> tuple[Mask, str]:
    """Return the areas to show and their name: the clicked, else the chosen, else the selected."""
    chosen, areas = scenario_of(view).chosen, view.study.areas
    if not chosen or view.area() is not None:
        return areas_in_focus(view.with_settings(methods=view[MODEL]))
    members = np.isin(np.arange(len(areas)), chosen)
    if len(chosen) == 1:
        return members, str(areas.labels[chosen[0]])
    return members, f"The {len(chosen)} chosen {view.study.about.units}"


def _model_note(view: View) -> str:
    whom = " People in households." if is_household_universe(view.selection) else ""
    return f"Model: {view.label(view[MODEL])}.{whom}"


def _details(view: View) -> list[tuple[Column, Array]]:
    baseline, changed = baseline_and_scenario(view, view[MODEL])
    return [
        (Column("start", f"In {int(baseline.times[0])}", ",.0f"), baseline.path[0]),
        (Column("baseline", "Unchanged", ",.0f"), baseline.path[-1]),
        (Column("scenario", "In the scenario", ",.0f"), changed.path[-1]),
        (Column("effect", "Effect", "+,.0f"), changed.path[-1] - baseline.path[-1]),
        (
            Column("percent_effect", "Effect (%)", "+.2f"),
            percent_error(changed.path[-1], baseline.path[-1]),
        ),
    ]


@_scenario_figure("scenario-map")
def scenario_map(view: View) -> Map:
    """Return a map of the scenario's effect or, if nothing is changed, of baseline growth."""
    details = _details(view)
    by_key = {column.key: values for column, values in details}
    if words := describe_scenario(view):
        title, values, scale = f"The effect by {view[UNTIL]}", by_key["percent_effect"], EFFECT
    else:
        title, scale = f"Growth to {view[UNTIL]} at the base years' rates", palettes.GROWTH
        words, values = "Nothing is changed", percent_error(by_key["baseline"], by_key["start"])
    covered = assumptions_of(view).migration.filers > 0
    note = f"{_selection_assumptions_note(view)} {CAVEAT}"
    if not covered.all():
        note += " Gray areas have no IRS data, and so no domestic moves."
    layer = {"": np.where(covered, values, np.nan)}
    return county_map(view, layer, scale, details, title, f"{words}. {_model_note(view)}", note)


@_scenario_figure("scenario-areas")
def scenario_areas(view: View) -> Table:
    """Return a table of the areas that the scenario affects most."""
    areas, details = view.study.areas, _details(view)
    table = pd.DataFrame(
        {"area": areas.codes, "name": areas.labels} | {c.key: values for c, values in details}
    )
    nation = table["effect"].sum()
    table = table[view.results.selected].sort_values(
        "effect" if describe_scenario(view) else "baseline", key=abs, ascending=False, kind="stable"
    )
    return Table(
        title=(
            f"The largest {'effects' if describe_scenario(view) else view.study.about.units} in"
            f" {view[UNTIL]}"
        ),
        subtitle=f"{describe_scenario(view) or 'Nothing is changed'}. {_model_note(view)}",
        note=(
            f"Over the whole study, the effect is {show(nation, '+,.0f')} people. Moves do not"
            " change the total directly, but movers take on the birth and death rates of their"
            f" new homes. {_selection_assumptions_note(view)}"
        ),
        table=table,
        shown=table.head(MOST_LISTED),
        columns=[
            Column("name", findings.capitalize_first(view.study.about.unit)),
            *(column for column, _ in details if column.key not in ("start", "baseline")),
        ],
        links=[{"area": code} for code in table["area"].head(MOST_LISTED)],
    )


@_scenario_figure("scenario-path")
def scenario_path(view: View) -> Chart:
    """Return a chart of each model's yearly path, with and without the scenario."""
    members, name = _focus(view)
    table: dict[str, Array] = {}
    traces = []
    for model in view.with_settings(methods=list(MODELS)).results.methods:
        baseline, changed = baseline_and_scenario(view, model)
        table |= {
            "year": baseline.times,
            f"{model}_baseline": baseline.path[:, members].sum(axis=1),
            f"{model}_scenario": changed.path[:, members].sum(axis=1),
        }
        traces.append(
            Trace(
                view.label(model),
                "line",
                view.color(model),
                baseline.times,
                table[f"{model}_scenario"],
            )
        )
        if describe_scenario(view):
            traces.append(
                Trace(
                    f"{view.label(model)}, unchanged",
                    "dashes",
                    view.color(model),
                    baseline.times,
                    table[f"{model}_baseline"],
                )
            )
    shown = baseline_and_scenario(view, view[MODEL])[1]
    yearly = [
        scenarios.yearly_component_totals(shown, step, members)
        for step in range(len(shown.times) - 1)
    ]
    for key in yearly[0]:
        table[f"{key}_a_year"] = np.array([*(year[key] for year in yearly), np.nan])
    return Chart(
        title=f"{name}: to {view[UNTIL]}",
        subtitle=f"{describe_scenario(view) or 'Nothing is changed'}.",
        note=f"{_assumptions_note(view, shown, members, name)} {CAVEAT}",
        table=pd.DataFrame(table),
        traces=traces,
        x_label="",
        y_label=population_label(view),
        format=",.0f",
        x_scale="years",
        labeled=not describe_scenario(view),
        from_zero=False,
    )


@_scenario_figure("scenario-assumptions")
def scenario_assumptions(view: View) -> Table:
    """Return a table of the yearly births, deaths and moves that are assumed."""
    members, name = _focus(view)
    base = years_used(view, members)
    baseline, changed = baseline_and_scenario(view, view[MODEL])
    unchanged = scenarios.yearly_component_totals(baseline, 0, members)
    years = {"international": base.international, "arrivals": base.moves, "departures": base.moves}
    table = pd.DataFrame(
        {
            "assumption": {key: ASSUMPTION_LABELS[key] for key in unchanged},
            "base_years": {
                key: scenario_baseline.describe_years(years.get(key, base.vital))
                for key in unchanged
            },
            "baseline": unchanged,
            "scenario": scenarios.yearly_component_totals(changed, 0, members),
            "scenario_at_end": scenarios.yearly_component_totals(changed, -1, members),
        }
    ).reset_index(drop=True)
    table["per_thousand"] = 1000 * table["scenario"] / np.nansum(changed.path[0, members])
    return Table(
        title=f"{name}: what is assumed",
        subtitle=(
            f"People per year. {describe_scenario(view) or 'Nothing is changed'}. Model:"
            f" {view.label(view[MODEL])}."
        ),
        note=" ".join(_base_year_notes(view, base, members)),
        table=table,
        columns=[
            Column("assumption", "Assumption"),
            Column("base_years", "Base years"),
            Column("baseline", "Unchanged, at first", ",.0f"),
            Column("scenario", "Scenario, at first", ",.0f"),
            Column("per_thousand", "Per 1,000 people", ".1f"),
            Column("scenario_at_end", f"Scenario, by {view[UNTIL]}", ",.0f"),
        ],
    )


def _base_year_notes(view: View, base: scenario_baseline.BaseYears, members: Mask) -> list[str]:
    """Return the notes on the base years and on the gaps in their data."""
    notes = ["Immigration is held constant as a number, and the other components as rates."]
    if not scenario_baseline.has_births_and_deaths(view.study.inputs):
        notes.append("The study has only natural change, so births and deaths cannot be changed.")
    if members.sum() > 1:
        notes.append(f"Moves include those between these {view.study.about.units}.")
    if not set(base.moves) & set(base.international):
        notes.append("The base years have no IRS data, so moves are those of the nearest year.")
    if view[MODEL] == "multiregional" and base.links != base.moves and base.links:
        notes.append(
            f"Movers' origins are those of {scenario_baseline.describe_years(base.links)}."
        )
    if incomplete := int((assumptions_of(view).incomplete & members).sum()):
        notes.append(
            f"Some base years are missing for {view.results.count_of(incomplete)}: each uses the"
            " mean of the base years that it has or, if it has none, of its other years."
        )
    if view.study.about.source == county_study.SOURCE:
        notes += [text for year, text in county_study.IRS_CAUTIONS.items() if year in base.moves]
    return notes

"""A scenario against the same model left alone."""

import numpy as np
import pandas as pd

from components import palettes, wording
from components.figures import figure
from components.figures.paths import focus
from components.mapping import county_map
from components.specs import Chart, Column, Map, Table, Trace, show
from components.view import View
from core import scenarios
from core.arrays import Array
from core.errors import UserError
from core.evaluation.measures import percent_error
from core.methods import irs_years
from core.methods.components import MODELS
from core.scenarios import Future, Scenario
from core.settings import Choice, Number, Several

LISTED = 12


def _change(key: str, label: str) -> Number:
    return Number(key, f"{label} (% change)", 0, -100, 200, 5, scope="view")


VITAL_CHANGES = (
    _change("births", "Births"),
    _change("deaths", "Deaths"),
    _change("international", "International migration"),
)
FLOW_CHANGES = (_change("inflow", "Moves in"), _change("outflow", "Moves out"))
PLACES = Several("places", "Chosen areas", (), scope="view", per_study=True)
APPLY_TO = Choice(
    "apply_to",
    "Change those three",
    "all",
    {"all": "Everywhere", "chosen": "Only in the chosen areas"},
    scope="view",
)
UNTIL = Choice(
    "until", "Until", "2040", {year: year for year in ("2030", "2040", "2050")}, scope="view"
)
MODEL = Choice(
    "model",
    "Model",
    "multiregional",
    {"multiregional": "Multiregional", "gross": "Gross migration", "net": "Net migration"},
    scope="view",
)
EFFECT = palettes.around_zero("Effect on the population (%)", 0.02, 0.1, 0.5, 2.5)
CAVEAT = (
    "A what-if, not a forecast: recent rates are held, nobody ages, and domestic moves are balanced"
    " nationally."
)


def scenario_of(view: View) -> Scenario:
    chosen = tuple(view.study.areas.index_of(code) for code in view[PLACES])
    shares = {setting.key: view[setting] / 100 for setting in VITAL_CHANGES + FLOW_CHANGES}
    if not chosen and (shares["inflow"] or shares["outflow"] or view[APPLY_TO] == "chosen"):
        raise UserError(
            f"Choose at least one {view.study.about.unit} (the setting places) for this change."
        )
    return Scenario(**shares, chosen=chosen, everywhere=view[APPLY_TO] == "all")


def described(view: View) -> str:
    """The scenario in words; empty if nothing is changed."""
    scenario = scenario_of(view)
    names = view.study.areas.labels[list(scenario.chosen)].tolist()
    places = "; ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
    parts = []
    for settings, where in (
        (VITAL_CHANGES, "everywhere" if scenario.everywhere else f"in {places}"),
        (FLOW_CHANGES, f"for {places}"),
    ):
        changes = [
            f"{s.label.removesuffix(' (% change)').lower()} {show(view[s], '+g')}%"
            for s in settings
            if view[s]
        ]
        parts += [f"{wording.listed(changes)} {where}"] * bool(changes)
    return wording.capital("; ".join(parts))


def futures(view: View, model: str) -> tuple[Future, Future]:
    """Left alone, and changed. They start from the count, else the Bureau, else the model."""
    study, results = view.study, view.but(methods=model).results
    inputs = study.inputs
    start: Array = (
        inputs.official[-1] if inputs.has("official_population") else results.estimates[model].final
    )
    start = study.truth.get("population", start)
    alone, changed = (
        scenarios.project(inputs, view.selection, model, start, int(view[UNTIL]), scenario)
        for scenario in (Scenario(), scenario_of(view))
    )
    return alone, changed


def _details(view: View) -> list[tuple[Column, Array]]:
    alone, changed = futures(view, view[MODEL])
    return [
        (Column("start", f"In {int(alone.times[0])}", ",.0f"), alone.path[0]),
        (Column("baseline", "At recent rates", ",.0f"), alone.path[-1]),
        (Column("scenario", "In the scenario", ",.0f"), changed.path[-1]),
        (Column("effect", "Effect", "+,.0f"), changed.path[-1] - alone.path[-1]),
        (
            Column("percent_effect", "Effect (%)", "+.2f"),
            percent_error(changed.path[-1], alone.path[-1]),
        ),
    ]


@figure("scenario-map")
def scenario_map(view: View) -> Map:
    details, model = _details(view), view.label(view[MODEL])
    if words := described(view):
        title, values, scale = f"The effect by {view[UNTIL]}", details[-1][1], EFFECT
    else:
        title, scale = f"Growth to {view[UNTIL]} at recent rates", palettes.GROWTH
        words, values = "Nothing is changed", percent_error(details[1][1], details[0][1])
    covered = irs_years.totals_for(view.study.inputs, view.selection).covered
    note = CAVEAT + " Grey areas have no IRS data, and so no domestic moves." * (not covered.all())
    layer = {"": np.where(covered, values, np.nan)}
    return county_map(view, layer, scale, details, title, f"{words}. Model: {model}.", note)


@figure("scenario-areas")
def scenario_areas(view: View) -> Table:
    areas, details = view.study.areas, _details(view)
    table = pd.DataFrame(
        {"area": areas.codes, "name": areas.labels} | {c.key: values for c, values in details}
    )
    nation = table["effect"].sum()
    table = table[view.results.selected].sort_values(
        "effect" if described(view) else "baseline", key=abs, ascending=False, kind="stable"
    )
    return Table(
        title=(
            f"The largest {'effects' if described(view) else view.study.about.units} in"
            f" {view[UNTIL]}"
        ),
        subtitle=f"{described(view) or 'Nothing is changed'}. Model: {view.label(view[MODEL])}.",
        note=(
            f"Over the whole study, the effect is {show(nation, '+,.0f')} people. Moves create"
            " nobody, but movers take on the birth and death rates of their new homes."
        ),
        table=table,
        shown=table.head(LISTED),
        columns=[
            Column("name", wording.capital(view.study.about.unit)),
            *(column for column, _ in details[2:]),
        ],
        links=[{"area": code} for code in table["area"].head(LISTED)],
    )


@figure("scenario-path")
def scenario_path(view: View) -> Chart:
    chosen, areas = scenario_of(view).chosen, view.study.areas
    if chosen and view.area() is None:
        members = np.isin(np.arange(len(areas)), chosen)
        name = (
            str(areas.labels[chosen[0]])
            if len(chosen) == 1
            else f"The {len(chosen)} chosen {view.study.about.units}"
        )
    else:
        members, name = focus(view.but(methods=view[MODEL]))
    table: dict[str, Array] = {}
    traces = []
    for model in view.but(methods=list(MODELS)).results.methods:
        alone, changed = futures(view, model)
        table |= {
            "year": alone.times,
            f"{model}_baseline": alone.path[:, members].sum(axis=1),
            f"{model}_scenario": changed.path[:, members].sum(axis=1),
        }
        traces.append(
            Trace(
                view.label(model),
                "line",
                view.colour(model),
                alone.times,
                table[f"{model}_scenario"],
            )
        )
        if described(view):
            traces.append(
                Trace(
                    f"{view.label(model)}, unchanged",
                    "dashes",
                    view.colour(model),
                    alone.times,
                    table[f"{model}_baseline"],
                )
            )
    return Chart(
        title=f"{name}: to {view[UNTIL]}",
        subtitle=f"{described(view) or 'At recent rates'}.",
        note=CAVEAT,
        table=pd.DataFrame(table),
        traces=traces,
        x_label="",
        y_label="Population",
        format=",.0f",
        x_scale="years",
        from_zero=False,
    )

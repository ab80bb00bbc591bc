"""The What if page: change births, deaths or migration, and see the effect spread."""

from dash import html
from dash.development.base_component import Component

from components.screen import links
from components.screen.controls import area_search, control
from components.screen.toolbar import Controls
from components.view import View
from core.analysis import scenario_baseline
from core.methods.component_methods import MODELS
from core.studies.input_gaps import vital_variables
from core.studies.study import pair_label
from core.view_settings import what_if
from pages import Block, Page, Topic, figure_block, heading, opening_study, register


def introduction(view: View) -> Component:
    text = (
        "The three migration models, extended from the base years. Only the multiregional model"
        " accounts for flows between specific areas."
    )
    keys = [
        s.key
        for s in (*what_if.VITAL_CHANGES, *what_if.FLOW_CHANGES, what_if.PLACES, what_if.APPLY_TO)
    ]
    return heading(
        "What if?",
        text,
        links.link(view, "Clear the scenario", dict.fromkeys(keys, ""), className="button small"),
    )


def unavailable_notice(reason: str) -> Component:
    """Return a heading that says why no scenario can run, and links to a study where one can."""
    elsewhere = opening_study("us-current", "/what-if")
    text = "A what-if needs births, deaths and IRS migration, which this selection does not have."
    return html.Div([heading("What if?", text, elsewhere), html.P(reason, className="muted")])


def _area_chips(view: View) -> list[Component]:
    areas, codes = view.study.areas, view[what_if.PLACES]

    def chip(text: str, others: list[str]) -> Component:
        return links.link(view, text, {what_if.PLACES.key: ",".join(others)}, className="chip")

    labels = {
        code: areas.labels[areas.position[code]] if code in areas.position else code
        for code in codes
    }
    chips = [chip(f"{label} ✕", [c for c in codes if c != code]) for code, label in labels.items()]
    if (area := view.area()) is not None and areas.codes[area] not in codes:
        chips.append(chip(f"+ Choose {areas.labels[area]}", [*codes, str(areas.codes[area])]))
    return chips


def _base_controls(view: View) -> list[Component]:
    inputs = view.study.inputs
    if not all(map(inputs.has, vital_variables(inputs))):
        return []
    years = {str(year): pair_label(year) for year in scenario_baseline.measured_years(inputs)}
    last = view[what_if.BASE_TO] or max(years)
    long_run = [year for year in years if int(year) > int(last) - scenario_baseline.LONG_RUN_YEARS]
    first = view[what_if.BASE_FROM] or min(long_run, default=last)
    return [
        control(view, what_if.BASE_FROM, years, first),
        control(view, what_if.BASE_TO, years, last),
        control(view, what_if.VITAL_RATES),
    ]


def _vital_controls(view: View) -> list[Component]:
    """Return the controls for births, deaths and immigration. One that is set can be reset."""
    fixed = (
        () if scenario_baseline.has_births_and_deaths(view.study.inputs) else ("births", "deaths")
    )
    return [
        control(view, setting, disabled=setting.key in fixed and not view[setting])
        for setting in what_if.VITAL_CHANGES
    ]


def controls(view: View) -> Component:
    """Return the card of the scenario's controls and chosen areas."""
    years = {year: year for year in what_if.UNTIL.choices if int(year) > view.study.inputs.target}
    fields = [
        area_search(what_if.PLACES.key, f"Choose {view.study.about.units}"),
        *(
            control(view, setting, disabled=not view[what_if.PLACES])
            for setting in what_if.FLOW_CHANGES
        ),
        control(view, what_if.MODEL),
        control(view, what_if.UNTIL, years),
        *_vital_controls(view),
        control(view, what_if.APPLY_TO),
        *_base_controls(view),
    ]
    return html.Section(
        [html.Div(fields, className="fields"), html.Div(_area_chips(view), className="chips")],
        className="card",
        **{"aria-label": "Scenario"},
    )


register(
    Page(
        "/what-if",
        "What if",
        order=52,
        section="ahead",
        controls=Controls(methods=tuple(MODELS), search=False),
        study="us-current",
        blocks=(
            Block(introduction),
            Block(controls),
            figure_block("scenario-map", "wide"),
            figure_block("scenario-areas", "narrow"),
        ),
        topics=(
            Topic("path", "Population by year", (figure_block("scenario-path"),)),
            Topic("assumptions", "Assumptions", (figure_block("scenario-assumptions"),)),
        ),
        needs=lambda view: view.with_settings(methods=list(MODELS)).results,
        instead=unavailable_notice,
    )
)

"""The Accuracy page: any measure, by any grouping, and whether methods differ significantly."""

from dash import html
from dash.development.base_component import Component

from components.figures.mean_and_members import has_scored_mean
from components.figures.scores import MEASURE, measure_label, shown_measure
from components.screen import cards, links
from components.screen.controls import inline_control
from components.screen.map_controls import clear_selection_link
from components.text import findings
from components.view import View
from core.evaluation import bootstrap
from core.evaluation.groupings import TRAITS
from core.evaluation.measures import MEASURES
from core.evaluation.size_and_growth_classes import CLASSES
from core.studies import input_gaps
from core.view_settings.pages import ERROR_UNIT, GROUPING, GROWTH_KIND
from pages import Block, Page, Topic, figure_block, heading, overview, register


def introduction(view: View) -> Component:
    """Return the heading, which explains the chosen measure."""
    if view.results.against.is_count:
        title = "Where each method does well, and where it fails"
        meaning = MEASURES[shown_measure(view)].explanation
    else:
        office = view.study.about.office
        title = f"Where each method departs from {office.short_name}"
        meaning = findings.no_census_warning(office)
    scope = findings.describe_scope(view)
    text = f"{scope}. {meaning} Click a bar to map its areas."
    return heading(title, text)


def _groupings(view: View) -> dict[str, str]:
    """Return the labels of the groupings for which the selection has data, by key."""
    has_data = {by: view.study.inputs.has(trait.needs) for by, trait in TRAITS.items()}
    has_data |= dict.fromkeys(("state", "region"), spans_states(view)) | {"coverage": has_irs(view)}
    return {by: label for by, label in GROUPING.choices.items() if has_data.get(by, True)}


def errors_by_group(view: View) -> Component:
    """Return the chart of each method's error by group, with the choice of grouping and measure."""
    offered = _groupings(view)
    by = view[GROUPING] if view[GROUPING] in offered else GROUPING.default
    measures = {key: measure_label(view, key) for key in MEASURES}
    choices = [
        inline_control(view, GROUPING, offered, by),
        inline_control(view, MEASURE, measures, shown_measure(view)),
        inline_control(view, CLASSES) if by in ("size", "growth", "base-growth") else None,
    ]
    return cards.card(f"errors-by-{by}", view, [html.Div(choices, className="chart-choices")])


def one_method(view: View) -> Component:
    """Return the method tabs above the figures of a single method."""
    scored = [id for id in view.ranked_methods if id in view.results.contenders]
    return links.method_tabs(view, among=scored)


def picked_map(view: View) -> Component:
    """Return the error map, which highlights the areas of the bar or cell that was clicked."""
    controls = [links.method_tabs(view), clear_selection_link(view)]
    return cards.card("map", view.with_settings(show=None, beside=None, year=None), controls)


def _can_test_gaps(view: View) -> bool:
    results = view.results
    has_enough = len(results.contenders) > 1 and results.scored.sum() >= bootstrap.FEWEST_AREAS
    return results.against.is_count and bool(has_enough)


def spans_states(view: View) -> bool:
    """Whether the selected areas lie in more than one state."""
    return len(set(view.study.areas.states[view.results.selected])) > 1


def has_irs(view: View) -> bool:
    """Whether the study has IRS migration data."""
    return all(map(view.study.inputs.has, input_gaps.IRS_DOMESTIC))


register(
    Page(
        "/accuracy",
        "Accuracy",
        order=10,
        loads_early=("charts", "outlines"),
        section="compare",
        needs=lambda view: view.results.against,
        blocks=(
            Block(introduction),
            Block(errors_by_group, "wide"),
            Block(picked_map, "narrow at-top"),
            figure_block("scores"),
            figure_block("mean-and-members").when(has_scored_mean),
        ),
        topics=(
            Topic(
                "misses",
                "Outliers",
                (
                    Block(one_method),
                    figure_block(
                        "largest-misses", "half", lambda view: [inline_control(view, ERROR_UNIT)]
                    ),
                    figure_block("error-against-size", "half"),
                ),
                opened_by=(ERROR_UNIT,),
            ),
            Topic(
                "size-and-growth",
                "Size and growth together",
                (
                    Block(one_method),
                    figure_block(
                        "size-by-growth",
                        controls=lambda view: [inline_control(view, GROWTH_KIND, w=390)],
                    ),
                ),
                opened_by=(GROWTH_KIND,),
            ),
            Topic("closest", "Head to head", (figure_block("closest-share"),)),
            Topic(
                "significance",
                "Significance tests",
                (Block(one_method), figure_block("gaps-between-methods")),
                _can_test_gaps,
            ),
            Topic(
                "coverage",
                "IRS coverage",
                (Block(one_method), figure_block("error-against-coverage")),
                has_irs,
            ),
            overview.census_topic("across-censuses"),
        ),
    )
)

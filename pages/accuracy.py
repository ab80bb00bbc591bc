"""The Accuracy page: any measure, by any grouping, and whether methods differ significantly."""

from dash import html
from dash.development.base_component import Component

from components.figures import accuracy
from components.figures.across_censuses import has_other_censuses
from components.figures.mean_and_members import has_scored_mean
from components.figures.scores import MEASURE, measure_label, shown_measure
from components.screen import cards, links
from components.screen.controls import inline_control
from components.screen.map_controls import clear_selection_link
from components.text import findings
from components.view import View
from core.evaluation.groupings import TRAITS
from core.evaluation.measures import MEASURES
from core.evaluation.size_and_growth_classes import CLASSES
from core.studies import input_gaps
from core.view_settings.pages import ERROR_UNIT
from pages import Block, Page, figure_block, heading, register


def introduction(view: View) -> Component:
    """Return the heading, with the choice of measure and classes."""
    if view.results.against.is_count:
        title = "Where each method does well, and where it fails"
        meaning = MEASURES[shown_measure(view)].explanation
    else:
        office = view.study.about.office
        title = f"Where each method departs from {office.short_name}"
        meaning = findings.no_census_warning(office)
    scope = findings.describe_scope(view)
    text = f"{scope}. {meaning} Click a bar or a cell to see its areas on the map."
    measures = {key: measure_label(view, key) for key in MEASURES}
    choices = [
        inline_control(view, MEASURE, measures, shown_measure(view), w=390),
        *(inline_control(view, setting, w=390) for setting in (accuracy.GROWTH_KIND, CLASSES)),
    ]
    return html.Div(
        [
            heading(title, text),
            html.Div(choices, className="row choices"),
        ]
    )


def errors_by_growth(view: View) -> Component:
    """Return the card of errors by the chosen kind of growth."""
    return cards.card(f"errors-by-{view[accuracy.GROWTH_KIND]}", view)


def trait_block(by: str) -> Block:
    """Return the block of errors by a trait, shown only if the study has that trait's data."""
    block = figure_block(f"errors-by-{by}", "half")
    return block.when(lambda view: view.study.inputs.has(TRAITS[by].needs))


def one_method(view: View) -> Component:
    """Return the divider, with method tabs, above the figures of a single method."""
    return html.Div(
        [html.H2("One method at a time"), links.method_tabs(view)], className="row divider"
    )


def picked_map(view: View) -> Component:
    """Return the error map, which highlights the areas of the bar or cell that was clicked."""
    return cards.card(
        "map", view.with_settings(show=None, beside=None, year=None), [clear_selection_link(view)]
    )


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
        section="compare",
        needs=lambda view: view.results.against,
        blocks=(
            Block(introduction),
            figure_block("scores"),
            figure_block("mean-and-members").when(has_scored_mean),
            figure_block("across-censuses", "half").when(has_other_censuses),
            figure_block("errors-by-size", "half"),
            Block(errors_by_growth, "half"),
            *map(trait_block, TRAITS),
            figure_block("errors-by-state", "half tall").when(spans_states),
            figure_block("errors-by-region", "half").when(spans_states),
            figure_block("closest-share", "half"),
            Block(one_method),
            Block(picked_map, "half"),
            figure_block("size-by-growth", "half"),
            figure_block("error-against-size", "half"),
            figure_block(
                "largest-misses", "half tall", lambda view: [inline_control(view, ERROR_UNIT)]
            ),
            figure_block("gaps-between-methods", "half").when(
                lambda view: view.results.against.is_count
            ),
            figure_block("errors-by-coverage", "half").when(has_irs),
            figure_block("error-against-coverage", "half").when(has_irs),
        ),
    )
)

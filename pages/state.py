"""The page of one state: its total, and the errors of its areas."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from components.figures.across_censuses import has_other_censuses
from components.screen import links
from components.screen.map_controls import map_controls
from components.screen.report_links import report_links
from components.text.area_summary import summarize_area
from components.view import View
from core.evaluation.filters import STATE
from pages import Block, Page, area_page, figure_block, heading, overview, register


def has_chosen_state(view: View) -> bool:
    return bool(view[STATE])


def introduction(view: View) -> Component:
    """Return the heading: the state's summary, or the states to choose from."""
    if has_chosen_state(view):
        return heading(*summarize_area(view.with_settings(area=None)), report_links(view))
    states = view.study.areas.state_names
    choices = [
        links.link(view, name, {"state": key, "region": ""}, className="chip")
        for key, name in states.items()
    ]
    text = "" if states else "This study's areas have no states."
    return html.Div([heading("Choose a state", text), html.Div(choices, className="chips choices")])


def for_the_state(block: Block) -> Block:
    """Return a block of the area page, drawn for the chosen state as a whole."""
    return replace(block, draw=lambda view: block.draw(view.with_settings(area=None))).when(
        has_chosen_state
    )


register(
    Page(
        "/state",
        "State",
        order=21,
        section="compare",
        tab=False,
        blocks=(
            Block(introduction, "finding"),
            figure_block("map", "main-map", map_controls).when(has_chosen_state),
            figure_block("scoreboard", "beside-map scores")
            .when(View.is_scored)
            .when(has_chosen_state),
            figure_block("distribution", "half").when(View.is_scored).when(has_chosen_state),
            Block(overview.both_censuses, "half").when(has_other_censuses).when(has_chosen_state),
            figure_block("errors-by-area").when(View.is_scored).when(has_chosen_state),
            *map(
                for_the_state, (*area_page.EXPLANATION_BLOCKS, *area_page.FLOWS, *area_page.HOUSING)
            ),
            for_the_state(figure_block("area-gaps")),
        ),
    )
)

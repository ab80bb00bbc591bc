"""The page of one state: its total, and the errors of its areas."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from components.figures import yearly_paths
from components.screen import links
from components.screen.map_controls import map_controls
from components.screen.report_links import report_links
from components.text.area_summary import summarize_area
from components.view import View
from core.evaluation.filters import STATE
from pages import Block, Page, Topic, area_page, figure_block, heading, overview, register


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


def _topic_for_the_state(topic: Topic) -> Topic:
    """Return a topic of the area page, offered and drawn for the chosen state as a whole."""
    return replace(
        topic,
        blocks=tuple(map(for_the_state, topic.blocks)),
        applies=lambda view: topic.applies(view.with_settings(area=None)),
    )


_OF_THE_TOTAL = (
    Topic("total", "State total", (*area_page.TOTALS, *area_page.CHANGES)),
    Topic("ranges", "Ranges", (figure_block("range-whiskers"),), yearly_paths.has_range),
    area_page.COMPONENTS,
    area_page.MIGRATION,
    area_page.FILLED_IN,
)
_TOPICS = (
    Topic("areas", "Area by area", (figure_block("errors-by-area"),), View.is_scored),
    Topic("distribution", "Distribution", (figure_block("distribution"),), View.is_scored),
    overview.census_topic("across-censuses"),
    *map(_topic_for_the_state, _OF_THE_TOTAL),
)

register(
    Page(
        "/state",
        "State",
        order=21,
        loads_early=("outlines",),
        section="compare",
        tab=False,
        blocks=(
            Block(introduction, "finding"),
            figure_block("map", "main-map", map_controls).when(has_chosen_state),
            figure_block("scoreboard", "beside-map scores")
            .when(View.is_scored)
            .when(has_chosen_state),
        ),
        topics=[topic.when(has_chosen_state) for topic in _TOPICS],
    )
)

"""The Today page: the latest estimates, their ranges, and where they depart from the Bureau's."""

from dash import html
from dash.development.base_component import Component

from components.exports import export
from components.screen import links
from components.text.outlook import outlook
from components.view import View
from core.studies import catalog
from core.studies.us import county_place_links
from pages import Block, Page, Topic, figure_block, heading, opening_study, overview, register

STUDY = "us-current"


def is_current(view: View) -> bool:
    """Whether the selected study covers the years since the last census."""
    stand_in = catalog.definition_of(STUDY).stand_in
    return view.study.about.id in (STUDY, stand_in, county_place_links.PLACES_OF[STUDY])


def introduction(view: View) -> Component:
    """Return the heading: the latest estimate and its range, or a button to the current study."""
    if not is_current(view):
        of_places = view.study.about.id in county_place_links.COUNTIES_OF
        title = (
            "How certain are the latest estimates?"
            if of_places
            else "Which estimates deserve a second look?"
        )
        button = opening_study(
            county_place_links.PLACES_OF[STUDY] if of_places else STUDY, "/today"
        )
        return heading(title, "This page is about the years since the last census.", button)
    estimate, uncertainty = outlook(view)
    address = links.address(
        "/export/ranges.csv", export.link_query("csv", view.selection.to_query())
    )
    return heading(
        estimate,
        f"{uncertainty} Click a {view.study.about.unit} for its own ranges.",
        html.A(
            "All estimates and ranges (CSV)", href=address, download="", className="button small"
        ),
    )


def has_chosen_area(view: View) -> bool:
    return view.area() is not None


def lists_areas(view: View) -> bool:
    """Whether to list areas to look at again. For places, that list is no better than chance."""
    return not has_chosen_area(view) and view.study.inputs.kind.lists_disagreements


FIGURES = (
    figure_block("disagreement-map", "wide"),
    figure_block("look-again", "narrow").when(lists_areas),
    figure_block("area-estimates", "narrow").when(
        lambda view: not has_chosen_area(view) and not lists_areas(view)
    ),
    figure_block("path", "narrow", overview.path_controls).when(has_chosen_area),
    figure_block("area-ranges", "wide").when(has_chosen_area),
    figure_block("advice", "narrow").when(has_chosen_area),
)
_TOPICS = (
    Topic("tested", "How well the list works", (figure_block("look-again-tested"),), lists_areas),
    overview.NOTES,
)

register(
    Page(
        "/today",
        "Today",
        order=51,
        section="ahead",
        study=STUDY,
        blocks=(Block(introduction), *(block.when(is_current) for block in FIGURES)),
        topics=[topic.when(is_current) for topic in _TOPICS],
    )
)

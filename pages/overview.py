"""The Overview page, which is the first screen: the finding, the map and the scoreboard."""

from collections.abc import Callable

from dash import html
from dash.development.base_component import Component

from components.figures import across_censuses
from components.screen import cards, links, toolbar
from components.screen.census_offer import earlier_census_offer
from components.screen.map_controls import map_controls
from components.screen.report_links import report_links
from components.text import findings
from components.view import View
from core.studies import catalog
from pages import Block, Page, Topic, figure_block, heading, register


def finding(view: View) -> Component:
    """Return the heading that states the main finding, with the report's links."""
    return heading(*findings.main_finding(view), report_links(view))


def main_controls(view: View) -> list[Component | None]:
    """Return the main map's controls, with a link to the chosen state's page."""
    state = toolbar.chosen_state(view)
    if not state:
        return map_controls(view)
    name = view.study.areas.state_names[state]
    state_link = links.link(view, f"Explain {name}", {"path": "/state"}, className="button small")
    return map_controls(view, state_link)


def path_controls(view: View) -> list[Component]:
    """Return the links above the population path, or a hint if no area is chosen."""
    unit = view.study.about.unit
    if view.area() is None:
        return [html.P(f"Click a {unit} on the map to see its own path.", className="muted")]
    explain = links.link(
        view, f"Explain this {unit}", {"path": "/county"}, className="button small primary explain"
    )
    return [
        html.Div(
            [explain, links.link(view, "Show all ✕", {"area": ""}, className="chip")],
            className="row",
        )
    ]


def _may_compare_censuses(view: View) -> bool:
    """Whether there are files for two censuses. It opens no study, so it keeps no one waiting."""
    definition = catalog.definitions().get(view.study.about.id)
    others = definition.other_censuses() if definition else ()
    present = sum(not catalog.definition_of(id).missing() for id in others)
    return present + bool(view.study.truth) > 1


def census_topic(kind: str, scope: Callable[[View], View] = lambda view: view) -> Topic:
    """Return the topic of a figure that follows the areas in `scope` from census to census."""

    def draw(view: View) -> Component:
        if across_censuses.has_other_censuses(scope(view)):
            return cards.card(kind, view)
        text = "The chosen areas and methods can be scored at only one census."
        return html.P(text, className="muted")

    blocks = (Block(draw), Block(earlier_census_offer))
    return Topic("censuses", "Other censuses", blocks, _may_compare_censuses)


def _shows_path_beside_map(view: View) -> bool:
    return view.area() is not None or not view.is_scored()


def notes(view: View) -> Component | None:
    """Return the card of notes on the results, or None if there are none."""
    texts = view.results.notes()
    if not texts:
        return None
    return html.Section(
        [html.H2("About these numbers"), html.Ul([html.Li(n) for n in texts])],
        className="card prose",
    )


NOTES = Topic(
    "notes", "About these numbers", (Block(notes),), lambda view: bool(view.results.notes())
)

register(
    Page(
        "/",
        "Overview",
        order=1,
        loads_early=("outlines",),
        section="compare",
        blocks=(
            Block(finding, "finding"),
            figure_block("map", "main-map", main_controls),
            figure_block("scoreboard", "beside-map scores").when(View.is_scored),
            figure_block("path", "beside-map", path_controls).when(_shows_path_beside_map),
        ),
        topics=(
            Topic(
                "groups",
                "By size and growth",
                (figure_block("errors-by-size", "half"), figure_block("errors-by-growth", "half")),
                View.is_scored,
            ),
            Topic("distribution", "Distribution", (figure_block("distribution"),), View.is_scored),
            Topic(
                "path",
                "Population by year",
                (figure_block("path", "full", path_controls),),
                lambda view: not _shows_path_beside_map(view),
            ),
            census_topic("across-censuses"),
            NOTES,
        ),
    )
)

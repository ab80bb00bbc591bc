"""The Overview page, which is the first screen: the finding, the map and the scoreboard."""

from dash import html
from dash.development.base_component import Component

from components.figures import across_censuses
from components.screen import cards, links, toolbar
from components.screen.map_controls import map_controls
from components.screen.report_links import report_links
from components.text import findings
from components.view import View
from core.studies import catalog
from pages import Block, Page, figure_block, heading, register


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


def has_other_censuses_built(view: View) -> bool:
    """Whether other censuses can be shown without making the first screen wait for a build."""
    definition = catalog.definitions().get(view.study.about.id)
    others = [catalog.definition_of(id) for id in definition.learns_from] if definition else []
    built = all(catalog.is_built(other) for other in others if not other.missing())
    return built and across_censuses.has_other_censuses(view)


def both_censuses(view: View) -> Component:
    """Return the card that scores the methods at each census."""
    return cards.card("across-censuses", view)


def notes(view: View) -> Component | None:
    """Return the card of notes on the results, or None if there are none."""
    texts = view.results.notes()
    if not texts:
        return None
    return html.Section(
        [html.H2("About these numbers"), html.Ul([html.Li(n) for n in texts])],
        className="card prose",
    )


register(
    Page(
        "/",
        "Overview",
        order=1,
        section="compare",
        blocks=(
            Block(finding, "finding"),
            figure_block("map", "main-map", main_controls),
            figure_block("scoreboard", "beside-map scores").when(View.is_scored),
            figure_block("path", "beside-map", path_controls),
            figure_block("errors-by-size", "third").when(View.is_scored),
            figure_block("errors-by-growth", "third").when(View.is_scored),
            figure_block("distribution", "half").when(View.is_scored),
            Block(both_censuses, "half").when(has_other_censuses_built),
            Block(notes),
        ),
    )
)

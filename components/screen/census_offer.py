"""The line that offers an earlier census whose files are downloaded only on request."""

from dash import html
from dash.development.base_component import Component

from components.screen import links
from components.view import View
from core import training


def earlier_census_offer(view: View) -> Component | None:
    """Return a line with a link to the earlier study, or None if there is none to get."""
    definition = training.earlier_study_to_offer(view.study)
    if definition is None:
        return None
    link = links.fresh_link(f"Get “{definition.label}”", "/", f"study={definition.id}")
    return html.P(
        ["One more census can be added, for testing and training. ", link, "."],
        className="muted",
    )

"""A page's topics: which are offered, which one is open, and the row of links that opens them."""

from dash import html
from dash.development.base_component import Component

import pages
from components.screen import links
from components.view import View
from core.errors import UserError
from core.view_settings.pages import TOPIC

_CLOSED = "none"


def offered_topics(page: pages.Page, view: View) -> list[pages.Topic]:
    """Return the page's topics that have something to show for this view."""
    try:
        return [topic for topic in page.topics if topic.applies(view)]
    except UserError:  # the page's own blocks report it
        return []


def open_topic(offered: list[pages.Topic], view: View) -> pages.Topic | None:
    """Return the topic that the address names or, failing that, has a setting for."""
    if key := view[TOPIC]:
        return next((topic for topic in offered if topic.key == key), None)
    return next((topic for topic in offered if _has_setting_for(topic, view)), None)


def _has_setting_for(topic: pages.Topic, view: View) -> bool:
    return any(view[setting] != setting.default for setting in topic.opened_by)


def topic_links(offered: list[pages.Topic], opened: pages.Topic | None, view: View) -> Component:
    """Return a link for each topic. That of the open one closes it."""
    closed = _CLOSED if any(_has_setting_for(topic, view) for topic in offered) else ""
    items = [
        links.link(
            view,
            topic.label,
            {TOPIC.key: closed if topic is opened else topic.key},
            **{"aria-expanded": str(topic is opened).lower()},
        )
        for topic in offered
    ]
    attributes = {"aria-label": "More on this page", "data-topic": opened.key if opened else ""}
    return html.Nav([html.H2("More"), *items], className="topics full", **attributes)

"""A file for each page. A page is a list of blocks, and each block is a function of the address.

A page opens on the few blocks that answer its question. The rest are in topics, one click away.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import dash
from dash import html
from dash.development.base_component import Component

from components.screen import cards, links
from components.screen.toolbar import Controls
from components.view import View
from core import plugins
from core.settings import Setting
from core.studies import catalog

SECTIONS = {
    "compare": "Compare methods",
    "improve": "Improve a method",
    "ahead": "Look ahead",
    "data": "Bring data",
    "learn": "Learn how it works",
}


@dataclass(frozen=True)
class Block:
    """One part of a page: a function that draws it from the view, or returns None to omit it."""

    draw: Callable[[View], Component | None]
    layout: str = "full"
    """The block's place in the grid: a class in assets/layout.css."""

    def when(self, applies: Callable[[View], bool]) -> "Block":
        """Return a copy of the block that is drawn only for views where `applies` is true."""
        return Block(lambda view: self.draw(view) if applies(view) else None, self.layout)


@dataclass(frozen=True)
class Topic:
    """Blocks that are drawn only when the reader opens them, under the page's own blocks."""

    key: str
    """Its name in the address, as the value of `topic`."""
    label: str
    blocks: Sequence[Block]
    applies: Callable[[View], bool] = lambda view: True
    """Whether it has anything to show. This runs on every visit, so it must be quick."""
    opened_by: tuple[Setting[Any], ...] = ()
    """The settings that only it shows. An address with one of them, and no `topic`, opens it."""

    def when(self, applies: Callable[[View], bool]) -> "Topic":
        """Return a copy of the topic that is offered only for views where `applies` is true too."""
        return replace(self, applies=lambda view: applies(view) and self.applies(view))


@dataclass(frozen=True)
class Page:
    """A page's path, blocks and controls, and its place in the navigation."""

    path: str
    label: str
    order: int
    blocks: Sequence[Block]
    selects: bool = True
    """Whether the page shows the selected study, and so has a toolbar."""
    needs: Callable[[View], object] = lambda view: None
    """Raises a UserError if the selection leaves the page nothing to show."""
    instead: Callable[[str], Component] | None = None
    """Draws what replaces the usual error page when `needs` raises, given the error's message."""
    study: str = ""
    """The study that the page is about: its tab opens that one, or its simulated stand-in."""
    callbacks: Callable[[dash.Dash], None] = lambda app: None
    under: str = ""
    """The path of a page whose section it joins, in place of `section`."""
    own_label: str = ""
    """The page's name among its section's tabs, if that is not `label`."""
    section: str = ""
    """A key of SECTIONS. Without one, the page is a section of its own."""
    tab: bool = True
    """False for the page of a place, which the map and the search lead to."""
    controls: Controls = field(default_factory=Controls)
    """The toolbar's controls that affect the page."""
    topics: Sequence[Topic] = ()
    loads_early: tuple[Literal["charts", "outlines"], ...] = ()
    """What its first screen needs, which a first visit asks for before the page is drawn."""


def figure_block(
    kind: str,
    layout: str = "full",
    controls: Callable[[View], Sequence[Component | None]] = lambda view: (),
    table_kind: str = "",
) -> Block:
    """Return a block that shows the figure of this kind in a card, under the given controls.

    `table_kind` is the figure that the card's Table button shows, if the chart has such a twin.
    """
    return Block(lambda view: cards.card(kind, view, controls(view), table_kind), layout)


def heading(title: str, text: str = "", *extras: Component | None) -> Component:
    """Return a page's title and lead paragraph, with any extras beside them."""
    lead = html.Div([html.H1(title), html.P(text, className="lead") if text else None])
    return html.Div([lead, *extras], className="heading")


def opening_study(study: str, path: str) -> Component:
    """Return a button that opens the study at `path`, or its stand-in while files are missing."""
    definition = catalog.definition_of(catalog.study_or_stand_in(study))
    return links.fresh_link(
        f"Open {definition.label}", path, f"study={definition.id}", className="button primary"
    )


_PAGES: dict[str, Page] = {}


def register(page: Page) -> None:
    """Add a page to the dashboard."""
    _PAGES[page.path] = page


def all_pages() -> dict[str, Page]:
    """Return every page by its path, in navigation order."""
    plugins.load(__name__)
    return dict(sorted(_PAGES.items(), key=lambda item: item[1].order))

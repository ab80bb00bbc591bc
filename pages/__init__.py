"""A file for each page. A page is a list of blocks, and each block is a function of the address."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import dash
from dash import html
from dash.development.base_component import Component

from components.screen import cards, links
from components.screen.toolbar import Controls
from components.view import View
from core import plugins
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
    draw: Callable[[View], Component | None]
    layout: str = "full"
    """Its place in the grid: a class in assets/layout.css."""

    def when(self, applies: Callable[[View], bool]) -> "Block":
        return Block(lambda view: self.draw(view) if applies(view) else None, self.layout)


@dataclass(frozen=True)
class Page:
    path: str
    label: str
    order: int
    blocks: Sequence[Block]
    selects: bool = True
    """Whether it follows a study, and so has a toolbar."""
    needs: Callable[[View], object] = lambda view: None
    """Raises a UserError if the selection leaves it nothing to show."""
    instead: Callable[[str], Component] | None = None
    """What it then shows, given the reason, if it has better than the usual refusal."""
    study: str = ""
    """The study that it is about: its tab opens that one, or its simulated stand-in."""
    callbacks: Callable[[dash.Dash], None] = lambda app: None
    under: str = ""
    """The path of a page whose section it joins, in place of `section`."""
    own_label: str = ""
    """Its name among its section's pages, if that is not `label`."""
    section: str = ""
    """A key of SECTIONS. Without one, it has a place of its own beside them."""
    tab: bool = True
    """False for the page of a place, which the map and the search lead to."""
    controls: Controls = field(default_factory=Controls)
    """Those that affect it."""


def figure_block(
    kind: str,
    layout: str = "full",
    controls: Callable[[View], Sequence[Component | None]] = lambda view: (),
) -> Block:
    return Block(lambda view: cards.card(kind, view, controls(view)), layout)


def heading(title: str, text: str = "", *extras: Component | None) -> Component:
    lead = html.Div([html.H1(title), html.P(text, className="lead") if text else None])
    return html.Div([lead, *extras], className="heading")


def opening_study(study: str, path: str) -> Component:
    """A button to that page of the study, or of its stand-in while its files are missing."""
    shown = catalog.definition_of(catalog.study_or_stand_in(study))
    return links.fresh_link(
        f"Open {shown.label}", path, f"study={shown.id}", className="button primary"
    )


_PAGES: dict[str, Page] = {}


def register(page: Page) -> None:
    _PAGES[page.path] = page


def all_pages() -> dict[str, Page]:
    plugins.load(__name__)
    return dict(sorted(_PAGES.items(), key=lambda item: item[1].order))

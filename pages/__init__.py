"""A file for each page. A page is a list of blocks, and each block is a function of the address."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import dash
from dash import html
from dash.development.base_component import Component

from components.screen import cards
from components.view import View
from core import plugins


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
    """Whether it follows the study, methods and filters, and so shows their controls."""
    needs: Callable[[View], object] = lambda view: None
    """Raises a UserError if the selection leaves it nothing to show."""
    instead: Callable[[str], Component] | None = None
    """What it then shows, given the reason, if it has better than the usual refusal."""
    study: str = ""
    """The study that it is about: its tab opens that one, if its files are here."""
    callbacks: Callable[[dash.Dash], None] = lambda app: None
    under: str = ""
    """The path of the page under whose tab it stands, if it has none of its own."""
    own_label: str = ""
    """Its name among the pages that stand under its tab."""


def figure_block(
    kind: str,
    layout: str = "full",
    controls: Callable[[View], Sequence[Component | None]] = lambda view: (),
) -> Block:
    return Block(lambda view: cards.card(kind, view, controls(view)), layout)


def heading(title: str, text: str = "", *extras: Component | None) -> Component:
    lead = html.Div([html.H1(title), html.P(text, className="lead") if text else None])
    return html.Div([lead, *extras], className="heading")


_PAGES: dict[str, Page] = {}


def register(page: Page) -> None:
    _PAGES[page.path] = page


def all_pages() -> dict[str, Page]:
    plugins.load(__name__)
    return dict(sorted(_PAGES.items(), key=lambda item: item[1].order))

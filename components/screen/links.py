"""Links that change the address without reloading the page."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import dash
from dash import html

from components.screen.elements import element
from components.view import View


def address(path: str, query: str = "") -> str:
    """Return the address of a path and query, under the server's prefix."""
    return dash.get_relative_path(path) + (f"?{query}" if query else "")


def change_attribute(changes: Mapping[str, str]) -> dict[str, Any]:
    """Return the attribute whose changes assets/navigation.js applies to the address on a click."""
    return {"data-set": json.dumps(changes)}


def link(view: View | None, label: Any, changes: Mapping[str, str], **props: Any) -> html.A:
    """Return a link that changes some settings and keeps the rest.

    `changes` holds settings (an empty value clears one), and `path` to lead to another page. With
    `query`, the link replaces every setting.
    """
    if "query" in changes:
        return fresh_link(label, changes["path"], changes["query"], **props)
    pairs = (dict(view.selection.pairs()) if view else {}) | dict(changes)
    path = pairs.pop("path", None)
    query = urlencode({key: text for key, text in pairs.items() if text}, safe=",:")
    href = address(path, query) if path else f"?{query}"
    return element(html.A, label, href=href, **change_attribute(changes), **props)


def fresh_link(label: Any, path: str, query: str, **props: Any) -> html.A:
    """Return a link to a path and query, which carries over none of the current settings."""
    return element(html.A, label, href=address(path, query), **{"data-open": "true"}, **props)


def fresh_link_to_this_page(label: Any, query: str, **props: Any) -> html.A:
    """Return a link that replaces every setting and stays on the current page."""
    return element(html.A, label, href=f"?{query}", **{"data-open": "true"}, **props)


def tabs(view: View, label: str, key: str, options: Mapping[str, Any], current: str) -> html.Nav:
    """Return a row of links, each of which sets `key` to one of the options."""
    items = [
        link(view, text, {key: value}, **{"aria-current": str(value == current).lower()})
        for value, text in options.items()
    ]
    return html.Nav(items, className="tabs", **{"aria-label": label})


def dot(color: str) -> html.Span:
    """Return a small colored dot, such as a method's."""
    return element(html.Span, className="dot", style={"background": color})


def method_tabs(view: View, label: str = "Method shown", among: Sequence[str] = ()) -> html.Nav:
    """Return the tabs that choose the method shown, among the given ones or else all that ran."""
    ids = list(among or view.ranked_methods)
    options = {id: [dot(view.color(id)), view.label(id)] for id in ids}
    return tabs(view, label, "method", options, view.method() if view.method() in ids else ids[0])

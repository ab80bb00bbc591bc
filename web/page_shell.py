"""The layout that every page shares: the header, the slots that pages fill, and the theme."""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

import pages
from components.screen import export_dialog

BLOCK_SLOTS = max(len(page.blocks) for page in pages.all_pages().values())
_MOST_IN_A_TOPIC = max(
    len(topic.blocks) for page in pages.all_pages().values() for topic in page.topics
)
TOPIC_SLOTS = ("topics", *(f"topic-{n}" for n in range(_MOST_IN_A_TOPIC)))
_CONTENT_SLOTS = (*(f"block-{n}" for n in range(BLOCK_SLOTS)), *TOPIC_SLOTS)
SLOTS = (
    "navigation",
    "siblings",
    "toolbar",
    "chips",
    "notices",
    "panel",
    *_CONTENT_SLOTS,
)

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="PREFIXassets/icon.svg?m=1"></head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""

THEME = {
    "fontFamily": "inherit",
    "primaryColor": "ink",
    "primaryShade": 7,
    "defaultRadius": "sm",
    "colors": {
        "dark": [
            "#e8ebf0",
            "#c6ccd6",
            "#aab3c0",
            "#8791a0",
            "#4a5361",
            "#363d49",
            "#272e3a",
            "#1e242e",
            "#181d25",
            "#14181f",
        ],
        "ink": [
            "#edf3fb",
            "#d9e5f5",
            "#b3cbec",
            "#8aafe2",
            "#6897d9",
            "#4b82cf",
            "#2f69b8",
            "#1d4f91",
            "#173f75",
            "#112f58",
        ],
    },
}


def _slot(name: str) -> Component:
    return html.Div(id=f"slot-{name}", className="slot")


def layout() -> Component:
    """Return the app's layout, with empty slots for the page callback to fill."""
    toggle = dmc.ColorSchemeToggle(
        lightIcon="☀", darkIcon="☾", **{"aria-label": "Switch between light and dark"}
    )
    skip = html.A("Skip to the content", href="#content", className="skip")
    top = html.Header(
        [skip, html.Span("PopCompare", className="brand"), _slot("navigation"), toggle],
        className="top",
    )
    bar = html.Div([_slot("siblings"), _slot("toolbar")], className="bar")
    preamble = html.Div([_slot("chips"), _slot("notices")], className="preamble")
    blocks = html.Div(
        [preamble, *map(_slot, _CONTENT_SLOTS)],
        id="content",
        className="grid",
        tabIndex=-1,
    )
    # Docked: assets/layout.css narrows the page beside it, and the page stays in use.
    panel = dmc.Drawer(
        _slot("panel"),
        id="settings",
        title="Filters and settings",
        position="right",
        size="var(--dock)",
        withOverlay=False,
        trapFocus=False,
        closeOnClickOutside=False,
        zIndex=100,
        transitionProps={"duration": 0},
        className="dock",
        closeButtonProps={"aria-label": "Close"},
        lockScroll=False,
    )
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh=False),
            dcc.Store(id="drawn", data={}),
            dcc.Store(id="redraw"),
            html.Div(id="busy", **{"aria-hidden": "true"}),
            top,
            html.Main([bar, blocks]),
            panel,
            *export_dialog.dialog(),
        ],
        theme=THEME,
        defaultColorScheme="auto",
    )

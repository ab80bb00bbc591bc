"""What stays on the screen from page to page."""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

import pages
from components.screen import export_dialog, links, toolbar
from components.view import View
from core.settings import STUDY
from core.studies import catalog

BLOCK_SLOTS = 16
SLOTS = (
    "navigation",
    "siblings",
    "toolbar",
    "notices",
    "panel",
    *(f"block-{n}" for n in range(BLOCK_SLOTS)),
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
    toggle = dmc.ColorSchemeToggle(
        lightIcon="☀", darkIcon="☾", **{"aria-label": "Switch between light and dark"}
    )
    skip = html.A("Skip to the content", href="#content", className="skip")
    top = html.Header(
        [skip, html.Span("PopCompare", className="brand"), _slot("navigation"), toggle],
        className="top",
    )
    blocks = html.Div(
        [_slot(f"block-{n}") for n in range(BLOCK_SLOTS)],
        id="content",
        className="grid",
        tabIndex=-1,
    )
    panel = dmc.Drawer(
        _slot("panel"),
        id="settings",
        title="Filters and settings",
        position="right",
        size=380,
        overlayProps={"backgroundOpacity": 0.08},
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
            html.Main([_slot("siblings"), _slot("toolbar"), _slot("notices"), blocks]),
            panel,
            *export_dialog.dialog(),
        ],
        theme=THEME,
        defaultColorScheme="auto",
    )


def _leading_to(page: pages.Page, view: View | None) -> dict[str, str]:
    changes = {"path": page.path}
    if (
        view
        and page.study not in ("", view.selection[STUDY])
        and not catalog.definition_of(page.study).missing()
    ):
        return (
            dict.fromkeys([*toolbar.outdated_by_another_study(view), "methods"], "")
            | changes
            | {"study": page.study}
        )
    return changes


def navigation(current: pages.Page | None, view: View | None) -> Component:
    here = current and (current.under or current.path)
    items = [
        links.link(
            view,
            page.label,
            _leading_to(page, view),
            **{"aria-current": "page" if path == here else "false"},
        )
        for path, page in pages.all_pages().items()
        if not page.under
    ]
    return html.Nav(items, **{"aria-label": "Pages"})


def siblings(current: pages.Page, view: View) -> Component | None:
    """Links between the pages that share a tab."""
    family = [
        p
        for p in pages.all_pages().values()
        if (p.under or p.path) == (current.under or current.path)
    ]
    items = [
        links.link(
            view,
            page.own_label or page.label,
            _leading_to(page, view),
            **{"aria-current": str(page is current).lower()},
        )
        for page in family
    ]
    return (
        html.Nav(items, className="tabs siblings", **{"aria-label": family[0].label})
        if len(family) > 1
        else None
    )

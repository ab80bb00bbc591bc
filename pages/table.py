"""The Table page: every area, in one sortable table."""

import dash
from dash import ClientsideFunction, Input
from dash.development.base_component import Component

from components.view import View
from pages import Block, Page, figure_block, heading, register


def introduction(view: View) -> Component:
    return heading(
        "Every estimate",
        "Click a heading to sort, type under it to filter, and click a name to open its page.",
    )


def callbacks(app: dash.Dash) -> None:
    """Register the browser's callback that keeps the table's sorting and filters in the address."""
    grid = {"type": "grid", "kind": "areas"}
    app.clientside_callback(
        ClientsideFunction("popcompare", "rememberGrid"),
        Input(grid, "columnState"),
        Input(grid, "filterModel"),
        prevent_initial_call=True,
    )


register(
    Page(
        "/table",
        "Table",
        order=15,
        section="compare",
        blocks=(Block(introduction), figure_block("areas")),
        callbacks=callbacks,
    )
)

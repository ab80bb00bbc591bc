"""Every area, in one sortable table."""

from dash.development.base_component import Component

from components.view import View
from pages import Block, Page, figure_block, heading, register


def introduction(view: View) -> Component:
    return heading(
        "Every estimate",
        "Click a heading to sort, type under it to filter, and click a name to open its page.",
    )


register(Page("/table", "Table", order=40, blocks=(Block(introduction), figure_block("areas"))))

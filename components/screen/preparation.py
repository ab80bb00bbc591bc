"""The progress of downloading and building."""

import time

import dash
from dash import Input, Output, dcc, html, no_update
from dash.development.base_component import Component

from core.studies import preparing

POLL_MS = 700


def _bar(status: preparing.Status) -> list[Component]:
    return [
        html.P(f"{status.doing}…"),
        html.Progress(value=f"{status.share:.3f}", max="1", **{"aria-label": "Progress"}),
    ]


def progress_panel(status: preparing.Status) -> Component:
    """It polls while it is on the page, and redraws the page when the work is done."""
    bar = html.Div(_bar(status), id="preparing", role="status")
    return html.Div(
        [bar, dcc.Interval(id="preparing-poll", interval=POLL_MS)], className="preparing"
    )


def connect(app: dash.Dash) -> None:
    @app.callback(
        Output("preparing", "children"),
        Input("preparing-poll", "n_intervals"),
        prevent_initial_call=True,
    )
    def poll(ticks: int) -> object:
        status = preparing.status()
        if status.running:
            return _bar(status)
        redraw()
        return no_update


def redraw() -> None:
    """From a callback: draw the page again, though its address is the same."""
    dash.set_props("redraw", {"data": time.time()})

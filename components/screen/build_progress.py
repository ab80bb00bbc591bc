"""The panel that shows the progress of downloading and building studies."""

import time
from typing import Any

import dash
from dash import Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from core.studies.building import background_build

POLL_MS = 700


def _bar(status: background_build.Status) -> list[Component]:
    return [
        html.P(f"{status.doing}…"),
        html.Progress(value=f"{status.share:.3f}", max="1", **{"aria-label": "Progress"}),
    ]


def progress_panel(
    status: background_build.Status, study: str = "", then_open: bool = False
) -> Component:
    """Return a progress bar that polls, and redraws the page at a failure or when work is done.

    Given a study, it waits only for that one; `then_open` opens that study on the same page.
    """
    bar = html.Div(_bar(status), id="preparing", role="status")
    goal_data = {"study": study, "open": then_open, "problems": len(status.problems)}
    goal = dcc.Store(id="preparing-goal", data=goal_data)
    poll = dcc.Interval(id="preparing-poll", interval=POLL_MS)
    return html.Div([bar, goal, poll], className="preparing")


def connect(app: dash.Dash) -> None:
    """Register the callback that updates the progress panel."""

    @app.callback(
        Output("preparing", "children"),
        Input("preparing-poll", "n_intervals"),
        State("preparing-goal", "data"),
        prevent_initial_call=True,
    )
    def poll(ticks: int, goal: dict[str, Any]) -> object:
        status = background_build.status()
        is_built = goal["study"] in status.built
        # A panel that is to open its study stays: a redraw might replace it with one that does not.
        has_news = not goal["open"] and len(status.problems) != goal["problems"]
        if status.running and not is_built and not has_news:
            return _bar(status)
        if is_built and goal["open"]:
            dash.set_props("url", {"search": f"?study={goal['study']}"})
        else:
            redraw()
        return no_update


def redraw() -> None:
    """Make the browser draw the page again at the same address. Call this from a callback."""
    dash.set_props("redraw", {"data": time.time()})

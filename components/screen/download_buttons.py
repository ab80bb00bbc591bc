"""The buttons that download a study's source files, and the notices before and after."""

from collections.abc import Sequence
from typing import Any

import dash
from dash import ALL, Input, html
from dash.development.base_component import Component

from components.screen import build_progress, links, requester
from core import paths
from core.errors import UserError
from core.sources.downloading import download, second_copies
from core.sources.manifest import Source
from core.studies import catalog
from core.studies.building import background_build
from core.studies.definition import Definition


def button(
    definition: Definition, label: str = "Get this study", style: str = "small"
) -> Component:
    """Return a button that downloads a study and its training studies, and states the size."""
    size = download.describe_size(background_build.sources_to_download([definition]))
    return html.Button(
        f"{label} ({size})",
        id={"type": "get-study", "study": definition.id},
        className=f"button {style}",
    )


def second_copy_notice(sources: Sequence[Source]) -> list[Any]:
    """Return the contents of a paragraph that warns of second copies, if any might be used."""
    try:
        if not second_copies.may_serve(sources):
            return []
    except UserError as error:
        return [str(error)]
    return [second_copies.NOTICE, " ", links.fresh_link("Change that", "/data", "")]


def failure_notice(status: background_build.Status) -> Component | None:
    """Return a brief notice of failed downloads, or None if there are none.

    The causes name folders, so only the operator sees them.
    """
    problems = background_build.unresolved_problems(status)
    if not problems:
        return None
    if not requester.is_at_this_machine():
        text = "The last download on this server failed. Its operator can try again with: "
        return html.P([text, html.Code("popcompare data download")], className="failures")
    more = len(problems) - 1
    rest = f"The Data page has {more} more" if more else "Data page"
    return html.P([problems[0], " ", links.fresh_link(rest, "/data", "")], className="failures")


def download_offer(definition: Definition) -> Component | None:
    """Return the download button or progress for a study that lacks files; None if remote."""
    if not requester.is_at_this_machine():
        return None
    status = background_build.status()
    if status.running:
        return html.Div(
            [build_progress.progress_panel(status, definition.id), failure_notice(status)]
        )
    parts = [
        html.H2(f"Get “{definition.label}”"),
        html.P(definition.summary),
        html.Div(button(definition, style="primary"), className="row"),
        html.P(
            second_copy_notice(background_build.sources_to_download([definition])),
            className="muted",
        ),
        failure_notice(status) if status.was_download_for(definition.id) else None,
    ]
    return html.Section(parts, className="card prose offer")


def start_downloads(definitions: Sequence[Definition]) -> None:
    """Start downloading the studies if the request is local. Call this from a button's callback."""
    if not requester.is_at_this_machine():
        return
    if background_build.start(definitions, fetch=True):
        build_progress.redraw()
    else:
        cause = f"PopCompare cannot write to {paths.home()}"
        dash.set_props(dash.ctx.triggered_id, {"children": cause})


def connect(app: dash.Dash) -> None:
    """Register the callback of the download buttons."""

    @app.callback(Input({"type": "get-study", "study": ALL}, "n_clicks"), prevent_initial_call=True)
    def get_study(clicks: list[int | None]) -> None:
        # Dash also calls this when such buttons appear or disappear.
        pressed = dash.ctx.triggered_id
        if pressed and len(dash.ctx.triggered) == 1 and dash.ctx.triggered[0]["value"]:
            definition = catalog.definitions().get(pressed["study"])
            if definition:
                start_downloads([definition])

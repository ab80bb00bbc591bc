"""The buttons that start a download, and what is said before and after one."""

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
    """It fetches the study's files and its teachers', and states their size."""
    size = download.describe_size(background_build.sources_to_download([definition]))
    return html.Button(
        f"{label} ({size})",
        id={"type": "get-study", "study": definition.id},
        className=f"button {style}",
    )


def second_copy_notice(sources: Sequence[Source]) -> list[Any]:
    """Words for a paragraph beside a button, if a second copy might be used."""
    try:
        if not second_copies.may_serve(sources):
            return []
    except UserError as error:
        return [str(error)]
    return [second_copies.NOTICE, " ", links.fresh_link("Change that", "/data", "")]


def failure_notice(status: background_build.Status) -> Component | None:
    """What went wrong, in brief. The causes name folders, so only the operator sees them."""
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
    """In place of a study that lacks its files: the way to get them, or how that is going."""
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
    """From a button's callback."""
    if not requester.is_at_this_machine():
        return
    if background_build.start(definitions, fetch=True):
        build_progress.redraw()
    else:
        cause = f"Nothing can be written in {paths.home()}"
        dash.set_props(dash.ctx.triggered_id, {"children": cause})


def connect(app: dash.Dash) -> None:
    @app.callback(Input({"type": "get-study", "study": ALL}, "n_clicks"), prevent_initial_call=True)
    def get_study(clicks: list[int | None]) -> None:
        # It is also called when such buttons appear or go.
        pressed = dash.ctx.triggered_id
        if pressed and len(dash.ctx.triggered) == 1 and dash.ctx.triggered[0]["value"]:
            definition = catalog.definitions().get(pressed["study"])
            if definition:
                start_downloads([definition])

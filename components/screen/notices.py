"""The notices between the toolbar and the page."""

import contextlib
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.screen import build_progress, download_buttons, links, requester
from components.view import View
from core.errors import UserError
from core.sources.downloading.download import describe_size
from core.studies import catalog
from core.studies.building import background_build
from core.studies.definition import Definition

DOWNLOAD_LABEL = "Get the real Census and IRS data"


def notices(view: View) -> Component:
    """Return the notices to read first: simulated data, a failed download, or missing methods."""
    items = []
    if view.study.about.simulated:
        items.append(_simulated_notice(background_build.real_study_for(view.study.about.id)))
    elif failure := _failed_download_notice(view):
        items.append(html.Div(failure, className="notice"))
    with contextlib.suppress(UserError):  # the page itself shows that error
        items += [html.P(text, className="notice") for text in view.results.absent()]
    return html.Div(items, className="notices")


def _simulated_notice(real: Definition) -> Component:
    status = background_build.status()
    words = [
        html.Strong("Simulated data. "),
        "The people, their moves and their records are not real.",
    ]
    action, warning = _real_data_action(real, status)
    small_print = html.P(warning, className="small-print") if warning else None
    has_failed = status.was_download_for(real.id) and real.missing()
    failures = download_buttons.failure_notice(status) if has_failed else None
    text = html.Div([html.P(words), small_print])
    return html.Div([text, action, failures], className="notice simulated")


def _real_data_action(
    real: Definition, status: background_build.Status
) -> tuple[Component, list[Any]]:
    """Return a link, button or progress bar for the real study, and any warning to go with it."""
    if status.running and real.id in status.fetching and real.id not in status.built:
        return build_progress.progress_panel(status, real.id, then_open=True), []
    if not real.missing():
        query = f"study={real.id}"
        return links.fresh_link_to_this_page(
            "Open the real data", query, className="button primary"
        ), []
    if status.running:
        return build_progress.progress_panel(status), []
    label = (
        DOWNLOAD_LABEL
        if background_build.first_real_study().missing()
        else "Get the real data for this page"
    )
    if not requester.is_at_this_machine():
        return links.fresh_link(label, "/data", "", className="button primary"), []
    warning = download_buttons.second_copy_notice(background_build.sources_to_download([real]))
    return download_buttons.button(real, label, "primary"), warning


def _failed_download_notice(view: View) -> Component | None:
    """Return a notice of files that failed to download, since a study may open without them."""
    status, definition = background_build.status(), catalog.definitions().get(view.study.about.id)
    if not status.lost or not definition or not requester.is_at_this_machine():
        return None
    lacking = [
        source
        for source in background_build.sources_to_download([definition])
        if source.name in status.lost
    ]
    if not lacking:
        return None
    text = f"The download is incomplete: it is missing {describe_size(lacking)}. "
    return html.P([text, links.fresh_link("See why, and try again", "/data", "")])

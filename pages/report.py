"""The Your report page: the figures collected from other pages, their order and their titles."""

import json

import dash
import dash_mantine_components as dmc
import flask
from dash import html
from dash.development.base_component import Component

from components.exports import export
from components.report import collected_report
from components.report.collection import MOST_FIGURES, Collection, Item
from components.screen import links
from components.screen.report_links import report_files
from components.view import View
from core.errors import UserError
from core.view_settings.files import LONGEST_TITLE
from core.view_settings.pages import COLLECTED_REPORT
from pages import Block, Page, heading, register

INSTRUCTIONS = (
    "To add a map, chart or table, open its Download menu and choose “Add to report.” Each keeps"
    " its own study and settings. Bookmark this page to keep the report, or send its link."
)


def _edit_attribute(**request: object) -> dict[str, str]:
    """Return the attribute that assets/report.js sends to the server on a click or a change."""
    return {"data-edit": json.dumps(request)}


def _title_field(label: str, value: str, placeholder: str, **position: int) -> Component:
    field = dmc.TextInput(
        label=label,
        value=value,
        placeholder=placeholder,
        inputProps={"maxLength": LONGEST_TITLE},
    )
    return html.Div(field, **_edit_attribute(action="retitle", **position))


def _buttons(position: int, count: int) -> Component:
    actions: dict[str, dict[str, object]] = {
        "Move up": {"action": "move", "to": position - 1},
        "Move down": {"action": "move", "to": position + 1},
        "Remove": {"action": "remove"},
    }
    buttons = [
        html.Button(
            label,
            className="button small",
            disabled=request.get("to") in (-1, count),
            **{"aria-label": f"{label}: figure {position + 1}"},
            **_edit_attribute(position=position, **request),
        )
        for label, request in actions.items()
    ]
    return html.Div(buttons, className="row")


def _entry(item: Item, position: int, count: int, within: View) -> Component:
    try:
        figure = export.figure_as_displayed(item.kind, collected_report.view_of(item, within))
    except UserError as error:
        default_title, picture = item.kind, None
        description = html.P(f"This figure cannot be made. {error}", className="failures")
    else:
        default_title = figure.title
        description = html.P(f"{figure.subtitle} {figure.source}", className="muted")
        address = links.address(f"/export/{item.kind}.png", f"{item.query}&preview=true")
        picture = html.Img(src=address, alt=f"A preview: {default_title}")
    field = _title_field(
        f"Title of figure {position + 1}", item.title, default_title, position=position
    )
    form = html.Div([field, description, _buttons(position, count)])
    return html.Li([html.Div(picture, className="thumbnail"), form], className="card")


def collected_figures(view: View) -> Component:
    """Return the editable list of collected figures, with the report's download links."""
    collection = Collection.unpack(view[COLLECTED_REPORT])
    count = len(collection.items)
    if not count:
        start = links.link(None, "Find some figures", {"path": "/"}, className="button primary")
        return html.Div(
            [heading("Your report has no figures yet", INSTRUCTIONS), start], className="collected"
        )
    return html.Div(
        [
            heading(
                f"Your report: {count} {'figure' if count == 1 else 'figures'}",
                f"{INSTRUCTIONS} It holds up to {MOST_FIGURES}.",
                report_files(f"{COLLECTED_REPORT.key}={collection.pack()}"),
            ),
            _title_field("Title of the report", collection.title, collected_report.UNTITLED),
            html.Ol([_entry(item, n, count, view) for n, item in enumerate(collection.items)]),
        ],
        className="collected",
    )


def connect(app: dash.Dash) -> None:
    """Register the route that applies an edit to the collection and returns it packed."""

    @app.server.post(f"{app.config.routes_pathname_prefix}report/edit.json")
    def edit_report() -> flask.Response:
        request = flask.request.get_json(silent=True)
        try:
            collection = collected_report.edit_collection(
                request if isinstance(request, dict) else {}
            )
        except UserError as error:
            return flask.Response(str(error), 400, mimetype="text/plain")
        return flask.jsonify(report=collection.pack(), count=len(collection.items))


register(
    Page(
        "/report",
        "Report or publish",
        order=99,
        own_label="Your report",
        blocks=(Block(collected_figures),),
        selects=False,
        callbacks=connect,
    )
)

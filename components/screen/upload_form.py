"""The form for a user's files."""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from components.exports import export
from components.screen import links
from components.upload.upload_steps import SENDING
from components.view import View
from core.uploads import limits
from core.uploads.study import study_export
from core.view_settings.pages import UPLOAD_KIND

KINDS = {
    "estimates": (
        "Estimates: a column of areas and one or more of estimates. Each becomes a method."
    ),
    "indicators": (
        "Indicators: electric customers, enrollment, Medicare, control totals and more, by area and"
        " year."
    ),
    "study": (
        "A whole study: a table of any areas' populations by year, or the template's tables, with"
        " boundaries if you have them."
    ),
}
POLL_MS = 500


def form(view: View) -> Component:
    """Return the card where files are chosen, previewed and added."""
    query = f"study={view.study.about.id}"
    templates = [
        html.A(
            f"{kind.capitalize()} template",
            href=links.address(f"/templates/{kind}.{format}", export.link_query(format, query)),
            download="",
        )
        for kind, format in study_export.TEMPLATES.items()
    ]
    radios = dmc.Stack(
        [dmc.Radio(label=text, value=kind) for kind, text in KINDS.items()], gap=8, mt=6
    )
    drop = dcc.Upload(
        html.Button("Choose files, or drop them here", className="button drop"),
        id="upload",
        multiple=True,
        max_size=limits.FILE_BYTES,
    )
    choosing = [
        dmc.RadioGroup(radios, id="upload-kind", label=UPLOAD_KIND.label, value=view[UPLOAD_KIND]),
        html.Div(templates, className="row"),
    ]
    dropping = [
        html.Div(drop, className="uploader", **{"data-most-bytes": limits.FILE_BYTES}),
        html.P(
            "CSV, TSV, xls or xlsx; for a study, also zip, GeoJSON, TopoJSON, GeoPackage or"
            f" shapefile. A saved mapping can come with its table. {limits.describe_limits()}",
            className="muted",
        ),
    ]
    actions = [
        html.Button("Add it", id="upload-save", className="button primary", disabled=True),
        html.Button(
            "Save the mapping",
            id="upload-save-mapping",
            className="button",
            title="Save how this file is read, to reuse with next year's table",
        ),
        html.Button("Undo", id="upload-undo", className="button", **{"data-undo": "last"}),
        html.Div(progress(*SENDING), id="upload-progress", role="status"),
    ]
    return html.Section(
        [
            html.Div([html.Div(choosing), html.Div(dropping)], className="upload-start"),
            dcc.Store(id="upload-files"),
            dcc.Store(id="upload-edits", data=[]),
            dcc.Store(id="upload-ticket"),
            dcc.Store(id="upload-area-search"),
            dcc.Store(id="upload-areas-found"),
            dcc.Interval(id="upload-poll", interval=POLL_MS, disabled=True),
            html.Div(id="upload-preview"),
            html.Div(actions, className="upload-actions"),
        ],
        className="card upload",
    )


def progress(doing: str, share: float | None) -> list[Component]:
    """Return the current step and a progress bar, which is indeterminate without a share."""
    value = None if share is None else f"{share:.3f}"
    return [
        html.Progress(value=value, max="1", **{"aria-label": "Progress"}),
        html.Span(f"{doing}…"),
    ]

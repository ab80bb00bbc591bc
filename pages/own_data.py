"""The Your data page, where users upload their own estimates, indicators or study."""

from typing import Any

import dash
from dash import ALL, ClientsideFunction, Input, Output, State, html, no_update
from dash.development.base_component import Component

from components.screen import build_progress, cards, links, requester, upload_form
from components.screen.toolbar import Controls
from components.screen.upload_preview import preview
from components.upload import area_search, upload_corrections, upload_steps
from components.upload.upload_reading import Reading
from components.view import View, settings_from_query
from core.errors import UnavailableError, UserError
from core.uploads import store
from core.uploads.reading_options import Account, Options, ProblemRowsError, RefusedError
from pages import Block, Page, heading, register


def introduction(view: View) -> Component:
    """Return the page's heading, with a link that exports the current study."""
    text = (
        f"Estimates and indicators are added to the study above, {view.study.about.label}. You see"
        " what was recognized before anything is stored. Afterward, only those who have its link"
        " can open it."
    )
    zipped = links.address("/export/study.zip", view.selection.to_query())
    return heading(
        "Bring your own data",
        text,
        html.A("Export this study", href=zipped, download="", className="button small"),
    )


def form(view: View) -> Component:
    """Return the upload form, or a notice if uploads are turned off."""
    if not store.uploads_allowed():
        return cards.problem_card("The operator of this server has turned uploads off.")
    return upload_form.form(view)


def stored_uploads(view: View) -> Component:
    """Return the card that lists this browser's uploads, each with a Delete button."""
    owner = requester.owner()
    items = [
        html.Li(
            [
                links.fresh_link(entry.label, "/", entry.query),
                html.Button(
                    "Delete",
                    id={"type": "delete", "id": entry.id},
                    className="button small",
                    **{
                        "aria-label": f"Delete {entry.label}",
                        "data-confirm": f"Delete “{entry.label}” permanently?",
                    },
                ),
            ],
            className="row",
        )
        for entry in store.entries()
        if owner and entry.owner == owner
    ]
    text = (
        "This browser remembers which uploads are yours. They can be deleted only from this"
        " browser."
    )
    return html.Section(
        [
            html.H2("Your uploads"),
            html.Ul(items, className="uploads") if items else html.P("None yet."),
            html.P(text, className="muted"),
        ],
        className="card prose",
    )


def callbacks(app: dash.Dash) -> None:
    """Register the callbacks that read, save and delete uploads, and that show the progress."""
    app.clientside_callback(
        ClientsideFunction("popcompare", "keepFiles"),
        Input("upload", "contents"),
        State("upload", "filename"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("upload-preview", "children"),
        Output("upload-save", "disabled"),
        Input("upload-files", "data"),
        Input("upload-kind", "value"),
        Input("upload-edits", "data"),
        Input("upload-save", "n_clicks"),
        State("upload-ticket", "data"),
        State("url", "search"),
        running=[
            (Output("upload-progress", "className"), "reading", ""),
            (Output("upload-poll", "disabled"), False, True),
        ],
        prevent_initial_call=True,
    )
    def read(
        files: list[dict[str, str]] | None,
        kind: str,
        edits: list[upload_corrections.Edit],
        clicks: int,
        ticket: str,
        query: str,
    ) -> tuple[Any, Any]:
        if not files:
            return no_update, True
        options, study, refusal = Options(), None, ""
        mapping_file, has_problem_rows, may_retry = "", False, False
        try:
            view = View(settings_from_query(query or ""))
            study = None if kind == "study" else view.study
            mapping_file, _ = upload_steps.saved_mapping(kind, files)
            options = upload_corrections.options_after(edits)
            with upload_steps.progress_reporter(ticket) as progress:
                upload = upload_steps.read_upload(kind, files, view, options, progress)
            if "upload-save.n_clicks" in dash.ctx.triggered_prop_ids:
                entry = upload.save(requester.owner(create=True))
                dash.set_props(
                    "url", {"pathname": links.address(upload.page), "search": f"?{entry.query}"}
                )
                return no_update, True
            account, study = upload.account, upload.study
        except UserError as error:
            account = error.account if isinstance(error, RefusedError) else Account()
            refusal, may_retry = str(error), isinstance(error, UnavailableError)
            has_problem_rows = isinstance(error, ProblemRowsError)
        names = [str(file.get("name")) for file in files if isinstance(file, dict)]
        reading = Reading(
            kind,
            [name for name in names if name != mapping_file],
            options,
            account,
            study,
            refusal,
            corrected=bool(edits),
            has_problem_rows=has_problem_rows,
            mapping_file=mapping_file,
        )
        return preview(reading), bool(refusal) and not may_retry

    @app.callback(
        Output("upload-areas-found", "data"),
        Input("upload-area-search", "data"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def find_areas(search: dict[str, Any], query: str) -> dict[str, Any]:
        text = str(search.get("text"))
        try:
            study = View(settings_from_query(query or "")).study
        except UserError as error:
            return {"text": text, "areas": [], "error": str(error)}
        found = area_search.areas_named(study.inputs, text, bool(search.get("counties")))
        return {"text": text, "areas": found}

    app.clientside_callback(
        ClientsideFunction("popcompare", "showAreasFound"),
        Input("upload-areas-found", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("upload-progress", "children"),
        Input("upload-poll", "n_intervals"),
        Input("upload-poll", "disabled"),
        State("upload-ticket", "data"),
        prevent_initial_call=True,
    )
    def poll(ticks: int, idle: bool, ticket: str) -> list[Component]:
        return upload_form.progress(*upload_steps.progress_of(ticket))

    @app.callback(Input({"type": "delete", "id": ALL}, "n_clicks"), prevent_initial_call=True)
    def delete(clicks: list[int | None]) -> None:
        if any(clicks):
            try:
                store.remove(dash.ctx.triggered_id["id"], requester.owner())
            except UserError as error:
                dash.set_props(dash.ctx.triggered_id, {"children": str(error)})
            else:
                build_progress.redraw()


register(
    Page(
        "/own-data",
        "Your data",
        order=60,
        section="data",
        controls=Controls(methods=(), filters=False, search=False),
        blocks=(Block(introduction), Block(form), Block(stored_uploads)),
        callbacks=callbacks,
    )
)

"""Each study's files, what is missing, and what was filled in."""

import dash
from dash import Input, html
from dash.development.base_component import Component

from components.screen import cards, links, preparation, requester
from components.view import View
from core import paths
from core.settings import STUDY
from core.sources import download
from core.sources.manifest import SOURCES
from core.studies import catalog, preparing
from core.studies.definition import Definition
from pages import Block, Page, heading, register


def introduction(view: View) -> Component:
    return heading(
        "Data",
        "PopCompare reads the Census Bureau's and the IRS's own files. "
        "It reaches the network only when you ask it to download them.",
    )


def fetching(view: View) -> Component:
    status, wanted = preparing.status(), preparing.wanted(list(catalog.definitions().values()))
    local = requester.is_at_this_machine()
    parts: list[Component] = [html.H2("Download")]
    if status.running:
        parts.append(preparation.progress_panel(status))
    elif not wanted:
        parts.append(html.P("Every file that can be downloaded is here."))
    else:
        needed = any(definition.missing() for definition in catalog.definitions().values())
        size = download.size_in_words(wanted)
        parts.append(
            html.P(f"Missing: {size}.{'' if needed else ' Every study runs without them.'}")
        )
        parts.append(
            html.Button(
                f"Download {size}", id="download", disabled=not local, className="button primary"
            )
        )
        where = f"Or save them by hand, from the addresses below, into {paths.download_folder()}"
        elsewhere = (
            "This server is open to other machines, so only its operator can download, "
            "with: popcompare data download"
        )
        parts.append(html.P(where if local else elsewhere, className="muted"))
    if status.problems and local:
        problems = html.Ul([html.Li(text) for text in status.problems])
        summary = html.Summary(f"What went wrong last time ({len(status.problems)})")
        parts.append(html.Details([summary, problems], open=True, className="failures"))
    return html.Section(parts, className="card prose")


def _study(definition: Definition, view: View) -> Component:
    names, here = definition.required + definition.optional, set(definition.present())
    parts: list[Component | None] = [
        html.H2(
            [definition.label, html.Span(catalog.readiness(definition), className="badge plain")]
        ),
        html.P(definition.summary),
    ]
    if not definition.missing():
        query = f"study={definition.id}"
        gaps = links.opening("What was filled in", "/data", query, className="button small")
        parts.append(
            html.Div(
                [links.opening("Open", "/", query, className="button small"), gaps], className="row"
            )
        )
    if names:
        rows = []
        for name in sorted(names, key=lambda name: name in here):
            source = SOURCES[name]
            state = "here" if name in here else "missing"
            remarks = ", optional" * (name in definition.optional) + ", needs CENSUS_API_KEY" * (
                source.needs_key and name not in here
            )
            rows.append(
                html.Li(
                    [
                        html.A(name, href=source.url, rel="noreferrer"),
                        f" {source.holds}: {state}{remarks}",
                    ],
                    className=state,
                )
            )
        summary = html.Summary(f"{len(here)} of {len(names)} files are here")
        parts.append(html.Details([summary, html.Ul(rows, className="files")]))
    return html.Section(parts, className="card prose")


def studies(view: View) -> Component:
    return html.Div([_study(d, view) for d in catalog.definitions().values()], className="tiles")


def filled_in(view: View) -> Component | None:
    definition = catalog.definitions().get(view.selection[STUDY])
    if definition and (
        definition.missing() or (preparing.status().running and not catalog.is_built(definition))
    ):
        return None
    return cards.card("gaps", view)


def callbacks(app: dash.Dash) -> None:
    @app.callback(Input("download", "n_clicks"), prevent_initial_call=True)
    def start(clicks: int | None) -> None:
        if clicks and requester.is_at_this_machine():
            if not preparing.start(list(catalog.definitions().values()), fetch=True):
                dash.set_props(
                    "download", {"children": f"Nothing can be written in {paths.home()}"}
                )
                return
            preparation.redraw()


register(
    Page(
        "/data",
        "Data",
        order=90,
        blocks=(Block(introduction), Block(fetching), Block(studies), Block(filled_in)),
        selects=False,
        callbacks=callbacks,
    )
)

"""The Data page: each study's files, what is missing, and what was filled in."""

from pathlib import Path

import dash
import dash_mantine_components as dmc
from dash import Input, html
from dash.development.base_component import Component

from components.screen import build_progress, cards, download_buttons, links, requester
from components.view import View
from core.paths import download_folder
from core.settings import STUDY
from core.sources.downloading import download, provenance, second_copies
from core.sources.manifest import SOURCES, Source
from core.sources.source import files_on_disk
from core.studies import catalog
from core.studies.building import background_build
from core.studies.definition import Definition
from pages import Block, Page, Topic, figure_block, heading, register


def introduction(view: View) -> Component:
    return heading(
        "Data",
        "PopCompare reads the Census Bureau's and the IRS's own files. "
        "It reaches the network only when you ask it to download them.",
    )


def download_card(view: View) -> Component:
    """Return the card with the download's progress or its button, and any failures."""
    status, local = background_build.status(), requester.is_at_this_machine()
    parts: list[Component] = [html.H2("Download")]
    if status.running:
        parts.append(build_progress.progress_panel(status))
    else:
        parts += _download_controls(local)
    if local and (problems := background_build.unresolved_problems(status)):
        when = "so far" if status.running and status.fetching else "last time"
        summary = html.Summary(f"What went wrong {when} ({len(problems)})")
        listed = html.Ul([html.Li(text) for text in problems])
        parts.append(html.Details([summary, listed], open=True, className="failures"))
    return html.Section(parts, className="card prose")


def _download_controls(local: bool) -> list[Component]:
    defaults = background_build.default_studies()
    wanted, awaited = (
        background_build.sources_to_download(defaults),
        background_build.awaited_sources(defaults),
    )
    size = download.describe_size(wanted)
    if wanted:
        needed = any(definition.missing() for definition in defaults)
        text = f"The default studies are missing {size}."
        text += "" if needed else " Each opens without them."
        text += (
            " One study can be downloaded below, along with those that its blend and ranges are"
            " trained on."
        )
    else:
        text = "The default studies have every file that can be downloaded."
    parts: list[Component] = [html.P(text)]
    if wanted or (awaited and local):
        button = html.Button(
            f"Download {size}" if wanted else "Look for newer releases",
            id="download",
            disabled=not local,
            className="button primary" if wanted else "button",
        )
        parts.append(html.Div(button, className="row"))
    lacking = background_build.sources_to_download(list(catalog.definitions().values()))
    if local and (lacking or awaited):
        parts.append(_second_copies_choice())
    if lacking:
        where = f"Files can also be saved by hand, from the links below, into {download_folder()}"
        elsewhere = (
            "This server is open to other machines, so only its operator can download, "
            "with: popcompare data download [STUDY]"
        )
        parts.append(html.P(where if local else elsewhere, className="muted"))
    return parts


def _second_copies_choice() -> Component:
    if mirror := download.mirror_host():
        text = f"Every file comes from the mirror {mirror}, so second copies are not used."
        return html.P(text, className="muted")
    if second_copies.is_operators_choice():
        allowed = second_copies.are_allowed()
        text = second_copies.NOTICE if allowed else "Second copies are not used."
        return html.P(f"{text} The server was started that way.", className="muted")
    return dmc.Checkbox(
        id="second-copies",
        label="Use second copies",
        description=second_copies.NOTICE,
        checked=second_copies.are_allowed(),
    )


def _study_card(definition: Definition, can_download: bool) -> Component:
    readiness = catalog.readiness(definition)
    if definition.missing():
        readiness = "On request" if definition.on_request else "Not downloaded"
    buttons = []
    if not definition.missing():
        query = f"study={definition.id}"
        buttons.append(links.fresh_link("Open", "/", query, className="button small"))
        filled_in = f"{query}&topic=filled-in"
        buttons.append(
            links.fresh_link("What was filled in", "/data", filled_in, className="button small")
        )
    if can_download and background_build.sources_to_download([definition]):
        label = "Get this study" if definition.missing() else "Get the rest"
        buttons.append(download_buttons.button(definition, label))
    parts = [
        html.H2([definition.label, html.Span(readiness, className="badge plain")]),
        html.P(definition.summary),
        html.Div(buttons, className="row") if buttons else None,
        _file_list(definition) if definition.required else None,
    ]
    return html.Section(parts, className="card prose")


def _absent_file_remarks(source: Source, definition: Definition) -> list[str]:
    if source.awaited:
        return ["used once it is published"]
    remarks = ["missing"]
    if source.name in definition.optional:
        remarks.append("optional")
    if source.needs_key:
        remarks.append("needs CENSUS_API_KEY")
    return remarks


def _file_list(definition: Definition) -> Component:
    on_disk = files_on_disk()
    sources = [SOURCES[name] for name in definition.required + definition.optional]
    here = {
        s.name: provenance.origin_of(s.name, Path(*on_disk[s.name]))
        for s in sources
        if s.name in on_disk
    }
    missing = [s.name for s in sources if s.name not in here and not s.awaited]
    rows = []
    for source in sorted(sources, key=lambda source: source.name not in missing):
        if source.name in here:
            remarks = ["here", str(here[source.name] or "")]
        else:
            remarks = _absent_file_remarks(source, definition)
        link = html.A(source.name, href=source.url, rel="noreferrer")
        text = f" {source.holds}: {', '.join(filter(None, remarks))}"
        state = "missing" if source.name in missing else "here"
        rows.append(html.Li([link, text], className=state))
    summary = f"{len(here)} of {len(here) + len(missing)} files are here"
    if copies := [o for o in here.values() if o and o.kind == provenance.SECOND_COPY]:
        summary += f", {len(copies)} from second copies"
    return html.Details([html.Summary(summary), html.Ul(rows, className="files")])


def studies(view: View) -> Component:
    """Return a card for each built-in study of real data, with its files and buttons."""
    return _study_tiles(simulated=False)


def _study_tiles(simulated: bool) -> Component:
    can_download = requester.is_at_this_machine() and not background_build.status().running
    definitions = [d for d in catalog.definitions().values() if d.is_simulated == simulated]
    return html.Div([_study_card(d, can_download) for d in definitions], className="tiles")


def can_be_opened(view: View) -> bool:
    """Whether the selected study can open now: it has its files and is not being built."""
    definition = catalog.definitions().get(view.selection[STUDY])
    if definition is None:
        return True
    being_built = background_build.status().running and not catalog.is_built(definition)
    return not definition.missing() and not being_built


def filled_values_card(view: View) -> Component | None:
    """Return the card of input values that were filled in, if the study can be opened."""
    return cards.card("gaps", view) if can_be_opened(view) else None


def leaves_areas_out(view: View) -> bool:
    return can_be_opened(view) and bool(view.study.about.left_out)


def callbacks(app: dash.Dash) -> None:
    """Register the callbacks of the download button and the second-copies checkbox."""

    @app.callback(Input("download", "n_clicks"), prevent_initial_call=True)
    def start(clicks: int | None) -> None:
        if clicks:
            download_buttons.start_downloads(background_build.default_studies())

    @app.callback(Input("second-copies", "checked"), prevent_initial_call=True)
    def choose(allow: bool) -> None:
        if requester.is_at_this_machine():
            try:
                second_copies.store_choice(bool(allow))
            except OSError as error:
                cause = f"The choice could not be stored: {error.strerror}."
                dash.set_props("second-copies", {"error": cause})


register(
    Page(
        "/data",
        "Data",
        order=61,
        section="data",
        blocks=(
            Block(introduction),
            Block(download_card),
            Block(studies),
        ),
        topics=(
            Topic("filled-in", "What was filled in", (Block(filled_values_card),), can_be_opened),
            Topic("left-out", "Areas left out", (figure_block("left-out"),), leaves_areas_out),
            Topic(
                "simulations",
                "Simulated studies",
                (Block(lambda view: _study_tiles(simulated=True)),),
            ),
        ),
        selects=False,
        callbacks=callbacks,
    )
)

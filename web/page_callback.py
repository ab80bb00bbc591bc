"""The one callback that turns the address into a page, sending only the blocks that changed."""

import hashlib
import json
import logging
from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

import dash
from dash import ALL, MATCH, ClientsideFunction, Input, Output, State, html, no_update
from dash.development.base_component import Component

import pages
from components.screen import build_progress, cards, download_buttons, links, notices, toolbar
from components.view import View, settings_from_query
from core.errors import MissingSourcesError, UserError, unknown_value_error
from core.settings import DECLARED_SETTINGS, STUDY
from core.sources import source
from core.studies import catalog
from core.studies.building import background_build
from web import navigation, page_shell, topics
from web.component_data import component_data

log = logging.getLogger(__name__)
Draw = Callable[[View], Component | None]
UNEXPECTED_ERROR = "Something went wrong in PopCompare itself. The server's log has the details."


def draw_page(
    path: str, query: str, drawn: dict[str, Any], afresh: bool = False
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the slots to replace, and the record of what the browser will then hold.

    For each slot the record has a digest of its content, and the view settings that it read.
    """
    page = pages.all_pages().get(path)
    try:
        view = View(settings_from_query(query))
        if page is None:
            raise unknown_value_error("page", path, pages.all_pages())
        if page.study and not view.settings[STUDY]:
            view = view.with_settings(study=catalog.study_or_stand_in(page.study))
        selection, plan = view.selection.to_query(), _slot_functions(page, view, query)
    except UserError as error:
        view, selection, afresh = View(settings_from_query("")), "", True
        plan = _single_block(_error_page(error, query))
        plan["navigation"] = lambda _: navigation.sections(page, None)
    address = {"path": path, "selection": selection}
    may_reuse = not afresh and all(drawn.get(key) == value for key, value in address.items())
    changed, record = _draw_slots(plan, view, drawn, may_reuse)
    return changed, address | record


def _draw_slots(
    plan: dict[str, Draw], view: View, drawn: dict[str, Any], may_reuse: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the slots whose content has changed, and each slot's record.

    With `may_reuse`, a slot is not drawn again unless a view setting that it read has changed.
    """
    values, changed, record = dict(view.settings.pairs()), {}, {}
    for slot in page_shell.SLOTS:
        digest, read = drawn.get(slot) or (None, None)
        if (
            may_reuse
            and read is not None
            and all(values.get(key) == text for key, text in read.items())
        ):
            record[slot] = drawn[slot]
            continue
        view.read.clear()
        content = component_data(plan[slot](view)) if slot in plan else None
        new_digest = None if content is None else _digest(content)
        record[slot] = [
            new_digest,
            {key: values.get(key) for key in sorted(view.read & _view_keys())},
        ]
        if new_digest != digest:
            changed[slot] = content
    return changed, record


def _digest(content: Any) -> str:
    """Return a short hash of a slot's data. Keys are sorted: Dash's order differs by process."""
    text = json.dumps(content, sort_keys=True, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def _plain(value: Any) -> Any:
    """Return an array, or a component within a property, as JSON data."""
    return component_data(value) if isinstance(value, Component) else value.tolist()


def _view_keys() -> set[str]:
    return {key for key, setting in DECLARED_SETTINGS.items() if setting.scope == "view"}


def _slot_functions(page: pages.Page, view: View, query: str) -> dict[str, Draw]:
    """Return the function that draws each slot of the page."""
    plan: dict[str, Draw] = {
        "navigation": partial(navigation.sections, page),
        "siblings": partial(navigation.tabs, page),
    }
    if not page.selects:
        return plan | _block_functions(page, view, query)
    if waiting := _building_page(view) or _download_page(view):
        return plan | _single_block(waiting)
    view.study  # noqa: B018 (without a study there are no controls either)
    plan |= {
        "toolbar": partial(toolbar.toolbar, controls=page.controls),
        "chips": partial(toolbar.chips, controls=page.controls),
        "panel": partial(toolbar.settings_panel, controls=page.controls),
    }
    if not page.tab:
        plan["siblings"] = partial(navigation.trail, page)
    try:
        view.results  # noqa: B018
    except UserError as error:
        plan |= _single_block(_error_page(error, query))
    else:
        plan |= _block_functions(page, view, query)
    return plan | {"notices": notices.notices}


def _block_functions(page: pages.Page, view: View, query: str) -> dict[str, Draw]:
    """Return the function that draws each block, or an explanation if the page cannot be shown."""
    try:
        page.needs(view)
    except UserError as error:
        fallback = html.Div(page.instead(str(error)), className="full") if page.instead else None
        return _single_block(_error_page(error, query) if fallback is None else fallback)
    plan = {f"block-{n}": _with_error_card(block) for n, block in enumerate(page.blocks)}
    return plan | _topic_functions(page, view)


def _topic_functions(page: pages.Page, view: View) -> dict[str, Draw]:
    """Return the functions that draw the links to the page's topics, and the open one's blocks."""
    view.read.clear()
    offered = topics.offered_topics(page, view)
    opened = topics.open_topic(offered, view)
    deciding_keys = set(view.read)
    draws: dict[str, Draw] = {}
    if offered:
        draws["topics"] = partial(topics.topic_links, offered, opened)
    for number, block in enumerate(opened.blocks if opened else ()):
        draws[f"topic-{number}"] = _with_error_card(block)

    def draw_slot(slot: str, view: View) -> Component | None:
        content = draws[slot](view) if slot in draws else None
        # Only now, because a figure's links and notes follow the keys that have been read.
        view.read |= deciding_keys
        return content

    return {slot: partial(draw_slot, slot) for slot in page_shell.TOPIC_SLOTS}


def _single_block(content: Component) -> dict[str, Draw]:
    return {"block-0": lambda _: content}


def _download_page(view: View) -> Component | None:
    """Return the offer to download the study, if it lacks files and this visitor may get them."""
    definition = catalog.definitions().get(view.selection[STUDY])
    offer = (
        download_buttons.download_offer(definition) if definition and definition.missing() else None
    )
    if offer is None:
        return None
    restart = links.fresh_link("Start again", "/", "", className="button")
    title = pages.heading("This study's files have not been downloaded yet", "", restart)
    return html.Div([title, offer], className="full")


def _building_page(view: View) -> Component | None:
    """Start building the study in the background if needed, and return the progress panel."""
    definition = catalog.definitions().get(view.selection[STUDY])
    if (
        not definition
        or not definition.required
        or definition.missing()
        or catalog.is_built(definition)
    ):
        return None
    # After a failure, build within the request: that either works or raises the cause.
    if background_build.status().broke_off or not background_build.start([definition], fetch=False):
        return None
    status = background_build.status()
    if status.fetching:
        title = pages.heading(f"Getting “{definition.label}”", "It opens as soon as it is built.")
    else:
        title = pages.heading(
            f"Building “{definition.label}”",
            "This is done once, and usually takes less than a minute.",
        )
    return html.Div([title, build_progress.progress_panel(status, definition.id)], className="full")


def _with_error_card(block: pages.Block) -> Draw:
    """Return a function that draws the block, or an error card if drawing it fails."""

    def draw_block(view: View) -> Component | None:
        try:
            content = block.draw(view)
        except UserError as error:
            settings_read = [
                (k, text) for k, text in view.settings.within("view").pairs() if k in view.read
            ]
            content = cards.problem_card(str(error), *_clearing_chips(settings_read))
        except Exception:
            log.exception("A block could not be drawn")
            content = cards.problem_card(UNEXPECTED_ERROR)
        return None if content is None else html.Div(content, className=block.layout)

    return draw_block


def _clearing_chips(pairs: list[tuple[str, str]]) -> list[Component]:
    """Return a chip for each setting, which clears it."""
    return [
        links.link(None, f"{f'{key}={text}'[:60]} ✕", {key: ""}, className="chip")
        for key, text in pairs[:30]
    ]


def _error_page(error: UserError, query: str) -> Component:
    restart = links.fresh_link("Start again", "/", "", className="button primary")
    data = (
        links.fresh_link("Data page", "/data", "", className="button")
        if isinstance(error, MissingSourcesError)
        else None
    )
    undo = _clearing_chips(parse_qsl(query.removeprefix("?")))
    body = cards.problem_card(str(error), *filter(None, [restart, data]), *undo)
    return html.Div([pages.heading("This view cannot be shown"), body], className="full")


def connect(app: dash.Dash) -> None:
    """Register the page callback, and the browser's callbacks that change the address."""

    @app.callback(
        Output("drawn", "data"),
        Output("busy", "title"),
        *(Output(f"slot-{slot}", "children") for slot in page_shell.SLOTS),
        Input("url", "pathname"),
        Input("url", "search"),
        Input("redraw", "data"),
        State("drawn", "data"),
    )
    def show(
        pathname: str | None, query: str | None, redraw: object, drawn: dict[str, Any]
    ) -> list[Any]:
        path = f"/{dash.strip_relative_path(pathname) or ''}" if pathname else "/"
        try:
            afresh = dash.ctx.triggered_id == "redraw"
            with source.frozen_file_listing():
                changed, record = draw_page(path, query or "", drawn or {}, afresh)
        except Exception:
            log.exception("A page could not be drawn")
            record = {slot: ["unknown", None] for slot in page_shell.SLOTS}
            changed = dict.fromkeys(page_shell.SLOTS[1:]) | {
                "block-0": _error_page(UserError(UNEXPECTED_ERROR), query or "")
            }
        return [record, no_update, *(changed.get(slot, no_update) for slot in page_shell.SLOTS)]

    app.clientside_callback(
        ClientsideFunction("popcompare", "suggest"),
        Output({"type": "search", "key": MATCH}, "data"),
        Input({"type": "search", "key": MATCH}, "searchValue"),
        prevent_initial_call=True,
    )

    def every(kind: str) -> dict[str, Any]:
        return {"type": kind, "key": ALL, "place": ALL}

    app.clientside_callback(
        ClientsideFunction("popcompare", "syncAddress"),
        Input(every("control"), "value"),
        Input(every("switch"), "checked"),
        State(every("control"), "data-state"),
        State(every("switch"), "data-state"),
    )
    app.clientside_callback(
        ClientsideFunction("popcompare", "chartClicked"),
        Input({"type": "chart", "kind": ALL}, "clickData"),
        prevent_initial_call=True,
    )

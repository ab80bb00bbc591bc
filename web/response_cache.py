"""Files and pages that were asked for before come from the shared cache, without a wait."""

import contextlib
import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import dash
import flask
import numpy as np

import pages
from components.exports.export import File
from core.errors import UnavailableError
from core.storage import cache_keys, packing, redis_client, shared_cache, single_flight
from core.uploads import store
from web import guards, response_keys
from web.response_keys import ResponseKey

log = logging.getLogger(__name__)
LARGEST_BYTES = 16 * 2**20
"""A larger answer would push too much else out of the cache."""
PROBLEM = b"card problem"
CachedResponse = tuple[dict[str, Any], bytes]
"""The metadata and body of a response."""


def cached_file(format: str, make: Callable[[], File]) -> File:
    """The file that this request asks for. Only one that must be made waits its turn."""
    request = flask.request
    query = request.query_string.decode(errors="replace")

    def made() -> CachedResponse:
        found = make()
        return {"name": found.name, "extrapolation": found.extrapolation}, found.content

    now = partial(response_keys.file_key, format, query)
    about, content = _answer(
        [request.path, query], now, made, guards.run_on_export_thread, guards.place_in_queue
    )
    return File(about["name"], content, about["extrapolation"])


def cache_pages(app: dash.Dash) -> None:
    cache_keys.make_key(
        cache_keys.all_code_hash()
    )  # hash the software now, as it has just been imported
    endpoint = f"{app.config.routes_pathname_prefix}_dash-update-component"
    dispatch: Callable[[], Any] = app.server.view_functions[endpoint]

    def drawn() -> CachedResponse:
        return {}, dispatch().get_data()

    def update() -> Any:
        query = _query_of_page(app)
        if query is None:
            return dispatch()
        now = partial(response_keys.page_key, query)
        _, content = _answer([flask.request.get_data()], now, drawn, guards.run_queued_page)
        return flask.Response(content, mimetype="application/json")

    app.server.view_functions[endpoint] = update


def _query_of_page(app: dash.Dash) -> str | None:
    """If this request is for the page of a study, and not another callback."""
    match flask.request.get_json(silent=True):
        case {
            "output": str(output),
            "inputs": [{"value": str(pathname)}, {"value": str(query)}, _],
        } if output.startswith("..drawn.data.") and pathname.startswith(app.get_relative_path("/")):
            page = pages.all_pages().get(f"/{app.strip_relative_path(pathname)}")
            return query if page and page.selects else None
    return None


def _answer(
    asked: list[object],
    now: Callable[[], ResponseKey | None],
    make: Callable[[], CachedResponse],
    in_turn: Callable[[Callable[[], CachedResponse]], CachedResponse],
    admission: Callable[[], contextlib.AbstractContextManager[None]] = contextlib.nullcontext,
) -> CachedResponse:
    """The cached response, or else a new one, for which the request waits within `admission`."""
    before, failures = now(), redis_client.failure_count()
    if before is None:
        with admission():
            return in_turn(make)
    key = cache_keys.make_key(cache_keys.all_code_hash(), asked, before.key)
    key = key if before.uploads else shared_cache.BUILT_IN_PREFIX + key

    def make_and_keep() -> CachedResponse:
        flask.g.cache = "miss"
        try:
            # Another worker may make it while this one waits.
            about, content = in_turn(lambda: _recall(key) or make())
            # One made while Redis was away may lack an upload that it should show.
            is_whole = redis_client.failure_count() == failures
            if is_whole and _is_worth_keeping(content) and now() == before:
                packed = packing.pack(about, {"content": np.frombuffer(content, np.uint8)})
                shared_cache.shared_cache().put(key, packed)
        finally:
            _drop_if_deleted(before.uploads)
        return about, content

    if found := _recall(key):
        flask.g.cache = "hit"
        return found
    with admission():
        flask.g.cache = "shared"
        return single_flight.single_flight(key, make_and_keep)


def _drop_if_deleted(uploads: dict[str, str | None]) -> None:
    """Drop what this request has cached from an upload that was deleted or replaced meanwhile."""
    with contextlib.suppress(UnavailableError):
        if store.versions(uploads) != uploads:
            shared_cache.shared_cache().drop_user_data()


def _is_worth_keeping(content: bytes) -> bool:
    """Large responses are not cached, nor are error pages, since errors may be temporary."""
    return len(content) <= LARGEST_BYTES and PROBLEM not in content


def _recall(key: str) -> CachedResponse | None:
    data = shared_cache.shared_cache().get(key)
    if data is None:
        return None
    try:
        about, arrays = packing.unpack(data)
    except packing.DamagedError as error:
        log.warning("A cache entry is damaged (%s); making it again.", error)
        return None
    return about, arrays["content"].tobytes()

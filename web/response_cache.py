"""The cache of exported files and drawn pages. A cached response skips the queues."""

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
from components.screen import cards
from core.errors import UnavailableError
from core.sources import source
from core.storage import cache_keys, packing, redis_client, shared_cache, single_flight
from core.uploads import store
from web import request_queues, response_keys
from web.response_keys import ResponseKey

log = logging.getLogger(__name__)
LARGEST_BYTES = 16 * 2**20
"""A larger response would push too much else out of the cache."""
CachedResponse = tuple[dict[str, Any], bytes]
"""The metadata and body of a response."""


def cached_file(format: str, make: Callable[[], File]) -> File:
    """Return the file that this request asks for. It is queued only if it is not cached."""
    request = flask.request
    query = request.query_string.decode(errors="replace")

    def make_response() -> CachedResponse:
        file = make()
        return {"name": file.name, "extrapolation": file.extrapolation}, file.content

    current_key = partial(response_keys.file_key, format, query)
    metadata, content = _cached_response(
        [request.path, query],
        current_key,
        make_response,
        request_queues.run_on_export_thread,
        request_queues.place_in_queue,
    )
    return File(metadata["name"], content, metadata["extrapolation"])


def cache_pages(app: dash.Dash) -> None:
    """Wrap Dash's callback route so that the pages of studies are served from the cache."""
    cache_keys.make_key(
        cache_keys.all_code_hash()
    )  # hash the software now, as it has just been imported
    endpoint = f"{app.config.routes_pathname_prefix}_dash-update-component"
    dispatch: Callable[[], Any] = app.server.view_functions[endpoint]

    def draw_response() -> CachedResponse:
        return {}, dispatch().get_data()

    def update() -> Any:
        query = _query_of_page(app)
        if query is None:
            return dispatch()
        current_key = partial(_page_key, query)
        _, content = _cached_response(
            [flask.request.get_data()], current_key, draw_response, request_queues.run_queued_page
        )
        return flask.Response(content, mimetype="application/json")

    app.server.view_functions[endpoint] = update


def _page_key(query: str) -> ResponseKey | None:
    with source.frozen_file_listing():
        return response_keys.page_key(query)


def _query_of_page(app: dash.Dash) -> str | None:
    """Return the page's query if this request draws the page of a study, or else None."""
    match flask.request.get_json(silent=True):
        case {
            "output": str(output),
            "inputs": [{"value": str(pathname)}, {"value": str(query)}, _],
        } if output.startswith("..drawn.data.") and pathname.startswith(app.get_relative_path("/")):
            page = pages.all_pages().get(f"/{app.strip_relative_path(pathname)}")
            return query if page and page.selects else None
    return None


def _cached_response(
    request_parts: list[object],
    current_key: Callable[[], ResponseKey | None],
    make: Callable[[], CachedResponse],
    run_queued: Callable[[Callable[[], CachedResponse]], CachedResponse],
    admission: Callable[[], contextlib.AbstractContextManager[None]] = contextlib.nullcontext,
) -> CachedResponse:
    """Return the cached response, or else a new one, for which the request waits in `admission`.

    `current_key` is called again afterward: a response is not cached if its inputs changed
    meanwhile.
    """
    initial_key, failures = current_key(), redis_client.failure_count()
    if initial_key is None:
        with admission():
            return run_queued(make)
    key = cache_keys.make_key(cache_keys.all_code_hash(), request_parts, initial_key.key)
    key = key if initial_key.uploads else shared_cache.BUILT_IN_PREFIX + key

    def make_and_cache() -> CachedResponse:
        flask.g.cache = "miss"
        try:
            # Another worker may make it while this one waits.
            metadata, content = run_queued(lambda: _read_cache(key) or make())
            # A response made while Redis was down may lack an upload that it should show.
            is_complete = redis_client.failure_count() == failures
            if is_complete and _is_cacheable(content) and current_key() == initial_key:
                packed = packing.pack(metadata, {"content": np.frombuffer(content, np.uint8)})
                shared_cache.shared_cache().put(key, packed)
        finally:
            _drop_if_deleted(initial_key.uploads)
        return metadata, content

    if cached := _read_cache(key):
        flask.g.cache = "hit"
        return cached
    with admission():
        flask.g.cache = "shared"
        return single_flight.single_flight(key, make_and_cache)


def _drop_if_deleted(uploads: dict[str, str | None]) -> None:
    """Drop what this request has cached from an upload that was deleted or replaced meanwhile."""
    with contextlib.suppress(UnavailableError):
        if store.versions(uploads) != uploads:
            shared_cache.shared_cache().drop_user_data()


def _is_cacheable(content: bytes) -> bool:
    """Large responses are not cached, nor are error pages, since errors may be temporary."""
    return len(content) <= LARGEST_BYTES and not cards.request_has_problem()


def _read_cache(key: str) -> CachedResponse | None:
    data = shared_cache.shared_cache().get(key)
    if data is None:
        return None
    try:
        metadata, arrays = packing.unpack(data)
    except packing.DamagedError as error:
        log.warning("A cache entry is damaged (%s); making it again.", error)
        return None
    return metadata, arrays["content"].tobytes()

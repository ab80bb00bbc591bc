"""What keeps a shared server steady: headers, a queue for exports, and a log without secrets."""

import contextlib
import logging
import mimetypes
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import dash
import flask
from werkzeug.exceptions import ServiceUnavailable

from core.uploads import limits, store

log = logging.getLogger("popcompare.requests")
MOST_WAITING_EXPORTS = 56
SECONDS_ALONE = 0.5
MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
}
T = TypeVar("T")

_waiting = threading.BoundedSemaphore(MOST_WAITING_EXPORTS)
_exporter = ThreadPoolExecutor(1, "export")


@contextlib.contextmanager
def place_in_queue() -> Iterator[None]:
    """Hold one of the places for requests that wait for an export, or answer 503.

    Each such request holds a thread, even one that shares another's export. Pages need the rest.
    """
    if not _waiting.acquire(blocking=False):
        raise ServiceUnavailable("Too many exports are waiting. Try again shortly.", retry_after=10)
    try:
        yield
    finally:
        _waiting.release()


def run_on_export_thread(export: Callable[[], T]) -> T:
    """Run an export on the one thread for them, because matplotlib is not thread-safe."""
    return _exporter.submit(export).result()


def run_queued_export(export: Callable[[], T]) -> T:
    """Take a place in the queue, and run the export when its turn comes."""
    with place_in_queue():
        return run_on_export_thread(export)


class _Line:
    """Each starts when the one before is done, or has had the processor to itself for a while."""

    def __init__(self) -> None:
        self._front = threading.Lock()
        self._last_done, self._last_due = threading.Event(), 0.0

    def join(self, work: Callable[[], T]) -> T:
        done = threading.Event()
        with self._front:
            self._last_done.wait(max(self._last_due - time.monotonic(), 0))
            self._last_done, self._last_due = done, time.monotonic() + SECONDS_ALONE
        try:
            return work()
        finally:
            done.set()


_pages = _Line()


def run_queued_page(draw: Callable[[], T]) -> T:
    """Python runs one thread at a time: pages drawn together all finish late, and starve exports.

    A slow page does not hold up the rest for long.
    """
    return _pages.join(draw)


def protect(app: dash.Dash) -> None:
    server = app.server
    # Python takes these from Windows's registry, where they may be wrong. Under nosniff a
    # browser would then refuse every script.
    for ending, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)
    # Uploads arrive in base64, which is a third larger.
    server.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES * 3 // 2
    scripts = " ".join(app.csp_hashes())
    headers = {
        "Content-Security-Policy": (
            f"default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline';"
            " img-src 'self' data: blob:; font-src 'self' data:; base-uri 'self'; frame-ancestors"
            " 'self'"
        ),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",  # an upload's link is its key
    }
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    log.setLevel(logging.INFO if os.environ.get("POPCOMPARE_LOG_REQUESTS") else logging.WARNING)

    @server.before_request
    def start() -> None:
        flask.g.started = time.monotonic()

    @server.after_request
    def finish(response: flask.Response) -> flask.Response:
        response.headers.update(headers)
        if "cache" in flask.g:
            response.headers["X-Cache"] = flask.g.cache
        request = flask.request
        if (
            request.path.startswith(f"{app.config.routes_pathname_prefix}assets/")
            and "m" in request.args
        ):
            response.headers["Cache-Control"] = (
                "max-age=31536000"  # the address changes with the file
            )
        took = 1000 * (time.monotonic() - flask.g.get("started", time.monotonic()))
        log.info(
            "%s %r %d %.0f ms",
            request.method,
            store.without_private_ids(request.full_path),
            response.status_code,
            took,
        )
        return response

"""The log of requests, which leaves out the ids of private uploads."""

import logging
import os
import time

import dash
import flask

from core.uploads import store

log = logging.getLogger("popcompare.requests")


def log_requests(app: dash.Dash) -> None:
    """Log each request's address, status and duration, if POPCOMPARE_LOG_REQUESTS is set."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    log.setLevel(logging.INFO if os.environ.get("POPCOMPARE_LOG_REQUESTS") else logging.WARNING)

    @app.server.before_request
    def start_timer() -> None:
        flask.g.started = time.monotonic()

    @app.server.after_request
    def log_request(response: flask.Response) -> flask.Response:
        request = flask.request
        milliseconds = 1000 * (time.monotonic() - flask.g.get("started", time.monotonic()))
        address = store.without_private_ids(request.full_path)
        log.info("%s %r %d %.0f ms", request.method, address, response.status_code, milliseconds)
        return response

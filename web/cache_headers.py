"""The headers that report on the server's cache, and that let browsers cache the assets."""

import dash
import flask


def add_cache_headers(app: dash.Dash) -> None:
    """Set X-Cache as `response_cache` recorded it, and let versioned assets be kept a year."""
    assets = f"{app.config.routes_pathname_prefix}assets/"

    @app.server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        if "cache" in flask.g:
            response.headers["X-Cache"] = flask.g.cache
        # Dash puts the file's modification time in `m`, so the address changes with the file.
        if flask.request.path.startswith(assets) and "m" in flask.request.args:
            response.headers["Cache-Control"] = "max-age=31536000"
        return response

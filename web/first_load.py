"""Speedups for a first visit: fewer scripts, compressed once, and outlines requested early."""

import contextlib
import gzip
import json
import re
from collections.abc import Callable

import dash
import dash_ag_grid
import flask
from dash.fingerprint import build_fingerprint, check_fingerprint
from markupsafe import escape

from components.maps import map_frame
from components.screen import maps
from components.view import View, settings_from_query
from core.errors import UserError
from core.settings import STUDY
from core.studies import catalog

LIBRARIES = "_dash-component-suites/"
DEFERRED_SCRIPTS = re.compile(r'<script src="[^"]*/(dash_ag_grid|dash_table)/[^"]*"></script>')
RENDERER = (
    "var renderer = new DashRenderer("
    "{request_pre: (payload) => (payload.hasGrid = Boolean(window.dash_ag_grid))});"
)


def outlines_hint(app: dash.Dash) -> str:
    """Return a meta tag with the address of the first map's outlines, or "" if it is unknown.

    The browser fetches them early, and paints the map before plotly starts, which takes a second.
    """
    request = flask.request
    if request.path == app.config.routes_pathname_prefix:
        with contextlib.suppress(UserError):
            view = View(settings_from_query(request.query_string.decode(errors="replace")))
            definition = catalog.definitions().get(view.selection[STUDY])
            ready = (
                definition
                and catalog.is_built(definition)
                and not view.selection.within("study").chosen
            )
            if ready and view.study.shapes and map_frame.frame_of(view.study, view.selection).any():
                address = maps.outlines_address(
                    view.study.shapes, map_frame.frame_settings(view.selection)
                )
                return f'<meta name="outlines" content="{escape(address)}">'
    return ""


def _send_grid_when_needed(app: dash.Dash) -> None:
    """Send the grid's script with the first response that holds a grid.

    Dash loads the scripts that a response lists under `dist` before it draws that response.
    """
    app.renderer = RENDERER
    name = build_fingerprint("dash_ag_grid.min.js", dash_ag_grid.__version__, 0)
    address = app.get_relative_path(f"/{LIBRARIES}dash_ag_grid/{name}")

    @app.server.after_request
    def add_script(response: flask.Response) -> flask.Response:
        request = flask.request
        if (
            request.path.endswith("/_dash-update-component")
            and b'"namespace":"dash_ag_grid"' in response.get_data()
            and not request.get_json().get("hasGrid")
        ):
            script = {"type": "_js_dist", "url": address}
            response.set_data(json.dumps(response.get_json() | {"dist": [script]}))
        return response


def speed_up_first_load(app: dash.Dash) -> None:
    """Defer the grid's script, add the outlines hint, and compress each library only once."""
    compressed: dict[str, bytes] = {}
    render: Callable[..., str] = app.interpolate_index

    def index(metas: str, scripts: str, **parts: str) -> str:
        needed = DEFERRED_SCRIPTS.sub("", scripts)
        return render(metas=metas + outlines_hint(app), scripts=needed, **parts)

    app.interpolate_index = index
    _send_grid_when_needed(app)

    @app.server.after_request
    def compress_once(response: flask.Response) -> flask.Response:
        request = flask.request
        if (
            LIBRARIES in request.path
            and response.status_code == 200
            and "gzip" in request.accept_encodings
        ):
            # Keyed by file name, since addresses with any version stamp give the same file.
            name = check_fingerprint(request.path)[0]
            if name not in compressed:
                compressed[name] = gzip.compress(response.get_data(), 5)
            response.set_data(compressed[name])
            response.headers["Content-Encoding"] = "gzip"
        return response

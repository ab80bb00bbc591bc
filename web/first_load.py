"""Speedups for a first visit: fewer scripts, compressed once, and large files requested early."""

import contextlib
import functools
import gzip
import json
import re
from collections.abc import Callable

import dash
import dash_ag_grid
import flask
from dash.fingerprint import build_fingerprint, check_fingerprint
from markupsafe import escape

import pages
from components.maps import map_frame
from components.screen import maps
from components.view import View, settings_from_query
from core.errors import UserError
from core.settings import STUDY
from core.studies import catalog
from web import asset_bundles

LIBRARIES = "_dash-component-suites/"
DEFERRED_SCRIPTS = re.compile(r'<script src="[^"]*/(dash_ag_grid|dash_table)/[^"]*"></script>')
_POLYFILL = re.compile(r'<script src="([^"]*/polyfill@[^"]*)"></script>')
"""Only Dash's lazy components, such as charts, need this script, and it is slow to start."""
RENDERER = (
    "var renderer = new DashRenderer({request_pre: dash_clientside.popcompare.beforeRequest});"
)


def _early_loads(app: dash.Dash) -> tuple[str, ...]:
    """Return what the requested page will need for its first screen."""
    path = flask.request.path.removeprefix(app.config.routes_pathname_prefix)
    page = pages.all_pages().get(f"/{path}")
    return page.loads_early if page else ()


def outlines_hint(app: dash.Dash) -> str:
    """Return a meta tag with the address of the first map's outlines, or "" if it is unknown.

    The browser fetches them early, and paints the map before plotly starts, which takes a second.
    """
    request = flask.request
    if "outlines" in _early_loads(app):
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


def _send_scripts_when_needed(app: dash.Dash, polyfill: Callable[[], str]) -> None:
    """Send each deferred script with the first response that holds a component which needs it.

    Dash loads the scripts that a response lists under `dist` before it draws that response.
    """
    app.renderer = RENDERER
    name = build_fingerprint("dash_ag_grid.min.js", dash_ag_grid.__version__, 0)
    grid = app.get_relative_path(f"/{LIBRARIES}dash_ag_grid/{name}")

    @app.server.after_request
    def add_scripts(response: flask.Response) -> flask.Response:
        request = flask.request
        if not request.path.endswith("/_dash-update-component"):
            return response
        content, addresses = response.get_data(), []
        if b'"namespace":"dash_core_components"' in content:
            # Only the browser says that it lacks this, so other clients get the plain response.
            addresses += [polyfill()] if request.get_json().get("lacksPolyfill") else []
        if b'"namespace":"dash_ag_grid"' in content and not request.get_json().get("hasGrid"):
            addresses.append(grid)
        if addresses:
            scripts = [{"type": "_js_dist", "url": address} for address in addresses]
            response.set_data(json.dumps(response.get_json() | {"dist": scripts}))
        return response


def speed_up_first_load(app: dash.Dash) -> None:
    """Defer and bundle scripts, ask early for large files, and compress each library only once."""
    compressed: dict[str, bytes] = {}
    render: Callable[..., str] = app.interpolate_index
    plotly = app.get_relative_path(f"/{LIBRARIES}plotly/package_data/plotly.min.js")
    bundle = asset_bundles.serve_bundles(app)

    def index(metas: str, css: str, scripts: str, **parts: str) -> str:
        metas, scripts = metas + outlines_hint(app), DEFERRED_SCRIPTS.sub("", scripts)
        if "charts" in _early_loads(app):
            css += f'<link rel="preload" as="script" id="plotly" href="{plotly}">'
        else:
            scripts = _POLYFILL.sub("", scripts)
        return render(metas=metas, css=bundle(css), scripts=bundle(scripts), **parts)

    @functools.cache
    def polyfill() -> str:
        return str(_POLYFILL.findall(app._generate_scripts_html())[0])

    app.interpolate_index = index
    _send_scripts_when_needed(app, polyfill)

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

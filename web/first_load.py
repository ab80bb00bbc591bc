"""For a quick first visit: scripts are compressed once, and outlines are asked for early."""

import contextlib
import gzip
from collections.abc import Callable

import dash
import flask
from dash.fingerprint import check_fingerprint
from markupsafe import escape

from components import mapping
from components.screen import maps
from components.view import View, settings_from
from core.errors import UserError
from core.settings import STUDY
from core.studies import catalog

LIBRARIES = "_dash-component-suites/"


def outlines_hint(app: dash.Dash) -> str:
    """With outlines at hand, the map is painted before plotly starts, which takes a second."""
    request = flask.request
    if request.path == app.config.routes_pathname_prefix:
        with contextlib.suppress(UserError):
            view = View(settings_from(request.query_string.decode(errors="replace")))
            definition = catalog.definitions().get(view.selection[STUDY])
            ready = (
                definition
                and catalog.is_built(definition)
                and not view.selection.within("study").chosen
            )
            if ready and view.study.shapes and mapping.frame_of(view.study, view.selection).any():
                address = maps.outlines_address(view.study.shapes, mapping.framing(view.selection))
                return f'<meta name="outlines" content="{escape(address)}">'
    return ""


def speed_up(app: dash.Dash) -> None:
    compressed: dict[str, bytes] = {}
    render: Callable[..., str] = app.interpolate_index
    app.interpolate_index = lambda metas, **parts: render(metas=metas + outlines_hint(app), **parts)

    @app.server.after_request
    def compress_once(response: flask.Response) -> flask.Response:
        request = flask.request
        if (
            LIBRARIES in request.path
            and response.status_code == 200
            and "gzip" in request.accept_encodings
        ):
            # By the file, not the address: any version stamp in it gives the same file.
            name = check_fingerprint(request.path)[0]
            if name not in compressed:
                compressed[name] = gzip.compress(response.get_data(), 5)
            response.set_data(compressed[name])
            response.headers["Content-Encoding"] = "gzip"
        return response

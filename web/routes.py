"""The routes that return files and data instead of pages."""

import functools
import gzip
import json
from collections.abc import Callable
from functools import partial

import flask

from components import figures, search
from components.exports import export, publication_files
from components.figures.publishing import publication_of
from components.maps import map_frame, map_zoom
from components.report import report_export
from components.screen import maps, publish_edits, small_maps
from components.screen.outlines import state_payload, whole_map_payload
from components.specs import Map
from components.view import View, settings_from_query
from core.errors import UnavailableError, UserError
from core.settings import Settings
from core.view_settings.files import FOR_EXCEL
from web import response_cache

routes = flask.Blueprint("popcompare", __name__)
SECONDS_IN_A_YEAR = 365 * 24 * 3600
LARGEST_PANEL = 10_000


def requested_view() -> View:
    """Return the view that the request's query describes."""
    return View(
        settings_from_query(flask.request.query_string.decode(errors="replace")), shared=True
    )


@routes.errorhandler(UserError)
def user_error_response(error: UserError) -> flask.Response:
    """Return the error's message, with status 503 if a service is down and otherwise 400."""
    if isinstance(error, UnavailableError):
        return flask.Response(f"{error}\n", 503, {"Retry-After": "10"}, mimetype="text/plain")
    return flask.Response(f"{error}\n", 400, mimetype="text/plain")


@routes.get("/healthz")
def health() -> flask.Response:
    return flask.jsonify(status="ok")


def attachment(
    make: Callable[[View], export.File], file_type: type[export.File] = export.File
) -> flask.Response:
    """Return the file that `make` builds from the requested view, as a cached download."""
    format = flask.request.path.rpartition(".")[2]
    file = response_cache.cached_file(format, partial(make, requested_view()))
    response = flask.Response(file.content, mimetype=file_type(file.name, file.content).media_type)
    response.headers.set("Content-Disposition", "attachment", filename=file.name)
    return response


@routes.get("/export/report.<format>")
def report(format: str) -> flask.Response:
    """Return the report on the requested view, as a download."""
    return attachment(partial(report_export.export_report, format))


@routes.get("/export/publication.<format>")
def publication(format: str) -> flask.Response:
    """Return the estimates of the requested recipe, or the recipe itself, as a download."""

    def make(view: View) -> export.File:
        return publication_files.export_publication(publication_of(view), format, view[FOR_EXCEL])

    return attachment(make, publication_files.PublicationFile)


@routes.post("/publish/<edit>.json")
def edit_recipe(edit: str) -> flask.Response:
    """Return what a typed ledger or an uploaded file makes of the requested recipe."""
    file = flask.request.files.get("file")
    name, data = (file.filename or "The file", file.read()) if file else ("The file", b"")
    return flask.jsonify(publish_edits.answer(edit, requested_view(), name, data))


@routes.get("/export/study.zip")
def whole_study() -> flask.Response:
    """Return the study as a zip of tables that can be imported again."""
    return attachment(export.export_study)


@routes.get("/templates/<kind>.<format>")
def template(kind: str, format: str) -> flask.Response:
    """Return a file for the user to fill in and upload."""
    return attachment(partial(export.template, kind))


@routes.get("/export/<kind>.<format>")
def export_figure(kind: str, format: str) -> flask.Response:
    """Return a figure or its data, as a download."""
    return attachment(partial(export.export, kind, format))


@routes.get("/find.json")
def find_areas() -> flask.Response:
    """Return the areas that match `text`, in the study of the page whose query is `query`.

    With `states`, the states that match come first. With `elsewhere`, cities or counties from
    another study come too.
    """
    arguments = flask.request.args
    study = View(settings_from_query(arguments.get("query", ""))).study
    text = arguments.get("text", "")[:100]
    return flask.jsonify(
        search.suggestions(study, text, "states" in arguments, "elsewhere" in arguments)
    )


def requested_map(kind: str, view: View) -> Map:
    """Return the figure of this kind. Raise a UserError if it is not a map."""
    figure = figures.make(kind, view)
    if not isinstance(figure, Map):
        raise UserError(f"{kind} is not a map.")
    return figure


@routes.get("/hover/<kind>.json")
def hover(kind: str) -> flask.Response:
    """Return a map's tooltips, as JSON."""
    view = requested_view()
    figure = requested_map(kind, view)
    if kind == "map":
        return flask.jsonify(small_maps.hover_with_every_method(figure, view))
    return flask.jsonify(maps.hover_payload(figure))


@routes.get("/small-maps.json")
def small_map_fills() -> flask.Response:
    """Return the fills of each method's small map, as JSON."""
    return flask.jsonify(small_maps.fills_payload(requested_view()))


@routes.get("/paint/<kind>.json")
def paint(kind: str) -> flask.Response:
    """Return a map's fills, as JSON."""
    view = requested_view()
    return flask.jsonify(maps.paint_payload(requested_map(kind, view), kind, view))


@routes.get("/closeup/<int:width>x<int:height>/<kind>.json")
def close_up(width: int, height: int, kind: str) -> flask.Response:
    """Return a map's labels and the addresses of its finer outlines, for panels of this size."""
    if not (0 < width <= LARGEST_PANEL and 0 < height <= LARGEST_PANEL):
        raise UserError(f"A map's sides must be from 1 to {LARGEST_PANEL:,} pixels.")
    return flask.jsonify(maps.closeup_payload(requested_map(kind, requested_view()), width, height))


@routes.get("/outlines/<fingerprint>.json")
@routes.get("/outlines/<fingerprint>/<int:level>/<state>.json")
def outlines(fingerprint: str, state: str = "", level: int = 0) -> flask.Response:
    """Return the outlines of the whole map, or of one state at a level of detail, as JSON."""
    view = requested_view()
    shapes = view.study.shapes
    body = _gzipped_outlines(view.selection, shapes.fingerprint if shapes else "", state, level)
    accepts_gzip = "gzip" in flask.request.accept_encodings
    response = flask.Response(
        body if accepts_gzip else gzip.decompress(body), mimetype="application/json"
    )
    response.content_encoding = "gzip" if accepts_gzip else None  # type: ignore[assignment]
    response.vary.add("Accept-Encoding")
    if shapes and fingerprint == shapes.fingerprint:
        response.cache_control.max_age = SECONDS_IN_A_YEAR
    return response


@functools.lru_cache(maxsize=160)
def _gzipped_outlines(selection: Settings, fingerprint: str, state: str, level: int) -> bytes:
    study = View(selection).study
    ground = map_frame.geometry_for(study, selection)
    if not ground.frame.any():
        raise UserError("That state is not in that region.")
    if not state:
        payload = whole_map_payload(ground, map_frame.sizes_of(study)[ground.frame])
    elif ground.has_detail and state in ground.state_list and level in map_zoom.LEVEL_FROM_ZOOM:
        payload = state_payload(ground, state, level)
    else:
        raise UserError("This map has no such detailed outlines.")
    return gzip.compress(json.dumps(payload, separators=(",", ":")).encode(), 5, mtime=0)

"""The dashboard. `server` is the WSGI application, for gunicorn."""

import os

import dash

import pages
from components.screen import build_progress, download_buttons, export_dialog
from core.paths import ROOT
from web import (
    cache_headers,
    first_load,
    page_callback,
    page_shell,
    request_log,
    response_cache,
    routes,
    security_headers,
)


def create_app() -> dash.Dash:
    """Return the Dash app, with its pages, routes, caches and security headers."""
    dash._dash_renderer._set_react_version("19.2.4")  # Mantine components 3 need React 19
    prefix = f"/{os.environ.get('POPCOMPARE_URL_PREFIX', '').strip('/')}/".replace("//", "/")
    dashboard = dash.Dash(
        __name__,
        title="PopCompare",
        update_title=None,
        assets_folder=str(ROOT / "assets"),
        url_base_pathname=prefix,
        index_string=page_shell.INDEX.replace("PREFIX", prefix),
        suppress_callback_exceptions=True,
        compress=True,
        shared_storage=None,
    )
    dashboard.server.register_blueprint(routes.routes, url_prefix=prefix.rstrip("/"))
    dashboard.layout = page_shell.layout()
    for part in (download_buttons, page_callback, export_dialog, build_progress):
        part.connect(dashboard)
    for page in pages.all_pages().values():
        page.callbacks(dashboard)
    first_load.speed_up_first_load(dashboard)
    response_cache.cache_pages(dashboard)
    request_log.log_requests(dashboard)
    cache_headers.add_cache_headers(dashboard)
    security_headers.secure_app(dashboard)  # last: it allows the inline scripts that exist by now
    return dashboard


app = create_app()
server = app.server

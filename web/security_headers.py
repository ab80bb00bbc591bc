"""The security headers of every response, and the limit on a request's size."""

import mimetypes

import dash
import flask

from core.uploads import limits

MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
}


def secure_app(app: dash.Dash) -> None:
    """Limit requests and add the headers. Only inline scripts that exist by now are allowed."""
    # Python takes these from Windows's registry, where they may be wrong. Under nosniff a
    # browser would then refuse every script.
    for ending, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)
    # Uploads arrive in base64, which is a third larger.
    app.server.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES * 3 // 2
    scripts = " ".join(app.csp_hashes())
    headers = {
        "Content-Security-Policy": (
            f"default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline';"
            " img-src 'self' data: blob:; font-src 'self' data:; base-uri 'self'; frame-ancestors"
            " 'self'"
        ),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",  # anyone who has an upload's link can open it
    }

    @app.server.after_request
    def add_security_headers(response: flask.Response) -> flask.Response:
        response.headers.update(headers)
        return response

"""Who made the current request: whether they are at this machine, and which uploads they own."""

import ipaddress
import secrets
from urllib.parse import urlsplit

import dash
import flask

from core.uploads import store

OWNER_COOKIE = "popcompare_owner"
COOKIE_SECONDS = 400 * 24 * 3600
PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_at_this_machine() -> bool:
    """Whether the server listens only on loopback, and was reached by that name with no proxy."""
    if not flask.has_request_context():
        return False
    request = flask.request
    listening_host, requested_host = (
        request.environ.get("SERVER_NAME", ""),
        urlsplit(f"//{request.host}").hostname or "",
    )
    proxied = any(header in request.headers for header in PROXY_HEADERS)
    return _is_loopback(listening_host) and _is_loopback(requested_host) and not proxied


def owner(create: bool = False) -> str:
    """Return the hash that marks this browser's uploads, or "" if it has never uploaded.

    With `create`, set or renew the cookie from which the hash is made.
    """
    secret = flask.request.cookies.get(OWNER_COOKIE, "")
    if create:
        secret = secret or secrets.token_urlsafe(32)
        secure = "https" in (flask.request.scheme, flask.request.headers.get("X-Forwarded-Proto"))
        dash.ctx.response.set_cookie(
            OWNER_COOKIE,
            secret,
            max_age=COOKIE_SECONDS,
            httponly=True,
            samesite="Lax",
            secure=secure,
        )
    return store.owner_of(secret) if secret else ""

"""Who is asking."""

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
    """The server listens on loopback alone, and no proxy or other site's name stands between."""
    if not flask.has_request_context():
        return False
    request = flask.request
    bound, asked = (
        request.environ.get("SERVER_NAME", ""),
        urlsplit(f"//{request.host}").hostname or "",
    )
    proxied = any(header in request.headers for header in PROXY_HEADERS)
    return _is_loopback(bound) and _is_loopback(asked) and not proxied


def owner(create: bool = False) -> str:
    """What marks this browser's uploads as its own; empty if it has never uploaded."""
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

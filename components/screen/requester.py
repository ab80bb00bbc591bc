"""Who is asking."""

import ipaddress
from urllib.parse import urlsplit

import flask

PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_at_this_machine() -> bool:
    """The server listens on loopback alone, and no proxy or other site's name stands between."""
    request = flask.request
    bound, asked = (
        request.environ.get("SERVER_NAME", ""),
        urlsplit(f"//{request.host}").hostname or "",
    )
    proxied = any(header in request.headers for header in PROXY_HEADERS)
    return _is_loopback(bound) and _is_loopback(asked) and not proxied

"""Why a request failed, and whether trying again can help.

The causes are in our own words, because the library's messages repeat the API key.
"""

import re
import socket
import ssl
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import urlsplit

import requests
import urllib3

TEMPORARY_STATUSES = (403, 408, 429, 500, 502, 503, 504)
ABSENT_STATUSES = (404, 410)
FIREWALL_PAGE = re.compile(r"request rejected|access denied", re.I)
PROXY_SIGN_IN = "requires a sign-in; set HTTPS_PROXY to http://USER:PASSWORD@HOST:PORT"


@dataclass(frozen=True)
class Cause:
    """Why a request failed, in a form that can name a mirror and be compared across hosts."""

    text: str
    by_server: bool = False
    """Whether `text` is something that the server did, such as "answered 404"."""
    kind: str = ""
    """If `text` names the host, a key for the failure that is the same for every host."""

    def describe(self, server: str = "the server") -> str:
        """Return the cause as a clause, with `server` as the subject of what the server did."""
        return f"{server} {self.text}" if self.by_server else self.text

    def is_like(self, other: "Cause") -> bool:
        """Return whether two causes are the same apart from their hosts."""
        return (self.kind or self.text) == (other.kind or other.text)


class FetchError(Exception):
    """A file could not be fetched. Retrying will not help, unless a subclass says so."""

    def __init__(self, cause: Cause | str) -> None:
        self.cause = Cause(cause) if isinstance(cause, str) else cause
        super().__init__(self.cause.describe())


class AbsentError(FetchError):
    """The server has no such file."""


class DiskError(FetchError):
    """The file could not be saved on this machine, so no other address would help."""


class ClosedHostError(FetchError):
    """The host cannot be used for this file or any other."""


class TemporaryError(FetchError):
    """A failure that may be temporary, so retrying might help."""


class SilentHostError(TemporaryError):
    """The host could not be reached, or did not answer."""


class ThrottledError(TemporaryError):
    """The server asked for fewer requests."""

    def __init__(self, cause: Cause | str, seconds: float | None) -> None:
        super().__init__(cause)
        self.seconds = seconds
        """The wait in the server's Retry-After header, if it sent one."""


def host_of(address: str) -> str:
    """Return an address's host and port, without any user name or password."""
    return urlsplit(address if "//" in address else f"//{address}").netloc.rpartition("@")[2]


def error_from_status(response: requests.Response) -> FetchError:
    """Return the error for a response whose HTTP status is not 200."""
    status = response.status_code
    cause, retry_after = Cause(f"answered {status}", by_server=True), _retry_after(response)
    if status == 407:
        return ClosedHostError(f"{_proxy_for(response.url)} {PROXY_SIGN_IN}")
    if status in ABSENT_STATUSES:
        return AbsentError(cause)
    if status not in TEMPORARY_STATUSES:
        return FetchError(cause)
    return (
        ThrottledError(cause, retry_after)
        if status == 429 or retry_after
        else TemporaryError(cause)
    )


def error_from_web_page(start: bytes, needs_key: bool) -> FetchError | None:
    """Return the error for a web page sent in place of data, or None if `start` is not a page."""
    text = start.decode(errors="replace").lstrip("\ufeff \r\n\t")
    if not text.startswith("<"):
        return None
    if firewall := FIREWALL_PAGE.search(text):
        return TemporaryError(Cause(f"sent a web page, not data: “{firewall[0]}”", by_server=True))
    if needs_key and re.search(r"\bkey\b", text, re.I):
        return FetchError(
            "the Census API did not accept the key in CENSUS_API_KEY; "
            "check it, and that it has been activated"
        )
    return FetchError(
        Cause(
            "sent a web page, not data; the file may have moved, "
            "or a filter on this network may have answered",
            by_server=True,
        )
    )


def error_from_exception(error: requests.RequestException, address: str) -> FetchError:
    """Return the error for an exception that `requests` raised while fetching `address`."""
    host, chain = host_of(address), list(_chain(error))
    if untrusted := [link for link in chain if isinstance(link, ssl.SSLCertVerificationError)]:
        text = (
            f"the certificate for {host} is not trusted ({untrusted[0].verify_message}); if this "
            "network inspects secure traffic, add its certificate to the system's store, or name "
            "the file in REQUESTS_CA_BUNDLE"
        )
        return ClosedHostError(Cause(text, kind=f"certificate:{untrusted[0].verify_code}"))
    if isinstance(error, requests.exceptions.ProxyError):
        return _proxy_error(chain, address)
    if isinstance(error, requests.exceptions.SSLError):
        return SilentHostError(Cause(f"no secure connection to {host} could be made", kind="tls"))
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return TemporaryError("the file was cut off")
    if any(isinstance(link, socket.gaierror) for link in chain):
        text = (
            f"the name {host} was not found; this machine may be offline, or may need HTTPS_PROXY"
        )
        return SilentHostError(Cause(text, kind="dns"))
    if isinstance(error, requests.Timeout | requests.ConnectionError):
        return SilentHostError(Cause("did not answer, or stopped answering", by_server=True))
    return FetchError(f"the request failed ({type(error).__name__})")


def _proxy_error(chain: list[BaseException], address: str) -> FetchError:
    proxy = _proxy_for(address)
    # http.client gives the status of a refused tunnel only in its message.
    refusal = re.search(r"Tunnel connection failed: (\d+)", " ".join(map(str, chain)))
    if refusal is None:
        return SilentHostError(f"{proxy} did not answer; check HTTPS_PROXY or the system's setting")
    if refusal[1] == "407":
        return ClosedHostError(f"{proxy} {PROXY_SIGN_IN}")
    text = f"{proxy} would not connect to {host_of(address)} ({refusal[1]})"
    return SilentHostError(Cause(text, kind=f"tunnel:{proxy}:{refusal[1]}"))


def _proxy_for(address: str) -> str:
    proxy = requests.utils.select_proxy(address, requests.utils.get_environ_proxies(address))
    return f"the proxy {host_of(proxy)}" if proxy else "a proxy"


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _retry_after(response: requests.Response) -> float | None:
    try:
        return urllib3.Retry().parse_retry_after(response.headers["Retry-After"])
    except (KeyError, ValueError, OverflowError, urllib3.exceptions.InvalidHeader):
        return None

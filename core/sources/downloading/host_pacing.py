"""Pacing and retrying of requests to one host: one file at a time, honoring Retry-After."""

import ssl
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import requests
import tenacity
import truststore

from core.sources.downloading.fetch_errors import (
    Cause,
    ClosedHostError,
    SilentHostError,
    TemporaryError,
    ThrottledError,
)

USER_AGENT = "PopCompare (county population research)"
SILENCES_BEFORE_GIVING_UP_ON_A_HOST = 2
FAILURES_BEFORE_TRYING_ONLY_ONCE = 2
MOST_ATTEMPTS_IN_SILENCE = 3
MAX_SLOWDOWN_FACTOR = 4
THROTTLED_WAIT_FACTOR = 10


@dataclass(frozen=True)
class RetryPolicy:
    """The limits on attempts, waits and timeouts in a download."""

    attempts: int = 5
    first_wait: float = 1
    """Seconds before the second attempt. Each later wait is twice as long."""
    timeout: float = 30
    """Seconds to connect, and seconds of silence afterwards."""
    deadline: float = 900
    """Seconds allowed for a whole file, even if data is still arriving."""
    pace: float = 0.5
    """Seconds between the starts of requests to one host."""
    longest_wait: float = 120
    """The total seconds of waiting that a host may ask for since it last sent a file."""


class _SystemTrust(requests.adapters.HTTPAdapter):
    """An HTTPS adapter that also trusts the system's certificates, where agencies add theirs."""

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        options["ssl_context"] = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        super().init_poolmanager(*arguments, **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        options["ssl_context"] = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        return super().proxy_manager_for(proxy, **options)


class Host:
    """The session with one host, which paces and retries requests and gives up on a dead host."""

    def __init__(
        self, name: str, patience: RetryPolicy, say: Callable[[str], None], stop: threading.Event
    ) -> None:
        self.name, self.patience, self._say, self._stop = name, patience, say, stop
        self.session = requests.Session()
        self.session.headers["User-Agent"] = USER_AGENT
        self.session.mount("https://", _SystemTrust())
        self.files_sent = 0
        self._pace = patience.pace
        self._not_before = 0.0
        self._closed_because: Cause | None = None
        # These three are reset whenever the host sends a file.
        self._failures = 0
        self._silences = 0
        self._seconds_throttled = 0.0

    def ask(self, fetch: Callable[[], None], once: bool = False) -> None:
        """Call `fetch` until it succeeds, or raise its last error when the retries run out."""
        if self._closed_because:
            raise ClosedHostError(self._closed_because)
        once = once or self._failures >= FAILURES_BEFORE_TRYING_ONLY_ONCE
        retrying = tenacity.Retrying(
            stop=tenacity.stop_after_attempt(1) if once else self._has_tried_enough,
            wait=tenacity.wait_exponential(multiplier=self.patience.first_wait),
            retry=tenacity.retry_if_exception_type(TemporaryError),
            sleep=self._delay_next_request,
            reraise=True,
        )
        try:
            retrying(self._fetch_when_allowed, fetch)
        except ClosedHostError as error:
            self._closed_because = error.cause
            raise
        except SilentHostError as error:
            self._silences += 1
            if self._silences >= SILENCES_BEFORE_GIVING_UP_ON_A_HOST:
                self._closed_because = error.cause
            raise
        except TemporaryError:
            self._failures += 1
            raise
        self.files_sent += 1
        self._failures, self._silences, self._seconds_throttled = 0, 0, 0.0

    def check_stop(self) -> None:
        """Raise `ClosedHostError` if the download has been stopped."""
        if self._stop.is_set():
            raise ClosedHostError("the download was stopped")

    def _has_tried_enough(self, state: tenacity.RetryCallState) -> bool:
        most = self.patience.attempts
        if state.outcome and isinstance(state.outcome.exception(), SilentHostError):
            most = min(most, MOST_ATTEMPTS_IN_SILENCE)  # each may take a whole timeout
        return state.attempt_number >= most

    def _fetch_when_allowed(self, fetch: Callable[[], None]) -> None:
        """Wait until the next request is allowed, then call `fetch`."""
        wait = self._not_before - time.monotonic()
        if wait > max(self._pace, 1):
            self._say(f"Waiting {wait:.0f} seconds before asking {self.name} again")
        self._stop.wait(max(wait, 0))
        self.check_stop()
        self._delay_next_request(self._pace)
        try:
            fetch()
        except ThrottledError as error:
            self._slow_down(error)
            raise

    def _delay_next_request(self, seconds: float) -> None:
        self._not_before = max(self._not_before, time.monotonic() + seconds)

    def _slow_down(self, error: ThrottledError) -> None:
        seconds = error.seconds
        if seconds is None:
            seconds = THROTTLED_WAIT_FACTOR * self.patience.first_wait
        self._seconds_throttled += seconds
        if self._seconds_throttled > self.patience.longest_wait:
            text = (
                f"{error.cause.text} and asks for a wait of more than"
                f" {self.patience.longest_wait:.0f} seconds; try again later"
            )
            raise ClosedHostError(replace(error.cause, text=text))
        self._delay_next_request(seconds)
        self._pace = min(2 * self._pace, MAX_SLOWDOWN_FACTOR * self.patience.pace)

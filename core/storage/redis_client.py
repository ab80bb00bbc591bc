"""The client of the Redis that replicas share (POPCOMPARE_REDIS_URL), and that server's health."""

import contextlib
import functools
import logging
import os
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from core.errors import UnavailableError, UserError

log = logging.getLogger(__name__)
CONNECT_SECONDS, ANSWER_SECONDS = 1, 5
BRIEF_SECONDS = 0.5
"""The timeout for commands that a request can do without, such as reading a cache entry."""
PING_INTERVAL_SECONDS = 2
"""The time between background pings to a Redis that has stopped answering."""
_UNAVAILABLE = (
    "The store for uploads (Redis) is not available, so uploads can be neither saved nor opened."
    " Try again later."
)


@dataclass
class _Health:
    """Whether one Redis server answers this process, and a client for it with short timeouts."""

    brief_client: Any
    is_down: bool = False
    next_ping: float = 0
    failures: int = 0

    def ping(self) -> None:
        import redis

        with contextlib.suppress(redis.RedisError):
            self.brief_client.ping()
            self.is_down = False

    def ping_in_background(self) -> None:
        if time.monotonic() >= self.next_ping:
            self.next_ping = time.monotonic() + PING_INTERVAL_SECONDS
            threading.Thread(target=self.ping, daemon=True).start()


_health: dict[Any, _Health] = {}


def client() -> Any | None:
    """Return the client for POPCOMPARE_REDIS_URL, or None if that is not set."""
    url = os.environ.get("POPCOMPARE_REDIS_URL")
    return _connect(url) if url else None


@contextlib.contextmanager
def connection(client: Any, essential: bool) -> Iterator[Any]:
    """Yield the client to send commands with. A failure of Redis raises `UnavailableError`.

    Work that is not essential waits only briefly, and not at all once Redis is known to be down.
    """
    import redis

    health = _health.setdefault(client, _Health(client))
    if health.is_down and essential:
        health.ping()
    elif health.is_down:
        health.ping_in_background()
    if health.is_down:
        health.failures += 1
        raise UnavailableError(_UNAVAILABLE)
    try:
        yield client if essential else health.brief_client
    except redis.RedisError as error:
        log.warning("Redis is not available (%s).", type(error).__name__)
        health.failures += 1
        # One that refuses a write, as when it is full, still answers other commands.
        health.is_down = not isinstance(error, redis.ResponseError)
        raise UnavailableError(_UNAVAILABLE) from error


def failure_count() -> int:
    """Return how many times this process has failed to use Redis."""
    return sum(health.failures for health in list(_health.values()))


@functools.lru_cache(maxsize=4)
def _connect(url: str) -> Any:
    main_client = _new_client(url, CONNECT_SECONDS, ANSWER_SECONDS)
    _health[main_client] = _Health(_new_client(url, BRIEF_SECONDS, BRIEF_SECONDS))
    return main_client


def _new_client(url: str, connect_seconds: float, answer_seconds: float) -> Any:
    import redis  # slow to import, and most servers have none
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    try:
        # One retry, for a pooled connection that a restart of Redis has closed.
        retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
        return redis.Redis.from_url(
            url, socket_connect_timeout=connect_seconds, socket_timeout=answer_seconds, retry=retry
        )
    except ValueError:
        raise UserError("POPCOMPARE_REDIS_URL must look like redis://host:6379/0.") from None

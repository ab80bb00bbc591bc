"""The Redis that replicas share, if POPCOMPARE_REDIS_URL names one."""

import functools
import os
from typing import Any

from core.errors import UserError

CONNECT_SECONDS, ANSWER_SECONDS = 1, 5


def client() -> Any | None:
    url = os.environ.get("POPCOMPARE_REDIS_URL")
    return _connect(url) if url else None


@functools.lru_cache(maxsize=4)
def _connect(url: str) -> Any:
    import redis  # slow to import, and most servers have none
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    try:
        # One retry, for a pooled connection that a restart of Redis has closed.
        retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
        return redis.Redis.from_url(
            url, socket_connect_timeout=CONNECT_SECONDS, socket_timeout=ANSWER_SECONDS, retry=retry
        )
    except ValueError:
        raise UserError("POPCOMPARE_REDIS_URL must look like redis://host:6379/0.") from None

"""A bounded store of bytes that workers share. It may forget, but it never fails a request."""

import contextlib
import functools
import io
import logging
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import diskcache

from core import environment, paths, shared_redis
from core.lazy import cached_property

log = logging.getLogger(__name__)
DEFAULT_MEGABYTES = 512
REST_SECONDS = 10


class Cache(Protocol):
    def get(self, key: str) -> bytes | None: ...
    def put(self, key: str, value: bytes) -> None: ...


class _BytesOnly(diskcache.Disk):
    """diskcache would unpickle whatever a tampered row told it to."""

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode == diskcache.core.MODE_PICKLE:
            return None
        return super().fetch(mode, filename, value, read)


class DiskCache:
    def __init__(self, folder: Path, limit: int) -> None:
        self._folder, self._limit = folder, limit

    @cached_property
    def _store(self) -> diskcache.Cache:
        return diskcache.Cache(
            self._folder, timeout=2, disk=_BytesOnly, size_limit=self._limit, cull_limit=3
        )

    def get(self, key: str) -> bytes | None:
        try:
            value = self._store.get(key)
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            self._recover(error)
            return None
        return value if isinstance(value, bytes) else None

    def put(self, key: str, value: bytes) -> None:
        try:
            # As a file: given bytes, diskcache writes them a line at a time.
            self._store.set(key, io.BytesIO(value), read=True)
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            self._recover(error)

    def _recover(self, error: Exception) -> None:
        log.warning("The cache in %s is not usable (%s); recomputing.", self._folder, error)
        if type(error) is sqlite3.DatabaseError:  # a damaged index; its subclasses are passing
            self.__dict__.pop("_store", None)
            for path in [*self._folder.glob("cache.db*"), *self._folder.glob("*/*/*.val")]:
                with contextlib.suppress(OSError):
                    path.unlink()


class RedisCache:
    """It bounds itself, oldest out first: Redis's own eviction would take uploads too."""

    KEYS = ("popcompare:cache:values", "popcompare:cache:order", "popcompare:cache:bytes")
    PUT = """
        local old = redis.call('HSTRLEN', KEYS[1], ARGV[1])
        if redis.call('HSET', KEYS[1], ARGV[1], ARGV[2]) == 1 then
            redis.call('RPUSH', KEYS[2], ARGV[1])
        end
        local total = redis.call('INCRBY', KEYS[3], #ARGV[2] - old)
        while total > tonumber(ARGV[3]) do
            local oldest = redis.call('LPOP', KEYS[2])
            if not oldest then return redis.call('DEL', KEYS[1], KEYS[3]) end
            total = redis.call('DECRBY', KEYS[3], redis.call('HSTRLEN', KEYS[1], oldest))
            redis.call('HDEL', KEYS[1], oldest)
        end"""

    def __init__(self, client: Any, limit: int) -> None:
        self._client, self._limit, self._resting_until = client, limit, 0.0

    def get(self, key: str) -> bytes | None:
        return self._ask(lambda: self._client.hget(self.KEYS[0], key))

    def put(self, key: str, value: bytes) -> None:
        self._ask(lambda: self._client.eval(self.PUT, 3, *self.KEYS, key, value, self._limit))

    def _ask(self, command: Callable[[], Any]) -> Any:
        import redis

        if time.monotonic() < self._resting_until:
            return None
        try:
            return command()
        except redis.RedisError as error:
            # Without a rest, every estimate of every request would wait for its own timeout.
            self._resting_until = time.monotonic() + REST_SECONDS
            log.warning("Redis is not available (%s); computing without it.", type(error).__name__)
            return None


def shared_cache() -> Cache:
    return _open(
        paths.home(),
        shared_redis.client(),
        environment.megabytes("POPCOMPARE_CACHE_MB", DEFAULT_MEGABYTES),
    )


@functools.lru_cache(maxsize=4)
def _open(home: Path, client: Any, limit: int) -> Cache:
    return RedisCache(client, limit) if client else DiskCache(home / "cache", limit)

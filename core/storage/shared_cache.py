"""A size-limited cache of bytes that workers share. It may lose entries, but fails no request."""

import contextlib
import functools
import io
import logging
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import diskcache

from core import environment, paths
from core.errors import UnavailableError
from core.lazy import cached_property
from core.storage import redis_client

log = logging.getLogger(__name__)
DEFAULT_MEGABYTES = 512
BUILT_IN_PREFIX = "built-in-"
"""The prefix of keys whose values are known to hold no uploaded data."""


class Cache(Protocol):
    """The interface of the disk and Redis caches. A storage failure counts as a miss."""

    def get(self, key: str) -> bytes | None: ...
    def put(self, key: str, value: bytes) -> None: ...
    def drop_user_data(self) -> None:
        """Remove every entry whose key does not start with `BUILT_IN_PREFIX`."""


class _BytesOnly(diskcache.Disk):
    """A diskcache backend that never unpickles, since a tampered row could run code."""

    def get(self, key: Any, raw: bool) -> Any:
        return key if raw else None

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode == diskcache.core.MODE_PICKLE:
            return None
        return super().fetch(mode, filename, value, read)


class DiskCache:
    """A cache in a folder, limited to `limit` bytes."""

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

    def drop_user_data(self) -> None:
        try:
            for key in list(self._store):
                if isinstance(key, str) and not key.startswith(BUILT_IN_PREFIX):
                    self._store.delete(key, retry=True)
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            self._recover(error)
            self._remove_files("*/*/*.val")  # this works on a full disk too

    def _recover(self, error: Exception) -> None:
        log.warning("The cache in %s is not usable (%s); recomputing.", self._folder, error)
        if type(error) is sqlite3.DatabaseError:  # a damaged index; subclasses are temporary
            self.__dict__.pop("_store", None)
            self._remove_files("cache.db*")
            self._remove_files("*/*/*.val")

    def _remove_files(self, pattern: str) -> None:
        for path in list(self._folder.glob(pattern)):
            with contextlib.suppress(OSError):
                path.unlink()


class RedisCache:
    """A cache in Redis, limited to `limit` bytes.

    It evicts its own oldest entries, because Redis's eviction would remove uploads too.
    """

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
    DROP = """
        local keys = redis.call('LRANGE', KEYS[2], 0, -1)
        redis.call('DEL', KEYS[2])
        for _, key in ipairs(keys) do
            if string.sub(key, 1, #ARGV[1]) == ARGV[1] then
                redis.call('RPUSH', KEYS[2], key)
            else
                redis.call('DECRBY', KEYS[3], redis.call('HSTRLEN', KEYS[1], key))
                redis.call('HDEL', KEYS[1], key)
            end
        end"""

    def __init__(self, client: Any, limit: int) -> None:
        self._client, self._limit = client, limit

    def get(self, key: str) -> bytes | None:
        return self._run_command(lambda redis: redis.hget(self.KEYS[0], key))

    def put(self, key: str, value: bytes) -> None:
        self._run_command(
            lambda redis: redis.eval(self.PUT, 3, *self.KEYS, key, value, self._limit)
        )

    def drop_user_data(self) -> None:
        self._run_command(
            lambda redis: redis.eval(self.DROP, 3, *self.KEYS, BUILT_IN_PREFIX), essential=True
        )

    def _run_command(self, command: Callable[[Any], Any], essential: bool = False) -> Any:
        try:
            with redis_client.connection(self._client, essential) as redis:
                return command(redis)
        except UnavailableError:
            return None


def shared_cache() -> Cache:
    """Return the Redis cache if Redis is configured, and otherwise the disk cache."""
    return _open(
        paths.home(),
        redis_client.client(),
        environment.size_in_bytes("POPCOMPARE_CACHE_MB", DEFAULT_MEGABYTES),
    )


@functools.lru_cache(maxsize=4)
def _open(home: Path, client: Any, limit: int) -> Cache:
    return RedisCache(client, limit) if client else DiskCache(home / "cache", limit)

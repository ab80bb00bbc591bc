"""A bounded store of bytes that workers share. It may forget, but it never fails a request."""

import contextlib
import functools
import logging
import os
import sqlite3
from pathlib import Path
from typing import Any, Protocol

import diskcache

from core import paths

log = logging.getLogger(__name__)
DEFAULT_MEGABYTES = 512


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

    @functools.cached_property
    def _store(self) -> diskcache.Cache:
        return diskcache.Cache(self._folder, timeout=2, disk=_BytesOnly, size_limit=self._limit)

    def get(self, key: str) -> bytes | None:
        try:
            value = self._store.get(key)
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            self._recover(error)
            return None
        return value if isinstance(value, bytes) else None

    def put(self, key: str, value: bytes) -> None:
        try:
            self._store.set(key, value)
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            self._recover(error)

    def _recover(self, error: Exception) -> None:
        log.warning("The cache in %s is not usable (%s); recomputing.", self._folder, error)
        if type(error) is sqlite3.DatabaseError:  # a damaged index; its subclasses are passing
            self.__dict__.pop("_store", None)
            for path in [*self._folder.glob("cache.db*"), *self._folder.glob("*/*/*.val")]:
                with contextlib.suppress(OSError):
                    path.unlink()


def shared_cache() -> Cache:
    megabytes = int(os.environ.get("POPCOMPARE_CACHE_MB", DEFAULT_MEGABYTES))
    return _open(paths.home(), megabytes * 2**20)


@functools.lru_cache(maxsize=4)
def _open(home: Path, limit: int) -> Cache:
    return DiskCache(home / "cache", limit)

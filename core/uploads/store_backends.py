"""Where users' data is kept: a folder, or Redis. A write is whole or does not happen."""

import contextlib
import hashlib
from pathlib import Path
from typing import Any, Protocol

import filelock

from core import paths
from core.errors import UserError
from core.storage import redis_client

SMALLEST_CHARGE = 2**16
"""Each entry counts as at least this many bytes, which also bounds their number."""


class StoreBackend(Protocol):
    """Storage of entries and payloads by id. `put` returns False if `room` bytes are exceeded."""

    def put(self, id: str, entry: bytes, payload: bytes, room: int) -> bool: ...
    def get(self, id: str) -> tuple[bytes, bytes] | None: ...
    def version(self, id: str) -> str | None: ...
    def index(self, essential: bool = True) -> dict[str, bytes]: ...
    def delete(self, id: str) -> None: ...


def _fits(sizes: dict[str, int], id: str, size: int, room: int) -> bool:
    return sum(max(n, SMALLEST_CHARGE) for n in (sizes | {id: size}).values()) <= room


class DiskBackend:
    """A store in a folder, with one file for each entry: a line of JSON, then the payload."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, id: str) -> Path:
        return self._folder / f"{id}.own"

    def put(self, id: str, entry: bytes, payload: bytes, room: int) -> bool:
        try:
            with filelock.FileLock(self._folder / "lock"):
                sizes = {path.stem: path.stat().st_size for path in self._folder.glob("*.own")}
                if not _fits(sizes, id, len(payload), room):
                    return False
                with paths.atomic_write(self._path(id)) as scratch:
                    scratch.write_bytes(entry + b"\n" + payload)
        except OSError as error:
            raise UserError(
                f"Nothing was stored, because of a disk error: {error.strerror}."
            ) from error
        return True

    def get(self, id: str) -> tuple[bytes, bytes] | None:
        with contextlib.suppress(OSError), self._path(id).open("rb") as file:
            return file.readline(), file.read()
        return None

    def version(self, id: str) -> str | None:
        with contextlib.suppress(OSError):
            stat = self._path(id).stat()
            return f"{stat.st_ino} {stat.st_mtime_ns} {stat.st_size}"
        return None

    def index(self, essential: bool = True) -> dict[str, bytes]:
        entries = {}
        for path in self._folder.glob("*.own"):
            with contextlib.suppress(OSError), path.open("rb") as file:
                entries[path.stem] = file.readline(2**16)
        return entries

    def delete(self, id: str) -> None:
        try:
            with filelock.FileLock(self._folder / "lock"):
                self._path(id).unlink(missing_ok=True)
        except OSError as error:
            raise UserError(
                f"It was not deleted, because of a disk error: {error.strerror}."
            ) from error


class RedisBackend:
    """A store in Redis: four hashes by id, changed together in one transaction."""

    ENTRIES, PAYLOADS, SIZES, VERSIONS = (
        f"popcompare:own:{n}" for n in ("entries", "payloads", "sizes", "versions")
    )

    def __init__(self, client: Any) -> None:
        self._client = client

    def _connection(self, essential: bool = True) -> contextlib.AbstractContextManager[Any]:
        return redis_client.connection(self._client, essential)

    def put(self, id: str, entry: bytes, payload: bytes, room: int) -> bool:
        def write(pipe: Any) -> bool:
            sizes = {key.decode(): int(size) for key, size in pipe.hgetall(self.SIZES).items()}
            if not _fits(sizes, id, len(payload), room):
                return False
            pipe.multi()
            values = {
                self.ENTRIES: entry,
                self.PAYLOADS: payload,
                self.SIZES: len(payload),
                self.VERSIONS: hashlib.sha256(payload).hexdigest(),
            }
            for name, value in values.items():
                pipe.hset(name, id, value)
            return True

        with self._connection() as client:
            return bool(client.transaction(write, self.SIZES, value_from_callable=True))

    def get(self, id: str) -> tuple[bytes, bytes] | None:
        with self._connection() as client:
            entry, payload = (
                client.pipeline().hget(self.ENTRIES, id).hget(self.PAYLOADS, id).execute()
            )
        return (entry, payload) if entry else None

    def version(self, id: str) -> str | None:
        with self._connection() as client:
            digest = client.hget(self.VERSIONS, id)
        return digest and digest.decode()

    def index(self, essential: bool = True) -> dict[str, bytes]:
        with self._connection(essential) as client:
            return {key.decode(): entry for key, entry in client.hgetall(self.ENTRIES).items()}

    def delete(self, id: str) -> None:
        with self._connection() as client, client.pipeline() as pipe:
            for name in (self.ENTRIES, self.PAYLOADS, self.SIZES, self.VERSIONS):
                pipe.hdel(name, id)
            pipe.execute()

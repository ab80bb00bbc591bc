"""The store of users' studies and attachments. Unlike a cache, it never evicts anything."""

import hashlib
import json
import os
import re
import secrets
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Literal

from core import environment, paths
from core.errors import UserError
from core.storage import redis_client, shared_cache
from core.uploads.store_backends import DiskBackend, RedisBackend, StoreBackend

DEFAULT_MEGABYTES = 2048
ID_FORM = re.compile(r"[a-z0-9][a-z0-9-]{0,59}")
PRIVATE_ID = re.compile(r"own-[0-9a-f]{32}")


@dataclass(frozen=True)
class Entry:
    """The metadata of one stored study or attachment."""

    id: str
    kind: Literal["study", "attachment"]
    label: str
    query: str
    """The URL query that shows it in the dashboard."""
    owner: str = ""
    """A hash of the uploader's secret; empty if it came from the command line."""

    @property
    def is_private(self) -> bool:
        return bool(PRIVATE_ID.fullmatch(self.id))


def private_id() -> str:
    """Return a new id that cannot be guessed."""
    return f"own-{secrets.token_hex(16)}"


def without_private_ids(text: str) -> str:
    """Return `text` with private ids masked, for files that are shared: an id opens its upload.

    A collected report is masked too, because its packed form may hold ids.

    >>> without_private_ids("/export/report.pdf?report=1.eNqL-_&palette=grey")
    '/export/report.pdf?report=private&palette=grey'
    """
    return PRIVATE_ID.sub("private", re.sub(r"(?<=report)(=|%3D)[\w.-]+", r"\1private", text))


def owner_of(secret: str) -> str:
    """Return the hash that identifies the uploader with this secret."""
    return hashlib.sha256(secret.encode()).hexdigest()


def uploads_allowed() -> bool:
    """Return whether uploads are on; POPCOMPARE_UPLOADS can turn them off."""
    return os.environ.get("POPCOMPARE_UPLOADS", "on").lower() not in ("off", "false", "no", "0")


def _backend() -> StoreBackend:
    client = redis_client.client()
    return RedisBackend(client) if client else DiskBackend(paths.home() / "own")


def save(entry: Entry, payload: bytes, replace: bool = False) -> None:
    """Store an entry and its payload. A bad or taken id, or a full store, raises `UserError`."""
    if not ID_FORM.fullmatch(entry.id):
        raise UserError(
            f"“{entry.id[:80]}” is not a valid id. Use up to 60 lowercase letters, digits and"
            " hyphens."
        )
    existed = version(entry.id)
    if existed and not replace:
        raise UserError(f"{entry.id} already exists. Choose another --id, or pass --replace.")
    room = environment.size_in_bytes("POPCOMPARE_UPLOAD_MB", DEFAULT_MEGABYTES)
    if not _backend().put(entry.id, json.dumps(asdict(entry)).encode(), payload, room):
        raise UserError(
            f"The {room / 2**20:g} MB for users' data is full, so nothing was stored. Delete"
            " something, or ask the administrator to raise POPCOMPARE_UPLOAD_MB."
        )
    if existed:
        shared_cache.shared_cache().drop_user_data()


def version(id: str) -> str | None:
    """Return a token that changes when the entry is replaced, or None if there is no entry."""
    return _backend().version(id) if ID_FORM.fullmatch(id) else None


def versions(ids: Iterable[str]) -> dict[str, str | None]:
    """Return the `version` of each id."""
    return {id: version(id) for id in ids}


def load(id: str) -> tuple[Entry, bytes]:
    """Return an entry and its payload. An unknown id raises `UserError`."""
    record = _backend().get(id) if ID_FORM.fullmatch(id) else None
    if record is None:
        raise UserError(
            f"There is no upload “{id[:80]}”. It may have been deleted, or the link may be"
            " incomplete."
        )
    return _parse_entry(id, record[0]), record[1]


def _parse_entry(id: str, text: bytes) -> Entry:
    try:
        return Entry(**json.loads(text))
    except (ValueError, TypeError):
        return Entry(id, "attachment", "(damaged)", "")


def entries(essential: bool = True) -> list[Entry]:
    """Return all stored entries. Unless `essential`, an unresponsive Redis is not waited for."""
    return [_parse_entry(id, text) for id, text in sorted(_backend().index(essential).items())]


def remove(id: str, owner: str | None = None) -> None:
    """Delete an entry: with `owner`, only that uploader's; without, any (the command line)."""
    entry = next((entry for entry in entries() if entry.id == id), None)
    if entry is None or (
        owner is not None and not (entry.owner and secrets.compare_digest(entry.owner, owner))
    ):
        raise UserError(f"There is no upload “{id[:80]}”{'' if owner is None else ' of yours'}.")
    _backend().delete(id)
    shared_cache.shared_cache().drop_user_data()

"""Where each downloaded file came from, and when."""

import contextlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from core import paths

PUBLISHER, MIRROR, SECOND_COPY = "the publisher", "the mirror", "the second copy"


@dataclass(frozen=True)
class Origin:
    """Where and when one file was downloaded."""

    kind: str
    address: str
    date: str
    size: int
    """In bytes. A file of another size was put there by hand, so this record does not apply."""

    def __str__(self) -> str:
        return f"from {self.kind}, {self.date}"


def record_origin(name: str, origin: Origin | None) -> None:
    """Store a file's origin, or delete it if None. Errors are ignored, so the file is not lost."""
    with contextlib.suppress(OSError):
        _path(name).unlink(missing_ok=True)
    if origin is not None:
        with contextlib.suppress(OSError), paths.atomic_write(_path(name)) as scratch:
            scratch.write_text(json.dumps(asdict(origin)), encoding="utf-8")


def origin_of(name: str, file: Path | None) -> Origin | None:
    """Return the origin of `file`, in use as the source `name`; None if it was not downloaded."""
    if file != paths.download_folder() / name:
        return None
    try:
        origin = Origin(**json.loads(_path(name).read_bytes()))
        return origin if origin.size == file.stat().st_size else None
    except (OSError, ValueError, TypeError):
        return None


def _path(name: str) -> Path:
    return paths.home() / "origins" / f"{name}.json"

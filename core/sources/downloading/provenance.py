"""Where each downloaded file came from, and when."""

import contextlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from core import paths

PUBLISHER, MIRROR, SECOND_COPY = "the publisher", "the mirror", "the second copy"


@dataclass(frozen=True)
class Origin:
    kind: str
    address: str
    date: str
    size: int
    """In bytes. A file of another size was put there by hand, and the record is not about it."""

    def __str__(self) -> str:
        return f"from {self.kind}, {self.date}"


def record_origin(name: str, origin: Origin | None) -> None:
    """Store a file's origin, or forget it. A failure to do so must not cost the file itself."""
    with contextlib.suppress(OSError):
        _path(name).unlink(missing_ok=True)
    if origin is not None:
        with contextlib.suppress(OSError), paths.atomic_write(_path(name)) as scratch:
            scratch.write_text(json.dumps(asdict(origin)), encoding="utf-8")


def origin_of(name: str, file: Path | None) -> Origin | None:
    """The origin of `file`, which is in use under this name, if it was downloaded."""
    if file != paths.download_folder() / name:
        return None
    try:
        origin = Origin(**json.loads(_path(name).read_bytes()))
        return origin if origin.size == file.stat().st_size else None
    except (OSError, ValueError, TypeError):
        return None


def _path(name: str) -> Path:
    return paths.home() / "origins" / f"{name}.json"

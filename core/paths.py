"""Where files live, and how they are written so that no reader sees half of one."""

import contextlib
import os
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

import platformdirs

ROOT = Path(__file__).resolve().parent.parent
ABANDONED_AFTER_SECONDS = 3600


def home() -> Path:
    """The folder for downloads, built studies, imported studies and the cache."""
    chosen = os.environ.get("POPCOMPARE_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("popcompare")


def download_folder() -> Path:
    return home() / "sources"


def source_folders() -> list[Path]:
    """The folders searched for source files, in order."""
    chosen = os.environ.get("POPCOMPARE_SOURCES")
    if chosen is None and (ROOT / "pyproject.toml").exists():
        chosen = str(ROOT.parent / "shared" / "sources")
    return [*([Path(chosen).expanduser()] if chosen else []), download_folder()]


@contextlib.contextmanager
def written_atomically(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(path.parent)
    scratch = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield scratch
        with scratch.open("r+b") as finished:
            os.fsync(finished.fileno())
        scratch.replace(path)
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def _remove_abandoned(folder: Path) -> None:
    """A killed process cannot remove its own scratch file."""
    for scratch in folder.glob(".*.part"):
        with contextlib.suppress(OSError):
            if time.time() - scratch.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                scratch.unlink()

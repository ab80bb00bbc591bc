"""Where files live, and how they are written so that no reader sees half of one."""

import contextlib
import errno
import os
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

import platformdirs

ROOT = Path(__file__).resolve().parent.parent
ABANDONED_AFTER_SECONDS = 3600
LOCK_WAIT_SECONDS = 10
_MARKER = ".finished"
"""The ending of a file that marks a scratch file as whole, and holds its intended name."""


def home() -> Path:
    """Return the folder for downloads, built studies, imported studies and the cache."""
    chosen = os.environ.get("POPCOMPARE_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("popcompare")


def download_folder() -> Path:
    """Return the folder that source files are downloaded to."""
    return home() / "sources"


def source_folders() -> list[Path]:
    """Return the folders to search for source files, in order."""
    chosen = os.environ.get("POPCOMPARE_SOURCES")
    if chosen is None and (ROOT / "pyproject.toml").exists():
        chosen = str(ROOT.parent / "shared" / "sources")
    return [*([Path(chosen).expanduser()] if chosen else []), download_folder()]


class LockedError(PermissionError):
    """A finished file could not be given its name, and was kept under its scratch name."""

    def __init__(self, scratch: Path) -> None:
        cause = "another program, such as a virus scanner, has it locked"
        super().__init__(errno.EACCES, f"{cause}; the finished file is kept as {scratch}")


@contextlib.contextmanager
def atomic_write(path: Path, keep: bool = False) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes.

    A lock on either file is waited out. If it lasts, `keep` leaves the finished file for
    `recover_kept_file`, and the error says where. Caches have no need of that.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(path.parent)
    scratch, is_kept = path.with_name(f".{uuid.uuid4().hex}.part"), False
    try:
        yield scratch
        try:
            _rename_when_unlocked(scratch, path)
        except PermissionError as error:
            if not keep or path.is_dir():
                raise
            is_kept = True
            with contextlib.suppress(OSError):
                scratch.with_suffix(_MARKER).write_bytes(os.fsencode(path.name))
            raise LockedError(scratch) from error
        if keep:
            for outdated in _kept_files(path):
                _discard(outdated)
    finally:
        if not is_kept:
            with contextlib.suppress(OSError):
                scratch.unlink()


def recover_kept_file(path: Path) -> bool:
    """Move to `path` a finished file that a lock held up. Return whether there was one."""
    for scratch in _kept_files(path):
        try:
            _rename_when_unlocked(scratch, path)
        except FileNotFoundError:  # the scanner, or the user, has taken it away
            _discard(scratch)
        except PermissionError as error:
            raise LockedError(scratch) from error
        else:
            _discard(scratch)
            return True
    return False


def _rename_when_unlocked(scratch: Path, path: Path) -> None:
    """Flush the scratch file and rename it to `path`, retrying for a while if either is locked.

    On Windows a file cannot be renamed or replaced while a scanner or a reader has it open.
    """
    deadline, pause = time.monotonic() + LOCK_WAIT_SECONDS, 0.01
    while True:
        try:
            with scratch.open("r+b") as finished:
                os.fsync(finished.fileno())
            scratch.replace(path)
            return
        except PermissionError:
            if time.monotonic() >= deadline or path.is_dir():
                raise
        time.sleep(pause)
        pause = min(2 * pause, 0.5)


def _kept_files(path: Path) -> list[Path]:
    """Return the finished scratch files that were meant to become `path`."""
    kept = []
    for marker in path.parent.glob(f".*{_MARKER}"):
        with contextlib.suppress(OSError):
            if marker.read_bytes() == os.fsencode(path.name):
                kept.append(marker.with_suffix(".part"))
    return kept


def _discard(scratch: Path) -> None:
    for file in (scratch.with_suffix(_MARKER), scratch):
        with contextlib.suppress(OSError):
            file.unlink()


def _remove_abandoned(folder: Path) -> None:
    """Delete old, unfinished scratch files, which a killed process leaves behind."""
    for scratch in folder.glob(".*.part"):
        with contextlib.suppress(OSError):
            is_old = time.time() - scratch.stat().st_mtime > ABANDONED_AFTER_SECONDS
            if is_old and not scratch.with_suffix(_MARKER).exists():
                scratch.unlink()

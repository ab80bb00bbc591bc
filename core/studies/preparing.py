"""Downloading and building in the background, with a status that every worker can read."""

import contextlib
import json
import logging
import threading
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import filelock

from core import paths
from core.errors import UserError
from core.progress import Progress
from core.settings import Settings
from core.sources import download
from core.sources.manifest import Source
from core.studies import catalog
from core.studies.definition import Definition

log = logging.getLogger(__name__)
SECONDS_BETWEEN_REPORTS = 0.25


@dataclass
class Status:
    running: bool = False
    doing: str = ""
    share: float = 0
    problems: list[str] = field(default_factory=list)


def wanted(definitions: Sequence[Definition]) -> list[Source]:
    return download.downloadable([s for d in definitions for s in d.missing(optional=True)])


def build_all(definitions: Sequence[Definition], progress: Progress) -> list[str]:
    """Build each study that has its files and is not built. Returns what went wrong."""
    problems = []
    for definition in definitions:
        if not definition.missing() and not catalog.is_built(definition):
            try:
                catalog.open_study(Settings.of(study=definition.id), progress)
            except UserError as error:
                problems.append(str(error))
    return problems


def status() -> Status:
    try:
        found = Status(**json.loads((paths.home() / "preparing.json").read_text()))
        if found.running:
            with _lock().acquire(timeout=0):  # free, so its holder has died
                return Status(problems=["The work was interrupted. Finished files were kept."])
    except filelock.Timeout:
        pass
    except (OSError, ValueError, TypeError):
        return Status()
    return found


def start(definitions: Sequence[Definition], fetch: bool) -> bool:
    """Start unless some worker is at it already. False if the disk allows no status."""
    lock = _lock()
    try:
        lock.acquire(timeout=0.1)
    except filelock.Timeout:
        return True
    except OSError:
        return False
    if not _write(Status(True, "Starting")):
        lock.release()
        return False
    threading.Thread(target=_work, args=(definitions, fetch, lock), daemon=True).start()
    return True


def _work(definitions: Sequence[Definition], fetch: bool, lock: filelock.BaseFileLock) -> None:
    last_report = 0.0
    problems: list[str] = []

    def progress(doing: str, done: float, total: float) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            _write(Status(True, doing, done / total))

    try:
        if fetch:
            problems += map(str, download.download(wanted(definitions), progress))
        problems += build_all(definitions, progress)
    except Exception:
        log.exception("Preparing the studies failed")
        problems.append("An unexpected error stopped the work. The server's log has the details.")
    finally:
        _write(Status(problems=problems))
        lock.release()


def _lock() -> filelock.BaseFileLock:
    return filelock.FileLock(paths.home() / "preparing.lock", thread_local=False)


def _write(status: Status) -> bool:
    with contextlib.suppress(OSError):
        with paths.written_atomically(paths.home() / "preparing.json") as scratch:
            scratch.write_text(json.dumps(asdict(status)))
        return True
    return False

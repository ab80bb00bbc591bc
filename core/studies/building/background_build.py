"""Downloading and building in the background, with a status that every worker can read."""

import contextlib
import json
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace

import filelock

from core import allocators, paths
from core.errors import UserError
from core.progress import Progress
from core.settings import Settings
from core.sources.downloading import download
from core.sources.manifest import SOURCES, Source
from core.sources.source import files_on_disk
from core.studies import catalog
from core.studies.building import download_failures
from core.studies.definition import Definition

log = logging.getLogger(__name__)
SECONDS_BETWEEN_REPORTS = 0.25
UNEXPECTED_ERROR = "An unexpected error stopped the work. The server's log has the details."
_NOT_STORED = " was built but could not be stored in "


@dataclass
class Status:
    running: bool = False
    doing: str = ""
    share: float = 0
    problems: list[str] = field(default_factory=list)
    fetching: list[str] = field(default_factory=list)
    """The studies whose files were asked for."""
    built: list[str] = field(default_factory=list)
    """Those that can be opened, though the work may go on."""
    broke_off: bool = False
    """A build failed or the work was cut short, so starting it again unasked might never end."""
    lost: dict[str, str] = field(default_factory=dict)
    """The files that the last download failed to get, each with the cause."""
    lost_for: list[str] = field(default_factory=list)
    """The studies that it was for, teachers included. A later build keeps both."""

    def was_download_for(self, study_id: str) -> bool:
        return study_id in (*self.fetching, *self.lost_for)


def default_studies() -> list[Definition]:
    """The built-in studies that nobody has to ask for by name."""
    return [d for d in catalog.definitions().values() if not d.on_request]


def first_real_study() -> Definition:
    """The study that is the default once its files are here."""
    return next(definition for definition in default_studies() if definition.required)


def real_study_for(study_id: str) -> Definition:
    """The study that a simulated one stands in for; else one that can open, or the first."""
    real = [d for d in catalog.definitions().values() if d.required]
    own = [d for d in real if d.stand_in == study_id]
    return next(iter(own or [d for d in real if not d.missing()]), first_real_study())


def with_training_studies(definitions: Sequence[Definition]) -> list[Definition]:
    """These studies, and then those that their blends and ranges learn from."""
    teachers = [catalog.definition_of(id) for d in definitions for id in d.learns_from]
    return list({d.id: d for d in (*definitions, *teachers)}.values())


def sources_to_download(definitions: Sequence[Definition]) -> list[Source]:
    """The missing files that are known to be published."""
    studies = with_training_studies(definitions)
    return download.downloadable_sources([s for d in studies for s in d.missing(optional=True)])


def awaited_sources(definitions: Sequence[Definition]) -> list[Source]:
    """The newer releases that are worth looking for."""
    return download.downloadable_sources(
        [s for d in with_training_studies(definitions) for s in d.awaited()]
    )


def fetch_files(
    definitions: Sequence[Definition], progress: Progress, use_second_copies: bool | None = None
) -> list[str]:
    """Download what the studies and their teachers lack. Returns each cause of failure.

    The outcome is stored as the status, so that the pages report it like one of their own.
    """
    state = Status(fetching=[definition.id for definition in definitions])
    _fetch(definitions, state, progress, use_second_copies)
    # If a server is at work, the status is its own. A timeout is an OSError too.
    with contextlib.suppress(OSError), _lock().acquire(timeout=0.1):
        _write(state)
    return state.problems


def _fetch(
    definitions: Sequence[Definition],
    state: Status,
    progress: Progress,
    use_second_copies: bool | None = None,
) -> None:
    """Download, and note in `state` what was lost."""
    sources, studies = (
        [*sources_to_download(definitions), *awaited_sources(definitions)],
        with_training_studies(definitions),
    )
    failures = download.download(sources, progress, use_second_copies=use_second_copies)
    state.lost = {failure.source.name: failure.cause for failure in failures}
    state.lost_for = [definition.id for definition in studies]
    state.problems += download_failures.describe_download_failures(state.lost, studies)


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


def storage_failures(definitions: Sequence[Definition]) -> list[str]:
    """A sentence for each study that this process has built but the disk has not taken."""
    return [
        f"{definition.id}{_NOT_STORED}{paths.home() / 'built'}, so it must be built again at each"
        " start. The disk may be full or read-only: make room, or set POPCOMPARE_HOME."
        for definition in definitions
        if catalog.is_built(definition) and not catalog.is_stored(definition)
    ]


def status() -> Status:
    try:
        found = Status(**json.loads((paths.home() / "preparing.json").read_bytes()))
        if found.running:
            with _lock().acquire(timeout=0):  # free, so its holder has died or just finished
                found = Status(**json.loads((paths.home() / "preparing.json").read_bytes()))
                if found.running:
                    cause = "The work was interrupted. Finished files were kept."
                    return replace(found, running=False, problems=[cause], broke_off=True)
    except filelock.Timeout:
        pass
    except (OSError, ValueError, TypeError):
        return Status()
    return found


def unresolved_problems(status: Status) -> list[str]:
    """Its problems, less the files that have come since and the studies stored since."""
    here = files_on_disk()
    lost = {n: cause for n, cause in status.lost.items() if n in SOURCES and n not in here}
    studies = [d for id, d in catalog.definitions().items() if id in status.lost_for]
    others = [text for text in status.problems if download_failures.NOT_DOWNLOADED not in text]
    return [
        *download_failures.describe_download_failures(lost, studies),
        *(text for text in others if not _is_stored_now(text)),
    ]


def _is_stored_now(problem: str) -> bool:
    definition = catalog.definitions().get(problem.partition(_NOT_STORED)[0])
    return definition is not None and catalog.is_stored(definition)


def start(definitions: Sequence[Definition], fetch: bool) -> bool:
    """Start unless some worker is at it already. False if the disk allows no status."""
    earlier, lock = status(), _lock()
    try:
        lock.acquire(timeout=0.1)
    except filelock.Timeout:
        return True
    except OSError:
        return False
    if fetch:
        state = Status(True, "Starting", fetching=[definition.id for definition in definitions])
    else:  # a build does not mend the last download, so its failures stay in sight
        state = Status(True, "Starting", problems=earlier.problems)
        state.lost, state.lost_for = earlier.lost, earlier.lost_for
    if not _write(state):
        lock.release()
        return False
    threading.Thread(target=_work, args=(definitions, state, lock), daemon=True).start()
    return True


def download_and_build(
    definitions: Sequence[Definition], state: Status, report: Callable[[Status], object]
) -> None:
    """Do the work, keeping `state` up to date and reporting it as it changes."""
    last_report = 0.0

    def progress(doing: str, done: float, total: float) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            state.doing, state.share = doing, done / total
            report(state)

    if state.fetching:
        _fetch(definitions, state, progress)
        definitions = with_training_studies(definitions)
        report(state)
    for definition in definitions:
        if problems := build_all([definition], progress):
            state.problems += problems
            state.broke_off = True
        elif not definition.missing():
            state.built.append(definition.id)
            state.problems += [t for t in storage_failures([definition]) if t not in state.problems]
        report(state)


def _work(definitions: Sequence[Definition], state: Status, lock: filelock.BaseFileLock) -> None:
    try:
        if state.fetching:
            state = _in_a_fresh_process(state)
        else:
            download_and_build(definitions, state, _write)
    except Exception:
        log.exception("Preparing the studies failed")
        state.problems.append(UNEXPECTED_ERROR)
        state.broke_off = True
    finally:
        state.running = False
        _write(state)
        lock.release()


def _in_a_fresh_process(state: Status) -> Status:
    """On macOS, looking up the system's proxy can crash a forked process, such as a worker."""
    command = [sys.executable, "-P", "-m", "core.studies.building.worker_process", *state.fetching]
    search = os.pathsep.join(filter(None, [str(paths.ROOT), os.environ.get("PYTHONPATH")]))
    with subprocess.Popen(
        command,
        env=allocators.limited_environment() | {"PYTHONPATH": search},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
    ) as process:
        for line in process.stdout or ():
            state = Status(**json.loads(line))
            _write(state)
    if process.returncode:
        log.error("The download's process ended with code %d", process.returncode)
        state.problems.append(UNEXPECTED_ERROR)
        state.broke_off = True
    return state


def _lock() -> filelock.BaseFileLock:
    return filelock.FileLock(paths.home() / "preparing.lock", thread_local=False)


def _write(status: Status) -> bool:
    try:
        with paths.atomic_write(paths.home() / "preparing.json") as scratch:
            scratch.write_text(json.dumps(asdict(status)), encoding="utf-8")
    except OSError:
        return False
    return True

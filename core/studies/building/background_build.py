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
    """The progress and outcome of the latest download or build."""

    running: bool = False
    doing: str = ""
    share: float = 0
    problems: list[str] = field(default_factory=list)
    fetching: list[str] = field(default_factory=list)
    """The studies whose files were asked for."""
    built: list[str] = field(default_factory=list)
    """The studies that can already be opened, even if the work is still running."""
    broke_off: bool = False
    """A build failed or was interrupted, so restarting it automatically could loop forever."""
    lost: dict[str, str] = field(default_factory=dict)
    """The files that the last download failed to get, each with the cause."""
    lost_for: list[str] = field(default_factory=list)
    """The studies of that download, training studies included. Later builds keep it and `lost`."""

    download_problems: list[str] = field(default_factory=list)
    """Those of `problems` that describe `lost`."""
    unstored: dict[str, str] = field(default_factory=dict)
    """Those of `problems` that report a study that could not be stored, each with its id."""

    def was_download_for(self, study_id: str) -> bool:
        """Return whether the current or last download included this study."""
        return study_id in (*self.fetching, *self.lost_for)


def default_studies() -> list[Definition]:
    """Return the built-in studies that are downloaded and built without being named."""
    return [d for d in catalog.definitions().values() if not d.on_request]


def first_real_study() -> Definition:
    """Return the real study that becomes the default once its files are downloaded."""
    return next(definition for definition in default_studies() if definition.required)


def real_study_for(study_id: str) -> Definition:
    """Return the real study that a simulated one stands in for.

    If there is none, return a real study that has its files, or else the first real study.
    """
    real = [d for d in catalog.definitions().values() if d.required]
    counterparts = [d for d in real if d.stand_in == study_id]
    return next(iter(counterparts or [d for d in real if not d.missing()]), first_real_study())


def with_training_studies(definitions: Sequence[Definition]) -> list[Definition]:
    """Return these studies, followed by the training studies of their blends and ranges."""
    training_studies = [catalog.definition_of(id) for d in definitions for id in d.learns_from]
    return list({d.id: d for d in (*definitions, *training_studies)}.values())


def sources_to_download(definitions: Sequence[Definition]) -> list[Source]:
    """Return the published files that these studies or their training studies are missing."""
    studies = with_training_studies(definitions)
    return download.downloadable_sources([s for d in studies for s in d.missing(optional=True)])


def awaited_sources(definitions: Sequence[Definition]) -> list[Source]:
    """Return the newer releases that these studies would use, which may not be published yet."""
    return download.downloadable_sources(
        [s for d in with_training_studies(definitions) for s in d.awaited()]
    )


def fetch_files(
    definitions: Sequence[Definition], progress: Progress, use_second_copies: bool | None = None
) -> list[str]:
    """Download the files that the studies and their training studies lack; return any problems.

    The outcome is stored as the status, so pages report it like a download that they started.
    """
    state = Status(fetching=[definition.id for definition in definitions])
    _fetch(definitions, state, progress, use_second_copies)
    # A server that holds the lock owns the status. A timeout is an OSError too.
    with contextlib.suppress(OSError), _lock().acquire(timeout=0.1):
        _write_status(state)
    return state.problems


def _fetch(
    definitions: Sequence[Definition],
    state: Status,
    progress: Progress,
    use_second_copies: bool | None = None,
) -> None:
    """Download the missing files, and record the failures in `state`."""
    sources, studies = (
        [*sources_to_download(definitions), *awaited_sources(definitions)],
        with_training_studies(definitions),
    )
    failures = download.download(sources, progress, use_second_copies=use_second_copies)
    state.lost = {failure.source.name: failure.cause for failure in failures}
    state.lost_for = [definition.id for definition in studies]
    state.download_problems = download_failures.describe_download_failures(state.lost, studies)
    state.problems += state.download_problems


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
    """Return a message for each study that this process built but could not store on disk."""
    return [
        f"{definition.id}{_NOT_STORED}{paths.home() / 'built'}, so it must be built again at each"
        " start. The disk may be full or read-only: make room, or set POPCOMPARE_HOME."
        for definition in definitions
        if catalog.is_built(definition) and not catalog.is_stored(definition)
    ]


def status() -> Status:
    """Return the stored status. Work whose process has died is reported as interrupted."""
    try:
        stored = _read_status()
        if stored.running:
            with _lock().acquire(timeout=0):  # free, so its holder has died or just finished
                stored = _read_status()
                if stored.running:
                    cause = "The work was interrupted. Finished files were kept."
                    return replace(stored, running=False, problems=[cause], broke_off=True)
    except filelock.Timeout:
        pass
    except (OSError, ValueError, TypeError):
        return Status()
    return stored


def _read_status() -> Status:
    fields = json.loads((paths.home() / "preparing.json").read_bytes())
    stored = Status(**fields)
    if "unstored" not in fields:  # earlier releases stored only the text of each problem
        for text in stored.problems:
            if download_failures.NOT_DOWNLOADED in text:
                stored.download_problems.append(text)
            elif _NOT_STORED in text:
                stored.unstored[text] = text.partition(_NOT_STORED)[0]
    return stored


def unresolved_problems(status: Status) -> list[str]:
    """Return the status's problems, except for files obtained and studies stored since."""
    here = files_on_disk()
    lost = {n: cause for n, cause in status.lost.items() if n in SOURCES and n not in here}
    studies = [d for id, d in catalog.definitions().items() if id in status.lost_for]
    resolved = [text for text, id in status.unstored.items() if _is_stored(id)]
    others = [text for text in status.problems if text not in status.download_problems + resolved]
    return [*download_failures.describe_download_failures(lost, studies), *others]


def _is_stored(study_id: str) -> bool:
    definition = catalog.definitions().get(study_id)
    return definition is not None and catalog.is_stored(definition)


def start(definitions: Sequence[Definition], fetch: bool) -> bool:
    """Start building in the background, after downloading if `fetch`, unless already running.

    Returns False if the status cannot be written to disk, in which case nothing starts.
    """
    earlier, lock = status(), _lock()
    try:
        lock.acquire(timeout=0.1)
    except filelock.Timeout:
        return True
    except OSError:
        return False
    if fetch:
        state = Status(True, "Starting", fetching=[definition.id for definition in definitions])
    else:  # building does not fix a failed download, so keep showing its failures
        state = Status(True, "Starting", problems=earlier.problems)
        state.lost, state.lost_for = earlier.lost, earlier.lost_for
        state.download_problems, state.unstored = earlier.download_problems, earlier.unstored
    if not _write_status(state):
        lock.release()
        return False
    threading.Thread(
        target=_run_in_background, args=(definitions, state, lock), daemon=True
    ).start()
    return True


def download_and_build(
    definitions: Sequence[Definition], state: Status, report: Callable[[Status], object]
) -> None:
    """Download any files that `state` asks for and build the studies, reporting each change."""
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
            for text in storage_failures([definition]):
                state.unstored[text] = definition.id
                if text not in state.problems:
                    state.problems.append(text)
        report(state)


def _run_in_background(
    definitions: Sequence[Definition], state: Status, lock: filelock.BaseFileLock
) -> None:
    try:
        if state.fetching:
            state = _run_in_new_process(state)
        else:
            download_and_build(definitions, state, _write_status)
    except Exception:
        log.exception("Preparing the studies failed")
        state.problems.append(UNEXPECTED_ERROR)
        state.broke_off = True
    finally:
        state.running = False
        _write_status(state)
        lock.release()


def _run_in_new_process(state: Status) -> Status:
    """Download and build in a new process, and return its last status.

    On macOS, looking up the system's proxy can crash a forked process, such as a server worker.
    """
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
            _write_status(state)
    if process.returncode:
        log.error("The download's process ended with code %d", process.returncode)
        state.problems.append(UNEXPECTED_ERROR)
        state.broke_off = True
    return state


def _lock() -> filelock.BaseFileLock:
    return filelock.FileLock(paths.home() / "preparing.lock", thread_local=False)


def _write_status(status: Status) -> bool:
    try:
        with paths.atomic_write(paths.home() / "preparing.json") as scratch:
            scratch.write_text(json.dumps(asdict(status)), encoding="utf-8")
    except OSError:
        return False
    return True

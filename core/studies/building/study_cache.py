"""The disk cache of built-in studies. One process builds each, and a stale one is never read."""

import contextlib
import hashlib
import logging
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import filelock

from core import paths
from core.errors import MissingSourcesError, UserError
from core.progress import Progress
from core.settings import Settings
from core.sources import loading
from core.storage import cache_keys
from core.storage.packing import DamagedError
from core.studies import stored_format
from core.studies.definition import Definition
from core.studies.study import Study

log = logging.getLogger(__name__)
MOST_STORED_VARIANTS = 8


def read_or_build(definition: Definition, own: Settings, path: Path, progress: Progress) -> Study:
    """Return the study cached at `path`, building it first if it is absent or damaged."""
    return _read(path) or _build_once(definition, own, path, progress)


def path_of(definition: Definition, own: Settings) -> Path:
    """Return a study's cache file. Its name hashes the code, source files and settings."""
    sources = loading.signature(definition.required + definition.optional)
    made_from = cache_keys.make_key(cache_keys.core_code_hash(), sources)[:32]
    variant = hashlib.sha256(own.to_query().encode()).hexdigest()[:12] if own.chosen else "default"
    return folder() / f"{definition.id}.{made_from}.{variant}.study"


def folder() -> Path:
    """Return the folder that holds the built studies."""
    return paths.home() / "built"


def is_default_of(path: Path, study_ids: Collection[str]) -> bool:
    """Return whether `path` caches one of these studies with its default settings."""
    return path.match("*.default.study") and path.name.partition(".")[0] in study_ids


def _read(path: Path) -> Study | None:
    try:
        return stored_format.from_bytes(path.read_bytes())
    except OSError:
        return None
    except DamagedError as error:
        log.warning("%s is damaged (%s); building it again.", path.name, error)
        with contextlib.suppress(OSError):  # so it does not count as stored if the rewrite fails
            path.unlink()
        return None


def _build_once(
    definition: Definition, study_settings: Settings, path: Path, progress: Progress
) -> Study:
    with _build_lock(path.with_name(f"{definition.id}.lock")):
        if study := _read(path):  # another process built it while this one waited
            return study
        tables, faults = loading.load_usable(definition.present(), definition.optional, progress)
        progress(f"Assembling {definition.id}", 1, 1)
        data = stored_format.to_bytes(_assemble_study(definition, tables, study_settings, faults))
        try:
            with paths.atomic_write(path) as scratch:
                scratch.write_bytes(data)
            _prune(path)
        except OSError as error:
            log.warning("%s cannot be stored (%s); it stays in memory.", definition.id, error)
        return stored_format.from_bytes(data)


def _assemble_study(
    definition: Definition, tables: loading.Tables, study_settings: Settings, faults: list[str]
) -> Study:
    """Build the study, and add a note for each damaged optional file in `faults`."""
    try:
        study = definition.build(tables, study_settings)
    except UserError as error:  # a setting may need the very file that is damaged
        refusal = MissingSourcesError if isinstance(error, MissingSourcesError) else UserError
        raise refusal(" ".join([str(error), *faults])) from error
    notes = [f"{fault} The study runs without it until it is replaced." for fault in faults]
    return replace(study, about=replace(study.about, notes=(*study.about.notes, *notes)))


@contextlib.contextmanager
def _build_lock(path: Path) -> Iterator[None]:
    """Hold a file lock. If the disk refuses one, go on, so each process builds its own copy."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stack.enter_context(filelock.FileLock(path))
        yield


def _prune(newest: Path) -> None:
    """Drop copies made from other files or code, and all but the latest variants."""
    study_id, made_from, *_ = newest.name.split(".")
    stored = sorted(newest.parent.glob(f"{study_id}.*.study"), key=lambda p: -p.stat().st_mtime)
    current = [path for path in stored if made_from in path.name]
    keep = current[:MOST_STORED_VARIANTS] + [path for path in current if ".default." in path.name]
    for path in set(stored) - set(keep):
        path.unlink(missing_ok=True)

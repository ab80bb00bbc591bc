"""Find a study by its id, building it if it is not yet stored."""

import contextlib
import hashlib
import logging
import threading
from collections.abc import Iterator
from pathlib import Path

import cachetools
import filelock

from core import paths, plugins
from core.errors import UserError, not_one_of
from core.packing import DamagedError
from core.progress import Progress, silent
from core.settings import STUDY, Settings
from core.sources import loading
from core.studies import storage
from core.studies.definition import DEFINITIONS, Definition
from core.studies.study import Study

log = logging.getLogger(__name__)
MOST_OPEN = 6
MOST_STORED_VARIANTS = 8

_open: cachetools.LRUCache[Path, Study] = cachetools.LRUCache(MOST_OPEN)
_open_lock = threading.Lock()


def definitions() -> dict[str, Definition]:
    plugins.load("core.studies.definitions")
    return dict(sorted(DEFINITIONS.items(), key=lambda item: item[1].order))


def definition_of(study_id: str) -> Definition:
    if study_id not in definitions():
        raise not_one_of("study", study_id, definitions())
    return DEFINITIONS[study_id]


def default_study() -> str:
    return next(id for id, definition in definitions().items() if not definition.missing())


def open_study(settings: Settings, progress: Progress = silent) -> Study:
    """The study that the settings name, made as they say."""
    definition = definition_of(settings[STUDY] or default_study())
    own = _own_settings(definition, settings)
    if missing := definition.missing():
        raise UserError(
            f"{definition.id} lacks {len(missing)} of its {len(definition.required)} source files, "
            f"such as {missing[0].name}. Get them on the Data page, or run: "
            f"popcompare data download {definition.id}"
        )
    path = _path(definition, own)
    with _open_lock:
        study = _open.get(path)
    if study is None:
        study = _read(path) or _build_once(definition, own, path, progress)
        with _open_lock:
            _open[path] = study
    return study


def is_built(definition: Definition) -> bool:
    path = _path(definition, Settings())
    return path in _open or path.exists()


def readiness(definition: Definition) -> str:
    if missing := definition.missing():
        return f"{len(missing)} file{'s' * (len(missing) > 1)} missing"
    return "Ready" if is_built(definition) or not definition.required else "Not yet built"


def _own_settings(definition: Definition, settings: Settings) -> Settings:
    own = settings.only(definition.settings)
    for key, _ in settings.within("study").chosen:
        if key not in dict(own.chosen):
            owners = [d.id for d in definitions().values() if key in {s.key for s in d.settings}]
            raise UserError(
                f"The setting {key} is for {' and '.join(owners)}, not for {definition.id}."
            )
    return own


def _path(definition: Definition, own: Settings) -> Path:
    """The name holds all that the study is made from, so a stale one is never opened."""
    code = plugins.code_version(
        "core/geography.py",
        "core/packing.py",
        "core/sources/*.py",
        "core/studies/**/*.py",
        "data/*.xz",
    )
    made_from = code + loading.signature(definition.required + definition.optional)
    variant = hashlib.sha256(own.to_query().encode()).hexdigest()[:12] if own.chosen else "default"
    return paths.home() / "built" / f"{definition.id}.{made_from}.{variant}.study"


def _read(path: Path) -> Study | None:
    try:
        return storage.from_bytes(path.read_bytes())
    except OSError:
        return None
    except DamagedError as error:
        log.warning("%s is damaged (%s); building it again.", path.name, error)
        return None


def _build_once(definition: Definition, own: Settings, path: Path, progress: Progress) -> Study:
    with _alone(path.with_name(f"{definition.id}.lock")):
        if study := _read(path):  # another process built it while this one waited
            return study
        tables = loading.load(definition.present(), progress)
        progress(f"Assembling {definition.id}", 1, 1)
        data = storage.to_bytes(definition.build(tables, own))
        try:
            with paths.written_atomically(path) as scratch:
                scratch.write_bytes(data)
            _prune(path)
        except OSError as error:
            log.warning("%s cannot be stored (%s); it stays in memory.", definition.id, error)
        return storage.from_bytes(data)


@contextlib.contextmanager
def _alone(path: Path) -> Iterator[None]:
    """Hold a lock, unless the disk will not take one: then each process builds its own."""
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

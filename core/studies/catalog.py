"""Find a study by its id: built in or a user's, with whatever is attached to it."""

import contextlib
import hashlib
import threading
import uuid
import weakref
from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import cachetools

from core import plugins
from core.errors import MissingSourcesError, UserError, unknown_value_error
from core.progress import Progress, ignore_progress
from core.settings import ADD, STUDY, Settings
from core.storage.packing import DamagedError
from core.studies import stored_format
from core.studies.building import study_cache
from core.studies.definition import DEFINITIONS, Definition
from core.studies.study import Study
from core.uploads import attachments, store
from core.uploads.attachments import Attachment

T = TypeVar("T")
MOST_OPEN = 9
MOST_ATTACHMENTS = 20

_open_studies: cachetools.LRUCache[Hashable, Study] = cachetools.LRUCache(MOST_OPEN)
_open_lock = threading.Lock()
_held_attachments: dict[str, Attachment] = {}
_held_studies: weakref.WeakValueDictionary[str, Study] = weakref.WeakValueDictionary()


def definitions() -> dict[str, Definition]:
    """Return the built-in studies' definitions by id, in display order."""
    plugins.load("core.studies.definitions")
    return dict(sorted(DEFINITIONS.items(), key=lambda item: item[1].order))


def definition_of(study_id: str) -> Definition:
    """Return a built-in study's definition. An unknown id raises `UserError`."""
    if study_id not in definitions():
        raise unknown_value_error("study", study_id, definitions())
    return DEFINITIONS[study_id]


def default_study() -> str:
    """Return the id of the first built-in study that has its required files."""
    return next(id for id, definition in definitions().items() if not definition.missing())


def study_or_stand_in(study_id: str) -> str:
    """Return this id, or that of its simulated stand-in while its files are missing."""
    definition = definition_of(study_id)
    return definition.stand_in if definition.stand_in and definition.missing() else study_id


def public_study_labels() -> dict[str, str]:
    """Return the labels of the studies that anyone may see, by id. Private uploads are omitted."""
    labels = {
        id: f"{d.label} (files missing)" if d.missing() else d.label
        for id, d in definitions().items()
    }
    with contextlib.suppress(UserError):  # the built-in studies work while the store is down
        entries = store.entries(essential=False)
        labels |= {e.id: e.label for e in entries if e.kind == "study" and not e.is_private}
    return labels


def open_study(settings: Settings, progress: Progress = ignore_progress) -> Study:
    """Return the study that the settings name, with their study settings and attachments."""
    id = settings[STUDY] or default_study()
    study_settings = _study_settings(id, settings)
    if definition := definitions().get(id):
        _require_files(definition)
        path = study_cache.path_of(definition, study_settings)
        key: Hashable = path
        study = _cached_study(
            key, lambda: study_cache.read_or_build(definition, study_settings, path, progress)
        )
    elif held := _held_studies.get(id):
        key, study = id, held
    elif version := store.version(id):
        key = (id, version)
        study = _cached_study(key, lambda: _load_upload(id, "study", stored_format.from_bytes))
    else:
        raise unknown_value_error("study", id, public_study_labels())
    if len(settings[ADD]) > MOST_ATTACHMENTS:
        raise ADD.refuse(ADD.format(settings[ADD]), f"at most {MOST_ATTACHMENTS} uploads")

    def with_attachments() -> Study:
        result = study
        for attachment_id in settings[ADD]:
            result = attachments.attach(
                result,
                _held_attachments.get(attachment_id)
                or _load_upload(attachment_id, "attachment", Attachment.from_bytes),
            )
        return result

    # The versions are in the key, so that a deleted upload is gone from every worker at once.
    versions = tuple(
        (attachment_id, attachment_id in _held_attachments or store.version(attachment_id))
        for attachment_id in settings[ADD]
    )
    return _cached_study((key, versions), with_attachments) if versions else study


def _cached_study(key: Hashable, open: Callable[[], Study]) -> Study:
    """Return the study from the in-memory cache, calling `open` if it is not there."""
    with _open_lock:
        study = _open_studies.get(key)
    if study is None:
        study = open()
        with _open_lock:
            study = _open_studies.setdefault(key, study)
    return study


def _load_upload(id: str, kind: str, parse: Callable[[bytes], T]) -> T:
    entry, payload = store.load(id)
    try:
        if entry.kind == kind:
            return parse(payload)
    except DamagedError as error:
        raise UserError(
            f"The stored copy of “{entry.label}” is damaged. Upload its files again."
        ) from error
    raise UserError(f"“{entry.label}” is not a stored {kind}.")


def _require_files(definition: Definition) -> None:
    if missing := definition.missing():
        raise MissingSourcesError(
            f"{definition.id} lacks {len(missing)} of its {len(definition.required)} source files, "
            f"such as {missing[0].name}. Get them on the Data page, or run: "
            f"popcompare data download {definition.id}"
        )


def _study_settings(id: str, settings: Settings) -> Settings:
    """Return the settings that this study declares. Another study's setting raises `UserError`."""
    own = settings.only(definitions()[id].settings if id in definitions() else ())
    for key, _ in settings.within("study").chosen:
        if key not in dict(own.chosen):
            owners = [d.id for d in definitions().values() if key in {s.key for s in d.settings}]
            raise UserError(f"The setting {key} is for {' and '.join(owners)}, not for {id[:80]}.")
    return own


def is_stored(definition: Definition) -> bool:
    """Return whether the built study is on disk, where the next process will find it."""
    return study_cache.path_of(definition, Settings()).is_file()


def is_built(definition: Definition) -> bool:
    """Return whether this process can open the study without building it."""
    return study_cache.path_of(definition, Settings()) in _open_studies or is_stored(definition)


def built_versions(study_ids: Collection[str]) -> list[str]:
    """Return the cache file names of those of these studies that are built.

    They change whenever `is_built` does, and are cheaper to get.
    """
    folder = study_cache.folder()
    with _open_lock:
        in_memory = [key for key in _open_studies if isinstance(key, Path) and key.parent == folder]
    cache_files = {*in_memory, *folder.glob("*.study")}
    return sorted(path.name for path in cache_files if study_cache.is_default_of(path, study_ids))


def readiness(definition: Definition) -> str:
    """Return a short label that says whether the study is ready, unbuilt or missing files."""
    if missing := definition.missing():
        return f"{len(missing)} required file{'s' if len(missing) > 1 else ''} missing"
    return "Ready" if is_built(definition) or not definition.required else "Not yet built"


def save_study(
    study: Study, id: str, owner: str = "", replace_existing: bool = False
) -> store.Entry:
    """Store a user's study under this id, and return its entry."""
    if id in definitions():
        raise UserError(f"{id} is a built-in study. Choose another --id.")
    entry = store.Entry(id, "study", study.about.label, f"study={id}", owner)
    store.save(
        entry,
        stored_format.to_bytes(replace(study, about=replace(study.about, id=id))),
        replace_existing,
    )
    return entry


def save_attachment(attachment: Attachment, shown_with: Settings, owner: str = "") -> store.Entry:
    """Store an attachment under a new private id, and return its entry."""
    id = store.private_id()
    query = shown_with.replace(add=[*shown_with[ADD], id]).to_query()
    entry = store.Entry(id, "attachment", attachment.label, query, owner)
    store.save(entry, attachment.to_bytes())
    return entry


def hold_attachment(attachment: Attachment) -> str:
    """Keep an attachment in memory until this process ends; return its id for the `add` setting."""
    id = f"file-{hashlib.sha256(attachment.to_bytes()).hexdigest()[:12]}"
    _held_attachments[id] = attachment
    return id


def hold_study(study: Study) -> str:
    """Return an id for the `study` setting that is valid while the caller keeps the study."""
    for id, held in list(_held_studies.items()):
        if held is study:
            return id
    id = f"{study.about.id or 'study'}-{uuid.uuid4().hex[:8]}"
    _held_studies[id] = study
    return id

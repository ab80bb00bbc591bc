"""The steps that read and store an upload. Until it is stored, the browser keeps the files."""

import base64
import binascii
import contextlib
import hashlib
import json
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from components.view import View
from core import method_availability, offered_methods, training
from core.errors import UserError
from core.methods import ratio_correlation, regression_indicators
from core.progress import Progress, ignore_progress
from core.settings import METHODS, Settings
from core.storage import shared_cache
from core.studies import catalog
from core.studies.hierarchy import hierarchy_of
from core.studies.study import Study
from core.uploads import attachments, limits, store
from core.uploads.mapping import file_mapping
from core.uploads.reading_options import Account, Options
from core.uploads.study import study_import
from core.view_settings.pages import UPLOAD_KIND

SENDING = ("Sending", None)
REGRESSION = "ratio-correlation"

# One file at a time in each worker, so that the limits bound the worker's memory too.
_READING = threading.Lock()


@dataclass(frozen=True)
class Upload:
    """Files that were read without a refusal, and are ready to store."""

    account: Account
    save: Callable[[str], store.Entry]
    """Stores the upload for this owner."""
    study: Study
    """The study that is uploaded or added to."""
    page: str = "/"
    """The path of the page that shows what the upload changes."""


def _progress_key(ticket: str) -> str:
    return f"upload-progress-{hashlib.sha256(str(ticket).encode()).hexdigest()}"


@contextlib.contextmanager
def progress_reporter(ticket: str) -> Iterator[Progress]:
    """Yield a progress callback that writes to the cache, since another worker may be polled."""

    def report(doing: str, done: float, total: float) -> None:
        step = json.dumps([doing, done / total if done else None])
        shared_cache.shared_cache().put(_progress_key(ticket), step.encode())

    try:
        yield report
    finally:
        report(SENDING[0], 0, 1)


def progress_of(ticket: str) -> tuple[str, float | None]:
    """Return the current step of the upload with this ticket, and the share that is done."""
    found = shared_cache.shared_cache().get(_progress_key(ticket))
    doing, share = json.loads(found) if found else SENDING
    return doing, share


def _decode_file(file: dict[str, str]) -> tuple[str, bytes]:
    """Return the name and bytes of a file that the browser sent as a data URL."""
    try:
        return str(file["name"]), base64.b64decode(file["contents"].partition(",")[2])
    except (binascii.Error, KeyError, TypeError, AttributeError) as error:
        raise UserError("The files were not fully received. Choose them again.") from error


def saved_mapping(kind: str, sent: list[dict[str, str]]) -> tuple[str, str]:
    """Return the name and text of the saved mapping among the files, or empty strings.

    Only a study takes any other JSON file: its boundaries.
    """
    found = []
    for file in sent:
        if isinstance(file, dict) and str(file.get("name")).lower().endswith(".json"):
            name, data = _decode_file(file)
            if kind != "study" or file_mapping.FORMAT.encode() in data:
                found.append((name, data.decode(errors="replace")))
    if len(found) > 1:
        raise UserError("Choose one table, and at most one saved mapping.")
    return found[0] if found else ("", "")


def read_upload(
    kind: str,
    sent: list[dict[str, str]],
    view: View,
    options: Options,
    progress: Progress = ignore_progress,
) -> Upload:
    """Read the files that the browser sent. A saved mapping among them guides the reading."""
    if not store.uploads_allowed():
        raise UserError("The operator of this server has turned uploads off.")
    files = dict(map(_decode_file, sent))
    limits.check(sum(map(len, files.values())), limits.FILE_BYTES, "bytes", "The upload")
    mapping_file, mapping = saved_mapping(kind, sent)
    if mapping_file:
        file_mapping.FileMapping.from_json(mapping)  # a faulty one is named before any table
        options = replace(options, mapping=mapping)
        del files[mapping_file]
        if not files:
            raise UserError(f"{mapping_file} is a saved mapping. Now choose the table to read.")
    if kind != "study" and len(files) != 1:
        raise UserError(f"Upload {kind} one file at a time.")
    progress("Waiting for another file to be read", 0, 1)
    with _READING:
        progress("Reading", 0, 1)
        if kind == "study":
            study, account = study_import.read_study(files, options, progress)
            return Upload(
                account, lambda owner: catalog.save_study(study, store.private_id(), owner), study
            )
        attachment, account = attachments.read(
            kind, *next(iter(files.items())), view.study, options
        )
    after = attachments.attach(view.study, attachment)
    shown, page = (
        _in_its_state(attachment, view.study, _selection_with_new_methods(after, view)),
        "/",
    )
    if predictors := _predictors_with_upload(attachment, after, view):
        methods = [REGRESSION, *(shown[METHODS] or method_availability.default_methods(after))]
        shown, page = shown.replace(predictors=predictors, methods=methods), "/regression"
    return Upload(
        account, lambda owner: catalog.save_attachment(attachment, shown, owner), view.study, page
    )


def _in_its_state(attachment: attachments.Attachment, study: Study, shown: Settings) -> Settings:
    """Return the settings with the file's state selected, if the file covers only one."""
    areas = hierarchy_of(study.inputs).counties.areas if attachment.by_county else study.areas
    states = set(areas.states[np.isin(areas.codes, attachment.codes)].tolist())
    if len(states) != 1 or len(study.areas.state_names) < 2:
        return shown
    return shown.replace(state=states.pop(), region=None)


def _predictors_with_upload(
    attachment: attachments.Attachment, after: Study, view: View
) -> list[str]:
    """Return the regression's predictors with those that the file adds; empty if it adds none."""
    brought = [
        id
        for id, indicator in regression_indicators.USER_INDICATORS.items()
        if set(indicator.series) <= set(attachment.series)
        and (id in regression_indicators.REGRESSION_ONLY or view[UPLOAD_KIND] == "indicators")
    ]
    if not brought:
        return []
    training_studies = training.training_studies_of(after)
    try:
        so_far = ratio_correlation.fit_regression(
            after.inputs, view.selection, training_studies
        ).predictors
        predictors = list(dict.fromkeys([*so_far, *brought]))
        ratio_correlation.fit_regression(
            after.inputs, Settings.of(predictors=predictors), training_studies
        )
    except UserError:  # it does not cover both periods, which the method's notes then say
        return []
    return predictors


def _selection_with_new_methods(after: Study, view: View) -> Settings:
    """Return the current selection, with the methods that the attachment adds or unlocks."""
    before, settings = view.study, view.selection
    usable = [
        [
            id
            for id, method in offered_methods.methods_for(study).items()
            if not method_availability.why_unavailable(method, study, settings)
        ]
        for study in (before, after)
    ]
    new = [id for id in usable[1] if id not in usable[0]]
    chosen = settings[METHODS] or method_availability.default_methods(before)
    return settings.replace(methods=[*new, *chosen]) if new else settings

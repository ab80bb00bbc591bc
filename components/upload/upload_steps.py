"""The steps that read and store an upload. Until it is stored, the browser keeps the files."""

import base64
import binascii
import contextlib
import hashlib
import json
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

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
from core.uploads.reading_options import Account, Options
from core.uploads.study import study_import
from core.view_settings.pages import UPLOAD_KIND

SENDING = ("Sending", None)
REGRESSION = "ratio-correlation"

# One file at a time in each worker, so that the limits bound the worker's memory too.
_READING = threading.Lock()


@dataclass(frozen=True)
class Upload:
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


def read_upload(
    kind: str,
    sent: list[dict[str, str]],
    view: View,
    options: Options,
    progress: Progress = ignore_progress,
) -> Upload:
    if not store.uploads_allowed():
        raise UserError("The operator of this server has turned uploads off.")
    try:
        files = {
            str(file["name"]): base64.b64decode(file["contents"].partition(",")[2]) for file in sent
        }
    except (binascii.Error, KeyError, TypeError, AttributeError) as error:
        raise UserError("The files did not arrive whole. Choose them again.") from error
    limits.check(sum(map(len, files.values())), limits.FILE_BYTES, "bytes", "The upload")
    if kind != "study" and len(files) != 1:
        raise UserError(f"Bring {kind} one file at a time.")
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
    shown, page = _in_its_state(attachment, view.study, _showing(after, view)), "/"
    if predictors := _with_its_predictors(attachment, after, view):
        methods = [REGRESSION, *(shown[METHODS] or method_availability.default_methods(after))]
        shown, page = shown.replace(predictors=predictors, methods=methods), "/regression"
    return Upload(
        account, lambda owner: catalog.save_attachment(attachment, shown, owner), view.study, page
    )


def _in_its_state(attachment: attachments.Attachment, study: Study, shown: Settings) -> Settings:
    """Select the file's state if it has only one, whose areas a national map would hide."""
    areas = hierarchy_of(study.inputs).counties.areas if attachment.by_county else study.areas
    states = set(areas.states[np.isin(areas.codes, attachment.codes)].tolist())
    if len(states) != 1 or len(study.areas.state_names) < 2:
        return shown
    return shown.replace(state=states.pop(), region=None)


def _with_its_predictors(attachment: attachments.Attachment, after: Study, view: View) -> list[str]:
    """The regression's indicators, with those that the file was brought for; empty if none was."""
    brought = [
        id
        for id, symptom in regression_indicators.USER_INDICATORS.items()
        if set(symptom.series) <= set(attachment.series)
        and (id in regression_indicators.REGRESSION_ONLY or view[UPLOAD_KIND] == "indicators")
    ]
    if not brought:
        return []
    teachers = training.training_studies_of(after)
    try:
        so_far = ratio_correlation.fit_regression(after.inputs, view.selection, teachers).predictors
        predictors = list(dict.fromkeys([*so_far, *brought]))
        ratio_correlation.fit_regression(after.inputs, Settings.of(predictors=predictors), teachers)
    except UserError:  # it does not cover both periods, which the method's notes then say
        return []
    return predictors


def _showing(after: Study, view: View) -> Settings:
    """The current selection, with the methods that the attachment adds or unlocks."""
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

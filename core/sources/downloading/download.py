"""Fetch missing source files. A file is kept only after its reader has accepted it."""

import contextlib
import datetime
import os
import queue
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote, urlsplit

import requests

from core import paths
from core.progress import Progress, ignore_progress
from core.sources.downloading import fetch_errors, provenance, second_copies
from core.sources.downloading.fetch_errors import (
    AbsentError,
    DiskError,
    FetchError,
    TemporaryError,
)
from core.sources.downloading.host_pacing import (
    Host,
    RetryPolicy,
)
from core.sources.downloading.second_copies import SecondCopy
from core.sources.manifest import Source
from core.sources.readers.file_reading import SourceError

LARGEST_MEGABYTES = 200
PAGE_BYTES = 2**16
SAME_CAUSE_ENDING = "; for the second copy, likewise"


@dataclass(frozen=True)
class Failure:
    """A source file that was not downloaded, and why."""

    source: Source
    cause: str

    def __str__(self) -> str:
        return f"{self.source.name} was not downloaded: {self.cause}. {self.source.advice()}"


@dataclass(frozen=True)
class _Request:
    source: Source
    address: str
    copy: SecondCopy | None = None


def downloadable_sources(sources: Sequence[Source]) -> list[Source]:
    """Return the sources without repeats, and without those that need an API key if none is set."""
    return list({s.name: s for s in sources if _api_key() or not s.needs_key}.values())


def describe_size(sources: Sequence[Source]) -> str:
    """Return the number and size of the files as text, such as "3 files, about 12 MB"."""
    megabytes = max(sum(source.megabytes for source in sources), 1)
    return f"{len(sources)} file{'' if len(sources) == 1 else 's'}, about {megabytes:.0f} MB"


def address(source: Source) -> str:
    """Return a source's URL: the publisher's, or its name under POPCOMPARE_MIRROR."""
    if mirror := os.environ.get("POPCOMPARE_MIRROR"):
        return f"{mirror.rstrip('/')}/{source.name}"
    if source.needs_key:
        return f"{source.url}&key={quote(_api_key(), safe='')}"
    return source.url


def download(
    sources: Sequence[Source],
    progress: Progress = ignore_progress,
    patience: RetryPolicy | None = None,
    use_second_copies: bool | None = None,
) -> list[Failure]:
    """Download the files from their publishers, then from second copies, and return the failures.

    One file that fails does not stop the others. An awaited file that is absent is not a failure.
    """
    copies = second_copies.copies_by_name() if second_copies.are_allowed(use_second_copies) else {}
    run = _DownloadRun(sources, progress, patience or RetryPolicy())
    errors = run.fetch([_Request(source, address(source)) for source in sources])
    copy_requests = [
        _Request(source, copies[source.name].address, copies[source.name])
        for source in sources
        if source.name in errors
        and source.name in copies
        and not isinstance(errors[source.name], DiskError)
    ]
    copy_errors = run.fetch(copy_requests)
    for request in copy_requests:
        name = request.source.name
        publisher_error = errors.pop(name)
        if name in copy_errors:
            errors[name] = _combined_error(publisher_error, copy_errors[name])
    return [
        Failure(source, _describe_error(errors[source.name]))
        for source in sources
        if source.name in errors
        and not (source.awaited and isinstance(errors[source.name], AbsentError))
    ]


def mirror_host() -> str:
    """Return the host of POPCOMPARE_MIRROR, or "" if there is no mirror."""
    return fetch_errors.host_of(os.environ.get("POPCOMPARE_MIRROR", ""))


def _combined_error(publisher_error: FetchError, copy_error: FetchError) -> FetchError:
    """One error for a file that neither its publisher nor its second copy supplied."""
    if copy_error.cause.is_like(publisher_error.cause):
        return FetchError(f"{publisher_error}{SAME_CAUSE_ENDING}")
    return FetchError(f"{publisher_error}; for the second copy, {copy_error}")


def _describe_error(error: FetchError) -> str:
    """The cause of a failure, naming any mirror: the advice after it gives the publisher's URL."""
    if not mirror_host() or isinstance(error, DiskError):
        return str(error)
    mirror = f"the mirror {mirror_host()}"
    return error.cause.describe(mirror) if error.cause.by_server else f"from {mirror}, {error}"


def check_file(source: Source, file: Path) -> None:
    """Raise a FetchError unless the source's reader accepts the file."""
    try:
        source.read(file)
    except SourceError as error:
        raise FetchError(f"the file is not usable: {error.cause}") from None


def _api_key() -> str:
    return os.environ.get("CENSUS_API_KEY", "").strip()


class _DownloadRun:
    """One download, with a thread for each host. Progress is reported on the caller's thread."""

    def __init__(
        self, sources: Sequence[Source], progress: Progress, patience: RetryPolicy
    ) -> None:
        self._progress, self._patience = progress, patience
        self._total = sum(source.megabytes for source in sources)
        self._megabytes = {source.name: 0.0 for source in sources}
        self._last_message = "Starting"
        self._messages: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._stop = threading.Event()

    def fetch(self, file_requests: Sequence[_Request]) -> dict[str, FetchError]:
        """Fetch the files, and return the error of each one that was not saved, by name."""
        by_host: dict[str, list[_Request]] = {}
        for request in file_requests:
            by_host.setdefault(fetch_errors.host_of(request.address), []).append(request)
        jobs = [self._start_host_thread(name, queued) for name, queued in by_host.items()]
        try:
            while not all(job.done() for job in jobs) or not self._messages.empty():
                self._report_progress()
        except BaseException:
            self._stop.set()
            raise
        return {name: error for job in jobs for name, error in job.result().items()}

    def _start_host_thread(
        self, name: str, queued: list[_Request]
    ) -> Future[dict[str, FetchError]]:
        """Start a thread that fetches one host's files, and return the future of its errors.

        A daemon thread, unlike an executor's, does not keep Ctrl+C waiting on a silent host.
        """
        job: Future[dict[str, FetchError]] = Future()

        def work() -> None:
            try:
                host = Host(name, self._patience, self._messages.put, self._stop)
                with host.session:
                    job.set_result(self._fetch_from(host, queued))
            except Exception as error:
                job.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return job

    def _report_progress(self) -> None:
        with contextlib.suppress(queue.Empty):
            self._last_message = self._messages.get(timeout=0.1)
        self._progress(self._last_message, sum(self._megabytes.values()), self._total)

    def _fetch_from(self, host: Host, queued: list[_Request]) -> dict[str, FetchError]:
        """Fetch a host's files in turn, and return the errors by name.

        A file that failed temporarily gets one more try if the host has since sent another.
        """
        errors: dict[str, FetchError] = {}
        temporary_failures: list[tuple[_Request, int]] = []
        for request in queued:
            if error := self._try_request(host, request):
                errors[request.source.name] = error
                if isinstance(error, TemporaryError):
                    temporary_failures.append((request, host.files_sent))
        for request, files_sent_before in temporary_failures:
            has_recovered = host.files_sent > files_sent_before
            if has_recovered and not self._try_request(host, request, once=True):
                del errors[request.source.name]
        return errors

    def _try_request(self, host: Host, request: _Request, once: bool = False) -> FetchError | None:
        try:
            if not _recover_locked_file(request.source):
                host.ask(partial(self._save_file, host, request), once)
        except FetchError as error:
            return error
        finally:
            self._advance(request.source, request.source.megabytes)
        return None

    def _advance(self, source: Source, megabytes: float) -> None:
        """Record a file's progress, which never goes backward even if the file is restarted."""
        megabytes_done = min(megabytes, source.megabytes)
        self._megabytes[source.name] = max(self._megabytes[source.name], megabytes_done)

    def _save_file(self, host: Host, request: _Request) -> None:
        """Download one file, check it, and only then put it in the download folder."""
        source, copy = request.source, request.copy
        self._messages.put(f"Downloading {'the second copy of ' if copy else ''}{source.name}")
        try:
            with paths.atomic_write(paths.download_folder() / source.name, keep=True) as scratch:
                self._stream(host, request, scratch)
                with scratch.open("rb") as file:
                    if page := fetch_errors.error_from_web_page(
                        file.read(PAGE_BYTES), source.needs_key
                    ):
                        raise page
                if copy and not copy.matches(scratch):
                    raise FetchError("the file does not match its known checksum")
                check_file(source, scratch)
                provenance.record_origin(source.name, _origin(request, scratch.stat().st_size))
        except requests.RequestException as error:
            raise fetch_errors.error_from_exception(error, request.address) from None
        except OSError as error:
            raise _disk_error(error) from None

    def _stream(self, host: Host, request: _Request, scratch: Path) -> None:
        started, patience = time.monotonic(), self._patience
        with host.session.get(request.address, stream=True, timeout=patience.timeout) as response:
            if response.status_code != 200:
                raise fetch_errors.error_from_status(response)
            with scratch.open("wb") as file:
                for chunk in response.iter_content(2**16):
                    host.check_stop()
                    file.write(chunk)
                    if file.tell() > LARGEST_MEGABYTES * 1e6:
                        raise FetchError(f"it is larger than {LARGEST_MEGABYTES} MB")
                    if time.monotonic() - started > patience.deadline:
                        raise FetchError(f"it took more than {patience.deadline:.0f} seconds")
                    self._advance(request.source, file.tell() / 1e6)


def _recover_locked_file(source: Source) -> bool:
    """Put in place an earlier download that a file lock blocked. Return whether there was one."""
    try:
        return paths.recover_kept_file(paths.download_folder() / source.name)
    except OSError as error:
        raise _disk_error(error) from None


def _disk_error(error: OSError) -> DiskError:
    if isinstance(error, paths.LockedError):
        return DiskError(f"{error.strerror}, and the next download will put it in place")
    # An OSError without an errno comes from requests, when REQUESTS_CA_BUNDLE names no file.
    return DiskError(f"it could not be written ({error.strerror})" if error.errno else str(error))


def _origin(request: _Request, size: int) -> provenance.Origin:
    """The record of where a file came from, without the API key or a mirror's password."""
    today = datetime.date.today().isoformat()
    if request.copy:
        return provenance.Origin(provenance.SECOND_COPY, request.address, today, size)
    if os.environ.get("POPCOMPARE_MIRROR"):
        bare = urlsplit(request.address)._replace(netloc=fetch_errors.host_of(request.address))
        return provenance.Origin(provenance.MIRROR, bare.geturl(), today, size)
    return provenance.Origin(provenance.PUBLISHER, request.source.url, today, size)

"""Fetch missing source files. A file is kept only after its reader has accepted it."""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import requests
import tenacity

from core import paths
from core.errors import UserError
from core.progress import Progress, silent
from core.sources.manifest import Source

USER_AGENT = "PopCompare (county population research)"
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
LARGEST_MEGABYTES = 200
SILENCES_BEFORE_GIVING_UP_ON_A_HOST = 2


@dataclass(frozen=True)
class Patience:
    attempts: int = 3
    first_wait: float = 1
    timeout: float = 30
    """Seconds to connect, and seconds of silence afterwards."""
    deadline: float = 900
    """Seconds for a whole file, however slowly it drips."""


@dataclass(frozen=True)
class Failure:
    source: Source
    cause: str

    def __str__(self) -> str:
        return f"{self.source.name} was not downloaded: {self.cause}. {self.source.advice()}"


class _RefusedError(Exception):
    """Trying again would not help."""


class _PassingError(Exception):
    """Trying again might."""


class _SilentHostError(_PassingError):
    pass


def downloadable(sources: Sequence[Source]) -> list[Source]:
    """Each source once, without those that need a Census API key if there is none."""
    has_key = bool(os.environ.get("CENSUS_API_KEY"))
    return list({s.name: s for s in sources if has_key or not s.needs_key}.values())


def size_in_words(sources: Sequence[Source]) -> str:
    megabytes = max(sum(source.megabytes for source in sources), 1)
    return f"{len(sources)} file{'s' * (len(sources) != 1)}, about {megabytes:.0f} MB"


def address(source: Source) -> str:
    """The publisher's address, or the same name under POPCOMPARE_MIRROR."""
    if mirror := os.environ.get("POPCOMPARE_MIRROR"):
        return f"{mirror.rstrip('/')}/{source.name}"
    if source.needs_key:
        return f"{source.url}&key={os.environ.get('CENSUS_API_KEY', '')}"
    return source.url


def download(
    sources: Sequence[Source], progress: Progress = silent, patience: Patience | None = None
) -> list[Failure]:
    """Fetch each file in turn. One that fails does not stop the others."""
    patience = patience or Patience()
    retrying = tenacity.Retrying(
        stop=tenacity.stop_after_attempt(patience.attempts),
        wait=tenacity.wait_exponential(multiplier=patience.first_wait),
        retry=tenacity.retry_if_exception_type(_PassingError),
        reraise=True,
    )
    total, done = sum(source.megabytes for source in sources), 0.0
    failures: list[Failure] = []
    silent_hosts: list[str] = []
    for source in sources:

        def report(
            doing: str, share: float, whole: float, source: Source = source, done: float = done
        ) -> None:
            progress(doing, done + min(share / whole, 1) * source.megabytes, total)

        host = urlsplit(address(source)).netloc
        try:
            if silent_hosts.count(host) >= SILENCES_BEFORE_GIVING_UP_ON_A_HOST:
                raise _RefusedError("the server did not answer for earlier files")
            retrying(_fetch, source, report, patience)
        except (_RefusedError, _PassingError) as error:
            silent_hosts += [host] * isinstance(error, _SilentHostError)
            failures.append(Failure(source, str(error)))
        done += source.megabytes
    return failures


def _fetch(source: Source, report: Progress, patience: Patience) -> None:
    # The causes are in our own words, because the library's messages repeat the API key.
    try:
        with paths.written_atomically(paths.download_folder() / source.name) as scratch:
            _stream(source, scratch, report, patience)
            source.read(scratch)
    except UserError as error:
        cause = str(error).removeprefix(f"{source.name} is not usable: ").rstrip(".")
        raise _RefusedError(f"the server sent a file that is not usable: {cause}") from None
    except requests.exceptions.ChunkedEncodingError:
        raise _PassingError("the file was cut off") from None
    except (requests.Timeout, requests.ConnectionError):
        raise _SilentHostError("the server did not answer, or stopped answering") from None
    except requests.RequestException as error:
        raise _RefusedError(f"the request failed ({type(error).__name__})") from None
    except OSError as error:
        raise _RefusedError(f"it could not be written ({error.strerror})") from None


def _stream(source: Source, scratch: Path, report: Progress, patience: Patience) -> None:
    report(f"Downloading {source.name}", 0, 1)
    started, headers = time.monotonic(), {"User-Agent": USER_AGENT}
    with requests.get(
        address(source), headers=headers, stream=True, timeout=patience.timeout
    ) as got:
        if got.status_code != 200:
            kind = _PassingError if got.status_code in PASSING_STATUSES else _RefusedError
            raise kind(f"the server answered {got.status_code}")
        with scratch.open("wb") as file:
            for chunk in got.iter_content(2**16):
                file.write(chunk)
                if file.tell() > LARGEST_MEGABYTES * 1e6:
                    raise _RefusedError(f"it is larger than {LARGEST_MEGABYTES} MB")
                if time.monotonic() - started > patience.deadline:
                    raise _RefusedError(f"it took more than {patience.deadline:.0f} seconds")
                report(f"Downloading {source.name}", file.tell(), source.megabytes * 1e6)

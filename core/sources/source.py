"""The `Source` type, the listing of source files on disk, and the check that most files share."""

import contextlib
import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from core import paths
from core.sources.readers.file_reading import ContentError, SourceError, translate_read_errors

WWW2 = "https://www2.census.gov"
POPEST = f"{WWW2}/programs-surveys/popest"
SOI = "https://www.irs.gov/pub/irs-soi"
TOTAL_TOLERANCE = 0.001

Check = Callable[[pd.DataFrame], None]
Listing = Mapping[str, tuple[Path, str]]

_frozen_listing: ContextVar[Listing | None] = ContextVar("listing", default=None)


def files_on_disk() -> Listing:
    """Return the folder and file name of each source file on disk, by its name without ".gz".

    One listing of the folders is far cheaper than looking for each file.
    """
    if (frozen := _frozen_listing.get()) is not None:
        return frozen
    listing: dict[str, tuple[Path, str]] = {}
    for folder in paths.source_folders():
        with contextlib.suppress(OSError):
            for file in sorted(os.listdir(folder)):  # noqa: PTH208 (iterdir is five times slower)
                listing.setdefault(file.removesuffix(".gz"), (folder, file))
    return listing


@contextlib.contextmanager
def frozen_file_listing() -> Iterator[None]:
    """Reuse one listing of the source folders, for work that asks often and adds no files."""
    token = _frozen_listing.set(files_on_disk())
    try:
        yield
    finally:
        _frozen_listing.reset(token)


@dataclass(frozen=True)
class Source:
    """A publisher's file: its name and address, its reader, and the check of its content."""

    name: str
    url: str
    holds: str
    """What the file contains, in words for users."""
    megabytes: float
    """The approximate size of the download."""
    reader: Callable[[Path], pd.DataFrame]
    check: Check
    needs_key: bool = False
    awaited: bool = False
    """Whether it may be unpublished yet. If so it is used when present, and is never missing."""

    def find(self) -> Path | None:
        """Return the file's path in the source folders, or None if it is absent."""
        folder_and_name = files_on_disk().get(self.name)
        return Path(*folder_and_name) if folder_and_name else None

    def read(self, path: Path | None = None) -> pd.DataFrame:
        """Return the checked table, from the source folders or from `path`."""
        file = path or self.find()
        if file is None:
            raise SourceError(f"{self.name} is missing.", self.advice())
        with translate_read_errors(self.name, "" if path else self.advice(file.parent)):
            table = self.reader(file)
            self.check(table)
        return table

    def advice(self, folder: Path | None = None) -> str:
        """Return a sentence that tells a user how to save the file by hand."""
        url = f"{self.url}&key=YOUR_KEY" if self.needs_key else self.url
        return f"Save {url} as {self.name} in the folder {folder or paths.download_folder()}"


def county_table_check(
    fewest: int, most: int, column: Hashable = None, total: float = 0, units: str = "counties"
) -> Check:
    """Return a check that a table lists each area once and has `fewest` to `most` of them.

    Given a `total`, it also checks that `column` sums to about that national figure.
    """

    def check(table: pd.DataFrame) -> None:
        if table.index.has_duplicates:
            raise ContentError(f"it lists {table.index[table.index.duplicated()][0]} twice")
        if not fewest <= len(table) <= most:
            expected = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
            raise ContentError(f"it has {len(table):,} {units}, not {expected}")
        if total and abs((actual := table[column].sum()) / total - 1) > TOTAL_TOLERANCE:
            raise ContentError(f"its national total is {actual:,.0f}, not about {total:,.0f}")

    return check


def source_in_folder(
    name: str,
    folder: str,
    holds: str,
    megabytes: float,
    reader: Callable[[Path], pd.DataFrame],
    check: Check,
) -> Source:
    """Return the source whose address is `name` within the publisher's `folder` URL."""
    return Source(name, f"{folder}/{name}", holds, megabytes, reader, check)

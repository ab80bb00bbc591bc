"""Fallback copies of the publishers' files, at fixed commits of public repositories."""

import csv
import functools
import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from core import paths
from core.errors import unknown_value_error
from core.sources.manifest import Source

ENVIRONMENT_VARIABLE = "POPCOMPARE_SECOND_COPIES"
NOTICE = (
    "If a publisher fails, a fixed copy of its file is fetched from GitHub "
    "and checked against a known hash."
)


@dataclass(frozen=True)
class SecondCopy:
    """The address and Git hash of a fallback copy of one file."""

    address: str
    git_blob_sha1: str

    def matches(self, path: Path) -> bool:
        """Return whether a file has this copy's known hash."""
        content = path.read_bytes()
        blob = b"blob %d\0" % len(content) + content
        # A FIPS-mode machine allows SHA-1 only with this flag. The reader checks the file as well.
        return hashlib.sha1(blob, usedforsecurity=False).hexdigest() == self.git_blob_sha1


@functools.cache
def copies_by_name() -> dict[str, SecondCopy]:
    """Return the second copy of each source file that has one, by name."""
    with (paths.ROOT / "data" / "second-copies.csv").open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return {row["file"]: SecondCopy(row["address"], row["git_blob_sha1"]) for row in rows}


def is_operators_choice() -> bool:
    """Return whether the environment decides on second copies, so that the Data page cannot."""
    return bool(os.environ.get(ENVIRONMENT_VARIABLE) or os.environ.get("POPCOMPARE_MIRROR"))


def are_allowed(asked: bool | None = None) -> bool:
    """Return whether second copies may be used.

    They never are with a mirror, which replaces every address. Otherwise `asked` decides, then
    POPCOMPARE_SECOND_COPIES, then the stored choice.
    """
    if os.environ.get("POPCOMPARE_MIRROR"):
        return False
    if asked is not None:
        return asked
    if chosen := os.environ.get(ENVIRONMENT_VARIABLE, "").strip().lower():
        if chosen not in ("on", "off"):
            raise unknown_value_error(f"value of {ENVIRONMENT_VARIABLE}", chosen, ("on", "off"))
        return chosen == "on"
    return not _opt_out_path().exists()


def may_serve(sources: Iterable[Source], asked: bool | None = None) -> bool:
    """Return whether second copies are allowed and any of these sources has one."""
    return are_allowed(asked) and any(source.name in copies_by_name() for source in sources)


def store_choice(allow: bool) -> None:
    """Store whether second copies are allowed, for every later download on this machine."""
    if allow:
        _opt_out_path().unlink(missing_ok=True)
    else:
        _opt_out_path().parent.mkdir(parents=True, exist_ok=True)
        _opt_out_path().touch()


def _opt_out_path() -> Path:
    """The path of the marker file whose presence turns second copies off."""
    return paths.home() / "no-second-copies"

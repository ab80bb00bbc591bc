"""Earlier releases, taken from git, as servers to compare with."""

import contextlib
import functools
import io
import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Server, serving
from core import paths
from core.studies import catalog

FIRST, PREVIOUS = "eeafab6", "94ea738"
STUDIES = {FIRST: ("us-2010", "us-2020"), PREVIOUS: ("us-2010", "us-2020", "places-2020")}
"""The studies that each release's timed pages read, including those that its methods learn from."""


def _folder(commit: str) -> Path:
    return paths.home() / "releases" / commit


def _command(commit: str, *arguments: str) -> list[str]:
    return [sys.executable, str(_folder(commit) / "code" / "cli.py"), *arguments]


def _environment(commit: str) -> dict[str, str]:
    """Return an environment with our source files and libraries, and the release's own home."""
    return os.environ | {
        "PYTHONPATH": str(_folder(commit) / "code"),
        "POPCOMPARE_HOME": str(_folder(commit) / "home"),
        "POPCOMPARE_SOURCES": str(paths.source_folders()[0]),
    }


@functools.cache
def prepare(commit: str) -> bool:
    """Unpack a release and build its studies, once. Return False if git does not have it."""
    archive = ["git", "archive", "--format=zip", commit]
    try:
        zipped = subprocess.run(archive, cwd=paths.ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"Commit {commit} is not in git here, so nothing is compared with it.")
        return False
    code, home = _folder(commit) / "code", _folder(commit) / "home"
    zipfile.ZipFile(io.BytesIO(zipped)).extractall(code)
    home.mkdir()
    (home / "sources").symlink_to(paths.download_folder())
    # If none has its files, none is named, and the simulated studies are built.
    studies = [id for id in STUDIES[commit] if not catalog.definition_of(id).missing()]
    build = _command(commit, "data", "build", *studies)
    subprocess.run(build, cwd=code, env=_environment(commit), capture_output=True, check=True)
    return True


@contextlib.contextmanager
def served(commit: str, *options: str) -> Iterator[Server]:
    """Run a prepared release's server, with these options of `serve`."""
    command = _command(commit, "serve", *options, "--port")
    with serving(command, _folder(commit) / "code", _environment(commit)) as server:
        yield server

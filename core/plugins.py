"""Methods, studies, figures, pages and commands register themselves when imported."""

import functools
import hashlib
import importlib
import pkgutil
import sys

from core.paths import ROOT


@functools.cache
def load(package: str) -> None:
    """Import every module of a package, so that adding one touches no other file."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")


def called_from_core(levels_up: int = 1) -> bool:
    """Whether the function that asks was called by code in `core`, and so not by a user's."""
    caller = sys._getframe(levels_up + 1).f_globals
    return str(caller.get("__name__")).startswith("core.")


@functools.cache
def code_version(*patterns: str) -> str:
    """A hash of the files that match. Kept for programs that call it; ours use `cache_keys`."""
    digest = hashlib.sha256()
    for path in sorted({path for pattern in patterns for path in ROOT.glob(pattern)}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]

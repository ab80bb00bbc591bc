"""Methods, studies, figures, pages and commands register themselves when imported."""

import functools
import hashlib
import importlib
import pkgutil

from core.paths import ROOT


@functools.cache
def load(package: str) -> None:
    """Import every module of a package, so that adding one touches no other file."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")


@functools.cache
def code_version(*patterns: str) -> str:
    """A hash of source files: whatever older code computed is never reused."""
    digest = hashlib.sha256()
    for path in sorted({path for pattern in patterns for path in ROOT.glob(pattern)}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]

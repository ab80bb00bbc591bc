"""Imports whole packages, whose methods, studies, figures, pages or commands register on import."""

import functools
import importlib
import pkgutil


@functools.cache
def load(package: str) -> None:
    """Import every module of a package, so that adding one touches no other file."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")

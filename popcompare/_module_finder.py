"""Makes `core`, `app` and our other top-level modules importable, but never in place of a user's.

In a wheel they lie inside this folder; in a checkout, beside it.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_HERE = Path(__file__).resolve().parent
ROOT = _HERE if (_HERE / "core").is_dir() else _HERE.parent
NEEDS = {
    "core": (),
    "components": ("core",),
    "pages": ("core", "components"),
    "web": ("core", "components", "pages"),
    "app": ("core", "components", "pages", "web"),
    "commands": ("core", "components"),
    "cli": ("core", "components", "commands"),
}
"""Our top-level modules, each with those that it imports."""


class Finder:
    """An import hook for our top-level modules.

    Adding our folder to `sys.path` instead would hide a user's folder that has no `__init__.py`.
    """

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in NEEDS:
            return None
        if theirs := _users_module(name):
            return theirs
        require(*NEEDS[name])
        return PathFinder.find_spec(name, [str(ROOT)])


def install() -> None:
    """Put the import hook in place, once."""
    if Finder not in sys.meta_path:
        sys.meta_path.insert(0, Finder)


def require(*names: str) -> None:
    """Raise ImportError, naming the file, if a user's module hides one of these of ours."""
    for name in names:
        spec = (
            getattr(sys.modules[name], "__spec__", None)
            if name in sys.modules
            else _users_module(name)
        )
        if spec and (place := _location_of(spec)).resolve().parent != ROOT:
            raise ImportError(
                f"{place} has the name of PopCompare's own module “{name}”, and Python can load"
                " only one of the two. Rename it, or work from another folder, and start Python"
                " again.",
                name=name,
                path=str(place),
            )


def is_ours(package: str) -> bool:
    """Whether the loaded top-level package of this name is PopCompare's."""
    spec = getattr(sys.modules.get(package), "__spec__", None)
    return spec is not None and _location_of(spec).resolve().parent in (ROOT, _HERE.parent)


def _users_module(name: str) -> ModuleSpec | None:
    """Return the user's module that `import name` would find first, unless it holds no code."""
    folders = [Path(entry).resolve() for entry in sys.path]
    before_ours = sys.path[: folders.index(ROOT)] if ROOT in folders else sys.path
    spec = PathFinder.find_spec(name, before_ours)
    if spec is None or (spec.origin is None and not any(_location_of(spec).rglob("*.py"))):
        return None
    if spec.origin is None:
        # As a plain list: Python would otherwise search all of `sys.path` again, and find ours.
        spec.submodule_search_locations = list(spec.submodule_search_locations or ())
    return spec


def _location_of(spec: ModuleSpec) -> Path:
    """Return a package's folder, or a module's file."""
    return Path(next(iter(spec.submodule_search_locations or ()), spec.origin or spec.name))

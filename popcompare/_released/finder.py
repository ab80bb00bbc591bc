"""The import hook for old names: a moved module imports as the very same object as its new one."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from popcompare import _module_finder
from popcompare._released.aliases import add_old_names
from popcompare._released.table import BY_LIVING_MODULE, MOVED_MODULES, ROWS

_OLD_MODULES = {old.module for old in ROWS}
_OLD_PACKAGES = {module.rpartition(".")[0] for module in _OLD_MODULES}


class OldNameFinder:
    """For `sys.meta_path`. It leaves alone a user's own package that is called `core` or `web`."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package == "popcompare" and (top := rest.partition(".")[0]) in _module_finder.NEEDS:
            # The path under which a wheel installs a module must not load a second copy of it.
            _module_finder.require(top)
            return ModuleSpec(name, _Alias(rest)) if importlib.util.find_spec(rest) else None
        is_listed = name in BY_LIVING_MODULE or name in _OLD_MODULES or name in _OLD_PACKAGES
        if not (rest and is_listed and _module_finder.is_ours(package)):
            return None
        if name in MOVED_MODULES:
            return ModuleSpec(name, _Alias(MOVED_MODULES[name]))
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Dissolved(), is_package=True)
        if name in BY_LIVING_MODULE:
            spec.loader = _WithOldNames(name, spec.origin)
        return spec


class _Alias(Loader):
    def __init__(self, living: str) -> None:
        self.living = living

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self.living)


class _Dissolved(Loader):
    """A module or package whose contents have all gone elsewhere."""

    def exec_module(self, module: ModuleType) -> None:
        if old := BY_LIVING_MODULE.get(module.__name__):
            add_old_names(module, old)


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        add_old_names(module, BY_LIVING_MODULE[self.name])


def install() -> None:
    if OldNameFinder not in sys.meta_path:
        sys.meta_path.insert(0, OldNameFinder)

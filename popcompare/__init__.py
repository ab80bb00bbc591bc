"""Compare ways of estimating local population, scored against the census.

    results = popcompare.compare("us-2020", methods=["net", "gross"], state="MA")
    results.scores(by="size")

Importing this also makes `core`, `app` and `cli` importable, unless you have your own.
"""

import importlib
from typing import TYPE_CHECKING, Any

from popcompare import _module_finder
from popcompare._released import finder as _old_name_finder

if TYPE_CHECKING:
    from popcompare._compare import compare
    from popcompare._comparison import Comparison
    from popcompare._custom_methods import register_method, unregister_method
    from popcompare._listings import figures, methods, studies
    from popcompare._make_study import make_study
    from popcompare._publish import publish
    from popcompare.core.errors import UserError  # where a type checker finds it in the wheel

__version__ = "1.0.0"
__all__ = [
    "Comparison", "UserError", "compare", "figures", "make_study", "methods", "publish",
    "register_method", "studies", "unregister_method",
]  # fmt: skip

# Each is imported on first use, so that the command starts without pandas.
_MODULES = {
    "Comparison": "popcompare._comparison",
    "UserError": "core.errors",
    "compare": "popcompare._compare",
    "figures": "popcompare._listings",
    "make_study": "popcompare._make_study",
    "methods": "popcompare._listings",
    "publish": "popcompare._publish",
    "register_method": "popcompare._custom_methods",
    "studies": "popcompare._listings",
    "unregister_method": "popcompare._custom_methods",
}

_module_finder.install()
_old_name_finder.install()


def _import_on_first_use(name: str) -> Any:
    if name == "main":  # it must not import `core`, which may yet be a user's
        return importlib.import_module("popcompare._command").main
    if name not in _MODULES:
        raise AttributeError(f"module 'popcompare' has no attribute {name!r}")
    _module_finder.require("core")
    return getattr(importlib.import_module(_MODULES[name]), name)


if not TYPE_CHECKING:  # a type checker would otherwise accept any misspelled name
    __getattr__ = _import_on_first_use


def __dir__() -> list[str]:
    return [*__all__, "__version__", "main"]

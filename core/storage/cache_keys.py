"""The one recipe for a cache key: the code that computes a value, the libraries, and its inputs.

Code is found by walking folders and following imports, so a new or moved module is never left out.
"""

import dis
import functools
import hashlib
import importlib.util
import site
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType

from core.paths import ROOT

_NOT_SHIPPED = ("tests", "benchmarks", "examples")


def make_key(code: str, *inputs: object) -> str:
    """Return the cache key of the value that `code` computes from `inputs`.

    `code` is `core_code_hash()`, `all_code_hash()` or `module_code_hash(name)`. The repr of each
    input must show its whole content.
    """
    return hashlib.sha256(repr([code, libraries_hash(), inputs]).encode()).hexdigest()


@functools.cache
def core_code_hash() -> str:
    """A hash of all of `core` and of the shipped data."""
    data = [
        path
        for path in (ROOT / "data").rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    ]
    return _hash_files([*(ROOT / "core").rglob("*.py"), *data])


@functools.cache
def all_code_hash() -> str:
    """A hash of every package and script of PopCompare, and of the shipped data."""
    packages = [path.parent for path in ROOT.glob("*/__init__.py")]
    shipped = [folder for folder in packages if folder.name not in _NOT_SHIPPED]
    modules = [path for folder in shipped for path in folder.rglob("*.py")]
    return core_code_hash() + _hash_files([*ROOT.glob("*.py"), *modules])


@functools.cache
def module_code_hash(name: str) -> str:
    """Return a hash of a module and of our modules that it imports, directly or not.

    Use it for slow work that reads no shipped data and whose cached result should survive edits to
    unrelated code.
    """
    files: set[Path] = set()
    names = [name]
    while names:
        for path in set(_files_run_by_import(names.pop())) - files:
            files.add(path)
            names += _imported_names(path)
    return _hash_files(files)


@functools.cache
def libraries_hash() -> str:
    """A hash of the versions of Python and of every installed library.

    It does not search `sys.path`, which differs between a server, a command and a notebook.
    """
    folders = {Path(folder) for folder in (*site.getsitepackages(), site.getusersitepackages())}
    if (numpy := importlib.util.find_spec("numpy")) and numpy.origin:
        folders.add(Path(numpy.origin).parent.parent)  # as after `pip install --target`
    installed = {path.name for folder in folders for path in folder.glob("*.*-info")}
    return hashlib.sha256(repr([sys.version, sorted(installed)]).encode()).hexdigest()


def _files_run_by_import(name: str) -> Iterator[Path]:
    """Our files that importing this dotted name runs: its packages' and its own."""
    path = ROOT
    for part in name.split("."):
        path /= part
        yield from filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py")))


def _imported_names(path: Path) -> Iterator[str]:
    """The full dotted name of everything that a file imports, inside its functions too."""
    package = path.relative_to(ROOT).parent.parts
    # Not `ast.parse`: in Python 3.11 it can fail while any other thread is in it.
    codes = [compile(path.read_bytes(), path, "exec")]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                start = package[: len(package) - level.argval + 1] if level.argval else ()
                for name in names.argval or [""]:
                    yield ".".join(filter(None, [*start, step.argval, name]))


def _hash_files(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for name, path in sorted((path.relative_to(ROOT).as_posix(), path) for path in files):
        if not path.name.startswith("."):  # an editor's lock may be a link to nothing
            digest.update(name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()

"""Gives a living module, and its classes and functions, their old names back."""

import functools
import importlib
import inspect
from collections.abc import Callable, Mapping
from operator import attrgetter
from types import ModuleType
from typing import Any

from popcompare._released.table import Name, OldNames


def add_old_names(module: ModuleType, old: OldNames) -> None:
    """Make the module answer to these old names. What they stand for is imported on first use."""

    def find_old_name(name: str) -> Any:
        if name not in old.names:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return _look_up(old.names[name])

    vars(module)["__getattr__"] = find_old_name
    arguments = {function: dict(renamed) for function, renamed in old.arguments.items()}
    for (class_name, member), new in old.members.items():
        owner = getattr(module, class_name)
        new_owner, _, new_member = new.path.rpartition(".")
        setattr(owner, member, _Renamed(new_member) if new_owner else _Retired(new))
        if new_owner and new_member in inspect.signature(owner).parameters:
            arguments.setdefault(class_name, {})[member] = new_member
    for function, renamed in arguments.items():
        _accept_old_arguments(module, function, renamed)


def _look_up(name: Name) -> Any:
    module = importlib.import_module(name.module)
    return attrgetter(name.path)(module) if name.path else module


class _Renamed:
    """A class's member under its old name."""

    def __init__(self, new_name: str) -> None:
        self.new_name = new_name

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(owner if instance is None else instance, self.new_name)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self.new_name, value)


class _Retired:
    """A method or property that now lives outside its class."""

    def __init__(self, name: Name) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> Any:
        return _look_up(self.name).__get__(instance, owner)


def _accept_old_arguments(module: ModuleType, path: str, renamed: Mapping[str, str]) -> None:
    owner_name, _, name = path.rpartition(".")
    owner = getattr(module, owner_name) if owner_name else module
    if isinstance(found := getattr(owner, name), type):
        owner, name = found, "__new__" if issubclass(found, tuple) else "__init__"
    function = inspect.getattr_static(owner, name)
    if isinstance(function, classmethod | staticmethod):
        setattr(owner, name, type(function)(_with_old_arguments(function.__func__, renamed)))
    else:
        setattr(owner, name, _with_old_arguments(function, renamed))


def _with_old_arguments(function: Callable[..., Any], renamed: Mapping[str, str]) -> Any:
    @functools.wraps(function)
    def call(*positional: Any, **named: Any) -> Any:
        for old in renamed.keys() & named.keys():
            named[renamed[old]] = named.pop(old)
        return function(*positional, **named)

    return call

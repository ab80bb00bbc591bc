"""The `Method` and `Estimate` types, and the registry of built-in and users' methods.

A method is a pure function and a declaration, from which its controls, URL keys and help derive.
"""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal

from core import plugins
from core.arrays import Array, Mask
from core.errors import unknown_value_error
from core.settings import Setting, Settings, Several
from core.studies.study import EARLIER_CENSUS, Inputs, Study
from core.studies.variables import VARIABLES, label_of

MethodKind = Literal["estimate", "projection", "baseline", "own"]


@dataclass(frozen=True, eq=False)
class Estimate:
    """What every method returns. An area that it cannot estimate is NaN."""

    path: Array
    """Total population: a row for each of the study's `times`."""
    components: Mapping[str, Array] = field(default_factory=dict)
    """The parts of the population: a row for each time (stocks) or for each step (changes)."""
    flags: Mapping[str, Mask] = field(default_factory=dict)
    """Warnings about single areas: each one's text, and the areas that it applies to."""
    notes: tuple[str, ...] = ()
    extrapolated_after: Array | None = None
    """For each area, the time after which the method has no data of its own, and the path is
    carried on or follows the official estimate. Infinite where it has; None if it has for all."""
    members: Mapping[str, "Estimate"] = field(default_factory=dict)
    """For a combination, its members' estimates by id, before any control."""

    @property
    def final(self) -> Array:
        return self.path[-1]


@dataclass(frozen=True)
class Learning:
    """How a method runs when it learns from other studies, which `Definition.learns_from` names."""

    run: Callable[[Inputs, Settings, Sequence[Study]], Estimate]
    cross_validated: Callable[[Study, Settings], Estimate]
    """Returns final estimates within one study, each made without its own area's count."""
    why_cannot_learn: Callable[[Inputs, Settings, Sequence[Study]], str | None] | None = None
    """Returns why the method cannot learn from these studies, or None. A method that has this is
    also asked with no studies, and may then learn from the study's own earlier period."""


@dataclass(frozen=True)
class Combination:
    """How a method is made from other methods' estimates. See `core.methods.combination`."""

    members_setting: Several
    default_members: Callable[[Inputs], tuple[str, ...]]
    choose_members: Callable[[Mapping[str, "Method"], Settings], tuple["Method", ...]]
    """Returns those of the offered methods that the settings choose, or raises a UserError."""
    combine: Callable[["Method", Mapping[str, Estimate], Inputs, Settings], Estimate]
    """Returns the method's estimate before any control, given its members' estimates by id."""


@dataclass(frozen=True, eq=False)
class Method:
    """A method's function, with its label, explanation, required inputs and settings."""

    id: str
    label: str
    run: Callable[[Inputs, Settings], Estimate]
    kind: MethodKind
    order: int
    color: str
    explanation: str
    formula: str
    assumes: str
    needs: tuple[str, ...] = ()
    settings: tuple[Setting[Any], ...] = ()
    check_inputs: Callable[[Inputs, Settings], list[str]] = lambda inputs, settings: []
    """Returns, in words, what a study lacks beyond `needs`, such as a chosen technique's inputs."""
    default: bool = False
    learning: Learning | None = None
    default_for_places: bool = False
    """Puts a user's method among the defaults of a study below the county."""
    only_when_named: bool = False
    """Keeps the method out of the defaults even where all run, as in a study with no count."""
    combination: Combination | None = None
    members: tuple["Method", ...] = ()
    """A combination's members, once a study and its settings have chosen them."""
    accepts_natural_change: bool = False
    """It needs only the difference of births and deaths, so natural change can replace both."""

    def __repr__(self) -> str:
        return f"<Method {self.id}: {self.label}>"

    def unavailable(self, inputs: Inputs, settings: Settings) -> str | None:
        """Return why the method cannot run on this study, or None if it can."""
        needs = self.unmet_needs(inputs, settings)
        return None if needs is None else f"it needs {needs}"

    def unmet_needs(self, inputs: Inputs, settings: Settings) -> str | None:
        """Return what the study lacks for this method, then any known causes; None if nothing."""
        needs = self.needs
        if self.accepts_natural_change and inputs.has("natural_change"):
            needs = tuple(name for name in needs if name not in ("births", "deaths"))
        lacks = missing_inputs(inputs, *needs) or self.check_inputs(inputs, settings)
        if not lacks:
            return None
        needed = "; ".join(dict.fromkeys(lacks))
        causes = dict.fromkeys(
            text.removesuffix(".")
            for name, text in inputs.cautions
            if _is_named_in(name, needed) and not inputs.has(name)
        )
        return ". ".join([needed, *(text for text in causes if text not in needed)])


def _is_named_in(name: str, needed: str) -> bool:
    """Return whether the description of a method's needs mentions this variable."""
    if name == EARLIER_CENSUS:
        return "before the starting census" in needed or "two censuses" in needed
    return name in VARIABLES and label_of(name) in needed


def missing_inputs(inputs: Inputs, *names: str) -> list[str]:
    """Return the labels of those of the variables that the inputs lack."""
    return [label_of(name) for name in names if not inputs.has(name)]


_built_in: dict[str, Method] = {}
_users: dict[str, Method] = {}
_user_overrides: ContextVar[tuple[Method, ...] | None] = ContextVar("user_overrides", default=None)


def register_built_in(method: Method) -> None:
    """Add one of PopCompare's own methods. Its results are cached, since its code is hashed."""
    if method.id in _built_in:
        raise ValueError(f"The built-in method {method.id} is registered twice")
    _built_in[method.id] = method


def register(method: Method) -> None:
    """Add a user's method at any time. It replaces any other that has its id."""
    _users[method.id] = method


def unregister(id: str) -> None:
    """Remove a user's method. A built-in one that it replaced comes back."""
    if id not in _users:
        raise unknown_value_error("method of your own", id, _users)
    del _users[id]


@contextlib.contextmanager
def override_user_methods(methods: Iterable[Method]) -> Iterator[None]:
    """Treat these as the user's methods within the block, whatever is registered."""
    token = _user_overrides.set(tuple(methods))
    try:
        yield
    finally:
        _user_overrides.reset(token)


def built_in_methods() -> Mapping[str, Method]:
    """Return PopCompare's own methods by id, even those that a user's method has replaced."""
    plugins.load("core.methods")
    return _built_in


def user_methods() -> tuple[Method, ...]:
    """Return the user's methods: those registered, unless `override_user_methods` is in effect."""
    overrides = _user_overrides.get()
    return tuple(_users.values()) if overrides is None else overrides


def has_users_methods() -> bool:
    """Return whether a user has any method, whose code no hash of PopCompare's would cover."""
    return bool(user_methods())


def is_built_in(method: Method) -> bool:
    """Return whether the method computes with a built-in method's code. Its texts may differ."""
    ours = built_in_methods().get(method.id)
    if ours is None or method.run is not ours.run:
        return False
    return method.learning is ours.learning or bool(method.members)


def methods() -> dict[str, Method]:
    """Return every method by id, in display order. A user's replaces a built-in one with its id."""
    by_id = {**built_in_methods(), **{method.id: method for method in user_methods()}}
    return dict(sorted(by_id.items(), key=lambda item: item[1].order))

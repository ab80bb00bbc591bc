"""`register_method`: turns a user's plain function into a method."""

import inspect
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar, overload

from core.errors import UserError, unknown_value_error
from core.methods import registry
from core.methods.own_estimates import COLORS
from core.methods.registry import Estimate, Method
from core.settings import Number, Setting, Settings, Switch, Text, is_built_in
from core.spelling import matching_key, us_spelling
from core.studies.study import Inputs
from core.studies.variables import FLOWS, VARIABLES
from popcompare._compare import compare
from popcompare._custom_results import as_an_estimate

Function = TypeVar("Function", bound=Callable[..., Any])
LARGEST_SETTING = 1e15
AFTER_THE_BUILT_IN = 90


@overload
def register_method(
    id: str,
    function: None = None,
    *,
    label: str = "",
    needs: Iterable[str] = (),
    color: str = "",
    default: bool = False,
) -> Callable[[Function], Function]: ...


@overload
def register_method(
    id: str,
    function: Function,
    *,
    label: str = "",
    needs: Iterable[str] = (),
    color: str = "",
    default: bool = False,
) -> Function: ...


def register_method(
    id: str,
    function: Callable[..., Any] | None = None,
    *,
    label: str = "",
    needs: Iterable[str] = (),
    color: str = "",
    default: bool = False,
) -> Callable[..., Any]:
    """Make a function a method, or replace one of yours. Without `function` it is a decorator.

    Its results are never cached, so they follow any change to it or to what it uses.

    Args:
        id: Its name in `compare(methods=...)`: letters, digits, hyphens and underscores.
        function: It gets the study's `Inputs`, which never include the ending census. It returns
            each area's population at the estimate date (an array in area order, or a Series by
            code), or a row of those for each of `inputs.times`, or an `Estimate`. NaN is no
            estimate. Each further argument whose default is a number, text or boolean becomes a
            setting of `compare`.
        label: Its name in tables and figures. By default the id.
        needs: The variables that it reads, such as "births". A study without them says so.
        color: Its color in figures, such as "#444444".
        default: Whether it also runs when `compare` is given no methods.
    """
    _check_id_and_label(id, label)
    if color and not re.fullmatch("#[0-9a-fA-F]{6}", color):
        raise UserError(f"“{color}” is not a color such as #444444.")
    needs = _known_variables(needs)
    if function is None:
        return partial(register_method, id, label=label, needs=needs, color=color, default=default)

    defaults = _setting_defaults(function, id)
    declared = tuple(_declare_setting(key, value, label or id) for key, value in defaults.items())
    registry.register(
        Method(
            id,
            label or id,
            partial(_run_function, id, function, declared),
            "estimate",
            order=AFTER_THE_BUILT_IN,
            color=color or _default_color(id),
            explanation=inspect.getdoc(function) or "A method that you wrote.",
            formula="As in your function.",
            assumes="It was written without using the census that it is scored against.",
            needs=needs,
            settings=declared,
            default=default,
            only_when_named=not default,
        )
    )
    return function


def unregister_method(id: str) -> None:
    """Remove a method of yours. Results that were made with it keep it."""
    registry.unregister(id)


def _check_id_and_label(id: str, label: str) -> None:
    """Refuse an id that is malformed or built in, and a label that another method has."""
    if not isinstance(id, str) or not re.fullmatch(r"[\w-]+", id):
        raise UserError(
            "A method's id comes first, and has only letters, digits, hyphens and underscores, as"
            ' in @register_method("my-method").'
        )
    # Earlier releases had no method "mean", so a program of that time may use the id.
    if id in registry.built_in_methods() and id != "mean":
        raise UserError(f"{id} is a built-in method. Choose another id.")
    others = (method for method in registry.methods().values() if method.id != id)
    if (label or id).casefold() in {method.label.casefold() for method in others}:
        raise UserError(f"Another method is called “{label or id}”. Give this one another label.")


def _known_variables(needs: Iterable[str]) -> tuple[str, ...]:
    """Return the variables' names as a tuple, refusing any that is unknown."""
    known = dict.fromkeys([*VARIABLES, FLOWS])
    given = (needs,) if isinstance(needs, str) else needs
    names = tuple(matching_key(name, known) for name in given)
    for name in names:
        if name not in known:
            raise unknown_value_error("variable", name, map(us_spelling, known))
    return names


def _default_color(id: str) -> str:
    """Return a color from the palette's far end, since uploaded estimates take the first ones."""
    ids = list(dict.fromkeys([*(method.id for method in registry.user_methods()), id]))
    return COLORS[::-1][ids.index(id) % len(COLORS)]


def _setting_defaults(function: Callable[..., Any], id: str) -> Mapping[str, Any]:
    """Return the name and default of each of the function's arguments that becomes a setting."""
    signature = inspect.signature(function)
    try:
        signature.bind("inputs")
    except TypeError:
        raise UserError(
            f"The function of {id} must take the inputs, and have a default for any other"
            " argument, as in: def my_method(inputs, share=100)."
        ) from None
    _, *others = signature.parameters.values()
    defaults = {p.name: p.default for p in others if isinstance(p.default, numbers.Real | str)}
    for key in defaults:
        if is_built_in(key) or key in inspect.signature(compare).parameters:
            raise UserError(f"{key} is one of PopCompare's settings. Rename that argument of {id}.")
    return defaults


def _declare_setting(key: str, default: Any, section: str) -> Setting[Any]:
    words = key.replace("_", " ").strip()
    label = words[:1].upper() + words[1:]
    if isinstance(default, bool):
        return Switch(key, label, default, section=section)
    if isinstance(default, str):
        return Text(key, label, default, section=section)
    return Number(key, label, default, -LARGEST_SETTING, LARGEST_SETTING, section=section)


def _argument_value(setting: Setting[Any], settings: Settings) -> Any:
    """Return a setting's value, as an int where its default is one: it may be a count or index."""
    value = settings[setting]
    is_whole = isinstance(value, float) and value.is_integer()
    return int(value) if is_whole and isinstance(setting.default, numbers.Integral) else value


def _run_function(
    id: str,
    function: Callable[..., Any],
    declared: Iterable[Setting[Any]],
    inputs: Inputs,
    settings: Settings,
) -> Estimate:
    arguments = {setting.key: _argument_value(setting, settings) for setting in declared}
    return as_an_estimate(function(inputs, **arguments), inputs, id)

"""A control for any setting, from its declaration. assets/navigation.js ties it to the address."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash.development.base_component import Component

from components.screen.elements import element
from components.view import View
from core.settings import Choice, Number, Setting, Several, Switch

Options = Mapping[str, str] | Sequence[dict[str, Any]]
TYPING_PAUSE_MS = 600


def binding_properties(
    setting: Setting[Any], value: Any, place: str = "page", clears: Sequence[str] = (), **state: Any
) -> dict[str, Any]:
    """Return the properties that tie a control to the address.

    `state` overrides what assets/navigation.js reads about the control.
    """
    default_state: dict[str, Any] = {
        "served": setting.format(value),
        "default": setting.format(setting.default),
        "clears": list(clears),
    }
    if isinstance(setting, Number):
        default_state["bounds"] = [setting.low, setting.high]
    return {
        "id": {"type": "control", "key": setting.key, "place": place},
        "data-state": json.dumps(default_state | state),
    }


def control(
    view: View,
    setting: Setting[Any],
    options: Options | None = None,
    value: Any = None,
    place: str = "page",
    clears: Sequence[str] = (),
    **props: Any,
) -> Component:
    """Return the input that suits the setting's type, tied to the address.

    Pass `options` and `value` where they depend on the study. `clears` names the settings that a
    change makes meaningless. `place` tells apart two controls of one setting.
    """
    value = view[setting] if value is None else value
    text = setting.format(value)
    default = setting.format(setting.default)
    labels = {"label": setting.label, "description": setting.help or None}
    common = binding_properties(setting, value, place, clears) | labels | props
    if isinstance(setting, Switch):
        return element(
            dmc.Switch, **common | {"id": common["id"] | {"type": "switch"}}, checked=value
        )
    if isinstance(setting, Number):
        return element(
            dmc.NumberInput,
            **common,
            value=value,
            placeholder=default,
            min=setting.low,
            max=setting.high,
            step=setting.step,
            allowDecimal=not setting.whole,
            debounce=TYPING_PAUSE_MS,
        )
    if options is None and isinstance(setting, Choice | Several) and setting.choices:
        options = setting.choices
    if options is None:
        return element(dmc.TextInput, **common, value=text, debounce=True)
    if isinstance(options, Mapping):
        options = [{"value": key, "label": label} for key, label in options.items()]
    if isinstance(setting, Several):
        return element(
            dmc.MultiSelect, **common, data=options, value=list(value), maxDropdownHeight=420
        )
    common.setdefault("allowDeselect", False)
    return element(dmc.Select, **common, data=options, value=text or None, maxDropdownHeight=360)


def clearable_select(
    view: View, setting: Setting[Any], options: Options, blank: str, **props: Any
) -> Component:
    """Return a menu that can be cleared, and then shows `blank`."""
    clear = {"aria-label": f"Clear {setting.label.lower()}"}
    return control(
        view, setting, options, placeholder=blank, clearable=True, clearButtonProps=clear, **props
    )


def inline_control(view: View, setting: Setting[Any], *arguments: Any, **props: Any) -> Component:
    """Return a small control with its label beside it."""
    return control(
        view, setting, *arguments, size="xs", className="inline", description=None, **props
    )


def area_search(key: str, label: str, placeholder: str = "Name or code", **props: Any) -> Component:
    """Return a search box in which the server suggests areas. The choice goes to setting `key`."""
    return element(
        dmc.Select,
        id={"type": "search", "key": key},
        label=label,
        placeholder=placeholder,
        searchable=True,
        data=[],
        value=None,
        filter={"function": "keepAll"},
        rightSection=" ",
        rightSectionWidth=4,
        comboboxProps={"width": 340, "position": "bottom-end"},
        **{"data-search": key},
        **props,
    )

"""Dash components as the plain data that the browser gets, made faster than Dash makes it."""

from typing import Any

from dash.development.base_component import Component

_HTML = "dash_html_components"
_DRAWN_WHOLE = frozenset({"Table", "Nav", "Header", "Footer", "Ul"})
"""Elements with many parts. assets/static.js draws each in one step, unless it holds a control."""


def component_data(value: Any) -> Any:
    """Return a component, or a list of children, as JSON data."""
    return _convert(value, within_whole=False)[0]


def _convert(value: Any, within_whole: bool) -> tuple[Any, bool]:
    """Return the data, and whether it is only HTML to which no callback can refer."""
    if value is None or isinstance(value, str):
        return value, True
    if isinstance(value, (list, tuple)):
        parts = [_convert(child, within_whole) for child in value]
        return [data for data, _ in parts], all(is_static for _, is_static in parts)
    if not isinstance(value, Component):
        return value, not isinstance(value, dict)
    # Dash's `to_plotly_json` looks for every property that the component could have.
    props = {key: v for key, v in vars(value).items() if not key.startswith(("_", "available_"))}
    is_html = value._namespace == _HTML
    is_whole = is_html and value._type in _DRAWN_WHOLE and not within_whole
    props["children"], is_static = _convert(props.get("children"), within_whole or is_whole)
    if props["children"] is None:
        del props["children"]
    if not is_html:
        _convert_component_props(props)
    if props.get("data-draw-when-opened"):
        props["children"] = _helper("WhenOpened", children=props["children"])
    data = {"namespace": value._namespace, "type": value._type, "props": props}
    is_static = is_static and is_html and "id" not in props
    if is_whole and is_static:
        data = _helper("Static", tree=data)
    return data, is_static


def _convert_component_props(props: dict[str, Any]) -> None:
    """Convert the components that stand in properties other than `children`."""
    for key in props.keys() - {"children"}:
        if isinstance(props[key], Component):
            props[key] = component_data(props[key])


def _helper(name: str, **props: Any) -> dict[str, Any]:
    """Return one of the components that assets/static.js defines."""
    return {"namespace": "popcompare", "type": name, "props": props}

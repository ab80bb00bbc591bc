"""A quick way to make the Dash components that a page has by the dozen."""

from typing import Any, TypeVar

from dash.development.base_component import Component

ComponentT = TypeVar("ComponentT", bound=Component)
_BLANKS: dict[type[Component], dict[str, Any]] = {}
"""The attributes of each kind of component when it is given no properties."""


def element(kind: type[ComponentT], children: Any = None, **props: Any) -> ComponentT:
    """Return what `kind(children, **props)` does, without Dash's slow check of each property.

    >>> from dash import html
    >>> element(html.Td, "1", className="number")
    Td(children='1', className='number')
    """
    component = object.__new__(kind)
    if kind not in _BLANKS:
        _BLANKS[kind] = vars(kind())
    vars(component).update(_BLANKS[kind], **props)
    if children is not None:
        component.children = children
    return component

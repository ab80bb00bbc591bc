"""A quick way to make the Dash components that a page has by the dozen."""

import functools
from typing import Any, TypeVar

from dash.development.base_component import Component

ComponentT = TypeVar("ComponentT", bound=Component)


def element(kind: type[ComponentT], children: Any = None, **props: Any) -> ComponentT:
    """Return what `kind(children, **props)` does, without Dash's slow check of each property.

    >>> from dash import html
    >>> element(html.Td, "1", className="number")
    Td(children='1', className='number')
    """
    component = object.__new__(kind)
    vars(component).update(_attributes_of_blank(kind), **props)
    if children is not None:
        component.children = children
    return component


@functools.cache
def _attributes_of_blank(kind: type[Component]) -> dict[str, Any]:
    return vars(kind())

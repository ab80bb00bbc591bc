"""Rewording of finished figures and pages, kept only for programs that import it.

It also changes names such as Bureau County. Build text from `About.office` instead.
"""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from dash.development.base_component import Component

from components.specs import Column, Figure, Panel, Scale, Trace
from components.view import View
from core.studies.study import About
from popcompare._released.retired.helpers import worded

WORDED_PROPERTIES = ("children", "label", "description", "data", "title", "aria-label")


def reworded(part: Any, about: About) -> Any:
    """A figure, a component or a part of either, with `About.worded` applied to its words."""
    if isinstance(part, str):
        return worded(about, part)
    if type(part) in (list, tuple):
        return type(part)(reworded(item, about) for item in part)
    if isinstance(part, dict):
        return {key: reworded(value, about) for key, value in part.items()}
    if isinstance(part, pd.DataFrame):
        return _table(part, about)
    if isinstance(part, Figure | Column | Trace | Scale | Panel):
        names = [field.name for field in dataclasses.fields(part) if field.name != "key"]
        return dataclasses.replace(part, **{n: reworded(getattr(part, n), about) for n in names})
    if isinstance(part, Component) and hasattr(part, "data-kind"):
        # A card's figure is worded already, and may be of another study. Its controls are not.
        for child in getattr(part, "children", ()):
            if getattr(child, "className", "") == "card-controls":
                reworded(child, about)
    elif isinstance(part, Component):
        for name in WORDED_PROPERTIES:
            if hasattr(part, name):
                setattr(part, name, reworded(getattr(part, name), about))
    return part


def on_a_page(draw: Callable[[View], Component | None], view: View) -> Component | None:
    """What `draw` makes, in the words of the view's study."""
    content = draw(view)
    if view.study.about.simulated:
        reworded(content, view.study.about)
    return content


def _table(table: pd.DataFrame, about: About) -> pd.DataFrame:
    texts = (key for key in table if pd.api.types.is_string_dtype(table[key]))
    named = [key for key in texts if table[key].str.contains("Bureau", regex=False).any()]
    return table.assign(**{key: table[key].map(partial(worded, about), "ignore") for key in named})

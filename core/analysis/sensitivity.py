"""Sensitivity: how a method's error changes when one setting at a time is changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core import engine, method_availability, training
from core.analysis import across_censuses
from core.errors import UserError
from core.evaluation.measures import percent_error
from core.evaluation.results import Results
from core.methods.blend import MEMBERS
from core.settings import Choice, Number, Setting, Several, Switch
from core.studies.kinds import COUNTIES

SHARE_OF_RANGE = 0.1
"""A numeric setting is tried lower and higher by this share of its allowed range."""
WIDEST_RANGE, SHARE_OF_VALUE = 1e9, 0.25
"""A setting with a wider range counts as unbounded, like an argument of a user's function.

It is tried lower and higher by `SHARE_OF_VALUE` of its value.
"""


@dataclass(frozen=True)
class SettingTrial:
    """One alternative value to try for one setting."""

    setting: Setting[Any]
    value: Any

    @property
    def text(self) -> str:
        """The value as it is written in a URL."""
        return self.setting.format(self.value)


def alternatives(setting: Setting[Any], current: Any) -> list[Any]:
    """Return the other values to try for a setting. Free text, years and areas have none."""
    if setting.per_study:
        return []
    if isinstance(setting, Switch):
        return [not current]
    if isinstance(setting, Choice):
        return [choice for choice in setting.choices if choice != current]
    if isinstance(setting, Number):
        is_unbounded = setting.high - setting.low > WIDEST_RANGE
        return _values_around(setting, current) if is_unbounded else _steps_within(setting, current)
    if isinstance(setting, Several):
        return _other_selections(setting, current)
    return []


def _steps_within(setting: Number, current: float) -> list[float]:
    """The values to try for a bounded number: a share of its range lower and higher."""
    steps = max(round(SHARE_OF_RANGE * (setting.high - setting.low) / setting.step), 1)
    neighbors = (round(current + sign * steps * setting.step, 9) for sign in (-1, 1))
    in_range = (min(max(value, setting.low), setting.high) for value in neighbors)
    return [value for value in in_range if value != current]


def _other_selections(setting: Several, current: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The selection with each choice added or removed; or, for a single choice, each other one."""
    if len(current) > 1:
        return [_toggle_item(current, choice) for choice in setting.choices]
    return [(choice,) for choice in setting.choices if (choice,) != current]


def _values_around(setting: Number, current: float) -> list[float]:
    """The values to try for an unbounded number: a little lower and higher, and the default.

    A whole number stays whole, since it may be a count.
    """
    step = SHARE_OF_VALUE * (abs(current) or abs(setting.default) or 1)
    if setting.whole or isinstance(setting.default, int):
        step = max(round(step), 1)
    values = {round(current - step, 9), round(current + step, 9), setting.default} - {current}
    return sorted(value for value in values if setting.low <= value <= setting.high)


def _toggle_item(items: tuple[str, ...], item: str) -> tuple[str, ...]:
    return tuple(other for other in items if other != item) if item in items else (*items, item)


def trials(results: Results, method: str) -> list[SettingTrial]:
    """Return every alternative value to try for a method's settings.

    For places the blend has a fixed design, so other members are not tried against the count.
    """
    fixed = () if results.study.inputs.kind == COUNTIES else (MEMBERS,)
    return [
        SettingTrial(setting, value)
        for setting in results.methods[method].settings
        if setting not in fixed
        for value in alternatives(setting, results.settings[setting])
    ]


def effects(counted: list[Results], methods: list[str]) -> pd.DataFrame:
    """Return the error before and after each trial: a row per trial, method and census.

    `counted` holds the results at each census. Trials that cannot run are left out. A negative
    `change` means that the error fell.
    """
    rows = [
        row
        for results in counted
        for id in methods
        if id in results.methods
        for row in _effects_on(results, id)
    ]
    key = counted[0].study.inputs.kind.headline_measure
    columns = ["setting", "value", "method", "census", "n", f"{key}_before", f"{key}_after"]
    return pd.DataFrame(rows, columns=[*columns, "change"])


def _effects_on(results: Results, id: str) -> Iterator[tuple[Any, ...]]:
    method, study, before = results.methods[id], results.study, np.abs(results.percent_error(id))
    weighted = study.inputs.kind.headline_measure == "wmape"
    in_reverse = training.is_reverse_test(method, study, results.settings)
    for trial in trials(results, id):
        settings = results.settings.replace(**{trial.setting.key: trial.text})
        if method_availability.why_unavailable(method, study, settings):
            continue
        if training.is_reverse_test(method, study, settings) != in_reverse:
            continue  # the change in error would be that of another training census
        try:
            estimate = engine.final_population(method, study, settings)
        except UserError:  # a value that does not go with another setting
            continue
        after = np.abs(percent_error(estimate, results.against.values))
        both = results.scored & np.isfinite(after)
        if both.any():
            weights = results.against.values[both] if weighted else None
            error_before, error_after = (
                float(np.average(e[both], weights=weights)) for e in (before, after)
            )
            census = across_censuses.census_year(results)
            yield (
                trial.setting.key,
                trial.text,
                id,
                census,
                int(both.sum()),
                error_before,
                error_after,
                error_after - error_before,
            )

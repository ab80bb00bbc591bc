"""The order and column filters of a sortable table, so that its files hold what the screen shows.

The filters are AG Grid's filter model, and follow its rules: text ignores case, a range leaves
out its ends, and a missing number passes only the test for blanks.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.arrays import Mask
from core.settings import Text

DECIMALS = 2
"""The browser gets numbers rounded to this many decimals, so files sort and filter those too."""

Condition = Mapping[str, Any]


class Test(NamedTuple):
    """One of AG Grid's filter options."""

    wording: str
    """The option in words, with a format field for each operand."""
    passes: Callable[..., pd.Series]
    """Takes a column's cells and the operands, and returns which rows pass."""


TEXT_TESTS: dict[str, Test] = {
    "contains": Test("contains “{}”", lambda cells, text: cells.str.contains(text, regex=False)),
    "notContains": Test("lacks “{}”", lambda cells, text: ~cells.str.contains(text, regex=False)),
    "equals": Test("is “{}”", lambda cells, text: cells == text),
    "notEqual": Test("is not “{}”", lambda cells, text: cells != text),
    "startsWith": Test("begins with “{}”", lambda cells, text: cells.str.startswith(text)),
    "endsWith": Test("ends with “{}”", lambda cells, text: cells.str.endswith(text)),
    "blank": Test("is blank", lambda cells: cells == ""),
    "notBlank": Test("is not blank", lambda cells: cells != ""),
}
NUMBER_TESTS: dict[str, Test] = {
    "equals": Test("is {:,}", lambda cells, number: cells == number),
    "notEqual": Test("is not {:,}", lambda cells, number: cells.notna() & (cells != number)),
    "greaterThan": Test("is over {:,}", lambda cells, number: cells > number),
    "greaterThanOrEqual": Test("is at least {:,}", lambda cells, number: cells >= number),
    "lessThan": Test("is under {:,}", lambda cells, number: cells < number),
    "lessThanOrEqual": Test("is at most {:,}", lambda cells, number: cells <= number),
    "inRange": Test(
        "is between {:,} and {:,}",
        lambda cells, low, high: (cells > low) & (cells < high),
    ),
    "blank": Test("is blank", lambda cells: cells.isna()),
    "notBlank": Test("is not blank", lambda cells: cells.notna()),
}
_OPERAND_KEYS = {"blank": (), "notBlank": (), "inRange": ("filter", "filterTo")}
"""Where a condition holds its operands, for the options that do not have exactly one."""
MOST_CONDITIONS = 2
PARSE_ERRORS = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class FilterRule:
    """One filter condition on one column."""

    on_text: bool
    test: Test
    operands: tuple[Any, ...]

    @classmethod
    def of(cls, condition: Condition) -> "FilterRule":
        """Return the rule for one of AG Grid's conditions. Raises one of PARSE_ERRORS if bad."""
        on_text = {"text": True, "number": False}[condition["filterType"]]
        test = (TEXT_TESTS if on_text else NUMBER_TESTS)[condition["type"]]
        keys = _OPERAND_KEYS.get(condition["type"], ("filter",))
        operands = tuple(condition[key] for key in keys)
        for operand in operands:
            if on_text:
                operand.encode()  # Fails on half a character, which JSON allows.
            elif not math.isfinite(operand):
                raise ValueError(operand)
        return cls(on_text, test, operands)

    def passes(self, cells: pd.Series) -> Mask:
        """Return which of a column's cells meet the condition."""
        if self.on_text:
            lowered = cells.fillna("").astype(str).str.lower()
            return self.test.passes(lowered, *(text.lower() for text in self.operands)).to_numpy(
                bool
            )
        numbers = pd.to_numeric(cells, errors="coerce").astype(float)
        return self.test.passes(numbers, *map(float, self.operands)).to_numpy(bool)

    def in_words(self) -> str:
        """Return the condition as a phrase to follow the column's label, such as "is over 5"."""
        return self.test.wording.format(*self.operands)


@dataclass(frozen=True)
class SortAndFilter:
    """A table's sort order and filters, by column key.

    A column that the table no longer has is ignored, as on the screen.
    """

    sort: Mapping[str, str] = field(default_factory=dict)
    """Each column's direction, asc or desc, in order of rank."""
    filters: Mapping[str, Condition] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> "SortAndFilter":
        """Return the order and filters that the JSON in a URL gives, or raise a UserError."""
        try:
            state = json.loads(text or "{}")
            parsed = cls(state.get("sort", {}), state.get("filter", {}))
            if set(parsed.sort.values()) - {"asc", "desc"}:
                raise ValueError(parsed.sort)
            for model in parsed.filters.values():
                _parse_rules(model)
        except PARSE_ERRORS as error:
            raise GRID.refuse(
                text, "what sorting or filtering the table puts in the address"
            ) from error
        return parsed

    def apply(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the table's rows that pass the filters, in the sort order."""
        rounded, keep = table.round(DECIMALS), np.ones(len(table), bool)
        for key in self.filters.keys() & set(table):
            conjunction, rules = _parse_rules(self.filters[key])
            passed = [rule.passes(rounded[key]) for rule in rules]
            keep &= np.all(passed, axis=0) if conjunction == "and" else np.any(passed, axis=0)
        rounded = rounded[keep]
        for key, direction in reversed(list(self.sort.items())):
            if key in table:
                rising = direction == "asc"
                rounded = rounded.sort_values(
                    key, ascending=rising, kind="stable", na_position="first" if rising else "last"
                )
        return table.loc[rounded.index].reset_index(drop=True)

    def in_words(self, labels: Mapping[str, str]) -> list[str]:
        """Return a phrase for the filter on each column that `labels` names."""
        rules_by_label = {
            labels[key]: _parse_rules(model) for key, model in self.filters.items() if key in labels
        }
        return [
            f"{label} {f' {conjunction} '.join(rule.in_words() for rule in rules)}"
            for label, (conjunction, rules) in rules_by_label.items()
        ]


def _parse_rules(model: Condition) -> tuple[str, list[FilterRule]]:
    """Return the word that joins one column's conditions ("and" or "or"), and their rules."""
    conditions = model.get("conditions", [model])
    if not 0 < len(conditions) <= MOST_CONDITIONS:
        raise ValueError(conditions)
    conjunction = {"AND": "and", "OR": "or"}[model.get("operator", "AND")]
    return conjunction, [FilterRule.of(condition) for condition in conditions]


GRID = Text(
    "grid", "Order and filters of the table", "", SortAndFilter.parse, scope="view", built_in=True
)

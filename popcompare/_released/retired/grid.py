"""The table's order and filters, under their released names."""

from core.view_settings.grid import (
    DECIMALS,
    GRID,
    MOST_CONDITIONS,
    NUMBER_TESTS,
    TEXT_TESTS,
    Condition,
    Test,
)

__all__ = [
    "DECIMALS", "GRID", "MALFORMED", "MOST_CONDITIONS", "NUMBER_TESTS", "TEXT_TESTS",
    "Arrangement", "Condition", "Rule", "Test",
]  # fmt: skip

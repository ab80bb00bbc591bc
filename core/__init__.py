"""Data, methods and scoring. Nothing here knows about pages or plots."""

import popcompare  # noqa: F401 (it keeps the names of earlier releases working)

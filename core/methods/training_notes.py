"""The note in which a method that learns says which censuses it learned from."""

import re
from collections.abc import Sequence

_TRAINING_NOTE = re.compile(r" learned from the (later )?census(es)? of \d")


def join_years(years: Sequence[float]) -> str:
    """Return years as a list in words.

    >>> join_years([2000, 2010, 2020]), join_years([2010])
    ('2000, 2010 and 2020', '2010')
    """
    *others, last = (f"{year:.0f}" for year in years)
    return f"{', '.join(others)} and {last}" if others else last


def describe_censuses(years: Sequence[float]) -> str:
    """Return "census of 2010", or "censuses of 2000 and 2010"."""
    return f"{'censuses' if len(years) > 1 else 'census'} of {join_years(years)}"


def training_note(subject: str, censuses: Sequence[float], target: float) -> str:
    """Return the sentence on which censuses a method learned from, and if that is in reverse."""
    if max(censuses) > target:
        later = describe_censuses([year for year in censuses if year > target])
        return f"{subject} here is a reverse test: it learned from the later {later}."
    return f"{subject} learned from the {describe_censuses(censuses)}."


def is_training_note(note: str) -> bool:
    """Return whether one of an estimate's notes was written by `training_note`."""
    return bool(_TRAINING_NOTE.search(note))

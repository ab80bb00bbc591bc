"""How a study fills in missing yearly files, and the messages that report them."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from core.arrays import Array

MOST_MISSING_YEARS = 3
MOST_NAMED = 4


def join_file_names(names: Sequence[str]) -> str:
    """Return file names as a list in words, cut short if there are many.

    >>> join_file_names(["a"]), join_file_names(["a", "b"])
    ('a', 'a and b')
    >>> join_file_names(["a", "b", "c", "d", "e"])
    'a, b, c and 2 more files'
    """
    if len(names) > MOST_NAMED:
        names = [*names[: MOST_NAMED - 1], f"{len(names) - MOST_NAMED + 1} more files"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def describe_absent_files(names: Sequence[str]) -> str:
    """Return a phrase saying that these files are absent.

    >>> describe_absent_files(["a.csv"]), describe_absent_files(["a.csv", "b.csv"])
    ('a.csv is missing', 'a.csv and b.csv are missing')
    """
    return f"{join_file_names(names)} {'is' if len(names) == 1 else 'are'} missing"


def missing_years(expected: range, present: Collection[int]) -> list[int]:
    """Return the absent years, from the first expected to the last expected or present.

    >>> missing_years(range(2020, 2022), [2015, 2020, 2023])
    [2021, 2022]
    """
    last = max([expected[-1], *present])
    return [year for year in range(expected[0], last + 1) if year not in present]


def most_missing_years(expected: range) -> int:
    """Return how many of the expected years may be filled in."""
    return min(MOST_MISSING_YEARS, len(expected) // 2)


def describe_too_many_missing(names: Sequence[str], expected: range) -> str:
    """Return the message that too many yearly files are missing to fill in."""
    most = most_missing_years(expected)
    years = "1 year is" if most == 1 else f"{most} years are"
    return (
        f"Too many years are missing (at most {years} filled in): {describe_absent_files(names)}."
    )


def nearest_years(year: int, present: Iterable[int]) -> list[int]:
    """Return the nearest present year before `year` and the nearest after it, where they exist."""
    years = sorted(present)
    return [y for y in years if y < year][-1:] + [y for y in years if y > year][:1]


def interpolate_year(year: int, rows: Mapping[int, Array]) -> Array:
    """Return a missing year's values, interpolated linearly between the nearest years.

    An area with a figure on only one side takes that figure.
    """
    near = nearest_years(year, rows)
    if len(near) == 1:
        return rows[near[0]]
    before, after = rows[near[0]], rows[near[1]]
    line = before + (after - before) * (year - near[0]) / (near[1] - near[0])
    return np.where(np.isnan(line), np.fmax(before, after), line)

"""The short list of published figures that deserve a second look."""

from collections.abc import Collection

import pandas as pd

from core.studies.office import Office

MOST_OF_A_KIND = 6
FEWEST_PEOPLE = 100
"""A smaller difference is not listed, since a hamlet can double with a few houses."""
LARGE_YEARLY_PERCENT = {"county": 3, "place": 5, "balance": 3}
FAR_PERCENT = {"county": 3, "place": 5}
ABSORBED_PERCENT = 2
CONTROL_PERCENT = 3
COLUMNS = ["level", "code", "name", "estimate", "concern", "detail"]


def review_list(
    table: pd.DataFrame, years: float, office: Office, extended_levels: Collection[str] = ()
) -> pd.DataFrame:
    """Return, for each concern, the few rows of a publication's table where it weighs the most.

    A difference weighs as its people times its percent, so neither the largest counties nor the
    smallest towns fill the list. At `extended_levels`, the official figures are extensions.
    """
    table = table[table["level"].isin(list(LARGE_YEARLY_PERCENT))]
    level, estimate = table["level"], table["estimate"]
    large_change = level.map(LARGE_YEARLY_PERCENT) * max(years, 1)
    official = pd.Series(f"{office.short_name}'s estimate", table.index).mask(
        level.isin(extended_levels), f"PopCompare's extension of {office.short_name}'s estimates"
    )
    differences: list[tuple[str, str, pd.Series | int, pd.Series | str]] = [
        ("Large change", "base", large_change, "the census base"),
        (
            f"Far from {office.short_name}",
            "official",
            level.map(FAR_PERCENT),
            official,
        ),
        ("Moved by the control", "uncontrolled", CONTROL_PERCENT, "its figure before the control"),
        (
            "Absorbs corrections",
            "before",
            ABSORBED_PERCENT,
            "its figure before others' corrections",
        ),
    ]
    table = table.assign(
        before=estimate - table["absorbed"], uncontrolled=estimate - table["control"]
    )
    lists = []
    for concern, column, limit, against in differences:
        people = estimate - table[column]
        percent = 100 * people / table[column].clip(lower=1)
        stands_out = (percent.abs() > limit) & (people.abs() >= FEWEST_PEOPLE)
        rows = (people * percent)[stands_out].nlargest(MOST_OF_A_KIND).index
        names = pd.Series(against, table.index)
        details = [
            f"{abs(percent[row]):,.1f}% {'above' if people[row] > 0 else 'below'} {names[row]},"
            f" {table[column][row]:,.0f}."
            for row in rows
        ]
        lists.append(table.loc[rows].assign(concern=concern, detail=details))
    flagged = table[table["flags"] != ""].nlargest(MOST_OF_A_KIND, "estimate")
    lists.append(flagged.assign(concern="Filled-in or doubtful data", detail=flagged["flags"]))
    return pd.concat([rows[COLUMNS] for rows in lists], ignore_index=True)

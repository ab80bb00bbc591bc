"""The short list of published figures that deserve a second look."""

import pandas as pd

from core.studies.office import Office

MOST_OF_A_KIND = 6
FEWEST_PEOPLE = 100
"""A smaller difference is not listed, since a hamlet can double with a few houses."""
LARGE_YEARLY_PERCENT = {"county": 3, "place": 5, "balance": 5}
FAR_PERCENT = {"county": 3, "place": 5}
ABSORBED_PERCENT = 2
COLUMNS = ["level", "code", "name", "estimate", "concern", "detail"]


def review_list(table: pd.DataFrame, years: float, office: Office) -> pd.DataFrame:
    """Return, for each concern, the few rows of a publication's table where it weighs the most.

    A difference weighs as its people times its percent, so neither the largest counties nor the
    smallest towns fill the list.
    """
    table = table[table["level"].isin(list(LARGE_YEARLY_PERCENT))]
    level, estimate = table["level"], table["estimate"]
    large_change = level.map(LARGE_YEARLY_PERCENT) * max(years, 1)
    differences = [
        ("Large change", "base", large_change, "the census base"),
        (
            f"Far from {office.short_name}",
            "official",
            level.map(FAR_PERCENT),
            f"{office.short_name}'s estimate",
        ),
        (
            "Absorbs corrections",
            "before",
            ABSORBED_PERCENT,
            "its figure before others' corrections",
        ),
    ]
    table = table.assign(before=estimate - table["absorbed"])
    lists = []
    for concern, column, limit, against in differences:
        people = estimate - table[column]
        percent = 100 * people / table[column].clip(lower=1)
        stands_out = (percent.abs() > limit) & (people.abs() >= FEWEST_PEOPLE)
        rows = (people * percent)[stands_out].nlargest(MOST_OF_A_KIND).index
        details = [
            f"{abs(percent[row]):,.1f}% {'above' if people[row] > 0 else 'below'} {against},"
            f" {table[column][row]:,.0f}."
            for row in rows
        ]
        lists.append(table.loc[rows].assign(concern=concern, detail=details))
    flagged = table[table["flags"] != ""].nlargest(MOST_OF_A_KIND, "estimate")
    lists.append(flagged.assign(concern="Filled-in or doubtful data", detail=flagged["flags"]))
    return pd.concat([rows[COLUMNS] for rows in lists], ignore_index=True)

"""A total's change since the launch, as parts in persons that add up to it."""

import numpy as np
import pandas as pd

from core.evaluation.selection_totals import DOMESTIC, LAUNCH, TARGET, Totals
from core.methods.control import ADJUSTMENT

UNITS, OCCUPANCY, HOUSEHOLDS = "housing_units", "occupied", "households"
SIZE, OCCUPANCY_AND_SIZE, QUARTERS = "household_size", "occupied_and_size", "group_quarters"
IN_HOUSEHOLDS, WHOLE = "in_households", "population"
ALL_METHODS = ""
"""Stands in the `method` column for a part that is the same in all methods."""


def by_source(totals: Totals) -> pd.DataFrame:
    """Return the ledger's changes as rows of `part`, `method` and `persons`.

    A part on which the methods agree has one row, but domestic migration has one for each method.
    """
    rows = []
    for part, by_method in totals.ledger().drop([LAUNCH, TARGET]).iterrows():
        if part != DOMESTIC and by_method.max() - by_method.min() < 0.5:
            rows.append((part, ALL_METHODS, by_method.mean()))
        else:
            rows += [(part, method, persons) for method, persons in by_method.items()]
    table = pd.DataFrame(rows, columns=["part", "method", "persons"])
    return table.sort_values(
        "method", key=lambda ids: ids != ALL_METHODS, kind="stable", ignore_index=True
    )


def by_housing_part(totals: Totals, method: str) -> pd.DataFrame:
    """Return the change in persons that is due to each part of the housing-unit method.

    Each part is changed in turn, in the order of the rows, from its launch value to its last. The
    columns are `estimate` and, if there is a count, `census`. Two parts that either column cannot
    tell apart are given as one.
    """
    stocks = totals.housing_parts(method)
    ends = (
        ["estimate", "census"] if np.isfinite(stocks.loc["population", "census"]) else ["estimate"]
    )
    first, last = stocks["launch"], stocks[ends].T
    apart = {
        part: (last[part] - first[part]).fillna(0)
        for part in (QUARTERS, ADJUSTMENT)
        if part in last and last[part].notna().any()
    }
    at_home = last["population"] - first["population"] - sum(apart.values())
    at_home_at_launch = first["population"] - first.reindex([QUARTERS, ADJUSTMENT]).sum()
    from_units = (last[UNITS] / first[UNITS] - 1) * at_home_at_launch
    from_households = (last[HOUSEHOLDS] - first[HOUSEHOLDS]) * first[SIZE]
    if from_households.notna().all() and from_units.notna().all():
        parts = {
            UNITS: from_units,
            OCCUPANCY: from_households - from_units,
            SIZE: at_home - from_households,
        }
    elif from_households.notna().all():
        parts = {HOUSEHOLDS: from_households, SIZE: at_home - from_households}
    elif from_units.notna().all():
        parts = {UNITS: from_units, OCCUPANCY_AND_SIZE: at_home - from_units}
    else:
        parts = {IN_HOUSEHOLDS: at_home}
    if QUARTERS in last and last[QUARTERS].isna().any() and QUARTERS in apart:
        apart[QUARTERS] = apart[QUARTERS].where(last[QUARTERS].notna())
    whole = {WHOLE: last["population"] - first["population"]}
    return pd.DataFrame(parts | apart | whole).T.rename_axis("part")

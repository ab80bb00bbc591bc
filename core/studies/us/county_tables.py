"""Match the publishers' county tables to one study's codes."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from core import geography
from core.arrays import Array
from core.geography import STATES
from core.sources.readers.irs_migration import ALL_MIGRANTS, DOMESTIC_MIGRANTS
from core.studies.study import Areas, Series


def county_areas(names: pd.Series) -> Areas:
    """Return `Areas` for a series of county names indexed by FIPS code."""
    states = [STATES[code[:2]] for code in names.index]
    return Areas(
        codes=np.array(names.index.tolist()),
        names=np.array(names.tolist()),
        states=np.array([state.abbreviation for state in states]),
        regions=np.array([state.region for state in states]),
        parents=np.full(len(names), ""),
    )


def align_to_areas(values: pd.Series, areas: Areas) -> Array:
    """Return values by code in the order of `areas`.

    Renamed counties carry over and merged ones are summed; a county with no row is NaN.
    """
    moved = values.rename(index=geography.successors(set(areas.position)))
    return moved.groupby(level=0).sum(min_count=1).reindex(areas.codes).to_numpy(float)


def earlier_count(values: pd.Series, areas: Areas, year: float, boundaries_of: float) -> Array:
    """Return an earlier census in the order of `areas`; NaN where a county was since redrawn."""
    redrawn = geography.counties_changed_between(year, boundaries_of, ("redrawn",))
    return np.where(np.isin(areas.codes, list(redrawn)), np.nan, align_to_areas(values, areas))


def irs_inputs(
    pairs: dict[int, pd.DataFrame], areas: Areas
) -> tuple[dict[str, Series], dict[int, csr_array]]:
    """Return each county's IRS totals by variable, and the named flows by pair of tax years."""
    position = np.full(100_000, -1)
    position[areas.codes.astype(int)] = np.arange(len(areas))
    for old, new in geography.successors(set(areas.position)).items():
        position[int(old)] = areas.position[new]
    totals, flows = {}, {}
    for year, table in pairs.items():
        rows = table.assign(i=position[table["own"]], j=position[table["other"].clip(0, 99_999)])
        rows = rows[rows["i"] >= 0]
        totals[year] = {
            f"{prefix}_{part}": values
            for prefix, unit in (("irs", "exemptions"), ("returns", "returns"))
            for part, values in _totals(rows, unit, len(areas)).items()
            if prefix == "irs" or part not in ("in", "out")
        }
        named = rows[rows["inflow"] & (rows["j"] >= 0) & (rows["i"] != rows["j"])]
        named = named[named["exemptions"] > 0]
        ends = (named["i"].to_numpy(np.int32), named["j"].to_numpy(np.int32))
        flows[year] = csr_array((named["exemptions"].to_numpy(), ends), (len(areas), len(areas)))
    names = next(iter(totals.values()))
    return {name: Series.of({y: totals[y][name] for y in totals}) for name in names}, flows


def _totals(rows: pd.DataFrame, unit: str, size: int) -> dict[str, Array]:
    def total(chosen: pd.Series) -> Array:
        sums = rows.loc[chosen].groupby("i")[unit].sum(min_count=1)
        return sums.reindex(range(size)).to_numpy(float)

    parts, stayers = {}, {}
    for way, direction in (("in", rows["inflow"]), ("out", ~rows["inflow"])):
        # Moves between two counties that later merged are no longer moves.
        inside = direction & (rows["i"] == rows["j"])
        internal = np.nan_to_num(total(inside & (rows["own"] != rows["other"])))
        stayers[way] = total(inside & (rows["own"] == rows["other"])) + internal
        for name, code in ((way, DOMESTIC_MIGRANTS), (f"{way}_all", ALL_MIGRANTS)):
            parts[name] = np.maximum(total(direction & (rows["other"] == code)) - internal, 0)
    return parts | {"stayers": np.where(np.isnan(stayers["out"]), stayers["in"], stayers["out"])}

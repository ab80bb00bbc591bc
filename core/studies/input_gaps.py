"""Gaps in a study's IRS data and other inputs: how they are filled, and the table of them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Array, Index, Mask, ratio
from core.studies import area_marks, series_coverage
from core.studies.study import NO_USABLE_PERMITS, PERMITS_FILLED_IN, Inputs, pair_label
from core.studies.variables import label_of

EXTREME_NET_RATE = 0.25
IRS_DOMESTIC = ("irs_stayers", "irs_in", "irs_out")
IRS_WITH_FOREIGN = ("irs_stayers", "irs_in_all", "irs_out_all")
IRS_RETURNS = ("returns_stayers", "returns_in_all", "returns_out_all")
PERMITS = ("permits_single", "permits_multi")
VITAL = ("births", "deaths", "international")
FALSE_IRS_SPIKE = "Its IRS migration has a false spike"
"""The start of the mark of an area whose IRS figures are known to be wrong in some years."""
MENDED_FROM_TOTALS = "A figure was unreadable in the Bureau's file, and is worked out from totals"
"""The start of the mark of an area whose row in a source file is damaged."""


@dataclass(frozen=True)
class IrsTotals:
    """IRS migration totals with missing years filled in: a row per year, a column per area.

    Areas with no complete year are zero throughout.
    """

    years: list[int]
    stayers: Array
    arrivals: Array
    departures: Array
    taken_from: Index
    """The row that each figure comes from: its own, unless it was filled in."""
    covered: Mask
    """The areas that have at least one complete year."""
    own_ends: Index | None = None
    """Each area's last year of data; None if that is the last of `years` for every area."""

    @property
    def ends(self) -> Index:
        """Each area's last year of data. Later rows exist only because other areas have them."""
        if self.own_ends is None:
            return np.full(len(self.covered), self.years[-1])
        return self.own_ends

    @property
    def filers(self) -> Array:
        """The people on returns who lived in the area at the start of the year."""
        return self.stayers + self.departures

    @property
    def filled(self) -> Mask:
        """The years and areas whose figures were taken from another year."""
        borrowed = self.taken_from != np.arange(len(self.years))[:, None]
        return borrowed & self.covered & self.within_ends

    def source_year(self, year: int) -> int:
        """Return `year`, or if no area has data for it, the year that most are filled in from."""
        row = self.years.index(year)
        sources = self.taken_from[row, self.covered]
        if not len(sources) or (sources == row).any():
            return year
        return self.years[np.bincount(sources).argmax()]

    @property
    def within_ends(self) -> Mask:
        """The years and areas up to each area's last year of data."""
        return np.array(self.years)[:, None] <= self.ends

    @property
    def net_rate(self) -> Array:
        """Net migrants per filer; zero after an area's last year of data."""
        return np.where(self.within_ends, ratio(self.arrivals - self.departures, self.filers, 0), 0)


def last_irs_year(inputs: Inputs, name: str = IRS_DOMESTIC[0]) -> int | None:
    """Return the last pair of tax years that at least half of the covered areas have."""
    if inputs.last_irs_year is not None or not inputs.has(name):
        return inputs.last_irs_year
    series = inputs.series[name]
    areas = np.isfinite(series.values).sum(axis=1)
    return int(series.times[2 * areas >= areas.max()][-1])


def irs_totals(inputs: Inputs, names: tuple[str, str, str] = IRS_DOMESTIC) -> IrsTotals:
    """Return the IRS totals for the years from the launch on, with missing years filled in."""
    years = [year for year, _ in inputs.steps if year <= inputs.series[names[0]].times[-1]]

    def with_each_areas_end() -> IrsTotals:
        totals = filled_totals(inputs, names, years)
        shared_end = np.clip(last_irs_year(inputs, names[0]) or 0, years[0], years[-1])
        own_end = np.where(totals.covered, years[0] + totals.taken_from[-1], 0)
        return replace(totals, own_ends=np.maximum(own_end, shared_end))

    return inputs.derived(names, with_each_areas_end)


def filled_totals(inputs: Inputs, names: tuple[str, str, str], years: list[int]) -> IrsTotals:
    """Return the IRS totals for these years. `names` are the stayers, arrivals and departures.

    A year that lacks any of the three takes all from the nearest year, the earlier on a tie.
    """
    parts = np.array([[inputs.series[name].row(year) for year in years] for name in names])
    stayers, _, departures = parts
    complete = np.isfinite(parts).all(axis=0) & (stayers + departures > 0)
    rows = np.arange(len(years))
    taken_from = np.array(
        [np.where(complete, np.abs(rows - row)[:, None], len(rows)).argmin(axis=0) for row in rows]
    )
    covered = complete.any(axis=0)
    stayers, arrivals, departures = [
        np.where(covered, np.take_along_axis(part, taken_from, 0), 0) for part in parts
    ]
    return IrsTotals(years, stayers, arrivals, departures, taken_from, covered)


def missing_irs_data(inputs: Inputs) -> list[str]:
    """Return a description of what is missing if the IRS data end before the launch; else []."""
    ends_early = inputs.series["irs_stayers"].times[-1] < inputs.launch
    return ["IRS data for the years after the starting census"] if ends_early else []


def irs_coverage(inputs: Inputs) -> Array:
    """Return the first year's IRS exemptions as a share of the launch household population."""
    totals = irs_totals(inputs)
    people = inputs.at_launch("population") - inputs.quarters[0]
    return np.where(totals.covered, ratio(totals.filers[0], people), np.nan)


def vital_variables(inputs: Inputs) -> tuple[str, ...]:
    """Return the variables that make up an area's change apart from domestic migration.

    Natural change takes the place of births and deaths where those are not known throughout.
    """
    if inputs.has("natural_change") and not all(
        inputs.has(name) and np.isfinite(inputs.by_step(name)).all() for name in VITAL[:2]
    ):
        return ("natural_change", "international")
    return VITAL


def vital_components(inputs: Inputs) -> dict[str, Array]:
    """Return each of `vital_variables` that the study has, by step."""
    return {
        name: inputs.natural_change if name == "natural_change" else inputs.by_step(name)
        for name in vital_variables(inputs)
        if inputs.has(name)
    }


def false_spike_flags(inputs: Inputs) -> dict[str, Mask]:
    """Return the marks of the areas whose IRS figures have a false spike."""
    return {text: areas for text, areas in inputs.marks.items() if text.startswith(FALSE_IRS_SPIKE)}


def gap_table(inputs: Inputs) -> pd.DataFrame:
    """Return a row for every area and year whose data was filled in or looks wrong."""
    return inputs.derived("gap_table", lambda: _gap_table(inputs))


def _permit_rows(inputs: Inputs) -> list[tuple[int, str, str, str]]:
    """Return gap rows for years that an area's source covers but that lack a kind of permit."""
    kinds = [inputs.series[name] for name in PERMITS if inputs.has(name)]
    usable, rows = ~inputs.mark(NO_USABLE_PERMITS) & ~area_marks.follows_county(inputs), []
    for year in range(int(inputs.launch) - 1, inputs.steps[-1][0] + 1) if kinds else ():
        blank = np.array(
            [
                np.isnan(k.row(year)) & (k.listed_from <= year) & (year <= k.listed_until)
                for k in kinds
            ]
        )
        for area in np.flatnonzero(blank.any(axis=0) & usable).tolist():
            text = "No permit office reported; no construction counted"
            if not blank[:, area].all():
                text = f"No figure for {label_of(PERMITS[blank[:, area].argmax()])}; none counted"
            rows.append((area, str(year), "Permits", text))
    if kinds:
        unlisted = np.any([np.isinf(kind.listed_until) for kind in kinds], axis=0) & usable
        text = "No permits are listed; no construction counted"
        rows += [(area, "All", "Permits", text) for area in np.flatnonzero(unlisted).tolist()]
    return rows


def _data_kind_of(mark: str) -> str:
    """Return the kind of data that a mark concerns, for the table of gaps."""
    if mark.startswith(FALSE_IRS_SPIKE):
        return "IRS"
    if mark.startswith(MENDED_FROM_TOTALS):
        return "Official estimates"
    without_permits = (NO_USABLE_PERMITS, area_marks.NO_PERMIT_OFFICE)
    if mark.startswith(PERMITS_FILLED_IN) or mark in without_permits:
        return "Permits"
    return "Housing units" if mark == area_marks.NO_COUNTED_UNITS else "Geography"


def _gap_table(inputs: Inputs) -> pd.DataFrame:
    rows: list[tuple[int | np.integer, str, str, str]] = []
    if all(map(inputs.has, IRS_DOMESTIC)):
        irs = irs_totals(inputs)
        for row, area in np.argwhere(irs.filled):
            source = pair_label(irs.years[irs.taken_from[row, area]])
            rows.append((area, pair_label(irs.years[row]), "IRS", f"Missing; taken from {source}"))
        net_rate = irs.net_rate
        for row, area in np.argwhere(np.abs(net_rate) > EXTREME_NET_RATE):
            text = f"Net migration of {net_rate[row, area]:+.0%}; kept"
            rows.append((area, pair_label(irs.years[row]), "IRS", text))
        text = "No complete year; no domestic migration"
        if inputs.awaits_census and inputs.has("official_population"):
            text = "No complete year; follows the official estimate, unless rates are extended"
        rows += [(area, "All", "IRS", text) for area in np.flatnonzero(~irs.covered)]
    rows += _permit_rows(inputs)
    rows += series_coverage.gap_rows(inputs)
    for name, values in vital_components(inputs).items():
        data = name.capitalize().replace("_", " ")
        text = "Missing; methods that need it give no estimate"
        for row, area in np.argwhere(np.isnan(values)):
            rows.append((area, pair_label(inputs.steps[row][0]), data, text))
    for text, marked in inputs.marks.items():
        rows += [(area, "All", _data_kind_of(text), text) for area in np.flatnonzero(marked)]
    table = pd.DataFrame(sorted(rows), columns=["area", "year", "data", "note"])
    index = table["area"].to_numpy(int)
    table.insert(1, "name", inputs.areas.labels[index])
    return table.assign(area=inputs.areas.codes[index])

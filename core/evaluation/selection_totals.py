"""Totals for a set of areas. A figure that is missing for any of the areas has no total."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Array, Mask
from core.evaluation.benchmark import is_household_universe
from core.evaluation.measures import percent_error
from core.evaluation.results import Results
from core.lazy import cached_property
from core.methods.control import ADJUSTMENT

LAUNCH, TARGET = "Starting population", "Ending population"
BIRTHS, DEATHS, NATURAL_CHANGE = "Births", "Deaths", "Natural change"
INTERNATIONAL, DOMESTIC = "International migration", "Domestic migration"
QUARTERS, ADJUSTED = "Change in group quarters", "Control and other adjustment"
IMPLIED = "implied"


@dataclass(frozen=True, eq=False)
class Totals:
    """The results summed over the areas in `members`, all for the chosen population."""

    results: Results
    members: Mask

    def of(self, values: Array) -> Array:
        """Return the sum of the values over the member areas, which are the last axis."""
        total: Array = values[..., self.members].sum(axis=-1)
        return total

    def lacking(self, values: Array) -> int:
        """Return how many of the member areas have no value."""
        return int(np.isnan(values[self.members]).sum())

    @cached_property
    def methods(self) -> list[str]:
        """The ids of the methods that estimate every member area."""
        return [id for id in self.results.methods if not self.lacking(self.results.final(id))]

    @property
    def launch(self) -> float:
        return float(self.of(self.results.launch))

    @property
    def benchmark(self) -> float:
        against = self.results.benchmark
        return float(self.of(against.values)) if against else np.nan

    def path(self, method: str) -> Array:
        """Return a method's total at each date."""
        return self.of(self.results.paths[method])

    def growth(self, people: float) -> float:
        """Return the percent growth from the launch total to `people`."""
        return float(percent_error(np.array(people), np.array(self.launch)))

    def final_totals(self) -> dict[str, float]:
        """Return each method's total at the target, leaving out baselines and projections."""
        return {
            id: float(self.path(id)[-1])
            for id in self.methods
            if self.results.methods[id].kind in ("estimate", "own")
        }

    def estimates(self) -> pd.DataFrame:
        """Return a row for each method with a total, the closest first if there is a count."""
        against = self.results.benchmark
        estimates = np.array([self.path(id)[-1] for id in self.methods])
        table = pd.DataFrame({"method": self.methods, "estimate": estimates})
        if against:
            values = np.full(len(estimates), self.benchmark)
            table["census" if against.is_count else "official"] = values
            table["error"] = estimates - values
            table["percent_error"] = percent_error(estimates, values)
        table["growth"] = [self.growth(estimate) for estimate in estimates]
        if against and against.is_count:
            return table.sort_values("error", key=abs, kind="stable", ignore_index=True)
        return table

    @property
    def component_methods(self) -> list[str]:
        """The ids of the methods with a total that account for births, deaths and migration."""
        estimates = self.results.estimates
        return [
            id for id in self.methods if {"births", "natural_change"} & {*estimates[id].components}
        ]

    def yearly_parts(self, method: str) -> dict[str, Array]:
        """Return the totals of a method's components, including net `domestic` migration."""
        parts = self.results.estimates[method].components
        totals = {name: self.of(values) for name, values in parts.items()}
        if "arrivals" in totals:
            totals["domestic"] = totals["arrivals"] - totals["departures"]
        return totals

    def ledger(self) -> pd.DataFrame:
        """Return the change from launch to target: a row per component, a column per method.

        With a count, the column IMPLIED has the domestic migration that the count implies.
        """
        columns = {}
        for id in self.component_methods:
            end = self.path(id)[-1]
            known = self._parts_except_domestic(id)
            known[DOMESTIC] = self.yearly_parts(id)["domestic"].sum()
            columns[id] = known | {ADJUSTED: end - sum(known.values()), TARGET: end}
        if self.results.study.truth and np.isfinite(count := self.benchmark):
            known = self._parts_except_domestic(self.component_methods[0])
            rest = count - sum(known.values())
            columns[IMPLIED] = known | {DOMESTIC: rest, ADJUSTED: 0, TARGET: count}
        table = pd.DataFrame(columns).rename_axis("part")
        has_control = any(
            ADJUSTMENT in self.results.estimates[id].components for id in self.component_methods
        )
        if has_control or (np.abs(table.loc[ADJUSTED].to_numpy()) > 0.5).any():
            return table
        return table.drop(ADJUSTED)

    def _parts_except_domestic(self, method: str) -> dict[str, float]:
        parts = self.yearly_parts(method)
        known = {LAUNCH: self.launch}
        if "natural_change" in parts:
            known[NATURAL_CHANGE] = parts["natural_change"].sum()
        else:
            known |= {BIRTHS: parts["births"].sum(), DEATHS: -parts["deaths"].sum()}
        known[INTERNATIONAL] = parts["international"].sum()
        has_quarters = self.results.study.inputs.has("group_quarters")
        if has_quarters and not is_household_universe(self.results.settings):
            quarters = parts.get("group_quarters", np.zeros(1))
            known[QUARTERS] = quarters[-1] - quarters[0]
        return known

    def housing_parts(self, method: str) -> pd.DataFrame:
        """Return each housing part at the launch, as estimated and as counted; NaN if unknown."""
        results, estimate = self.results, self.results.estimates[method]
        stocks = {
            key: {"population": estimate.path[row]}
            | {name: values[row] for name, values in estimate.components.items()}
            for key, row in (("launch", 0), ("estimate", -1))
        }
        stocks["census"] = dict(results.study.truth)
        table = pd.DataFrame({key: self._housing_totals(column) for key, column in stocks.items()})
        if ADJUSTMENT not in estimate.components:
            table = table.drop(ADJUSTMENT)
        if is_household_universe(results.settings):
            table.loc["population"] -= table.loc["group_quarters"]
            table = table.drop("group_quarters")
        errors = percent_error(table["estimate"].to_numpy(), table["census"].to_numpy())
        return table.assign(percent_error=errors)

    def _housing_totals(self, stocks: dict[str, Array]) -> dict[str, float]:
        total = {name: float(self.of(values)) for name, values in stocks.items()}
        units, households, people = (
            total.get(name, np.nan) for name in ("housing_units", "households", "population")
        )
        uncounted = np.nan if self.results.study.inputs.has("group_quarters") else 0
        at_home = people - total.get("group_quarters", uncounted) - total.get(ADJUSTMENT, 0)
        return {
            "housing_units": units,
            "occupied": 100 * households / units if units else np.nan,
            "households": households,
            "household_size": at_home / households if households else np.nan,
            "group_quarters": total.get("group_quarters", np.nan),
            ADJUSTMENT: total.get(ADJUSTMENT, np.nan),
            "population": people,
        }

    def notes(self) -> list[str]:
        """Return sentences on which methods or benchmark have no total, and why."""
        results, size = self.results, int(self.members.sum())
        methods_by_gap: dict[tuple[int, ...], list[str]] = {}
        for id in results.methods:
            if gap := tuple(np.flatnonzero(self.members & np.isnan(results.final(id))).tolist()):
                methods_by_gap.setdefault(gap, []).append(id)
        notes = []
        for gap, ids in methods_by_gap.items():
            labels = ", ".join(results.methods[id].label for id in ids)
            if len(gap) == size:
                notes.append(f"Left out, with no estimate here: {labels}.")
                continue
            notes.append(
                f"No total, because estimates are missing for {len(gap):,} of the"
                f" {results.count_of(size)}: {labels}."
            )
        if results.benchmark and (unknown := self.lacking(results.benchmark.values)):
            notes.append(
                f"There is no figure from {results.benchmark.label} for"
                f" {results.count_of(unknown)}, so there is no total to compare with."
            )
        return notes

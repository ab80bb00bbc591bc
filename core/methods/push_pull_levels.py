"""The push-pull method's inputs as arrays, which can be summed from towns to counties to states."""

from dataclasses import dataclass, fields

import numpy as np

from core.arrays import Array, Index, ratio, sums_by_group
from core.methods import school_enrollment
from core.settings import Settings
from core.studies import input_gaps
from core.studies.study import Inputs

BASE_YEARS = 5
AGE_65_VARIABLES = ("population_65", "turning_65", "deaths_65")


@dataclass(frozen=True)
class Level:
    """The push-pull inputs for the areas of one level, all in persons.

    Changes have a row for each step. Base figures are yearly means.
    """

    young: Array
    """Ages 0 to 64 at the launch; everyone, where the study has no age split."""
    young_change: Array
    base_migrants: Array
    pupils: Array
    base_pupils: Array
    dormitories: Array
    base_dormitories: Array
    aged: Array
    aged_change: Array
    base_aged_migrants: Array
    medicare: Array
    """Medicare enrollment, with a row for each time."""

    def sum_by_group(self, group: Index) -> "Level":
        """Return the level above, with every input summed within each numbered group."""

        def total(values: Array) -> Array:
            rows = [sums_by_group(group, row) for row in np.atleast_2d(values)]
            return np.array(rows) if values.ndim > 1 else rows[0]

        return Level(*(total(getattr(self, field.name)) for field in fields(self)))

    def take(self, areas: Index) -> "Level":
        """Return the level for only the areas at these positions."""
        return Level(*(getattr(self, field.name)[..., areas] for field in fields(self)))


def base_years(inputs: Inputs) -> list[int]:
    """Return the years before the launch that give the base rates."""
    return list(range(int(inputs.launch) - BASE_YEARS, int(inputs.launch)))


def splits_ages(inputs: Inputs) -> bool:
    """Return whether the study has the data to estimate people of 65 and over separately."""
    return all(map(inputs.has, AGE_65_VARIABLES)) and (
        inputs.has("medicare") or inputs.has("county_medicare")
    )


def _mean_of_known(rows: list[Array]) -> Array:
    """Return each area's mean over the years that are known; NaN if none is."""
    return ratio(np.nansum(rows, axis=0), np.isfinite(rows).sum(axis=0))


def _base_mean(inputs: Inputs, name: str) -> Array:
    if not inputs.has(name):
        return np.full(len(inputs.areas), np.nan)
    return _mean_of_known([inputs.series[name].row(year) for year in base_years(inputs)])


def _base_migrants(inputs: Inputs, young: Array, aged_migrants: Array) -> Array:
    """Return the yearly net migrants under 65 in the base period.

    They are counted if the study has them, else from IRS rates: m · P₀, with P₀ = P − 5 · m · P₀.
    """
    counted = _base_mean(inputs, "past_migration") - aged_migrants
    if not all(map(inputs.has, input_gaps.IRS_DOMESTIC)):
        return counted
    irs = input_gaps.filled_totals(inputs, input_gaps.IRS_DOMESTIC, base_years(inputs))
    rate = np.where(irs.covered, irs.net_rate.mean(axis=0), np.nan)
    return np.where(np.isnan(counted), rate * ratio(young, 1 + BASE_YEARS * rate), counted)


def level_of(inputs: Inputs, settings: Settings) -> Level:
    """Return the push-pull inputs for the study's own areas."""
    zeros: Array = np.zeros((len(inputs.steps), len(inputs.areas)))
    aged, turning, deaths, medicare = zeros[0], zeros, zeros, np.zeros_like(inputs.quarters)
    if splits_ages(inputs):
        aged = inputs.at_launch("population_65")
        turning, deaths = inputs.by_step("turning_65"), inputs.by_step("deaths_65")
        medicare = _medicare(inputs)
    # An area that lacks any figure for the aged runs as one age group.
    split = np.isfinite(aged + (turning + deaths).sum(axis=0) + medicare.sum(axis=0)) & (aged > 0)
    aged, aged_change, medicare = (
        np.where(split, a, 0) for a in (aged, turning - deaths, medicare)
    )
    aged_migrants = np.nan_to_num(_base_mean(inputs, "past_migration_65")) * split

    dormitories, base_dormitories = zeros, zeros[0]
    if series := inputs.series.get("dormitories"):
        dormitories = np.nan_to_num(np.diff(inputs.by_date("dormitories"), axis=0))
        base_dormitories = (
            np.nan_to_num(series.at(inputs.launch) - series.at(inputs.launch - BASE_YEARS))
            / BASE_YEARS
        )
    young = inputs.at_launch("population") - aged
    # A last part of a year ends before the schools count again: it repeats the year before.
    net_pupils = [
        school_enrollment.net_pupils(inputs, settings, year - 1 if length < 1 else year) * length
        for year, length in inputs.steps
    ]
    return Level(
        young,
        inputs.natural_and_foreign_change - aged_change,
        _base_migrants(inputs, young, aged_migrants),
        np.array(net_pupils),
        _mean_of_known(
            [school_enrollment.net_pupils(inputs, settings, year) for year in base_years(inputs)]
        ),
        dormitories,
        base_dormitories,
        aged,
        aged_change,
        aged_migrants,
        medicare,
    )


def _medicare(inputs: Inputs) -> Array:
    """Return Medicare enrollment by date.

    A county's figure is shared evenly among its towns, only so that summing gives it back.
    """
    if not inputs.has("county_medicare"):
        return inputs.by_date("medicare")
    _, county, towns = np.unique(inputs.areas.parents, return_inverse=True, return_counts=True)
    shared = inputs.by_date("county_medicare") / towns[county]
    if not inputs.has("medicare"):
        return shared
    return np.where(np.isnan(shared[0]), inputs.by_date("medicare"), shared)

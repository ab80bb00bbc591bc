"""What estimates are measured against."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.errors import MissingSourcesError, UserError
from core.methods.registry import Estimate
from core.settings import Choice, Settings
from core.studies.study import Inputs, Study

UNIVERSE = Choice(
    "universe",
    "Population",
    "total",
    {"total": "Everyone", "household": "People in households"},
    help="People in households leaves out dormitories, prisons, barracks and nursing homes.",
    scope="scoring",
    section="Scoring",
    built_in=True,
)


@dataclass(frozen=True)
class Benchmark:
    """The population by area that estimates are scored against, and its name."""

    values: Array
    label: str
    is_count: bool
    """False while there is no census yet, and the official estimate stands in."""
    heading: str = ""
    """The label as the heading of a column."""

    @property
    def miss(self) -> str:
        """The word for a gap from the benchmark. One from another estimate is not an error."""
        return "error" if self.is_count else "difference"

    @property
    def misses(self) -> str:
        return "errors" if self.is_count else "differences"


def is_household_universe(settings: Settings) -> bool:
    """Return whether the settings choose people in households, and not everyone."""
    return settings[UNIVERSE] == "household"


def launch_population(inputs: Inputs, settings: Settings) -> Array:
    """Return the chosen population, as the launch census counted it."""
    people = inputs.at_launch("population")
    return people - inputs.quarters[0] if is_household_universe(settings) else people


def benchmark_for(study: Study, settings: Settings) -> Benchmark | None:
    """Return the count at the target, or else the official estimate; None if there is neither."""
    inputs, household = study.inputs, is_household_universe(settings)
    if household and not inputs.has("group_quarters"):
        raise UserError(
            f"universe=household needs group quarters, which {study.about.id} does not have."
        )
    if "population" in study.truth:
        values = study.truth["population"]
        if household and "group_quarters" not in study.truth:
            raise MissingSourcesError(
                f"universe=household needs the group quarters counted in {inputs.target:.0f}. "
                "For a US study they are in an optional file, which the Data page lists."
            )
        values = values - (study.truth["group_quarters"] if household else 0)
        if study.about.simulated:
            return Benchmark(values, "the simulated truth", True, "Simulated truth")
        census = f"{inputs.target:.0f} census"
        if label := study.about.count_label:
            return Benchmark(values, label, True, label[:1].upper() + label[1:])
        return Benchmark(values, f"the {census}", True, census)
    if inputs.has("official_population"):
        values = inputs.official[-1]
        quarters = inputs.by_date("group_quarters")[-1] if household else 0
        office = study.about.office
        return Benchmark(
            values - quarters, f"{office.name}'s estimate", False, f"{office.label}'s estimate"
        )
    return None


def path_in_universe(estimate: Estimate, inputs: Inputs, settings: Settings) -> Array:
    """Return the estimate's path for the chosen population: everyone, or people in households.

    For a method that does not estimate group quarters, they keep their launch share.
    """
    if not is_household_universe(settings):
        return estimate.path
    if "group_quarters" in estimate.components:
        # A control may leave fewer people than live in group quarters.
        at_home = estimate.path - estimate.components["group_quarters"]
        return np.maximum(at_home, np.minimum(estimate.path, 0))
    launch = np.maximum(inputs.at_launch("population"), 1)
    return estimate.path * (1 - inputs.at_launch("group_quarters") / launch)

"""What-if projections: migration models run forward from baseline rates, with some changed."""

from dataclasses import dataclass, field, replace

import numpy as np

from core.analysis import scenario_baseline
from core.arrays import Array, Mask
from core.errors import UserError
from core.methods.component_methods import MODELS
from core.methods.migration_rates import Rates, migration_base
from core.settings import Settings
from core.studies.study import Inputs


@dataclass(frozen=True)
class Scenario:
    """Changes to the baseline, as shares: 0.1 is a tenth more."""

    births: float = 0
    deaths: float = 0
    international: float = 0
    inflow: float = 0
    outflow: float = 0
    chosen: tuple[int, ...] = ()
    """The indexes of the areas whose inflow and outflow change."""
    everywhere: bool = True
    """Whether births, deaths and international migration change in all areas, or in `chosen`."""


def _unknown_component() -> Array:
    """The default for a component that is not given separately from `change`."""
    return np.full((), np.nan)


@dataclass(frozen=True)
class ScenarioProjection:
    """A projected population by date and area, with its components of change by step."""

    times: Array
    path: Array
    change: Array
    """Births less deaths plus international migration, by step."""
    arrivals: Array
    departures: Array
    births: Array = field(default_factory=_unknown_component)
    deaths: Array = field(default_factory=_unknown_component)
    international: Array = field(default_factory=_unknown_component)
    quarters: Array = field(default_factory=lambda: np.zeros(()))
    natural_change: Array | None = None
    """By step, for a study whose births and deaths are unknown (NaN)."""

    def without_group_quarters(self) -> "ScenarioProjection":
        """Return the projection of the household population alone."""
        return replace(self, path=self.path - self.quarters, quarters=np.zeros_like(self.quarters))


def _scale_to_total(shape: Array, total: float) -> Array:
    """Values scaled to sum to `total`, or unchanged if they sum to zero."""
    return shape * total / shape.sum() if shape.sum() else shape


def arrivals_and_departures(
    rates: Rates, base: Array, chosen: Mask, scenario: Scenario
) -> tuple[Array, Array]:
    """Return each area's domestic arrivals and departures in one year of a scenario.

    Every added arrival is an added departure elsewhere, and the reverse.
    """
    departures = rates.leaving * base
    arrivals = _scale_to_total(rates.arrivals(base), departures.sum())
    more_in = np.where(chosen, scenario.inflow * arrivals, 0)
    more_out = np.where(chosen, scenario.outflow * departures, 0)
    if rates.from_rest.any() or rates.from_named is not None:
        origins = rates.sent_to(chosen) * base
        destinations = rates.arrivals(np.where(chosen, base, 0))
    else:  # net rates know no origins or destinations, so the rest of the nation shares the effect
        origins, destinations = np.where(chosen, 0, departures), np.where(chosen, 0, arrivals)
    departures = departures + more_out + _scale_to_total(np.maximum(origins, 0), more_in.sum())
    arrivals = arrivals + more_in + _scale_to_total(np.maximum(destinations, 0), more_out.sum())
    return np.maximum(arrivals, 0), np.maximum(departures, 0)


def project_scenario(
    inputs: Inputs,
    settings: Settings,
    model: str,
    start: Array,
    until: float,
    scenario: Scenario,
    base: scenario_baseline.BaseYears | None = None,
) -> ScenarioProjection:
    """Return a scenario's projection to `until`, from the target date's total population `start`.

    Group quarters are held constant. Births and deaths are crude rates, so nobody ages, and
    international migration is a fixed yearly number.
    """
    if until <= inputs.target:
        raise UserError(f"until must be after this study's estimate date, {inputs.target:g}.")
    if (scenario.births or scenario.deaths) and not scenario_baseline.has_births_and_deaths(inputs):
        raise UserError(
            "This study has only natural change, so births and deaths cannot be changed"
            " separately. Set both to 0."
        )
    base = base or scenario_baseline.choose_base_years(inputs, settings)
    baseline = scenario_baseline.assumptions(inputs, settings, start, base)
    rates, covered = MODELS[model](baseline.migration), baseline.migration.filers > 0
    quarters = np.minimum(inputs.quarters[-1], start)
    people = [np.nan_to_num(start - quarters)]
    chosen = np.isin(np.arange(len(start)), scenario.chosen)
    changed = chosen | scenario.everywhere
    birth_rate = baseline.birth_rate * np.where(changed, 1 + scenario.births, 1)
    death_rate = baseline.death_rate * np.where(changed, 1 + scenario.deaths, 1)
    natural_rate = baseline.natural_rate
    yearly_from_abroad = baseline.international * np.where(changed, 1 + scenario.international, 1)

    times = np.array([inputs.target, *np.arange(np.floor(inputs.target) + 1, until + 1)])
    steps = []
    for length in np.diff(times):
        person_years = np.nan_to_num(people[-1] + quarters) * length
        births, deaths = birth_rate * person_years, death_rate * person_years
        natural = births - deaths if natural_rate is None else natural_rate * person_years
        international = yearly_from_abroad * length
        change = np.maximum(natural + international, -people[-1])
        arrivals, departures = arrivals_and_departures(
            rates, migration_base(people[-1], change, covered), chosen, scenario
        )
        departures = np.minimum(departures * length, people[-1] + change)
        arrivals = _scale_to_total(arrivals, departures.sum())
        people.append(people[-1] + change + arrivals - departures)
        steps.append((change, arrivals, departures, births, deaths, international, natural))
    by_part = np.transpose(steps, (1, 0, 2))
    change, arrivals, departures, births, deaths, international, natural = by_part
    path = np.array(people) + quarters
    future = ScenarioProjection(
        times, path, change, arrivals, departures, births, deaths, international, quarters
    )
    return future if natural_rate is None else replace(future, natural_change=natural)


def yearly_components(future: ScenarioProjection, step: int) -> dict[str, Array]:
    """Return each area's components of change in one step, as amounts per year."""
    length = np.diff(future.times)[step]
    vital = {"births": future.births, "deaths": future.deaths}
    if future.natural_change is not None:
        vital = {"natural_change": future.natural_change}
    parts = {
        **vital,
        "international": future.international,
        "arrivals": future.arrivals,
        "departures": future.departures,
    }
    return {name: part[step] / length for name, part in parts.items()}


def yearly_component_totals(
    future: ScenarioProjection, step: int, members: Mask
) -> dict[str, float]:
    """Return the components of change in one step, as amounts per year summed over `members`."""
    return {
        name: float(part[members].sum()) for name, part in yearly_components(future, step).items()
    }

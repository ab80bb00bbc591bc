"""What if: the migration models carried on from recent rates, with some of them changed."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array, Mask, ratio
from core.errors import UserError
from core.methods import irs_years
from core.methods.components import MODELS, VITAL
from core.methods.irs_years import YEARS_CARRIED_FORWARD
from core.methods.migration_rates import Rates, migration_base
from core.settings import Settings
from core.studies.study import Inputs


@dataclass(frozen=True)
class Scenario:
    """Changes as shares: 0.1 is a tenth more."""

    births: float = 0
    deaths: float = 0
    international: float = 0
    inflow: float = 0
    outflow: float = 0
    chosen: tuple[int, ...] = ()
    """The areas whose flows change."""
    everywhere: bool = True
    """Whether births, deaths and international migration change in every area, or only in those."""


@dataclass(frozen=True)
class Future:
    times: Array
    path: Array
    change: Array
    """Births less deaths plus international migration, by step."""
    arrivals: Array
    departures: Array


def _scaled(shape: Array, total: float) -> Array:
    return shape * total / shape.sum() if shape.sum() else shape


def moves(rates: Rates, base: Array, chosen: Mask, scenario: Scenario) -> tuple[Array, Array]:
    """A year's arrivals and departures. Whoever is added to one is added to the other somewhere."""
    departures = rates.leaving * base
    arrivals = _scaled(rates.arrivals(base), departures.sum())
    more_in, more_out = scenario.inflow * arrivals * chosen, scenario.outflow * departures * chosen
    # Net rates know no origins or destinations, so there the rest of the nation shares the effect.
    unlinked = not rates.from_rest.any() and rates.from_named is None
    origins = departures * ~chosen if unlinked else rates.sent_to(chosen) * base
    destinations = arrivals * ~chosen if unlinked else rates.arrivals(base * chosen)
    departures = departures + more_out + _scaled(np.maximum(origins, 0), more_in.sum())
    arrivals = arrivals + more_in + _scaled(np.maximum(destinations, 0), more_out.sum())
    return np.maximum(arrivals, 0), np.maximum(departures, 0)


def project(
    inputs: Inputs, settings: Settings, model: str, start: Array, until: float, scenario: Scenario
) -> Future:
    """From `start`, the total population at the target date. Group quarters are held.

    Births and deaths are crude rates, so nobody ages; international migration is a number.
    """
    if until <= inputs.target:
        raise UserError(f"until must be after this study's target, {inputs.target:g}.")
    rates = irs_years.recent_rates(irs_years.yearly_rates(MODELS[model], inputs, settings))
    covered = irs_years.totals_for(inputs, settings).covered
    recent = [step for step, (_, length) in enumerate(inputs.steps) if length == 1][
        -YEARS_CARRIED_FORWARD:
    ]
    births, deaths, international = (
        np.nan_to_num(inputs.by_step(name)[recent or [0]].mean(axis=0)) for name in VITAL
    )
    quarters = np.minimum(inputs.quarters[-1], start)
    people = [np.nan_to_num(start - quarters)]
    chosen = np.isin(np.arange(len(start)), scenario.chosen)
    where = chosen | scenario.everywhere
    natural = ratio(
        births * (1 + scenario.births * where) - deaths * (1 + scenario.deaths * where),
        people[0],
        0,
    )
    international = international * (1 + scenario.international * where)

    times = np.array([inputs.target, *np.arange(np.floor(inputs.target) + 1, until + 1)])
    steps = []
    for length in np.diff(times):
        change = np.maximum((natural * people[-1] + international) * length, -people[-1])
        arrivals, departures = moves(
            rates, migration_base(people[-1], change, covered), chosen, scenario
        )
        departures = np.minimum(departures * length, people[-1] + change)
        arrivals = _scaled(arrivals, departures.sum())
        people.append(people[-1] + change + arrivals - departures)
        steps.append((change, arrivals, departures))
    change, arrivals, departures = np.transpose(steps, (1, 0, 2))
    return Future(times, np.array(people) + quarters, change, arrivals, departures)

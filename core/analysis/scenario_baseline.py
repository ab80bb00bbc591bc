"""A what-if's baseline: each area's mean rates over the base years in which it was measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from core.arrays import Array, Mask, ratio
from core.errors import UserError
from core.methods import irs_years
from core.methods.migration_rates import Migration
from core.settings import Settings
from core.studies import mean_named_flows
from core.studies.input_gaps import vital_variables
from core.studies.study import Inputs, pair_label

LONG_RUN_YEARS = 15
LATEST_YEARS = 3


@dataclass(frozen=True)
class BaseYears:
    """The base years of each assumption. 2010 means April 2010 to April 2011."""

    vital: tuple[int, ...]
    international: tuple[int, ...]
    moves: tuple[int, ...]
    links: tuple[int, ...]
    """The years of the county-to-county flows that give the migrants' origins."""


@dataclass(frozen=True)
class Assumptions:
    """Each area's baseline: crude rates, yearly international migrants, and domestic migration."""

    birth_rate: Array
    death_rate: Array
    international: Array
    migration: Migration
    incomplete: Mask
    """A mask of the areas that lack some of the base years."""
    natural_rate: Array | None = None
    """The rate of natural change, for a study whose birth and death rates are unknown (NaN)."""


def has_births_and_deaths(inputs: Inputs) -> bool:
    """Return whether a what-if can tell births from deaths, or has only natural change."""
    return "natural_change" not in vital_variables(inputs)


def measured_years(inputs: Inputs) -> list[int]:
    """Return the whole years that have data on births, deaths and international migration.

    If there is none, the list holds the first year with data, or the launch year.
    """
    names = vital_variables(inputs)
    shared = set.intersection(*(set(inputs.series[name].times.tolist()) for name in names))
    whole = sorted(int(year) for year in shared if year + 1 <= inputs.target)
    return whole or [int(min(shared, default=inputs.launch))]


def _irs_years(inputs: Inputs, settings: Settings) -> list[int]:
    years = [int(year) for year in inputs.series[irs_years.irs_variables_for(settings)[0]].times]
    return [y for y in years if y < inputs.target and str(y) not in settings[irs_years.SKIP_YEARS]]


def choose_base_years(
    inputs: Inputs,
    settings: Settings,
    first: int | None = None,
    last: int | None = None,
    latest_vital: bool = True,
) -> BaseYears:
    """Return the base years from `first` to `last`; by default the latest `LONG_RUN_YEARS`.

    Migration swings, so it uses the whole span. Birth and death rates drift as people age and do
    not swing back, so with `latest_vital` they use only the span's last `LATEST_YEARS`.
    """
    measured = measured_years(inputs)
    last = measured[-1] if last is None else last
    first = last - LONG_RUN_YEARS + 1 if first is None else first
    years = tuple(year for year in measured if first <= year <= last)
    if not years:
        raise UserError(
            f"There are no measured years from {first} to {last}. Choose base years, in order,"
            f" from {measured[0]} to {measured[-1]}."
        )
    irs = _irs_years(inputs, settings)
    if not irs:
        raise UserError(irs_years.NO_YEARS_LEFT)
    moves = _years_in_span(irs, years)
    links = _years_in_span([year for year in irs if year in inputs.flows], moves)
    return BaseYears(years[-LATEST_YEARS:] if latest_vital else years, years, moves, links)


def _years_in_span(years: Sequence[int], span: Sequence[int]) -> tuple[int, ...]:
    """The years that lie in the span or, if there are none, those nearest to it."""
    distance = {year: max(span[0] - year, year - span[-1], 0) for year in years}
    nearest = min(distance.values(), default=0)
    return tuple(year for year in years if distance[year] == nearest)


def _usable_years(known: Mask, wanted: Mask) -> Mask:
    """A mask, by year and area, of the wanted years with data.

    An area with data in none of the wanted years gets all the years that it has.
    """
    return np.where(known[wanted].any(axis=0), known & wanted[:, None], known)


def base_years_used(
    members: Mask, inputs: Inputs, settings: Settings, base: BaseYears
) -> BaseYears:
    """Return the base years behind these areas' means.

    They can differ from `base`, because a redrawn area lacks the years before its change.
    """

    def years_of(name: str, years: list[int], chosen: tuple[int, ...]) -> tuple[int, ...]:
        known = np.isfinite([inputs.series[name].row(year)[members] for year in years])
        used = _usable_years(known, np.isin(years, chosen))
        with_data = [year for year, areas in zip(years, used, strict=True) if areas.any()]
        return tuple(year for year in with_data if year in chosen) or tuple(with_data) or chosen

    years, irs = measured_years(inputs), _irs_years(inputs, settings)
    return BaseYears(
        years_of(
            "deaths" if has_births_and_deaths(inputs) else "natural_change", years, base.vital
        ),
        years_of("international", years, base.international),
        years_of(irs_years.irs_variables_for(settings)[0], irs, base.moves),
        base.links,
    )


def _base_year_mean(
    values: Array, years: Sequence[int], chosen: Sequence[int]
) -> tuple[Array, Mask]:
    """Each area's mean over the chosen years that it has, and whether it lacks any.

    An area with none of them takes all its other years.
    """
    known, wanted = np.isfinite(values), np.isin(years, chosen)
    used = _usable_years(known, wanted)
    mean = ratio(np.where(used, values, 0).sum(axis=0), used.sum(axis=0).astype(float), 0)
    return mean, np.asarray(~known[wanted].all(axis=0))


def _population_at(inputs: Inputs, start: Array, time: float) -> Array:
    """The population at `time`, interpolated between earlier censuses, the launch and `start`."""
    launch = inputs.at_launch("population")
    if time < inputs.launch:
        earlier = inputs.series["population"].at(time)
        return np.where(np.isfinite(earlier), earlier, launch)
    return launch + (start - launch) * (time - inputs.launch) / (inputs.target - inputs.launch)


def assumptions(inputs: Inputs, settings: Settings, start: Array, base: BaseYears) -> Assumptions:
    """Return each area's mean rates over the base years. `start` is its target-date population."""
    years = measured_years(inputs)
    yearly = {n: np.array([*map(inputs.series[n].row, years)]) for n in vital_variables(inputs)}
    people = np.array([_population_at(inputs, start, year + 0.5) for year in years])
    abroad = yearly.pop("international")
    international, lacks_abroad = _base_year_mean(abroad, years, base.international)
    migration, lacks_moves = _mean_migration(inputs, settings, base)
    incomplete, rates = lacks_abroad | lacks_moves, {}
    for name, events in yearly.items():
        rates[name], lacks_events = _base_year_mean(ratio(events, people), years, base.vital)
        incomplete |= lacks_events
    births, deaths = (rates.get(name, np.full(len(start), np.nan)) for name in ("births", "deaths"))
    return Assumptions(
        births, deaths, international, migration, incomplete, rates.get("natural_change")
    )


def _mean_migration(inputs: Inputs, settings: Settings, base: BaseYears) -> tuple[Migration, Mask]:
    """Domestic migration in the mean base year, and a mask of the areas that lack some years."""
    years = _irs_years(inputs, settings)
    parts = np.array(
        [[*map(inputs.series[name].row, years)] for name in irs_years.irs_variables_for(settings)]
    )
    stayers, in_migrants, out_migrants = np.where(np.isfinite(parts).all(axis=0), parts, np.nan)
    filers, incomplete = _base_year_mean(stayers + out_migrants, years, base.moves)
    arrivals, departures = (
        _base_year_mean(part, years, base.moves)[0] for part in (in_migrants, out_migrants)
    )
    flows = csr_array((len(inputs.areas),) * 2)
    if base.links:
        # Each origin keeps its share of the arrivals, at the base years' level.
        level = ratio(arrivals, _base_year_mean(in_migrants, years, base.links)[0], 0)
        flows = csr_array(diags_array(level) @ mean_named_flows.mean_flows(inputs, base.links))
    return Migration(filers, arrivals, departures, flows), incomplete


def describe_years(years: Sequence[int]) -> str:
    """Return base years as text, with consecutive years joined into spans.

    >>> describe_years([2010, 2015, 2016, 2017])
    '2010-11, 2015-16 to 2017-18'
    """
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) > 1) + 1)
    ends = [dict.fromkeys((int(run[0]), int(run[-1]))) for run in runs]
    return ", ".join(" to ".join(map(pair_label, pair)) for pair in ends)

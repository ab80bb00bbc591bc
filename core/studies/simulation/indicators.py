"""The records that a state agency would keep of the invented people."""

import numpy as np
from numpy.random import Generator

from core.arrays import Array, group_totals, ratio
from core.studies.simulation.homes import Homes
from core.studies.simulation.people import FIRST_YEAR, LAUNCH, YEARS, People, regional_noise
from core.studies.simulation.places import Places
from core.studies.study import Series
from core.studies.variables import GRADES

AT_LAUNCH = LAUNCH - FIRST_YEAR
GRADE_SHARE = 0.0128
"""Each grade's share of the population, and of its migrants."""
DROPOUT_RATE = 0.03


def annual_series(rows: Array | list[Array], first: int = FIRST_YEAR) -> Series:
    """Return rows as a series of consecutive years, starting with `first`."""
    return Series(np.arange(first, first + len(rows), dtype=float), np.array(rows, float))


def launch_series(history: Array) -> Series:
    """Return the launch year's row of a yearly history, as a series."""
    return annual_series(history[AT_LAUNCH : AT_LAUNCH + 1], LAUNCH)


def drifting_record(values: Array, level: Array | float, step: float, rng: Generator) -> Array:
    """Return a record that is `values` times `level`, with a random walk in that level."""
    return np.rint(values * level * np.exp(np.cumsum(rng.normal(0, step, values.shape), axis=0)))


def older_population_records(places: Places, people: People, rng: Generator) -> dict[str, Series]:
    """Return the series for people aged 65 and over, Medicare enrollment included.

    They account for three in four deaths, and move half as readily as others.
    """
    aged = [
        np.rint(
            people.total[0]
            * np.clip(12 * ratio(people.deaths[:5].mean(0), people.total[0], 0) + 0.03, 0.06, 0.3)
        )
    ]
    turning, deaths, migrants = [], [], []
    for total, died, moved in zip(people.total, people.deaths, people.net_moves, strict=False):
        turning.append(rng.binomial((total - aged[-1]).clip(0).astype(int), 0.012))
        deaths.append(np.minimum(rng.binomial(died.astype(int), 0.75), aged[-1]))
        migrants.append(np.rint(moved * 0.5 * ratio(aged[-1], total, 0)))
        aged.append(np.maximum(aged[-1] + turning[-1] - deaths[-1] + migrants[-1], 0))
    medicare = drifting_record(
        np.array(aged), rng.uniform(0.93, 0.99, len(places.sizes)), 0.002, rng
    )
    series = {
        "population_65": launch_series(np.array(aged)),
        "turning_65": annual_series(turning[AT_LAUNCH:], LAUNCH),
        "deaths_65": annual_series(deaths[AT_LAUNCH:], LAUNCH),
        "past_migration_65": annual_series(migrants[:AT_LAUNCH]),
    }
    if (places.areas.parents == "").all():
        return series | {"medicare": annual_series(medicare)}
    # As in life, towns have no Medicare or IRS figures, but the census asks where people lived.
    series["past_migration"] = annual_series(people.net_moves[:AT_LAUNCH])
    return series | {"county_medicare": annual_series(group_totals(medicare, places.areas.parents))}


def school_records(people: People, rng: Generator) -> dict[str, Series]:
    """Return enrollment by grade, with dropouts, pupil deaths and pupils from abroad.

    Cohorts move up a grade a year, and gain or lose their share of each year's migrants.
    """
    pupils = [rng.poisson(np.tile(people.in_households[0] * GRADE_SHARE, (len(GRADES), 1)))]
    records: dict[str, list[Array]] = {"dropouts": [], "pupil_deaths": [], "pupils_from_abroad": []}
    for step, (size, net) in enumerate(zip(people.in_households, people.net_moves, strict=False)):
        rising = pupils[-1][:-1].copy()
        left, died = rng.binomial(rising[-3:], DROPOUT_RATE), rng.binomial(rising, 0.0002)
        abroad = rng.poisson(np.tile(people.international[step] * GRADE_SHARE, (12, 1)))
        churn = np.tile(0.05 * size + np.abs(net), (12, 1)) * GRADE_SHARE
        rising += (
            rng.poisson(churn + net * GRADE_SHARE / 2)
            - rng.poisson(churn - net * GRADE_SHARE / 2)
            + abroad
            - died
        )
        rising[-3:] -= left
        pupils.append(np.vstack([rng.poisson(size * GRADE_SHARE), rising.clip(0)]))
        for name, counts in zip(records, (left, died, abroad), strict=True):
            records[name].append(counts.sum(axis=0))
    by_grade = np.array(pupils).transpose(1, 0, 2)
    enrollment = {
        grade: annual_series(rows, FIRST_YEAR - 1)
        for grade, rows in zip(GRADES, by_grade, strict=True)
    }
    return enrollment | {name: annual_series(rows) for name, rows in records.items()}


def housing_records(
    places: Places, people: People, homes: Homes, rng: Generator
) -> dict[str, Series]:
    """Return utility and homestead records, and units and households by type of building."""
    count, states = len(places.sizes), places.areas.states
    # Some empty homes keep their power on; only owners claim a homestead exemption.
    connected = homes.households + 0.3 * (homes.units - homes.households)
    owners = np.clip(0.62 + 0.06 * regional_noise(places, rng), 0.3, 0.9)
    in_multi = np.minimum(
        homes.multi_units * homes.households / homes.units * 0.95, homes.households
    )
    in_single = homes.households - in_multi
    single_size = people.in_households / (in_single + 0.75 * in_multi)
    state_size = group_totals(people.in_households, states) / group_totals(homes.households, states)
    return {
        "electric_customers": annual_series(
            drifting_record(connected, rng.uniform(0.95, 1.05, count), 0.006, rng)
        ),
        "homestead_exemptions": annual_series(
            drifting_record(homes.households, owners, 0.009, rng)
        ),
        "single_units": launch_series(homes.single_units),
        "multi_units": launch_series(homes.multi_units),
        "single_households": launch_series(in_single),
        "multi_households": launch_series(in_multi),
        "single_household_size": launch_series(single_size),
        "multi_household_size": launch_series(0.75 * single_size),
        "state_household_size": annual_series(state_size * _survey_error(states, 0.003, rng)),
    }


def _survey_error(groups: np.ndarray, size: float, rng: Generator) -> Array:
    names, index = np.unique(groups, return_inverse=True)
    return rng.lognormal(0, size, (len(YEARS) + 1, len(names)))[:, index]


def agency_records(
    places: Places, people: People, homes: Homes, rng: Generator
) -> dict[str, Series]:
    """Return all the series that a state agency would keep, by variable name."""
    quarters, parents = people.group_quarters, places.areas.parents
    series = (
        older_population_records(places, people, rng)
        | school_records(people, rng)
        | housing_records(places, people, homes, rng)
    )
    series["dormitories"] = annual_series(
        np.rint(quarters * rng.uniform(0.2, 0.6, len(places.sizes)))
    )
    series["facility_population"] = annual_series(drifting_record(quarters, 0.85, 0.005, rng))
    if (parents != "").all():
        # Someone else's county estimates: the truth, with an error that grows from the launch on.
        error = np.cumprod(_survey_error(parents, 0.006, rng)[AT_LAUNCH + 1 :], axis=0)
        series["county_total"] = annual_series(
            group_totals(people.total[AT_LAUNCH + 1 :], parents) * error, LAUNCH + 1
        )
    return series

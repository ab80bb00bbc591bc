"""Split an invented history into what a method may see and the truth."""

from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.studies.simulation.homes import build_homes
from core.studies.simulation.indicators import agency_records
from core.studies.simulation.official import official_estimates
from core.studies.simulation.people import FIRST_YEAR, LAUNCH, TARGET, YEARS, simulate_people
from core.studies.simulation.places import Places
from core.studies.simulation.tax_records import TaxRecordFaults, tax_records
from core.studies.study import About, Inputs, Series, Study
from core.studies.variables import VARIABLES

SOURCE = "simulated data; county shapes from the U.S. Census Bureau"
IRS_LAG_YEARS = 3


def census_series(history: Array) -> Series:
    """Return a yearly history's rows for the census before the launch and the launch."""
    return Series.of({year: history[year - FIRST_YEAR] for year in (FIRST_YEAR, LAUNCH)})


def _reported_group_quarters(true: Array, faults: TaxRecordFaults | None) -> Series:
    """Return group quarters as reported: a year old at the target, unless records are perfect."""
    perfect = faults is not None and faults.coverage == 1 and faults.noise == 0
    reported = true if perfect else np.vstack([true[:-1], true[-2]])
    return Series(np.array([*YEARS, TARGET], float), reported)


def simulate(
    about: About,
    places: Places,
    faults: TaxRecordFaults | None,
    seed: int,
    with_agency: bool = True,
    shift: int = 0,
) -> Study:
    """Return a simulated study of these places.

    Without `faults` there are no tax records, and no official estimates. With `shift`, it is the
    decade so many years later in the same people's history.
    """
    # Separate streams: changing the records' faults leaves the people as they were.
    life, *records = np.random.default_rng(seed).spawn(5)
    if shift:  # each decade's records have errors of their own
        records = np.random.default_rng([seed, LAUNCH + shift]).spawn(4)
    housing, tax, agency, office = records
    people = simulate_people(places, life, shift)
    homes = build_homes(places, people, housing)
    irs, flows = tax_records(places, people, faults, tax) if faults else ({}, {})
    years = np.array(YEARS, float)
    counted = {
        "population": people.total,
        "households": homes.households,
        "housing_units": homes.units,
    }
    series = {name: census_series(history) for name, history in counted.items()}
    series |= {n: Series(years, getattr(people, n)) for n in ("births", "deaths", "international")}
    series["group_quarters"] = _reported_group_quarters(people.group_quarters, faults)
    series |= agency_records(places, people, homes, agency) if with_agency else {}
    if faults:
        quarters = series["group_quarters"]
        series["official_population"] = official_estimates(places, people, quarters, office)
    inputs = Inputs(
        places.areas,
        LAUNCH + shift,
        TARGET + shift,
        {n: Series(s.times + shift, s.values) for n, s in (series | irs | homes.permits).items()},
        {year + shift: matrix for year, matrix in flows.items()},
    )
    truth = {name: history[-1] for name, history in counted.items()}
    return Study(
        about, inputs, truth | {"group_quarters": people.group_quarters[-1]}, places.shapes
    )


def as_known_at(study: Study, target: float) -> Study:
    """Return the study cut off at `target`: no census, and only the records available by then."""
    inputs, last_pair = study.inputs, int(target) - IRS_LAG_YEARS

    def known(name: str, series: Series) -> Series:
        if name.startswith(("irs_", "returns_")):
            return series.only(series.times <= last_pair)
        if VARIABLES[name].timing != "stock":
            return series.only(series.times < int(target))
        kept = series.only(series.times < target)
        if series.times[-1] < target:
            return kept
        return Series(
            np.append(kept.times, target), np.vstack([kept.values, series.at(target).round()])
        )

    now = replace(
        inputs,
        target=target,
        series={name: known(name, series) for name, series in inputs.series.items()},
        flows={year: matrix for year, matrix in inputs.flows.items() if year <= last_pair},
    )
    return replace(study, inputs=now, truth={})

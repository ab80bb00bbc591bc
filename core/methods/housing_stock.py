"""Housing units from building permits."""

import math

import numpy as np

from core.arrays import Array, Mask
from core.settings import Number, Settings
from core.studies.study import NO_USABLE_PERMITS, Inputs, Series

SECTION = "Housing-unit method"
MONTHS_BEFORE_APRIL = 3

LOSS = Number(
    "loss", "Units lost each year (%)", 0.3, 0, 5, 0.1,
    help="Demolitions, fires and conversions.", section=SECTION,
)  # fmt: skip
COMPLETION = Number(
    "completion", "Permitted units that are built (%)", 100, 0, 100, section=SECTION
)  # fmt: skip
SINGLE_LAG = Number(
    "lag_single", "Months to build a house", 3, 3, 36,
    help="From permit to completion, for one-unit buildings.", section=SECTION,
)  # fmt: skip
MULTI_LAG = Number(
    "lag_multi", "Months to build apartments", 15, 3, 36,
    help="From permit to completion, for buildings of two units or more.", section=SECTION,
)  # fmt: skip
SETTINGS = (LOSS, COMPLETION, SINGLE_LAG, MULTI_LAG)


def permitted_between(permits: Series, start: float, end: float) -> Array:
    """Permits spread evenly over each calendar year. Beyond the series, its ends repeat."""
    total = np.zeros(permits.values.shape[1])
    for year in range(math.floor(start), math.ceil(end)):
        share = min(end, year + 1) - max(start, year)
        total += share * np.nan_to_num(permits.latest(max(year, permits.times[0])))
    return total


def stock(launch: Array, inputs: Inputs, settings: Settings, kinds: tuple[str, ...]) -> Array:
    """U' = U · (1 − loss) + the permits of these kinds that were completed during the step."""
    lags = {"single": settings[SINGLE_LAG], "multi": settings[MULTI_LAG]}
    units = [launch]
    for year, length in inputs.steps:
        surviving = units[-1] * (1 - settings[LOSS] / 100) ** length
        for kind in kinds:
            start = year + (MONTHS_BEFORE_APRIL - lags[kind]) / 12
            permitted = permitted_between(inputs.series[f"permits_{kind}"], start, start + length)
            surviving += permitted * settings[COMPLETION] / 100
        units.append(surviving)
    return np.array(units)


def official_units(inputs: Inputs) -> Array:
    return np.array([inputs.series["official_housing_units"].extended(t) for t in inputs.times])


def units_from_permits(inputs: Inputs, settings: Settings) -> Array:
    units = stock(inputs.at_launch("housing_units"), inputs, settings, ("single", "multi"))
    unusable = inputs.mark(NO_USABLE_PERMITS)
    return np.where(unusable, official_units(inputs), units) if unusable.any() else units


def permit_flags(inputs: Inputs) -> dict[str, Mask]:
    unusable = inputs.mark(NO_USABLE_PERMITS)
    unreported = np.isnan(inputs.series["permits_single"].values).any(axis=0)
    return {
        "No permit office reported in some years, so no building is counted for them": (
            unreported & ~unusable
        ),
        NO_USABLE_PERMITS: unusable,
    }


def permit_notes(inputs: Inputs, used: bool) -> tuple[str, ...]:
    if not used or (last := inputs.series["permits_single"].times[-1]) >= inputs.steps[-1][0]:
        return ()
    return (f"Permits end with {last:.0f}; later years repeat it.",)

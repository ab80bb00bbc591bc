"""Techniques for the people who live in dormitories, prisons, barracks and nursing homes."""

import numpy as np

from core.arrays import Array, ratio
from core.methods.household_counts import Technique, input_check
from core.settings import Settings
from core.studies.study import Inputs


def from_official_estimate(inputs: Inputs, settings: Settings, in_households: Array) -> Array:
    """Return the official estimate of group quarters, by date."""
    return inputs.quarters


def constant(inputs: Inputs, settings: Settings, in_households: Array) -> Array:
    """Return the group quarters at the launch, for every date."""
    return np.broadcast_to(inputs.quarters[0], in_households.shape)


def constant_share(inputs: Inputs, settings: Settings, in_households: Array) -> Array:
    """Return group quarters that grow as the household population does, by date."""
    return inputs.quarters[0] * ratio(in_households, in_households[0], 1)


def from_facilities(inputs: Inputs, settings: Settings, in_households: Array) -> Array:
    """Return the census's group quarters plus the change in the facilities that report, by date.

    Where none reported at the launch, the reports are taken as the whole.
    """
    reported = inputs.by_date("facility_population")
    change = np.where(np.isnan(reported[0]), reported - inputs.quarters[0], reported - reported[0])
    change[:-1] = np.nan_to_num(change[:-1])
    return np.maximum(inputs.quarters[0] + change, 0)


TECHNIQUES = {
    "official": Technique(
        "The official estimate", from_official_estimate, reads=("group_quarters",)
    ),
    "constant": Technique("Constant", constant),
    "share": Technique("Constant share", constant_share),
    "facilities": Technique(
        "Your facility counts",
        from_facilities,
        input_check("facility_population", "group_quarters"),
        ("facility_population",),
    ),
}

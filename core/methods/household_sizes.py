"""Techniques for persons per household. Each gives it as a multiple of the launch value."""

import numpy as np

from core.arrays import Array, Mask, ratio
from core.methods import household_counts
from core.methods.household_counts import Technique
from core.methods.registry import missing_inputs
from core.settings import Settings
from core.studies.study import Inputs
from core.studies.variables import GRADES

STRUCTURE_SIZES = ("single_household_size", "multi_household_size")
MIX = (*household_counts.BY_STRUCTURE, *STRUCTURE_SIZES, "permits_single", "permits_multi")
FEWEST_AREAS_TO_FIT = 20


def size_at(inputs: Inputs, time: float | Array) -> Array:
    """Return each area's persons per household at a census date."""
    people = inputs.series["population"].at(time)
    if quarters := inputs.series.get("group_quarters"):
        people = people - np.where(_has_quarters(inputs), quarters.at(time), 0)
    return ratio(people, inputs.series["households"].at(time))


def _has_quarters(inputs: Inputs) -> Mask:
    if not inputs.has("group_quarters"):
        return np.zeros(len(inputs.areas), bool)
    return np.isfinite(inputs.at_launch("group_quarters"))


def _check_two_censuses(inputs: Inputs) -> list[str]:
    quarters = ["group_quarters"] if _has_quarters(inputs).all() else []
    return household_counts.missing_at_earlier_census(inputs, "households", *quarters)


def from_trend(inputs: Inputs, settings: Settings, households: Array) -> Array:
    """Return the change in household size along its trend between the last two censuses."""
    return household_counts.trend(
        inputs, size_at(inputs, inputs.earlier_censuses), size_at(inputs, inputs.launch)
    )


def from_state_and_mix(inputs: Inputs, settings: Settings, households: Array) -> Array:
    """Return the change in household size that the state's size and the mix of buildings imply.

    Each of the two is used where it is known.
    """
    moves = []
    if inputs.has("state_household_size"):
        moves.append(inputs.by_date("state_household_size"))
    if all(map(inputs.has, MIX)):
        single, multi = household_counts.households_by_structure(inputs, settings)
        in_single, in_multi = map(inputs.at_launch, STRUCTURE_SIZES)
        moves.append(ratio(single * in_single + multi * in_multi, single + multi))
    size = np.where(np.isnan(moves).all(axis=0), np.nan, np.nanprod(moves, axis=0))
    return ratio(size, size[0])


def _check_state_and_mix(inputs: Inputs) -> list[str]:
    if inputs.has("state_household_size") or not missing_inputs(inputs, *MIX):
        return []
    return ["the state's household size by year, or households and their size by structure type"]


def _predictors(inputs: Inputs) -> list[tuple[str, ...]]:
    """Return the regression's predictors that reach back to the earlier census.

    Each is a tuple of the variables that it sums.
    """
    return [
        names
        for names in (("births",), GRADES, ("medicare",))
        if all(
            inputs.has(name) and (inputs.series[name].first <= inputs.earlier_censuses).any()
            for name in names
        )
    ]


def _per_household(
    inputs: Inputs, start: float | Array, time: float | Array, households: Array
) -> Array:
    """Return each predictor per household. Yearly figures are of the last year before `time`."""
    year = np.maximum(np.ceil(time) - 1, start)
    return np.transpose(
        [
            ratio(
                np.sum([inputs.series[n].at(time if n == "medicare" else year) for n in names], 0),
                households,
            )
            for names in _predictors(inputs)
        ]
    )


def from_regression(inputs: Inputs, settings: Settings, households: Array) -> Array:
    """Return the change in household size predicted by change in births, pupils and Medicare.

    The regression is fitted on the period before the launch. Each area takes the fit on the
    predictors that it has, among those that enough areas have.
    """
    earlier, launch = inputs.earlier_censuses, inputs.launch
    then, now = (
        household_counts.at_earlier_census(inputs, "households"),
        inputs.at_launch("households"),
    )
    size = size_at(inputs, launch)
    x = _per_household(inputs, earlier, launch, now) - _per_household(
        inputs, earlier, earlier, then
    )
    y = size - size_at(inputs, earlier)
    ahead = np.array(
        [
            _per_household(inputs, launch, t, now * h)
            for t, h in zip(inputs.times, households, strict=True)
        ]
    )
    fittable = np.isfinite(x + y[:, None])
    usable = np.isfinite(ahead[0]) & (fittable.sum(axis=0) >= FEWEST_AREAS_TO_FIT)
    change = np.full_like(households, np.nan)
    for used in np.unique(usable, axis=0):
        known = fittable[:, used].all(axis=1)
        if not used.any() or known.sum() < FEWEST_AREAS_TO_FIT:
            continue
        design = np.column_stack([np.ones(known.sum()), x[known][:, used]])
        drift, *slopes = np.linalg.lstsq(design, y[known])[0]
        fitted = (
            drift * household_counts.periods_ahead(inputs) + (ahead - ahead[0])[..., used] @ slopes
        )
        change = np.where((usable == used).all(axis=1), fitted, change)
    return np.maximum(1 + ratio(change, size), 0)


def _check_regression(inputs: Inputs) -> list[str]:
    predictors = (
        [] if _predictors(inputs) else ["births, enrollment or Medicare for the decade before"]
    )
    return _check_two_censuses(inputs) + predictors


TECHNIQUES = {
    "constant": Technique("Constant", household_counts.constant),
    "trend": Technique("Trend", from_trend, _check_two_censuses),
    "state-and-mix": Technique(
        "The state's change and the mix of buildings",
        from_state_and_mix,
        _check_state_and_mix,
        ("state_household_size",),
    ),
    "regression": Technique(
        "Regression on births, students and Medicare",
        from_regression,
        _check_regression,
        ("births", *GRADES, "medicare"),
    ),
}

"""Turns what a user's method returns into an `Estimate`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import UserError
from core.methods.registry import Estimate
from core.studies.study import Inputs
from core.uploads.areas.matching import Matcher

NEGATIVE = "gives it a negative population"
INFINITE = "gives it an infinite population, which counts as no estimate"


def as_an_estimate(made: Any, inputs: Inputs, id: str) -> Estimate:
    """Return a user's method's output as an `Estimate`, with impossible values flagged."""
    return _flag_impossible_values(_yearly_estimate(made, inputs, id), id)


def _yearly_estimate(output: Any, inputs: Inputs, id: str) -> Estimate:
    """Return an estimate for every date; figures for the target alone are interpolated back."""
    times, areas = len(inputs.times), len(inputs.areas)
    output = _in_the_areas_order(output, inputs, id)
    values = _as_float_array(output.path if isinstance(output, Estimate) else output, id)
    if values.shape == (times, areas):
        return replace(output, path=values) if isinstance(output, Estimate) else Estimate(values)
    if values.shape == (areas,) and not isinstance(output, Estimate):
        elapsed_share = ((inputs.times[1:] - inputs.launch) / (inputs.target - inputs.launch))[
            :, None
        ]
        launch = inputs.at_launch("population")
        path = np.vstack(
            [
                np.where(np.isfinite(values), launch, np.nan),
                (1 - elapsed_share) * launch + elapsed_share * values,
            ]
        )
        note = (
            f"{id} gives only the estimate date, so earlier years are interpolated on a straight"
            " line."
        )
        return Estimate(path, notes=(note,))
    returned = "nothing" if output is None else f"the shape {values.shape}"
    raise UserError(
        f"{id} returned {returned}. It must return a population for each of the {areas:,} areas, or"
        f" a row of those for each of the {times} dates in inputs.times."
    )


def _as_float_array(output: Any, id: str) -> Array:
    """Return the output as floats, with NaN for masked values. Anything but numbers is refused."""
    try:
        if np.asarray(output).dtype.kind in "bc":
            raise TypeError
        if isinstance(output, pd.Series | pd.DataFrame):
            return np.asarray(output.to_numpy(float, na_value=np.nan))
        return np.asarray(np.ma.filled(np.ma.asarray(output, float), np.nan))
    except (TypeError, ValueError):
        raise UserError(f"{id} returned something other than numbers of people.") from None


def _flag_impossible_values(estimate: Estimate, id: str) -> Estimate:
    """Flag negative and infinite populations.

    Negative ones are scored as they are: cutting them off would flatter the method.
    """
    path = np.where(np.isinf(estimate.path), np.nan, estimate.path)
    areas_by_flag = {f"{id} {NEGATIVE}": path[-1] < 0, f"{id} {INFINITE}": np.isinf(estimate.final)}
    flags = {text: areas for text, areas in areas_by_flag.items() if areas.any()}
    return replace(estimate, path=path, flags={**estimate.flags, **flags})


def _in_the_areas_order(output: Any, inputs: Inputs, id: str) -> Any:
    """Return output that is labeled by area in the study's order, and any other unchanged."""
    if isinstance(output, Mapping):
        output = pd.Series(output)
    if isinstance(output, pd.DataFrame) and output.shape[1] == 1 and len(inputs.areas) > 1:
        output = output.iloc[:, 0]
    if not isinstance(output, pd.Series | pd.DataFrame):
        return output
    by_area = output.T  # a Series stays as it is
    # Not by its type: pandas keeps evenly spaced codes in a RangeIndex too.
    if by_area.index.equals(pd.RangeIndex(len(by_area))):
        return output
    if output.ndim == 2 and len(output) != len(inputs.times):
        return output
    matcher, positions = Matcher(inputs.areas), dict[int, object]()
    for label in by_area.index:
        match = matcher.match(str(label))
        if match.kind != "area" or match.area in positions:
            raise UserError(
                f"{id} returned the label “{label}”, which is repeated, or is not one of"
                " inputs.areas.codes."
            )
        positions[match.area] = label
    return by_area.set_axis(list(positions)).reindex(range(len(inputs.areas))).T

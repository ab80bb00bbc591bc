"""What a user's function returns, as an estimate."""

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
    return _flagged(_over_the_years(made, inputs, id), id)


def _over_the_years(made: Any, inputs: Inputs, id: str) -> Estimate:
    times, areas = len(inputs.times), len(inputs.areas)
    made = _in_the_areas_order(made, inputs, id)
    values = _as_people(made.path if isinstance(made, Estimate) else made, id)
    if values.shape == (times, areas):
        return replace(made, path=values) if isinstance(made, Estimate) else Estimate(values)
    if values.shape == (areas,) and not isinstance(made, Estimate):
        done = ((inputs.times[1:] - inputs.launch) / (inputs.target - inputs.launch))[:, None]
        launch = inputs.at_launch("population")
        path = np.vstack(
            [np.where(np.isfinite(values), launch, np.nan), (1 - done) * launch + done * values]
        )
        note = f"{id} gives only the target date, so earlier years lie on a straight line to it."
        return Estimate(path, notes=(note,))
    returned = "nothing" if made is None else f"the shape {values.shape}"
    raise UserError(
        f"{id} returned {returned}. It must return a population for each of the {areas:,} areas, or"
        f" a row of those for each of the {times} dates in inputs.times."
    )


def _as_people(made: Any, id: str) -> Array:
    """What is masked is no estimate."""
    try:
        if np.asarray(made).dtype.kind in "bc":
            raise TypeError
        if isinstance(made, pd.Series | pd.DataFrame):
            return np.asarray(made.to_numpy(float, na_value=np.nan))
        return np.asarray(np.ma.filled(np.ma.asarray(made, float), np.nan))
    except (TypeError, ValueError):
        raise UserError(f"{id} returned something other than numbers of people.") from None


def _flagged(made: Estimate, id: str) -> Estimate:
    """Negative figures are scored as they are: cutting them off would flatter the method."""
    path = np.where(np.isinf(made.path), np.nan, made.path)
    found = {f"{id} {NEGATIVE}": path[-1] < 0, f"{id} {INFINITE}": np.isinf(made.final)}
    flags = {text: areas for text, areas in found.items() if areas.any()}
    return replace(made, path=path, flags={**made.flags, **flags})


def _in_the_areas_order(made: Any, inputs: Inputs, id: str) -> Any:
    """What is labelled by area is matched by its labels, as a table of estimates is."""
    if isinstance(made, Mapping):
        made = pd.Series(made)
    if isinstance(made, pd.DataFrame) and made.shape[1] == 1 and len(inputs.areas) > 1:
        made = made.iloc[:, 0]
    if not isinstance(made, pd.Series | pd.DataFrame):
        return made
    by_area = made.T  # a Series stays as it is
    # Not by its type: pandas keeps evenly spaced codes in a RangeIndex too.
    if by_area.index.equals(pd.RangeIndex(len(by_area))):
        return made
    if made.ndim == 2 and len(made) != len(inputs.times):
        return made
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

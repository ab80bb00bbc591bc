"""The housing-unit method's error, part by part (Smith and Cody's Tables 4 to 7)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core.arrays import Array, Mask, ratio
from core.errors import MissingSourcesError, UserError
from core.evaluation import measures
from core.evaluation.benchmark import is_household_universe
from core.evaluation.groupings import EVERYONE
from core.evaluation.results import Results
from core.methods.control import ADJUSTMENT
from core.methods.registry import Estimate
from core.settings import Settings
from core.studies.study import Study

PARTS = ("households", "household_size", "group_quarters")
UNCONTROLLED, CONTROLLED = "before_control", "after_control"
MEASURES = ("mape", "malpe", "positive", "under_5", "over_10")


def counted_parts(study: Study) -> dict[str, Array]:
    """Return households, household size and group quarters as the target census counted them."""
    if not study.truth:
        raise UserError(
            "The error by part needs a census at the estimate date, and this study has none."
        )
    if not (study.inputs.has("households") and "households" in study.truth):
        raise MissingSourcesError(
            "The error by part needs households at both censuses. For a US study they are in "
            "the optional files that the Data page lists."
        )
    truth = study.truth
    # Uncounted group quarters are zero only in a study that has no group quarters at all.
    uncounted = np.nan if study.inputs.has("group_quarters") else 0.0
    quarters = truth.get("group_quarters", np.full(len(study.areas), uncounted))
    size = ratio(truth["population"] - quarters, truth["households"])
    return dict(zip(PARTS, (truth["households"], size, quarters), strict=True))


def estimated_parts(estimate: Estimate) -> dict[str, Array]:
    """Return households, household size and group quarters as estimated for the target date."""
    zeros = np.zeros_like(estimate.path)
    return {part: estimate.components.get(part, zeros)[-1] for part in PARTS}


def population(parts: Mapping[str, Array]) -> Array:
    """Return households · household size + group quarters."""
    return parts["households"] * parts["household_size"] + parts["group_quarters"]


def score(name: str, estimate: Array, count: Array, selected: Mask) -> pd.DataFrame:
    """Return one row of measures for an estimate, or none if no selected area has both figures."""
    usable = np.flatnonzero(selected & np.isfinite(estimate) & (count > 0))
    return measures.scores({name: estimate}, count, {"all": usable}, MEASURES).drop(columns="group")


def _parts_in(settings: Settings) -> list[str]:
    return [
        part for part in PARTS if part != "group_quarters" or not is_household_universe(settings)
    ]


def by_part(
    study: Study, estimate: Estimate, selected: Mask, settings: Settings = EVERYONE
) -> pd.DataFrame:
    """Return a row of measures for each part's estimate against that part's count."""
    counted, estimated = counted_parts(study), estimated_parts(estimate)
    return _part_table(
        [score(part, estimated[part], counted[part], selected) for part in _parts_in(settings)]
    )


def one_part_at_a_time(
    study: Study, estimate: Estimate, selected: Mask, settings: Settings = EVERYONE
) -> pd.DataFrame:
    """Return a row for each part: the error in population if only that part is estimated.

    The other parts take their counted values.
    """
    counted, estimated = counted_parts(study), estimated_parts(estimate)
    count = study.truth["population"]
    if is_household_universe(settings):
        count = count - counted["group_quarters"]
        counted["group_quarters"] = np.zeros(len(count))
    return _part_table(
        [
            score(part, population(counted | {part: estimated[part]}), count, selected)
            for part in _parts_in(settings)
        ]
    )


def with_control(table: pd.DataFrame, results: Results, method: str) -> pd.DataFrame:
    """Return the table with rows for the error before and after the control, if one was applied.

    A control changes no part, so it needs rows of its own.
    """
    added = results.estimates[method].components.get(ADJUSTMENT)
    if added is None:
        return table
    final, count = results.final(method), results.against.values
    stages = {UNCONTROLLED: final - added[-1], CONTROLLED: final}
    rows = _part_table(
        [score(key, people, count, results.selected) for key, people in stages.items()]
    )
    return pd.concat([table, rows], ignore_index=True)


def _part_table(rows: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([row for row in rows if len(row)] or rows, ignore_index=True).rename(
        columns={"method": "part"}
    )

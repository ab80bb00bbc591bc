"""The range of one area's or one whole state's total, at the target date and before it."""

from dataclasses import replace

import numpy as np

from core import training
from core.analysis import area_ranges
from core.analysis.range_coverage import RangeSummary, summarize_ranges
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation.results import Results


def total_range(results: Results, method: str, members: Mask, level: int) -> RangeSummary | None:
    """Return the range of the total of `members`, with its tested coverage.

    Returns None if the method has no past errors, or `members` is not one area or one whole state.
    """
    final = results.final(method)[members]
    if (
        training.why_no_training_data(results.study)
        or np.isnan(final).any()
        or not (final > 0).any()
    ):
        return None
    one_method = replace(
        results,
        methods={method: results.methods[method]},
        estimates={method: results.estimates[method]},
    )
    try:
        summary = summarize_ranges(one_method, method, members, level)
    except UserError:  # no past errors of this method, or of this population
        return None
    return summary if summary.ends else None


def range_along_path(
    results: Results, method: str, members: Mask, ends: tuple[float, float]
) -> tuple[Array, Array]:
    """Return the low and high ends of the total's range at each date.

    The range has no width at the launch and widens by `horizon_factor` to `ends` at the target.
    """
    inputs, path = results.study.inputs, results.paths[method][:, members].sum(axis=1)
    shares = [
        area_ranges.horizon_factor(results.methods[method], years, inputs.target - inputs.launch)
        for years in inputs.times - inputs.launch
    ]
    low, high = (path * (end / path[-1]) ** np.array(shares) for end in ends)
    return low, high

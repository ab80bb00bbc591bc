"""The errors of projections over a century of censuses, by horizon and growth (Smith, 1987)."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from core.arrays import Array, Mask
from core.evaluation import filters
from core.evaluation.measures import percent_error
from core.evaluation.size_and_growth_classes import Span
from core.methods import registry
from core.settings import Settings
from core.studies.study import Study
from core.studies.us.census_history import YEARS, CensusHistory

LONGEST_HORIZON = 50


def absolute_errors(study: Study, method: str) -> Array:
    """Return each area's absolute percent error for a built-in method with default settings."""
    estimate = registry.built_in_methods()[method].run(study.inputs, Settings())
    return np.abs(percent_error(estimate.final, study.truth["population"]))


def _periods(base_length: int) -> Iterator[tuple[int, int, int]]:
    """Yield every (base, launch, target) of census years with this length of base period."""
    for launch in YEARS:
        for target in range(launch + 10, min(launch + LONGEST_HORIZON, YEARS[-1]) + 1, 10):
            if launch - base_length >= YEARS[0]:
                yield launch - base_length, launch, target


def by_horizon(
    history: CensusHistory,
    base_length: int,
    smith: bool,
    methods: Sequence[str],
    settings: Settings,
) -> pd.DataFrame:
    """Return a row for each method and horizon, with the errors pooled over every launch.

    Long horizons have a few enormous errors, so prefer `medape` to `mape`.
    """
    pooled: dict[tuple[str, int], list[Array]] = {}
    for base, launch, target in _periods(base_length):
        if base not in history.counts:  # the file of the early censuses is optional
            continue
        study = history.study(base, launch, target, smith)
        keep = selected_areas(study, settings)
        for method in methods:
            pooled.setdefault((method, target - launch), []).append(
                absolute_errors(study, method)[keep]
            )
    rows = [
        (method, horizon, len(parts), len(errors), errors.mean(), np.median(errors))
        for (method, horizon), parts in pooled.items()
        if len(errors := np.concatenate(parts))
    ]
    table = pd.DataFrame(rows, columns=["method", "horizon", "launches", "n", "mape", "medape"])
    return table.sort_values("horizon", kind="stable", ignore_index=True)


def selected_areas(study: Study, settings: Settings) -> Mask:
    """Return which areas pass the filters; none if the chosen state has no county in the period."""
    state = settings[filters.STATE].upper()
    if state and state not in study.areas.state_names:
        return np.zeros(len(study.areas), bool)
    return filters.selected_areas(study, settings)


def regression_to_the_mean(
    studies: Sequence[Study], classes: Sequence[Span], settings: Settings
) -> pd.DataFrame:
    """Return, by growth in one decade, how many areas grew faster in the next (Smith's Table 3)."""
    pairs = []
    for study in studies:
        earlier, launch = study.inputs.series["population"].values
        rates = [percent_error(launch, earlier), percent_error(study.truth["population"], launch)]
        pairs.append(np.array(rates)[:, selected_areas(study, settings)])
    first, second = np.hstack(pairs)
    groups = {span.label("%"): span.holds(first) for span in classes} | {"All": np.isfinite(first)}
    rows = [
        (
            label,
            int(members.sum()),
            int((second > first)[members].sum()),
            100 * (second > first)[members].mean(),
            np.median(first[members]),
            np.median(second[members]),
        )
        for label, members in groups.items()
        if members.any()
    ]
    return pd.DataFrame(
        rows, columns=["growth", "n", "faster", "faster_share", "median_growth", "median_next"]
    )


def limit_coverage(
    past: Study, later: Study, method: str, classes: Sequence[Span], settings: Settings
) -> pd.DataFrame:
    """Return, by size, how often one period's 90th-percentile error held in the next.

    This is Smith's Table 6.
    """
    errors = [absolute_errors(study, method) for study in (past, later)]
    rows = []
    for span in (*classes, Span()):
        then, now = (
            study_errors[
                selected_areas(study, settings) & span.holds(study.inputs.at_launch("population"))
            ]
            for study, study_errors in zip((past, later), errors, strict=True)
        )
        if len(then) and len(now):
            limit, label = np.percentile(then, 90), "All" if span == Span() else span.label()
            rows.append(
                (
                    method,
                    label,
                    len(now),
                    limit,
                    np.percentile(now, 90),
                    100 * (now <= limit).mean(),
                )
            )
    return pd.DataFrame(rows, columns=["method", "size", "n", "p90_before", "p90", "covered"])

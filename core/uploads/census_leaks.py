"""Keep the target census out of a user's inputs.

Most of what a census counts is known by its name (`variables.CENSUS_ONLY_VARIABLES`). Group
quarters and totals are also estimated between censuses, so a figure for the target date may be
either a count or an estimate.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.arrays import Array, group_totals
from core.studies.study import Inputs, Series, Study, date_label
from core.studies.variables import CENSUS_ONLY_VARIABLES, label_of

QUARTERS = "group_quarters"
SAME_WITHIN = 0.5
"""Two figures closer than this, in persons or units, count as equal."""


def census_counts_by_input(study: Study) -> dict[str, Array]:
    """Return the value that each input would have at the target if it were the census itself."""
    truth, areas = study.truth, study.areas
    counts = {
        QUARTERS: truth.get(QUARTERS),
        "official_population": truth.get("population"),
        "official_housing_units": truth.get("housing_units"),
    }
    if "population" in truth:
        counts["state_total"] = group_totals(truth["population"], areas.states)
        counts["county_total"] = group_totals(truth["population"], areas.parents)
    return {name: count for name, count in counts.items() if count is not None}


def copies_the_count(series: Series, count: Array, inputs: Inputs) -> bool:
    """Return whether most figures for the target equal the count, ignoring zeros and no change."""
    given = series.row(inputs.target)
    telling = np.isfinite(given) & (count > 0) & (given != series.row(inputs.launch))
    return bool(2 * (np.abs(given - count)[telling] < SAME_WITHIN).sum() > telling.sum())


def has_intercensal_figures(series: Series, inputs: Inputs) -> bool:
    """Return whether the series has a date strictly between the launch and the target."""
    return bool(((series.times > inputs.launch) & (series.times < inputs.target)).any())


def _drop_target_figures(
    series: Mapping[str, Series], names: list[str], target: float
) -> tuple[dict[str, Series], list[str]]:
    """Return the series without the named ones' figures for the target, and a note for each."""
    kept = dict(series)
    for name in names:
        figures = kept.pop(name)
        if (others := figures.times != target).any():
            kept[name] = figures.only(others)
    return kept, [
        f"The figures for {label_of(name)} in {date_label(target)} are taken as the census count,"
        " which no method sees."
        for name in names
    ]


def _copies_of_census(series: Mapping[str, Series], study: Study) -> list[str]:
    """Return the names of the series whose figures for the target equal the census."""
    return [
        name
        for name, count in census_counts_by_input(study).items()
        if name in series and copies_the_count(series[name], count, study.inputs)
    ]


def _has_quarters_at_target(series: Mapping[str, Series], study: Study) -> bool:
    return bool(study.truth) and QUARTERS in series and series[QUARTERS].has(study.inputs.target)


def _group_quarters_caution(target: float) -> str:
    return (
        f"Methods use your group quarters for {date_label(target)}. If those are the census count,"
        " the methods will look more accurate than they are. Upload the data again without them."
    )


def withhold_census_counts(
    series: Mapping[str, Series], study: Study
) -> tuple[dict[str, Series], list[str]]:
    """Return an attachment's series without any target census counts, and notes about that.

    The series must be in the order of the study's areas.
    """
    target, names = study.inputs.target, _copies_of_census(series, study)
    doubts = []
    if _has_quarters_at_target(series, study) and QUARTERS not in names:
        if any(name in series and series[name].has(target) for name in CENSUS_ONLY_VARIABLES):
            names.append(QUARTERS)
        elif QUARTERS not in study.truth:
            doubts.append(_group_quarters_caution(target))
    kept, notes = _drop_target_figures(series, names, target)
    return kept, notes + doubts


def move_counts_to_truth(study: Study, quarters_estimated: bool) -> tuple[Study, list[str]]:
    """Return the study with target census counts taken out of its inputs, and notes about that.

    Group quarters at the target are taken as the count, unless `quarters_estimated` is set, or they
    end a yearly series and the census has other figures for them.
    """
    inputs, truth = study.inputs, dict(study.truth)
    names = _copies_of_census(inputs.series, study)
    if _has_quarters_at_target(inputs.series, study) and QUARTERS not in names:
        quarters = inputs.series[QUARTERS]
        look_estimated = QUARTERS in truth and has_intercensal_figures(quarters, inputs)
        if not (quarters_estimated or look_estimated):
            names.append(QUARTERS)
            truth.setdefault(QUARTERS, quarters.row(inputs.target))
    series, notes = _drop_target_figures(inputs.series, names, inputs.target)
    return replace(study, inputs=replace(inputs, series=series), truth=truth), notes


def repair_stored_study(study: Study) -> Study:
    """Return a stored study without target counts in its inputs, when its tables are gone.

    A yearly series of group quarters stays, with a caution.
    """
    inputs = study.inputs
    yearly = _has_quarters_at_target(inputs.series, study) and has_intercensal_figures(
        inputs.series[QUARTERS], inputs
    )
    study, notes = move_counts_to_truth(study, quarters_estimated=yearly)
    if yearly and QUARTERS not in study.truth:
        notes.append(_group_quarters_caution(inputs.target))
    cautions = inputs.cautions + tuple(("", note) for note in notes)
    return replace(study, inputs=replace(study.inputs, cautions=cautions))

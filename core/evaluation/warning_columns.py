"""Warnings as columns. A table has no place for notes, and its rows get copied out of it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from core.arrays import Mask
from core.evaluation import extrapolation_dates
from core.evaluation.benchmark import UNIVERSE, is_household_universe
from core.evaluation.results import Results
from core.methods.control import CONTROL, NO_TOTAL, takes_control
from core.methods.registry import Method
from core.settings import Settings
from core.studies import missing_files

CAUTION, FILES_MISSING, CONTROLLED_TO = "caution", "files_missing_from", "controlled_to"


def with_universe(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Return the table with a `universe` column if it holds estimates of people in households.

    Every row says so, so that the estimates are read back as such.
    """
    has_estimates = "area" in table and any(str(key).endswith("estimate") for key in table)
    if has_estimates and is_household_universe(settings):
        return table.assign(**{UNIVERSE.key: "household"})
    return table


def with_cautions(table: pd.DataFrame, by_method: Mapping[str, str]) -> pd.DataFrame:
    """Return the table with a column for the cautions about its methods, if there are any."""
    if not by_method:
        return table
    if "method" in table:
        return table.assign(**{CAUTION: [by_method.get(id, "") for id in table["method"]]})
    return table.assign(**{CAUTION: " ".join(by_method.values())})


def with_files_missing(table: pd.DataFrame, studies: Sequence[str]) -> pd.DataFrame:
    """Return the table with a column that names the studies that lack files, if any do."""
    return table.assign(**{FILES_MISSING: " and ".join(studies)}) if studies else table


def with_control(table: pd.DataFrame, results: Results, methods: Sequence[Method]) -> pd.DataFrame:
    """Return the table with a column for the total that each row was controlled to, or `none`.

    It is added only if a control is chosen.
    """
    level = results.settings[CONTROL]
    if level == "none" or not methods:
        return table
    uncontrolled = [method.id for method in methods if not takes_control(method)]
    if "method" in table and table["method"].isin([method.id for method in methods]).any():
        controlled = _controlled_rows(table, results, methods)
        return table.assign(**{CONTROLLED_TO: np.where(controlled, level, "none")})
    if len(uncontrolled) == len(methods):
        summary = "none"
    elif uncontrolled:
        summary = f"{level}, but none for {', '.join(uncontrolled)}"
    else:
        summary = level
    return table.assign(**{CONTROLLED_TO: summary})


def _controlled_rows(table: pd.DataFrame, results: Results, methods: Sequence[Method]) -> Mask:
    """Return which rows are of a method that takes the control, and of an area with a total."""
    controlled: Mask = table["method"].isin([m.id for m in methods if takes_control(m)]).to_numpy()
    positions = extrapolation_dates.area_positions(table, results.study)
    for id, estimate in results.estimates.items():
        if positions is not None and NO_TOTAL in estimate.flags:
            of_method = (table["method"] == id).to_numpy()
            controlled = controlled & ~(of_method & estimate.flags[NO_TOTAL][positions])
    return controlled


def with_warning_columns(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Return a table of the results' scores or estimates with the warning columns of its file."""
    study = results.study
    table = with_cautions(with_universe(table, results.settings), results.census_lookalike_cautions)
    table = with_control(table, results, list(results.methods.values()))
    learns = any(method.learning for method in results.methods.values())
    notes_of = {study.about.id: study.about.notes}
    notes_of |= dict.fromkeys(missing_files.training_study_ids(study, learns), ())
    table = with_files_missing(table, list(missing_files.missing_files_by_study(notes_of)))
    after = extrapolation_dates.dates_by_method(results, results.methods)
    if starts := extrapolation_dates.median_starts(after, results.selected, study):
        positions = extrapolation_dates.area_positions(table, study)
        times = extrapolation_dates.dates_by_row(table, positions, results, after, starts)
        return extrapolation_dates.with_dates(table, times)
    return table

"""Wording that distinguishes a published official estimate from PopCompare's extension of it."""

import numpy as np

from components.view import View
from core.arrays import Mask
from core.evaluation.benchmark import is_household_universe
from core.evaluation.extrapolation_dates import median_start, official_is_extended
from core.studies.study import date_label


def label(view: View, method: str, areas: Mask) -> str:
    """Return the method's label, with "extended" added for an extended official estimate."""
    if method == "bureau" and official_is_extended(view.study.inputs, areas):
        return f"{view.label(method)}, extended"
    return view.label(method)


def describe_extension(view: View, areas: Mask, with_total: bool = True) -> str:
    """Return what was published for these areas and how it was extended; empty if it was not."""
    inputs = view.study.inputs
    if not official_is_extended(inputs, areas):
        return ""
    series, name = inputs.series["official_population"], view.study.about.office.short_name
    office, target = name[0].upper() + name[1:], date_label(inputs.target)
    last = series.last[areas]
    if with_total and (last == last[0]).all():
        everyone = " (with group quarters)" if is_household_universe(view.selection) else ""
        return (
            f"{office} published {series.row(last[0])[areas].sum():,.0f}{everyone} for"
            f" {date_label(last[0])}; PopCompare extended that to {target}."
        )
    ends = np.where(np.isfinite(last) & (last < inputs.target), last, np.inf)
    end = median_start(ends, inputs.at_launch("population")[areas])
    some = "" if (last[np.isfinite(last)] < inputs.target).all() else " for some areas"
    return (
        f"{office}'s estimates{some} end in {date_label(end)}; PopCompare extended them to"
        f" {target}."
    )

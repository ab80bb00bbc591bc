"""Each method's yearly path, for one area or for the whole selection."""

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.specs import Chart, Trace
from components.text import findings, outlook
from components.view import View
from core import training
from core.analysis import total_ranges
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation import filters
from core.evaluation.benchmark import is_household_universe
from core.evaluation.selection_totals import Totals
from core.studies.study import date_label

MOST_LINES_NAMED = 8


def areas_in_focus(view: View) -> tuple[Mask, str]:
    """Return the mask and name of the areas in focus: the chosen area, else all selected.

    Areas are included whether or not the methods cover them.
    """
    area, study = view.area(), view.study
    if area is not None:
        return np.arange(len(study.areas)) == area, str(study.areas.labels[area])
    members = view.results.selected
    groups = filters.chosen_groups(study, view.selection)
    is_a_state = list(groups) == ["state"] and (members == groups["state"].members).all()
    if is_a_state and study.inputs.kind.fills_states:
        state = study.areas.states[members][0]
        if not any(name.endswith(f", {state}") for _, name, _ in study.about.left_out):
            return members, groups["state"].label
    if members.sum() == 1:
        return members, str(study.areas.labels[members][0])
    return members, f"{members.sum():,} {view.place} together"


def totals_in_focus(view: View) -> tuple[Totals, str]:
    """Return the totals and name of the areas in focus. Raises UserError if no method has one."""
    members, name = areas_in_focus(view)
    totals = Totals(view.results, members)
    if not totals.methods:
        raise UserError(f"{name}. {' '.join(totals.notes())} Choose another method.")
    return totals, name


def population_label(view: View) -> str:
    """Return the label for the chosen population: everyone, or people in households."""
    return "People in households" if is_household_universe(view.selection) else "Population"


def has_range(view: View) -> bool:
    """Return whether the areas in focus have a range: only one area or one whole state does."""
    members, _ = areas_in_focus(view)
    whole = members.sum() == 1 or view.study.areas.are_one_whole_state(members)
    return bool(whole) and not training.why_no_training_data(view.study)


def method_with_range(view: View) -> str:
    """Return the method whose range is drawn. With no count, the default is the official one."""
    return view.method()


def _band(view: View, totals: Totals) -> tuple[list[Trace], dict[str, Array], list[str]]:
    """Return the traces, data columns and notes for one method's range along its path."""
    if not has_range(view):
        return [], {}, []
    method, level = method_with_range(view), outlook.LEVEL
    total_range = total_ranges.total_range(view.results, method, totals.members, level)
    if total_range is None or total_range.ends is None:
        return [], {}, []
    low, high = total_ranges.range_along_path(
        view.results, method, totals.members, total_range.ends
    )
    label = f"PopCompare's {level}% range for {view.label(method)}"
    times = view.study.inputs.times
    note = (
        f"The range is PopCompare's, and its width before {date_label(times[-1])} is assumed."
        f" {outlook.describe_hit_rates(view, total_range, totals.members)}"
    )
    columns = {f"{method}_low_{level}": low, f"{method}_high_{level}": high}
    return [Trace(label, "band", view.color(method), times, high, low)], columns, [note]


@figure("path")
def path(view: View) -> Chart:
    """Return a chart of each method's yearly path for the areas in focus."""
    results, inputs = view.results, view.study.inputs
    totals, name = totals_in_focus(view)
    table = {"year": inputs.times} | {id: totals.path(id) for id in results.methods}
    traces = [
        Trace(
            findings.method_label(view, id),
            "dashes" if method.kind in ("projection", "own") or id == "no-change" else "line",
            method.color,
            inputs.times,
            table[id],
        )
        for id, method in results.methods.items()
        if id in totals.methods
    ]
    counts = np.full(len(inputs.times), np.nan)
    counts[0] = totals.launch
    if results.benchmark and results.benchmark.is_count:
        counts[-1] = totals.benchmark
    count_label = "Simulated truth" if view.study.about.simulated else "Census"
    traces.append(Trace(count_label, "counts", palettes.INK, inputs.times, counts))
    band, band_columns, band_notes = _band(view, totals)
    return Chart(
        title=f"{name}: the path of each method",
        subtitle=f"{findings.period(view)}.",
        note=" ".join([*totals.notes(), *band_notes]),
        table=pd.DataFrame(table | {"census": counts} | band_columns),
        traces=[*band, *traces],
        x_label="",
        y_label=population_label(view),
        format=",.0f",
        x_scale="years",
        from_zero=False,
        labeled=len(totals.methods) <= MOST_LINES_NAMED,
    )

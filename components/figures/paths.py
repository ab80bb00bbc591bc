"""Each method's yearly path, for one area or for the whole selection."""

import numpy as np
import pandas as pd

from components import palettes, wording
from components.figures import figure
from components.specs import Chart, Trace
from components.view import View
from core.arrays import Mask
from core.errors import UserError
from core.evaluation import filters
from core.evaluation.benchmark import UNIVERSE


def focus(view: View) -> tuple[Mask, str]:
    """The chosen area; without one, the selected areas that every method covers."""
    area, results = view.area(), view.results
    if area is not None:
        return np.arange(len(view.study.areas)) == area, str(view.study.areas.labels[area])
    covered = np.isfinite([results.final(id) for id in results.methods]).all(axis=0)
    members = results.selected & covered if results.benchmark is None else results.scored
    if not members.any():
        raise UserError("No selected area has an estimate from every chosen method.")
    groups = list(filters.chosen_groups(view.study, view.selection).items())
    if [key for key, _ in groups] == ["state"] and (members == groups[0][1].members).all():
        return members, groups[0][1].label
    return members, f"{members.sum():,} {view.place} together"


@figure("path")
def path(view: View) -> Chart:
    results, inputs = view.results, view.study.inputs
    members, name = focus(view)
    table = {"year": inputs.times} | {
        id: p[:, members].sum(axis=1) for id, p in results.paths.items()
    }
    traces = [
        Trace(
            wording.method_label(view, id),
            "dashes" if method.kind in ("projection", "own") or id == "no-change" else "line",
            method.colour,
            inputs.times,
            table[id],
        )
        for id, method in results.methods.items()
        if np.isfinite(table[id]).any()
    ]
    household = view.selection[UNIVERSE] == "household"
    launch = inputs.at_launch("population") - (
        inputs.at_launch("group_quarters") if household else 0
    )
    counts = np.full(len(inputs.times), np.nan)
    counts[0] = launch[members].sum()
    if results.benchmark and results.benchmark.is_count:
        counts[-1] = results.benchmark.values[members].sum()
    counted = "Simulated truth" if view.study.about.simulated else "Census"
    traces.append(Trace(counted, "counts", palettes.INK, inputs.times, counts))
    return Chart(
        title=f"{name}: the path of each method",
        subtitle=f"{wording.period(view)}.",
        table=pd.DataFrame(table | {"census": counts}),
        traces=traces,
        x_label="",
        y_label="People in households" if household else "Population",
        format=",.0f",
        x_scale="years",
        from_zero=False,
    )

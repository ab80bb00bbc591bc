"""Births, deaths and migration: where a change in population came from."""

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.yearly_paths import areas_in_focus, population_label, totals_in_focus
from components.specs import Chart, Column, Table, Trace, show
from components.text import findings
from components.view import View
from core.errors import UserError
from core.evaluation import change_parts
from core.evaluation.benchmark import UNIVERSE
from core.evaluation.selection_totals import ADJUSTED, DOMESTIC, IMPLIED, Totals
from core.methods.control import CONTROL

PARTS = {
    "births": ("Births", "#3f9a9a"),
    "deaths": ("Deaths", "#8a6d5a"),
    "natural_change": ("Natural change", "#3f9a9a"),
    "international": ("Net international", "#7a5cb8"),
    "domestic": ("Net domestic", "#d55637"),
}
RESIDUAL_NOTE = (
    "The implied migration is what is left over, so it also includes any error in the other parts"
    " or in either census."
)


def component_methods(view: View) -> list[str]:
    """Return the chosen methods that give components of change for the areas in focus."""
    return Totals(view.results, areas_in_focus(view)[0]).component_methods


def _totals_with_components(view: View) -> tuple[Totals, str]:
    totals, name = totals_in_focus(view)
    if not totals.component_methods:
        raise UserError("Choose a migration method to see births, deaths and migration.")
    return totals, name


@figure("components")
def components(view: View) -> Chart:
    """Return a chart of yearly births, deaths and migration for the areas in focus."""
    totals, name = _totals_with_components(view)
    methods = totals.component_methods
    method = view.method() if view.method() in methods else methods[0]
    parts, times = totals.yearly_parts(method), view.study.inputs.times
    lengths = np.diff(times)
    shown = {key: style for key, style in PARTS.items() if key in parts}
    vital = "births, deaths" if "births" in parts else "natural change"
    return Chart(
        title=f"{name}: {vital} and migration",
        subtitle=f"Each year from April. Domestic migration is from “{view.label(method)}”.",
        note="The last part of a year is shown at its yearly rate." if lengths[-1] < 1 else "",
        table=pd.DataFrame({"year": times[:-1]} | {key: parts[key] for key in shown}),
        traces=[
            Trace(label, "line", color, times[:-1], parts[key] / lengths)
            for key, (label, color) in shown.items()
        ],
        x_label="",
        y_label="Persons per year",
        methods=[method],
        unapplied=[CONTROL.key, UNIVERSE.key],
        format=",.0f",
        x_scale="years",
        labeled=True,
    )


@figure("ledger")
def ledger_table(view: View) -> Table:
    """Return a table of each method's components of change from launch to target."""
    totals, name = _totals_with_components(view)
    ledger = totals.ledger()
    names = {id: "Implied by the count" if id == IMPLIED else view.label(id) for id in ledger}
    table, domestic = ledger.reset_index(), list(ledger.index).index(DOMESTIC)
    return Table(
        title=f"{name}: where the change came from",
        subtitle=f"{population_label(view)}, {findings.period(view)}.",
        methods=totals.component_methods,
        note=RESIDUAL_NOTE if IMPLIED in names else "",
        table=table,
        columns=[
            Column("part", "Part"),
            *(Column(str(key), label, ",.0f") for key, label in names.items()),
        ],
        strong=frozenset((domestic, str(key)) for key in table),
    )


@figure("sources-of-change")
def sources_of_change(view: View) -> Chart:
    """Return a bar chart of the people that each component added or took away."""
    totals, name = _totals_with_components(view)
    table = change_parts.by_source(totals)
    table = table[(table["part"] != ADJUSTED) | (table["method"] != IMPLIED)]
    labels, colors = [], []
    for part, id in zip(table["part"], table["method"], strict=True):
        if id == change_parts.ALL_METHODS:
            labels.append(part)
            colors.append(palettes.NO_DATA_COLOR)
        else:
            by = "implied by the count" if id == IMPLIED else view.label(id)
            labels.append(f"{'Domestic' if part == DOMESTIC else part}: {by}")
            colors.append(palettes.CENSUS_COLOR if id == IMPLIED else view.color(id))
    subtitle = f"{population_label(view)}, {findings.period(view)}."
    notes = ["Gray parts are the same for every method."]
    if (table["method"] == IMPLIED).any():
        notes.append(RESIDUAL_NOTE)
        subtitle += f" The count changed by {show(totals.benchmark - totals.launch, '+,.0f')}."
    bars = Trace(
        "",
        "bars",
        palettes.MUTED,
        range(len(table)),
        table["persons"].to_numpy(),
        names=labels,
        texts=[show(persons, "+,.0f") for persons in table["persons"]],
        colors=colors,
    )
    return Chart(
        title=f"{name}: components of population change",
        subtitle=subtitle,
        note=" ".join(notes),
        table=table,
        traces=[bars],
        categories=labels,
        sideways=True,
        x_label="",
        y_label="Persons",
        format="+,.0f",
        methods=totals.component_methods,
    )

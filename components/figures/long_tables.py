"""Long tables: every estimate, every area, and every gap in the data."""

import numpy as np
import pandas as pd

from components.figures import figure
from components.figures.yearly_paths import population_label
from components.specs import Column, Table, benchmark_column
from components.text import findings
from components.view import View
from core.evaluation.benchmark import UNIVERSE
from core.studies import input_gaps
from core.view_settings.grid import GRID, SortAndFilter

AREA_COLUMNS = (Column("area", "Code"), Column("name", "Name"))

GAP_COLUMNS = (
    *AREA_COLUMNS,
    Column("year", "Year"),
    Column("data", "Data"),
    Column("note", "What was done"),
)


@figure("estimates")
def estimates(view: View) -> Table:
    """Return a table with a row for each selected area and method."""
    return Table(
        title="Estimates",
        subtitle=f"{population_label(view)}: {view.place}, {findings.period(view)}.",
        table=view.results.estimate_table(),
        columns=[
            *AREA_COLUMNS,
            Column("method", "Method"),
            Column("estimate", "Estimate", ",.0f"),
            Column("census", "Census", ",.0f"),
            Column("percent_error", "Error (%)", "+.2f"),
        ],
    )


@figure("gaps")
def data_gaps(view: View) -> Table:
    """Return a table of every input that was filled in or flagged."""
    return Table(
        title=f"{view.study.about.label}: data that was filled in or flagged",
        subtitle=f"Every {view.study.about.unit} and year.",
        table=input_gaps.gap_table(view.study.inputs),
        columns=GAP_COLUMNS,
        methods=(),
        unapplied=[UNIVERSE.key],
    )


@figure("areas")
def areas(view: View) -> Table:
    """Return a table with a row for each selected area: its estimates, errors and flags."""
    results, study = view.results, view.study
    data = [(Column("launch", findings.base_population_label(view), ",.0f"), results.launch)]
    if against := results.benchmark:
        data.append((benchmark_column(against.is_count, study.about.office), against.values))
        data.append((Column("growth", "Growth (%)", "+.1f"), results.growth))
        for id in results.contenders:
            column = Column(f"{id}_percent_error", f"{view.label(id)}: {against.miss} (%)", "+.2f")
            data.append((column, results.percent_error(id)))
    for id in results.methods:
        data.append(
            (Column(f"{id}_estimate", findings.method_label(view, id), ",.0f"), results.final(id))
        )
    flags = np.full(len(study.areas), "", object)
    for text, mask in results.flags().items():
        flags[mask] += f"{text}. "
    table: dict[str, object] = {"area": study.areas.codes, "name": study.areas.labels}
    table |= {column.key: values for column, values in data} | {"flags": [f.strip() for f in flags]}
    return Table(
        title=findings.capitalize_first(view.place),
        subtitle=f"{population_label(view)}, {findings.period(view)}.",
        table=pd.DataFrame(table)[results.selected].reset_index(drop=True),
        columns=[*AREA_COLUMNS, *(column for column, _ in data), Column("flags", "Flags")],
        arrangement=SortAndFilter.parse(view[GRID]),
    )

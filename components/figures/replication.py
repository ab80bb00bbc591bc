"""Each paper's tables, with the published value beside ours."""

from dataclasses import replace
from functools import partial

import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.accuracy import error_scatter
from components.specs import Chart, Column, SourceLine, Table, show
from components.text import missing_file_notes
from components.text.findings import join_words
from components.view import View
from core.errors import UserError
from core.evaluation import groupings
from core.replication import comparison
from core.replication.comparison import ComparedValue, Paper, PaperTable
from core.sources.readers.file_reading import SourceError
from core.view_settings.pages import PAPERS

KEY = "Shaded figures differ. A dash means that the figure cannot be computed."
WIDE = 6
"""With more columns than this, the two figures of a cell go on two lines."""


def _values_and_obstacle(table: PaperTable) -> tuple[list[ComparedValue], str]:
    """Return the table's values and, if ours cannot be computed, the reason why."""
    try:
        return list(table.compute()), ""
    except UserError as error:
        published_only = [replace(value, query="") for value in table.compute(run=False)]
        if isinstance(error, SourceError):
            return published_only, f"{error.fault} Get it on the Data page."
        return published_only, str(error)


def _describe_verdicts(frame: pd.DataFrame) -> str:
    """Return the count of each verdict in words, such as "5 agree and 1 differs"."""
    counts = frame["verdict"].value_counts()
    plurals = {"agrees": "agree", "differs": "differ", "cannot be run": "cannot be run"}
    return join_words(
        [
            f"{n} {key if n == 1 else word}"
            for key, word in plurals.items()
            if (n := counts.get(key))
        ]
    )


def published_comparison(paper: Paper, table: PaperTable, view: View) -> Table:
    """Return one of a paper's tables, with the published value and ours in each cell."""
    values, needed = _values_and_obstacle(table)
    rows, columns = (
        list(dict.fromkeys(v.row for v in values)),
        list(dict.fromkeys(v.column for v in values)),
    )
    between, where = ("\n", "above") if len(columns) > WIDE else (" / ", "/")
    shown = {"row": rows} | {column: [""] * len(rows) for column in columns}
    shades, links = {}, {}
    for value in values:
        row = rows.index(value.row)
        ours = show(value.ours, value.format.replace(".1f", ".2f"))
        shown[value.column][row] = f"{show(value.published, value.format)}{between}{ours}"
        links[row] = {"path": table.page, "query": value.query} if value.query else None
        if value.agrees is False:
            shades[row, value.column] = palettes.SHADES[1]
    frame = comparison.as_frame(values)
    result = Table(
        title=f"{paper.name}. {table.title}",
        subtitle=f"Published {where} ours, which cannot be run yet. {needed}"
        if needed
        else f"Published {where} ours. Of {len(values)} figures, {_describe_verdicts(frame)}.",
        note=" ".join(filter(None, [table.note, KEY, comparison.AGREEMENT_RULE])),
        source=SourceLine.of(f"{paper.citation}; {paper.source}. Computed with PopCompare."),
        of_the_selection=False,
        table=frame,
        shown=pd.DataFrame(shown),
        columns=[Column("row", table.row_heading), *(Column(c, c, "s") for c in columns)],
        shades=shades,
        links=[links[row] for row in range(len(rows))],
    )
    return missing_file_notes.with_missing_file_note_from_rows(result)


for _paper in PAPERS.values():
    for _table in _paper.tables:
        figure(f"paper-{_table.id}")(partial(published_comparison, _paper, _table))


@figure("error-against-coverage")
def error_against_coverage(view: View) -> Chart:
    """Return a scatter plot of percent error against IRS coverage at the launch."""
    label = f"IRS coverage in {int(view.study.inputs.launch)} (%)"
    return error_scatter(
        view, groupings.coverage(view.study), "coverage", label, "IRS coverage", log=False
    )

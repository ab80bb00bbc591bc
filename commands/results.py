"""The commands that give results: estimate, evaluate, figure and report."""

from functools import partial
from typing import Annotated, Any

import pandas as pd
import typer
from pandas.api.types import is_numeric_dtype

from commands import application, terminal
from commands.selection import with_selection
from components import figures
from components.exports import export
from components.figures.scores import columns_for
from components.report import report_export
from components.specs import Column, Figure, Table
from components.text import findings
from components.view import View
from core import offered_methods
from core.evaluation.groupings import GROUPINGS
from core.evaluation.measures import MEASURES
from core.view_settings.maps import BESIDE, VERSUS
from core.view_settings.pages import COLLECTED_REPORT, METHOD

TableFile = Annotated[
    str, typer.Option("--output", "-o", metavar="FILE", help="A .csv or .xlsx file, or - for CSV.")
]


def _warn_of_extrapolation(extrapolated: str) -> None:
    if extrapolated:
        terminal.warn(f"Note: {extrapolated}")


def _save(file: export.File, output: str) -> None:
    _warn_of_extrapolation(file.extrapolation)
    terminal.write_output(output, file.content)


def _print_heading(spec: Figure) -> None:
    warning = "SIMULATED. " if spec.simulated else ""
    print(f"{warning}{spec.title}. {spec.subtitle}\n")


def _print_data(spec: Figure) -> None:
    """Print the numbers behind a chart or a map, under the headings of its CSV file."""
    _print_heading(spec)
    data = export.data_of(spec)
    terminal.print_table(
        list(map(str, data.columns)),
        [list(map(_as_text, row)) for row in data.itertuples(index=False)],
        [is_numeric_dtype(kind) for kind in data.dtypes],
    )


def _as_text(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.3f}".rstrip("0").removesuffix(".") if isinstance(value, float) else str(value)


def output_table(table: Table, view: View, output: str) -> None:
    """Write the table to the file `output`, or print it if that is empty."""
    _warn_of_extrapolation(table.extrapolation)
    if output:
        format = terminal.format_of(output, export.TABLES)
        terminal.write_output(output, export.content(table, format, view))
    else:
        _print_table(table)


def _print_table(table: Table) -> None:
    _print_heading(table)
    columns = table.columns
    terminal.print_table(
        [c.label for c in columns], table.cells(), [bool(c.format) for c in columns]
    )


@application.command()
@with_selection
def estimate(view: View, output: TableFile = "") -> None:
    """List each area's estimate by each method, next to the census count."""
    table = figures.make("estimates", view)
    assert isinstance(table, Table)
    output_table(table, view, output)


@application.command()
@with_selection
def evaluate(
    view: View,
    by: Annotated[str, typer.Option(metavar="GROUPING", help=", ".join(GROUPINGS))] = "",
    output: TableFile = "",
) -> None:
    """Score each method against the census."""
    if not view.results.against.is_count:
        terminal.warn(
            "Note: There is no census yet. These are differences from the official estimate, and"
            " do not show which method is most accurate."
        )
    table = Table(
        title="Scores" if view.results.against.is_count else "Differences",
        subtitle=f"{findings.describe_scope(view)}.",
        table=view.results.scores(by or None),
        columns=[
            Column("method", "Method"),
            Column("group", "Group"),
            Column("n", "n", ",d"),
            *columns_for(view, MEASURES),
        ],
        source=figures.source_line(view),
        simulated=view.study.about.simulated,
    )
    output_table(figures.with_warnings(table, view), view, output)


@application.command()
@with_selection
def figure(
    view: View,
    kind: Annotated[str, typer.Argument(metavar="KIND", help=", ".join(figures.kinds()))],
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=".png, .svg, .pdf, .csv or .xlsx; for a map, also .geojson or .gpkg",
        ),
    ] = "",
) -> None:
    """Save a figure or its data. --set also takes title, paper and palette.

    Without -o, its table is printed.
    """
    for method_id in (view.settings[METHOD], view.settings[VERSUS], *view.settings[BESIDE]):
        if (
            method_id in offered_methods.methods_for(view.study)
            and method_id not in view.results.methods
        ):
            terminal.warn(
                f"Note: {method_id} is not among the chosen methods. Add it to --methods."
            )
    if output:
        format = terminal.format_of(output, export.FORMATS)
        _save(export.export(kind, format, view), output)
        return
    spec = export.figure_with_title(kind, view)
    if isinstance(spec, Table):
        _print_table(spec)
    else:
        _print_data(spec)
    if spec.note:  # it includes the sentence on extrapolation
        terminal.warn(f"Note: {spec.note}")


@application.command()
@partial(with_selection, unless=COLLECTED_REPORT)
def report(
    view: View,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help=".pdf, .docx or .zip")
    ],
) -> None:
    """Write a report on the selection, or on one area with --set area=CODE.

    With the --url of the dashboard's page "Your report", the figures collected there.
    """
    format = terminal.format_of(output, list(report_export.FORMATS))
    file = report_export.export_report(format, view)
    if view[COLLECTED_REPORT]:
        terminal.warn(
            "Note: The link holds a collected report, whose figures keep their own settings."
            " For the report on the selection instead, add --set report="
        )
        if file.simulated:
            terminal.warn(f"{findings.SIMULATED}.")
    _save(file, output)

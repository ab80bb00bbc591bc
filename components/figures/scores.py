"""The scoreboard, and any measure by group."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from components.figures import figure
from components.specs import Cell, Chart, Column, Table, Trace
from components.text import findings
from components.text.difference_words import COMPARISON_COLUMNS, measure_of_differences
from components.view import View, rank_methods
from core.evaluation.groupings import GROUPINGS, TRAITS
from core.evaluation.measures import MEASURES, RANKS, Measure
from core.methods import blend
from core.studies.office import CENSUS_BUREAU, Office
from core.view_settings.pages import MEASURE

HEADLINE_MEASURES = ("mape", "medape", "malpe", "over_10", "best_share")
WEIGHTED_MEASURES = ("wmape", "mape", "medape", "malpe", "best_share")
MOST_UPRIGHT_GROUPS = 8
FEWEST_RELIABLE = 20
"""The fewest areas for which a group's score is taken to be reliable."""


def headline_measures(view: View) -> tuple[str, ...]:
    """Return the keys of the scoreboard's measures for this study."""
    return (
        WEIGHTED_MEASURES
        if view.study.inputs.kind.headline_measure == "wmape"
        else HEADLINE_MEASURES
    )


def shown_measure(view: View) -> str:
    """Return the measure for a one-measure figure: the one asked for, else the ranking one."""
    asked = view[MEASURE]
    return view.study.inputs.kind.headline_measure if asked == MEASURE.default else asked


def measure_columns(keys: Iterable[str]) -> list[Column]:
    """Return a table column for each of these measures."""
    return [Column(k, MEASURES[k].short, MEASURES[k].format, MEASURES[k].explanation) for k in keys]


def columns_for(view: View, keys: Iterable[str]) -> list[Column]:
    """Return the measures' columns. With no census, they are differences, and omit ranks."""
    if view.results.against.is_count:
        return measure_columns(keys)
    columns = measure_columns(key for key in keys if key not in RANKS)
    return [difference_column(column, view.study.about.office) for column in columns]


def difference_column(column: Column, office: Office = CENSUS_BUREAU) -> Column:
    """Return an error column relabeled for a study with no census; any other is unchanged."""
    if column.key in MEASURES:
        measure = measure_of_differences(column.key, office)
        return replace(column, label=measure.short, help=measure.explanation)
    label, help = COMPARISON_COLUMNS.get(column.key, (column.label, column.help))
    return replace(column, label=label, help=help)


def measure_for(view: View, key: str) -> Measure:
    """Return the measure, worded as an error or, with no census, as a difference."""
    if view.results.against.is_count:
        return MEASURES[key]
    return measure_of_differences(key, view.study.about.office)


def best_cells(table: pd.DataFrame, keys: Iterable[str]) -> frozenset[Cell]:
    """Return the cell with the best score in each measure's column."""
    cells = set()
    for key in keys:
        values, direction = table[key].to_numpy(), MEASURES[key].lower_is_better
        if len(values) > 1 and (direction is not None or key == "malpe"):
            badness = -values if direction is False else np.abs(values)
            cells |= {(int(row), key) for row in np.flatnonzero(badness == badness.min())}
    return frozenset(cells)


def ranking(
    view: View, scores: pd.DataFrame, keys: Iterable[str], title: str, subtitle: str
) -> Table:
    """Return a table of scores, best first and in bold. With no census, nothing is ranked."""
    has_count, census_like = (
        view.results.against.is_count,
        list(view.results.census_lookalike_cautions),
    )
    if has_count:
        lead = view.study.inputs.kind.headline_measure
        order = rank_methods(dict(zip(scores["method"], scores[lead], strict=True)), census_like)
        scores = scores.sort_values(
            "method", key=lambda ids: ids.map(order.index), ignore_index=True
        )
        note = (
            "The best value in each column is in bold. All are percentages except RMSE."
            if "rmse" in keys
            else "In percent; bold is best."
        )
        if lead == "wmape":
            note += " Ranked by WMAPE, which weights by population."
    else:
        note = findings.with_no_census_warning(
            view, "All are percentages except RMSD." if "rmse" in keys else "In percent."
        )
        if "blend" in view.results.methods and "bureau" in blend.members_of(
            view.selection, view.study.inputs
        ):
            note += f" The blend starts from {view.study.about.office.short_name}'s estimate."
    independent = scores[~scores["method"].isin(census_like)]
    return Table(
        title=title,
        subtitle=subtitle,
        note=" ".join([note, *view.results.left_out()]),
        warnings=tuple(view.results.left_out()),
        table=scores,
        shown=scores.assign(method=[findings.method_label(view, id) for id in scores["method"]]),
        columns=[Column("method", "Method"), *columns_for(view, keys)],
        swatches=[view.color(id) for id in scores["method"]],
        links=[{"method": id} for id in scores["method"]],
        strong=best_cells(independent, keys) if has_count else frozenset(),
    )


@figure("scoreboard")
def scoreboard(view: View) -> Table:
    """Return the ranking of the methods by the headline measures."""
    subtitle = f"{findings.describe_scope(view)}."
    office = view.study.about.office.short_name
    title = "Scoreboard" if view.results.against.is_count else f"Differences from {office}"
    table = ranking(view, view.results.scores(), headline_measures(view), title, subtitle)
    is_ranked = view.results.against.is_count
    return replace(table, bar_column=view.study.inputs.kind.headline_measure if is_ranked else "")


@figure("scores")
def every_measure(view: View) -> Table:
    """Return the ranking of the methods with every measure."""
    subtitle = f"{findings.describe_scope(view)}."
    return ranking(view, view.results.scores(), MEASURES, "Every measure", subtitle)


def measure_label(view: View, key: str) -> str:
    return measure_for(view, key).label


def errors_by(by: str, view: View) -> Chart:
    """Return a chart of each method's score in each group of a grouping."""
    results, key = view.results, shown_measure(view)
    names = view.study.areas.state_names if by == "state" else {}
    groups = sorted(results.groups(by), key=lambda group: names.get(group.label, ""))
    scores = results.scores_for({group.label: group.members for group in groups}, (key,))
    values = scores[key].to_numpy().reshape(-1, len(groups))
    counts = scores["n"].tolist()[: len(groups)]
    many = len(groups) > MOST_UPRIGHT_GROUPS
    labels = [names.get(group.label, group.label) for group in groups]
    traces = [
        Trace(
            findings.method_label(view, id),
            "dots" if many else "bars",
            view.color(id),
            range(len(groups)),
            row,
            names=[
                f"{label} ({results.count_of(n)})" for label, n in zip(labels, counts, strict=True)
            ],
            links=[{"pick": group.key, "method": id} for group in groups],
        )
        for id, row in zip(results.contenders, values, strict=True)
    ]
    thin = [n < FEWEST_RELIABLE for n in counts]
    what = measure_label(view, key)
    notes = [TRAITS[by].why] if by in TRAITS else []
    if any(thin):
        notes.append(f"* Fewer than {FEWEST_RELIABLE} {view.study.about.units}.")
    return Chart(
        title=(
            f"{findings.capitalize_first(results.against.miss)}"
            f" by {findings.lowercase_first(GROUPINGS[by])}"
        ),
        subtitle=f"{findings.describe_scope(view)}.",
        note=findings.with_no_census_warning(view, " ".join(notes)),
        table=scores,
        traces=traces,
        categories=[f"{label}*" if few else label for label, few in zip(labels, thin, strict=True)],
        sideways=many,
        x_label=GROUPINGS[by],
        y_label=what,
        format=MEASURES[key].format,
    )


for _by in ("size", "growth", "base-growth", "coverage", "state", "region", *TRAITS):
    figure(f"errors-by-{_by}")(partial(errors_by, _by))

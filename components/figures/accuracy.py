"""Where methods miss, and whether the gaps between them are real."""

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.scores import FEWEST_RELIABLE, measure_label, shown_measure
from components.specs import Chart, Column, Table, Trace, benchmark_column, show
from components.text import findings
from components.view import View
from core.errors import UserError
from core.evaluation import bootstrap, groupings
from core.evaluation.measures import MEASURES, RANKS
from core.view_settings.pages import ERROR_UNIT, GROWTH_KIND

LISTED_MISSES = 15
SCATTER_LIMIT = 30
COVERAGE_LIMITS = (40, 120)
MOST_POINTS = 5000


def scored_method(view: View) -> str:
    """Return the method in focus or, if that one is not scored, the first that is."""
    method, contenders = view.method(), view.results.contenders
    return method if method in contenders else contenders[0]


@figure("size-by-growth")
def size_by_growth(view: View) -> Table:
    """Return a table of one method's error by population size and growth."""
    results, method = view.results, scored_method(view)
    key, by = shown_measure(view), view[GROWTH_KIND]
    sizes, growths = results.groups("size"), results.groups(by)
    masks = {f"{s.key},{g.key}": s.members & g.members for s in sizes for g in growths}
    scores = results.scores_for(masks, (key,))
    # Shades span every method, so that switching method shows a difference.
    top = scores.loc[scores["n"] >= min(FEWEST_RELIABLE, scores["n"].max()), key].abs().max() or 1
    own = scores[scores["method"] == method].set_index("group")
    shown = {"size": [size.label for size in sizes]} | {g.key: ["–"] * len(sizes) for g in growths}
    shades, cell_links, rows = {}, {}, []
    for row, size in enumerate(sizes):
        for growth in growths:
            if (pick := f"{size.key},{growth.key}") in own.index:
                value, n = own.loc[pick, key], int(own.loc[pick, "n"])
                shown[growth.key][row] = (
                    f"{show(value, MEASURES[key].format)}{'*' if n < FEWEST_RELIABLE else ''}"
                    f"\nn = {n:,}"
                )
                cell_links[row, growth.key] = {"pick": pick}
                if n >= FEWEST_RELIABLE:
                    steps = len(palettes.SHADES)
                    shades[row, growth.key] = palettes.SHADES[
                        min(int(steps * abs(value) / top), steps - 1)
                    ]
                rows.append((method, size.label, growth.label, n, value))
    return Table(
        title=f"{view.label(method)}, by size and growth",
        subtitle=(
            f"{measure_label(view, key)}. {findings.describe_scope(view)}. Columns:"
            f" {findings.lowercase_first(groupings.GROUPINGS[by])}."
        ),
        note=(
            f"Darker cells are farther from zero. * Fewer than {FEWEST_RELIABLE}"
            f" {view.study.about.units}: not shaded, and not reliable."
        ),
        table=pd.DataFrame(rows, columns=["method", "size", "growth", "n", key]),
        shown=pd.DataFrame(shown),
        columns=[Column("size", "Population"), *(Column(g.key, g.label, "s") for g in growths)],
        shades=shades,
        methods=[method],
        cell_links=cell_links,
    )


def error_scatter(
    view: View, x: np.ndarray, key: str, x_label: str, against: str, log: bool
) -> Chart:
    """Return a scatter plot of each area's percent error against `x`, for the method in focus."""
    results, method, areas = view.results, scored_method(view), view.study.areas
    keep = np.flatnonzero(results.require_scored() & (x > 0))
    errors, miss = results.percent_error(method), results.against.miss
    table = {
        "area": areas.codes[keep],
        "name": areas.labels[keep],
        key: x[keep],
        "percent_error": errors[keep],
    }
    sample = keep[:: -(-len(keep) // MOST_POINTS) or 1]
    across = x[sample] if log else np.clip(x[sample], *COVERAGE_LIMITS)
    beyond = int(((np.abs(errors[sample]) > SCATTER_LIMIT) | (across != x[sample])).sum())
    notes = [f"{results.count_of(beyond)} beyond the axes: drawn at the edge."] if beyond else []
    if len(sample) < len(keep):
        notes.append(f"An even sample of {len(sample):,} is drawn.")
    traces = [
        Trace(
            findings.capitalize_first(view.study.about.units), "cloud", view.color(method), across,
            np.clip(errors[sample], -SCATTER_LIMIT, SCATTER_LIMIT),
            names=[f"{areas.labels[i]}: {show(errors[i], '+.1f')}%" for i in sample],
            links=[{"path": "/county", "area": code} for code in areas.codes[sample].tolist()],
        )
    ]  # fmt: skip
    if len(keep) >= 100:
        tenths = np.array_split(keep[np.argsort(x[keep])], 10)
        middle = [[float(np.median(values[tenth])) for tenth in tenths] for values in (x, errors)]
        traces.append(Trace("Median of each decile", "line", "#b3261e", middle[0], middle[1]))
    return Chart(
        title=f"{view.label(method)}: {miss} against {against}",
        subtitle=f"{findings.describe_scope(view)}.",
        note=" ".join(notes),
        table=pd.DataFrame(table),
        traces=traces,
        x_label=x_label,
        y_label=f"{findings.capitalize_first(miss)} (%)",
        format="+.1f",
        x_scale="log" if log else "linear",
        methods=[method],
    )


@figure("error-against-size")
def error_against_size(view: View) -> Chart:
    """Return a scatter plot of percent error against launch population."""
    size, label = view.results.launch, f"{findings.base_population_label(view)} (log scale)"
    return error_scatter(view, size, "launch", label, "size", log=True)


@figure("largest-misses")
def largest_misses(view: View) -> Table:
    """Return a table of the areas that the method in focus missed by most."""
    results, method, areas = view.results, scored_method(view), view.study.areas
    estimate, against = results.final(method), results.against
    table = pd.DataFrame(
        {
            "area": areas.codes,
            "name": areas.labels,
            "estimate": estimate,
            "census" if against.is_count else "official": against.values,
            "persons": estimate - against.values,
            "percent": results.percent_error(method),
        }
    )[results.require_scored()]
    table = table.sort_values(view[ERROR_UNIT], key=abs, ascending=False, kind="stable").head(
        LISTED_MISSES
    )
    miss = findings.capitalize_first(against.miss)
    return Table(
        title=(f"{view.label(method)}: the largest {against.misses}"),
        subtitle=f"{findings.describe_scope(view)}.",
        table=table,
        methods=[method],
        columns=[
            Column("name", findings.capitalize_first(view.study.about.unit)),
            Column("estimate", "Estimate", ",.0f"),
            benchmark_column(against.is_count, view.study.about.office),
            Column("persons", miss, "+,.0f"),
            Column("percent", f"{miss} (%)", "+.1f"),
        ],
        links=[{"path": "/county", "area": code} for code in table["area"]],
    )


@figure("closest-share")
def closest_share(view: View) -> Chart:
    """Return a chart of how often each method is closest to the count.

    Without a count, it shows how often each is above the official estimate.
    """
    if not view.results.against.is_count:
        scores = view.results.scores(only=(*RANKS, "positive"))
        office = view.study.about.office
        title = f"How often each method is above {office.short_name}"
        return _share_chart(
            view, scores, "positive", "error:0..", title, findings.no_census_warning(office)
        )
    scores = view.results.scores(only=RANKS).sort_values(
        "best_share", ascending=False, kind="stable"
    )
    ties = max(100 - scores["best_share"].sum(), 0)
    note = f"Ties, in whole persons, are the other {ties:.1f}%."
    return _share_chart(view, scores, "best_share", "", "How often each method is closest", note)


def _share_chart(
    view: View, scores: pd.DataFrame, key: str, pick: str, title: str, note: str
) -> Chart:
    """Return a bar for each method. A click applies `pick`, or picks where it is closest."""
    ids, units = scores["method"].tolist(), view.study.about.units
    labels = [findings.method_label(view, id) for id in ids]
    traces = [
        Trace(
            "",
            "bars",
            view.color(id),
            [row],
            [share],
            None,
            [labels[row]],
            [{"pick": pick, "method": id} if pick else {"pick": f"closest:{id}"}],
        )
        for row, (id, share) in enumerate(zip(ids, scores[key], strict=True))
    ]
    return Chart(
        title=title,
        subtitle=f"{findings.describe_scope(view)}.",
        note=note,
        table=scores,
        traces=traces,
        categories=labels,
        sideways=True,
        grouped=False,
        x_label="",
        y_label=f"Share of {units} (%)",
        format=".1f",
    )


def verdict(low: float, high: float, lower_is_better: bool | None, format: str = ".2f") -> str:
    """Return in words whether a gap's confidence interval excludes zero, and on which side.

    An interval with an end that prints as zero does not count as excluding it.

    >>> verdict(-0.17, -0.004, True), verdict(-0.17, -0.006, True)
    ('No significant difference', 'Significantly better')
    """
    if low <= 0 <= high or show(0, format) in (show(low, format), show(high, format)):
        return "No significant difference"
    if lower_is_better is None:
        return "Significantly lower" if high < 0 else "Significantly higher"
    return "Significantly better" if (high < 0) == lower_is_better else "Significantly worse"


@figure("gaps-between-methods")
def gaps_between_methods(view: View) -> Table:
    """Return a table of bootstrap tests of the method in focus against each other method."""
    results, method, key = view.results, scored_method(view), shown_measure(view)
    units, measure = view.study.about.units, MEASURES[key]
    if len(results.contenders) < 2 or results.scored.sum() < bootstrap.FEWEST_AREAS:
        raise UserError(
            f"A significance test needs at least two methods and {bootstrap.FEWEST_AREAS} {units}."
        )
    resampled = bootstrap.resample(results, key)
    rows = [
        (method, other, *resampled.gap(method, other))
        for other in results.contenders
        if other != method
    ]
    table = pd.DataFrame(rows, columns=["method", "against", "gap", "low", "high"])
    if results.against.is_count:
        table["verdict"] = [
            verdict(low, high, measure.lower_is_better, measure.format) for *_, low, high in rows
        ]
        question, short = "are the differences significant?", measure.short
    else:
        table["verdict"] = "No census yet"
        question, short = (
            f"its distance from {view.study.about.office.short_name}, compared with other methods",
            findings.lowercase_first(measure_label(view, key)),
        )
    signed = f"+{measure.format.lstrip('+')}"
    intervals = [f"{show(low, signed)} to {show(high, signed)}" for *_, low, high in rows]
    sampling_unit = (
        "whole states"
        if resampled.by_state
        else f"single {units} (too few states), which understates the uncertainty"
    )
    return Table(
        title=f"{view.label(method)}: {question}",
        subtitle=f"Its {short} minus that of each other method. {findings.describe_scope(view)}.",
        note=findings.with_no_census_warning(
            view, f"Paired bootstrap: {len(resampled.draws):,} resamples of {sampling_unit}."
        ),
        table=table,
        shown=table.assign(against=table["against"].map(view.label), interval=intervals),
        columns=[
            Column("against", "Compared with"),
            Column("gap", "Gap", signed),
            Column("interval", "95% interval", "s"),
            Column("verdict", "Verdict"),
        ],
        swatches=[view.color(id) for id in table["against"]],
    )

"""Why an area, or a whole selection, was missed: its errors and their parts."""

import numpy as np
import pandas as pd

from components import wording
from components.figures import figure
from components.figures.listings import GAP_COLUMNS
from components.figures.paths import focus
from components.figures.scores import HEADLINE_MEASURES, ranking
from components.specs import Chart, Column, Table, Trace, show
from components.view import View
from core.arrays import Mask
from core.errors import UserError
from core.evaluation.measures import percent_error
from core.evaluation.similar import Likeness
from core.studies import gaps
from core.studies.study import date_label

MOST_AREAS_CHARTED = 30
PARTS = {
    "births": ("Births", "#3f9a9a"),
    "deaths": ("Deaths", "#8a6d5a"),
    "international": ("Net international migration", "#7a5cb8"),
    "domestic": ("Net domestic migration", "#d55637"),
}


def totals(view: View) -> pd.DataFrame:
    """Each method's estimate for the area in focus, closest first."""
    results, (members, _) = view.results, focus(view)
    estimates = np.array([results.final(id)[members].sum() for id in results.methods])
    table = pd.DataFrame({"method": list(results.methods), "estimate": estimates})
    if against := results.benchmark:
        count = np.full(len(estimates), against.values[members].sum())
        table["census" if against.is_count else "official"] = count
        table = table.assign(error=estimates - count, percent_error=percent_error(estimates, count))
        return table.sort_values("error", key=abs, kind="stable", ignore_index=True)
    return table


@figure("area-estimates")
def area_estimates(view: View) -> Table:
    table, against = totals(view), view.results.benchmark
    columns = [Column("method", "Method"), Column("estimate", "Estimate", ",.0f")]
    subtitle = f"{date_label(view.study.inputs.target)}."
    if against:
        miss = wording.capital(against.miss)
        columns += [Column("error", miss, "+,.0f"), Column("percent_error", f"{miss} (%)", "+.1f")]
        subtitle = f"Against {against.label}: {show(table.iloc[0, 2], ',.0f')}."
    return Table(
        title=f"{focus(view)[1]}: the estimates",
        subtitle=subtitle,
        table=table,
        shown=table.assign(method=[wording.method_label(view, id) for id in table["method"]]),
        columns=columns,
        swatches=[view.colour(id) for id in table["method"]],
    )


def component_methods(view: View) -> list[str]:
    return [
        id for id, estimate in view.results.estimates.items() if "births" in estimate.components
    ]


def _yearly_parts(view: View, method: str, members: Mask) -> dict[str, np.ndarray]:
    parts = view.results.estimates[method].components
    found = {name: values[:, members].sum(axis=1) for name, values in parts.items()}
    if "arrivals" in found:
        found["domestic"] = found["arrivals"] - found["departures"]
    return found


def _require_components(view: View) -> list[str]:
    if found := component_methods(view):
        return found
    raise UserError("Choose a migration method to see births, deaths and migration.")


@figure("components")
def components(view: View) -> Chart:
    methods, (members, name) = _require_components(view), focus(view)
    method = view.method() if view.method() in methods else methods[0]
    parts, times = _yearly_parts(view, method, members), view.study.inputs.times
    lengths = np.diff(times)
    return Chart(
        title=f"{name}: births, deaths and migration",
        subtitle=f"Each year from April. Domestic migration is from “{view.label(method)}”.",
        note="The last part of a year is shown at its yearly rate." * bool(lengths[-1] < 1),
        table=pd.DataFrame({"year": times[:-1]} | {key: parts[key] for key in PARTS}),
        traces=[
            Trace(label, "line", colour, times[:-1], parts[key] / lengths)
            for key, (label, colour) in PARTS.items()
        ],
        x_label="",
        y_label="Persons a year",
        format=",.0f",
        x_scale="years",
    )


def ledger(view: View) -> pd.DataFrame:
    """From launch to target, part by part, with the migration that the count implies."""
    results, (members, _) = view.results, focus(view)
    columns = {}
    for id in _require_components(view):
        parts, path = (
            _yearly_parts(view, id, members),
            results.estimates[id].path[:, members].sum(axis=1),
        )
        quarters = parts.get("group_quarters", np.zeros(1))
        known = [
            path[0],
            parts["births"].sum(),
            -parts["deaths"].sum(),
            parts["international"].sum(),
        ]
        known += [quarters[-1] - quarters[0], parts["domestic"].sum()]
        columns[id] = [*known, path[-1] - sum(known), path[-1]]
    if "population" in view.study.truth:
        known, count = (
            next(iter(columns.values()))[:5],
            view.study.truth["population"][members].sum(),
        )
        columns["implied"] = [*known, count - sum(known), 0, count]
    rows = [
        "At the launch",
        "Births",
        "Deaths",
        "International migration",
        "Change in group quarters",
    ]
    rows += ["Domestic migration", "Control and other adjustment", "At the target"]
    table = pd.DataFrame(columns, index=pd.Index(rows, name="part"))
    return table.drop(rows[-2]) if not (table.iloc[-2].abs() > 0.5).any() else table


@figure("ledger")
def ledger_table(view: View) -> Table:
    table = ledger(view).reset_index()
    names = {
        id: "Implied by the count" if id == "implied" else view.label(id)
        for id in table.columns[1:]
    }
    implied = (
        "The implied migration is what is left over, so it also holds any error in the other parts"
        " or in either census."
    )
    return Table(
        title=f"{focus(view)[1]}: where the change came from",
        subtitle=f"Persons, {wording.period(view)}.",
        note=implied * ("implied" in names),
        table=table,
        columns=[
            Column("part", "Part"),
            *(Column(key, label, ",.0f") for key, label in names.items()),
        ],
        strong=frozenset(
            (int(table.index[table["part"] == "Domestic migration"][0]), key) for key in table
        ),
    )


@figure("similar-areas")
def similar_areas(view: View) -> Table:
    area, units = view.area(), view.study.about.units
    if area is None:
        raise UserError("similar-areas needs the setting area, an area's code.")
    if not view.study.truth:
        raise UserError("Without a count, no method has fared well or badly yet.")
    nation = view.unfiltered()
    likeness = Likeness.of(view.study.inputs)
    others = nation.results.require_scored() & (np.arange(len(view.study.areas)) != area)
    if not others.any():
        raise UserError(f"There are no other {units} to compare with.")
    peers, described = likeness.peers(likeness.size[area], likeness.growth[area], others)
    scores = nation.results.scores_for({described: peers})
    subtitle = (
        f"{peers.sum():,} other {units} with {described}, against {view.results.against.label}."
    )
    return ranking(
        nation, scores, HEADLINE_MEASURES, f"How the methods fare in similar {units}", subtitle
    )


@figure("area-gaps")
def area_gaps(view: View) -> Table:
    members, name = focus(view)
    table = gaps.gap_table(view.study.inputs)
    return Table(
        title=f"{name}: data that was filled in or flagged",
        table=table[table["area"].isin(view.study.areas.codes[members].tolist())],
        columns=GAP_COLUMNS[2 if view.area() is not None else 1 :],
    )


@figure("errors-by-area")
def errors_by_area(view: View) -> Chart:
    results, areas, about = view.results, view.study.areas, view.study.about
    scored = np.flatnonzero(results.require_scored())
    largest = np.argsort(-results.against.values[scored], kind="stable")[:MOST_AREAS_CHARTED]
    drawn = np.sort(scored[largest])
    names = (areas.names if len(set(areas.states[drawn])) == 1 else areas.labels)[drawn].tolist()
    names = [name.replace(" County", "") for name in names]
    links = [{"path": "/county", "area": code} for code in areas.codes[drawn].tolist()]
    errors = {id: results.percent_error(id) for id in results.contenders}
    table = {"area": areas.codes[scored], "name": areas.labels[scored]}
    return Chart(
        title=f"Percent {results.against.miss} of each {about.unit}, by method",
        subtitle=f"{wording.scope(view)}.",
        note=f"The {len(drawn)} largest are drawn; the data file has all."
        * (len(drawn) < len(scored)),
        table=pd.DataFrame(table | {f"{id}_percent_error": e[scored] for id, e in errors.items()}),
        traces=[
            Trace(
                wording.method_label(view, id),
                "dots",
                view.colour(id),
                range(len(drawn)),
                e[drawn],
                None,
                names,
                links,
            )
            for id, e in errors.items()
        ],
        categories=names,
        sideways=True,
        x_label="",
        y_label=f"{wording.capital(results.against.miss)} (%)",
        format="+.1f",
    )


def explanation(view: View) -> tuple[str, str]:
    """The area's name, and its result in a few sentences."""
    results, (members, name) = view.results, focus(view)
    launch = view.study.inputs.at_launch("population")[members].sum()
    text = f"It had {launch:,.0f} people in {date_label(view.study.inputs.launch)}."
    if results.benchmark is None:
        return name, text
    table = totals(view).dropna()
    table = table[table["method"].isin(results.contenders)]
    if table.empty:
        return name, f"{text} It cannot be scored."
    best, worst = table.iloc[0], table.iloc[-1]
    text += f" {wording.capital(results.against.label)} gives {best.iloc[2]:,.0f}."
    text += f" Closest: {view.label(best['method'])} ({show(best['percent_error'], '+.1f')}%)."
    if len(table) > 1:
        text += (
            f" Furthest: {view.label(worst['method'])} ({show(worst['percent_error'], '+.1f')}%)."
        )
    if component_methods(view) and "population" in view.study.truth:
        moved = ledger(view).loc["Domestic migration"]
        ends = dict.fromkeys(show(f(moved.drop("implied")), "+,.0f") for f in (np.min, np.max))
        text += (
            f" The count implies net domestic migration of {show(moved['implied'], '+,.0f')};"
            f" the methods found {' to '.join(ends)}."
        )
    return name, text

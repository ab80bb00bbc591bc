"""The tables about one area, or a whole selection: its estimates, its peers and its data."""

import numpy as np

from components.figures import figure
from components.figures.long_tables import GAP_COLUMNS
from components.figures.scores import headline_measures, ranking
from components.figures.yearly_paths import areas_in_focus, totals_in_focus
from components.specs import Column, Table, show
from components.text import findings
from components.text.outlook import universe_noun
from components.view import View
from core.errors import UserError
from core.evaluation.benchmark import UNIVERSE
from core.evaluation.peer_groups import PeerClasses
from core.studies import input_gaps
from core.studies.study import date_label


@figure("area-estimates")
def area_estimates(view: View) -> Table:
    """Return a table of each method's total for the areas in focus, with its error or growth."""
    (sums, name), against = totals_in_focus(view), view.results.benchmark
    table, inputs = sums.estimates(), view.study.inputs
    columns = [Column("method", "Method"), Column("estimate", "Estimate", ",.0f")]
    if against and against.is_count:
        columns += [Column("error", "Error", "+,.0f"), Column("percent_error", "Error (%)", "+.1f")]
        subtitle = f"Against {against.label}: {show(sums.benchmark, ',.0f')}"
        subtitle += f" {universe_noun(view)}."
    else:
        columns.append(Column("growth", "Growth (%)", "+.1f"))
        subtitle = (
            f"For {date_label(inputs.target)}, from {show(sums.launch, ',.0f')}"
            f" {universe_noun(view)} in {date_label(inputs.launch)}. There is no census count, so"
            " they are not ranked."
        )
    return Table(
        title=f"{name}: the estimates",
        subtitle=subtitle,
        note=" ".join(sums.notes()),
        table=table,
        shown=table.assign(method=[findings.method_label(view, id) for id in table["method"]]),
        columns=columns,
        swatches=[view.color(id) for id in table["method"]],
    )


@figure("similar-areas")
def similar_areas(view: View) -> Table:
    """Return a ranking of the methods in other areas of similar size and earlier growth."""
    area, units = view.area(), view.study.about.units
    if area is None:
        raise UserError("similar-areas needs the setting area, an area's code.")
    if not view.study.truth:
        raise UserError("There is no census count yet, so the methods cannot be scored.")
    nation = view.unfiltered()
    likeness = PeerClasses.of(view.study.inputs)
    others = nation.results.require_scored() & (np.arange(len(view.study.areas)) != area)
    if not others.any():
        raise UserError(f"There are no other {units} to compare with.")
    peers, description = likeness.peers(likeness.size[area], likeness.growth[area], others)
    scores = nation.results.scores_for({description: peers})
    subtitle = (
        f"{peers.sum():,} other {units} with {description}, against {view.results.against.label}."
    )
    return ranking(
        nation,
        scores,
        headline_measures(view),
        f"How the methods did in similar {units}",
        subtitle,
    )


@figure("area-gaps")
def area_gaps(view: View) -> Table:
    """Return a table of the inputs that were filled in or flagged for the areas in focus."""
    members, name = areas_in_focus(view)
    table = input_gaps.gap_table(view.study.inputs)
    return Table(
        title=f"{name}: data that was filled in or flagged",
        table=table[table["area"].isin(view.study.areas.codes[members].tolist())],
        columns=GAP_COLUMNS[2 if view.area() is not None else 1 :],
        if_empty="No figure here had to be filled in, and none is flagged.",
        methods=(),
        unapplied=[UNIVERSE.key],
    )

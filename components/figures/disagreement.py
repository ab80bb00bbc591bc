"""Where the methods disagree with the Bureau: the places where a planner might look again."""

from dataclasses import replace

import numpy as np
import pandas as pd

from components import palettes, wording
from components.figures import figure
from components.mapping import county_map
from components.specs import Column, Map, Table
from components.view import View
from core.arrays import Array
from core.errors import UserError
from core.evaluation.measures import percent_error
from core.studies.study import date_label

LISTED = 14
SMALLEST_LISTED = 10_000
SCALE = replace(
    palettes.around_zero("", 1, 2.5, 5, 10),
    label="Difference (%): above zero, the methods find more people than the Bureau",
)


def independent(view: View) -> list[str]:
    """The chosen estimates that do not start from the Bureau's."""
    chosen = [
        id
        for id, m in view.results.methods.items()
        if m.kind in ("estimate", "own") and not m.learning
    ]
    if not chosen or not view.study.inputs.has("official_population"):
        raise UserError(
            "This needs the Bureau's estimates, and at least one method that estimates without"
            " them."
        )
    return chosen


def disagreement(view: View) -> list[tuple[Column, Array]]:
    bureau = view.but(methods="bureau").results.final("bureau")
    estimates = pd.DataFrame({id: view.results.final(id) for id in independent(view)})
    middle = estimates.median(axis=1).to_numpy()
    same_side = (
        np.sign(estimates.sub(bureau, axis=0)).mul(np.sign(middle - bureau), axis=0) > 0
    ).sum(axis=1)
    return [
        (Column("official", "Bureau", ",.0f"), bureau),
        (Column("median_estimate", "Median of methods", ",.0f"), middle),
        (Column("percent_difference", "Difference (%)", "+.1f"), percent_error(middle, bureau)),
        (Column("same_side", "Methods on that side", ".0f"), same_side.to_numpy(float)),
    ]


def _subtitle(view: View) -> str:
    names = wording.listed([view.label(id) for id in independent(view)])
    return (
        f"{wording.capital(view.place)}, {date_label(view.study.inputs.target)}. The median of:"
        f" {names}."
    )


def _carried(view: View) -> str:
    return " ".join([note for note in view.results.notes() if note.startswith("IRS data end")][:1])


@figure("disagreement-map")
def disagreement_map(view: View) -> Map:
    details = disagreement(view)
    title = "Where the methods disagree with the Census Bureau"
    return county_map(
        view, {"": details[2][1]}, SCALE, details, title, _subtitle(view), _carried(view)
    )


@figure("look-again")
def look_again(view: View) -> Table:
    areas, details = view.study.areas, disagreement(view)
    table = pd.DataFrame(
        {"area": areas.codes, "name": areas.labels} | {c.key: values for c, values in details}
    )
    unanimous = (table["same_side"] == len(independent(view))) & (
        table["official"] >= SMALLEST_LISTED
    )
    table = table[view.results.selected & unanimous].sort_values(
        "percent_difference", key=abs, ascending=False, kind="stable"
    )
    return Table(
        title="Places to look at again",
        subtitle=(
            f"{wording.capital(view.place)} of {SMALLEST_LISTED:,} people or more, where every"
            " method is on the same side of the Bureau."
        ),
        note=f"A difference is a reason to look, not an error. {_carried(view)}".strip(),
        table=table,
        shown=table.head(LISTED),
        columns=[
            Column("name", wording.capital(view.study.about.unit)),
            *(column for column, _ in details[:3]),
        ],
        links=[{"path": "/county", "area": code} for code in table["area"].head(LISTED)],
    )

"""One area's error at each census, and whether it was missed in the same direction each time."""

import numpy as np
import pandas as pd

from components.figures import figure
from components.figures.across_censuses import (
    absence_notes,
    require_two_censuses,
    reverse_test_notes,
)
from components.figures.advice import required_area
from components.specs import Column, Table
from components.text import findings
from components.view import View
from core.analysis.across_censuses import census_year
from core.analysis.repeated_misses import RepeatedMisses
from core.methods.training_notes import join_years
from core.offered_methods import plain_label

DIRECTIONS = {1: "Too high", -1: "Too low", 0: "Mixed"}
RUN_HELP = "The percent of all {units} that this method missed in the same direction each time."
CHANCE_HELP = "The percent expected if the errors at each census were independent."


@figure("misses-by-census")
def misses_by_census(view: View) -> Table:
    """Return a table of each method's error at each census, for the area in focus."""
    area, whole = required_area(view), view.unfiltered()
    censuses, units = require_two_censuses(whole), view.study.about.units
    years = [census_year(results) for results in censuses]
    error_keys = [f"percent_error_{year}" for year in years]
    rows = []
    for id in whole.results.methods:
        misses = RepeatedMisses.of(view.study, censuses, id)
        errors = misses.errors[:, area]
        direction = DIRECTIONS[misses.direction(area)] if np.isfinite(errors).sum() > 1 else "–"
        rows.append((id, *errors, direction, *misses.percent_with_a_run(area)))
    table = pd.DataFrame(
        rows, columns=["method", *error_keys, "direction", "same_direction_share", "chance_share"]
    )
    title, subtitle = _finding(view, area, table.set_index("method"), years)
    notes = [
        f"Errors are in percent of the count{findings.universe_suffix(view)}. “Runs” is the percent"
        f" of all {units} that a method missed in the same direction each time.",
        *reverse_test_notes(view, censuses, whole.results.methods),
        *absence_notes(whole, censuses),
    ]
    return Table(
        title=title,
        subtitle=subtitle,
        note=" ".join(notes),
        table=table,
        shown=table.assign(method=[plain_label(view.label(id)) for id in table["method"]]),
        columns=[
            Column("method", "Method"),
            *(Column(key, str(year), "+.1f") for key, year in zip(error_keys, years, strict=True)),
            Column("direction", "Direction"),
            Column("same_direction_share", "Runs (%)", ".0f", RUN_HELP.format(units=units)),
            Column("chance_share", "By chance (%)", ".0f", CHANCE_HELP),
        ],
        swatches=[view.color(id) for id in table["method"]],
        from_back_tests=True,
    )


def _finding(view: View, area: int, table: pd.DataFrame, years: list[int]) -> tuple[str, str]:
    """Return the title and subtitle, which are about the official estimate if it is chosen."""
    name, about = view.study.areas.labels[area], view.study.about
    followed = table.dropna(subset="chance_share")
    if followed.empty:
        return (
            f"{name} cannot be followed from census to census",
            f"It has an estimate and a count at fewer than two of {join_years(years)}. A"
            f" {about.unit} that was created or redrawn has no earlier record under its code.",
        )
    method = "bureau" if "bureau" in followed.index else followed.index[0]
    row = followed.loc[method]
    known = join_years([year for year in years if np.isfinite(row[f"percent_error_{year}"])])
    who = about.office.name if method == "bureau" else f"“{view.label(method)}”"
    if row["direction"] == DIRECTIONS[0]:
        title = f"{name}: {who} did not miss the same way each time"
    else:
        title = f"{name}: {who} was {row['direction'].lower()} in {known}"
    return title, (
        f"{findings.capitalize_first(who)} missed {row['same_direction_share']:.0f}% of all"
        f" {about.units} in the same direction in {known}. Chance"
        f" alone would give {row['chance_share']:.0f}%."
        + ("" if row["direction"] == DIRECTIONS[0] else " So one such run proves little.")
    )

"""Single figures that do not fit their area. `figures` has each row's main one, by its number."""

import numpy as np

from core.studies.study import date_label
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.reading_options import some
from core.uploads.table.headings import When

ODD, ABSURD = (3, 500), (8, 5000)
"""The factor and the number of people by which one figure misses its area's size."""


def without_lone_parts(
    table: MatchedTable,
    sizes: Sizes,
    rows: list[Row],
    figures: dict[int, float],
    row_dates: dict[int, When],
) -> list[Row]:
    """A city's parts in several counties are added up, if they make the whole city."""
    totals: dict[tuple[int, When | None], float] = {}
    parts = [row for row in rows if row.match.kind == "part"]
    for row in parts:
        key = (row.match.area, row_dates.get(row.number))
        totals[key] = totals.get(key, 0) + figures.get(row.number, 0)
    short = {a for (a, _), total in totals.items() if sizes.ratios([a], [total]) < 0.9}
    for row in parts:
        if row.match.area in short:
            table.account.leave_out("as only a part of the area", row.number, row.label)
    return [row for row in rows if row.match.kind != "part" or row.match.area not in short]


def checked(
    table: MatchedTable,
    sizes: Sizes,
    rows: list[Row],
    figures: dict[int, float],
    main: dict[int, Source],
    cautions: dict[Source, list[str]],
) -> list[Row]:
    """Without the rows whose figure cannot be right. One that is only odd adds to `cautions`."""
    judged = [row for row in rows if row.match.kind == "area" and row.number in figures]
    factors = sizes.factors([r.match.area for r in judged], [figures[r.number] for r in judged])
    odd, refused = dict[Source, list[str]](), set()
    for index in np.flatnonzero(factors > ODD[0]):
        row = judged[index]
        figure, counted = figures[row.number], sizes.counted[row.match.area]
        label, source = table.matcher.areas.labels[row.match.area], main[row.number]
        absurd = factors[index] > ABSURD[0] and abs(figure - counted) > ABSURD[1]
        if absurd and table.matcher.is_counties and not source.forced:
            refused.add(row.number)
            table.account.problem(
                row.number,
                f"{figure:,.0f} cannot be the population of {label}, which had {counted:,.0f}"
                f" in {date_label(sizes.launch)}",
            )
        elif abs(figure - counted) > ODD[1]:
            odd.setdefault(source, []).append(f"{label} ({figure:,.0f}, from {counted:,.0f})")
    for source, listed in odd.items():
        cautions.setdefault(source, []).append(
            f"Some figures of “{source.name}” are far from their areas' sizes:"
            f" {some(listed, 3, '; ')}."
        )
    return [row for row in rows if row.number not in refused]

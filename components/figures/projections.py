"""Projections over a century: horizon, regression toward the mean, and empirical limits."""

import pandas as pd

from components.figures import figure
from components.figures.long_tables import AREA_COLUMNS
from components.specs import Chart, Column, Table, Trace
from components.text import findings
from components.view import View
from core.errors import UserError
from core.evaluation import projection_horizons
from core.evaluation.benchmark import UNIVERSE
from core.evaluation.size_and_growth_classes import PRESETS
from core.studies.definitions import us_history
from core.studies.simulation import century
from core.studies.study import Study
from core.studies.us import census_history

SMITH = PRESETS["smith-1987"]


def is_history(view: View) -> bool:
    """Return whether the study is a century of censuses, real or simulated."""
    return view.study.about.id in (census_history.ABOUT.id, century.ABOUT.id)


def _years(view: View) -> tuple[int, int, int, bool]:
    """Return the base, launch and target years, and whether Smith's sample is used."""
    if not is_history(view):
        raise UserError("This figure is for study=us-history, or simulated-history.")
    return us_history.chosen_years_and_sample(view.selection)


def _history(view: View) -> census_history.CensusHistory:
    return century.history() if view.study.about.simulated else census_history.load()


def _earlier_study(view: View) -> Study | None:
    """Return the study with the same base period and horizon that ends at this one's launch."""
    base, launch, target, smith = _years(view)
    back = target - launch
    return (
        _history(view).study(base - back, launch - back, launch, smith)
        if base - back >= census_history.YEARS[0]
        else None
    )


@figure("error-by-horizon")
def error_by_horizon(view: View) -> Chart:
    """Return a chart of each projection's median error by the number of years ahead."""
    base, launch, _, smith = _years(view)
    methods = list(view.results.methods)
    table = projection_horizons.by_horizon(
        _history(view), launch - base, smith, methods, view.selection
    )
    first_launch = min(_history(view).counts) + launch - base
    traces = [
        Trace(
            view.label(id),
            "line",
            view.color(id),
            rows["horizon"].to_numpy(float),
            rows["medape"].to_numpy(),
        )
        for id in methods
        for rows in [table[table["method"] == id]]
    ]
    return Chart(
        title="Error grows with the horizon",
        subtitle=(
            f"{findings.capitalize_first(view.place)}; every starting census since {first_launch}"
            f" with a {launch - base}-year base period."
        ),
        note=(
            "The chart shows medians, because a few extreme projections distort the mean. The data"
            " file has both."
        ),
        table=table,
        traces=traces,
        x_label="Years ahead",
        y_label="Median absolute error (%)",
        format=".1f",
        x_scale="years",
        labeled=True,
    )


@figure("regression-to-the-mean")
def regression_to_the_mean(view: View) -> Table:
    """Return a table of growth in one decade against growth in the next."""
    _base, launch, _, smith = _years(view)
    decades = [
        year for year in range(launch - 10, launch + 1, 10) if year - 10 in _history(view).counts
    ]
    studies = [_history(view).study(year - 10, year, year + 10, smith) for year in decades]
    return Table(
        title="Extreme growth moderates",
        subtitle=(
            f"{findings.capitalize_first(view.place)}: each decade from {decades[0] - 10}"
            f" to {launch}, against the next."
        ),
        table=projection_horizons.regression_to_the_mean(studies, SMITH.growth, view.selection),
        columns=[
            Column("growth", "Growth in a decade"),
            Column("n", "Cases", ",d"),
            Column("faster_share", "Grew faster in the next (%)", ".1f"),
            Column("median_growth", "Median growth (%)", "+.1f"),
            Column("median_next", "Median in the next (%)", "+.1f"),
        ],
        methods=(),
        unapplied=[UNIVERSE.key],
    )


@figure("limits-tested")
def limits_back_test(view: View) -> Table:
    """Return a table of how often one period's 90th-percentile errors covered the next's."""
    past, (_, launch, target, _) = _earlier_study(view), _years(view)
    if past is None:
        raise UserError("No earlier period of this length fits after 1900. Choose later years.")
    return Table(
        title=f"{view.label(view.method())}: do past errors predict the next ones?",
        subtitle=(
            f"90th-percentile errors of projections to {launch}, tested on those to {target};"
            f" {view.place}."
        ),
        note="A good limit covers about 90%.",
        table=projection_horizons.limit_coverage(
            past, view.study, view.method(), SMITH.size, view.selection
        ),
        columns=[
            Column("size", "Population"),
            Column("n", "Counties", ",d"),
            Column("p90_before", f"Limit from {launch} (%)", ".1f"),
            Column("p90", f"Found in {target} (%)", ".1f"),
            Column("covered", "Within the limit (%)", ".1f"),
        ],
    )


@figure("left-out")
def excluded_areas(view: View) -> Table:
    """Return a table of the areas that the study leaves out, with the reasons."""
    about = view.study.about
    return Table(
        title=f"{findings.capitalize_first(about.units)} that are left out",
        subtitle=f"{about.label}.",
        table=pd.DataFrame(about.left_out, columns=["area", "name", "reason"]),
        # With the code first, the grid would link each name to a page that it does not have.
        columns=[*reversed(AREA_COLUMNS), Column("reason", "Why")],
        methods=(),
        unapplied=[UNIVERSE.key],
    )

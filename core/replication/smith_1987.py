"""Smith (1987): tests of forecast accuracy and bias for county projections."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from core import engine
from core.arrays import Array, Mask
from core.evaluation import projection_horizons
from core.evaluation.groupings import base_growth, launch_size
from core.evaluation.size_and_growth_classes import PRESETS, spans
from core.replication.comparison import ComparedValue, Paper, PaperTable
from core.settings import Settings
from core.studies.study import Study
from core.studies.us import census_history

SIZES, GROWTHS = PRESETS["smith-1987"].size, PRESETS["smith-1987"].growth
LAUNCHES = (1960, 1970)

# Each row has the figure for 1960, then for 1970.
TABLE_1 = ((272, 302), (965, 918), (599, 555), (560, 539), (281, 324), (294, 333))
TABLE_2 = ((755, 516), (732, 800), (588, 766), (473, 558), (242, 243), (138, 75), (43, 13))
TABLE_4 = (
    (206, 241), (34, 30), (25, 25), (7, 6), (716, 584), (133, 196), (95, 132), (21, 6),
    (517, 411), (330, 372), (266, 292), (46, 19), (48, 80), (91, 168), (329, 352), (107, 57),
)  # fmt: skip
TABLE_5 = ((-5.3, -7.6), (-4.3, -1.5), (1.3, 3.3), (10.7, 9.1), (24.4, 17.4), (37.0, 21.2))
# Counties, and the percent that grew faster in the next decade.
TABLE_3 = (
    (1271, 88.5), (1532, 79.7), (1354, 65.2), (1031, 47.2), (485, 32.4), (213, 19.7), (56, 5.4),
    (5942, 65.9),
)  # fmt: skip
# By size, then all: each technique's figure for 1970, then for 1980.
TABLE_6 = {
    "line": (
        (35.0, 37.2),
        (28.6, 28.4),
        (23.0, 23.7),
        (19.4, 23.3),
        (19.7, 20.7),
        (17.2, 17.7),
        (25.3, 26.7),
    ),
    "expo": (
        (34.1, 34.1),
        (26.0, 26.7),
        (21.3, 22.2),
        (21.1, 22.2),
        (30.7, 22.2),
        (34.8, 22.9),
        (26.2, 25.6),
    ),
    "shift": (
        (58.3, 47.9),
        (39.9, 33.8),
        (28.3, 27.9),
        (24.1, 26.2),
        (23.6, 23.4),
        (20.9, 21.2),
        (34.2, 31.5),
    ),
    "average": (
        (40.3, 39.3),
        (30.8, 29.2),
        (22.6, 24.4),
        (20.7, 23.3),
        (20.9, 21.0),
        (23.7, 20.7),
        (27.1, 27.8),
    ),
}
# From the text: MAPE and MALPE of line, expo and shift.
ERRORS = {
    (1970, 1980): {"mape": (13.7, 13.1, 15.7), "malpe": (-10.6, -8.3, -12.3)},
    (1960, 1970): {"mape": (11.6, 12.9, 15.8), "malpe": (-2.5, 1.9, -7.2)},
    (1960, 1980): {"mape": (25.9, 30.8, 35.4)},
}


def query(launch: int, target: int = 0) -> str:
    """Return the query string for Smith's sample. The target defaults to ten years after launch."""
    years = f"base={launch - 10}&launch={launch}&target={target or launch + 10}"
    return f"study=us-history&sample=smith-1987&{years}&classes=smith-1987"


def study(launch: int, target: int = 0) -> Study:
    """Return the study of Smith's sample. The target defaults to ten years after launch."""
    return census_history.load().study(launch - 10, launch, target or launch + 10, smith=True)


def error_table(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells for the three techniques' MAPE and MALPE, which the paper's text gives."""
    methods = ("line", "expo", "shift")
    for (launch, target), published in ERRORS.items():
        scores = dict.fromkeys(published, (math.nan,) * len(methods))
        if run:
            scores = dict(engine.run(study(launch, target), Settings.of(methods=methods)).scores())
        row = f"{launch - 10}-{launch % 100} to {target}"
        for measure, values in published.items():
            for method, value, ours in zip(methods, values, scores[measure], strict=True):
                format = "+.1f" if measure == "malpe" else ".1f"
                yield ComparedValue(
                    row, f"{measure.upper()}, {method}", value, ours, format, query(launch, target)
                )


def _by_size(size: Array, growth: Array) -> Mapping[str, Mask]:
    return {span.label(): span.holds(size) for span in SIZES}


def _by_growth(size: Array, growth: Array) -> Mapping[str, Mask]:
    return {span.label("%"): span.holds(growth) for span in GROWTHS}


def _by_both(size: Array, growth: Array) -> Mapping[str, Mask]:
    return {
        f"{a.label()}; {b.label('%')}": a.holds(size) & b.holds(growth)
        for a in spans(5_000, 15_000, 50_000)
        for b in spans(0, 10, 50)
    }


def class_table(
    published: Sequence[Sequence[float]],
    classes: Callable[[Array, Array], Mapping[str, Mask]],
    mean_growth: bool = False,
    run: bool = True,
) -> Iterator[ComparedValue]:
    """Yield the cells of a table of county counts, or mean growth, by class and launch year."""
    for position, launch in enumerate(LAUNCHES):
        size: Array = np.empty(0)
        growth = size
        if run:
            counts = study(launch)
            size, growth = launch_size(counts), base_growth(counts.inputs)
        for (label, members), row in zip(classes(size, growth).items(), published, strict=True):
            ours, format = math.nan, "+.1f" if mean_growth else ",.0f"
            if run:
                ours = float(np.mean(growth[members]) if mean_growth else members.sum())
            yield ComparedValue(
                label,
                f"{launch - 10}-{launch % 100}",
                row[position],
                float(ours),
                format,
                query(launch),
            )


def table_3(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 3: counties by growth, and the percent that then grew faster."""
    ours = pd.DataFrame({"growth": [*(span.label("%") for span in GROWTHS), "All"]})
    if run:
        ours = projection_horizons.regression_to_the_mean(
            [*map(study, LAUNCHES)], GROWTHS, Settings()
        )
    for row, (count, share) in zip(ours.to_dict("records"), TABLE_3, strict=True):
        our_count, faster = row.get("n", math.nan), row.get("faster_share", math.nan)
        yield ComparedValue(row["growth"], "Counties", count, our_count, ",.0f", query(1970))
        yield ComparedValue(
            row["growth"], "Grew faster next (%)", share, faster, ".1f", query(1970)
        )


def table_6(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 6: 90th-percentile errors by size, for 1970 and 1980."""
    studies = [study(launch) for launch in LAUNCHES] if run else []
    for method, published in TABLE_6.items():
        sizes = [*(span.label() for span in SIZES), "All"]
        ours = pd.DataFrame({"size": sizes, "p90_before": math.nan, "p90": math.nan})
        if run:
            ours = projection_horizons.limit_coverage(
                studies[0], studies[1], method, SIZES, Settings()
            )
        for row, (before, after) in zip(ours.to_dict("records"), published, strict=True):
            link = f"{query(1970)}&method={method}"
            yield ComparedValue(
                row["size"], f"{method}, 1970", before, row["p90_before"], query=link
            )
            yield ComparedValue(row["size"], f"{method}, 1980", after, row["p90"], query=link)


PAPER = Paper(
    "smith-1987",
    "Smith (1987)",
    "Smith (1987), Journal of the American Statistical Association",
    census_history.SOURCE,
    "Every table can be run. Our sample has 2,970 counties, compared with his 2,971. His"
    " shift-share used published state projections; ours projects each state in a straight line.",
    (
        PaperTable(
            "smith-errors",
            "Errors of the three techniques (from the text)",
            "Base period and projection year",
            "",
            error_table,
        ),
        PaperTable(
            "smith-1",
            "Table 1: counties by size at the end of the base period",
            "Population",
            "",
            partial(class_table, TABLE_1, _by_size),
            "/accuracy",
        ),
        PaperTable(
            "smith-2",
            "Table 2: counties by growth in the base period",
            "Growth",
            "",
            partial(class_table, TABLE_2, _by_growth),
            "/projections",
        ),
        PaperTable(
            "smith-3",
            "Table 3: growth in one decade and the next",
            "Growth",
            "",
            table_3,
            "/projections",
        ),
        PaperTable(
            "smith-5",
            "Table 5: mean growth (%) by size at the decade's end",
            "Population",
            "",
            partial(class_table, TABLE_5, _by_size, True),
            "/accuracy",
        ),
        PaperTable(
            "smith-4",
            "Table 4: counties by size and growth",
            "Population; growth",
            "",
            partial(class_table, TABLE_4, _by_both),
            "/accuracy",
        ),
        PaperTable(
            "smith-6",
            "Table 6: 90th-percentile errors of 10-year projections",
            "Population",
            "",
            table_6,
            "/projections",
        ),
    ),
)

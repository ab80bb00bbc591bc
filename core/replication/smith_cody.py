"""Smith and Cody (2013): the housing-unit method in Florida's 67 counties, 2010."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from core import engine, method_availability, offered_methods
from core.evaluation import housing_errors
from core.evaluation.measures import MEASURES
from core.evaluation.results import Results
from core.replication import smith_cody_places
from core.replication.comparison import ComparedValue, Paper, PaperTable
from core.settings import Settings

_FLORIDA = "study=us-2010&state=FL&classes=smith-cody"
QUERY = f"{_FLORIDA}&methods=housing-unit"
OWN_ESTIMATES = (
    "The published figures score the University of Florida's own estimates, which are not"
    " available. Ours score the default techniques, so the two may differ."
)

# Each row: MAPE, MALPE, percent too high, percent within 5%, percent beyond 10%.
TABLE_2 = {
    "size=..25000": ("Under 25,000", (3.6, -0.1, 41.2, 77.5, 5.9)),
    "size=25000..100000": ("25,000 to 100,000", (2.3, 1.6, 58.8, 88.2, 0.0)),
    "size=100000..250000": ("100,000 to 250,000", (2.6, 0.5, 53.3, 93.3, 0.0)),
    "size=250000..": ("250,000 or more", (2.2, 0.0, 44.4, 94.4, 0.0)),
    "growth=..10": ("Grew under 10%", (3.3, 2.9, 80.0, 73.3, 0.0)),
    "growth=10..20": ("Grew 10 to 20%", (1.9, 0.8, 50.0, 96.4, 0.0)),
    "growth=20..40": ("Grew 20 to 40%", (3.8, -2.1, 23.5, 82.4, 5.9)),
    "growth=40..": ("Grew 40% or more", (1.8, 0.2, 42.9, 100.0, 0.0)),
    "size=": ("All", (2.7, 0.5, 49.3, 88.1, 1.5)),
}
TABLE_4 = {
    "Households": (2.6, -1.0, 40.3, 86.6, 1.5),
    "Persons per household": (2.0, 1.1, 68.7, 97.0, 0.0),
    "Group quarters": (18.4, 13.6, 80.6, 20.9, 52.2),
}
TABLE_5 = {
    "Only households estimated": (2.4, -0.9, 40.3, 91.0, 1.5),
    "Only size estimated": (1.9, 1.0, 68.7, 98.5, 0.0),
    "Only group quarters estimated": (0.7, 0.4, 80.6, 100.0, 0.0),
}
# By the paper's name: our technique (none for judgment), and the row.
TABLE_6 = {
    "Building permits": ("permits", (5.5, 4.7, 86.6, 59.7, 19.4)),
    "Constant": ("constant", (15.7, -15.5, 1.5, 9.0, 74.6)),
    "Trend": ("trend", (6.6, 2.2, 67.2, 44.7, 17.9)),
    "Electric customers": ("electric", (3.3, 1.5, 65.7, 79.1, 6.0)),
    "The same, extrapolated": ("electric-trend", (4.6, -0.9, 50.7, 62.7, 11.9)),
    "Homestead exemptions": ("homestead", (3.1, 0.5, 52.2, 79.1, 3.0)),
    "Mean of electric and permits": ("electric,permits", (4.2, 3.1, 74.6, 68.7, 9.0)),
    "Mean of those and homestead": ("electric,permits,homestead", (3.3, 2.2, 76.1, 79.1, 4.5)),
    "Professional judgment": ("", (2.6, -1.0, 40.3, 86.6, 1.5)),
}
TABLE_7 = {
    "Constant": ("constant", (1.9, 0.4, 58.2, 97.0, 1.5)),
    "Trend": ("trend", (2.8, -2.3, 16.4, 86.6, 0.0)),
    "Regression": ("regression", (2.0, -1.5, 20.9, 98.5, 0.0)),
    "Professional judgment": ("", (2.0, 1.1, 68.7, 97.0, 0.0)),
}
BUREAU = (3.2, -1.8)


def _results(query: str) -> Results:
    return engine.compute(Settings.from_query(query))


def _scores(query: str, run: bool) -> Mapping[str, float]:
    return dict(_results(query).scores().iloc[0]) if run else {}


def _row(
    name: str, published: Sequence[float], ours: Mapping[str, float], query: str
) -> Iterator[ComparedValue]:
    for measure, value in zip(housing_errors.MEASURES, published, strict=False):
        format = "+.1f" if measure == "malpe" else ".1f"
        yield ComparedValue(
            name, MEASURES[measure].short, value, ours.get(measure, math.nan), format, query
        )


def table_2(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 2: errors in population, by size and growth."""
    for selection, (name, published) in TABLE_2.items():
        query = f"{QUERY}&{selection}".removesuffix("&size=")
        yield from _row(name, published, _scores(query, run), query)


def _parts(
    published: Mapping[str, Sequence[float]], alone: bool, run: bool = True
) -> Iterator[ComparedValue]:
    """Yield the errors of each part of the method or, if `alone`, of estimating only that part."""
    if not run:
        for name, values in published.items():
            yield from _row(name, values, {}, "")
        return
    results = _results(QUERY)
    compute = housing_errors.one_part_at_a_time if alone else housing_errors.by_part
    ours = compute(results.study, results.estimates["housing-unit"], results.selected)
    for (name, values), row in zip(published.items(), ours.to_dict("records"), strict=True):
        yield from _row(name, values, row, QUERY)


def _techniques(
    part: str, published: Mapping[str, tuple[str, Sequence[float]]], run: bool = True
) -> Iterator[ComparedValue]:
    """Yield the errors of each technique for one part: households or household size."""
    if not run:
        for name, (_, values) in published.items():
            yield from _row(name, values, {}, "")
        return
    study = _results(QUERY).study
    method = offered_methods.methods_for(study)["housing-unit"]
    for name, (technique, values) in published.items():
        query = f"{QUERY}&{part}={technique}"
        if technique and not method_availability.why_unavailable(
            method, study, Settings.from_query(query)
        ):
            results = _results(query)
            ours = housing_errors.by_part(study, results.estimates[method.id], results.selected)
            yield from _row(name, values, ours.set_index("part").loc[part], query)
        else:
            yield from _row(name, values, {}, "")


def table_9(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 9: the errors of the Census Bureau's county estimates."""
    query = f"{_FLORIDA}&methods=bureau"
    yield from _row("The Census Bureau", BUREAU, _scores(query, run), query)


PAPER = Paper(
    "smith-cody",
    "Smith and Cody (2013)",
    "Smith and Cody (2013)",
    "U.S. Census Bureau",
    "Constant households, constant household size, permits and the Bureau's estimates can be run"
    " from public files. Electric customers, homestead exemptions, 1990 households and the authors'"
    " own judgment cannot. Our permits have no mobile homes and one occupancy rate, so they lack"
    " the paper's upward bias. No file gives households by place, so only the sub-county tables of"
    " population can be run.",
    (
        PaperTable(
            "smith-cody-6",
            "Table 6: techniques for households",
            "Technique",
            "",
            partial(_techniques, "households", TABLE_6),
            "/housing",
        ),
        PaperTable(
            "smith-cody-2",
            "Table 2: population, by size and growth",
            "Counties",
            OWN_ESTIMATES,
            table_2,
        ),
        PaperTable(
            "smith-cody-7",
            "Table 7: techniques for persons per household",
            "Technique",
            "",
            partial(_techniques, "household_size", TABLE_7),
            "/housing",
        ),
        PaperTable(
            "smith-cody-9", "Table 9: the Census Bureau's estimates", "Estimate", "", table_9
        ),
        PaperTable(
            "smith-cody-4",
            "Table 4: error by part",
            "Part",
            OWN_ESTIMATES,
            partial(_parts, TABLE_4, False),
            "/housing",
        ),
        PaperTable(
            "smith-cody-5",
            "Table 5: one part at a time",
            "Scenario",
            OWN_ESTIMATES,
            partial(_parts, TABLE_5, True),
            "/housing",
        ),
        *smith_cody_places.TABLES,
    ),
)

"""The migration study: net, gross and multiregional estimates against Census 2010."""

import math
from collections.abc import Iterator

from core import engine
from core.evaluation.groupings import groups
from core.evaluation.measures import MEASURES
from core.evaluation.size_and_growth_classes import PRESETS
from core.replication.comparison import ComparedValue, Paper, PaperTable
from core.settings import Settings

METHODS = {"net": "Net", "gross": "Gross", "multiregional": "Multiregional"}
_SHORT_LABELS = {"net": "net", "gross": "gross", "multiregional": "multi."}
QUERY = (
    "study=us-2010&methods=net,gross,multiregional&vintage=2009&universe=household"
    "&exclude_changed=true&classes=migration-study"
)

TABLE_1 = {
    "rmse": (8168, 7404, 8493),
    "mape": (3.2, 3.0, 3.9),
    "malpe": (-1.3, -1.2, 1.3),
    "tae": (2.1, 1.9, 2.8),
    "over_5": (19.6, 17.3, 27.1),
    "over_10": (3.9, 3.5, 6.4),
    "best_share": (26.5, 33.5, 39.6),
}
TABLE_2_MEASURES = ("mape", "malpe", "over_10", "best_share")
# By size, then growth: the number of counties, then each measure for the three methods.
TABLE_2 = (
    (152, 5.7, 5.4, 5.5, -2.7, -2.3, 3.8, 16.4, 15.1, 13.8, 21.7, 23.0, 55.3),
    (279, 4.6, 4.3, 4.3, -3.2, -2.9, 1.8, 9.0, 6.5, 8.2, 21.9, 28.0, 47.7),
    (164, 4.7, 4.5, 5.0, -3.1, -3.0, 0.0, 7.3, 6.1, 10.4, 25.6, 23.8, 50.0),
    (61, 5.6, 5.4, 5.6, -2.9, -3.2, -0.5, 14.8, 18.0, 14.8, 21.3, 19.7, 59.0),
    (16, 9.6, 9.8, 8.9, -9.6, -9.7, -5.6, 50.0, 50.0, 43.8, 25.0, 6.3, 68.8),
    (34, 4.2, 4.3, 5.9, 1.4, 1.7, 5.1, 8.8, 8.8, 14.7, 26.5, 38.2, 35.3),
    (245, 3.0, 2.8, 3.7, -1.4, -1.2, 2.5, 0.8, 0.8, 3.7, 18.4, 39.2, 40.8),
    (262, 2.9, 2.8, 3.7, -1.6, -1.6, 1.0, 0.8, 0.8, 3.4, 23.7, 34.0, 42.4),
    (90, 4.1, 4.1, 5.4, -2.2, -2.4, 0.8, 7.8, 7.8, 16.7, 34.4, 32.2, 32.2),
    (21, 7.8, 7.9, 9.8, -5.5, -5.8, -2.1, 28.6, 28.6, 38.1, 23.8, 28.6, 47.6),
    (16, 5.1, 4.8, 5.4, 2.0, 1.8, 2.0, 6.3, 6.3, 6.3, 18.8, 31.3, 50.0),
    (253, 2.2, 2.0, 2.9, -1.1, -0.9, 1.9, 1.2, 1.2, 1.2, 23.3, 39.5, 36.8),
    (507, 2.4, 2.3, 3.2, -1.2, -1.1, 1.7, 0.6, 0.8, 2.8, 26.6, 34.9, 38.1),
    (198, 3.0, 3.0, 4.4, -0.9, -1.0, 1.2, 1.0, 1.0, 10.6, 26.8, 34.8, 38.4),
    (72, 3.8, 3.5, 7.7, 1.1, 0.8, 5.6, 6.9, 5.6, 25.0, 30.6, 55.6, 12.5),
    (3, 20.6, 8.1, 22.7, 20.6, 8.1, -22.0, 66.7, 33.3, 66.7, 0.0, 66.7, 33.3),
    (98, 1.7, 1.6, 2.5, -0.2, -0.1, 1.4, 2.0, 2.0, 3.1, 23.5, 43.9, 32.7),
    (300, 1.9, 1.8, 3.1, -0.3, -0.2, 1.9, 0.7, 0.0, 2.7, 31.7, 39.3, 29.0),
    (234, 2.0, 1.9, 4.0, -0.1, -0.2, 2.4, 0.4, 0.9, 3.8, 38.9, 36.3, 24.8),
    (112, 2.6, 2.4, 5.6, 1.1, 0.8, 4.7, 0.9, 0.0, 11.6, 31.3, 52.7, 16.1),
)


def _format(measure: str) -> str:
    """A measure's number format, with the paper's one decimal."""
    return MEASURES[measure].format.replace(".2f", ".1f")


def table_1(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 1: each measure for the three methods, over all counties."""
    scores = (
        engine.compute(Settings.from_query(QUERY)).scores().set_index("method") if run else None
    )
    for measure, published in TABLE_1.items():
        for (id, label), value in zip(METHODS.items(), published, strict=True):
            yield ComparedValue(
                MEASURES[measure].label,
                label,
                value,
                math.nan if scores is None else scores.loc[id, measure],
                _format(measure),
                QUERY,
            )


def table_2(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 2: county counts and measures by size and growth class."""
    preset = PRESETS["migration-study"]
    rows = [(f"{a.label()}; {b.label('%')}", "", "") for a in preset.size for b in preset.growth]
    scores: dict[tuple[str, str], dict[str, float]] = {}
    if run:
        results = engine.compute(Settings.from_query(QUERY))
        # The paper has no row for a county whose size or growth is not known.
        classes = groups("size-growth", results.study, preset, results.settings)
        cells = [cell for cell in classes if "unknown" not in cell.key]
        table = results.scores_for({cell.key: cell.members for cell in cells})
        scores = table.set_index(["method", "group"]).to_dict("index")
        rows = [
            (cell.label, cell.key, f"{QUERY}&{cell.key.replace(':', '=').replace(',', '&')}")
            for cell in cells
        ]
    for (label, key, query), (count, *published) in zip(rows, TABLE_2, strict=True):
        our_count = scores.get(("net", key), {}).get("n", 0) if run else math.nan
        yield ComparedValue(label, "Counties", count, our_count, ",.0f", query)
        columns = [(measure, id) for measure in TABLE_2_MEASURES for id in METHODS]
        for (measure, id), value in zip(columns, published, strict=True):
            ours = scores.get((id, key), {}).get(measure, math.nan)
            name = f"{MEASURES[measure].short}, {_SHORT_LABELS[id]}"
            yield ComparedValue(label, name, value, ours, _format(measure), query)


PAPER = Paper(
    "migration-study",
    "The migration study",
    "The study of net, gross and multiregional migration estimates against Census 2010",
    "U.S. Census Bureau; IRS Statistics of Income",
    "The paper ranks gross migration first and finds that net and gross run low. From its equations"
    " and the public IRS files, net is first and all three run high. The paper leaves out 29"
    " counties that it does not name; we leave out those with a listed boundary change.",
    (
        PaperTable(
            "migration-study-1",
            "Table 1: the three methods against Census 2010",
            "Measure",
            "People in households.",
            table_1,
        ),
        PaperTable(
            "migration-study-2",
            "Table 2: by growth within size classes",
            "Population in 2000; growth to 2010",
            "People in households.",
            table_2,
        ),
    ),
)

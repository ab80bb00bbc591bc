"""Tang (2008): the push-pull method in Massachusetts's 14 counties, 2000."""

import math
from collections.abc import Iterator

import numpy as np

from core.evaluation.measures import percent_error
from core.progress import ignore_progress
from core.replication.comparison import ComparedValue, Paper, PaperTable
from core.sources import loading

COLUMNS = ("Push-pull, 2000", "Push-pull, 1999", "Bureau, 1999")
PUBLISHED_MAPE = (1.1, 1.6, 3.6)
# The paper's estimates in Table 2, by county code.
ESTIMATES = {
    "25001": (221493, 218641, 212519),
    "25003": (136140, 136277, 132218),
    "25005": (530363, 526416, 520258),
    "25007": (14033, 13871, 14051),
    "25009": (709053, 706119, 704407),
    "25011": (71675, 71629, 70806),
    "25013": (458305, 453078, 438279),
    "25015": (152463, 152041, 150892),
    "25017": (1482685, 1474708, 1426606),
    "25019": (9573, 9281, 8206),
    "25021": (658467, 653452, 643580),
    "25023": (469811, 466521, 473026),
    "25025": (689243, 683520, 641695),
    "25027": (742301, 738791, 738629),
}


def table_2(run: bool = True) -> Iterator[ComparedValue]:
    """Yield the cells of Table 2: the MAPE of the paper's estimates against Census 2000."""
    counts = np.full(len(ESTIMATES), np.nan)
    if run:
        census = loading.load(["county2k.zip"], ignore_progress)["county2k.zip"]
        counts = census.loc[list(ESTIMATES), "population"].to_numpy()
    errors = percent_error(np.array(list(ESTIMATES.values()), float).T, counts)
    for column, published, ours in zip(
        COLUMNS, PUBLISHED_MAPE, np.abs(errors).mean(axis=1), strict=True
    ):
        yield ComparedValue("MAPE of the paper's estimates", column, published, ours)
        yield ComparedValue("MAPE of the method, run again", column, published, math.nan)


PAPER = Paper(
    "tang",
    "Tang (2008)",
    "Tang (2008)",
    "U.S. Census Bureau",
    "The paper's county estimates can be scored again against the 2000 census. The method itself"
    " cannot be run on its data: the 1990s enrollment, dropouts, dormitories and Medicare records"
    " are not available. It runs in full on the simulated studies, and on enrollment that you"
    " attach.",
    (
        PaperTable(
            "tang-2", "Table 2: Massachusetts's counties against Census 2000", "Figure", "", table_2
        ),
    ),
)

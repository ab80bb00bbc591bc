"""Print how far counties' IRS net migration rates lie from the Bureau's published ones, by year.

Run it from the project's folder, with the files of us-2000, us-2010 and us-2020:

    python -m examples.irs_gap_by_year
"""

import numpy as np
import pandas as pd

from core.settings import Settings
from core.studies import catalog, input_gaps
from core.studies.study import pair_label


def gaps_by_year(study_id: str) -> pd.DataFrame:
    """Return a row per IRS pair. A gap is a county's IRS rate less its published one, in points."""
    inputs = catalog.open_study(Settings.of(study=study_id)).inputs
    irs = input_gaps.irs_totals(inputs)
    published = inputs.by_step("published_domestic") / inputs.official[:-1]
    gaps = 100 * (irs.net_rate - published)[:, irs.covered]
    return pd.DataFrame(
        {
            "mean_gap": gaps.mean(axis=1),
            "median_absolute_gap": np.median(np.abs(gaps), axis=1),
            "arrivals_per_departure": irs.arrivals.sum(axis=1) / irs.departures.sum(axis=1),
        },
        index=[pair_label(year) for year in irs.years],
    )


if __name__ == "__main__":
    print(pd.concat(map(gaps_by_year, ("us-2000", "us-2010", "us-2020"))).round(3).to_string())

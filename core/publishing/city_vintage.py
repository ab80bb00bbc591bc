"""The Bureau's county totals in its cities' vintage, which can be older than the counties'."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd

from core.arrays import Array
from core.publishing.ledger import date_of
from core.sources import loading
from core.sources.manifest import SOURCES
from core.sources.readers.file_reading import read_csv
from core.sources.readers.place_tables import PART_LEVEL
from core.studies.study import Areas, Series, Study
from core.studies.us.county_place_links import COUNTIES_OF
from core.studies.us.county_study import JULY

COUNTY_LEVEL = 50


def county_totals(places: Study, counties: Study, areas: Areas, time: float) -> Array | None:
    """Return these counties' totals in the places' file; None if the two vintages are the same.

    A total is extended past the file's last year, and is NaN where the file has none.
    """
    if places.about.id not in COUNTIES_OF or places.truth:
        return None
    year = _vintage(places)
    if not counties.inputs.has("official_population") or year == _vintage(counties):
        return None
    name = f"sub-est{year}.csv"
    if name not in SOURCES or (path := SOURCES[name].find()) is None:
        return np.full(len(areas), np.nan)
    totals = _read_totals(path, loading.signature((name,))).reindex(areas.codes)
    by_date = {int(column[-4:]) + JULY: totals[column].to_numpy(float) for column in totals}
    return Series.of(by_date).extended(time)


def _vintage(study: Study) -> int:
    return date_of(study.inputs.series["official_population"].times[-1]).year


@functools.lru_cache(1)
def _read_totals(path: Path, signature: str) -> pd.DataFrame:
    """Return each county's July estimates: its own row, or else the sum of its parts."""
    table = read_csv(path, ["SUMLEV", "STATE"])
    if "COUNTY" not in table:
        table = table.assign(COUNTY=0)
    level, state, county = (pd.to_numeric(table[key]) for key in ("SUMLEV", "STATE", "COUNTY"))
    codes = (1000 * state + county).astype(str).str.zfill(5)
    julys = table.filter(regex=r"^POPESTIMATE\d{4}$").apply(pd.to_numeric)
    whole, parts = (
        julys[level == each].groupby(codes).sum() for each in (COUNTY_LEVEL, PART_LEVEL)
    )
    return whole.combine_first(parts)

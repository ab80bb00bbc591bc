"""Building permits by place, from the reports of permit offices."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core.arrays import Array, Mask, Strings, ratio
from core.sources.loading import Tables
from core.sources.place_manifest import place_permit_names
from core.studies.area_marks import IMPUTED_PERMITS, MEAN_PERMITS, MUCH_IMPUTED, NO_PERMIT_OFFICE
from core.studies.study import Areas, Series


def places_of_offices(reports: pd.DataFrame, codes: Strings | None = None) -> pd.Series:
    """Return each permit office's place: the code that it reports most often, among `codes`.

    Codes start in 2007, and are sometimes lost or wrong: Baltimore's most frequent is no place.
    """
    is_place = reports["place"] != "" if codes is None else reports["place"].isin(codes)
    named = reports.loc[is_place, "place"].reset_index()
    times = named.groupby(["code", "place"]).size().sort_values(ascending=False, kind="stable")
    return times.reset_index().drop_duplicates("code").set_index("code")["place"]


def permits(
    tables: Tables, years: range, areas: Areas, own_codes: Mapping[str, str]
) -> tuple[dict[str, Series], dict[str, Mask]]:
    """Return the series of permits, and marks for the places whose permits are incomplete.

    A place with no row may still build, under its county's office. So a missing year takes the
    place's mean, and a place that lacks most years has no permits at all. `own_codes` gives the
    study's code for any other that a place has had.
    """
    files = [
        tables[name].assign(year=year)
        for year in years
        for name in place_permit_names(year)
        if name in tables
    ]
    if not files:
        return {}, {}
    reports = pd.concat(files)
    reports["place"] = reports["place"].map(own_codes).fillna(reports["place"])
    place = places_of_offices(reports, areas.codes)
    yearly = reports.assign(place=place.reindex(reports.index)).groupby(["year", "place"]).sum()

    def by_year(kind: str) -> Array:
        table = yearly[kind].unstack().reindex(index=years, columns=areas.codes)
        return table.to_numpy(float)

    reported = np.isfinite(by_year("single")).sum(axis=0)
    usable = 2 * reported >= len(years)
    series = {}
    for kind in ("single", "multi"):
        units = by_year(kind)
        filled = np.where(np.isnan(units), ratio(np.nansum(units, axis=0), reported), units)
        series[f"permits_{kind}"] = Series(np.array(years, float), np.where(usable, filled, np.nan))
    marks = {NO_PERMIT_OFFICE: ~usable, MEAN_PERMITS: usable & (reported < len(years))}
    if "imputed" in yearly:
        built = slice(-1)  # few of the last year's units are finished in time to count
        permitted = np.nansum((by_year("single") + by_year("multi"))[built], axis=0)
        share = ratio(np.nansum(by_year("imputed")[built], axis=0), permitted, 0)
        marks[IMPUTED_PERMITS] = usable & (share >= MUCH_IMPUTED)
    return series, marks

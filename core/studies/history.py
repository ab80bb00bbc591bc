"""County counts from 1900 to 2020, and a study on any three of those censuses."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import geography
from core.arrays import Array, Mask
from core.errors import UserError
from core.progress import silent
from core.sources import loading
from core.studies import county_tables
from core.studies.study import About, Areas, Inputs, Series, Study

YEARS = tuple(range(1900, 2030, 10))
FILES = ("cencounts.csv", "county2k.zip", "co-est00int-tot.csv", "CenPop2020_Mean_CO.txt")
SOURCE = "U.S. Census Bureau; counts to 1990 as compiled by the NBER"
SMITH_YEARS = (1950, 1960, 1970, 1980)
SMITH_LEFT_OUT = ("AK", "HI", "VA", "32510", "30113")
FIRST_YEAR_WITH_LISTED_CHANGES = 1980
# The 2020 file gives names without "County", so these, new since 2010, are spelled out.
NEWEST_NAMES = {
    "02063": "Chugach Census Area",
    "02066": "Copper River Census Area",
    "02158": "Kusilvak Census Area",
    "46102": "Oglala Lakota County",
}


@dataclass(frozen=True)
class History:
    areas: Areas
    counts: dict[int, Array]

    def reasons(self, years: tuple[int, ...], smith: bool) -> dict[str, Mask]:
        """Why counties are not comparable over these years."""
        codes = self.areas.codes
        changed = geography.changed_between(years[0], years[-1], ("merged", "redrawn"))
        reasons = {"Its boundary changed": np.isin(codes, list(changed))}
        for year in years + SMITH_YEARS * smith:
            reasons[f"It has no count in {year}"] = ~(self.counts[year] > 0)
        if smith:
            left_out = np.isin(codes, SMITH_LEFT_OUT) | np.isin(self.areas.states, SMITH_LEFT_OUT)
            reasons["Smith left it out"] = left_out
        return reasons

    def comparable(self, years: tuple[int, ...], smith: bool) -> Mask:
        return ~np.logical_or.reduce(list(self.reasons(years, smith).values()))

    def study(self, base: int, launch: int, target: int, smith: bool) -> Study:
        """Without shapes."""
        if not base < launch < target:
            raise UserError(
                f"base, launch and target must rise, but they are {base}, {launch} and {target}."
            )
        reasons = self.reasons((base, launch, target), smith)
        keep = self.comparable((base, launch, target), smith)
        existed = np.any([self.counts[year] > 0 for year in (base, launch, target)], axis=0)
        left_out = tuple(
            (
                str(self.areas.codes[i]),
                str(self.areas.labels[i]),
                next(r for r, m in reasons.items() if m[i]),
            )
            for i in np.flatnonzero(existed & ~keep)
        )
        notes: tuple[str, ...] = (
            (
                f"{len(left_out)} counties are not comparable over these years and are left out;"
                " the Projections page lists them."
            ),
        )
        if base < FIRST_YEAR_WITH_LISTED_CHANGES:
            notes += (
                (
                    "Counties that lost land to a new county before 1980 are not listed anywhere,"
                    " so they are still in."
                ),
            )
        counts = Series.of({year: self.counts[year][keep] for year in (base, launch)})
        return Study(
            About(
                "us-history",
                f"US counties, {base}-{launch} projected to {target}",
                SOURCE,
                notes=notes,
                left_out=left_out,
            ),
            Inputs(self.areas.take(keep), launch, target, {"population": counts}),
            {"population": self.counts[target][keep]},
        )


def from_tables(tables: loading.Tables) -> History:
    """A renamed county has one row, under its latest code."""
    renamed = {c.old[0]: c.new[0] for c in geography.CHANGES if c.kind == "renamed"}
    early, *later = (tables[name].rename(index=renamed) for name in FILES)
    early = early.groupby(level=0).first()
    counts = pd.concat(
        [
            early[list(YEARS[:10])],
            *(t["population"].rename(y) for y, t in zip(YEARS[10:], later, strict=True)),
        ],
        axis=1,
    ).sort_index()
    names = (
        pd.Series(NEWEST_NAMES)
        .combine_first(later[1]["name"])
        .combine_first(early["name"])
        .reindex(counts.index)
    )
    areas = county_tables.county_areas(names.fillna(counts.index.to_series()))
    return History(areas, {year: counts[year].to_numpy(float) for year in YEARS})


def load() -> History:
    return _load(loading.signature(FILES))


@functools.lru_cache(maxsize=1)
def _load(signature: str) -> History:
    return from_tables(loading.load(FILES, silent))

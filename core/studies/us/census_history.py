"""County counts from 1900 to 2020, and a study on any three of those censuses."""

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core import geography
from core.arrays import Array, Mask
from core.errors import MissingSourcesError, UserError
from core.progress import ignore_progress
from core.sources import loading
from core.sources.source import files_on_disk
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import About, Areas, Inputs, Series, Study
from core.studies.us import county_tables

YEARS = tuple(range(1900, 2030, 10))
EARLY_FILE = "cencounts.csv"
LATER_FILES = ("county2k.zip", "co-est00int-tot.csv", "CenPop2020_Mean_CO.txt")
FILES = (EARLY_FILE, *LATER_FILES)
FILE_OF = dict.fromkeys(YEARS[:10], EARLY_FILE) | dict(zip(YEARS[10:], LATER_FILES, strict=True))
SOURCE = "U.S. Census Bureau; counts to 1990 as compiled by the NBER"
ABOUT = About("us-history", "US counties", SOURCE)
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
class CensusHistory:
    """Every county's census counts, by year."""

    areas: Areas
    counts: dict[int, Array]
    """The counts of each census whose file is on disk."""
    about: About = ABOUT

    def reasons(self, years: tuple[int, ...], smith: bool) -> dict[str, Mask]:
        """Return each reason for not being comparable over these years, with its counties."""
        codes = self.areas.codes
        changed = geography.counties_changed_between(years[0], years[-1], ("merged", "redrawn"))
        reasons = (
            {} if self.about.simulated else {"Its boundary changed": np.isin(codes, list(changed))}
        )
        for year in years + SMITH_YEARS if smith else years:
            if year not in self.counts:
                raise MissingSourcesError(
                    f"This needs the {year} census, and {describe_absent_files([FILE_OF[year]])}."
                    " Get it on the Data page."
                )
            reasons[f"It has no count in {year}"] = ~(self.counts[year] > 0)
        if smith:
            left_out = np.isin(codes, SMITH_LEFT_OUT) | np.isin(self.areas.states, SMITH_LEFT_OUT)
            reasons["Smith left it out"] = left_out
        return reasons

    def comparable(self, years: tuple[int, ...], smith: bool) -> Mask:
        """Return the counties that are comparable over these years."""
        return ~np.logical_or.reduce(list(self.reasons(years, smith).values()))

    def study(self, base: int, launch: int, target: int, smith: bool) -> Study:
        """Return a study of the comparable counties at three censuses, without shapes."""
        if not base < launch < target:
            raise UserError(
                "The years in base=, launch= and target= must be in increasing order, but they are"
                f" {base}, {launch} and {target}."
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
                f"Nationally, {len(left_out)} counties are not comparable over these years and are"
                " left out; the Projections page lists them."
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
            replace(
                self.about,
                label=f"{self.about.label}, {base}-{launch} projected to {target}",
                notes=() if self.about.simulated else notes,
                left_out=left_out,
            ),
            Inputs(self.areas.take(keep), launch, target, {"population": counts}),
            {"population": self.counts[target][keep]},
        )


def from_tables(tables: loading.Tables) -> CensusHistory:
    """Return the counts in these tables. A renamed county has one row, under its latest code."""
    renamed = {c.old[0]: c.new[0] for c in geography.CHANGES if c.kind == "renamed"}
    censuses = {name: tables[name].rename(index=renamed) for name in FILES if name in tables}
    if not censuses:
        raise MissingSourcesError(
            f"This needs the census counts, and {describe_absent_files(FILES)}."
            " Get them on the Data page."
        )
    censuses = {name: table.groupby(level=0).first() for name, table in censuses.items()}
    counts = pd.DataFrame(
        {
            year: censuses[name][year if name == EARLY_FILE else "population"]
            for year, name in FILE_OF.items()
            if name in censuses
        }
    ).sort_index()
    names = pd.Series(NEWEST_NAMES)
    for name in ("co-est00int-tot.csv", EARLY_FILE):
        if name in censuses:
            names = names.combine_first(censuses[name]["name"])
    areas = county_tables.county_areas(names.reindex(counts.index).fillna(counts.index.to_series()))
    return CensusHistory(areas, {year: counts[year].to_numpy(float) for year in counts})


def load() -> CensusHistory:
    """Return the counts from the files on disk, cached until those files change."""
    return _load(loading.signature(FILES))


@functools.lru_cache(maxsize=1)
def _load(signature: str) -> CensusHistory:
    tables, _ = loading.load_usable(
        [name for name in FILES if name in files_on_disk()], FILES, ignore_progress
    )
    return from_tables(tables)

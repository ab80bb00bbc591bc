"""Propose a name, a unit and a kind for a study of one table, and say what its figures are."""

import re
from collections import Counter

import numpy as np

from core.arrays import Array
from core.studies.kinds import COUNTIES, PLACES, TOWNS
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import Matcher
from core.uploads.files.sheets import text_of
from core.uploads.study.one_table.column_proposal import PEOPLE, why_not_population
from core.uploads.study.one_table.kept_areas import KeptAreas
from core.uploads.study.one_table.study_dates import COUNT, StudyDates, label_of
from core.uploads.study.one_table.totals import TOTAL_WORDS
from core.uploads.study.study_facts import Entries, plural_of
from core.uploads.table.headings import APRIL, spaced

SMALL_UNITS = (
    "census subdivision", "town", "township", "municipality", "commune", "tract", "ward",
    "neighborhood",
)  # fmt: skip
PLACE_UNITS = ("city", "place", "village")
UNITS = (
    *SMALL_UNITS, *PLACE_UNITS, "census division", "county", "parish", "borough", "district",
    "local authority", "locality", "jurisdiction", "region", "province", "state", "country",
)  # fmt: skip
SMALL_AREA = 5000
"""Where the unit does not tell, a study whose median area has fewer people is one of towns."""


def describe_study(
    table: MatchedTable, dates: StudyDates, kept: KeptAreas, launch: Array
) -> Entries:
    """Return the entries that a `study` table would have. The options overrule them."""
    sheet, areas = table.layout.sheet, kept.areas
    unit = table.options.unit or _unit(table, kept)
    states = list(areas.state_names.values())
    whole = "" if TOTAL_WORDS.search(kept.whole) else re.sub("^State of ", "", kept.whole)
    where = states[0] if len(states) == 1 else whole.replace("United States", "the United States")
    units = plural_of(unit).capitalize()
    first = next(row for row in table.rows if row.match.area >= 0)
    is_simulated = any(text_of(cell).rstrip(")").endswith("simulated") for cell in first.cells)
    return {
        "name": [f"{units} of {where}" if where else f"{units} in {sheet.file.rpartition('.')[0]}"],
        "launch": [str(dates.launch.when.year)],
        "target": [repr(dates.time(dates.target))],
        "unit": [unit],
        "kind": [_kind(unit, launch)],
        "source": [sheet.file],
        "simulated": [str(is_simulated)],
        "caution": _cautions(table, dates),
    }


def _unit(table: MatchedTable, kept: KeptAreas) -> str:
    """Return the word for an area, from the areas' heading or names, the title or the file."""
    layout, mapping = table.layout, table.mapping
    headers = [layout.headers[c] for c in mapping.positions("name") + mapping.positions("area")]
    names = kept.areas.names[:: len(kept.areas) // 500 + 1].tolist()
    in_names = Counter(word for name in names if " " in name for word in set(name.lower().split()))
    usual = [
        word for word, count in in_names.most_common(3) if 2 * count > len(names) and word in UNITS
    ]
    for text in [*headers, *usual, *layout.titles[:3], layout.sheet.label]:
        words = spaced(text)
        places = {
            found.start(): unit
            for unit in UNITS
            if (found := re.search(rf"\b({unit}|{plural_of(unit)})\b", words))
        }
        if places:
            # “State/County/City” lists the smallest last, and a title names its subject first.
            return places[max(places) if "/" in text else min(places)]
    if Matcher(kept.areas).is_counties and re.search("(?i)fips|geoid", " ".join(headers)):
        return "county"
    return "region" if re.search(r"(?i)\bgeo\b|nuts", " ".join(headers)) else "area"


def _kind(unit: str, launch: Array) -> str:
    if unit in PLACE_UNITS:
        return PLACES.id
    is_small = unit in SMALL_UNITS or (unit != "county" and np.median(launch) < SMALL_AREA)
    return TOWNS.id if is_small else COUNTIES.id


def _words_for_target(table: MatchedTable, dates: StudyDates) -> str:
    """Return the heading of the target's figures, and what the other columns say of them."""
    assert dates.count
    first, columns = table.kept_rows()[0], table.mapping.columns
    cells = [text_of(first.cells[c]) for c in table.mapping.positions("ignore")]
    kept = [value for column in columns for value in column.keep]
    return " ".join(
        [columns[dates.count.column].heading, *(kept or []), *filter(PEOPLE.search, cells)]
    )


def count_label(table: MatchedTable, dates: StudyDates) -> str:
    """Return what to call the target's figures; nothing if the table calls them a census."""
    if not dates.count or COUNT.search(_words_for_target(table, dates)):
        return ""
    return f"the {dates.target.year} population"


def _cautions(table: MatchedTable, dates: StudyDates) -> list[str]:
    title, when, cautions = table.layout.title, dates.launch.when, []
    if when.month not in (None, APRIL):
        cautions.append(
            f"The starting date is {label_of(when)}. Pages show it as April {when.year}, and shift"
            " other dates to match; the time between dates is exact."
        )
    if count_label(table, dates):
        words = f"{_words_for_target(table, dates)} {' '.join(table.layout.titles)}"
        if found := re.search(r"(?i)estimat|(?<![a-z])est(?![a-z])|project", words):
            what = "projections" if found[0].lower() == "project" else "estimates"
            cautions.append(
                f"The figures for {dates.target.year} are themselves {what}, not a count. Scores"
                " show how close the methods come to them."
            )
    subject = "" if PEOPLE.search(title.text) else why_not_population(title.text)
    if part := title.part or title.in_households * "household population" or subject:
        cautions.append(f"The figures are read as total population, but the title mentions {part}.")
    return cautions

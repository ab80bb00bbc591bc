"""The reader for the IRS migration files of 1990-91 to 1999-2000, which have three layouts.

It gives the same table as `irs_migration`, with the codes that the IRS has used since 1995-96.
"""

import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook

from core.geography import STATES
from core.sources.readers.file_reading import ContentError, read_bytes, zip_members
from core.sources.readers.irs_migration import (
    ALL_MIGRANTS,
    DOMESTIC_MIGRANTS,
    FIELDS,
    flow_table,
    tax_years_label,
)

FIRST_YEAR_WITH_DOMESTIC_TOTALS = 1995
_MEMBER = re.compile(r"co?(?P<pair>\d{3,4})(?P<state>[a-z]{2})(?P<way>[io])r?\.(txt|xlsx?)")
_STATE_CODES = {state.abbreviation.lower(): int(code) for code, state in STATES.items()}

# The codes of the workbooks up to 1994-95, which rows of the text files are given too.
_EARLY_ALL_MIGRANTS, _EARLY_STAYERS, _EARLY_OTHER_FOREIGN = 1, 63050, 63015
_FOREIGN_STATE = 57

_TEXT_CODE = re.compile(r" *(\d\d) (\d{3}) ")
_TEXT_RETURNS, _TEXT_EXEMPTIONS = slice(36, 46), slice(53, 63)

Row = list[object]
"""Own state and county, other state and county, returns and exemptions."""


def read_flows(path: Path, year: int) -> pd.DataFrame:
    """Read a zip with a file for each state and direction, for the pair that starts in `year`."""
    members = zip_members(read_bytes(path))
    rows: dict[str, list[Row]] = {"i": [], "o": []}
    for match in _members_for_year(members, year):
        if state := _STATE_CODES.get(match["state"]):
            read_rows = _text_rows if match.string.endswith(".txt") else _workbook_rows
            # Some rows of 1993-94 have a wrong code for their own state.
            rows[match["way"]] += [[state, *row[1:]] for row in read_rows(members[match.string])]
    if not all(rows.values()):
        raise ContentError("it lacks the states' inflow or outflow files")
    tables = [flow_table(pd.DataFrame(rows[way], columns=FIELDS), way == "i", year) for way in rows]
    if year < FIRST_YEAR_WITH_DOMESTIC_TOTALS:
        tables = [_with_later_codes(table) for table in tables]
    return pd.concat(tables, ignore_index=True)


def _members_for_year(names: Iterable[str], year: int) -> list[re.Match[str]]:
    """Match the files named for this pair of years: "9091" is 1990-91, and "934" is 1993-94."""
    matches = [match for name in names if (match := _MEMBER.fullmatch(name))]
    pairs = (f"{year % 100}{(year + 1) % 100:02d}", f"{year % 100}{(year + 1) % 10}")
    found = [match for match in matches if match["pair"] in pairs]
    if matches and not found:
        example = min(match.string for match in matches)
        raise ContentError(f"its files, such as {example}, are not for {tax_years_label(year)}")
    return found


def _workbook_rows(content: bytes) -> Iterator[Row]:
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    for row in sheet.to_python():
        if len(row) > max(FIELDS):
            # Idaho's revised figures of 1998-99 read "r   128".
            figures = (cell.lstrip("r ") if isinstance(cell, str) else cell for cell in row[6:8])
            yield [*row[:4], *figures]


def _text_rows(content: bytes) -> Iterator[Row]:
    """Read by position, since a withheld figure's -1 can run into its neighbor."""
    own = None
    for line in content.decode("latin-1").split("\n"):
        code = _TEXT_CODE.match(line)
        if code and not line.startswith(" "):
            own, other = code.groups(), _EARLY_ALL_MIGRANTS
        elif "Non-Migrant" in line:
            other = _EARLY_STAYERS
        elif code:
            other = int("".join(code.groups()))
        elif line.lstrip().startswith("Foreign"):
            other = _EARLY_OTHER_FOREIGN
        else:
            continue
        if own:
            yield [*own, *divmod(other, 1000), line[_TEXT_RETURNS], line[_TEXT_EXEMPTIONS]]


def _with_later_codes(table: pd.DataFrame) -> pd.DataFrame:
    """Recode totals and stayers, and add domestic totals: all migrants less the foreign rows."""
    figures, other = ["returns", "exemptions"], table["other"]
    is_foreign = (other // 1000 == _FOREIGN_STATE) | (other == _EARLY_OTHER_FOREIGN)
    everyone = table[other == _EARLY_ALL_MIGRANTS].assign(other=ALL_MIGRANTS)
    foreign = table[is_foreign].groupby("own")[figures].sum()
    domestic = everyone.assign(other=DOMESTIC_MIGRANTS)
    domestic[figures] -= foreign.reindex(everyone["own"], fill_value=0).to_numpy()
    stayers = table[other == _EARLY_STAYERS]
    is_named = (other // 1000).isin(_STATE_CODES.values()) & (other != table["own"])
    parts = [everyone, domestic, stayers.assign(other=stayers["own"]), table[is_named]]
    return pd.concat(parts).astype({"other": "int32"})

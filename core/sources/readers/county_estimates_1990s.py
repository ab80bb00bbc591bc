"""The reader for the Bureau's county estimates of the 1990s, a text file of ten blocks."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.arrays import Array
from core.geography import STATES
from core.sources.readers.file_reading import ContentError, read_bytes

BASE = "ESTIMATESBASE1990"
YEARS = range(1990, 2000)
_NUMBERS_START, _NUMBERS_IN_A_ROW = 9, 11
_ROW_START = re.compile(r"(?P<block>[ \d]{2}) (?P<code>\d{5}|\d\d {3})")
_NUMBER = re.compile(r" *-?\d{1,3}(,\d{3})*")
_NAME = re.compile(r"[ -~À-ÿ]+")


class _Block(NamedTuple):
    number: str
    holds: str
    stem: str
    width: int
    starts_with_total: bool

    @property
    def columns(self) -> list[str]:
        """The names of a row's numbers, which run from the newest to the oldest."""
        years = [f"{self.stem}{year}" for year in reversed(YEARS)]
        return ["total", *years] if self.starts_with_total else [*years, BASE]


_POPULATION = _Block("1", "population", "POPESTIMATE", 12, False)
_BLOCKS = (
    _POPULATION,
    _Block("6", "international migration", "INTERNATIONALMIG", 11, True),
    _Block("8", "domestic migration", "DOMESTICMIG", 11, True),
)


def read_components(path: Path) -> pd.DataFrame:
    """Return the base, July estimates and components, under the later vintages' column names.

    NATURALCHG is the change in population less both kinds of migration. `mended` names the
    series in which a county's numbers were unreadable and were worked out from totals.
    """
    # Copies hold runs of garbage bytes, some of which `splitlines` would take for line ends.
    lines = re.split(r"\r*\n", read_bytes(path).decode("latin-1"))
    rows: dict[str, dict[str, str]] = {block.number: {} for block in _BLOCKS}
    for line in lines:
        if (start := _ROW_START.match(line)) and start["code"][:2] in STATES:
            rows.get(start["block"].strip(), {})[start["code"].strip()] = line
    counties = sorted({code for block in rows.values() for code in block if len(code) == 5})
    if not counties:
        raise ContentError("it has no county rows")
    parts, mended = [], {}
    for block in _BLOCKS:
        numbers, mended[block.holds] = _read_block(block, rows[block.number], counties)
        parts.append(numbers.drop(columns="total", errors="ignore"))
    table = pd.concat(parts, axis=1).rename_axis("code")
    for year in YEARS:
        before = table[BASE if year == YEARS[0] else f"POPESTIMATE{year - 1}"]
        migration = table[f"INTERNATIONALMIG{year}"] + table[f"DOMESTICMIG{year}"]
        table[f"NATURALCHG{year}"] = table[f"POPESTIMATE{year}"] - before - migration
    return table.assign(
        name=[_county_name(code, rows) for code in counties],
        mended=[" and ".join(k for k in mended if code in mended[k]) for code in counties],
    )


def _read_block(
    block: _Block, rows: dict[str, str], counties: list[str]
) -> tuple[pd.DataFrame, set[str]]:
    """Return a block's numbers by county, and the counties whose yearly figures were mended."""
    if lacking := [code for code in counties if code not in rows]:
        raise ContentError(
            f"block {block.number} ({block.holds}) lacks county {lacking[0]}; it may be cut off"
        )
    codes = np.array(list(rows))
    numbers = np.array([_row_numbers(line, block.width) for line in rows.values()])
    damaged = np.isnan(numbers[:, int(block.starts_with_total) :]).any(axis=1)
    for state in {code[:2] for code in codes[damaged]}:
        within = np.strings.startswith(codes, state)
        numbers[within] = _mend_state(numbers[within], codes[within] == state, block)
    table = pd.DataFrame(numbers, codes.tolist(), block.columns).loc[counties]
    unknown = table.drop(columns="total", errors="ignore").isna().any(axis=1)
    if unknown.any():
        raise ContentError(
            f"block {block.number} ({block.holds}) is unreadable for county {unknown.idxmax()},"
            " and it cannot be calculated from the totals"
        )
    return table, set(codes[damaged].tolist())


def _row_numbers(line: str, width: int) -> list[float]:
    """Return a row's numbers, with NaN for one that is damaged or cut short."""
    starts = range(_NUMBERS_START, _NUMBERS_START + _NUMBERS_IN_A_ROW * width, width)
    cells = (line[start : start + width] for start in starts)
    return [
        float(cell.replace(",", "")) if len(cell) == width and _NUMBER.fullmatch(cell) else np.nan
        for cell in cells
    ]


def _mend_state(numbers: Array, is_state: np.ndarray, block: _Block) -> Array:
    """Fill in each number that is the only unknown of its row's total, or of its state's."""
    # With the totals negated, every row and column that has a total sums to zero.
    signs = np.ones_like(numbers)
    signs[is_state] *= -1
    if block.starts_with_total:
        signs[:, 0] *= -1
    signed = numbers * signs
    sums = [*(signed if block.starts_with_total else ()), *(signed.T if is_state.any() else ())]
    while solvable := [terms for terms in sums if np.isnan(terms).sum() == 1]:
        terms = solvable[0]
        terms[np.isnan(terms)] = -np.nansum(terms)
    return signed * signs


def _county_name(code: str, rows: dict[str, dict[str, str]]) -> str:
    """Return the county's name from the first block in which it is undamaged."""
    for block in _BLOCKS:
        name = rows[block.number][code][_NUMBERS_START + _NUMBERS_IN_A_ROW * block.width :]
        if _NAME.fullmatch(name := name.strip(" ")):
            return name
    raise ContentError(f"county {code} has no readable name")

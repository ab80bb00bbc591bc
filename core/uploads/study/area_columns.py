"""Which columns of a table hold its areas' codes and names, and where its footnotes start."""

import re
from collections.abc import Mapping

from core.uploads.areas.matching import digits_of
from core.uploads.files.sheets import Cell, text_of
from core.uploads.table import numbers
from core.uploads.table.layout import AREA_HEADERS, Layout, filled

CODE_HEADERS = (
    "area", "areacode", "geoid", "geoid20", "geoid10", "fips", "fipscode", "stcofips", "code", "id",
)  # fmt: skip
CODE_HEADING = re.compile(r"(cd|code|id|fips|fp|ce|key|no|nr|num|number|gisjoin)\d*$")
NAME_HEADING = re.compile(r"(nm|name|nom|naam|nombre|label)(lsad)?\d*$")
ROW_NUMBERS = ("fid", "oid", "objectid", "globalid", "rowid", "index", "row", "no", "line", "rank")
PARENT_HEADERS = ("county", "parent", "countyfips")
NOTES_HEADING = re.compile(r"(?i)((foot)?notes?|sources?|symbols?( legend)?|legend) ?(:.*)?")

Samples = Mapping[int, list[str]]
"""For each column that could name the areas, its texts in the same rows."""


def footnotes_start(layout: Layout) -> int:
    """Return the position in the body of the first footnote, or else the body's length.

    Footnotes follow a line such as “Notes:”, or are sentences after an empty row. They may be
    numbered, but have no figure after their first cell.
    """
    body, start = layout.body, len(layout.body)
    for index in range(len(body) - 1, 0, -1):
        number, cells = body[index]
        if any(map(numbers.is_number, cells[1:])):
            break
        line = " ".join(map(text_of, cells)).strip()
        follows_a_gap = number > body[index - 1][0] + 1
        if NOTES_HEADING.fullmatch(line) or (follows_a_gap and _is_sentence(cells)):
            start = index
    return start


def _is_sentence(cells: list[Cell]) -> bool:
    last = text_of(next(cell for cell in reversed(cells) if cell != ""))
    return filled(cells) <= 2 and last.count(" ") >= 2 and last.endswith(".")


def code_column(
    layout: Layout, samples: Samples, sizes: Mapping[int, int], areas: int
) -> int | None:
    """Return the column of codes, by its heading or values; None if none tells areas apart.

    `sizes` has each column's number of different values, and `areas` how many there should be.
    """
    # “Area” may be in square miles.
    keys = {c: layout.keys[c] for c, texts in samples.items() if not any(map(_is_measure, texts))}
    # Nearly all must differ, so that one area listed twice is reported as that.
    usable = [c for c in keys if keys[c] not in ROW_NUMBERS and sizes[c] > max(0.9 * areas - 1, 0)]
    usable.sort(key=lambda c: -sizes[c])
    by_preference = [
        *_headed(keys, CODE_HEADERS),
        *(c for c in usable if CODE_HEADING.search(keys[c]) and _share_with_digits(samples[c])),
        *_headed({c: keys[c] for c in usable}, AREA_HEADERS),
        *_by_their_values({c: samples[c] for c in usable}),
    ]
    return next(iter(by_preference), None)


def _headed(keys: Mapping[int, str], headers: tuple[str, ...]) -> list[int]:
    return [c for header in headers for c, key in keys.items() if key == header]


def _by_their_values(samples: Samples) -> list[int]:
    """Return the columns of codes such as E06000001, then the first column, then those of words."""

    def has_mixed_codes(texts: list[str]) -> bool:
        mixed = [text for text in texts if re.fullmatch(r"\S*\d\S*", text) and not text.isdigit()]
        return 2 * len(mixed) > filled(texts)

    coded = [c for c, texts in samples.items() if has_mixed_codes(texts)]
    worded = [c for c, texts in samples.items() if not any(map(numbers.is_number, texts))]
    return coded + [c for c in samples if c == 0] + worded


def name_column(layout: Layout, samples: Samples, areas: int) -> int | None:
    """Return the column of names beside the codes, in samples that cover this many areas."""
    keys = {c: layout.keys[c] for c in samples}
    sizes = {c: len(set(texts) - {""}) for c, texts in samples.items()}
    # A larger area's name repeats, and a code has digits in every row.
    varied = [c for c in samples if sizes[c] > 0.6 * areas]
    varied.sort(key=lambda c: -sizes[c])
    headed = [c for c in varied if NAME_HEADING.search(keys[c])]
    worded = [c for c in varied if _share_with_digits(samples[c]) < 0.5]
    return next(iter(_headed(keys, ("name", "areaname", "town")) + headed + worded), None)


def _is_measure(text: str) -> bool:
    return numbers.is_number(text) and not digits_of(text)


def _share_with_digits(texts: list[str]) -> float:
    return sum(any(map(str.isdigit, text)) for text in texts) / max(len(texts), 1)

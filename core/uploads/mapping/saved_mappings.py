"""A saved mapping, laid over the same file or a later edition of it."""

import zlib
from dataclasses import replace
from pathlib import Path

from core.errors import UserError
from core.uploads.areas.matching import key_of
from core.uploads.files import archives
from core.uploads.files.sheets import decode
from core.uploads.mapping.file_mapping import ColumnMapping, FileMapping
from core.uploads.reading_options import Options
from core.uploads.table import headings
from core.uploads.table.grouping import group_by_key
from core.uploads.table.layout import Layout

ROWS_FINGERPRINTED = 2000


def mapping_text(path: Path) -> str:
    """A saved mapping's JSON. Only a command or a program may name the path, never a browser."""
    if path.is_dir():
        raise UserError(f"{path} is a folder. Name the file of a saved mapping.")
    [(name, data)] = archives.from_disk(path).items()
    return FileMapping.from_json(decode(name, data)).to_json()


def with_saved_options(options: Options) -> Options:
    """The options, completed by what their saved mapping says of the file as a whole."""
    saved = options.saved_mapping()
    keys = ("encoding", "decimal", "header", "launch", "target")
    values = {key: getattr(options, key) or str(getattr(saved, key) or "") for key in keys}
    return replace(options, **values, skip=options.skip or ("true" if saved.skip else ""))


def blank_mapping(layout: Layout) -> FileMapping:
    """A mapping of this table in which nothing is decided."""
    sample = layout.body[:: len(layout.body) // ROWS_FINGERPRINTED + 1]
    return FileMapping(
        sheet=layout.sheet.name,
        columns=[ColumnMapping(heading.text) for heading in layout.headings],
        title_year=max((when.year for when in layout.title.dates), default=None),
        fingerprint=f"{zlib.crc32(repr(sample).encode()):08x}",
    )


def fit_mapping(saved: FileMapping, layout: Layout) -> tuple[FileMapping, list[int]]:
    """The saved decisions for this table's columns, and the columns whose date may be stale.

    A date from a heading or title is read anew. The user's own moves on with the year in the
    heading or title; with no such year, it is trusted only for the very same figures.
    """
    blank, stale = blank_mapping(layout), []
    columns = [replace(c, role="ignore", reason="not in the mapping") for c in blank.columns]
    for position, old in _counterparts(saved.columns, blank.columns, layout).items():
        heading = columns[position].heading
        new = columns[position] = replace(old, heading=heading, keep=list(old.keep))
        new.reason = old.reason if old.role == "ignore" else ""
        if old.name and old.name in old.heading != heading:
            new.name = layout.headers[position]
        before, now = _year(old.heading) or saved.title_year, _year(heading) or blank.title_year
        if old.date_from != "user":
            new.date, new.date_from = "", ""
        elif before and now:
            new.date = years_later(old.date, now - before)
        elif saved.fingerprint != blank.fingerprint and old.role != "ignore":
            stale.append(position)
    fitted = replace(saved, columns=columns, sheet=blank.sheet)
    return replace(fitted, title_year=blank.title_year, fingerprint=blank.fingerprint), stale


def years_later(date: str, years: int) -> str:
    """The same day, so many years on."""
    return headings.ANY_YEAR.sub(lambda year: str(int(year[0]) + years), date)


def _year(heading: str) -> int:
    return headings.read([heading]).year or 0


def _family(heading: str) -> tuple[bool, str]:
    """What a heading has in common with the same heading for other years."""
    found = headings.read([heading])
    if found.year:
        return True, headings.ANY_YEAR.sub("", found.series)
    return False, key_of(headings.ANY_YEAR.sub("", heading))


def _counterparts(
    saved: list[ColumnMapping], columns: list[ColumnMapping], layout: Layout
) -> dict[int, ColumnMapping]:
    """By position, the saved column that each of the table's takes after."""
    positions = group_by_key((_family(column.heading), c) for c, column in enumerate(columns))
    found: dict[int, ColumnMapping] = {}
    for family, old in group_by_key((_family(c.heading), c) for c in saved).items():
        is_dated, new = family[0], {c: columns[c].heading for c in positions.get(family, ())}
        used = [column for column in old if column.role != "ignore" or column.keep]
        if used and (not new or (not is_dated and len(old) != len(new))):
            raise UserError(
                f"{layout.sheet.label} does not have the mapping's column “{used[0].heading}”, or"
                " has it another number of times. Read it without the mapping, and save a new one."
            )
        if new:
            found |= _by_year(old, new) if is_dated else dict(zip(new, old, strict=False))
    return found


def _by_year(old: list[ColumnMapping], new: dict[int, str]) -> dict[int, ColumnMapping]:
    """A new year takes after the latest. If only the latest was read, only the new latest is."""
    latest = max(_year(column.heading) for column in old)
    shift = max(map(_year, new.values())) - latest
    only_latest = all(_year(c.heading) == latest for c in old if c.role != "ignore")
    found: dict[int, ColumnMapping] = {}
    for position, heading in new.items():
        year = _year(heading) - shift if only_latest else min(_year(heading), latest)
        wording = years_later(heading, year - _year(heading))
        if alike := [column for column in old if _year(column.heading) == year]:
            same = [column for column in alike if column.heading == wording] or alike
            earlier = sum(new[other] == heading for other in found)
            found[position] = same[min(earlier, len(same) - 1)]
    return found

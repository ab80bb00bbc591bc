"""What each row calls its area and its state, once blocks and blank cells are filled in."""

import itertools
import re
from dataclasses import dataclass, field

from core.uploads.areas.matching import Matcher, digits_of, has_suffix
from core.uploads.files.sheets import Cell
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.table import numbers
from core.uploads.table.layout import AREA_HEADERS, DATE_HEADERS, STATE_HEADERS, Layout

BLOCK_TOTAL = re.compile(r"(?i)^total\b|\b(sub)?total$")
AREA_TYPES = {"t": "town", "v": "village", "c": "city", "twp": "township"} | {
    word: word for word in ("town", "village", "city", "township", "borough", "county", "cdp")
}
"""The words in a column of types, and the suffix that each gives to a name."""


@dataclass
class RowLabels:
    """The area and the state that each row names, by its position in the table's body."""

    areas: list[str]
    states: list[str]
    heads: list[int] = field(default_factory=list)
    """The rows that only head a block."""
    own: dict[int, str] = field(default_factory=dict)
    """Under an area's heading, what a row has in the area's column."""


def label_rows(layout: Layout, matcher: Matcher, mapping: FileMapping) -> RowLabels:
    """The text that is matched for each row."""
    areas, states = (layout.texts(mapping.position(role)) for role in ("area", "state"))
    labels = RowLabels(areas, states)
    if mapping.blocks == "first row":
        _fill_down(layout, mapping, labels.areas)
    if (name := mapping.position("name")) is not None:
        labels.areas = [a or b for a, b in zip(labels.areas, layout.texts(name), strict=True)]
    if mapping.blocks in ("states", "areas"):
        _fill_blocks(layout, matcher, mapping, labels)
    if (types := mapping.position("type")) is not None:
        labels.areas = list(map(_with_type, labels.areas, layout.texts(types)))
    return labels


def _with_type(label: str, area_type: str) -> str:
    suffix = AREA_TYPES.get(area_type.lower())
    is_bare = label and not (digits_of(label) or re.search("[,(]| of ", label))
    has_it = has_suffix(label) and label.lower().endswith(f" {suffix}")
    return f"{label.strip(' .*')} {suffix}" if suffix and is_bare and not has_it else label


def _has_figures(cells: list[Cell], mapping: FileMapping) -> bool:
    pairs = zip(cells, mapping.columns, strict=False)
    return any(c.role not in ("area", "state") and numbers.is_number(cell) for cell, c in pairs)


def rows_without_figures(layout: Layout, mapping: FileMapping, labels: list[str]) -> list[int]:
    """The rows that have a name and little else."""
    return [
        index
        for index, (_, cells) in enumerate(layout.body[:-1])
        if labels[index] and cells.count("") >= len(cells) - 2 and not _has_figures(cells, mapping)
    ]


def block_heads(layout: Layout, mapping: FileMapping, alone: list[int]) -> list[int]:
    """Those of the rows without figures that stand right above one with figures."""
    return [index for index in alone if _has_figures(layout.body[index + 1][1], mapping)]


def _fill_blocks(layout: Layout, matcher: Matcher, mapping: FileMapping, labels: RowLabels) -> None:
    areas, states = labels.areas, labels.states
    labels.heads = block_heads(layout, mapping, rows_without_figures(layout, mapping, areas))
    for start, end in itertools.pairwise([*labels.heads, len(areas)]):
        if mapping.blocks == "states":
            states[start:end] = [matcher.state_of(areas[start].strip(" .*"))] * (end - start)
            continue
        for index in range(start + 1, end):
            if _has_figures(layout.body[index][1], mapping):
                labels.own[index], areas[index] = areas[index], areas[start]
                states[index] = states[index] or states[start]


def _fill_down(layout: Layout, mapping: FileMapping, labels: list[str]) -> None:
    """Fill in an area's name on its later rows: its other ages or years, or its towns."""
    others = {c: key for c, key in enumerate(layout.keys) if c != mapping.position("area")}
    telling = [c for c, key in others.items() if key not in AREA_HEADERS + STATE_HEADERS]

    def differs(c: int, cells: list[Cell], above: list[Cell]) -> bool:
        is_label = others[c] in DATE_HEADERS or not numbers.is_number(cells[c])
        return cells[c] != above[c] and is_label and not numbers.is_missing(cells[c])

    for index, ((_, above), (_, cells)) in enumerate(itertools.pairwise(layout.body), 1):
        is_unnamed = not labels[index] and _has_figures(cells, mapping)
        if is_unnamed and any(differs(c, cells, above) for c in telling):
            labels[index] = labels[index - 1]
    for column in (c for c, key in others.items() if key in AREA_HEADERS):
        _fill_to_totals(labels, layout.texts(column))


def _fill_to_totals(labels: list[str], members: list[str]) -> None:
    start = None
    for index, (label, member) in enumerate(zip(labels, members, strict=True)):
        start = index if label else start
        if start is not None and BLOCK_TOTAL.search(member):
            labels[start : index + 1] = [labels[start]] * (index + 1 - start)
            start = None

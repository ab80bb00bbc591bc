"""What each row calls its area and its state, once blocks and blank cells are filled in."""

import functools
import itertools
import re
from dataclasses import dataclass, field

from core.uploads.areas.matching import AREA_TYPES, Matcher, digits_of, has_suffix
from core.uploads.files.sheets import Cell
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.table import numbers
from core.uploads.table.layout import AREA_HEADERS, DATE_HEADERS, STATE_HEADERS, Layout

BLOCK_TOTAL = re.compile(r"(?i)^total\b|\b(sub)?total$")
TYPE_QUALIFIERS = re.compile(
    r"\b(\d\w*|first|second|third|fourth|class|charter|home rule|general law|statutory"
    r"|independent|incorporated)\b|\W"
)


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
        pairs = zip(labels.areas, layout.texts(name), strict=True)
        labels.areas = [b if b and numbers.is_missing(a) else a for a, b in pairs]
    if mapping.blocks in ("states", "areas"):
        _fill_blocks(layout, matcher, mapping, labels)
    if (types := mapping.position("type")) is not None:
        labels.areas = list(map(_with_type, labels.areas, layout.texts(types)))
    elif matcher.level and mapping.blocks != "areas":
        _add_types_of_blocks(layout, matcher, mapping, labels.areas)
    return labels


@functools.lru_cache(2**10)
def type_named(text: str) -> str:
    """The suffix for the type of area that a cell or a heading names, or nothing.

    >>> type_named("2nd Class Twp."), type_named("Independent cities"), type_named("County seat")
    ('township', 'city', '')
    """
    word = TYPE_QUALIFIERS.sub("", text.lower())
    return AREA_TYPES.get(re.sub("ies$", "y", word).removesuffix("s"), "")


def tell_areas_apart(types: set[str]) -> bool:
    """Whether these types say more than the names do: there are several, or one is a town's."""
    return len(types - {""}) > 1 or bool(types & {"town", "township"})


def _add_types_of_blocks(
    layout: Layout, matcher: Matcher, mapping: FileMapping, labels: list[str]
) -> None:
    """Give each name the type that heads its block, such as Counties or Cities."""
    heads = block_heads(layout, mapping, rows_without_figures(layout, mapping, labels))
    if not tell_areas_apart({type_named(labels[head]) for head in heads}):
        return
    for start, end in itertools.pairwise([*heads, len(labels)]):
        for index, label in enumerate(labels[start + 1 : end], start + 1):
            if not (BLOCK_TOTAL.search(label) or matcher.state_of(label)):
                labels[index] = _with_type(label, labels[start])


def _with_type(label: str, area_type: str) -> str:
    suffix = type_named(area_type)
    is_bare = label and not (digits_of(label) or re.search("[,(]| of ", label))
    last = label.rpartition(" ")[2]  # Union City may be a borough; Adams city has its type
    has_it = has_suffix(label) and (last.islower() or suffix in ("county", type_named(last)))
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

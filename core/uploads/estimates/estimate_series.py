"""Which of a table's figures are estimates of population, by their headings and their size."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from core.studies.study import date_label
from core.uploads.areas.row_areas import Row
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.table import headings, numbers
from core.uploads.table.grouping import group_by_key
from core.uploads.table.headings import Heading, When

AREAS_JUDGED = 150
USUAL, POSSIBLE = (0.9, 1.12), (0.78, 1.4)
"""Ranges of the median ratio to the areas' sizes. Voters and households are below both."""
NEAR, SHARE_NEAR = 1.6, 0.6
"""A code or an income can have the right median, but does not follow the areas' sizes."""
CENSUS, PART = "a census count", "a part of the population"
HOUSING = "housing or households"
BY_SIZE = ("too small", "too large", "unrelated")
"""How the reasons begin that rest on size alone."""


@dataclass(eq=False)
class Source:
    """A column, or in the long form the rows of one series."""

    column: int
    name: str
    heading: Heading
    rows: list[Row]
    when: When | None = None
    time: float | None = None
    """None if each row has its own date."""
    forced: bool = False
    """The user says that it is an estimate."""
    apart: bool = False
    """A method of its own, whatever its neighbors are."""
    reason: str = ""
    """Why it is not read."""
    unit: int = 1
    """The people that a figure of 1 stands for."""
    ratio: float = 1
    """The median, to the areas' sizes."""
    has_the_size: bool = False
    sample: dict[int, float] = field(default_factory=dict)
    """By area, the figure that is nearest to its size."""


def of_some_areas(rows: list[Row]) -> list[Row]:
    areas = list(dict.fromkeys(row.match.area for row in rows))
    chosen = set(areas[:: len(areas) // AREAS_JUDGED + 1])
    return [row for row in rows if row.match.area in chosen][: 40 * AREAS_JUDGED]


def measure(source: Source, sample: list[Row], sizes: Sizes, mark: str) -> None:
    """Set the source's figures against their areas' sizes, in a sample of its rows."""
    column = source.column
    filled = [row for row in sample if not numbers.is_missing(row.cells[column])]
    if 2 * len(filled) < len(sample):
        filled = of_some_areas([r for r in source.rows if not numbers.is_missing(r.cells[column])])
    cells = [row.cells[column] for row in filled]
    mark = mark or numbers.decimal_mark(cells)
    values = source.unit * np.array([numbers.roughly(cell, mark) for cell in cells])
    known = np.isfinite(values)
    if not filled or 2 * known.sum() < len(filled):
        source.reason = f"text, such as “{str(cells[0])[:20]}”" if filled else "empty"
        return
    at = np.array([row.match.area for row in filled])[known]
    nearest_last = np.argsort(-sizes.factors(at, values[known]), kind="stable")
    areas, figures = at[nearest_last].tolist(), values[known][nearest_last].tolist()
    source.sample = dict(zip(areas, figures, strict=True))
    ratios = sizes.ratios(list(source.sample), list(source.sample.values()))
    source.ratio = float(np.median(ratios))
    near = ((ratios > 1 / NEAR) & (ratios < NEAR)).mean()
    if len(ratios) == 2:
        source.ratio, near = float(min(ratios, key=lambda r: abs(np.log(r)))), 1
    source.has_the_size = near >= SHARE_NEAR and POSSIBLE[0] <= source.ratio <= POSSIBLE[1]


def measure_in(unit: int, source: Source, sample: list[Row], sizes: Sizes, mark: str) -> None:
    """Measure a source as it stands, or in the title's unit if it is otherwise far too small."""
    for source.unit in dict.fromkeys((1, unit)):
        measure(source, sample, sizes, mark)
        if source.ratio > 0.05:
            break


def is_usual(source: Source) -> bool:
    return USUAL[0] <= source.ratio <= USUAL[1]


def why_not_population(source: Source, sizes: Sizes, listed: bool) -> str:
    """Why a source is not a population, or nothing. `listed` if the file calls it a method."""
    heading = source.heading
    kind = heading.kind_among(headings.NEVER_POPULATION)
    names_a_method = re.search(r"(?i)method|model|based", heading.rest) and "margin" not in kind
    if kind and not names_a_method and not (listed and kind in ("a code", "the official estimate")):
        return kind
    kind = heading.kind_among(headings.SELDOM_POPULATION)
    if not source.has_the_size:
        return kind or _by_size(source)
    if heading.is_period:
        return kind or "for a span of years"
    if kind and not is_usual(source):
        return kind
    is_unexplained = not (source.when or listed or kind)
    return _as_launch_count(source, sizes) if is_unexplained else ""


def _as_launch_count(source: Source, sizes: Sizes) -> str:
    differences = np.array(list(source.sample.values())) - sizes.counted[list(source.sample)]
    is_unchanged = (np.abs(differences) < 0.5).mean() > 0.8
    return f"the count of {date_label(sizes.launch)}" if is_unchanged else ""


def _by_size(source: Source) -> str:
    if source.ratio < POSSIBLE[0]:
        share = f"{source.ratio:.0%}" if source.ratio >= 0.01 else "under 1%"
        return f"too small for a population: {share} of the areas' size"
    if source.ratio > POSSIBLE[1]:
        return f"too large for a population: {source.ratio:,.1f} times the areas' size"
    return "unrelated to the areas' sizes"


def _possible_parts(sources: Sequence[Source]) -> list[tuple[Source, Source]]:
    """Each source that could be a part, with each other source of its date."""
    pairs = itertools.permutations(sources, 2)
    return [(part, whole) for part, whole in pairs if not part.forced and part.time == whole.time]


def rule_out_parts(sources: Sequence[Source]) -> None:
    """A column that is well below another of its date in every area is a part of that one."""
    for part, whole in _possible_parts(sources):
        is_called_population = part.heading.series != headings.spaced(part.heading.rest)
        shares = [v / whole.sample[a] for a, v in part.sample.items() if whole.sample.get(a)]
        if shares and max(shares) <= 1 and is_usual(whole) and not is_called_population:
            are_varied = len(shares) >= 20 and max(shares) - min(shares) > 0.25
            if are_varied or part.ratio < 0.85:
                part.reason = PART


def rule_out_addends(sources: Sequence[Source], columns: Sequence[Source]) -> None:
    """A column that makes up another of its date together with a third is a part of that one."""
    margins = {"a margin": headings.NEVER_POPULATION["a margin or bound"]}
    kinds = headings.SELDOM_POPULATION | margins
    rests = [c for c in columns if c.sample and c.heading.kind_among(kinds) in ("", HOUSING)]
    for part, whole in _possible_parts(sources):
        if part.sample.keys() != whole.sample.keys():
            continue
        gaps = {area: whole.sample[area] - figure for area, figure in part.sample.items()}
        if min(gaps.values()) >= 0 < max(gaps.values()) and any(
            all(abs(rest.sample.get(area, -9) - gap) <= 1 for area, gap in gaps.items())
            for rest in rests
        ):
            part.reason = PART


def methods(sources: Sequence[Source]) -> list[tuple[str, list[Source]]]:
    """The sources by method, with its label. Dated columns of one series are one method."""

    def series_of(source: Source) -> tuple[bool, str]:
        is_named = source.apart or source.when is None
        return is_named, source.name if is_named else source.heading.series

    found = []
    for group in group_by_key((series_of(source), source) for source in sources).values():
        clash = len({source.time for source in group}) < len(group)
        by_wording = group_by_key((s.heading.rest.lower() if clash else "", s) for s in group)
        found += [(_label(series, len(by_wording) > 1), series) for series in by_wording.values()]
    return found


def _label(series: list[Source], has_rivals: bool) -> str:
    """A lone column keeps its heading, by which programs ask for it. A series is not named for
    a date or "preliminary", unless that tells it from another."""
    if len(series) == 1:
        return series[0].name
    last = max(series, key=lambda source: source.time or 0)
    rest = last.heading.rest
    if not has_rivals:
        rest = " ".join(headings.STATUS.sub(" ", rest).split()).strip(" _,-")
    has_one_name = len({source.name for source in series}) == 1
    if has_one_name and (rest or has_rivals or last.apart or last.when is None):
        return last.name
    return rest or "Your estimates"

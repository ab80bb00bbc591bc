"""Propose which of a table's columns and series are estimates of population."""

import functools
import math
from dataclasses import replace

import numpy as np

from core.studies.study import date_label
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import key_of
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import date_proposal, estimate_series
from core.uploads.estimates.estimate_figures import EstimateTable
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.mapping import figures, repeat_proposal
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.reading_options import DECIMAL_MARKS
from core.uploads.table import numbers

METHOD_HEADERS = ("method", "model", "series", "variable", "source")
VALUE_HEADERS = ("estimate", "value", "population", "estimates", "pop")
# Our own exports have these beside their estimates.
NOT_ESTIMATES = ("census", "official", "launch", "growth", "coverage", "flags", "datasource")
COLUMNS_TRIED = 24


def propose_estimates(table: MatchedTable, sizes: Sizes) -> list[Source]:
    """Decide all that the mapping leaves open. Returns the candidates, measured against `sizes`."""
    mapping = table.mapping
    for column in mapping.columns:
        column.role = column.role or ("estimate" if column.name else "")
    mapping.suggest(table.layout.column("universe"), "ignore", "it says who is counted")
    mapping.suggest(series_column(table, table.kept_rows()), "series")
    date_proposal.propose_date_column(table, date_label(sizes.target))
    repeat_proposal.keep_totals(table)
    estimates = EstimateTable(table, sizes.launch, sizes.target)
    date_proposal.propose_dates(estimates)
    ratio = functools.partial(size_ratio, estimates, sizes)
    repeat_proposal.RepeatProposal(table, estimates.slot, ratio).settle(_timely_rows(estimates))
    candidates = estimates.sources(_candidate_columns(table), _timely_rows(estimates))
    _measure(estimates, candidates, sizes)
    _judge(estimates, candidates, sizes)
    _record_columns(mapping, candidates)
    _keep_series_that_passed(estimates, candidates)
    return candidates


def series_column(table: MatchedTable, rows: list[Row]) -> int | None:
    """The column that names each row's method, in the long form."""
    layout = table.layout
    column = layout.playing("series", *METHOD_HEADERS)
    if column is None or column in layout.roles:
        return column
    is_long = layout.column(*VALUE_HEADERS) is not None and not table.options.columns
    pairs = {(row.match.area, row.cells[column]) for row in rows}
    return column if is_long or len(pairs) > len({area for area, _ in pairs}) else None


def _timely_rows(estimates: EstimateTable) -> list[Row]:
    """The kept rows that are dated between the launch and the target, or else all of them."""
    rows, month = estimates.table.kept_rows(), estimates.table.layout.title.month
    if not estimates.dates.columns:
        return rows
    month = next((c.month for c in estimates.table.mapping.columns if c.month), month)
    dates = [estimates.dates.of(row.cells) for row in rows]
    times = {date: estimates.time(date, month) for date in set(dates) if date}
    timely = {date for date, time in times.items() if not estimates.why_not_in_time(time)}
    return [row for row, date in zip(rows, dates, strict=True) if date in timely] or rows


def _candidate_columns(table: MatchedTable) -> list[int]:
    mapping, value = table.mapping, table.layout.column(*VALUE_HEADERS)
    decided = mapping.positions("estimate")
    if table.options.columns:
        return decided
    if mapping.position("series") is not None and value in mapping.positions(""):
        return sorted([*decided, value or 0])
    return mapping.positions("", "estimate")


def size_ratio(estimates: EstimateTable, sizes: Sizes, groups: figures.Groups) -> float:
    """The groups' sums over their areas' sizes, in the column where that is nearest to 1."""
    layout, found = estimates.table.layout, []
    columns = _candidate_columns(estimates.table)
    columns.sort(key=lambda c: abs((layout.headings[c].year or sizes.target) - sizes.target))
    areas = np.array([group[0].match.area for group in groups])
    mark = DECIMAL_MARKS.get(estimates.table.mapping.decimal, "")
    for c in columns[:COLUMNS_TRIED]:
        sums = np.array([sum(numbers.roughly(row.cells[c], mark) for row in g) for g in groups])
        for unit in {1, layout.unit_of(c)} if (known := np.isfinite(sums)).any() else ():
            ratios = sizes.ratios(areas[known], unit * sums[known])
            if np.median(np.abs(np.log(ratios / np.median(ratios)))) < 0.2:
                found.append(float(np.median(ratios)))
    return min(found, key=lambda ratio: abs(math.log(ratio)), default=math.nan)


def _measure(estimates: EstimateTable, candidates: list[Source], sizes: Sizes) -> None:
    table, samples = estimates.table, dict[int, list[Row]]()
    columns = {source.column for source in candidates}
    mark = DECIMAL_MARKS.get(table.mapping.decimal, "")
    for source in candidates:
        if id(source.rows) not in samples:
            samples[id(source.rows)] = _sample(estimates, source.rows, columns, mark)
        sample = samples[id(source.rows)]
        if table.options.mapping:
            estimate_series.measure(source, sample, sizes, mark)
        else:
            unit = table.layout.unit_of(source.column)
            estimate_series.measure_in(unit, source, sample, sizes, mark)


def _sample(estimates: EstimateTable, rows: list[Row], columns: set[int], mark: str) -> list[Row]:
    """Some areas' rows, added up where the mapping adds them."""
    adds = estimates.table.mapping.repeats == "add"
    if not adds and all(row.match.kind != "part" for row in rows):
        return estimate_series.of_some_areas(rows)
    groups = {g[0].number: g for g in figures.group_rows(estimates.table, rows, estimates.slot)}
    sample = []
    for first in estimate_series.of_some_areas([group[0] for group in groups.values()]):
        group, cells = groups[first.number], list(first.cells)
        for c in columns if adds or all(row.match.kind == "part" for row in group) else ():
            total = sum(numbers.roughly(row.cells[c], mark) for row in group)
            cells[c] = total if total == total else cells[c]
        sample.append(replace(first, cells=cells))
    return sample


def _judge(estimates: EstimateTable, candidates: list[Source], sizes: Sizes) -> None:
    """Give a reason to each candidate that is not a population."""
    undecided = []
    for source in candidates:
        if not estimates.table.mapping.columns[source.column].role:
            source.reason = source.reason or _why_not(estimates, source, sizes)
            undecided.append(source)
        elif source.reason != "empty":
            source.reason = ""
    usable = [s for s in candidates if not (s.reason or estimates.why_never_in_time(s))]
    estimates.check_count(len(estimate_series.methods(usable)))
    if not usable:
        _admit_target_count(undecided, sizes.target)
    elif undecided and estimates.series_column is None and not estimates.is_our_export:
        estimate_series.rule_out_parts(usable)
        estimate_series.rule_out_addends(usable, candidates)


def _admit_target_count(sources: list[Source], target: float) -> None:
    """Read a census count for the target when nothing else is usable. It gets a caution later."""
    for source in sources:
        is_count = source.reason == estimate_series.CENSUS and source.has_the_size
        if is_count and source.when and source.time == target:
            source.reason = ""


def _why_not(estimates: EstimateTable, source: Source, sizes: Sizes) -> str:
    header = estimates.table.layout.headers[source.column]
    if estimates.is_our_export and header.endswith("estimate"):
        return ""
    listed = estimates.series_column is not None or header.endswith("_estimate")
    reason = estimate_series.why_not_population(source, sizes, listed)
    if key_of(header) in NOT_ESTIMATES:
        return reason or "not an estimate"
    # A population of another time need not have today's size.
    by_size = reason.startswith(estimate_series.BY_SIZE) and 0.55 < source.ratio < 3
    return "" if by_size and estimates.why_never_in_time(source) else reason


def _record_columns(mapping: FileMapping, candidates: list[Source]) -> None:
    """Give each open column its role: an estimate if one of its candidates passed."""
    passed = [source for source in candidates if not source.reason]
    for source in passed:
        mapping.suggest(source.column, "estimate")
        mapping.columns[source.column].unit = source.unit
    for source in candidates:
        mapping.suggest(source.column, "ignore", source.reason)
    for c, column in enumerate(mapping.columns):
        mapping.suggest(c, "ignore")
        if column.role == "ignore" and column.date_from in ("title", "assumed"):
            column.date, column.date_from = "", ""


def _keep_series_that_passed(estimates: EstimateTable, candidates: list[Source]) -> None:
    """In the long form, keep only the rows of the series that are populations."""
    table, column = estimates.table, estimates.series_column
    names = dict.fromkeys(estimates.series_name(s.rows[0]) for s in candidates if not s.reason)
    others = {s.name: s.reason for s in candidates if estimates.series_name(s.rows[0]) not in names}
    if column is not None and names and others:
        table.mapping.columns[column].keep = list(names)
        table.account.notes += [f"“{name}” is not read: {why}." for name, why in others.items()]

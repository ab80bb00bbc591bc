"""Apply a mapping to a table of estimates: its figures by method and date, whatever their size."""

import functools
from dataclasses import dataclass, field, replace

from core.arrays import Array
from core.studies.study import Series, date_label
from core.uploads import limits
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import estimate_series, to_target_date
from core.uploads.estimates.estimate_series import Source
from core.uploads.files.sheets import Cell, text_of
from core.uploads.mapping import figures
from core.uploads.table import headings, row_dates
from core.uploads.table.grouping import group_by_key
from core.uploads.table.headings import Heading, When


@dataclass
class Method:
    """One set of estimates, with the columns or rows that it comes from."""

    label: str
    sources: list[Source]
    cautions: list[str] = field(default_factory=list)


class EstimateTable:
    """A table's estimates as its mapping describes them, between a launch and a target."""

    def __init__(self, table: MatchedTable, launch: float, target: float) -> None:
        self.table, self.launch, self.target = table, launch, target
        self.series_column = table.mapping.position("series")
        self.dates = table.date_reader(row_dates.date_in_cell)
        headers = table.layout.headers
        is_scored = any(h.endswith(("percent_error", "percent_difference")) for h in headers)
        self.is_our_export = headers[:2] == ["area", "name"] and is_scored
        """PopCompare wrote the table, so its estimates are for the target whatever they say."""

    def series_name(self, row: Row) -> str:
        return "" if self.series_column is None else text_of(row.cells[self.series_column])

    def slot(self, row: Row) -> tuple[When | None, str]:
        """The row's date and series."""
        return self.dates.of(row.cells), self.series_name(row)

    def stated_month(self, source: Source) -> int | None:
        """The month that the user, the heading or the title gives to a bare year."""
        chosen = self.table.mapping.columns[source.column].month
        layout = self.table.layout
        above_years = next((layout.headings[c].month for c in self.dates.columns), None)
        return chosen or source.heading.month or above_years or layout.title.month

    def time(self, when: When, month: int | None) -> float:
        """A bare year without a stated month has the target's."""
        time = when.time(month or headings.when_of(self.target).month)
        return time if to_target_date.months_after(time, self.target) else self.target

    def why_not_in_time(self, time: float) -> str:
        return to_target_date.why_not_in_time(time, self.launch, self.target)

    def why_never_in_time(self, source: Source) -> str:
        """The reason why none of a source's dates plays a part, or nothing."""
        reasons = [self.why_not_in_time(time) for time in self.rows_by_time(source)]
        return reasons[0] if reasons and all(reasons) else ""

    def sources(self, columns: list[int], rows: list[Row]) -> list[Source]:
        """One for each of these columns and, in the long form, for each series in it."""
        by_name = group_by_key((self.series_name(row), row) for row in rows)
        if len(by_name) > limits.COLUMNS:
            self.check_count(len(by_name))
        return [
            self._source(column, name, its_rows, len(columns) > 1)
            for column in columns
            for name, its_rows in by_name.items()
        ]

    def rows_by_time(self, source: Source) -> dict[float, list[Row]]:
        """A source's rows by the time that their figures are for."""
        if source.time is not None:
            return {source.time: source.rows}
        month = self.stated_month(source)
        time_of = functools.cache(lambda when: self.time(when, month))
        dated = ((self.dates.of(row.cells), row) for row in source.rows)
        return group_by_key((time_of(when), row) for when, row in dated if when)

    def _source(self, position: int, name: str, rows: list[Row], has_rivals: bool) -> Source:
        layout, column = self.table.layout, self.table.mapping.columns[position]
        header, heading = layout.headers[position], layout.headings[position]
        own = (header if headings.read([header]).rest else heading.text).removesuffix("_estimate")
        if name:
            heading = self._series_heading(name, heading, has_rivals)
        if self.is_our_export and column.date_from != "user":
            heading = replace(heading, year=None, is_period=False)
        label = name or column.name or own or f"Column {position + 1}"
        source = Source(position, label, heading, rows, heading.when, unit=column.unit)
        source.forced, source.apart = column.forced, bool(column.name)
        when = heading.when if name and heading.when else headings.read([column.date]).when
        source.time = self.time(when, self.stated_month(source)) if when else None
        return source

    def _series_heading(self, name: str, column: Heading, with_column: bool) -> Heading:
        named = headings.read([name])
        if column.year or self.dates.columns:
            named = replace(named, rest=name, year=column.year, is_period=column.is_period)
        rest = f"{named.rest} {column.rest}" if with_column and column.series else named.rest
        return replace(named, rest=rest, month=column.month or named.month)

    def check_count(self, count: int) -> None:
        if count > limits.ESTIMATES:
            raise self.table.refuse(
                f"has {count} sets of estimates; the limit is {limits.ESTIMATES}. Choose some"
                " with the option columns."
            )

    def methods(self, rows: list[Row]) -> list[Method]:
        """The methods that lead to the target. A column with none is given its reason."""
        table, columns = self.table, self.table.mapping.columns
        sources = self.sources(table.mapping.positions("estimate"), rows)
        for source in sources:
            source.reason = "" if source.forced else self.why_never_in_time(source)
        grouped = estimate_series.methods([source for source in sources if not source.reason])
        self.check_count(len(grouped))
        found = [method for label, series in grouped if (method := self._in_time(label, series))]
        read = {source.column for method in found for source in method.sources}
        for source in sources:
            columns[source.column].reason = "" if source.column in read else source.reason
        self._check_names(found)
        return found

    def _check_names(self, methods: list[Method]) -> None:
        labels = {method.label for method in methods}
        dated = [(method.label, source.time) for method in methods for source in method.sources]
        if len(labels) < len(methods) or len(set(dated)) < len(dated):
            raise self.table.refuse("has two columns of estimates with the same name. Rename one.")
        longest = max(map(len, labels), default=0)
        limits.check(longest, limits.NAME_LENGTH, "characters in a name", self.table.label)

    def _in_time(self, label: str, series: list[Source]) -> Method | None:
        """The method, without its sources that are too early or late."""
        target = self.target
        times = {time for source in series for time in self.rows_by_time(source)}
        if not any(to_target_date.within_reach(t, target) and t > self.launch for t in times):
            return self._moved_to_target(label, series, times)
        for source in series:
            if source.time is not None:
                source.reason = self.why_not_in_time(source.time)
                if target in times and source.time > target:
                    source.reason = f"dated after {date_label(target)}"
        return Method(label, [source for source in series if not source.reason])

    def _moved_to_target(
        self, label: str, series: list[Source], times: set[float]
    ) -> Method | None:
        """A series that does not reach the target is read only if the user forces a column."""
        target = date_label(self.target)
        last = max((time for time in times if time < self.target), default=self.launch)
        for source in series:
            source.reason = (
                f"its series ends in {date_label(last)}, over {to_target_date.MONTHS_CARRIED}"
                f" months before {target}"
            )
        if not (forced := [s for s in series if s.forced and s.time is not None]):
            return None
        source = min(forced, key=lambda source: abs((source.time or 0) - self.target))
        caution = (
            f"“{source.name}” is dated {date_label(source.time or 0)}, but is scored as it stands"
            f" against {target}, as you asked."
        )
        source.reason, source.time = "", self.target
        return Method(label, [source], [caution])

    def dated_rows(self, rows: list[Row]) -> list[Row]:
        """Without the rows whose own date cannot be read, which are problems."""
        if not self.dates.columns:
            return rows
        self.table.account.notes += self.dates.notes()
        for row in rows:
            if not self.dates.of(row.cells):
                self.table.account.problem(row.number, self.dates.fault(row.cells))
        return [row for row in rows if self.dates.of(row.cells)]

    def read(self, methods: list[Method], rows: list[Row]) -> dict[str, Series]:
        """Each method's figures, by its label."""
        table = self.table
        kept = {row.number for row in self._rows_to_read(methods, rows)}
        entries: list[tuple[Row, tuple[str, float, int], Cell]] = [
            (row, (method.label, time, source.unit), row.cells[source.column])
            for method in methods
            for source in method.sources
            for time, its_rows in self.rows_by_time(source).items()
            if not self.why_not_in_time(time)
            for row in its_rows
            if row.number in kept
        ]
        by_time: dict[str, dict[float, Array]] = {}
        for (label, time, unit), values in figures.read_figures(table, entries).items():
            by_time.setdefault(label, {})[time] = unit * values
            limits.check(len(by_time[label]), 2 * limits.YEARS, "dates in a series", table.label)
        return {m.label: Series.of(by_time[m.label]) for m in methods if m.label in by_time}

    def _rows_to_read(self, methods: list[Method], rows: list[Row]) -> list[Row]:
        """The rows that give a method a figure in time, and that the rule for repeats keeps."""
        sources = [source for method in methods for source in method.sources]
        reasons = dict.fromkeys((row.number for row in rows), "not estimates for the estimate date")
        for source in sources:
            for time, its_rows in self.rows_by_time(source).items():
                reason = self.why_not_in_time(time)
                reasons |= {row.number: reason for row in its_rows if reasons[row.number]}
        rows = self.table.leave_out(rows, {n: f"as {why}" for n, why in reasons.items() if why})
        columns = sorted({source.column for source in sources})
        return figures.apply_repeat_rule(self.table, rows, self.slot, columns)

"""Which of a table's columns and series are estimates of population, and why the rest are not."""

from dataclasses import dataclass, field, replace

from core.studies.study import date_label
from core.uploads import limits
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import key_of
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import estimate_series, to_target_date
from core.uploads.estimates.estimate_proposal import NOT_ESTIMATES, VALUE_HEADERS
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import text_of
from core.uploads.mapping.figures import describe_unit
from core.uploads.reading_options import DECIMAL_MARKS
from core.uploads.table import headings, titles
from core.uploads.table.headings import Heading, When
from popcompare._released.retired.reader import tables
from popcompare._released.retired.reader.estimate_dates import Dating


@dataclass
class Columns:
    table: MatchedTable
    sizes: Sizes
    dating: Dating
    by_series: int | None
    """The column that names each row's method, in the long form."""
    cautions: dict[Source, list[str]] = field(default_factory=dict)

    def taken(self) -> set[int]:
        layout = self.table.layout
        parts = [c for c, column in enumerate(self.table.account.columns) if column.role == "part"]
        found = (*self.dating.of_rows.columns, self.by_series, layout.column("universe"), *parts)
        return {c for c in found if c is not None}

    def candidates(self, rows: list[Row]) -> list[Source]:
        table, layout = self.table, self.table.layout
        chosen, value = tables.chosen_columns(table), layout.column(*VALUE_HEADERS)
        in_use = table.identifying | self.taken()
        columns = list(chosen) or [
            c
            for c in range(len(layout.headers))
            if c not in in_use and layout.roles.get(c) != "ignore"
        ]
        by_name: dict[str, list[Row]] = {}
        for row in rows:
            name = "" if self.by_series is None else text_of(row.cells[self.by_series])
            by_name.setdefault(name, []).append(row)
        if self.by_series is not None and value in columns and not chosen:
            columns = [c for c in columns if c == value or c in layout.roles]
        self.check_count(len(by_name) if len(by_name) > limits.COLUMNS else 0)
        found, undated = [], self.dating.undated()
        for column in columns:
            header, heading = layout.headers[column], layout.headings[column]
            own = chosen.get(column) or (header if headings.read([header]).rest else heading.text)
            own = own if chosen else own.removesuffix("_estimate")
            own = own or f"Column {column + 1}"
            for name, its_rows in by_name.items():
                source = Source(column, name or own, heading, its_rows, apart=bool(chosen))
                if name:
                    source.heading = self._of_series(name, heading, len(columns) > 1)
                source.forced = bool(chosen) or layout.roles.get(column) == "estimate"
                self.dating.date(source, undated)
                found.append(source)
        return found

    def _of_series(self, name: str, column: Heading, with_column: bool) -> Heading:
        named = headings.read([name])
        if column.year or self.dating.row_dates:
            named = replace(named, rest=name, year=column.year, is_period=column.is_period)
        rest = f"{named.rest} {column.rest}" if with_column and column.series else named.rest
        return replace(named, rest=rest, month=column.month or named.month)

    def chosen(self, candidates: list[Source]) -> list[tuple[str, list[Source]]]:
        """Judge every candidate, and gather those that pass into methods."""
        sizes, layout = self.sizes, self.table.layout
        of_rows = {id(source.rows): source.rows for source in candidates}
        samples = {key: estimate_series.of_some_areas(rows) for key, rows in of_rows.items()}
        for source in candidates:
            unit = max(layout.title.unit, titles.unit_of(source.heading.text))
            mark = DECIMAL_MARKS[self.table.options.decimal]
            estimate_series.measure_in(unit, source, samples[id(source.rows)], sizes, mark)
            header = layout.headers[source.column]
            if source.forced:
                source.reason = "empty" if source.reason == "empty" else ""
            elif key_of(header) in NOT_ESTIMATES:
                source.reason = source.reason or self._why_not(source) or "not an estimate"
            elif not (self.dating.is_our_export and header.endswith("estimate")):
                source.reason = source.reason or self._why_not(source)
        passed = [source for source in candidates if not source.reason]
        if not passed:  # a count for the target is read when it is alone, and then has a caution
            passed = [
                s
                for s in candidates
                if s.reason == estimate_series.CENSUS
                and s.has_the_size
                and s.when
                and s.time == sizes.target
            ]
            for source in passed:
                source.reason = ""
        self.check_count(len(estimate_series.methods(passed)))
        if self.by_series is None and not self.dating.is_our_export:
            estimate_series.rule_out_parts(passed)
        methods = estimate_series.methods([source for source in passed if not source.reason])
        return [(label, kept) for label, series in methods if (kept := self._in_time(series))]

    def check_names(self, methods: list[tuple[str, list[Source]]]) -> None:
        if len({label for label, _ in methods}) < len(methods) or any(
            len({s.time for s in series}) < len(series) for _, series in methods
        ):
            raise self.table.refuse("has two columns of estimates with the same name. Rename one.")
        longest = max((len(label) for label, _ in methods), default=0)
        limits.check(longest, limits.NAME_LENGTH, "characters in a name", self.table.label)

    def _why_not(self, source: Source) -> str:
        layout = self.table.layout
        listed = self.by_series is not None or layout.headers[source.column].endswith("_estimate")
        reason = estimate_series.why_not_population(source, self.sizes, listed)
        if not reason or reason.startswith(("too ", "unrelated")):
            late = [tables.why_not_in_time(time, self.sizes) for time in self.dating.times(source)]
            if all(late) and (not reason or 0.55 < source.ratio < 3):
                return late[0]
        return reason

    def check_count(self, count: int) -> None:
        if count > limits.ESTIMATES:
            raise self.table.refuse(
                f"has {count} sets of estimates; the limit is {limits.ESTIMATES}. Choose some"
                " with the option columns."
            )

    def _in_time(self, series: list[Source]) -> list[Source]:
        """The sources of one method that lead to the target. A forced one is moved there."""
        target = self.sizes.target
        times = set().union(*map(self.dating.times, series))
        if any(
            to_target_date.within_reach(time, target) and time > self.sizes.launch for time in times
        ):
            for source in series:
                if source.time is not None:
                    source.reason = tables.why_not_in_time(source.time, self.sizes)
                    if target in times and source.time > target:
                        source.reason = f"dated after {date_label(target)}"
            return [source for source in series if not source.reason]
        last = max(times)
        for source in series:
            source.reason = (
                f"its series ends in {date_label(last)}, over"
                f" {to_target_date.MONTHS_CARRIED} months before"
                f" {date_label(target)}"
            )
        forced = [source for source in series if source.forced and source.time is not None]
        if not forced:
            return []
        source = min(forced, key=lambda source: abs((source.time or 0) - target))
        self.cautions[source] = [
            f"“{source.name}” is dated {date_label(source.time or 0)}, but is scored as it stands"
            f" against {date_label(target)}, as you asked."
        ]
        source.reason, source.time = "", target
        return [source]

    def describe(self, candidates: list[Source]) -> None:
        table, layout, account = self.table, self.table.layout, self.table.account
        read = {source.column: source for source in candidates if not source.reason}
        reasons = {source.column: source.reason for source in candidates}
        in_use = table.identifying | self.taken()
        for column, header in enumerate(layout.headers):
            if column in read:
                tables.describe(table, column, "estimate", self._shown_date(read[column]))
            elif column == self.by_series:
                tables.describe(table, column, "series")
            elif column not in in_use:
                tables.describe(table, column, "ignore", reason=reasons.get(column, ""))
                if header:
                    account.unread_columns.append(header)
        for source in candidates if self.by_series is not None else ():
            if source.column in read and source.reason:
                account.notes.append(f"“{source.name}” is not read: {source.reason}.")
        if (unit := max((source.unit for source in read.values()), default=1)) > 1:
            account.notes.append(describe_unit(unit))
        dates = [s.when for s in read.values() if s.when] + list(
            set(self.dating.row_dates.values())
        )
        month = layout.title.month or next((s.heading.month for s in read.values()), None)
        if any(isinstance(when, headings.FiscalEnd) for when in dates) and not layout.title.month:
            account.source.append(("Date", headings.FISCAL_ASSUMED))
        elif read and not dates:
            when = date_label(min(source.time or 0 for source in read.values()))
            said = when if self.dating.undated() else f"none is given, so taken as {when}"
            account.source.append(("Date", said))
        elif any(when.month is None for when in dates) and not month:
            name = date_label(self.sizes.target).split()[0]
            account.source.append(("Date", f"no month is given, so taken as {name} 1"))

    def _shown_date(self, source: Source) -> When | None:
        if source in self.cautions or source.time is None:
            return source.when
        return headings.when_of(source.time)

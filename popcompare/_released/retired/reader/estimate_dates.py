"""The date that each of a user's estimates is for: from its row, its heading or the title."""

from dataclasses import dataclass, field, replace

from core.lazy import cached_property
from core.studies.study import date_label
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import to_target_date
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import text_of
from core.uploads.reading_options import Choice, Question
from core.uploads.table import headings, numbers, titles
from core.uploads.table.headings import When
from core.uploads.table.row_dates import RowDates
from popcompare._released.retired.reader import repeats, tables


@dataclass
class Dating:
    table: MatchedTable
    sizes: Sizes
    row_dates: dict[int, When] = field(default_factory=dict)
    """By row number, if the rows have dates."""

    @cached_property
    def of_rows(self) -> RowDates:
        return RowDates(self.table.layout, lambda cell: headings.read([text_of(cell)]).when)

    @cached_property
    def is_our_export(self) -> bool:
        """Its estimates are for the target, whatever their names and sizes."""
        headers = self.table.layout.headers
        scored = any(h.endswith(("percent_error", "percent_difference")) for h in headers)
        return headers[:2] == ["area", "name"] and scored

    def time(self, when: When, month: int | None = None) -> float:
        """A bare year has the month that a heading or title gives, or else the target's."""
        usual = month or self.table.layout.title.month
        target = self.sizes.target
        time = when.time(usual or headings.when_of(target).month)
        return time if to_target_date.months_after(time, target) else target

    def dated_rows(self, rows: list[Row]) -> list[Row]:
        """Read each row's date, if the rows have dates."""
        table, dates, column = self.table, self.of_rows, self.of_rows.column
        if column is None:
            return rows
        cells = {row.cells[column] for row in rows}
        is_dated = any(map(numbers.year_of, cells)) or any(dates.of(row.cells) for row in rows)
        if rows and not is_dated and all(map(numbers.is_number, cells)):
            self._ask_which_code(rows, column)
            return rows
        for dating in dates.columns:
            tables.describe(table, dating, "date")
        table.account.notes += dates.notes()
        for row in rows:
            if when := dates.of(row.cells):
                self.row_dates[row.number] = when
            else:
                table.account.problem(row.number, dates.fault(row.cells))
        return [row for row in rows if row.number in self.row_dates]

    def _ask_which_code(self, rows: list[Row], column: int) -> None:
        table, choices = self.table, repeats.choices_of_rows(self.table, rows, column)
        if len(choices) > 1:
            raise table.account.asking(
                f"{table.label} has codes in “{table.layout.headers[column]}”, not years.",
                Question(f"Which stands for {date_label(self.sizes.target)}?", choices),
            )

    def undated(self) -> When | None:
        """The date of figures whose heading has none."""
        year = self.table.options.year
        if year and not headings.read([year]).when:
            raise self.table.refuse(f"cannot be dated: {numbers.not_a_year(year)}.")
        dates = self._title_dates()
        nearest = min(dates, key=lambda w: abs(self.time(w) - self.sizes.target), default=None)
        return headings.read([year]).when or nearest

    def _title_dates(self) -> list[When]:
        """Of "April 2010 to July 2019", only the date after the launch can be an estimate's."""
        layout = self.table.layout
        dates = layout.title.dates or titles.read([layout.sheet.name]).dates
        return [when for when in dates if when.year > self.sizes.launch] or list(dates[-1:])

    def ask_which_date(self, methods: list[tuple[str, list[Source]]]) -> None:
        table, dates = self.table, self._title_dates()
        if len(dates) < 2 or self.row_dates or table.options.year or self.is_our_export:
            return
        if undated := [s for _, series in methods for s in series if s.when is None]:
            key = table.layout.key(undated[0].column)
            choices = [
                Choice(
                    date_label(time),
                    {"dates": table.options.with_column("dates", key, date_label(time)).dates},
                )
                for time in map(self.time, dates)
            ]
            raise table.account.asking(
                f"{table.label} has several dates in its title or notes.",
                Question(f"Which is “{undated[0].name}” for?", choices),
            )

    def date(self, source: Source, undated: When | None) -> None:
        heading = source.heading
        if self.is_our_export and source.column not in self.table.layout.dates:
            source.heading = replace(heading, year=None, is_period=False)
            source.time = None if self.row_dates else self.sizes.target
        elif heading.when:
            source.when, source.time = heading.when, self.time(heading.when)
        elif not self.row_dates:
            source.time = self.time(undated, heading.month) if undated else self.sizes.target
        if source.time is None:
            source.rows = [
                row
                for row in source.rows
                if not tables.why_not_in_time(self.time_of(source, row), self.sizes)
            ] or source.rows

    def time_of(self, source: Source, row: Row) -> float:
        if source.time is not None:
            return source.time
        return self.time(self.row_dates[row.number], source.heading.month)

    def times(self, source: Source) -> set[float]:
        if source.time is not None:
            return {source.time}
        dates = {self.row_dates[row.number] for row in source.rows}
        return {self.time(when, source.heading.month) for when in dates}

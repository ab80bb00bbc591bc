"""A user's own estimates: a column for each date or method, or the long form."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.studies.study import Inputs, Series, date_label
from core.studies.variables import OWN_ESTIMATE
from core.uploads import limits
from core.uploads.areas import matched_tables, repeated_areas, subgroup_sums
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import Matcher, key_of
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import estimate_series, outlier_figures, to_target_date
from core.uploads.estimates.estimate_columns import (
    Columns,
    series_column,
)
from core.uploads.estimates.estimate_dates import Dating
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import Cell, Sheet, pause_garbage_collection, read_sheets, text_of
from core.uploads.reading_options import (
    DECIMAL_MARKS,
    ROLES,
    Account,
    Choice,
    Options,
    Question,
    RefusedError,
    some,
)
from core.uploads.table import numbers, row_layouts
from core.uploads.table.headings import When
from core.uploads.table.sheet_choice import best_sheet

IN_HOUSEHOLDS = " (in households)"
"""In the name of estimates that leave out group quarters."""


@dataclass(frozen=True)
class Estimates:
    """Each by its label."""

    series: dict[str, Series]
    cautions: dict[str, list[str]]
    """What must be said wherever it is scored, and cannot be told from its dates."""

    def as_inputs(self) -> tuple[dict[str, Series], tuple[tuple[str, str], ...]]:
        """The series and the cautions, named as `Inputs` holds them."""
        return {OWN_ESTIMATE + label: series for label, series in self.series.items()}, tuple(
            (OWN_ESTIMATE + label, text) for label, texts in self.cautions.items() for text in texts
        )

    def at_target(self, sizes: Sizes) -> dict[str, Array]:
        return {
            label: to_target_date.at_target(series, sizes.launch, sizes.counted, sizes.target)
            for label, series in self.series.items()
        }


def read_estimates(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[dict[str, Array], Account]:
    """Each estimate for the target date, by its label."""
    found, account = read_series(name, data, inputs, options)
    return found.at_target(Sizes.of(inputs)), account


@pause_garbage_collection()
def read_series(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[Estimates, Account]:
    matcher, sizes = Matcher(inputs.areas), Sizes.of(inputs)

    def read(sheet: Sheet, account: Account) -> tuple[Estimates, float]:
        found = series_in(matched_tables.match_table(sheet, matcher, options, account), sizes)
        # Among sheets with as many areas, the one that is nearest to the target.
        gaps = [np.abs(s.times - sizes.target).min() for s in found.series.values()]
        return found, len(account.codes) - min(gaps, default=0) / 10

    sheets = read_sheets(name, data, options.encoding)
    sheets = [row_layouts.arranged(sheet, matcher, options) for sheet in sheets]
    found, account = best_sheet(sheets, options, read)
    if not found.series:
        raise RefusedError(
            f"{name} has no usable estimate once its problem rows are left out.", account
        )
    return found, account


def from_table(table: MatchedTable, target: float) -> dict[str, Array]:
    """Where the areas' sizes are not known, so that only the headings tell what is what."""
    sizes = Sizes.unknown(len(table.matcher.areas), target)
    return series_in(table, sizes).at_target(sizes)


def series_in(table: MatchedTable, sizes: Sizes) -> Estimates:
    table.allow({role: label for role, label in ROLES.items() if role != "value"})
    table = repeated_areas.told_by_size(table, sizes)
    rows, dating = table.area_rows(), Dating(table, sizes)
    columns = Columns(table, sizes, dating, series_column(table, rows))
    return _Reader(table, sizes, dating, columns).read(rows)


@dataclass
class _Reader:
    table: MatchedTable
    sizes: Sizes
    dating: Dating
    columns: Columns

    def read(self, rows: list[Row]) -> Estimates:
        table, account = self.table, self.table.account
        rows = self.dating.dated_rows(repeated_areas.whole_rows(table, rows, self.columns.taken()))
        if not rows:
            return self._nothing("has no estimates for this study's areas.")
        rows = subgroup_sums.added_up(
            table, rows, self._slot, self.dating.row_dates, self.sizes, self.columns.taken()
        )
        candidates = self.columns.candidates(rows)
        methods = self.columns.chosen(candidates)
        self.columns.describe(candidates)
        if not methods:
            return self._no_population(candidates, rows)
        self.columns.check_names(methods)
        self.dating.ask_which_date(methods)
        found = self._figures(methods, self._one_row_each(methods, rows))
        if not found.series:
            return self._nothing("has no estimates for this study's areas.")
        if part := subgroup_sums.lone_part(table, rows) or table.layout.title.part:
            for label, texts in found.cautions.items():
                texts.append(f"“{label}” is scored as everyone, but the file says “{part}”.")
        suffix = self._suffix(rows)
        renamed = {label: label.removesuffix(" (simulated)") + suffix for label in found.series}
        renamed = renamed if suffix else {label: label for label in renamed}
        for label, series in found.series.items():
            account.notes += to_target_date.notes(
                renamed[label], series, self.sizes.launch, self.sizes.target
            )
            account.cautions += found.cautions[label]
        account.estimates = list(renamed.values())
        return Estimates(
            {renamed[label]: series for label, series in found.series.items()},
            {renamed[label]: found.cautions[label] for label in found.series},
        )

    def _slot(self, row: Row) -> tuple[When | None, Cell]:
        series = "" if self.columns.by_series is None else row.cells[self.columns.by_series]
        return self.dating.row_dates.get(row.number), series

    def _nothing(self, cause: str) -> Estimates:
        """Refuse the table, unless its problem rows will say more."""
        if self.table.account.problems:
            return Estimates({}, {})
        account = self.table.account
        raise self.table.refuse(" ".join([cause, *account.omissions(3), *account.notes[:2]]))

    def _no_population(self, candidates: list[Source], rows: list[Row]) -> Estimates:
        table, account, target = self.table, self.table.account, date_label(self.sizes.target)
        figures = [source for source in candidates if source.sample]
        if account.problems and (account.question or len(account.problems) >= len(rows)):
            return Estimates({}, {})
        self.columns.check_count(
            sum(s.reason.startswith(("too ", "unrelated")) and not s.when for s in figures)
        )
        figures.sort(key=lambda s: (not s.has_the_size, abs((s.time or 0) - self.sizes.target)))
        listed = [f"“{s.name}” ({s.reason})" for s in figures or candidates]
        cause = f"has no estimates of population for {target}."
        if listed:
            cause += f" Not read: {some(listed, 6, '; ')}."
        if len(rows) > 2 * len({row.match.area for row in rows}) and not self.columns.taken():
            cause += " Each area has several rows, and none of them is its total."
        if 2 * len(rows) < len(table.rows):
            cause = " ".join([cause, *account.omissions(3)])
        columns = dict.fromkeys(s.column for s in figures if s.has_the_size and s.time)
        if not columns:
            forcing = " The option columns reads a column whatever it seems to be."
            raise table.refuse(cause + forcing if figures else cause)
        choices = [
            Choice(f"“{table.layout.headers[c]}”", {"columns": table.layout.key(c)})
            for c in list(columns)[:6]
        ]
        question = Question(f"Should one be scored against {target} all the same?", choices)
        raise account.asking(f"{table.label} {cause}", question)

    def _one_row_each(self, methods: list[tuple[str, list[Source]]], rows: list[Row]) -> set[int]:
        """The numbers of the rows to read."""
        table, sizes = self.table, self.sizes
        mark, figures = DECIMAL_MARKS[table.options.decimal], dict[int, float]()
        read = [source for _, series in methods for source in series]
        used = {row.number for source in read for row in source.rows}
        for row in rows:
            if row.number not in used:
                when = self.dating.row_dates.get(row.number)
                late = (
                    estimate_series.why_not_in_time(self.dating.time(when), sizes) if when else ""
                )
                table.account.leave_out(
                    f"as {late or 'not estimates for the target'}", row.number, row.label
                )
        rows = [row for row in rows if row.number in used]
        main: dict[int, Source] = {}
        for source in sorted(read, key=lambda s: abs((s.time or 0) - sizes.target)):
            for row in source.rows if source.has_the_size else ():
                if row.number not in figures:
                    value = source.unit * numbers.roughly(row.cells[source.column], mark)
                    if value >= 0:
                        figures[row.number], main[row.number] = value, source

        taken = self.columns.taken() | {source.column for source in read}
        rows = repeated_areas.one_row_each(table, rows, self._slot, figures, sizes, taken)
        rows = outlier_figures.without_lone_parts(
            table, sizes, rows, figures, self.dating.row_dates
        )
        if not self.dating.is_our_export:
            rows = outlier_figures.checked(table, sizes, rows, figures, main, self.columns.cautions)
        return {row.number for row in rows}

    def _figures(self, methods: list[tuple[str, list[Source]]], kept: set[int]) -> Estimates:
        table, sizes = self.table, self.sizes
        entries = [
            (row, (label, self.dating.time_of(source, row)), row.cells[source.column])
            for label, series in methods
            for source in series
            for row in source.rows
            if row.number in kept
        ]
        by_time: dict[str, dict[float, Array]] = {}
        units = {
            (label, time): source.unit
            for label, series in methods
            for source in series
            for time in self.dating.times(source)
        }
        for (label, time), values in table.figures(entries).items():
            by_time.setdefault(label, {})[time] = units[label, time] * values
        found, cautions, covered = {}, {}, np.zeros(len(sizes.counted), bool)
        for label, its_sources in methods:
            if label not in by_time:
                continue
            limits.check(len(by_time[label]), 2 * limits.YEARS, "dates in a series", table.label)
            series = Series.of(by_time[label])
            reached = np.isfinite(
                to_target_date.at_target(series, sizes.launch, sizes.counted, sizes.target)
            )
            if short := (np.isfinite(series.last) & ~reached).sum():
                table.account.notes.append(
                    f"“{label}” has no figure near {date_label(sizes.target)} for {short:,} of its"
                    " areas, which are left out."
                )
            if reached.any():
                found[label], covered = series, covered | reached
                cautions[label] = [t for s in its_sources for t in self.columns.cautions.get(s, [])]
                cautions[label] += self._doubts(label, its_sources[-1])
        table.account.codes = table.matcher.areas.codes[covered].tolist()
        table.account.matched = f"{covered.sum():,} of the study's {len(covered):,}"
        if any(series.times.tolist() != [sizes.target] for series in found.values()):
            times = np.concatenate([series.times for series in found.values()])
            table.account.years = (times.min(), times.max())
        return Estimates(found, cautions)

    def _doubts(self, label: str, source: Source) -> list[str]:
        if self.dating.is_our_export or not source.sample:
            return []
        listed = self.columns.by_series is not None
        if source.forced and (
            reason := estimate_series.why_not_population(source, self.sizes, listed)
        ):
            return [f"“{label}” is scored as you asked, though it seems to be {reason}."]
        if not estimate_series.is_usual(source) and len(source.sample) >= 5:
            way = "below" if source.ratio < 1 else "above"
            return [
                f"“{label}” is typically {abs(source.ratio - 1):.0%} {way} the size expected of its"
                " areas. Check that it counts all residents."
            ]
        return []

    def _suffix(self, rows: list[Row]) -> str:
        """What the labels must say: that group quarters are left out, or that it is simulated."""
        suffix, universe = "", self.table.layout.column("universe")
        if universe is not None and _in_households(self.table, rows, universe):
            suffix = IN_HOUSEHOLDS
        elif universe is None and self._is_titled_in_households():
            suffix = IN_HOUSEHOLDS
            self.table.account.notes.append(
                "The file says that it leaves out group quarters, so its figures are read as the"
                " population in households."
            )
        texts = (cell for cell in rows[0].cells if isinstance(cell, str))
        if any(text.endswith(("simulated", "(simulated)")) for text in texts):
            suffix += " (simulated)"
        return suffix

    def _is_titled_in_households(self) -> bool:
        """Unless the rows or the headings show that they hold everyone after all."""
        columns = self.table.account.columns
        texts = [column.heading.lower() for column in columns]
        parts = [v.lower() for column in columns if column.role == "part" for v in column.values]
        has_quarters = any("quarters" in text for text in texts + parts)
        return self.table.layout.title.in_households and not has_quarters


def _in_households(table: MatchedTable, rows: list[Row], column: int) -> bool:
    said = {key_of(text_of(row.cells[column])).removesuffix("s") == "household" for row in rows}
    if len(said) > 1:
        raise table.refuse(
            "says household in only some rows of its column universe. Give each population a file."
        )
    return any(said)

"""A user's tables of figures, gathered one by one into a study."""

import functools
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from core.arrays import Array, Mask
from core.errors import UserError
from core.studies import series_coverage
from core.studies.study import About, Inputs, Series, Study
from core.uploads import attachments, census_leaks, limits
from core.uploads.areas import matched_tables
from core.uploads.areas.matching import Matcher, key_of
from core.uploads.estimates import census_lookalikes, estimates_reader
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import Cell, Sheet, clean_cell, read_sheets, text_of
from core.uploads.indicators import indicators_reader
from core.uploads.indicators.indicators_reader import Key
from core.uploads.reading_options import DECIMAL_MARKS, Account, Options, some
from core.uploads.study import area_table, plain_tables
from core.uploads.table import layout, numbers

AT_THE_TARGET = ("population", "households", "housing_units")
UNREAD = ("study", "readme", "variables", "leftout")
OF_THEIR_OWN_KIND = ("areas", "estimates", "notes")


def role_of(sheet: Sheet) -> str:
    """Return what a table is, such as "census": its sheet's or file's name, as a key."""
    return key_of(sheet.name or sheet.file.rpartition(".")[0] or sheet.file)


@dataclass
class Parts:
    """A study's tables, gathered one by one."""

    matcher: Matcher
    target: float
    options: Options
    account: Account
    figures: dict[Key, Array] = field(default_factory=dict)
    truth: dict[str, Array] = field(default_factory=dict)
    own: dict[str, Series] = field(default_factory=dict)
    flows: dict[int, csr_array] = field(default_factory=dict)
    marks: dict[str, Mask] = field(default_factory=dict)
    spans: dict[str, Array] = field(default_factory=dict)
    estimates: list[Sheet] = field(default_factory=list)
    """Read into `own` last, since the launch populations tell what their columns are."""

    def add_file(self, name: str, data: bytes) -> None:
        """Read a text file, by column if it is long and in the documented form."""
        unopened = Sheet(text_of(clean_cell(name))[: limits.NAME_LENGTH], "", [])
        role = role_of(unopened)
        holds_figures = role not in UNREAD + OF_THEIR_OWN_KIND and not role.startswith("flows")
        if not (holds_figures and self._add_by_column(plain_tables.from_csv(data), unopened, role)):
            self.add(read_sheets(name, data, self.options.encoding)[0])
        pa.default_memory_pool().release_unused()

    def add(self, sheet: Sheet) -> None:
        """Read a table as what its name says that it is."""
        role, account = role_of(sheet), Account()
        if role in (*UNREAD, "areas") or not any(sheet.rows):
            return
        if role.startswith("flows"):
            self._add_flows(sheet, account)
            self._report(sheet, role, account)
        elif role == "estimates":
            self.estimates.append(sheet)
        elif role == "notes":
            self._add_notes(matched_tables.match_table(sheet, self.matcher, self.options, account))
            self._report(sheet, role, account)
        else:
            self.add_figures(sheet, role)

    def add_figures(self, sheet: Sheet, role: str) -> None:
        """Read a table of figures by area and year."""
        sheet = self._with_populations_named(sheet, role)
        if not self._add_by_column(plain_tables.from_sheet(sheet), sheet, role):
            account = Account()
            table = matched_tables.match_table(
                sheet, self.matcher, self._options_for(role), account
            )
            self.add_values(role, sheet.label, *indicators_reader.figures_and_spans(table))
            self._report(sheet, role, account)

    def _with_populations_named(self, sheet: Sheet, role: str) -> Sheet:
        """Return the table with headings such as POP2020 rewritten as population_2020."""

        def named(cell: Cell) -> Cell:
            year = area_table.population_year(text_of(cell))
            is_wanted = year and (role != "census" or int(year) == int(self.target))
            return f"population_{year}" if is_wanted else cell

        top = [
            row if layout.filled(row) < 2 else list(map(named, row))  # a title stays
            for row in sheet.rows[: layout.ROWS_SEARCHED]
        ]
        return replace(sheet, rows=top + sheet.rows[len(top) :])

    def _add_by_column(self, table: pa.Table | None, sheet: Sheet, role: str) -> bool:
        """Read a table the quick way, and return whether that was possible."""
        if table is None:
            return False
        account = Account(notes=[sheet.remark] if sheet.remark else [])
        found = plain_tables.read(table, role, self.matcher.areas, self._options_for(role), account)
        if found:
            self.add_values(role, sheet.label, found.values, found.spans)
            self._report(sheet, role, account)
        return found is not None

    def _options_for(self, role: str) -> Options:
        if role == "census":
            return replace(self.options, year=f"{self.target:.10g}")
        return self.options

    def _report(self, sheet: Sheet, role: str, account: Account) -> None:
        account.settle(sheet.label, self.options)
        if account.matched:
            self.account.source.append((sheet.label, account.in_one_line(role)))
        self.account.notes += account.notes
        self.account.cautions += account.cautions
        self.account.left_out |= {
            f"in {sheet.label}, {why}": rows for why, rows in account.left_out.items()
        }

    def _add_notes(self, table: matched_tables.MatchedTable) -> None:
        note = table.layout.named("note", f"column in {table.label}:")
        for row in table.area_rows():
            text = text_of(row.cells[note])[:200]
            marked = self.marks.setdefault(text, np.zeros(len(self.matcher.areas), bool))
            marked[row.match.area] = True
            limits.check(len(self.marks), 50, "different notes", table.label)

    def _with_estimates(self, study: Study) -> Study:
        cautions = study.inputs.cautions
        for sheet in self.estimates:
            account, options, sizes = Account(), self.options, Sizes.of(study.inputs)
            if sheet.rows[0][:3] == ["area", "method", "estimate"]:  # it says what it holds
                options = replace(options, roles="estimate=estimate")
            table = matched_tables.match_table(sheet, self.matcher, options, account)
            found = estimates_reader.series_in(table, sizes)
            account.cautions += census_lookalikes.cautions(found.at_target(sizes), study)
            self._report(sheet, "estimates", account)
            series, its_cautions = found.as_inputs()
            self.own |= series
            cautions += its_cautions
        inputs = replace(
            study.inputs, series={**study.inputs.series, **self.own}, cautions=cautions
        )
        return replace(study, inputs=inputs)

    def add_values(
        self, role: str, label: str, figures: dict[Key, Array], spans: dict[str, Array]
    ) -> None:
        """Keep a table's figures: the target's counts as the truth, and the rest as inputs."""
        # Group quarters that stand beside other counts of the target census are a count too.
        has_counts = any((variable, self.target) in figures for variable in AT_THE_TARGET)
        counts = (*AT_THE_TARGET, census_leaks.QUARTERS) if has_counts else AT_THE_TARGET
        for (variable, time), values in figures.items():
            if role == "census" or (time == self.target and variable in counts):
                self._merge(self.truth, variable, values, label)
            else:
                self._merge(self.figures, (variable, time), values, label)
        for variable, (first, last) in spans.items():
            before = self.spans.get(variable, (first, last))
            self.spans[variable] = np.array(
                [np.minimum(first, before[0]), np.maximum(last, before[1])]
            )

    def _merge(self, store: dict, key: object, values: Array, label: str) -> None:
        old = store.get(key, np.full_like(values, np.nan))
        if (clash := np.isfinite(old + values) & (old != values)).any():
            raise UserError(
                f"{label} and another table give {self.matcher.areas.labels[clash][0]} different"
                f" figures for {key}."
            )
        store[key] = np.where(np.isnan(old), values, old)
        limits.check(len(store) * len(values), limits.STORED_VALUES, "figures", "The study")

    def _add_flows(self, sheet: Sheet, account: Account) -> None:
        found = layout.find_layout(sheet, Options(), None, ["origin"])
        size = len(self.matcher.areas)
        columns = [
            found.named(name, f"column in {sheet.label}:")
            for name in ("year", "origin", "destination", "exemptions")
        ]
        mark = DECIMAL_MARKS[self.options.decimal] or numbers.decimal_mark(
            cells[columns[3]] for _, cells in found.body
        )
        by_year: dict[int, dict[tuple[int, int], float]] = {}
        area_of = functools.cache(lambda cell: self.matcher.match(text_of(cell)).area)
        for number, cells in found.body:
            year, origin, destination, value = (cells[column] for column in columns)
            ends = area_of(destination), area_of(origin)
            try:
                moved, when = numbers.parse(value, mark, sheet.separator), numbers.year_of(year)
                if min(ends) < 0 or ends[0] == ends[1] or not when or not moved >= 0:
                    raise ValueError(
                        "it needs a year, two different areas of this study, and a figure"
                    )
                if ends in by_year.setdefault(int(when), {}) or int(when) in self.flows:
                    raise ValueError("this flow, or this year's flows, are listed twice")
                by_year[int(when)][ends] = moved
            except ValueError as error:
                account.problem(number, str(error))
        self.flows |= {year: _flow_matrix(moves, size) for year, moves in by_year.items() if moves}
        limits.check(len(self.flows), limits.YEARS, "years of flows", sheet.label)

    def study(
        self,
        about: About,
        launch: float,
        cautions: tuple[str, ...],
        quarters_estimated: bool = False,
    ) -> Study:
        """Return the study of all that was added, with the target census kept from its inputs."""
        areas = self.matcher.areas
        given = {
            name: replace(found, spans=self.spans.get(name))
            for name, found in indicators_reader.as_series(self.figures, "The study").items()
        }
        series, late = attachments.known_by_target(given, launch, self.target)
        self.account.notes += late
        at_launch = (
            series["population"].row(launch)
            if "population" in series
            else np.full(len(areas), np.nan)
        )
        if np.isnan(at_launch).all():
            raise UserError(
                f"Every area needs a population in {launch:g}, and no table gives one. Name its"
                f" column population_{launch:g}, or put it in a table named “population”."
            )
        if lacking := areas.labels[np.isnan(at_launch)].tolist():
            raise UserError(
                f"Every area needs a population in {launch:g}. These have none:"
                f" {some(lacking, 6, '; ')}."
            )
        if self.truth and "population" not in self.truth:
            raise UserError(
                f"The figures for the {self.target:g} census do not include the population."
            )
        limits.check(
            len(areas) * int(self.target - launch + 1) * 8,
            limits.STORED_VALUES,
            "areas times years",
            "The study",
        )
        flows = {
            year: matrix for year, matrix in self.flows.items() if launch <= year < self.target
        }
        inputs = Inputs(areas, launch, self.target, series, flows, self.marks)
        study, withheld = census_leaks.move_counts_to_truth(
            Study(about, inputs, self.truth), quarters_estimated
        )
        self.account.notes += withheld
        warnings = [("", text) for text in cautions[:20]]
        warnings += series_coverage.cautions(study.inputs, series)
        study = replace(
            study, inputs=replace(study.inputs, cautions=tuple(dict.fromkeys(warnings)))
        )
        return self._with_estimates(study)


def _flow_matrix(moves: dict[tuple[int, int], float], size: int) -> csr_array:
    return csr_array((list(moves.values()), np.array(list(moves), np.int32).T), (size, size))

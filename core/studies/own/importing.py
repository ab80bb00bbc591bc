"""A whole study from a user's tables. The format is in docs/own-studies.md."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Array, Mask
from core.errors import UserError, not_one_of
from core.studies.own import (
    archives,
    attachments,
    estimates,
    indicators,
    layout,
    limits,
    numbers,
    tables,
)
from core.studies.own.archives import Files
from core.studies.own.indicators import Key
from core.studies.own.matching import US_STATES, Matcher, digits_of, key_of
from core.studies.own.reading import DECIMAL_MARKS, Account, Options, some
from core.studies.own.sheets import Sheet, read_sheets, text_of
from core.studies.study import About, Areas, Inputs, Series, Study
from core.studies.variables import OWN_ESTIMATE

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods")
FACTS = (
    "name",
    "launch",
    "target",
    "unit",
    "units",
    "source",
    "simulated",
    "decimal",
    "boundary_key",
    "note",
    "caution",
    "format",
)
AT_THE_TARGET = ("population", "households", "housing_units")
TABLES_FORMAT = 1


def role_of(sheet: Sheet) -> str:
    return key_of(sheet.name or sheet.file.rpartition(".")[0] or sheet.file)


def read_study(given: Files, options: Options) -> tuple[Study, Account]:
    from core.studies.own import boundaries, shapes  # slow to import

    files, account = archives.unpacked(given), Account()
    drawn = [name for name in files if name.lower().endswith(boundaries.ENDINGS)]
    tabular = [
        name
        for name in files
        if name.lower().endswith(TABLE_ENDINGS) and not name.lower().startswith("readme")
    ]
    ignored = [
        name
        for name in files
        if name not in drawn + tabular and not name.lower().endswith(boundaries.SIDECARS)
    ]
    account.notes += [f"Not read: {some(ignored, 8, ', ')}."] * bool(ignored)
    if len(drawn) > 1:
        raise UserError(
            f"There are {len(drawn)} boundary files ({some(drawn, 4, ', ')}). Keep one."
        )

    # Two passes, so that only one large table is in memory at a time.
    first = [
        name
        for name in tabular
        if not name.lower().endswith(TABLE_ENDINGS[:3])
        or key_of(name.rpartition(".")[0]) in ("study", "areas")
    ]
    opened = [sheet for name in first for sheet in read_sheets(name, files[name], options.encoding)]
    limits.check(
        sum(len(row) for sheet in opened for row in sheet.rows), limits.CELLS, "cells", "The study"
    )
    by_role = {role_of(sheet): sheet for sheet in opened}
    if not {"study", "areas"} <= by_role.keys():
        raise UserError(
            "A study needs a table named “study” and one named “areas”, as sheets or as files. The"
            " template has both."
        )
    about, launch, target, facts = _about(by_role["study"])
    options = Options(
        decimal=options.decimal or "".join(facts.get("decimal", [])[-1:]),
        encoding=options.encoding,
        skip=options.skip,
    )
    parts = Parts(Matcher(_areas(by_role["areas"], account)), target, options, account)
    for sheet in opened:
        parts.add(sheet)
    for name in (name for name in tabular if name not in first):
        parts.add(read_sheets(name, files[name], options.encoding)[0])

    study = parts.study(about, launch, tuple(facts.get("caution", [])))
    if drawn:
        key = "".join(facts.get("boundary_key", [])[-1:])
        study = replace(
            study,
            shapes=shapes.join(
                boundaries.read_boundaries(drawn[0], files), parts.matcher, key, account
            ),
        )
    account.facts[:0] = [
        ("Study", f"{about.label}: {len(study.areas):,} {about.units}, {launch:g} to {target:g}")
    ]
    account.notes += ["There are no boundaries, so there is no map."] * (not drawn)
    account.notes += ["There is no count at the target, so nothing is scored."] * (not study.truth)
    return study, account


def _about(sheet: Sheet) -> tuple[About, float, float, dict[str, list[str]]]:
    facts: dict[str, list[str]] = {}
    for row in sheet.rows:
        key, value = ([text_of(cell) for cell in row if cell != ""] + ["", ""])[:2]
        if value.lower() in (*FACTS, "key") and key.lower().replace(" ", "_") not in FACTS:
            key, value = value, key
        key = key.lower().replace(" ", "_")
        if value and key not in ("key", "setting", "item"):
            if key not in FACTS:
                raise not_one_of(f"entry in {sheet.label}:", key, FACTS)
            facts.setdefault(key, []).append(value[:500])

    def fact(key: str, default: str = "") -> str:
        return facts.get(key, [default])[-1]

    if fact("format", "1") != str(TABLES_FORMAT):
        raise UserError(
            f"{sheet.label} is in format {fact('format')}; this PopCompare reads format"
            f" {TABLES_FORMAT}."
        )
    launch, target = numbers.year_of(fact("launch")), numbers.year_of(fact("target"))
    if not launch or not target or launch % 1 or not launch < target <= launch + limits.YEARS:
        raise UserError(
            f"{sheet.label} needs a launch year, and a target up to {limits.YEARS} years later, as"
            " in: launch, 2010."
        )
    unit = fact("unit", "area")[:30]
    about = About(
        "",
        fact("name", "Your study")[: limits.NAME_LENGTH],
        fact("source", "your own data"),
        unit,
        fact("units", re.sub("(?<![aeiou])y$", "ie", unit) + "s")[:30],
        fact("simulated").lower() in ("true", "yes", "1"),
        tuple(facts.get("note", [])[:20]),
    )
    return about, launch, target, facts


def _areas(sheet: Sheet, account: Account) -> Areas:
    found = layout.find_layout(sheet, Options(), None)
    account.notes += [sheet.remark] * bool(sheet.remark)
    code = found.column(*layout.AREA_HEADERS)
    if code is None:
        raise UserError(f"{sheet.label} needs a column “area” with each area's code.")
    columns = [
        code,
        found.column("name", "areaname", "town"),
        found.column(*layout.STATE_HEADERS),
        found.column("region"),
        found.column("county", "parent", "countyfips"),
    ]
    cells = zip(
        *(found.texts(c if c != code or not n else None) for n, c in enumerate(columns)),
        strict=True,
    )
    rows: dict[str, tuple[int, list[str]]] = {}
    for (number, whole), (area, name, state, region, parent) in zip(found.body, cells, strict=True):
        area, parent = (digits_of(text) or text for text in (area, parent))
        if not area or (
            len(found.headers) > 1
            and all(cell == "" for c, cell in enumerate(whole) if c != code)
            and " " in area
        ):
            account.leave_out(f"in {sheet.label}, as notes or headings", number, area)
            continue
        if {key_of(area), key_of(name)} & {"total", "totals", "grandtotal", "statetotal"}:
            account.leave_out(f"in {sheet.label}, as totals", number, name or area)
            continue
        if earlier := rows.get(area.casefold()):
            raise UserError(
                f"{sheet.label}, row {number}: {area} is listed twice, here and in row"
                f" {earlier[0]}."
            )
        texts = [
            area,
            name or area,
            US_STATES.get(digits_of(state) or key_of(state), state),
            region,
            parent,
        ]
        limits.check(
            max(map(len, texts)), limits.NAME_LENGTH, f"characters in row {number}", sheet.label
        )
        rows[area.casefold()] = (number, texts)
    limits.check(len(rows), limits.AREAS, "areas", sheet.label)
    if not rows:
        raise UserError(f"{sheet.label} lists no areas.")
    return Areas(
        *(np.array(column) for column in zip(*(texts for _, texts in rows.values()), strict=True))
    )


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

    def add(self, sheet: Sheet) -> None:
        role, account = role_of(sheet), Account()
        if role in ("study", "readme", "variables", "leftout") or not any(sheet.rows):
            return
        if role.startswith("flows"):
            self._flows(sheet, account)
        elif role == "areas":
            self._beside_the_names(sheet)
        else:
            options = (
                replace(self.options, year=f"{self.target:.10g}")
                if role == "census"
                else self.options
            )
            self._table(role, tables.match_table(sheet, self.matcher, options, account))
        account.settle(sheet.label, self.options)
        facts = dict(account.facts)
        read = facts.get("Variables") or facts.get("Estimates") or role
        extra = f"; not read: {facts['Columns not read']}" if "Columns not read" in facts else ""
        self.account.facts += (
            [(sheet.label, f"{read}; areas matched: {facts['Areas matched']}{extra}")]
            if facts
            else []
        )
        self.account.notes += account.notes
        self.account.left_out |= {
            f"in {sheet.label}, {why}": rows for why, rows in account.left_out.items()
        }

    def _beside_the_names(self, sheet: Sheet) -> None:
        """The areas table may hold figures too, in columns such as population_2010."""
        headers = layout.find_layout(sheet, Options(), None).headers
        if any(
            (dated := indicators.NAME_AND_YEAR.fullmatch(h)) and indicators.variable_of(dated[1])
            for h in headers
        ):
            self.add(replace(sheet, name="figures in areas"))

    def _table(self, role: str, table: tables.MatchedTable) -> None:
        if role == "estimates":
            found = estimates.from_table(table, self.target)
            self.own |= {
                OWN_ESTIMATE + label: Series.of({self.target: row}) for label, row in found.items()
            }
        elif role == "notes":
            note = table.layout.named("note", f"column in {table.label}:")
            for row in table.area_rows():
                text = text_of(row.cells[note])[:200]
                self.marks.setdefault(text, np.zeros(len(self.matcher.areas), bool))[
                    row.match.area
                ] = True
                limits.check(len(self.marks), 50, "different notes", table.label)
        else:
            for (variable, time), values in indicators.from_table(table).items():
                counted = role == "census" or (time == self.target and variable in AT_THE_TARGET)
                self._keep(
                    self.truth if counted else self.figures,
                    variable if counted else (variable, time),
                    values,
                    table.label,
                )

    def _keep(self, store: dict, key: object, values: Array, label: str) -> None:
        old = store.get(key, np.full_like(values, np.nan))
        if (clash := np.isfinite(old + values) & (old != values)).any():
            raise UserError(
                f"{label} and another table give {self.matcher.areas.labels[clash][0]} different"
                f" figures for {key}."
            )
        store[key] = np.where(np.isnan(old), values, old)
        limits.check(len(store) * len(values), limits.STORED_VALUES, "figures", "The study")

    def _flows(self, sheet: Sheet, account: Account) -> None:
        found, size = (
            layout.find_layout(sheet, Options(), None, ["origin"]),
            len(self.matcher.areas),
        )
        columns = [
            found.named(name, f"column in {sheet.label}:")
            for name in ("year", "origin", "destination", "exemptions")
        ]
        mark = DECIMAL_MARKS[self.options.decimal] or numbers.decimal_mark(
            cells[columns[3]] for _, cells in found.body
        )
        by_year: dict[int, dict[tuple[int, int], float]] = {}
        for number, cells in found.body:
            year, origin, destination, value = (cells[column] for column in columns)
            ends = (
                self.matcher.match(text_of(destination)).area,
                self.matcher.match(text_of(origin)).area,
            )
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
        for when, moves in by_year.items():
            if moves:
                self.flows[when] = csr_array(
                    (list(moves.values()), np.array(list(moves), np.int32).T), (size, size)
                )
        limits.check(len(self.flows), limits.YEARS, "years of flows", sheet.label)

    def study(self, about: About, launch: float, cautions: tuple[str, ...]) -> Study:
        areas = self.matcher.areas
        series, late = attachments.in_time(
            indicators.as_series(self.figures, "The study"), launch, self.target
        )
        self.account.notes += late
        at_launch = (
            series["population"].row(launch)
            if "population" in series
            else np.full(len(areas), np.nan)
        )
        if lacking := areas.labels[np.isnan(at_launch)].tolist():
            raise UserError(
                f"Every area needs a population in {launch:g}. These have none:"
                f" {some(lacking, 6, '; ')}."
            )
        if self.truth and "population" not in self.truth:
            raise UserError(
                f"The figures for the target census, {self.target:g}, lack the population."
            )
        limits.check(
            len(areas) * int(self.target - launch + 1) * 8,
            limits.STORED_VALUES,
            "areas times years",
            "The study",
        )
        warnings = tuple(("", text) for text in cautions[:20]) + attachments.held_cautions(
            series, self.target
        )
        flows = {
            year: matrix for year, matrix in self.flows.items() if launch <= year < self.target
        }
        inputs = Inputs(
            areas,
            launch,
            self.target,
            series | self.own,
            flows,
            self.marks,
            tuple(dict.fromkeys(warnings)),
        )
        return Study(about, inputs, self.truth)

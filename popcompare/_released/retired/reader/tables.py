"""Released functions and methods on tables, done by way of a mapping."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from core.arrays import Array
from core.studies.study import Inputs
from core.uploads.areas import area_proposal
from core.uploads.areas.matched_tables import MatchedTable, match_table
from core.uploads.areas.matching import Matcher
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import estimates_reader, to_target_date
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import Cell
from core.uploads.indicators import indicators_reader
from core.uploads.mapping import corrections, table_reading
from core.uploads.mapping.figures import read_figures
from core.uploads.mapping.saved_mappings import blank_mapping
from core.uploads.reading_options import Account, Options
from core.uploads.table import headings
from core.uploads.table.headings import When
from core.uploads.table.layout import Layout

K = TypeVar("K", bound=Hashable)
Meaning = tuple[str | None, When | None]


def describe(
    self: MatchedTable, column: int, role: str, when: When | None = None, reason: str = ""
) -> None:
    known = self.account.columns[column]
    date = headings.as_option(when) or known.date
    self.account.columns[column] = replace(known, role=role, date=date, reason=reason)


def allow(self: MatchedTable, roles: Mapping[str, str]) -> None:
    table_reading.declare_kind(self, "", roles)


def chosen_columns(self: MatchedTable) -> dict[int, str]:
    return corrections.chosen_columns(self.layout, self.options)


def figures(
    self: MatchedTable,
    entries: Sequence[tuple[Row, K, Cell]],
    signed: Callable[[K], bool] = lambda key: False,
) -> dict[K, Array]:
    return read_figures(self, entries, signed)


def naming_columns(
    layout: Layout, matcher: Matcher, options: Options
) -> tuple[int, int | None, int | None]:
    layout, mapping = corrections.starting_mapping(layout, options)
    area_proposal.propose_area_columns(layout, matcher, mapping)
    return mapping.positions("area")[0], mapping.position("state"), mapping.position("name")


def area_columns(layout: Layout, matcher: Matcher, options: Options) -> tuple[int, int | None]:
    return naming_columns(layout, matcher, options)[:2]


@dataclass
class Naming:
    layout: Layout
    matcher: Matcher
    options: Options
    account: Account
    area: int
    state: int | None
    name: int | None

    def rows(self) -> list[Row]:
        options = replace(self.options, area="", header=str(self.layout.header_row))
        for role in ("area", "state", "name"):
            if (column := getattr(self, role)) is not None:
                options = options.with_column("roles", f"#{column + 1}", role)
        return match_table(self.layout.sheet, self.matcher, options, self.account).rows


def kept_by_value(
    rows: list[Row], wanted: dict[int, list[str]], layout: Layout, account: Account
) -> list[Row]:
    mapping = blank_mapping(layout)
    for column, values in wanted.items():
        mapping.columns[column].keep = values
    table = MatchedTable(layout, None, Options(), account, rows, set(), mapping)  # type: ignore[arg-type]
    return table.leave_out(rows, table.filtered_out())


def unknown_sizes(count: int, target: float) -> Sizes:
    blank = np.full(count, np.nan)
    return Sizes(0, target, blank, blank, blank)


unknown = staticmethod(unknown_sizes)


def read_estimates(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[dict[str, Array], Account]:
    found, account = estimates_reader.read_series(name, data, inputs, options)
    return found.at_target(Sizes.of(inputs)), account


def estimates_from_table(table: MatchedTable, target: float) -> dict[str, Array]:
    sizes = unknown_sizes(len(table.matcher.areas), target)
    return estimates_reader.series_in(table, sizes).at_target(sizes)


def indicators_from_table(table: MatchedTable) -> dict[indicators_reader.Key, Array]:
    return indicators_reader.figures_and_spans(table)[0]


def why_not_in_time(time: float, sizes: Sizes) -> str:
    return to_target_date.why_not_in_time(time, sizes.launch, sizes.target)

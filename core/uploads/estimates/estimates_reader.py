"""A user's own estimates: a column for each date or method, or the long form."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.studies.study import Inputs, Series, date_label
from core.studies.variables import OWN_ESTIMATE
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.matching import Matcher, key_of
from core.uploads.areas.row_areas import Row
from core.uploads.estimates import date_proposal, estimate_series, size_checks, to_target_date
from core.uploads.estimates.estimate_figures import EstimateTable, Method
from core.uploads.estimates.estimate_labels import EstimateLabel
from core.uploads.estimates.estimate_proposal import propose_estimates
from core.uploads.estimates.estimate_series import Source
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import pause_garbage_collection, text_of
from core.uploads.mapping import figures, repeat_proposal, table_reading
from core.uploads.reading_options import (
    ROLES,
    Account,
    Choice,
    Options,
    Question,
    RefusedError,
    some,
)
from core.uploads.table import preview_rows
from core.uploads.table.layout import BREAKDOWN

ESTIMATE_ROLES = {role: label for role, label in ROLES.items() if role != "value"}


@dataclass(frozen=True)
class Estimates:
    """A user's sets of estimates, each by its label."""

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


@pause_garbage_collection()
def read_series(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[Estimates, Account]:
    sizes = Sizes.of(inputs)

    def read(table: MatchedTable) -> tuple[Estimates, float]:
        found = series_in(table, sizes)
        # Among sheets with as many areas, the one that is nearest to the target.
        gaps = [np.abs(s.times - sizes.target).min() for s in found.series.values()]
        return found, len(table.account.codes) - min(gaps, default=0) / 10

    matcher = Matcher(inputs.areas, inputs.counties)
    found, account = table_reading.read_file(name, data, matcher, options, read)
    if not found.series:
        raise RefusedError(
            f"{name} has no usable estimate once its problem rows are left out.", account
        )
    return found, account


def series_in(table: MatchedTable, sizes: Sizes) -> Estimates:
    """Complete the table's mapping, apply it, and check the result against the areas' sizes."""
    table_reading.declare_kind(table, "estimates", ESTIMATE_ROLES)
    candidates = propose_estimates(table, sizes)
    estimates = EstimateTable(table, sizes.launch, sizes.target)
    if not table.account.question:
        date_proposal.ask_doubtful_date(estimates)
    rows = estimates.dated_rows(table.area_rows())
    methods = estimates.methods(rows)
    preview_rows.show_mapping(table.account)
    if rows and not methods:
        _refuse_without_population(estimates, candidates, rows)
    series, found = estimates.read(methods, rows), Estimates({}, {})
    for method in methods:
        if method.label in series:
            checked = _check_sizes(estimates, method, series[method.label], candidates, sizes)
            _add_method(found, estimates, method, *checked)
    if not found.series and not table.account.problems:
        cause = "has no estimates for this study's areas."
        raise table.refuse(" ".join([cause, *table.account.omissions(3), *table.account.notes[:2]]))
    _summarize(table, found, sizes.target)
    return found


def _check_sizes(
    estimates: EstimateTable, method: Method, series: Series, candidates: list[Source], sizes: Sizes
) -> tuple[Series, list[str]]:
    table, last = estimates.table, method.sources[-1]
    measured = next((s for s in candidates if (s.column, s.name) == (last.column, last.name)), None)
    if measured is None or estimates.is_our_export:
        return series, []
    doubts = size_checks.doubts_of_series(table, method.label, measured, sizes)
    if not measured.has_the_size:
        return series, doubts
    rows = [row for source in method.sources for row in source.rows]
    series, odd = size_checks.check_figures(table, rows, method.label, series, sizes, last.forced)
    return series, doubts + odd


def _add_method(
    found: Estimates, estimates: EstimateTable, method: Method, series: Series, doubts: list[str]
) -> None:
    """Put a method among those found, with all that must be said of it."""
    table, account, rows = estimates.table, estimates.table.account, method.sources[0].rows
    reached = to_target_date.reaches_target(series, estimates.target)
    if short := (np.isfinite(series.values).any(axis=0) & ~reached).sum():
        account.notes.append(
            f"“{method.label}” has no figure near {date_label(estimates.target)} for {short:,} of"
            " its areas, which are left out."
        )
    if not reached.any():
        return
    label = _full_label(table, method.label, rows)
    cautions = [*method.cautions, *doubts, *date_proposal.five_year_caution(table, method.label)]
    if part := lone_part(table, rows) or table.layout.title.part:
        cautions.append(f"“{method.label}” is scored as everyone, but the file says “{part}”.")
    account.cautions += cautions
    account.notes += to_target_date.notes(label, series, estimates.launch, estimates.target)
    if assumed := date_proposal.describe_assumed_date(estimates, method):
        cautions.append(f"The date of “{method.label}” is assumed: {assumed}.")
        account.source += [] if ("Date", assumed) in account.source else [("Date", assumed)]
    found.series[label], found.cautions[label] = series, cautions


def _summarize(table: MatchedTable, found: Estimates, target: float) -> None:
    account, areas = table.account, table.matcher.areas
    covered = np.zeros(len(areas), bool)
    for series in found.series.values():
        covered |= to_target_date.reaches_target(series, target)
    account.estimates, account.codes = list(found.series), areas.codes[covered].tolist()
    account.matched = f"{covered.sum():,} of the study's {len(areas):,}"
    times = {time for series in found.series.values() for time in series.times.tolist()}
    if times - {target}:
        account.years = (min(times), max(times))
    if (unit := max(column.unit for column in table.mapping.columns)) > 1:
        account.notes.append(figures.describe_unit(unit))
    if _is_titled_in_households(table):
        account.notes.append(
            "The file says that it leaves out group quarters, so its figures are read as the"
            " population in households."
        )
    table_reading.list_unread_columns(table)


def _refuse_without_population(
    estimates: EstimateTable, candidates: list[Source], rows: list[Row]
) -> None:
    """Name why each column is not read, unless the problem rows will say more."""
    table, account, target = estimates.table, estimates.table.account, date_label(estimates.target)
    if account.problems and (account.question or len(account.problems) >= len(rows)):
        return
    numeric = [source for source in candidates if source.sample]
    by_size = [s for s in numeric if s.reason.startswith(estimate_series.BY_SIZE) and not s.when]
    estimates.check_count(len(by_size))
    numeric.sort(key=lambda s: (not s.has_the_size, abs((s.time or 0) - estimates.target)))
    cause = f"has no estimates of population for {target}.{_reasons(table, numeric or candidates)}"
    if 2 * len(rows) < len(table.rows):
        cause = " ".join([cause, *account.omissions(3)])
    raise _refusal_with_offer(table, cause, numeric, target)


def _refusal_with_offer(
    table: MatchedTable, cause: str, numeric: list[Source], target: str
) -> RefusedError:
    """The refusal, which offers to score a column that is a population of another date."""
    keys = {table.layout.key(s.column): s.column for s in numeric if s.has_the_size and s.time}
    if not keys:
        forcing = " The option columns reads a column whatever it seems to be."
        return table.refuse(cause + forcing * bool(numeric))
    choices = [Choice(f"“{table.layout.headers[c]}”", {"columns": k}) for k, c in keys.items()]
    text = f"Should one be scored against {target} all the same?"
    question = Question(text, choices[:6], "roles", next(iter(keys)))
    return table.account.asking(f"{table.label} {cause}", question)


def _reasons(table: MatchedTable, sources: list[Source]) -> str:
    listed = [f"“{s.name}” ({s.reason or table.mapping.columns[s.column].reason})" for s in sources]
    return f" Not read: {some(listed, 6, '; ')}." if listed else ""


def _full_label(table: MatchedTable, name: str, rows: list[Row]) -> str:
    """The name, and whether the figures leave out group quarters or are simulated."""
    given, keys = EstimateLabel.parse(name), table.layout.keys
    universes = table.values_in(keys.index("universe"), rows) if "universe" in keys else []
    said = {key_of(text) in ("household", "households") for text in universes}
    if len(said) > 1:
        raise table.refuse(
            "says household in only some rows of its column universe. Give each population a file."
        )
    is_simulated = any(text_of(cell).rstrip(")").endswith("simulated") for cell in rows[0].cells)
    in_households = given.in_households or any(said) or _is_titled_in_households(table)
    return str(EstimateLabel(given.name, in_households, given.simulated or is_simulated))


def _is_titled_in_households(table: MatchedTable) -> bool:
    """Whether the title leaves out group quarters, and no row or heading brings them back."""
    if not table.layout.title.in_households or "universe" in table.layout.keys:
        return False
    parts = [text for c in table.mapping.positions("part") for text in set(table.layout.texts(c))]
    texts = [column.heading for column in table.mapping.columns] + parts
    return not any("quarters" in text.lower() for text in texts)


def lone_part(table: MatchedTable, rows: list[Row]) -> str:
    """What every row is of, if that is one age, sex or race."""
    for column in table.mapping.positions("ignore"):
        if BREAKDOWN.search(table.layout.keys[column]):
            text, *others = set(table.values_in(column, rows))
            if not others and repeat_proposal.names_a_part(text) and not figures.is_whole(text):
                return text
    return ""

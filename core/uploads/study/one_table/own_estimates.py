"""The user's own estimates in a study's one table, which are scored beside the methods."""

import re
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.studies.study import Series, Study
from core.uploads import limits
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.estimates import census_lookalikes, to_target_date
from core.uploads.estimates.estimates_reader import Estimates
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.study.one_table.column_proposal import ESTIMATE, POPULATION, why_not_population
from core.uploads.study.one_table.study_dates import Dated, StudyDates, date_of, label_of
from core.uploads.table import headings, numbers

ESTIMATE_WORDS = re.compile(r"(?i)estimat|(?<![a-z])est(?![a-z])|project|forecast|model|method")
FROM_THE_TABLE = "The table's estimates"


def propose_estimates(table: MatchedTable, dates: StudyDates) -> None:
    """Propose other populations for the target as estimates, and date those that have no date."""
    mapping, is_long = table.mapping, bool(table.mapping.positions("date"))
    used = {dated.column for dated in dates.used}
    for c in mapping.positions("", POPULATION) if not table.options.mapping else ():
        when = date_of(table, c, None)
        if when:
            fits = when.year == dates.target.year and when.time() <= dates.target.time()
        else:
            fits = bool(ESTIMATE_WORDS.search(mapping.columns[c].heading))
        fits &= not why_not_population(table.layout.headings[c].rest)
        is_open = c not in used and c not in table.layout.roles
        if fits and is_open and _is_sized_like(table, c, dates.launch.column):
            mapping.columns[c].role = ESTIMATE
    for column in (mapping.columns[c] for c in mapping.positions(ESTIMATE)):
        if not column.date and not is_long:
            column.date, column.date_from = headings.as_option(dates.target), "assumed"


def _is_sized_like(table: MatchedTable, column: int, population: int) -> bool:
    pairs = [
        [numbers.roughly(row.cells[c]) for c in (column, population)] for row in table.rows[:2000]
    ]
    ratios = [figure / people for figure, people in pairs if people > 0 and figure >= 0]
    return bool(ratios and 0.5 < np.median(ratios) < 2)


def with_estimates(
    study: Study, table: MatchedTable, dates: StudyDates, found: dict[Dated, Array]
) -> Study:
    """Return the study with the table's estimates, and say in the account how they are dated."""
    account, inputs, estimates = table.account, study.inputs, Estimates({}, {})
    for label, columns in _by_label(table, dates, found).items():
        series = Series.of({dates.time(dated.when): found[dated] for dated in columns})
        if not to_target_date.reaches_target(series, inputs.target).any():
            raise table.refuse(
                f"has no figure for “{label}” near the estimate date, {label_of(dates.target)}."
            )
        estimates.series[label], estimates.cautions[label] = (
            series,
            _cautions(table, label, columns),
        )
        account.notes += to_target_date.notes(label, series, inputs.launch, inputs.target)
        account.cautions += estimates.cautions[label]
    limits.check(len(estimates.series), limits.ESTIMATES, "sets of estimates", table.label)
    account.estimates = list(estimates.series)
    account.cautions += census_lookalikes.cautions(estimates.at_target(Sizes.of(inputs)), study)
    own, cautions = estimates.as_inputs()
    inputs = replace(inputs, series={**inputs.series, **own}, cautions=inputs.cautions + cautions)
    return replace(study, inputs=inputs)


def _by_label(
    table: MatchedTable, dates: StudyDates, found: dict[Dated, Array]
) -> dict[str, list[Dated]]:
    """Return the columns and dates of each set of estimates. Those worded alike are one set."""
    sets: dict[str, list[Dated]] = {}
    for dated in found:
        column = table.mapping.columns[dated.column]
        if column.role == ESTIMATE and dated.time > dates.launch.time:
            label = (column.name or table.layout.headings[dated.column].rest or "Your estimates")[
                :60
            ]
            while any(other.time == dated.time for other in sets.get(label, [])):
                label += " (again)"
            sets.setdefault(label, []).append(dated)
    if table.mapping.between == "estimates":
        sets[FROM_THE_TABLE] = [dated for dated in dates.between if dated in found]
    return sets


def _cautions(table: MatchedTable, label: str, columns: list[Dated]) -> list[str]:
    if label == FROM_THE_TABLE:
        return [
            "If the table's earlier figures were revised after the estimate date, or come from the"
            " same series as the final figure, they will look more accurate than they were."
        ]
    if table.mapping.columns[columns[-1].column].date_from == "assumed":
        return [
            f"The date of “{label}” is assumed: {label_of(columns[-1].when)}, the estimate date."
        ]
    return []

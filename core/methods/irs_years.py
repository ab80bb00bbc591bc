"""Which IRS years give the rates for each step, as the settings say."""

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Mask
from core.errors import UserError, unknown_value_error
from core.methods import after_last_irs_year
from core.methods.after_last_irs_year import AFTER_IRS, SECTION
from core.methods.migration_rates import Migration, Model, Rates, mean_rates, rates_where
from core.settings import Choice, Settings, Several, Switch
from core.studies import input_gaps
from core.studies.missing_years_of_data import nearest_years
from core.studies.study import Inputs, pair_label

YEARS_CARRIED_FORWARD = 3
MOST_YEARS_NAMED = 5
FILLED_IN = "A missing IRS year was filled in from the nearest one"
NO_COMPLETE_YEAR = "No IRS year is complete, so there is no domestic migration"
NO_YEARS_LEFT = "skip_years leaves out every IRS year. Keep at least one."

SMOOTH = Choice(
    "smooth",
    "Smooth the IRS rates",
    "1",
    {"1": "No smoothing", "3": "Mean of 3 years", "5": "Mean of 5 years"},
    help="Replace each year's rates with the mean of the years around it.",
    section=SECTION,
    built_in=True,
)
SKIP_YEARS = Several(
    "skip_years",
    "IRS years to leave out",
    (),
    help="Each is replaced by the mean of the nearest years before and after it. "
    "2014 is the pair 2014-15.",
    section=SECTION,
    per_study=True,
    built_in=True,
)
FOREIGN = Switch(
    "foreign",
    "Count IRS moves to and from abroad",
    False,
    help="Off by default, because official international migration already includes them.",
    section=SECTION,
    built_in=True,
)
SETTINGS = (SMOOTH, SKIP_YEARS, FOREIGN, AFTER_IRS)


def irs_variables_for(settings: Settings) -> tuple[str, str, str]:
    """Return the names of the IRS variables to use, with or without moves to and from abroad."""
    return input_gaps.IRS_WITH_FOREIGN if settings[FOREIGN] else input_gaps.IRS_DOMESTIC


def totals_for(inputs: Inputs, settings: Settings) -> input_gaps.IrsTotals:
    """Return the IRS totals that the settings choose, with missing years filled in."""
    return input_gaps.irs_totals(inputs, irs_variables_for(settings))


def _named_flows(inputs: Inputs, irs: input_gaps.IrsTotals, year: int) -> csr_array:
    """Return a year's flows between named areas.

    A year that is missing altogether takes them from the year that gives its totals.
    """
    source = year if year in inputs.flows else irs.source_year(year)
    return inputs.flows.get(source, csr_array((len(inputs.areas),) * 2))


def yearly_rates(model: Model, inputs: Inputs, settings: Settings) -> dict[int, Rates]:
    """Return the model's rates for each IRS year that the settings do not leave out."""
    irs = totals_for(inputs, settings)

    def every_year() -> dict[int, Rates]:
        years = zip(irs.years, irs.filers, irs.arrivals, irs.departures, strict=True)
        return {
            year: model(Migration(filers, arrivals, departures, _named_flows(inputs, irs, year)))
            for year, filers, arrivals, departures in years
        }

    rates = inputs.derived((model, settings[FOREIGN]), every_year)
    for year in settings[SKIP_YEARS]:
        if year not in map(str, rates):
            raise unknown_value_error(SKIP_YEARS.key, year, map(str, rates))
    kept = {year: rates[year] for year in rates if str(year) not in settings[SKIP_YEARS]}
    if not kept:
        raise UserError(NO_YEARS_LEFT)
    return kept


def recent_rates(rates: dict[int, Rates]) -> Rates:
    """Return the mean rates of the last few years, which later years carry forward."""
    return mean_rates(list(rates.values())[-YEARS_CARRIED_FORWARD:])


def rates_by_step(model: Model, inputs: Inputs, settings: Settings) -> list[Rates]:
    """Return the model's rates for each of the study's steps.

    Each area takes the rates that it would have if every area's IRS data ended when its own do.
    """
    rates, ends = yearly_rates(model, inputs, settings), totals_for(inputs, settings).ends
    earliest, *later = np.unique(ends).tolist()
    steps = _rates_until(earliest, rates, inputs, settings)
    for end in later:
        longer = _rates_until(end, rates, inputs, settings)
        steps = [rates_where(ends == end, *pair) for pair in zip(longer, steps, strict=True)]
    return steps


def _rates_until(
    last: int, every_year: dict[int, Rates], inputs: Inputs, settings: Settings
) -> list[Rates]:
    """Return each step's rates from IRS years up to `last`: smoothed, filled or carried forward."""
    rates = {year: year_rates for year, year_rates in every_year.items() if year <= last}
    if not rates:
        raise UserError(NO_YEARS_LEFT)
    reach = int(settings[SMOOTH]) // 2

    def for_year(year: int) -> Rates:
        if year > last:
            return recent_rates(rates)
        near = [other for other in rates if abs(other - year) <= reach]
        return mean_rates([rates[other] for other in near or nearest_years(year, rates)])

    return [for_year(year) for year, _ in inputs.steps]


def irs_flags(irs: input_gaps.IrsTotals) -> dict[str, Mask]:
    """Return the flags for areas whose IRS years are filled in, extreme or all incomplete."""
    extreme = np.abs(irs.net_rate).max(axis=0) > input_gaps.EXTREME_NET_RATE
    return {
        FILLED_IN: irs.filled.sum(axis=0) > 0,
        "An IRS year has net migration beyond ±25%": extreme,
        NO_COMPLETE_YEAR: ~irs.covered,
    }


def missing_years_note(inputs: Inputs, settings: Settings, areas: Mask) -> str:
    """Return a sentence that names the IRS years filled in for these areas; empty if none are."""
    for names in (irs_variables_for(settings), input_gaps.IRS_WITH_FOREIGN):
        if not all(map(inputs.has, names)):
            continue
        irs = input_gaps.irs_totals(inputs, names)
        counts = zip(irs.years, irs.filled[:, areas].sum(axis=1).tolist(), strict=True)
        years = {pair_label(year): count for year, count in counts if count}
        if len(years) > MOST_YEARS_NAMED:
            return f"Missing: {len(years)} years, from {min(years)} to {max(years)}."
        if years:
            phrases = (y if n == areas.sum() else f"{y} (for {n:,})" for y, n in years.items())
            return f"Missing: {', '.join(phrases)}."
    return ""


def irs_notes(inputs: Inputs, settings: Settings) -> tuple[str, ...]:
    """Return the notes on when the IRS data end, and which years' rates are carried forward."""
    irs = totals_for(inputs, settings)
    kept = [y for y in irs.years if y <= irs.ends.min() and str(y) not in settings[SKIP_YEARS]]
    used = ", ".join(map(pair_label, kept[-YEARS_CARRIED_FORWARD:]))
    growth = after_last_irs_year.official_growth(irs, inputs, settings)
    return after_last_irs_year.notes(
        irs, inputs, growth, f"Later years use the mean rates of {used}."
    )

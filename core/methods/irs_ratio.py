"""The IRS-ratio method: population in proportion to the people on tax returns."""

import numpy as np

from core.arrays import Array, ratio
from core.methods import after_last_irs_year
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.irs_years import FILLED_IN, YEARS_CARRIED_FORWARD
from core.methods.registry import Estimate, Method, register_built_in
from core.settings import Settings
from core.studies import input_gaps
from core.studies.study import Inputs


def filers(inputs: Inputs, names: tuple[str, str, str]) -> Array:
    """Return filers by date: stayers and departures at the launch, stayers and arrivals after.

    After an area's last pair of years, they grow at the mean rate of its last few.
    """
    irs = input_gaps.irs_totals(inputs, names)
    known = np.where(irs.covered, np.vstack([irs.filers[0], irs.stayers + irs.arrivals]), np.nan)
    last, areas = irs.within_ends.sum(axis=0), np.arange(len(inputs.areas))
    span = np.minimum(YEARS_CARRIED_FORWARD, last)
    yearly = ratio(known[last, areas], known[last - span, areas]) ** (1 / span)
    elapsed = (inputs.times - inputs.launch)[:, None]
    rows = np.minimum(elapsed.astype(int), last)
    return known[rows, areas] * yearly ** (elapsed - rows)


def notes(irs: input_gaps.IrsTotals, inputs: Inputs, growth: Array) -> tuple[str, ...]:
    """Return the notes for an estimate from IRS filers.

    They include the study's cautions about IRS movers, which apply to the counts of filers too.
    """
    cautions = (text for variable, text in inputs.cautions if variable == "irs_in")
    carried = "Ratios to IRS filers are extended at their recent growth rate."
    return (*cautions, *after_last_irs_year.notes(irs, inputs, growth, carried))


def irs_ratio(inputs: Inputs, settings: Settings) -> Estimate:
    """Return the estimate in which the household population grows as IRS exemptions do."""
    irs = input_gaps.irs_totals(inputs, input_gaps.IRS_WITH_FOREIGN)
    growth = after_last_irs_year.official_growth(irs, inputs, settings)
    exemptions = after_last_irs_year.apply_growth(
        filers(inputs, input_gaps.IRS_WITH_FOREIGN), growth
    )
    in_households = (inputs.at_launch("population") - inputs.quarters[0]) * ratio(
        exemptions, exemptions[0]
    )
    flags = {
        FILLED_IN: irs.filled.sum(axis=0) > 0,
        "No IRS year is complete, so there is no IRS ratio": ~irs.covered,
    }
    estimate = Estimate(
        in_households + inputs.quarters,
        {"group_quarters": inputs.quarters},
        flags,
        notes(irs, inputs, growth),
        after_last_irs_year.extrapolated_after(irs, inputs, growth),
    )
    return apply_control(estimate, inputs, settings)


register_built_in(
    Method(
        "irs-ratio",
        "IRS ratio",
        irs_ratio,
        "estimate",
        order=25,
        color="#56b4e9",
        explanation=(
            "Grows the household population at the same rate as the number of people on tax"
            " returns. It is weak on its own, but its errors differ from those of the other"
            " methods."
        ),
        formula=(
            "P = P(base) · (stayers + arrivals, last year) / (stayers + departures, first year) +"
            " group quarters"
        ),
        assumes="The share of people who are on a matched return does not change.",
        needs=input_gaps.IRS_WITH_FOREIGN,
        settings=(after_last_irs_year.AFTER_IRS, CONTROL),
        check_inputs=lambda inputs, settings: (
            input_gaps.missing_irs_data(inputs) + missing_for_control(inputs, settings)
        ),
    )
)

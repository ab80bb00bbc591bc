"""Population in proportion to the people on tax returns."""

import numpy as np

from core.arrays import Array, ratio
from core.methods.control import CONTROL, control_lacks, controlled
from core.methods.irs_years import FILLED_IN, YEARS_CARRIED_FORWARD
from core.methods.registry import Estimate, Method, register
from core.settings import Settings
from core.studies import gaps
from core.studies.study import Inputs, pair_label


def filers(inputs: Inputs, names: tuple[str, str, str]) -> Array:
    """Filers at each time: stayers and departures at the launch, stayers and arrivals afterwards.

    After the last pair of years, they grow at the mean rate of the last few.
    """
    irs = gaps.irs_totals(inputs, names)
    known = np.where(irs.covered, np.vstack([irs.filers[0], irs.stayers + irs.arrivals]), np.nan)
    last, span = len(known) - 1, min(YEARS_CARRIED_FORWARD, len(known) - 1)
    yearly = ratio(known[-1], known[-1 - span]) ** (1 / span)
    elapsed = inputs.times - inputs.launch
    rows = np.minimum(elapsed.astype(int), last)
    return known[rows] * yearly ** (elapsed - rows)[:, None]


def irs_ratio(inputs: Inputs, settings: Settings) -> Estimate:
    exemptions, irs = filers(inputs, gaps.WITH_FOREIGN), gaps.irs_totals(inputs, gaps.WITH_FOREIGN)
    in_households = (inputs.at_launch("population") - inputs.quarters[0]) * ratio(
        exemptions, exemptions[0]
    )
    carried = (
        f"IRS data end with {pair_label(irs.years[-1])}; the IRS ratio goes on at its recent rate"
        " of growth."
    )
    flags = {
        FILLED_IN: irs.filled.sum(axis=0) > 0,
        "No IRS year is complete, so there is no IRS ratio": ~irs.covered,
    }
    estimate = Estimate(
        in_households + inputs.quarters,
        {"group_quarters": inputs.quarters},
        flags,
        (carried,) * (irs.years[-1] < inputs.steps[-1][0]),
    )
    return controlled(estimate, inputs, settings)


register(
    Method(
        "irs-ratio",
        "IRS ratio",
        irs_ratio,
        "estimate",
        order=25,
        colour="#56b4e9",
        explanation=(
            "Lets the household population grow as the number of people on tax returns has "
            "grown. It is weak alone, but its errors differ from the other methods'."
        ),
        formula=(
            "P = P(launch) · (stayers + arrivals, last year) / (stayers + departures, first year) +"
            " group quarters"
        ),
        assumes="The share of people who are on a matched return does not change.",
        needs=gaps.WITH_FOREIGN,
        settings=(CONTROL,),
        also_lacks=lambda inputs, settings: (
            gaps.lacks_own_years(inputs) + control_lacks(inputs, settings)
        ),
    )
)

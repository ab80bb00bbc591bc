"""What every method should be compared with: the official estimate, and doing nothing."""

import numpy as np

from core.methods.registry import Estimate, Method, register_built_in
from core.settings import Settings
from core.studies.study import Inputs

ENDS_IN_A_SHOCK = (
    "Its last official estimate jumped, as after a fire or an annexation, so PopCompare extends it"
    " at its earlier rate"
)


def bureau(inputs: Inputs, settings: Settings) -> Estimate:
    """Return the official estimate, extended to the target date where it ends earlier."""
    parts = {name: inputs.by_date(name) for name in ["group_quarters"] if inputs.has(name)}
    official = inputs.series["official_population"]
    last = official.last
    carried = np.isfinite(last) & (last < inputs.target)
    after = np.where(carried, last, np.inf) if carried.any() else None
    flags = {ENDS_IN_A_SHOCK: carried & official.ends_in_a_shock} if carried.any() else {}
    return Estimate(inputs.official, parts, flags, extrapolated_after=after)


def no_change(inputs: Inputs, settings: Settings) -> Estimate:
    """Return the launch population as the estimate for every date."""
    return Estimate(np.tile(inputs.at_launch("population"), (len(inputs.times), 1)))


register_built_in(
    Method(
        "bureau",
        "Census Bureau",
        bureau,
        "baseline",
        order=80,
        color="#5f6d85",
        explanation="The Census Bureau's own estimate, published before the census count was"
        " known. It adds births, deaths and migration to the last census, handles people 65 and"
        " older and group quarters separately, accepts local challenges, and is controlled to a"
        " national total.",
        formula="As published. April is ¼ of the previous July and ¾ of the next, unless the "
        "Bureau gave an April figure.",
        assumes="Nothing is recomputed. If it ends before the estimate date, PopCompare extends"
        " it.",
        needs=("official_population",),
        default=True,
    )
)
register_built_in(
    Method(
        "no-change",
        "No change",
        no_change,
        "baseline",
        order=90,
        color="#b0aa9c",
        explanation="Keeps each area at its base population. A useful method should do better than"
        " this.",
        formula="P(target) = P(launch)",
        assumes="No area grows or shrinks.",
        default=True,
    )
)

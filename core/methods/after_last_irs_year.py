"""What the IRS-based methods do in the years after an area's last pair of tax years."""

import numpy as np

from core.arrays import Array, Mask, ratio
from core.settings import Choice, Settings
from core.studies.input_gaps import IrsTotals
from core.studies.study import Inputs, date_label, pair_label

SECTION = "Migration methods"

AFTER_IRS = Choice(
    "after_irs",
    "After the last IRS year",
    "official",
    {"official": "Follow the official estimate", "rates": "Extend recent rates"},
    help="A study that is scored against a census always extends its recent rates.",
    section=SECTION,
    built_in=True,
)


def follows_official(inputs: Inputs, settings: Settings) -> bool:
    """Return whether years after the IRS data follow the official estimate.

    They never do in a study that is scored against a census, which tests the method itself.
    """
    possible = inputs.awaits_census and inputs.has("official_population")
    return possible and settings[AFTER_IRS] == "official"


def data_end(irs: IrsTotals, inputs: Inputs) -> Array:
    """Return the time at which each area's IRS data end; infinite if they reach the target."""
    end = inputs.launch + irs.within_ends.sum(axis=0)
    return np.where(end < inputs.target, end, np.inf)


def official_growth(irs: IrsTotals, inputs: Inputs, settings: Settings) -> Array:
    """Return the growth factor of the official household population, with a row for each step.

    It is NaN where a method does not follow it: within the IRS data, or with no official figure.
    """
    growth = np.full((len(inputs.steps), len(inputs.areas)), np.nan)
    if not follows_official(inputs, settings):
        return growth
    official = inputs.official - inputs.quarters
    without_data = (inputs.times[:-1, None] >= data_end(irs, inputs)) | ~irs.covered
    usable = without_data & (official[:-1] > 0) & (official[1:] >= 0)
    return np.where(usable, ratio(official[1:], official[:-1]), growth)


def apply_growth(path: Array, growth: Array) -> Array:
    """Return the path, growing by the factors in `growth` wherever they are not NaN."""
    rows = [path[0]]
    for step, factor in enumerate(growth):
        rows.append(np.where(np.isnan(factor), path[step + 1], rows[-1] * factor))
    return np.array(rows)


def extrapolated_after(irs: IrsTotals, inputs: Inputs, growth: Array) -> Array | None:
    """Return the time after which each area is extrapolated, or None if no area is.

    `growth` is from `official_growth`. The time is infinite for an area that is not extrapolated.
    """
    after = np.where(np.isnan(growth[0]), data_end(irs, inputs), inputs.launch)
    return after if np.isfinite(after).any() else None


def notes(irs: IrsTotals, inputs: Inputs, growth: Array, carried: str) -> tuple[str, ...]:
    """Return the notes on when the IRS data end and what happens after; none if they do not end.

    `carried` is a sentence on what the method does where it does not follow the official estimate.
    """
    ends = data_end(irs, inputs)
    if np.isinf(ends).all():
        return ()
    later = int((ends > ends.min()).sum())
    text = f"IRS data end with {pair_label(int(irs.ends.min()))}."
    longer = (f"IRS data run later for {later:,} of the areas.",) if later else ()
    follows: Mask = np.isfinite(growth[-1])
    if not follows.any():
        return (*longer, f"{text} {carried}")
    text += (
        f" From {date_label(ends.min())}, estimates based on them grow at the same rate as the"
        " official estimate, so they are not an independent check on those years."
    )
    if (np.isfinite(ends) & ~follows).any():
        text += " Areas with no official estimate are extended at their recent rates."
    return (*longer, text)

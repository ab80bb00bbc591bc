"""What the IRS-based methods do in the years after an area's last pair."""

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
    {"official": "Follow the official estimate", "rates": "Carry recent rates forward"},
    help="A study that is scored against a census always carries its rates forward.",
    section=SECTION,
    built_in=True,
)


def follows_official(inputs: Inputs, settings: Settings) -> bool:
    """A back-test scores the method itself, so there it may not lean on the official estimate."""
    possible = inputs.awaits_census and inputs.has("official_population")
    return possible and settings[AFTER_IRS] == "official"


def data_end(irs: IrsTotals, inputs: Inputs) -> Array:
    """The time up to which each area's pairs reach; infinite if they reach the target."""
    end = inputs.launch + irs.within_ends.sum(axis=0)
    return np.where(end < inputs.target, end, np.inf)


def official_growth(irs: IrsTotals, inputs: Inputs, settings: Settings) -> Array:
    """A row for each step: the factor by which the official household population grows.

    It is NaN where the method goes its own way: within its data, or with no official figure.
    """
    growth = np.full((len(inputs.steps), len(inputs.areas)), np.nan)
    if not follows_official(inputs, settings):
        return growth
    official = inputs.official - inputs.quarters
    without_data = (inputs.times[:-1, None] >= data_end(irs, inputs)) | ~irs.covered
    usable = without_data & (official[:-1] > 0) & (official[1:] >= 0)
    return np.where(usable, ratio(official[1:], official[:-1]), growth)


def apply_growth(path: Array, growth: Array) -> Array:
    """The path, with `growth` in place of its own wherever that is given."""
    rows = [path[0]]
    for step, factor in enumerate(growth):
        rows.append(np.where(np.isnan(factor), path[step + 1], rows[-1] * factor))
    return np.array(rows)


def extrapolated_after(irs: IrsTotals, inputs: Inputs, growth: Array) -> Array | None:
    after = np.where(np.isnan(growth[0]), data_end(irs, inputs), inputs.launch)
    return after if np.isfinite(after).any() else None


def notes(irs: IrsTotals, inputs: Inputs, growth: Array, carried: str) -> tuple[str, ...]:
    """`carried` says what the method does where it does not follow the official estimate."""
    ends = data_end(irs, inputs)
    if np.isinf(ends).all():
        return ()
    later = int((ends > ends.min()).sum())
    text = f"IRS data end with {pair_label(int(irs.ends.min()))}."
    longer = (f"IRS data go on longer for {later:,} of the areas.",) if later else ()
    follows: Mask = np.isfinite(growth[-1])
    if not follows.any():
        return (*longer, f"{text} {carried}")
    text += (
        f" From {date_label(ends.min())}, estimates that rest on them grow as the official estimate"
        " does, so they are no independent check of those years."
    )
    if (np.isfinite(ends) & ~follows).any():
        text += " Areas with no official estimate carry their recent rates forward."
    return (*longer, text)

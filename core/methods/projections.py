"""Smith's (1987) projections, which extend the base period's change and use no later data."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Array, group_totals, ratio
from core.methods.registry import Estimate, Method, register_built_in
from core.settings import Settings
from core.studies.hierarchy import hierarchy_of
from core.studies.study import Inputs

RAPID_GROWTH = 1.5
CEILING = 1e15
"""The cap on a projection: a century of compounded boom would overflow the measures."""


@dataclass(frozen=True)
class BasePeriod:
    """Each area's counts at its base period's start (a) and end (b), and base periods ahead (k)."""

    a: Array
    b: Array
    k: Array
    inputs: Inputs

    @classmethod
    def of(cls, inputs: Inputs) -> "BasePeriod":
        """Return the base period from each area's earlier census to the launch."""
        starts = inputs.earlier_censuses
        a = inputs.series["population"].on(starts)
        k = (inputs.times - inputs.launch)[:, None] / (inputs.launch - starts)
        return cls(a, np.where(np.isnan(a), np.nan, inputs.at_launch("population")), k, inputs)


def line(p: BasePeriod) -> Array:
    """Return the linear projection: the same change in persons each period, but not below zero."""
    return np.maximum(p.b + p.k * (p.b - p.a), 0)


def expo(p: BasePeriod) -> Array:
    """Return the exponential projection: the same rate of growth each period."""
    return np.minimum(p.b * ratio(p.b, p.a) ** p.k, CEILING)


def shift(p: BasePeriod) -> Array:
    """Return the shift-share projection: a linear share of the state's projection."""
    inputs, states = p.inputs, p.inputs.areas.state_numbers
    state_a, state_b = np.full_like(p.a, np.nan), np.full_like(p.b, np.nan)
    for start in np.unique(inputs.earlier_censuses):
        # An area's share is of its state at the start of its own base period.
        then, starting = inputs.series["population"].at(start), inputs.earlier_censuses == start
        both = np.isfinite(then + p.b)
        state_a[starting] = group_totals(np.where(both, then, np.nan), states)[starting]
        state_b[starting] = group_totals(np.where(both, p.b, np.nan), states)[starting]
    state = np.maximum(state_b + p.k * (state_b - state_a), 0)
    if given := inputs.series.get("state_projection"):
        # The user's projection is for the whole state, and these areas may be only part of it.
        growth = ratio(given.at(inputs.target), hierarchy_of(inputs).state_launch())
        state = np.where(np.isnan(growth), state, state_b * (1 + (growth - 1) * p.k / p.k[-1]))
    share_a, share_b = ratio(p.a, state_a), ratio(p.b, state_b)
    return state * np.maximum(share_b + p.k * (share_b - share_a), 0)


def average(p: BasePeriod) -> Array:
    """Return the mean of the linear, exponential and shift-share projections."""
    return (line(p) + expo(p) + shift(p)) / 3


def composite(p: BasePeriod) -> Array:
    """Return the mean of the projections that suit each area's growth in the base period."""
    rapid = p.b >= RAPID_GROWTH * p.a
    return np.where(p.b < p.a, expo(p), np.where(rapid, (line(p) + shift(p)) / 2, average(p)))


def _register(
    order: int, formula: Callable[[BasePeriod], Array], label: str, color: str, *texts: str
) -> None:
    def run(inputs: Inputs, settings: Settings) -> Estimate:
        base = BasePeriod.of(inputs)
        flags = {"It has no comparable earlier count, so it has no projection": np.isnan(base.a)}
        return Estimate(formula(base), flags=flags)

    def lacks(inputs: Inputs, settings: Settings) -> list[str]:
        return [] if inputs.earlier_census() else ["a count from before the starting census"]

    explanation, equation, assumes = texts
    notation = (
        "\na, b: the start and end of the base period.  k: the horizon over that period's length."
    )
    register_built_in(
        Method(
            formula.__name__,
            label,
            run,
            "projection",
            order,
            color,
            explanation,
            equation + notation,
            assumes,
            check_inputs=lacks,
        )
    )


_register(
    50, line, "Linear", "#8c564b",
    "Adds the same number of people each year as in the base period.",
    "P = P(b) + k · (P(b) − P(a)), and not below zero",
    "The numeric change is constant, so a shrinking area can fall to zero.",
)  # fmt: skip
_register(
    51, expo, "Exponential", "#7f9a1e",
    "Keeps the base period's rate of growth.",
    "P = P(b) · (P(b) / P(a)) ^ k",
    "The rate is steady. Booms seldom last, so it overshoots in places that grew fast.",
)  # fmt: skip
_register(
    52, shift, "Shift-share", "#17a5b8",
    "Extends the change in each area's share of its state, and applies it to a projection of the"
    " state: linear, or one that you attach.",
    "P = S · (s(b) + k · (s(b) − s(a))), where s is the share and S the state",
    "Shares keep shifting at the same pace, and the state's projection is right.",
)  # fmt: skip
_register(
    53, average, "Average of three", "#5c6bc0",
    "The mean of the linear, exponential and shift-share projections.",
    "P = (line + expo + shift) / 3",
    "Their errors partly cancel.",
)  # fmt: skip
_register(
    54, composite, "Composite", "#c23b6e",
    "The mean, without the techniques that are known to fail for an area's kind of growth.",
    "shrinking: expo.  Grew 50% or more: (line + shift) / 2.  Otherwise: the average",
    "Very fast growth and decline both slow down.",
)  # fmt: skip

"""An average of any other methods, with equal or given weights."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from core.arrays import Array, Mask, ratio
from core.errors import UserError, unknown_value_error
from core.methods import combination, registry
from core.methods.control import CONTROL
from core.methods.registry import Combination, Estimate, Method, register_built_in
from core.settings import Settings, Several, Text
from core.studies.kinds import COUNTIES
from core.studies.study import Inputs

ID = "mean"
FOR_COUNTIES = (("multiregional", "housing-unit"), ("net", "housing-unit"))
FOR_TOWNS = ("housing-unit", "county-share")
FROM_CENSUSES_ALONE = ("line", "expo")


def _parse_weights(text: str) -> list[float]:
    """Return the weights in a comma-separated list, or raise a UserError."""
    try:
        weights = [float(item) for item in text.split(",")]
    except ValueError:
        weights = [math.nan]
    if not all(map(math.isfinite, weights)):
        raise WEIGHTS.refuse(text, "a number for each method in mean_of, such as 2,1")
    if min(weights) < 0:
        raise WEIGHTS.refuse(text, "weights that are not negative, such as 2,1")
    if max(weights) == 0:
        raise WEIGHTS.refuse(text, "weights of which at least one is above zero, such as 2,1")
    return weights


MEAN_OF = Several(
    "mean_of",
    "Methods to average",
    (),
    help="Each runs with your settings for it. A control applies to the average.",
    section="Average of methods",
    built_in=True,
)
WEIGHTS: Text = Text(
    "mean_weights",
    "Weights of the average",
    "",
    _parse_weights,
    help="A number for each method, in their order, such as 2,1. Leave empty for equal weights.",
    section="Average of methods",
    built_in=True,
)


def default_members(inputs: Inputs) -> tuple[str, ...]:
    """Return the first pair, of those that suit the study's kind, that has its data."""
    pairs = (*(FOR_COUNTIES if inputs.kind == COUNTIES else ()), FOR_TOWNS, FROM_CENSUSES_ALONE)
    methods = registry.built_in_methods()
    for pair in pairs:
        if not any(methods[id].unavailable(inputs, Settings()) for id in pair):
            return pair
    return pairs[0]


def _given_weights(settings: Settings, ids: Sequence[str]) -> list[float]:
    """Return a weight for each of the methods named, or raise a UserError."""
    weights = _parse_weights(settings[WEIGHTS]) if settings[WEIGHTS] else [1.0] * len(ids)
    if len(weights) != len(ids):
        raise UserError(
            f"mean_weights needs one weight for each method in the average ({', '.join(ids)}):"
            f" {len(ids)}, not {len(weights)}."
        )
    return weights


def _choose_members(offered: Mapping[str, Method], settings: Settings) -> tuple[Method, ...]:
    """Return the methods named in `mean_of`, less any with a weight of zero."""
    ids = settings[MEAN_OF]
    candidates = [id for id, method in offered.items() if method.combination is None]
    for id in ids:
        if id not in offered:
            raise unknown_value_error("method in mean_of", id, candidates)
        if id not in candidates:
            raise UserError(f"The average cannot include itself. Take {id} out of mean_of.")
    weights = _given_weights(settings, ids)
    return tuple(offered[id] for id, weight in zip(ids, weights, strict=True) if weight > 0)


def member_shares(method: Method, settings: Settings) -> Array:
    """Return the weight of each of an average's members, scaled to sum to 1."""
    if not settings[WEIGHTS]:
        return np.full(len(method.members), 1 / len(method.members))
    weights = np.array([weight for weight in _parse_weights(settings[WEIGHTS]) if weight > 0])
    weights /= weights.max()  # so that huge weights cannot overflow their sum
    return np.asarray(weights / weights.sum())


def describe_average(method: Method, settings: Settings) -> str:
    """Return a sentence that names an average's members and their weights."""
    shares = member_shares(method, settings)
    *others, last = (
        f"“{member.label}” ({100 * share:.3g}%)"
        for member, share in zip(method.members, shares, strict=True)
    )
    members = f"{', '.join(others)} and {last}" if others else f"only {last}"
    return f"The average is of {members}."


def _group_quarters(estimate: Estimate, inputs: Inputs) -> Array:
    """Return the people that a member's estimate leaves out of households, by date."""
    if "group_quarters" in estimate.components:
        return np.minimum(estimate.components["group_quarters"], np.maximum(estimate.path, 0))
    return estimate.path * inputs.quarters[0] / np.maximum(inputs.at_launch("population"), 1)


def _average(
    method: Method, estimates: Mapping[str, Estimate], inputs: Inputs, settings: Settings
) -> Estimate:
    """Return the weighted mean of the members' estimates, with all of their warnings."""
    members = list(estimates.values())
    dates = min(len(member.path) for member in members)  # cross-validation may give only the last
    paths = np.array([member.path[-dates:] for member in members])
    # An area has the same members at every date, so that its path does not jump between them.
    takes_part = np.isfinite(paths[:, -1:])
    weights = member_shares(method, settings)[:, None, None] * takes_part

    def weighted_mean(values: Array) -> Array:
        return ratio((weights * np.where(takes_part, values, 0)).sum(axis=0), weights.sum(axis=0))

    path, components = weighted_mean(paths), {}
    if any("group_quarters" in member.components for member in members):
        quarters = np.array([_group_quarters(member, inputs)[-dates:] for member in members])
        components["group_quarters"] = weighted_mean(quarters)
    is_left_out = ~takes_part[:, 0] & np.isfinite(path[-1])
    return Estimate(
        path,
        components,
        _flags(method, members, is_left_out),
        _notes(method, members, settings),
        _extrapolated_after(members),
    )


def _flags(method: Method, estimates: Sequence[Estimate], is_left_out: Mask) -> dict[str, Mask]:
    """Return the members' flags, and one for the areas in which each member is left out."""
    flags: dict[str, Mask] = {}
    for member, estimate, areas in zip(method.members, estimates, is_left_out, strict=True):
        for text, flagged in estimate.flags.items():
            flags[text] = flagged | flags.get(text, False)
        if areas.any():
            flags[f"{member.label} has no estimate here, so the average uses the other methods"] = (
                areas
            )
    return flags


def _notes(method: Method, estimates: Sequence[Estimate], settings: Settings) -> tuple[str, ...]:
    """Return the average's description and its members' notes."""
    notes = [describe_average(method, settings)]
    if method.kind == "own":
        notes.append(
            "The average includes uploaded estimates, which cannot be rerun for another census, so"
            " it has no past errors, ranges or advice."
        )
    notes += [note for estimate in estimates for note in estimate.notes]
    return tuple(dict.fromkeys(notes))


def _extrapolated_after(estimates: Sequence[Estimate]) -> Array | None:
    """Return, for each area, the earliest date after which one of its members is extrapolated."""
    dates = [
        np.where(np.isfinite(estimate.final), estimate.extrapolated_after, np.inf)
        for estimate in estimates
        if estimate.extrapolated_after is not None
    ]
    return np.min(dates, axis=0) if dates else None


register_built_in(
    Method(
        ID,
        "Average of methods",
        combination.refuse_direct_run,
        "estimate",
        order=35,
        color="#7f3b08",
        explanation="Averages the methods that you choose, your own included, with equal or given"
        " weights. Each runs with your settings for it, and a control applies to the average. Where"
        " one has no estimate, the others are averaged and the area is flagged.",
        formula="P = Σ weight · estimate / Σ weight",
        assumes="The methods' errors differ in place or direction, so they partly cancel out.",
        settings=(MEAN_OF, WEIGHTS, CONTROL),
        check_inputs=combination.missing_members,
        only_when_named=True,
        combination=Combination(MEAN_OF, default_members, _choose_members, _average),
    )
)

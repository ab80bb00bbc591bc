"""A user's estimates, as methods."""

import re
from collections.abc import Collection, Mapping
from functools import partial

from core.methods.registry import Estimate, Method
from core.settings import Settings
from core.studies.name_words import normalized_words
from core.studies.study import Inputs
from core.studies.variables import OWN_ESTIMATE
from core.uploads.estimates import to_target_date
from core.uploads.estimates.estimate_labels import EstimateLabel

COLORS = ("#7b3294", "#b2182b", "#00838f", "#6d8b00", "#ad5f00", "#3949ab")


def _own_estimate(name: str, inputs: Inputs, settings: Settings) -> Estimate:
    """Return the uploaded series `name` as an estimate of total population at the study's dates."""
    series, label = inputs.series[name], name.removeprefix(OWN_ESTIMATE)
    path = to_target_date.estimates_by_date(series, inputs.times, inputs.at_launch("population"))
    notes = to_target_date.notes(label, series, inputs.launch, inputs.target)
    notes += [text for variable, text in inputs.cautions if variable == name]
    if not EstimateLabel.parse(label).in_households:
        return Estimate(path, notes=tuple(notes))
    in_households = inputs.at_launch("population") - inputs.quarters[0]
    path = to_target_date.estimates_by_date(series, inputs.times, in_households) + inputs.quarters
    notes.append(
        f"“{label}” leaves out group quarters. For a total population, the study's estimate of"
        " them is added."
    )
    return Estimate(path, {"group_quarters": inputs.quarters}, notes=tuple(notes))


def is_own_estimate(method: Method) -> bool:
    """Return whether the method only repeats a user's estimates that are among the inputs."""
    return isinstance(method.run, partial) and method.run.func is _own_estimate


def own_methods(inputs: Inputs, taken: Collection[str]) -> dict[str, Method]:
    """Return a method for each of the user's estimates among the inputs, by id.

    `taken` has the other methods' ids. If it maps them to methods, no label is used twice.
    """
    methods: dict[str, Method] = {}
    labels = {m.label.casefold() for m in taken.values()} if isinstance(taken, Mapping) else set()
    for name in (name for name in inputs.series if name.startswith(OWN_ESTIMATE)):
        label = name.removeprefix(OWN_ESTIMATE)
        plain = EstimateLabel.parse(label).name
        id = (
            re.sub("[^a-z0-9-]", "", "-".join(normalized_words(plain))).strip("-")[:60]
            or "estimate"
        )
        while id in taken or id in methods:
            id = f"my-{id}"
        methods[id] = Method(
            id,
            f"{label} (yours)" if label.casefold() in labels else label,
            partial(_own_estimate, name),
            "own",
            order=100,
            color=COLORS[len(methods) % len(COLORS)],
            explanation="Estimates that you supplied.",
            formula="As given; interpolated or extended to the estimate date if they are for"
            " another date.",
            assumes="They were made without using the census that they are scored against.",
            default=True,
        )
    return methods

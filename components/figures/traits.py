"""An area's traits that can mislead a method, and whether it stands out for them."""

import math

import pandas as pd

from components import palettes
from components.figures import figure
from components.specs import Column, Table, show
from components.text import findings
from components.view import View
from core.errors import UserError
from core.evaluation.area_percentiles import STANDS_OUT_FROM, TraitPercentile, trait_percentiles
from core.evaluation.groupings import TRAITS

SHORT_NAMES = {"international": "international migration"}
"""Names for the traits whose labels are too long for a list."""


def _value(by: str, value: float) -> str:
    return show(value, TRAITS[by].format) + TRAITS[by].unit


def _name(standing: TraitPercentile) -> str:
    return SHORT_NAMES.get(standing.by) or findings.lowercase_first(TRAITS[standing.by].label)


def _is_worth_showing(traits: list[TraitPercentile]) -> bool:
    """Return whether the traits are worth showing: there are several, or one stands out."""
    return len(traits) > 1 or any(standing.stands_out for standing in traits)


def has_traits(view: View) -> bool:
    """Return whether the area in focus has traits that are worth showing."""
    area = view.area()
    return area is not None and _is_worth_showing(trait_percentiles(view.study, area))


def _dates(traits: list[TraitPercentile]) -> str:
    if all(standing.by != "international" for standing in traits):
        return "Values are for the starting census."
    if len(traits) == 1:
        return "Migration is for the whole period."
    return "Migration is for the whole period; other values are for the starting census."


def _verdict(traits: list[TraitPercentile]) -> str:
    """Return the title's clause on the traits for which the area stands out."""
    if names := [_name(trait) for trait in traits if trait.stands_out]:
        return f"stands out for its {findings.join_words(names)}"
    return f"does not stand out on {'these' if len(traits) > 1 else 'this'}"


def traits_sentence(view: View, area: int) -> str:
    """Return a sentence on the traits for which an area stands out; empty if little is known."""
    traits, units = trait_percentiles(view.study, area), view.study.about.units
    unusual = [
        f"{TRAITS[s.by].label.lower()} ({_value(s.by, s.value)}, above {math.floor(s.above)}% of"
        f" {units})"
        for s in traits
        if s.stands_out
    ]
    if unusual:
        return f"It stands out for its {findings.join_words(unusual)}."
    names = findings.join_words([_name(standing) for standing in traits], "or")
    return f"It does not stand out for its {names}." if _is_worth_showing(traits) else ""


@figure("area-traits")
def area_traits(view: View) -> Table:
    """Return a table of the traits of the area in focus, against those of all areas."""
    area, about = view.area(), view.study.about
    if area is None:
        raise UserError("area-traits needs the setting area, an area's code.")
    if not (traits := trait_percentiles(view.study, area)):
        raise UserError(
            f"There are no data on this {about.unit}'s group quarters, housing units or"
            " international migration."
        )
    table = pd.DataFrame(
        [(s.by, s.value, s.median, s.above, s.stands_out) for s in traits],
        columns=["trait", "value", "median", "percent_below", "stands_out"],
    )
    unusual = [standing for standing in traits if standing.stands_out]
    return Table(
        title=f"{view.study.areas.labels[area]} {_verdict(traits)}",
        subtitle=f"Among all the study's {about.units}. {_dates(traits)}",
        note=" ".join(
            [f"An area stands out if it is above {STANDS_OUT_FROM}% of them."]
            + [TRAITS[standing.by].why for standing in unusual]
        ),
        table=table,
        shown=table.assign(
            trait=[TRAITS[s.by].label for s in traits],
            value=[_value(s.by, s.value) for s in traits],
            median=[_value(s.by, s.median) for s in traits],
            percent_below=[math.floor(s.above) for s in traits],
        ),
        columns=[
            Column("trait", "Trait"),
            Column("value", "Here", "s"),
            Column("median", f"Median {about.unit}", "s"),
            Column("percent_below", f"{findings.capitalize_first(about.units)} below it (%)", "d"),
        ],
        shades={(row, "value"): palettes.SHADES[1] for row, s in enumerate(traits) if s.stands_out},
        methods=(),
    )

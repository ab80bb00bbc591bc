"""Ways to sort areas into groups."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Array, Mask, ratio
from core.errors import UserError, unknown_value_error
from core.evaluation.benchmark import benchmark_for, launch_population
from core.evaluation.measures import percent_error
from core.evaluation.size_and_growth_classes import Preset, Span, spans
from core.settings import Settings
from core.studies import input_gaps
from core.studies.study import Inputs, Study
from core.studies.variables import label_of

COVERAGE_CLASSES = spans(70, 75, 80, 85, 90)
EVERYONE = Settings()
"""The default settings, with which size and growth are those of the total population."""


@dataclass(frozen=True)
class Group:
    """A labeled set of a study's areas."""

    key: str
    """Names the group in a URL, such as `size:10000..20000`."""
    label: str
    members: Mask


def launch_size(study: Study, settings: Settings = EVERYONE) -> Array:
    """Return each area's chosen population at the launch."""
    return launch_population(study.inputs, settings)


def growth(study: Study, settings: Settings = EVERYONE) -> Array:
    """Return percent growth from the launch to the target, which is known only afterward."""
    if against := benchmark_for(study, settings):
        return percent_error(against.values, launch_size(study, settings))
    raise UserError(
        f"Growth needs a count at the estimate date, which {study.about.id} does not have."
    )


def base_growth(inputs: Inputs) -> Array:
    """Return percent growth from the earlier census to the launch; NaN without such a census.

    Unlike `growth`, it is known in advance.
    """
    earlier = inputs.series["population"].on(inputs.earlier_censuses)
    return percent_error(inputs.at_launch("population"), earlier)


def coverage(study: Study) -> Array:
    """Return each area's IRS coverage, in percent."""
    if not all(map(study.inputs.has, input_gaps.IRS_DOMESTIC)):
        raise UserError(f"IRS coverage needs IRS data, which {study.about.id} does not have.")
    return 100 * input_gaps.irs_coverage(study.inputs)


@dataclass(frozen=True)
class Trait:
    """Something about an area that can mislead a method. It is known without the target census."""

    label: str
    needs: str
    formula: Callable[[Inputs], Array]
    classes: tuple[Span, ...]
    unit: str
    format: str
    why: str
    """How a high value bears on an estimate."""

    def of(self, study: Study, settings: Settings = EVERYONE) -> Array:
        """Return the trait's value for each area, or raise a UserError if its data are missing."""
        if not study.inputs.has(self.needs):
            raise UserError(
                f"Grouping by {self.label.lower()} needs {label_of(self.needs)}, which"
                f" {study.about.id} does not have."
            )
        return self.formula(study.inputs)


def _per_person(inputs: Inputs, values: Array) -> Array:
    return ratio(values, inputs.at_launch("population"))


def _yearly_from_abroad(inputs: Inputs) -> Array:
    yearly = inputs.by_step("international").sum(axis=0) / (inputs.target - inputs.launch)
    return 1000 * _per_person(inputs, yearly)


TRAITS = {
    "group-quarters": Trait(
        "Share in group quarters",
        "group_quarters",
        lambda inputs: 100 * _per_person(inputs, inputs.at_launch("group_quarters")),
        spans(1, 2, 5, 10, 20),
        "%",
        ".1f",
        "People in prisons, dormitories and barracks are poorly tracked by tax returns and"
        " permits.",
    ),
    "housing-units": Trait(
        "Housing units per person",
        "housing_units",
        lambda inputs: _per_person(inputs, inputs.at_launch("housing_units")),
        spans(0.4, 0.45, 0.5, 0.6, 0.8),
        "",
        ".2f",
        "Where many homes are seasonal or empty, as in resorts, a new home may not mean new"
        " residents.",
    ),
    "international": Trait(
        "International migration per 1,000 people a year",
        "international",
        _yearly_from_abroad,
        spans(0, 0.5, 1, 2, 5),
        "",
        ".1f",
        "Migration from abroad is itself an estimate, allocated to areas based on surveys.",
    ),
}
CLASSES_OF = {"coverage": COVERAGE_CLASSES} | {by: trait.classes for by, trait in TRAITS.items()}
QUANTITIES: dict[str, tuple[Callable[[Study, Settings], Array], str]] = {
    "size": (launch_size, ""),
    "growth": (growth, "%"),
    "base-growth": (lambda study, settings: base_growth(study.inputs), "%"),
    "coverage": (lambda study, settings: coverage(study), "%"),
    **{by: (trait.of, trait.unit) for by, trait in TRAITS.items()},
}
GROUPINGS = {
    "size": "Base population",
    "growth": "Growth over the period",
    "base-growth": "Earlier growth",
    "size-growth": "Size and growth",
    "size-base-growth": "Size and earlier growth",
    "coverage": "IRS coverage",
    "state": "State",
    "region": "Region",
    **{by: trait.label for by, trait in TRAITS.items()},
}


def groups(by: str, study: Study, preset: Preset, settings: Settings = EVERYONE) -> list[Group]:
    """Return the groups of one grouping, which hold each area once.

    Areas that fit none form a last group.
    """
    if by not in GROUPINGS:
        raise unknown_value_error("grouping", by, GROUPINGS)
    if by.startswith("size-"):
        return [
            Group(f"{a.key},{b.key}", f"{a.label}; {b.label}", a.members & b.members)
            for a in groups("size", study, preset, settings)
            for b in groups(by.removeprefix("size-"), study, preset, settings)
        ]
    if by in QUANTITIES:
        quantity, unit = QUANTITIES[by]
        values = quantity(study, settings)
        classes = preset.size if by == "size" else CLASSES_OF.get(by, preset.growth)
        known_groups = [
            Group(f"{by}:{span.key}", span.label(unit), span.holds(values)) for span in classes
        ]
    else:
        names = study.areas.states if by == "state" else study.areas.regions
        known_groups = [
            Group(f"{by}:{name}", name, names == name) for name in np.unique(names).tolist()
        ]
        known_groups = [group for group in known_groups if group.label]
    rest = ~np.any(
        [np.zeros(len(study.areas), bool), *(group.members for group in known_groups)], axis=0
    )
    return (
        [*known_groups, Group(f"{by}:unknown", "Not known", rest)] if rest.any() else known_groups
    )


def group_of(by: str, value: str, study: Study, settings: Settings = EVERYONE) -> Group:
    """Return the group whose key is `by:value`, such as `size:10000..20000`."""
    if by in QUANTITIES:
        quantity, unit = QUANTITIES[by]
        if value == "unknown":
            return Group(f"{by}:{value}", "Not known", np.isnan(quantity(study, settings)))
        span = Span.parse(value, by)
        return Group(f"{by}:{span.key}", span.label(unit), span.holds(quantity(study, settings)))
    if by not in ("state", "region"):
        raise unknown_value_error("grouping", by, [*QUANTITIES, "state", "region"])
    names = study.areas.states if by == "state" else study.areas.regions
    valid = {name.lower(): name for name in np.unique(names).tolist() if name}
    if value.lower() not in valid and value != "unknown":
        raise unknown_value_error(by, value, valid.values())
    name = valid.get(value.lower(), "")
    return Group(f"{by}:{name}", study.areas.state_names.get(name, name), names == name)

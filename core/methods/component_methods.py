"""Component methods: last year's people, plus births, less deaths, plus migration."""

from dataclasses import replace
from functools import partial

import numpy as np

from core.arrays import Array, Mask
from core.methods import after_last_irs_year, irs_years
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.migration_rates import (
    Model,
    gross_rates,
    migration_base,
    multiregional_rates,
    net_rates,
)
from core.methods.registry import Estimate, Method, missing_inputs, register_built_in
from core.settings import Choice, Settings, Switch
from core.studies import input_gaps
from core.studies.input_gaps import VITAL as VITAL
from core.studies.study import Inputs
from core.studies.variables import FLOWS

MODELS = {"net": net_rates, "gross": gross_rates, "multiregional": multiregional_rates}


DOMESTIC = Choice(
    "domestic",
    "Domestic migration from",
    "irs",
    {"irs": "IRS rates", "published": "The published figures"},
    help=(
        "With the published figures (minus the change in group quarters), all three methods give"
        " the same result."
    ),
    section=irs_years.SECTION,
    built_in=True,
)
CORRECT_COVERAGE = Switch(
    "correct_coverage",
    "Correct arrivals for IRS coverage",
    False,
    help=(
        "Scale arrivals by the county's own coverage in the base year, as departures are, instead"
        " of by the coverage of the counties they came from."
    ),
    section=irs_years.SECTION,
    built_in=True,
)


def component_estimate(model: Model, inputs: Inputs, settings: Settings) -> Estimate:
    """Return the estimate of the component method with this migration model.

    Each step, the household population becomes P' = P + C + arrivals − departures, where C is
    births − deaths + international migration.
    """
    if settings[DOMESTIC] == "published":
        return apply_control(
            _assemble_estimate(inputs, *_with_published_migration(inputs)), inputs, settings
        )
    irs = irs_years.totals_for(inputs, settings)
    rates, change = (
        irs_years.rates_by_step(model, inputs, settings),
        inputs.natural_and_foreign_change,
    )
    coverage = (
        np.nan_to_num(input_gaps.irs_coverage(inputs), nan=1)
        if model is not net_rates and settings[CORRECT_COVERAGE]
        else None
    )
    growth = after_last_irs_year.official_growth(irs, inputs, settings)
    people, arrivals, departures = (np.empty_like(a) for a in (inputs.quarters, change, change))
    people[0] = inputs.at_launch("population") - inputs.quarters[0]
    for step, (_, length) in enumerate(inputs.steps):
        base = migration_base(people[step], change[step], irs.covered)
        arrivals[step] = rates[step].arrivals(base, coverage) * length
        departures[step] = rates[step].leaving * base * length
        # Where the official estimate is followed, arrivals are whatever makes up its change.
        follows = np.isfinite(growth[step])
        net = people[step] * (growth[step] - 1) - change[step]
        departures[step] = np.where(follows, np.maximum(departures[step], -net), departures[step])
        arrivals[step] = np.where(follows, departures[step] + net, arrivals[step])
        people[step + 1] = np.maximum(
            people[step] + change[step] + arrivals[step] - departures[step], 0
        )
    flags = inputs.derived(("flags", settings[irs_years.FOREIGN]), lambda: irs_years.irs_flags(irs))
    flags = flags | input_gaps.false_spike_flags(inputs)
    if (from_the_launch := np.isfinite(growth[0])).any():
        flags = flags | {
            irs_years.NO_COMPLETE_YEAR: ~irs.covered & ~from_the_launch,
            "No IRS year is complete, so it follows the official estimate": from_the_launch,
        }
    moves = {"arrivals": arrivals, "departures": departures}
    estimate = replace(
        _assemble_estimate(inputs, people, moves, flags, irs_years.irs_notes(inputs, settings)),
        extrapolated_after=after_last_irs_year.extrapolated_after(irs, inputs, growth),
    )
    return apply_control(estimate, inputs, settings)


def _with_published_migration(
    inputs: Inputs,
) -> tuple[Array, dict[str, Array], dict[str, Mask], tuple[str, ...]]:
    """Return the household population, moves, flags and notes with migration as published."""
    domestic = inputs.by_step("published_domestic") - np.diff(inputs.quarters, axis=0)
    launch = inputs.at_launch("population") - inputs.quarters[0]
    people = np.cumsum([launch, *(inputs.natural_and_foreign_change + domestic)], axis=0)
    note = "Domestic migration is as published, so the three migration methods are the same."
    return np.maximum(people, 0), {"domestic": domestic}, {}, (note,)


def _assemble_estimate(
    inputs: Inputs,
    people: Array,
    moves: dict[str, Array],
    flags: dict[str, Mask],
    notes: tuple[str, ...],
) -> Estimate:
    """Return the estimate of total population: `people` in households, plus group quarters."""
    parts = input_gaps.vital_components(inputs) | moves | {"group_quarters": inputs.quarters}
    if all(map(inputs.has, ("births", "deaths", "natural_change"))):
        notes += ("Natural change is used only where births or deaths are not given.",)
    if not inputs.has("group_quarters"):
        notes += (
            "The study has no group quarters, so everyone is treated as living in a household.",
        )
    return Estimate(people + inputs.quarters, parts, flags, notes)


def _check_inputs(inputs: Inputs, settings: Settings) -> list[str]:
    names = input_gaps.IRS_WITH_FOREIGN if settings[irs_years.FOREIGN] else ()
    published = ("published_domestic",) if settings[DOMESTIC] == "published" else ()
    return (
        missing_inputs(inputs, *names, *published)
        + input_gaps.missing_irs_data(inputs)
        + missing_for_control(inputs, settings)
    )


def _register(
    id: str, label: str, order: int, color: str, why: str, arrivals: str, assumes: str
) -> None:
    corrections = () if id == "net" else (CORRECT_COVERAGE,)
    register_built_in(
        Method(
            id,
            label,
            partial(component_estimate, MODELS[id]),
            "estimate",
            order,
            color,
            explanation=(
                "Adds births, deaths and international migration to the last census, year "
                f"by year, and takes domestic migration from IRS address changes. {why}"
            ),
            formula=(
                f"P′ = P + C + arrivals − out · M / T\narrivals = {arrivals}\n"
                "P: household population.  C: births − deaths + international.  M = P + C/2.\n"
                "in, out: IRS exemptions that moved.  T: those that stayed, plus out."
            ),
            assumes=assumes,
            needs=(*VITAL, *input_gaps.IRS_DOMESTIC, *([FLOWS] if id == "multiregional" else [])),
            settings=(*irs_years.SETTINGS, DOMESTIC, *corrections, CONTROL),
            check_inputs=_check_inputs,
            default=True,
            accepts_natural_change=True,
        )
    )


_register(
    "net", "Net migration", 10, "#0072b2",
    "Arrivals and departures are both rates of the area's own population.",
    "in · M / T",
    "People who file no return move like those who do. Arrivals are proportional to the size of"
    " the destination, so growth compounds.",
)  # fmt: skip
_register(
    "gross", "Gross migration", 11, "#e69f00",
    "Arrivals are a rate of the rest of the nation, where they come from.",
    "in · (ΣM − M) / (ΣT − T)",
    "Tax returns cover arrivals as well as they cover the nation. Where an area's own coverage "
    "differs, arrivals and departures are scaled differently, and the gap becomes bias.",
)  # fmt: skip
_register(
    "multiregional", "Multiregional", 12, "#009e73",
    "Arrivals come from each listed origin at that origin's rate; flows too small for the IRS to"
    " list come from the rest of the nation.",
    "Σⱼ flowⱼ · Mⱼ / Tⱼ + unnamed · M(rest) / T(rest)",
    "Tax returns cover the people who leave an origin as well as they cover those who stay there.",
)  # fmt: skip

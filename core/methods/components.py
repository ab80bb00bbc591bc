"""Component methods: last year's people, plus births, less deaths, plus migration."""

from functools import partial

import numpy as np

from core.arrays import Array
from core.methods import irs_years
from core.methods.control import CONTROL, control_lacks, controlled
from core.methods.migration_rates import (
    Model,
    gross_rates,
    migration_base,
    multiregional_rates,
    net_rates,
)
from core.methods.registry import Estimate, Method, missing, register
from core.settings import Settings
from core.studies import gaps
from core.studies.study import Inputs
from core.studies.variables import FLOWS

VITAL = ("births", "deaths", "international")
MODELS = {"net": net_rates, "gross": gross_rates, "multiregional": multiregional_rates}


def group_quarters(inputs: Inputs) -> Array:
    if inputs.has("group_quarters"):
        return inputs.by_date("group_quarters")
    return np.zeros((len(inputs.times), len(inputs.areas)))


def natural_and_foreign_change(inputs: Inputs) -> Array:
    births, deaths, international = map(inputs.by_step, VITAL)
    return inputs.derived("change", lambda: births - deaths + international)


def advance(model: Model, inputs: Inputs, settings: Settings) -> Estimate:
    """P' = P + C + arrivals − departures, for the household population."""
    irs = irs_years.totals_for(inputs, settings)
    rates = irs_years.rates_by_step(model, inputs, settings)
    change, quarters = natural_and_foreign_change(inputs), group_quarters(inputs)
    people, arrivals, departures = (np.empty_like(a) for a in (quarters, change, change))
    people[0] = inputs.at_launch("population") - quarters[0]
    for step, (_, length) in enumerate(inputs.steps):
        base = migration_base(people[step], change[step], irs.covered)
        arrivals[step] = rates[step].arrivals(base) * length
        departures[step] = rates[step].leaving * base * length
        people[step + 1] = np.maximum(
            people[step] + change[step] + arrivals[step] - departures[step], 0
        )

    parts = {name: inputs.by_step(name) for name in VITAL}
    parts |= {"arrivals": arrivals, "departures": departures, "group_quarters": quarters}
    flags = inputs.derived(("flags", settings[irs_years.FOREIGN]), lambda: irs_years.irs_flags(irs))
    notes = irs_years.irs_notes(inputs, settings)
    if not inputs.has("group_quarters"):
        notes += ("The study has no group quarters, so everyone is treated as a household member.",)
    return controlled(Estimate(people + quarters, parts, flags, notes), inputs, settings)


def _lacks(inputs: Inputs, settings: Settings) -> list[str]:
    lacks = missing(inputs, *gaps.WITH_FOREIGN) if settings[irs_years.FOREIGN] else []
    if inputs.series["irs_stayers"].times[-1] < inputs.launch:
        lacks.append("IRS data from the launch on")
    return lacks + control_lacks(inputs, settings)


def _register(
    id: str, label: str, order: int, colour: str, why: str, arrivals: str, assumes: str
) -> None:
    register(
        Method(
            id,
            label,
            partial(advance, MODELS[id]),
            "estimate",
            order,
            colour,
            explanation="Adds births, deaths and international migration to the last census, year "
            f"by year, and takes domestic migration from IRS address changes. {why}",
            formula=f"P′ = P + C + arrivals − out · M / T\narrivals = {arrivals}\n"
            "P: household population.  C: births − deaths + international.  M = P + C/2.\n"
            "in, out: IRS exemptions that moved.  T: those that stayed, plus out.",
            assumes=assumes,
            needs=(*VITAL, *gaps.DOMESTIC, *([FLOWS] if id == "multiregional" else [])),
            settings=(*irs_years.SETTINGS, CONTROL),
            also_lacks=_lacks,
            default=True,
        )
    )


_register(
    "net", "Net migration", 10, "#0072b2",
    "Arrivals and departures are both rates of the area's own population.",
    "in · M / T",
    "People who file no return move like those who do. Arrivals follow the size of the place that "
    "they come to, so growth feeds on itself.",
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
    "Arrivals come from each named origin at that origin's rate; flows too small to name come from "
    "the rest of the nation.",
    "Σⱼ flowⱼ · Mⱼ / Tⱼ + unnamed · M(rest) / T(rest)",
    "Tax returns cover the people who leave an origin as well as they cover those who stay there.",
)  # fmt: skip

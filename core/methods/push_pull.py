"""Tang's (2008) push-pull method: a base rate of migration, adjusted by school enrollment."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array, Index, Strings, ratio, sums_by_group
from core.methods import push_pull_levels, school_enrollment
from core.methods.component_methods import VITAL
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.push_pull_levels import BASE_YEARS, Level
from core.methods.registry import Estimate, Method, missing_inputs, register_built_in
from core.settings import Number, Settings, Switch
from core.studies import series_coverage
from core.studies.study import Inputs

PARENTS = Number(
    "parents", "Parents per student", 1.52, 0, 5, 0.01,
    help="Tang's figure, from the 1990 census.", section=school_enrollment.SECTION, built_in=True,
)  # fmt: skip
TOP_DOWN = Switch(
    "top_down", "Control from state to county to town", True,
    help="Estimate each level, and scale it to the one above.", section=school_enrollment.SECTION,
    built_in=True,
)  # fmt: skip


def young_rate(level: Level, step: int, length: float, expected: Array, parents: float) -> Array:
    """Return the step's migration rate for people under 65.

    m = m_b + (S/E − S_b/P₀) + parents · (S/E − S_b/P₀) + (Q/E − Q_b/P₀).
    """
    before = (level.young - BASE_YEARS * level.base_migrants) / length
    school = ratio(level.pupils[step], expected, 0) - ratio(level.base_pupils, before, 0)
    college = ratio(level.dormitories[step], expected, 0) - ratio(level.base_dormitories, before, 0)
    return ratio(level.base_migrants, before, 0) + school + parents * school + college


def medicare_migrants(level: Level, step: int) -> Array:
    """Return the step's net migrants of 65 and over.

    They are the change in Medicare enrollment, scaled by its launch coverage, less what aging
    explains.
    """
    change = (level.medicare[step + 1] - level.medicare[step]) * ratio(
        level.aged, level.medicare[0], 0
    )
    return change - level.aged_change[step]


def town_rate(base_rate: Array, expected: Array, county: Index, county_migrants: Array) -> Array:
    """Return each town's migration rate: its base rate + (county's migrants − Σ E·m_b) / Σ E."""
    unexplained = county_migrants - sums_by_group(county, expected * base_rate)
    return base_rate + ratio(unexplained, sums_by_group(county, expected), 0)[county]


@dataclass
class Tier:
    """The running population of one level: states, counties or towns.

    `above` gives each area's position in the tier above.
    """

    level: Level
    above: Index
    is_town: bool
    young: Array
    aged: Array
    aged_migrants: Array

    def advance(self, step: int, length: float, upper: "Tier | None", settings: Settings) -> None:
        """Move the tier's population on by one step. `upper` must already have taken that step."""
        level = self.level
        expected = np.maximum(self.young + level.young_change[step], 0)
        self.young = expected * np.maximum(
            1 + young_rate(level, step, length, expected, settings[PARENTS]), 0
        )
        expected = np.maximum(self.aged + level.aged_change[step], 0)
        if self.is_town and upper:
            base = ratio(
                level.base_aged_migrants * length,
                level.aged - BASE_YEARS * level.base_aged_migrants,
                0,
            )
            migrants = expected * town_rate(base, expected, self.above, upper.aged_migrants)
        else:
            migrants = medicare_migrants(level, step)
        self.aged = np.maximum(expected + migrants, 0)
        if upper and settings[TOP_DOWN]:
            self.young *= ratio(upper.young, sums_by_group(self.above, self.young), 1)[self.above]
            self.aged *= ratio(upper.aged, sums_by_group(self.above, self.aged), 1)[self.above]
        self.aged_migrants = self.aged - expected


def _tiers(level: Level, parents: Strings, states: Strings) -> list[Tier]:
    """Return the tiers in order, from the states down to the study's own areas."""

    def tier(level: Level, groups: Strings, is_town: bool = False) -> Tier:
        above = np.unique(groups, return_inverse=True)[1]
        return Tier(level, above, is_town, level.young, level.aged, np.zeros_like(level.aged))

    if (parents == "").any():
        tiers = [tier(level, states)]
    else:
        towns = tier(level, parents, is_town=True)
        tiers = [
            tier(level.sum_by_group(towns.above), states[np.unique(parents, return_index=True)[1]]),
            towns,
        ]
    return [tier(tiers[0].level.sum_by_group(tiers[0].above), np.unique(states)), *tiers]


def push_pull(inputs: Inputs, settings: Settings) -> Estimate:
    """Return the push-pull estimate. It is NaN where enrollment or base migration is missing."""
    level, areas = push_pull_levels.level_of(inputs, settings), inputs.areas
    no_schools = np.isnan(level.pupils.sum(axis=0) + level.base_pupils)
    # A town without its own schools keeps its base rate, and follows its county through control.
    follows = (
        no_schools & (areas.parents != "") & np.isin(areas.parents, areas.parents[~no_schools])
    )
    level = replace(
        level,
        pupils=np.where(follows, 0, level.pupils),
        base_pupils=np.where(follows, 0, level.base_pupils),
    )
    complete = np.isfinite(level.young + level.base_migrants + level.young_change.sum(axis=0))
    covered = np.flatnonzero(complete & (follows | ~no_schools))

    path = np.full((len(inputs.times), len(areas)), np.nan)
    path[0, covered] = inputs.at_launch("population")[covered]
    tiers = (
        _tiers(level.take(covered), areas.parents[covered], areas.states[covered])
        if len(covered)
        else []
    )
    for step, (_, length) in enumerate(inputs.steps if tiers else ()):
        for upper, tier in zip([None, *tiers], tiers, strict=False):
            tier.advance(step, length, upper, settings)
        path[step + 1, covered] = tiers[-1].young + tiers[-1].aged

    parts = {name: inputs.by_step(name) for name in VITAL}
    # Dormitories move as migrants here. The ledger shows group quarters apart, so take them out.
    parts["domestic"] = np.diff(path - inputs.quarters, axis=0) - inputs.natural_and_foreign_change
    parts["group_quarters"] = inputs.quarters
    flags = {
        "Push-pull has no estimate: enrollment or base migration is missing": np.isnan(path[-1]),
        "It has no enrollment of its own, so push-pull uses its base rate": follows,
    }
    variables = [
        *VITAL,
        "dormitories",
        *school_enrollment.GRADE_SPANS[settings[school_enrollment.GRADES_USED]],
    ]
    if push_pull_levels.splits_ages(inputs):
        variables += [*push_pull_levels.AGE_65_VARIABLES, "medicare", "county_medicare"]
    autumns = push_pull_levels.base_years(inputs) + [
        year for year, length in inputs.steps if length == 1
    ]
    flags |= series_coverage.flags(inputs, variables) | school_enrollment.missing_adjustment_flags(
        inputs, autumns
    )
    carried_after = series_coverage.carried_forward_after(inputs, variables)
    estimate = Estimate(path, parts, flags, _notes(inputs, settings), carried_after)
    return apply_control(estimate, inputs, settings)


def _notes(inputs: Inputs, settings: Settings) -> tuple[str, ...]:
    present = {
        "the split at age 65": push_pull_levels.splits_ages(inputs),
        "dropouts": inputs.has("dropouts"),
        "student deaths": inputs.has("pupil_deaths"),
        "students from abroad": inputs.has("pupils_from_abroad"),
        "dormitories": inputs.has("dormitories"),
    }
    left_out = ", ".join(name for name, there in present.items() if not there)
    notes = (f"Push-pull runs without these missing inputs: {left_out}.",) if left_out else ()
    return notes + school_enrollment.kindergarten_warning(
        inputs, settings, push_pull_levels.base_years(inputs)
    )


def _check_inputs(inputs: Inputs, settings: Settings) -> list[str]:
    lacks = []
    if missing_inputs(
        inputs, *school_enrollment.GRADE_SPANS[settings[school_enrollment.GRADES_USED]]
    ):
        lacks.append("school enrollment by grade, from six years before the starting census")
    if not any(
        inputs.has(n) and inputs.series[n].times[0] < inputs.launch
        for n in ("irs_in", "past_migration")
    ):
        lacks.append("net domestic migration in the five years before the starting census")
    return lacks + missing_for_control(inputs, settings)


register_built_in(
    Method(
        "push-pull",
        "Push-pull",
        push_pull,
        "estimate",
        order=30,
        color="#b8860b",
        explanation=(
            "Starts from each area's migration rate in the five years before the census, and"
            " adjusts it as school enrollment and dormitories show the area growing more or less"
            " attractive (Tang, 2008). The population 65 and older follows Medicare enrollment."
            " States are estimated first, then counties, then towns."
        ),
        formula=(
            "E = P + births − deaths + international\n"
            "m = m(base) + (1 + parents) · (S/E − S(base)/P₀) + (Q/E − Q(base)/P₀)\n"
            "P′ = E · (1 + m)\n"
            "S: net student migration.  Q: change in dormitories.  P₀: base population minus"
            " base-period migrants."
        ),
        assumes=(
            "Families with students move like everyone else under 65, and only migration changes"
            " how many students advance from grade to grade."
        ),
        needs=VITAL,
        settings=(school_enrollment.GRADES_USED, PARENTS, TOP_DOWN, CONTROL),
        check_inputs=_check_inputs,
    )
)

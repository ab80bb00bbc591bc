"""The vocabulary of a study's inputs.

Time is in years, and a whole year is the census day (April 1), so July 2025 is 2025.25.
A `stock` stands at a date. A `step` counts what happened in the year from that date on.
A `calendar` figure belongs to a calendar or school year.
"""

from typing import Literal, NamedTuple


class Variable(NamedTuple):
    """An input's label, its timing, whether it may be negative, and its geographic level."""

    label: str
    timing: Literal["stock", "step", "calendar"]
    signed: bool = False
    level: Literal["area", "county", "state"] = "area"
    """A figure for a county or a state is repeated for each area within it."""


GRADES = ("enrolment_k", *(f"enrolment_{grade}" for grade in range(1, 13)))

VARIABLES = {
    "population": Variable("census population", "stock"),
    "group_quarters": Variable("group-quarters population", "stock"),
    "housing_units": Variable("housing units", "stock"),
    "households": Variable("households", "stock"),
    "births": Variable("births", "step"),
    "deaths": Variable("deaths", "step"),
    "natural_change": Variable("natural change (births minus deaths)", "step", signed=True),
    "international": Variable("net international migration", "step", signed=True),
    "published_domestic": Variable("published net domestic migration", "step", signed=True),
    "official_population": Variable("official population estimates", "stock"),
    "official_housing_units": Variable("official housing-unit estimates", "stock"),
    "permits_single": Variable("units permitted in one-unit buildings", "calendar"),
    "permits_multi": Variable("units permitted in larger buildings", "calendar"),
    "irs_stayers": Variable("IRS exemptions that stayed", "step"),
    "irs_in": Variable("IRS exemptions that moved in", "step"),
    "irs_out": Variable("IRS exemptions that moved out", "step"),
    "irs_in_all": Variable("IRS exemptions that moved in, including from abroad", "step"),
    "irs_out_all": Variable("IRS exemptions that moved out, including abroad", "step"),
    "returns_stayers": Variable("IRS returns that stayed", "step"),
    "returns_in_all": Variable("IRS returns that moved in, including from abroad", "step"),
    "returns_out_all": Variable("IRS returns that moved out, including abroad", "step"),
    "electric_customers": Variable("residential electric customers", "stock"),
    "homestead_exemptions": Variable("homestead exemptions", "stock"),
    "other_indicator": Variable("another indicator of households", "stock"),
    "other_indicator_2": Variable("a second indicator of your own", "stock"),
    "other_indicator_3": Variable("a third indicator of your own", "stock"),
    "voters": Variable("registered voters", "stock"),
    "licences": Variable("driver's licenses", "stock"),
    "vehicles": Variable("registered vehicles", "stock"),
    "employment": Variable("jobs", "stock"),
    "school_enrolment": Variable("school enrollment in all grades", "stock"),
    "single_units": Variable("units in one-unit buildings", "stock"),
    "multi_units": Variable("units in larger buildings", "stock"),
    "single_households": Variable("households in one-unit buildings", "stock"),
    "multi_households": Variable("households in larger buildings", "stock"),
    "single_household_size": Variable("persons per household in one-unit buildings", "stock"),
    "multi_household_size": Variable("persons per household in larger buildings", "stock"),
    "facility_population": Variable("people in group quarters that report to you", "stock"),
    **{
        name: Variable(
            f"fall enrollment in {f'grade {grade}' if grade else 'kindergarten'}", "calendar"
        )
        for grade, name in enumerate(GRADES)
    },
    "dropouts": Variable("net dropouts since the previous fall", "calendar", signed=True),
    "pupil_deaths": Variable("student deaths since the previous fall", "calendar"),
    "pupils_from_abroad": Variable(
        "students from abroad since the previous fall", "calendar", signed=True
    ),
    "dormitories": Variable("students in dormitories", "stock"),
    "population_65": Variable("population aged 65 and over", "stock"),
    "turning_65": Variable("people who turn 65", "step"),
    "deaths_65": Variable("deaths at 65 and over", "step"),
    "medicare": Variable("Medicare enrollment at 65 and over", "stock"),
    "past_migration": Variable(
        "net domestic migrants before the starting census", "step", signed=True
    ),
    "past_migration_65": Variable(
        "earlier net domestic migrants aged 65 and over", "step", signed=True
    ),
    "county_medicare": Variable(
        "the county's Medicare enrollment at 65 and over", "stock", level="county"
    ),
    "county_total": Variable("the county's estimated population", "stock", level="county"),
    "county_remainder": Variable(
        "the county's population outside the study's areas", "stock", level="county"
    ),
    "county_growth": Variable(
        "its county's population, as a multiple of its base population", "stock"
    ),
    "state_total": Variable("the state's estimated population", "stock", level="state"),
    "state_projection": Variable("the state's projected population", "stock", level="state"),
    "state_household_size": Variable("the state's persons per household", "stock", level="state"),
}

CENSUS_ONLY_VARIABLES = (
    "population", "housing_units", "households", "population_65", "single_units", "multi_units",
    "single_households", "multi_households", "single_household_size", "multi_household_size",
)  # fmt: skip
"""Variables that only a census gives, so a method may see them up to the launch and no later."""

OWN_ESTIMATE = "own: "
"""The start of a series' name that holds a user's estimates; the rest is their label."""

FLOWS = "flows"
"""The name under which a method asks for area-to-area flows, which are not a series."""


def label_of(name: str) -> str:
    """Return a variable's name in words."""
    return "IRS flows between areas" if name == FLOWS else VARIABLES[name].label

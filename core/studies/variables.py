"""The vocabulary of a study's inputs.

Time is in years, and a whole year is the census day (April 1), so July 2025 is 2025.25.
A `stock` stands at a date. A `step` counts what happened in the year from that date on.
A `calendar` figure belongs to a calendar or school year.
"""

from typing import Literal, NamedTuple


class Variable(NamedTuple):
    label: str
    timing: Literal["stock", "step", "calendar"]
    signed: bool = False


VARIABLES = {
    "population": Variable("census population, at the launch and earlier", "stock"),
    "group_quarters": Variable("group-quarters population", "stock"),
    "housing_units": Variable("housing units at the launch", "stock"),
    "households": Variable("households at the launch", "stock"),
    "births": Variable("births", "step"),
    "deaths": Variable("deaths", "step"),
    "international": Variable("net international migration", "step", signed=True),
    "published_domestic": Variable("published net domestic migration", "step", signed=True),
    "official_population": Variable("official population estimates", "stock"),
    "official_housing_units": Variable("official housing-unit estimates", "stock"),
    "permits_single": Variable("units permitted in one-unit buildings", "calendar"),
    "permits_multi": Variable("units permitted in larger buildings", "calendar"),
    "irs_stayers": Variable("IRS exemptions that stayed", "step"),
    "irs_in": Variable("IRS exemptions that moved in", "step"),
    "irs_out": Variable("IRS exemptions that moved out", "step"),
    "irs_in_all": Variable("IRS exemptions that moved in, from abroad too", "step"),
    "irs_out_all": Variable("IRS exemptions that moved out, abroad too", "step"),
    "returns_stayers": Variable("IRS returns that stayed", "step"),
    "returns_in_all": Variable("IRS returns that moved in, from abroad too", "step"),
    "returns_out_all": Variable("IRS returns that moved out, abroad too", "step"),
}

FLOWS = "flows"
"""The name under which a method asks for area-to-area flows, which are not a series."""


def label_of(name: str) -> str:
    return "IRS flows between areas" if name == FLOWS else VARIABLES[name].label

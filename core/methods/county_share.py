"""The county-share method: each place keeps its share of its county's population."""

import numpy as np

from core.arrays import Array, ratio
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.registry import Estimate, Method, register_built_in
from core.settings import Settings
from core.studies.hierarchy import hierarchy_of
from core.studies.study import Inputs


def county_growth(inputs: Inputs) -> Array:
    """Return, by date, the population of each area's county as a multiple of that at the launch."""
    hierarchy = hierarchy_of(inputs)
    county_people = hierarchy.sum_by_area(hierarchy.launch * hierarchy.county_growth)
    growth = ratio(county_people, county_people[0])
    if inputs.counties or not inputs.has("county_growth"):
        return growth
    given = np.array([inputs.series["county_growth"].extended(t) for t in inputs.times])
    return np.where(np.isnan(given).any(axis=0), growth, given)


def county_share(inputs: Inputs, settings: Settings) -> Estimate:
    """Return the estimate in which each area grows as its county does."""
    path = inputs.at_launch("population") * county_growth(inputs)
    flags = {"Its county has no estimate, so it has no county share": np.isnan(path[-1])}
    return apply_control(Estimate(path, flags=flags), inputs, settings)


def _check_inputs(inputs: Inputs, settings: Settings) -> list[str]:
    if inputs.has("county_growth") or inputs.has("county_total"):
        return missing_for_control(inputs, settings)
    return ["areas that lie within counties, and those counties' estimates"]


register_built_in(
    Method(
        "county-share",
        "County share",
        county_share,
        "estimate",
        order=26,
        color="#d55e00",
        explanation=(
            "Grows a city or town at the same rate as its county's official estimate. If it spans"
            " counties, each part grows with its own county."
        ),
        formula="P = P(base) · county / county(base)",
        assumes="Every part of a county grows at the same rate.",
        settings=(CONTROL,),
        check_inputs=_check_inputs,
    )
)

"""The housing-unit method: households × persons per household + group quarters."""

import numpy as np

from core.arrays import ratio
from core.methods import housing_stock
from core.methods.components import group_quarters
from core.methods.control import CONTROL, control_lacks, controlled
from core.methods.registry import Estimate, Method, register
from core.settings import Settings
from core.studies.study import Inputs


def housing_unit(inputs: Inputs, settings: Settings) -> Estimate:
    units, quarters = housing_stock.units_from_permits(inputs, settings), group_quarters(inputs)
    per_unit = ratio(inputs.at_launch("population") - quarters[0], units[0], 0)
    parts = {"housing_units": units, "group_quarters": quarters}
    flags = housing_stock.permit_flags(inputs)
    return controlled(Estimate(np.add(units * per_unit, quarters), parts, flags), inputs, settings)


register(
    Method(
        "housing-unit",
        "Housing unit",
        housing_unit,
        "estimate",
        order=20,
        colour="#cc79a7",
        explanation="Counts homes instead of people.",
        formula="P = households · persons per household + group quarters",
        assumes="Occupancy and household size stay as they were at the launch.",
        needs=("housing_units", "permits_single", "permits_multi"),
        settings=(*housing_stock.SETTINGS, CONTROL),
        also_lacks=control_lacks,
        default=True,
    )
)

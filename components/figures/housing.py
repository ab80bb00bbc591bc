"""The parts of the housing-unit method."""

import numpy as np
import pandas as pd

from components import wording
from components.figures import figure
from components.figures.paths import focus
from components.specs import Column, Table, show
from components.view import View
from core.arrays import Array, Mask


def _parts(population: Array, stocks: dict[str, Array], members: Mask) -> list[float]:
    units, households, quarters = (
        stocks[name][members].sum() if name in stocks else np.nan
        for name in ("housing_units", "households", "group_quarters")
    )
    total = population[members].sum()
    size = (total - np.nan_to_num(quarters)) / households if households else np.nan
    return [units, 100 * households / units if units else np.nan, households, size, quarters, total]


@figure("housing-parts")
def housing_parts(view: View) -> Table:
    (members, name), study = focus(view), view.study
    estimate = view.but(methods="housing-unit").results.estimates["housing-unit"]
    formats = {
        "Housing units": ",.0f",
        "Occupied (%)": ".1f",
        "Households": ",.0f",
        "Persons per household": ".3f",
        "In group quarters": ",.0f",
        "Population": ",.0f",
    }
    table = pd.DataFrame({"part": list(formats)})
    for key, row in (("launch", 0), ("estimate", -1)):
        stocks = {part: values[row] for part, values in estimate.components.items()}
        table[key] = _parts(estimate.path[row], stocks, members)
    table["census"] = (
        _parts(study.truth["population"], dict(study.truth), members) if study.truth else np.nan
    )
    table["percent_error"] = 100 * (
        table["estimate"] / table["census"].where(table["census"] > 0) - 1
    )
    texts = {
        k: list(map(show, table[k], formats.values())) for k in ("launch", "estimate", "census")
    }
    return Table(
        title=f"{name}: the housing-unit method, part by part",
        subtitle=f"{wording.period(view)}.",
        note="A dash is a figure that this study does not have."
        * bool(table.isna().any(axis=None)),
        table=table,
        shown=table.assign(**texts),
        columns=[
            Column("part", "Part"),
            Column("launch", "At launch", "s"),
            Column("estimate", "Estimate", "s"),
            Column("census", "Count", "s"),
            Column("percent_error", "Error (%)", "+.1f"),
        ],
    )

"""The parts of the housing-unit method."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from components import wording
from components.figures import figure
from components.figures.paths import focus
from components.figures.scores import best_cells, measure_columns
from components.specs import Column, Table, show
from components.view import View
from core.arrays import Array, Mask
from core.evaluation import housing_errors
from core.methods import housing_unit
from core.methods.registry import Estimate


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
    estimate = _estimate(view)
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


LABELS = {key: part.setting.label for key, part in housing_unit.PARTS.items()}


def _errors_table(
    view: View, table: pd.DataFrame, first: Column, shown: list[str], title: str, note: str = ""
) -> Table:
    return Table(
        title=title,
        subtitle=(
            f"{wording.capital(view.place)}, against {view.results.against.label}. In percent."
        ),
        note=note,
        table=table,
        shown=table.assign(**{first.key: shown}),
        columns=[
            first,
            Column("n", wording.capital(view.study.about.units), ",d"),
            *measure_columns(housing_errors.MEASURES),
        ],
    )


def _estimate(view: View, **changes: object) -> Estimate:
    return view.but(methods="housing-unit", **changes).results.estimates["housing-unit"]


@figure("housing-error-by-part")
def error_by_part(view: View) -> Table:
    table = housing_errors.by_part(view.study, _estimate(view), view.results.selected)
    note = "An area with nobody in group quarters has no percent error for them."
    return _errors_table(
        view,
        table,
        Column("part", "Part"),
        [LABELS[p] for p in table["part"]],
        "The error of each part",
        note,
    )


@figure("housing-scenarios")
def scenarios(view: View) -> Table:
    table = housing_errors.one_part_at_a_time(view.study, _estimate(view), view.results.selected)
    title, note = (
        "The error in population from one part alone",
        "The other two parts are taken from the count, and there is no control.",
    )
    return _errors_table(
        view,
        table,
        Column("part", "Only this is estimated"),
        [LABELS[p] for p in table["part"]],
        title,
        note,
    )


def techniques(key: str, view: View) -> Table:
    part, study = housing_unit.PARTS[key], view.study
    counted = housing_errors.counted_parts(study)[key]
    lacking = {id: technique.lacks(study.inputs) for id, technique in part.techniques.items()}
    usable = [id for id in lacking if not lacking[id]]
    estimates = {
        id: housing_errors.estimated_parts(_estimate(view, **{key: id}, overrides=None))[key]
        for id in usable
    }
    covered = view.results.selected & np.isfinite(list(estimates.values())).all(axis=0)
    table = pd.concat(
        [housing_errors.score(id, estimates[id], counted, covered) for id in usable],
        ignore_index=True,
    )
    table = table.rename(columns={"method": "technique"})
    needs = dict.fromkeys(lack for lacks in lacking.values() for lack in lacks)
    note = f"Other techniques would need {'; '.join(needs)}." * bool(needs)
    labels = [part.techniques[id].label for id in table["technique"]]
    made = _errors_table(
        view,
        table,
        Column("technique", "Technique"),
        labels,
        f"{LABELS[key]}: each technique",
        note,
    )
    return replace(
        made,
        links=[{key: id} for id in table["technique"]],
        strong=best_cells(table, housing_errors.MEASURES),
    )


for _key in housing_unit.PARTS:
    figure(f"techniques-{_key.replace('_', '-')}")(partial(techniques, _key))

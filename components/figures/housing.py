"""Figures on the parts of the housing-unit method, and on the error of each."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.scores import best_cells, measure_columns
from components.figures.yearly_paths import population_label, totals_in_focus
from components.specs import Chart, Column, Table, Trace, show
from components.text import findings
from components.view import View
from core.evaluation import change_parts, housing_errors
from core.evaluation.benchmark import UNIVERSE
from core.methods import housing_unit
from core.methods.control import ADJUSTMENT, CONTROL
from core.methods.registry import Estimate
from core.studies.kinds import PLACES
from core.studies.study import date_label

METHOD = "housing-unit"
ROWS = {
    "housing_units": ("Housing units", ",.0f"),
    "occupied": ("Occupied (%)", ".1f"),
    "households": ("Households", ",.0f"),
    "household_size": ("Persons per household", ".3f"),
    "group_quarters": ("In group quarters", ",.0f"),
    ADJUSTMENT: ("Added by the control", "+,.0f"),
    "population": ("Population", ",.0f"),
}


def splits_change(view: View) -> bool:
    """Whether a change has more than one part. No file gives places' households."""
    return view.study.inputs.kind != PLACES or view.study.inputs.has("households")


def figure_applies(kind: str, view: View) -> bool:
    """Return whether this kind of housing figure can be offered for the view.

    Places have no households to split a change by, and only some have counted units.
    """
    if METHOD not in view.results.methods:
        return False
    return splits_change(view) or (kind == "housing-parts" and view.area() is not None)


@figure("housing-parts")
def housing_parts(view: View) -> Table:
    """Return a table of each part at the launch, as estimated, and as counted."""
    totals, name = totals_in_focus(view.with_settings(methods=METHOD))
    parts = totals.housing_parts(METHOD)
    if not splits_change(view):
        parts = parts.dropna(how="all")
    rows = ROWS | {"population": (population_label(view), ",.0f")}
    labels, formats = zip(*(rows[part] for part in parts.index), strict=True)
    table = parts.set_axis(pd.Index(labels, name="part")).reset_index()
    columns = [
        Column("part", "Part"),
        Column("launch", date_label(view.study.inputs.launch), "s"),
        Column("estimate", "Estimate", "s"),
    ]
    if view.study.truth:
        columns += [Column("census", "Count", "s"), Column("percent_error", "Error (%)", "+.1f")]
    unknown = table[[column.key for column in columns]].isna().any(axis=None)
    texts = {k: list(map(show, table[k], formats)) for k in ("launch", "estimate", "census")}
    return Table(
        title=f"{name}: the housing-unit method, part by part",
        subtitle=f"{findings.period(view)}.",
        note="A dash means that this study does not have the figure." if unknown else "",
        table=table,
        shown=table.assign(**texts),
        columns=columns,
        methods=[METHOD],
    )


CHANGES = {
    change_parts.UNITS: "Housing units",
    change_parts.OCCUPANCY: "Share occupied",
    change_parts.HOUSEHOLDS: "Households",
    change_parts.SIZE: "Persons per household",
    change_parts.OCCUPANCY_AND_SIZE: "Share occupied, and persons per household",
    change_parts.IN_HOUSEHOLDS: "People in households",
    change_parts.QUARTERS: "Group quarters",
    ADJUSTMENT: "Control",
    change_parts.WHOLE: "All together",
}


@figure("housing-change")
def housing_change(view: View) -> Chart:
    """Return a chart of the change in population due to each part, estimated and counted."""
    totals, name = totals_in_focus(view.with_settings(methods=METHOD))
    changes = change_parts.by_housing_part(totals, METHOD)
    labels = [CHANGES[part] for part in changes.index]
    sides = {
        "estimate": ("Estimated", view.color(METHOD)),
        "census": ("Counted", palettes.CENSUS_COLOR),
    }
    title = f"{name}: what each part of the housing-unit method adds"
    if "census" in changes:
        misses = (changes["estimate"] - changes["census"]).drop(change_parts.WHOLE)
        worst = CHANGES[str(misses.abs().idxmax())].lower()
        title = f"{name}: the housing-unit method's largest error was in the {worst}"
    return Chart(
        title=title,
        subtitle=f"{population_label(view)}: the change from each part, {findings.period(view)}.",
        note="The parts are changed in turn, from the top, so that they add up to the whole.",
        table=changes.reset_index(),
        traces=[
            Trace(
                label,
                "bars",
                color,
                range(len(labels)),
                changes[side].to_numpy(),
                names=labels,
                texts=[show(persons, "+,.0f") for persons in changes[side]],
            )
            for side, (label, color) in sides.items()
            if side in changes
        ],
        categories=labels,
        sideways=True,
        x_label="",
        y_label="Persons",
        format="+,.0f",
        methods=[METHOD],
    )


LABELS = {key: part.setting.label for key, part in housing_unit.PARTS.items()} | {
    housing_errors.UNCONTROLLED: "All parts, before the control",
    housing_errors.CONTROLLED: "All parts, after the control",
}


def _errors_table(
    view: View, table: pd.DataFrame, first: Column, shown: list[str], title: str, note: str = ""
) -> Table:
    return Table(
        title=title,
        subtitle=(
            f"{findings.capitalize_first(view.place)}, against {view.results.against.label}."
            " In percent."
        ),
        note=note,
        table=table,
        shown=table.assign(**{first.key: shown}),
        methods=[METHOD],
        columns=[
            first,
            Column("n", findings.capitalize_first(view.study.about.units), ",d"),
            *measure_columns(housing_errors.MEASURES),
        ],
    )


def _estimate(view: View, **changes: object) -> Estimate:
    return view.with_settings(methods=METHOD, **changes).results.estimates[METHOD]


def _with_control(view: View, table: pd.DataFrame) -> pd.DataFrame:
    results = view.with_settings(methods=METHOD).results
    return housing_errors.with_control(table, results, METHOD)


@figure("housing-error-by-part")
def error_by_part(view: View) -> Table:
    """Return a table of the error in each part's own estimate."""
    table = housing_errors.by_part(
        view.study, _estimate(view), view.results.selected, view.selection
    )
    table, note = _with_control(view, table), ""
    if "group_quarters" in table["part"].tolist():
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
    """Return a table of the error in population when only one part is estimated."""
    table = housing_errors.one_part_at_a_time(
        view.study, _estimate(view), view.results.selected, view.selection
    )
    table = _with_control(view, table)
    title, note = (
        "The error in population from one part alone",
        "The other parts are taken from the count. No single part is controlled.",
    )
    return _errors_table(
        view,
        table,
        Column("part", "Only this is estimated"),
        [LABELS[p] for p in table["part"]],
        title,
        note,
    )


@figure("housing-error-chart")
def error_chart(view: View) -> Chart:
    """Return the errors of `housing-scenarios` as a chart, beside the whole method's error."""
    by_part, results = scenarios(view), view.with_settings(methods=METHOD).results
    whole = housing_errors.score(
        "all", results.final(METHOD), results.against.values, results.selected
    )
    parts = by_part.table[by_part.table["part"].isin(housing_errors.PARTS)]
    table = pd.concat([parts, whole.rename(columns={"method": "part"})], ignore_index=True)
    labels = [*(LABELS[part] for part in parts["part"]), "All together"]
    worst = LABELS[parts.set_index("part")["mape"].idxmax()] if len(parts) else "No part"
    bars = Trace(
        "",
        "bars",
        view.color(METHOD),
        range(len(table)),
        table["mape"].to_numpy(),
        names=labels[: len(table)],
        texts=[show(mape, ".2f") for mape in table["mape"]],
    )
    return Chart(
        title=f"{worst}: the largest source of error in the housing-unit method",
        subtitle=f"{findings.capitalize_first(view.place)}, against {results.against.label}.",
        note="Each part is estimated alone, with the others from the count. Their errors partly"
        " cancel.",
        table=table,
        traces=[bars],
        categories=labels[: len(table)],
        sideways=True,
        x_label="",
        y_label="MAPE of population (%)",
        methods=[METHOD],
    )


def techniques(key: str, view: View) -> Table:
    """Return a table that scores each technique for estimating one part."""
    part, study = housing_unit.PARTS[key], view.study
    counted = housing_errors.counted_parts(study)[key]
    missing_inputs = {
        id: technique.lacks(study.inputs) for id, technique in part.techniques.items()
    }
    usable = [id for id in missing_inputs if not missing_inputs[id]]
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
    needs = dict.fromkeys(lack for lacks in missing_inputs.values() for lack in lacks)
    note = f"Other techniques would need {'; '.join(needs)}." if needs else ""
    labels = [part.techniques[id].label for id in table["technique"]]
    result = _errors_table(
        view,
        table,
        Column("technique", "Technique"),
        labels,
        f"{LABELS[key]}: each technique",
        note,
    )
    return replace(
        result,
        unapplied=[key, CONTROL.key, UNIVERSE.key, housing_unit.OVERRIDES.key],
        links=[{key: id} for id in table["technique"]],
        strong=best_cells(table, housing_errors.MEASURES),
    )


for _key in housing_unit.PARTS:
    figure(f"techniques-{_key.replace('_', '-')}")(partial(techniques, _key))

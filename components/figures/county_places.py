"""A county's cities and towns."""

import numpy as np
import pandas as pd

from components.figures import figure, source_line
from components.specs import Column, Table, benchmark_column
from components.text import extrapolation_notes, findings, missing_file_notes, official_words
from components.view import AREA, View
from core.errors import UserError
from core.settings import Settings
from core.studies import catalog
from core.studies.area_marks import SPANS_COUNTIES
from core.studies.definition import Definition
from core.studies.study import date_label
from core.studies.us import county_place_links

METHODS = ("bureau", "housing-unit", "county-share")


def study_of_places(view: View) -> Definition | None:
    """Return the study of places that covers this study's counties and period, if any."""
    id = county_place_links.PLACES_OF.get(view.study.about.id)
    return catalog.definition_of(id) if id else None


def is_ready(definition: Definition) -> bool:
    """Return whether a study can be opened with no download and no build."""
    return not definition.missing() and catalog.is_built(definition)


def area_link(study_id: str, code: str) -> dict[str, str]:
    """Return a link to an area of another study. No setting carries over."""
    return {"path": "/county", "query": f"study={study_id}&area={code}"}


def _county_difference_note(county: View, places: View) -> str:
    """Return a note on why even a city that is a whole county has other figures as a place."""
    reasons = [
        "here the housing-unit method uses total population per unit, with no group quarters",
        f"{places.study.about.office.short_name}'s figures come from its estimates for cities and"
        " towns, which run to"
        f" {date_label(places.study.inputs.series['official_population'].times[-1])}",
    ]
    against = places.results.against
    if against.is_count and against.label != county.results.against.label:
        reasons.append(f"the count is {against.label}, on later boundaries")
    return (
        "These come from the study of places, so they differ from the county's figures even where"
        f" a city is the whole county: {'; '.join(reasons)}."
    )


@figure("county-places")
def county_places(view: View) -> Table:
    """Return a table of the places in the county in focus, with each method's error."""
    definition, county = study_of_places(view), view.area()
    if definition is None or county is None:
        raise UserError(
            "Cities and towns are listed for one county, the setting area, of"
            f" {findings.join_words(sorted(county_place_links.PLACES_OF), 'or')}."
        )
    places = View(Settings.of(study=definition.id, methods=METHODS))
    study, results, against = places.study, places.results, places.results.against
    within = county_place_links.places_within(study, view[AREA])
    rows = np.flatnonzero(within)
    rows = rows[np.argsort(-against.values[rows], kind="stable")]
    values = {
        Column("launch", f"Population in {int(study.inputs.launch)}", ",.0f"): results.launch,
        benchmark_column(against.is_count): against.values,
        Column("growth", "Growth (%)", "+,.1f"): results.growth,
    }
    for id in results.contenders:
        label = official_words.label(places, id, within)
        column = Column(f"{id}_percent_error", f"{label}: {against.miss} (%)", "+.1f")
        values[column] = results.percent_error(id)
    spans = study.inputs.mark(SPANS_COUNTIES)[rows]
    table = pd.DataFrame(
        {"area": study.areas.codes[rows], "name": study.areas.names[rows]}
        | {column.key: numbers[rows] for column, numbers in values.items()}
        | {"spans_counties": spans}
    )
    notes = [
        _county_difference_note(view, places),
        "Each method has its default settings. Unincorporated areas are not listed.",
    ]
    if spans.any():
        notes.append("* Partly in another county; its figures are for the whole place.")
    result = Table(
        title=f"Cities and towns of {view.study.areas.labels[county]}",
        subtitle=(
            f"{results.count_of(len(rows))}, largest first. {findings.period(places)}, against"
            f" {against.label}."
        ),
        note=" ".join(notes) if len(rows) else "",
        table=table,
        shown=table.assign(name=table["name"] + np.where(spans, "*", "")),
        columns=[Column("name", "Place"), *values],
        links=[area_link(definition.id, code) for code in table["area"]],
        if_empty="The study has no incorporated place in this county.",
        source=source_line(places),
        of_the_selection=False,
        methods=(),
    )
    result = extrapolation_notes.with_extrapolation_note(
        result, places, list(results.methods.values())
    )
    return missing_file_notes.with_missing_file_note(result, [places], ())

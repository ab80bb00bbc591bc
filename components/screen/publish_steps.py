"""The five steps of the Publish page. assets/publish.js draws the ledger and sends the files."""

import contextlib
import json
from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from components.exports import export
from components.figures import publishing
from components.screen import cards, links, publish_readiness, requester, toolbar
from components.screen.controls import binding_properties, control
from components.view import AREA, View
from core.errors import UserError
from core.evaluation.filters import STATE
from core.publishing.ledger import COLUMNS, KINDS, LedgerError
from core.publishing.past_record import method_choices
from core.publishing.publication import Publication
from core.publishing.recipe import named_study
from core.settings import METHODS, STUDY
from core.studies import catalog
from core.studies.us.county_place_links import COUNTIES_OF, PLACES_OF
from core.uploads import store
from core.view_settings import publishing as recipe_settings
from core.view_settings.publish_page import TRACE
from core.view_settings.publishing import CITIES, CONTROL_TO, COUNTY_TOTALS, OFFICE, TOTAL, YEAR

LEVEL_SETTINGS = {
    "county": (recipe_settings.COUNTY_METHODS, recipe_settings.COUNTY_WEIGHTS),
    "place": (recipe_settings.CITY_METHODS, recipe_settings.CITY_WEIGHTS),
}
METHOD_KEYS = [setting.key for pair in LEVEL_SETTINGS.values() for setting in pair]
KEYS_OF_ONE_STATE = [TOTAL.key, COUNTY_TOTALS.key, TRACE.key, AREA.key, "zoom"]
FILES = {
    "xlsx": ("Workbook", "Counties with their cities and balance, change, corrections and method."),
    "csv": ("CSV", "One row for the state and each county, place, part and balance."),
    "gpkg": ("GeoPackage", "The estimates with their boundaries, for a GIS."),
    "pdf": ("Report, PDF", "Your figures, with the method and its past errors."),
    "docx": ("Report, Word", "The same report, to edit."),
    "json": ("Save the recipe", "All your choices, for a colleague or next year's run."),
}
REPORTS = ("pdf", "docx")
LARGEST_TOTAL = 99_999_999_999
SHEETS = ".csv,.tsv,.txt,.xlsx"
Parts = list[Component | None]


def try_publishing(view: View) -> Publication | None:
    """Return the view's publication, or None if its recipe is refused."""
    with contextlib.suppress(UserError):
        return publishing.publication_of(view)
    return None


def nearest_working_view(view: View) -> View | None:
    """Return the view less as few of its choices as it takes to publish, or None if none does.

    The controls are drawn from it, so that a refused choice can still be changed.
    """
    for keys in (
        [],
        ["corrections"],
        [TOTAL.key, COUNTY_TOTALS.key, CONTROL_TO.key],
        [METHODS.key, *METHOD_KEYS],
        [YEAR.key, CITIES.key],
    ):
        view = view.with_settings(**dict.fromkeys(keys))
        if try_publishing(view):
            return view
    return None


def file_button(label: str, edit: str, accept: str) -> Component:
    """Return a button that asks for a file, and sends it to this edit of `publish_edits`."""
    attributes: dict[str, Any] = {"data-publish-file": edit, "data-accept": accept}
    return html.Button(label, className="button", **attributes)


def _form(title: str, text: str, *parts: Component | None, layout: str = "third") -> Component:
    head = html.Header([html.H2(title), html.P(text, className="subtitle")])
    return html.Section([head, *parts], className=f"card publish-form {layout}")


def _figure(
    kind: str, view: View, layout: str, controls: Sequence[Component] = ()
) -> Component | None:
    """Return a figure's card, or None if the recipe is refused, which the page says above."""
    if not try_publishing(view):
        return None
    try:
        card = cards.card(kind, view, controls)
    except UserError as error:  # such as a study without boundaries
        card = html.P(str(error), className="card muted")
    return html.Div(card, className=layout)


def _past_figure(kind: str, view: View, layout: str) -> Component | None:
    if publish_readiness.unbuilt_past_studies(view):
        text = (
            "Past errors appear here once the past decades are built. You can continue in the"
            " meantime."
        )
        return html.P(text, className=f"card muted {layout}")
    return _figure(kind, view, layout)


def _study_and_state(view: View) -> Parts:
    named, studies = named_study(view.settings), catalog.public_study_labels()
    # A study of places is published together with its counties' study.
    studies = {id: label for id, label in studies.items() if id not in COUNTIES_OF or id == named}
    if owner := requester.owner():
        entries = store.entries(essential=False)
        studies |= {e.id: e.label for e in entries if e.kind == "study" and e.owner == owner}
    states: dict[str, str] = {}
    with contextlib.suppress(UserError):
        study = view.with_settings(study=named).study
        studies.setdefault(named, study.about.label)
        states = study.areas.state_names
    outdated = [*toolbar.study_specific_keys(view), METHODS.key, *METHOD_KEYS, *KEYS_OF_ONE_STATE]
    fields: Parts = [control(view, STUDY, studies, named, clears=outdated, label="Data")]
    if len(states) > 1 or view[STATE]:
        publication = try_publishing(view)
        state = publication.state if publication else view[STATE].upper()
        props = {"searchable": True, "placeholder": "Choose a state", "description": None}
        fields.append(control(view, STATE, states, state, "page", KEYS_OF_ONE_STATE, **props))
    return fields


def _method_fields(view: View, publication: Publication, level: str) -> Parts:
    methods, weights = LEVEL_SETTINGS[level]
    figures = publication.figures.by_county if level == "county" else publication.figures.by_place
    assert figures is not None
    chosen, options = view[methods] or figures.members, method_choices(publication, level)
    options |= {id: id for id in chosen if id not in options}
    # `methods`, as another page leaves it, stands for the level of the study's own areas.
    is_named = figures.study is publishing.mapped_study(publication)
    clears = [weights.key, *([METHODS.key, "mean_of", "mean_weights"] if is_named else [])]
    fields: Parts = [control(view, methods, options, chosen, clears=clears)]
    if len(chosen) > 1 or view[weights]:
        example = ",".join(["2", *["1"] * (len(chosen) - 1)])
        fields.append(control(view, weights, placeholder=f"Equal, or such as {example}"))
    return fields


def choose(view: View) -> Parts:
    """Return the controls for the state, year and methods, beside the methods' past errors."""
    fields, working = _study_and_state(view), nearest_working_view(view)
    if working:
        publication = publishing.publication_of(working)
        years = {str(year): str(year) for year in reversed(publication.years)}
        fields.append(control(view, YEAR, years, view[YEAR] or str(publication.year)))
        for level in publishing.level_labels(publication):
            fields += _method_fields(view, publication, level)
        if publication.figures.study.about.id in PLACES_OF or not view[CITIES]:
            fields.append(control(view, CITIES))
        fields.append(toolbar.chips(View(publication.recipe.settings)))
    form = _form("Choose", "Choose several methods to average them.", *fields)
    if working is None:
        text = "Once you choose a state, its methods' errors at past censuses appear here."
        return [form, html.P(text, className="card muted wider")]
    return [form, _past_figure("published-methods", working, "wider")]


def _total_field(view: View, publication: Publication) -> Component:
    total, year = publishing.recipe_of(view.with_settings(corrections=None)).total
    total = total if year in (None, publication.year) else None
    return dmc.NumberInput(
        label=TOTAL.label,
        description=f"For {publication.date_label}. It takes the place of the official total.",
        value=total or "",
        thousandSeparator=",",
        allowDecimal=False,
        allowNegative=False,
        hideControls=True,
        debounce=True,
        **binding_properties(TOTAL, str(total or ""), bounds=[1, LARGEST_TOTAL]),
    )


def control_totals(view: View) -> Parts:
    """Return the controls for the totals, beside what they change."""
    publication = publishing.publication_of(nearest_working_view(view) or view)
    office = publication.figures.study.about.office.short_name.removeprefix("the ")
    is_own = publication.controlled.state_source == "own"
    choices = {
        "state": "Your own total for the state" if is_own else f"The {office}'s state total",
        "counties": f"The {office}'s county totals",
        "none": "No official total",
    }
    buttons = [file_button("Upload county totals", "totals-file", SHEETS)]
    if view[COUNTY_TOTALS]:
        buttons.append(links.link(view, "Remove them", {COUNTY_TOTALS.key: ""}, className="button"))
    form = _form(
        "Control",
        "Counties add up to the state. Cities, parts of cities and the balance add up to a county.",
        control(view, CONTROL_TO, choices, description=None),
        _total_field(view, publication),
        html.Div(buttons, className="row"),
        html.P(
            "A CSV file or workbook with the columns area and total, for some or all counties.",
            className="muted",
        ),
    )
    uncorrected = view if try_publishing(view) else view.with_settings(corrections=None)
    return [form, _figure("published-control", uncorrected, "wider")]


def _ledger_payload(view: View) -> dict[str, Any]:
    """Return the ledger's cells, what became of each row, and the areas to suggest."""
    statuses: list[str] = []
    refused: tuple[int, ...] = ()
    try:
        ledger = publishing.publication_of(view).ledger
        statuses = [f"{row.name}: {row.status}".lstrip(": ") for row in ledger.itertuples()]
    except LedgerError as error:
        refused = error.rows
    except UserError:
        pass  # the page says so above
    publication = publishing.publication_of(nearest_working_view(view) or view)
    labels, areas = publishing.labels_by_code(publication), publication.table
    areas = areas[areas["level"].isin(["county", "place", "balance"])]
    has_namesake = areas["name"].duplicated(keep=False) | (areas["level"] == "balance")
    return {
        "columns": COLUMNS,
        "kinds": KINDS,
        "cells": [row.cells() for row in publishing.recipe_of(view).corrections],
        "statuses": statuses,
        "refused": refused,
        "areas": [
            [code, labels[code]] if by_code else [name, ""]
            for code, name, by_code in zip(areas["code"], areas["name"], has_namesake, strict=True)
        ],
    }


def correct(view: View) -> Parts:
    """Return the ledger of corrections, as a grid to type in."""
    attributes: dict[str, Any] = {"data-ledger": json.dumps(_ledger_payload(view))}
    kinds = {
        "annexation": "moves people from the county's balance to a city.",
        "add": "adds people, as for a new prison. A negative number subtracts them.",
        "set": "sets an area's population to your number.",
    }
    buttons = [
        html.Button(label, className=style, **{"data-ledger-action": action})
        for label, action, style in (
            ("Apply corrections", "apply", "button primary"),
            ("Add a row", "add", "button"),
        )
    ]
    form = _form(
        "Correct",
        "A correction takes effect on its date and is kept exactly; the other areas are adjusted"
        " to offset it. Type rows, paste them from a spreadsheet, or upload a file with these five"
        " columns.",
        html.Ul([html.Li([html.Strong(kind), f" {text}"]) for kind, text in kinds.items()]),
        html.Div(id="ledger", className="ledger", **attributes),
        html.Div(
            [*buttons, file_button("Upload a ledger", "ledger-file", SHEETS)], className="row"
        ),
        layout="full",
    )
    return [form]


def review(view: View) -> Parts:
    """Return the map, the trace of one figure, and the list of what deserves a second look."""
    if not (publication := try_publishing(view)):
        return []
    table, labels = publication.table, publishing.labels_by_code(publication)
    is_part = table["level"] == "part"
    # The one part of a place within one county is the place again.
    is_whole_place = is_part & ~table["area"].where(is_part).duplicated(keep=False)
    options = {code: labels[code] for code in table["code"][~is_whole_place]}
    props = {"searchable": True, "limit": 60, "placeholder": "Type a name, or click the map"}
    menu = control(view, TRACE, options, publishing.traced_code(view), "page", [AREA.key], **props)
    return [
        _figure("published-map", view, "wide"),
        _figure("published-trace", view, "narrow", [menu]),
        _figure("published-review", view, "full"),
    ]


def _file_link(view: View, publication: Publication, format: str) -> Component:
    label, text = FILES[format]
    if format in REPORTS and publish_readiness.unbuilt_past_studies(view):
        button = html.Button(label, className="button", disabled=True)
        return html.Li([button, "Ready once the past decades are built."])
    query = export.link_query(format, publication.recipe.to_settings().to_query())
    address = links.address(f"/export/publication.{format}", query)
    style = "button primary" if format == "xlsx" else "button"
    return html.Li([html.A(label, href=address, download="", className=style), text])


def publish(view: View) -> Parts:
    """Return the files to download, and how the recipe would have done in past decades."""
    if not (publication := try_publishing(view)):
        return []
    fine_print = [f"{heading}. {text}" for heading, text in publication.method_statement]
    fine_print += [*publication.notes, *publication.sources]
    form = _form(
        "Publish",
        "Whole numbers that add up exactly at every level. This page's address saves your choices.",
        control(
            view,
            OFFICE,
            label="Your office's name",
            inputProps={"maxLength": recipe_settings.LONGEST_OFFICE, "name": OFFICE.key},
        ),
        html.Ul([_file_link(view, publication, format) for format in FILES], className="outputs"),
        html.Details([html.Summary("Method and sources"), html.Ul([*map(html.Li, fine_print)])]),
        layout="full",
    )
    return [form, _past_figure("published-past", view, "full")]


STEPS: dict[str, Callable[[View], Parts]] = {
    "choose": choose,
    "control": control_totals,
    "correct": correct,
    "review": review,
    "publish": publish,
}

"""A report of figures that the user collected: editing the list, and building the report."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from components import figures
from components.exports import export
from components.report import report_contents
from components.report.collection import Collection, Item
from components.report.report_outline import Report, Section
from components.specs import Figure
from components.view import View, settings_from_query
from core.errors import UserError, unknown_value_error
from core.methods.registry import Method
from core.studies.study import Study
from core.view_settings.pages import COLLECTED_REPORT

UNTITLED = "Population estimates"
ACTIONS = ("add", "remove", "move", "retitle")


def edit_collection(request: Mapping[str, Any]) -> Collection:
    """Return the collection in the request's `report`, after the `action` that the page sent."""
    collection, action = Collection.unpack(str(request.get("report") or "")), request.get("action")
    if action not in ACTIONS:
        raise unknown_value_error("action", str(action), ACTIONS)
    if action == "add":
        return collection.with_item(_item(str(request.get("kind")), str(request.get("query"))))
    if action == "remove":
        return collection.without_item(_position(request, "position"))
    if action == "move":
        return collection.with_item_moved(_position(request, "position"), _position(request, "to"))
    title = export.TITLE.parse(" ".join(str(request.get("title", "")).split()))
    position = _position(request, "position") if "position" in request else None
    return collection.with_title(position, title)


def _position(request: Mapping[str, Any], key: str) -> int:
    if not isinstance(position := request.get(key), int):
        raise UserError(f"{key} must be a whole number.")
    return position


def _item(kind: str, query: str) -> Item:
    if kind not in figures.kinds():
        raise unknown_value_error("figure", kind, figures.kinds())
    settings = settings_from_query(query).replace(
        **{export.FOR_EXCEL.key: None, COLLECTED_REPORT.key: None}
    )
    return Item(kind, settings.to_query())


def view_of(item: Item, within: View) -> View:
    """Return the view of an item's own query, under the same server limits as `within`."""
    return View(settings_from_query(item.query), shared=within.shared)


def _cautions(view: View) -> list[str]:
    """Return a figure's cautions, each naming its study and areas, which vary by figure."""
    study, area = view.study.about.label, view.area()
    place = view.place if area is None else view.study.areas.labels[area]
    return [f"{study}: {text}" for text in report_contents.general_cautions(view)] + [
        f"{study} ({place}): {text}" for text in report_contents.cautions_of_areas(view)
    ]


def report_for(within: View) -> Report:
    """Build the report of the figures collected in the view's address."""
    collection = Collection.unpack(within[COLLECTED_REPORT])
    if not collection.items:
        raise UserError("The collected report has no figures. Add some from the dashboard's pages.")
    by_name: dict[str, Figure] = {}
    methods: list[Method] = []
    studies: list[Study] = []
    cautions: dict[str, None] = {}
    for number, item in enumerate(collection.items, 1):
        try:
            view = view_of(item, within)
            figure = export.figure_as_displayed(item.kind, view)
            title = export.TITLE.parse(item.title) or figure.title
        except UserError as error:
            raise UserError(f"Figure {number} of the report cannot be made. {error}") from error
        by_name[f"{number:02d}-{item.kind}"] = replace(figure, title=title)
        if not item.kind.startswith("paper-"):  # those span studies, and name their own sources
            methods += figures.methods_behind(view, figure)
            studies.append(view.study)
            cautions |= dict.fromkeys(_cautions(view))
    extrapolated = dict.fromkeys(figure.extrapolation for figure in by_name.values())
    only_methods = not any(item.kind.startswith("paper-") for item in collection.items)
    return Report(
        title=export.TITLE.parse(collection.title) or UNTITLED,
        subtitle=" ".join(dict.fromkeys(f"{study.about.label}." for study in studies)),
        cautions=list(cautions),
        sections=[Section("", by_name)],
        notes=report_contents.method_notes(methods),
        references=report_contents.references(studies, methods if only_methods else None),
        extrapolation=" ".join(filter(None, extrapolated)),
        in_order=True,
    )

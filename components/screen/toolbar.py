"""The controls that pages share: study, methods, filters and settings."""

from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html
from dash.development.base_component import Component

from components.screen import links
from components.screen.controls import area_search, binding_properties, clearable_select, control
from components.screen.elements import element
from components.screen.study_menus import study_menus
from components.view import View
from core import method_availability, offered_methods
from core.errors import UserError
from core.evaluation import filters
from core.evaluation.size_and_growth_classes import Span, preset_for
from core.methods import blend, mean
from core.methods.irs_years import SKIP_YEARS
from core.methods.registry import Method
from core.settings import ADD, DECLARED_SETTINGS, METHODS, STUDY, Setting, Settings
from core.studies import catalog, input_gaps
from core.studies.study import pair_label
from core.studies.us import county_place_links

KINDS = {
    "estimate": "Estimates",
    "own": "Your estimates",
    "projection": "Projections (no data after the starting census)",
    "baseline": "Baselines",
}
KEYS_OF_METHODS = (METHODS.key, "method", "beside", "versus", mean.MEAN_OF.key, mean.WEIGHTS.key)
"""The settings that may refer to a user's estimates, and so are cleared along with those."""


@dataclass(frozen=True)
class Controls:
    """The controls that a page offers besides the choice of study."""

    methods: tuple[str, ...] | None = None
    """The methods that the page always shows, or None if the reader chooses them."""
    filters: bool = True
    search: bool = True

    @property
    def has_settings(self) -> bool:
        return self.methods != ()


EVERY_CONTROL = Controls()


def toolbar(view: View, controls: Controls = EVERY_CONTROL) -> Component:
    """Return the bar with the areas, period, methods, state, search box and settings button."""
    about = view.study.about
    fields = study_menus(view, study_specific_keys(view))
    if controls.methods is None:
        fields.append(_method_menu(view))
    if controls.filters and view.study.areas.state_names:
        fields.append(_state_choice(view))
    if controls.search:
        what = f"{'an' if about.unit[0] in 'aeiou' else 'a'} {about.unit}"
        label = f"Find {what} or state" if view.study.areas.state_names else f"Find {what}"
        if about.id in county_place_links.PLACES_OF | county_place_links.COUNTIES_OF:
            label = "Find a city, county or state"
        fields.append(area_search("area", label, placeholder=label, className="search"))
    if controls.has_settings:
        label = "Filters and settings" if controls.filters else "Settings"
        fields.append(html.Button(label, className="button", **{"data-show": "settings"}))
    return html.Section(
        fields, className="toolbar", **{"aria-label": "Selection", "data-study": about.id}
    )


def chosen_state(view: View) -> str:
    """Return the chosen state's key as the study spells it, or "" if there is none."""
    state = view[filters.STATE].lower()
    return next((key for key in view.study.areas.state_names if key.lower() == state), "")


def _state_choice(view: View) -> Component:
    return clearable_select(
        view,
        filters.STATE,
        view.study.areas.state_names,
        "All states",
        value=chosen_state(view),
        searchable=True,
        clears=["zoom", "region", "area"],
        className="state",
    )


def _chosen_methods(view: View) -> tuple[str, ...]:
    chosen = view[METHODS] or method_availability.asked_methods(view.study, view.selection)
    return tuple(id for id in chosen if id in offered_methods.methods_for(view.study))


def _method_menu(view: View) -> Component:
    groups: dict[str, list[Component]] = {label: [] for label in KINDS.values()}
    chosen = _chosen_methods(view)
    for id, method in offered_methods.methods_for(view.study).items():
        reason = (
            None
            if id in chosen
            else method_availability.why_unavailable(method, view.study, view.selection)
        )
        box = element(
            dmc.Checkbox,
            value=id,
            label=method.label,
            description=reason and f"Unavailable: {reason}",
            # The last one stays checked: an address with no methods means the defaults.
            disabled=bool(reason) or chosen == (id,),
            color=method.color,
        )
        groups[KINDS[method.kind]].append(box)
    kinds = [
        element(html.Fieldset, [element(html.Legend, kind), *boxes])
        for kind, boxes in groups.items()
        if boxes
    ]
    checkboxes = dmc.CheckboxGroup(kinds, value=list(chosen), **binding_properties(METHODS, chosen))
    count = f"{len(chosen)} methods" if len(chosen) != 1 else "1 method"
    return html.Details(
        [
            html.Summary(count, className="button"),
            html.Div(checkboxes, className="menu-items", **{"data-draw-when-opened": "true"}),
        ],
        className="menu",
    )


def chips(view: View, controls: Controls = EVERY_CONTROL) -> Component | None:
    """Return a chip for each changed setting that the toolbar does not show, or None if none is."""
    items = []
    for key, value in view.selection.chosen:
        setting = DECLARED_SETTINGS[key]
        if setting is ADD:
            cleared = dict.fromkeys((key, *KEYS_OF_METHODS), "")
            label = f"With your data ({len(value)}) ✕"
            items.append(links.link(view, label, cleared, className="chip"))
        elif setting not in (STUDY, METHODS, filters.STATE) and controls.has_settings:
            words = setting.describe(value)
            if setting in (filters.SIZE, filters.GROWTH):
                words = Span.parse(value, key).label("%" if setting is filters.GROWTH else "")
            text = f"{setting.label}: {words[:60]}"
            cleared = dict.fromkeys((key, *_dependent_keys(setting)), "")
            items.append(
                links.link(view, f"{text} ✕", cleared, className="chip", title=f"Reset {text}")
            )
    return html.Div(items, className="chips") if items else None


def _dependent_keys(setting: Setting[Any]) -> list[str]:
    """Return the keys of the settings that a change of this one makes meaningless."""
    return [mean.WEIGHTS.key] if setting is mean.MEAN_OF else []


def settings_panel(view: View, controls: Controls = EVERY_CONTROL) -> Component | None:
    """Return the filters and the relevant settings by section, or None if the page has none."""
    if not controls.has_settings:
        return None
    sections: dict[str, list[Component]] = {"Filters": _filters(view) if controls.filters else []}
    for setting in _relevant_settings(view, controls.methods or _chosen_methods(view)):
        options, value = options_and_value(view, setting)
        field = control(view, setting, options, value, "panel", _dependent_keys(setting))
        sections.setdefault(setting.section or "Study", []).append(field)
    return html.Div(
        [
            element(html.Fieldset, [element(html.Legend, title), *fields])
            for title, fields in sections.items()
            if fields
        ],
        className="settings",
    )


def _relevant_settings(view: View, methods: tuple[str, ...]) -> list[Setting[Any]]:
    definition = catalog.definitions().get(view.study.about.id)
    offered = offered_methods.methods_for(view.study)
    method_settings = [s for id in methods for s in _settings_of(offered[id], view)]
    scoring = [s for s in DECLARED_SETTINGS.values() if s.scope == "scoring"]
    settings = dict.fromkeys(
        [*(definition.settings if definition else ()), *scoring, *method_settings]
    )
    return sorted(settings, key=lambda setting: setting.section == "Control totals")


def _settings_of(method: Method, view: View) -> tuple[Setting[Any], ...]:
    """Return a method's settings, with those of its members."""
    try:
        return offered_methods.configured_method(method, view.study, view.selection).settings
    except UserError:  # the page reports it, and the controls that can correct it must stay
        return method.settings


def _members_of_mean(view: View) -> tuple[dict[str, str], tuple[str, ...]]:
    """Return the labels of the methods that the average can take, and the ids of those chosen."""
    chosen = view.selection[mean.MEAN_OF] or mean.default_members(view.study.inputs)
    offered = offered_methods.methods_for(view.study)
    labels = {
        id: method.label
        for id, method in offered.items()
        if method.combination is None
        and not method_availability.why_unavailable(method, view.study, view.selection)
    }
    return labels | {id: offered[id].label if id in offered else id for id in chosen}, chosen


def options_and_value(view: View, setting: Setting[Any]) -> tuple[dict[str, str] | None, Any]:
    """Return a setting's options and value. Each is None unless it depends on the study."""
    inputs = view.study.inputs
    if setting is mean.MEAN_OF:
        return _members_of_mean(view)
    if setting is blend.MEMBERS:
        labels = blend.CANDIDATES | {"bureau": view.study.about.office.label}
        if inputs.kind.blend_members == setting.default:
            return labels, None
        members, offered = (
            blend.members_of(view.selection, inputs),
            offered_methods.methods_for(view.study),
        )
        return {
            id: label
            for id, label in labels.items()
            if id in members or not offered[id].unavailable(inputs, Settings())
        }, tuple(members)
    if setting is SKIP_YEARS and all(map(inputs.has, input_gaps.IRS_DOMESTIC)):
        return {str(year): pair_label(year) for year in input_gaps.irs_totals(inputs).years}, None
    return None, None


def _filters(view: View) -> list[Component]:
    preset = preset_for(view.study.inputs, view.selection)
    regions = {name: name for name in np.unique(view.study.areas.regions).tolist() if name}
    fields = []
    if regions:
        clears = ["zoom", "state", "area"]
        fields.append(clearable_select(view, filters.REGION, regions, "All", clears=clears))
    for setting, classes, unit in (
        (filters.SIZE, preset.size, ""),
        (filters.GROWTH, preset.growth, "%"),
    ):
        options = {span.key: span.label(unit) for span in classes}
        if view[setting]:
            options.setdefault(view[setting], Span.parse(view[setting], setting.key).label(unit))
        fields.append(clearable_select(view, setting, options, "All"))
    return fields


def study_specific_keys(view: View) -> list[str]:
    """Return the keys of the settings that must be cleared when the study changes."""
    keys = [key for key, s in DECLARED_SETTINGS.items() if s.scope == "study" or s.per_study]
    if view.selection[ADD] or view.selection[STUDY] not in catalog.definitions():
        keys += [*KEYS_OF_METHODS, "state", "region"]
    return keys

"""Where the reader is: the sections, a section's pages, and the trail back from a place."""

from dash import html
from dash.development.base_component import Component

import pages
from components.figures.county_places import area_link
from components.screen import links, toolbar
from components.view import AREA, View
from core.settings import STUDY
from core.studies import catalog
from core.studies.us import county_place_links


def _leading_to(page: pages.Page, view: View | None) -> dict[str, str]:
    changes = {"path": page.path}
    study = catalog.study_or_stand_in(page.study) if page.study else ""
    if view and view.selection[STUDY] in county_place_links.COUNTIES_OF:
        study = county_place_links.PLACES_OF.get(page.study, study)
    if view and study not in ("", view.selection[STUDY]):
        return (
            dict.fromkeys([*toolbar.study_specific_keys(view), "methods"], "")
            | changes
            | {"study": study}
        )
    return changes


def _section_of(page: pages.Page) -> str:
    page = pages.all_pages().get(page.under, page) if page.under else page
    return pages.SECTIONS[page.section] if page.section else page.label


def _tabs_by_section() -> dict[str, list[pages.Page]]:
    found: dict[str, list[pages.Page]] = {label: [] for label in pages.SECTIONS.values()}
    for page in pages.all_pages().values():
        if page.tab:
            found.setdefault(_section_of(page), []).append(page)
    return found


def sections(current: pages.Page | None, view: View | None) -> Component:
    """Each opens on its first page."""
    here = current and _section_of(current)
    items = [
        links.link(
            view, label, _leading_to(first, view), **{"aria-current": str(label == here).lower()}
        )
        for label, (first, *_) in _tabs_by_section().items()
    ]
    return html.Nav(items, **{"aria-label": "Sections"})


def tabs(current: pages.Page, view: View) -> Component | None:
    family = _tabs_by_section()[_section_of(current)]
    items = [
        links.link(
            view,
            page.own_label or page.label,
            _leading_to(page, view),
            **{"aria-current": "page" if page is current else "false"},
        )
        for page in family
    ]
    return html.Nav(items, className="pages", **{"aria-label": "Pages"}) if items[1:] else None


def trail(current: pages.Page, view: View) -> Component:
    """From the whole map, through the state and a place's county, to the area."""
    areas = view.study.areas
    area = areas.position.get(view[AREA]) if current.path != "/state" else None
    state = toolbar.chosen_state(view) if area is None else str(areas.states[area])
    wider = dict.fromkeys(("state", "region", "area", "zoom", "flow_zoom"), "")
    steps = [(f"All {view.study.about.units}", wider | {"path": "/"})]
    if state:
        steps.append((areas.state_names[state], wider | {"path": "/state", "state": state}))
    if area is not None:
        for code, name in list(county_place_links.counties_holding(view.study, area).items())[:1]:
            steps.append(
                (name, area_link(county_place_links.COUNTIES_OF[view.study.about.id], code))
            )
        steps.append((str(areas.names[area]), {"path": current.path}))
    items = [
        html.Span(label, **{"aria-current": "page"})
        if changes["path"] == current.path and "query" not in changes
        else links.link(view, label, changes)
        for label, changes in steps
    ]
    return html.Nav(html.Ol([*map(html.Li, items)]), className="trail", **{"aria-label": "Trail"})

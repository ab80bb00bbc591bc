"""The navigation links: the sections, a section's pages, and a place's breadcrumb trail."""

from dash import html
from dash.development.base_component import Component

import pages
from components.figures.county_places import area_link
from components.screen import links, toolbar
from components.view import AREA, View
from core.settings import STUDY
from core.studies import catalog
from core.studies.us import county_place_links


def _changes_to_open(page: pages.Page, view: View | None) -> dict[str, str]:
    """Return the address changes that open a page, switching to its own study if it has one."""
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
    by_section: dict[str, list[pages.Page]] = {label: [] for label in pages.SECTIONS.values()}
    for page in pages.all_pages().values():
        if page.tab:
            by_section.setdefault(_section_of(page), []).append(page)
    return by_section


def sections(current: pages.Page | None, view: View | None) -> Component:
    """Return the links to the sections. Each opens the section's first page."""
    current_section = current and _section_of(current)
    items = [
        links.link(
            view,
            label,
            _changes_to_open(first, view),
            **{"aria-current": str(label == current_section).lower()},
        )
        for label, (first, *_) in _tabs_by_section().items()
    ]
    return html.Nav(items, **{"aria-label": "Sections"})


def tabs(current: pages.Page, view: View) -> Component | None:
    """Return the links to the pages of the current section, or None if it has only one."""
    section_pages = _tabs_by_section()[_section_of(current)]
    items = [
        links.link(
            view,
            page.own_label or page.label,
            _changes_to_open(page, view),
            **{"aria-current": "page" if page is current else "false"},
        )
        for page in section_pages
    ]
    return html.Nav(items, className="pages", **{"aria-label": "Pages"}) if items[1:] else None


def trail(current: pages.Page, view: View) -> Component:
    """Return the breadcrumbs from the whole map, through the state and county, to the area."""
    areas = view.study.areas
    area = areas.position.get(view[AREA]) if current.path != "/state" else None
    state = toolbar.chosen_state(view) if area is None else str(areas.states[area])
    cleared = dict.fromkeys(("state", "region", "area", "zoom", "flow_zoom"), "")
    steps = [(f"All {view.study.about.units}", cleared | {"path": "/"})]
    if state:
        steps.append((areas.state_names[state], cleared | {"path": "/state", "state": state}))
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

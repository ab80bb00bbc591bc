"""Whether the studies behind a recipe can be opened at once, and what to show until they can."""

from collections.abc import Iterable

from dash import html
from dash.development.base_component import Component

from components.screen import build_progress, download_buttons, links, requester
from components.view import View
from core.methods import registry
from core.methods.mean import MEAN_OF
from core.publishing.recipe import study_ids
from core.settings import METHODS
from core.studies import catalog
from core.studies.building import background_build
from core.studies.census_series import series_of
from core.studies.definition import Definition
from core.studies.us.county_place_links import PLACES_OF
from core.view_settings.publishing import CITIES, CITY_METHODS, COUNTY_METHODS


def _definitions(ids: Iterable[str]) -> list[Definition]:
    return [catalog.definitions()[id] for id in ids if id in catalog.definitions()]


def _unbuilt(definitions: Iterable[Definition]) -> list[Definition]:
    """After a failed build none is awaited: the request builds it, or raises the cause."""
    waiting = [d for d in definitions if d.required and not d.missing() and not catalog.is_built(d)]
    return [] if waiting and background_build.status().broke_off else waiting


def unbuilt_studies(view: View) -> list[Definition]:
    """Return the studies that must be built before the recipe can run."""
    view.read.add(CITIES.key)
    needed = _definitions(study_ids(view.settings))
    chosen = {id for key in (METHODS, MEAN_OF, COUNTY_METHODS, CITY_METHODS) for id in view[key]}
    if any(method.learning for id, method in registry.methods().items() if id in chosen):
        needed = background_build.with_training_studies(needed)
    return _unbuilt(needed)


def unbuilt_past_studies(view: View) -> list[Definition]:
    """Return the studies that must be built before past errors can be shown."""
    view.read.add(CITIES.key)
    now = study_ids(view.settings)
    earlier = [past for id in now for past in series_of(id).earlier(id)]
    return _unbuilt(background_build.with_training_studies(_definitions([*now, *earlier])))


def progress_or_offer(view: View) -> Component | None:
    """Start any builds that the page needs and return their progress, or offer missing files."""
    counties, places = study_ids(view.settings)
    if lacking := [d for d in _definitions([counties, places]) if d.missing()]:
        return download_buttons.download_offer(lacking[0])
    now, past = unbuilt_studies(view), unbuilt_past_studies(view)
    if (waiting := now or past) and background_build.start(waiting, fetch=False):
        what = (
            "Building this decade's data" if now else "Building past decades, to show past errors"
        )
        text = html.P([html.Strong(f"{what}. "), "This is done once, and may take a few minutes."])
        panel = build_progress.progress_panel(background_build.status())
        return html.Div([text, panel], className="card publish-building")
    if view[CITIES] and not places and counties in PLACES_OF:
        return _offer_of_cities(catalog.definition_of(PLACES_OF[counties]))
    return None


def _offer_of_cities(places: Definition) -> Component:
    status = background_build.status()
    parts: list[Component | None] = [
        html.P(
            "Only counties are published, because the files for cities have not been downloaded."
        )
    ]
    if status.running:
        parts.append(build_progress.progress_panel(status))
    elif requester.is_at_this_machine():
        warning = download_buttons.second_copy_notice(
            background_build.sources_to_download([places])
        )
        parts += [
            download_buttons.button(places, "Get the files for cities"),
            html.P(warning, className="small-print") if warning else None,
            download_buttons.failure_notice(status) if status.was_download_for(places.id) else None,
        ]
    else:
        parts.append(links.fresh_link("See the Data page", "/data", ""))
    return html.Div(parts, className="notice offer-of-cities")

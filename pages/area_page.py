"""The page of one area: its estimates, and why they missed."""

from functools import partial

from dash import html
from dash.development.base_component import Component

from components.figures import change_ledger, housing, traits, yearly_paths
from components.figures.across_censuses import has_other_censuses
from components.figures.county_places import area_link, is_ready, study_of_places
from components.screen import cards, links
from components.screen.census_offer import earlier_census_offer
from components.screen.report_links import report_links
from components.screen.toolbar import Controls
from components.text.area_summary import summarize_area
from components.view import AREA, View
from core import training
from core.studies.us import county_place_links
from core.view_settings.pages import LIST_PLACES
from pages import Block, Page, figure_block, heading, register


def introduction(view: View) -> Component:
    """Return the heading: the area's summary, or how to choose an area."""
    area, unit = view.area(), view.study.about.unit
    if area is None:
        instructions = (
            f"Type a name or code in the search box above, or click a {unit} on the map or in the"
            " list."
        )
        return heading(f"Choose a {unit}", instructions)
    return heading(*summarize_area(view), report_links(view, view[AREA]))


def county_links(view: View) -> Component | None:
    """Return links to a place's counties if it has several. The trail has only the main one."""
    counties = county_place_links.counties_holding(
        view.study, view.study.areas.index_of(view[AREA])
    )
    if len(counties) < 2:
        return None
    study = county_place_links.COUNTIES_OF[view.study.about.id]
    chips = [
        links.link(view, name, area_link(study, code), className="chip")
        for code, name in counties.items()
    ]
    return html.Nav(chips, className="chips", **{"aria-label": "Its counties"})


def places_card(view: View) -> Component | None:
    """Return the card of a county's cities and towns. Their study is built only on request."""
    definition = study_of_places(view)
    if definition is None:
        return None
    if definition.missing():
        text = "They are a study of their own, whose files are not downloaded."
        button = links.fresh_link(
            "Get them", "/", f"study={definition.id}", className="button small"
        )
    elif is_ready(definition) or view[LIST_PLACES]:
        return cards.card("county-places", view)
    else:
        text = "They are a study of their own, which is built once, in under a minute."
        button = links.link(view, "List them", {LIST_PLACES.key: "true"}, className="button small")
    return html.Section(
        [html.H2("Cities and towns"), html.P(text), html.Div(button, className="row")],
        className="card prose",
    )


def flags(view: View) -> Component | None:
    """Return a notice of the methods' warnings about the area, or None if there are none."""
    area = view.area()
    messages = [] if area is None else view.results.flags_of(area)
    return html.P(" ".join(sorted(messages)), className="notice") if messages else None


def component_tabs(view: View) -> list[Component]:
    """Return the tabs that choose whose domestic migration is shown."""
    methods = change_ledger.component_methods(view)
    return [links.method_tabs(view, "Domestic migration from", methods)]


def range_tabs(view: View) -> list[Component]:
    """Return the tabs that choose whose range is drawn, if there is a range."""
    if not yearly_paths.has_range(view):
        return []
    return [
        links.method_tabs(
            view.with_settings(method=yearly_paths.method_with_range(view)), "Range of"
        )
    ]


def has_chosen_area(view: View) -> bool:
    return view.area() is not None


def has_components(view: View) -> bool:
    return bool(change_ledger.component_methods(view))


def has_flows(view: View) -> bool:
    return bool(view.study.inputs.flows)


def has_past_errors(view: View) -> bool:
    """Whether a training study is available, from whose errors ranges and advice are made."""
    return not training.why_no_training_data(view.study)


def area_chooser(view: View) -> Component:
    """Return the map on which to click an area."""
    return cards.card("map", view.with_settings(show=None, beside=None, year=None))


def lacks_a_map(view: View) -> bool:
    """Whether the area needs a map of its own. Where there are flows, their map shows it."""
    return view.study.shapes is not None and not has_flows(view)


EXPLANATION_BLOCKS = (
    figure_block("path", "wide", range_tabs),
    figure_block("area-estimates", "narrow"),
    figure_block("sources-of-change", "half").when(has_components),
    figure_block("ledger", "half").when(has_components),
    figure_block("components", "half", component_tabs).when(has_components),
    figure_block("range-whiskers", "half").when(yearly_paths.has_range),
)
FLOWS = (
    figure_block("flow-map", "wider").when(has_flows),
    figure_block("flows", "third").when(has_flows),
)
HOUSING = tuple(
    figure_block(kind, "half").when(partial(housing.figure_applies, kind))
    for kind in ("housing-change", "housing-parts")
)

register(
    Page(
        "/county",
        "County",
        order=20,
        section="compare",
        tab=False,
        controls=Controls(filters=False),
        blocks=(
            Block(introduction),
            Block(area_chooser, "wide").when(lambda view: not has_chosen_area(view)),
            figure_block("largest-misses", "narrow")
            .when(lambda view: not has_chosen_area(view))
            .when(View.is_scored),
            *(
                block.when(has_chosen_area)
                for block in (
                    Block(county_links),
                    Block(flags),
                    *EXPLANATION_BLOCKS,
                    figure_block("area-ranges", "half").when(has_past_errors),
                    figure_block("advice", "half").when(has_past_errors),
                    figure_block("misses-by-census").when(
                        lambda view: has_other_censuses(view.unfiltered())
                    ),
                    Block(earlier_census_offer),
                    Block(places_card),
                    *FLOWS,
                    figure_block("area-map", "half", lambda view: [links.method_tabs(view)]).when(
                        lacks_a_map
                    ),
                    *HOUSING,
                    figure_block("area-traits", "half").when(traits.has_traits),
                    figure_block("similar-areas", "half").when(lambda view: bool(view.study.truth)),
                    figure_block("area-gaps"),
                )
            ),
        ),
    )
)

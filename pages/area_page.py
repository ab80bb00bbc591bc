"""The page of one area: its estimates, and why they missed."""

from collections.abc import Callable
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from components.figures import change_ledger, housing, traits, yearly_paths
from components.figures.county_places import area_link, is_ready, study_of_places
from components.screen import cards, links
from components.screen.report_links import report_links
from components.screen.toolbar import Controls
from components.text.area_summary import summarize_area
from components.view import AREA, View
from core import training
from core.studies import input_gaps
from core.studies.us import county_place_links
from core.view_settings.maps import FLOW_ZOOM
from core.view_settings.pages import LIST_PLACES
from pages import Block, Page, Topic, figure_block, heading, overview, register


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
        text = "They are in a separate study, whose files have not been downloaded."
        button = links.fresh_link(
            "Get them", "/", f"study={definition.id}", className="button small"
        )
    elif is_ready(definition) or view[LIST_PLACES]:
        return cards.card("county-places", view)
    else:
        text = "They are in a separate study, which is built once, in under a minute."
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


def _has_filled_in_data(view: View) -> bool:
    """Whether any input was filled in or flagged for the areas in focus."""
    codes = view.study.areas.codes[yearly_paths.areas_in_focus(view)[0]]
    return bool(input_gaps.gap_table(view.study.inputs)["area"].isin(codes.tolist()).any())


def _has_places(view: View) -> bool:
    return study_of_places(view) is not None


def _has_housing_parts(view: View) -> bool:
    return housing.figure_applies("housing-parts", view)


def _housing_card(view: View) -> Component:
    """Return the housing-unit method's parts: a chart with its table, or else the table alone."""
    if housing.figure_applies("housing-change", view):
        return cards.card("housing-change", view, table_kind="housing-parts")
    return cards.card("housing-parts", view)


def _beside(block: Block, has_neighbor: Callable[[View], bool]) -> Block:
    """Return a block that takes half of a row, or all of it if its neighbor is absent."""

    def draw(view: View) -> Component | None:
        content = block.draw(view)
        layout = "half" if has_neighbor(view) else "full"
        return None if content is None else html.Div(content, className=layout)

    return Block(draw, "slot")


TOTALS = (figure_block("path", "wide", range_tabs), figure_block("area-estimates", "narrow"))
CHANGES = (
    _beside(figure_block("sources-of-change", table_kind="ledger"), _has_housing_parts).when(
        has_components
    ),
    _beside(Block(_housing_card), has_components).when(_has_housing_parts),
)
FLOWS = (
    figure_block("flow-map", "wider").when(has_flows),
    figure_block("flows", "third").when(has_flows),
)
MIGRATION = Topic("migration", "Where people move", FLOWS, has_flows, opened_by=(FLOW_ZOOM,))
COMPONENTS = Topic(
    "components",
    "Change by year",
    (figure_block("components", "full", component_tabs),),
    has_components,
)
FILLED_IN = Topic("filled-in", "Filled-in data", (figure_block("area-gaps"),), _has_filled_in_data)
_CHANGE = Topic(
    "change",
    "Sources of change",
    CHANGES,
    lambda view: has_components(view) or _has_housing_parts(view),
)
_TOPICS = (
    replace(_CHANGE, label="Why the methods missed").when(lambda view: bool(view.study.truth)),
    _CHANGE.when(lambda view: not view.study.truth),
    Topic(
        "ranges",
        "Ranges and advice",
        (
            figure_block("range-whiskers", "half", table_kind="area-ranges"),
            figure_block("advice", "half"),
        ),
        has_past_errors,
    ),
    COMPONENTS,
    MIGRATION,
    Topic(
        "map",
        "Map",
        (figure_block("area-map", "full", lambda view: [links.method_tabs(view)]),),
        lacks_a_map,
    ),
    Topic(
        "similar",
        "Similar areas",
        (
            _beside(figure_block("area-traits"), lambda view: bool(view.study.truth)).when(
                traits.has_traits
            ),
            _beside(figure_block("similar-areas"), traits.has_traits).when(
                lambda view: bool(view.study.truth)
            ),
        ),
        lambda view: bool(view.study.truth) or traits.has_traits(view),
    ),
    overview.census_topic("misses-by-census", View.unfiltered),
    Topic("places", "Cities and towns", (Block(places_card),), _has_places, (LIST_PLACES,)),
    FILLED_IN,
)

register(
    Page(
        "/county",
        "County",
        order=20,
        loads_early=("charts",),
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
                for block in (Block(county_links), Block(flags), *TOTALS)
            ),
        ),
        topics=[topic.when(has_chosen_area) for topic in _TOPICS],
    )
)

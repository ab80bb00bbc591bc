"""The Blend page: its weights and gain, and the tests of the ranges and the advice."""

from dash import html
from dash.development.base_component import Component

from components.figures import blend_weights, ranges
from components.screen import cards
from components.screen.census_offer import earlier_census_offer
from components.screen.controls import inline_control
from components.screen.toolbar import options_and_value
from components.text.blend_standing import blend_and_bureau_view
from components.view import View
from core import offered_methods, training
from core.evaluation import bootstrap
from core.methods.blend import MEMBERS
from core.offered_methods import blend_description
from pages import Block, Page, Topic, figure_block, heading, opening_study, register

TITLE = "Can a blend beat the official estimate?"
"""The title where the blend cannot run. It names no office, so it suits any study."""


def unavailable_notice(reason: str) -> Component:
    """Return a heading that says why the blend cannot run, and links to a study where it can."""
    return heading(TITLE, reason, opening_study("us-2020", "/blend"))


def introduction(view: View) -> Component:
    """Return the heading, with the choice of the blend's members."""
    office = view.study.about.office
    title = f"Can a blend beat {office.name}?"
    text = offered_methods.methods_for(view.study)["blend"].explanation
    if view.study.inputs.kind.headline_measure == "wmape" and is_counted(view):
        title, figures = blend_weights.blend_finding(view)
        text = f"{figures} The blend {blend_description(office)}"
    members = inline_control(view, MEMBERS, *options_and_value(view, MEMBERS))
    return html.Div([heading(title, text), html.Div(members, className="row choices")])


def with_the_blend(view: View) -> View:
    """Return the view with the blend first among its methods."""
    return view.with_settings(methods=list(dict.fromkeys(["blend", *view.results.methods])))


def is_counted(view: View) -> bool:
    """Whether the study has a census at its target date."""
    return bool(view.study.truth)


def has_three_censuses(view: View) -> bool:
    """Whether the gain can be tested at three censuses, so that two of the tests run forward."""
    count = len(training.other_counted_studies(view.study)) + is_counted(view)
    return count > 2 and view.results.selected.sum() >= bootstrap.FEWEST_AREAS


def _map_beside_the_official(view: View) -> Component:
    pair = view.with_settings(
        methods="blend,bureau", method=None, beside="bureau", show=None, year=None
    )
    return cards.card("map", pair)


def _ranges_tested(view: View) -> Component:
    return cards.card("range-coverage", with_the_blend(view), [inline_control(view, ranges.LEVEL)])


def _advice_tested(view: View) -> Component:
    return cards.card("advice-tested", with_the_blend(view))


FIGURES = (
    figure_block("blend-gain", "half").when(is_counted),
    figure_block("blend-by-census", "half").when(
        lambda view: not is_counted(view) and has_three_censuses(view)
    ),
    figure_block("blend-weights", "half"),
    Block(earlier_census_offer),
)
_TOPICS = (
    Topic(
        "censuses",
        "At each census",
        (figure_block("blend-by-census"),),
        lambda view: is_counted(view) and has_three_censuses(view),
    ),
    Topic("map", "Maps", (Block(_map_beside_the_official),), is_counted),
    Topic("ranges", "Test of the ranges", (Block(_ranges_tested),), is_counted, (ranges.LEVEL,)),
    Topic("advice", "Test of the advice", (Block(_advice_tested),), is_counted),
)

register(
    Page(
        "/blend",
        "Blend",
        order=32,
        section="improve",
        blocks=(Block(introduction), *FIGURES),
        topics=_TOPICS,
        needs=blend_and_bureau_view,
        instead=unavailable_notice,
    )
)

"""The Regression page: the ratio-correlation method's indicators, coefficients and errors."""

from dash import html
from dash.development.base_component import Component

from components.figures.regression import ID, fit_of, lacks_a_chosen_indicator
from components.screen import cards, links
from components.screen.census_offer import earlier_census_offer
from components.screen.controls import inline_control
from components.screen.toolbar import Controls
from components.view import View
from core import method_availability, offered_methods
from core.methods.ratio_correlation import PREDICTORS
from core.view_settings.pages import UPLOAD_KIND
from pages import Block, Page, Topic, figure_block, heading, register

TITLE = "How well do indicators estimate population?"


def introduction(view: View) -> Component:
    """Return the heading, with the choice of indicators."""
    own = links.link(
        view,
        "Add a series of your own",
        {"path": "/own-data", UPLOAD_KIND.key: "indicators"},
        className="button small",
    )
    choice = inline_control(view, PREDICTORS, value=tuple(fit_of(view).predictors))
    return html.Div(
        [
            heading(TITLE, offered_methods.methods_for(view.study)[ID].explanation, own),
            html.Div(choice, className="row choices"),
        ]
    )


def unavailable_notice(reason: str) -> Component:
    """Return the heading that says why the regression cannot run."""
    return heading(TITLE, reason)


def indicator_notice(view: View) -> Component:
    """Return the heading that names the indicator which is lacking, and offers the usual ones."""
    method = offered_methods.methods_for(view.study)[ID]
    reason = method_availability.why_not_run(method, view.study, view.selection)
    usual = links.link(None, "Use the usual indicators", {PREDICTORS.key: ""}, className="button")
    return heading(
        TITLE, f"{method.label} is unavailable in {view.study.about.id}: {reason}.", usual
    )


def with_default_methods(view: View) -> View:
    """Return a view of the regression beside the study's default methods."""
    methods = dict.fromkeys([ID, *method_availability.default_methods(view.study)])
    return view.with_settings(methods=list(methods), method=None, beside=None, show=None, year=None)


BLOCKS = (
    Block(introduction),
    figure_block("regression-coefficients", "half"),
    Block(lambda view: cards.card("scoreboard", with_default_methods(view)), "half").when(
        View.is_scored
    ),
    Block(earlier_census_offer),
)
_TOPICS = (
    Topic("fit", "How well it fits", (figure_block("regression-fit"),)),
    Topic("map", "Map", (Block(lambda view: cards.card("map", with_default_methods(view))),)),
)


def _can_run(view: View) -> bool:
    return not lacks_a_chosen_indicator(view)


register(
    Page(
        "/regression",
        "Regression",
        order=33,
        section="improve",
        controls=Controls(methods=(ID,)),
        blocks=(
            *(block.when(_can_run) for block in BLOCKS),
            Block(indicator_notice).when(lacks_a_chosen_indicator),
        ),
        topics=[topic.when(_can_run) for topic in _TOPICS],
        needs=lambda view: lacks_a_chosen_indicator(view) or fit_of(view),
        instead=unavailable_notice,
    )
)

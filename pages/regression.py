"""The Regression page: the ratio-correlation method's indicators, coefficients and errors."""

from dash import html
from dash.development.base_component import Component

from components.figures.regression import ID, fit_of
from components.screen import cards, links
from components.screen.controls import inline_control
from components.screen.toolbar import Controls
from components.view import View
from core import method_availability, offered_methods
from core.methods.ratio_correlation import PREDICTORS
from core.view_settings.pages import UPLOAD_KIND
from pages import Block, Page, figure_block, heading, register

TITLE = "Can records that follow population estimate it?"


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
    usual = links.link(None, "Use the usual indicators", {PREDICTORS.key: ""}, className="button")
    return heading(TITLE, reason, usual if "at both censuses" in reason else None)


def with_default_methods(view: View) -> View:
    """Return a view of the regression beside the study's default methods."""
    methods = dict.fromkeys([ID, *method_availability.default_methods(view.study)])
    return view.with_settings(methods=list(methods), method=None, beside=None, show=None, year=None)


register(
    Page(
        "/regression",
        "Regression",
        order=33,
        section="improve",
        controls=Controls(methods=(ID,)),
        blocks=(
            Block(introduction),
            figure_block("regression-coefficients", "half"),
            figure_block("regression-fit", "half"),
            Block(lambda view: cards.card("map", with_default_methods(view)), "wide"),
            Block(lambda view: cards.card("scoreboard", with_default_methods(view)), "narrow").when(
                View.is_scored
            ),
        ),
        needs=fit_of,
        instead=unavailable_notice,
    )
)

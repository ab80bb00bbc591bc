"""The Projections page: a century of county projections."""

from dash import html
from dash.development.base_component import Component

from components.figures.projections import is_history
from components.screen import links
from components.screen.controls import inline_control
from components.view import View
from core.studies.definitions import us_history
from pages import Block, Page, Topic, figure_block, heading, opening_study, register


def introduction(view: View) -> Component:
    """Return the heading, with the choice of years, or a button to the study that is needed."""
    title, text = (
        "How far ahead is a projection reliable?",
        "Smith's (1987) tests, for any censuses from 1900 to 2020.",
    )
    if not is_history(view):
        button = opening_study("us-history", "/projections")
        return heading(title, f"{text} They need the study of all the censuses.", button)
    base, launch, target, _ = us_history.chosen_years_and_sample(view.selection)
    ranges = {
        us_history.BASE: (1900, launch),
        us_history.LAUNCH: (base + 10, target),
        us_history.TARGET: (launch + 10, 2030),
    }
    years = [
        inline_control(view, setting, {str(y): str(y) for y in range(*ends, 10)})
        for setting, ends in ranges.items()
    ]
    sample = [] if view.study.about.simulated else [inline_control(view, us_history.SAMPLE)]
    return html.Div(
        [
            heading(title, text),
            html.Div([*years, *sample], className="row choices"),
        ]
    )


FIGURES = (
    figure_block("scoreboard", "half"),
    figure_block("error-by-horizon", "half"),
)
_TOPICS = (
    Topic("growth", "Regression to the mean", (figure_block("regression-to-the-mean"),)),
    Topic(
        "limits",
        "Test of the error limits",
        (figure_block("limits-tested", "full", lambda view: [links.method_tabs(view)]),),
    ),
    Topic(
        "left-out",
        "Areas left out",
        (figure_block("left-out"),),
        lambda view: bool(view.study.about.left_out),
    ),
)

register(
    Page(
        "/projections",
        "Projections",
        order=53,
        section="ahead",
        study="us-history",
        blocks=(Block(introduction), *(block.when(is_history) for block in FIGURES)),
        topics=[topic.when(is_history) for topic in _TOPICS],
    )
)

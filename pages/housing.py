"""The Housing unit page: which part of that method goes wrong, and which technique does best."""

from dash.development.base_component import Component

from components.screen.toolbar import Controls
from components.view import View
from core.evaluation.housing_errors import counted_parts
from pages import Block, Page, Topic, figure_block, heading, register

TITLE = "The housing-unit method, part by part"


def require_housing_data(view: View) -> None:
    """Raise a UserError unless the housing-unit method can run and its parts can be scored."""
    counted_parts(view.with_settings(methods="housing-unit").results.study)


def introduction(view: View) -> Component:
    text = (
        "Population is households, times persons per household, plus group quarters. Each is scored"
        " here on its own, as in Smith and Cody's Tables 4 to 7. Open a list of techniques"
        " below, and click one to use it."
    )
    return heading(TITLE, text)


register(
    Page(
        "/housing",
        "Housing unit",
        order=31,
        loads_early=("charts",),
        section="improve",
        controls=Controls(methods=("housing-unit",)),
        blocks=(
            Block(introduction),
            figure_block("housing-error-chart", "half"),
            figure_block("housing-change", "half", table_kind="housing-parts"),
        ),
        topics=(
            Topic(
                "parts",
                "Error by part",
                (
                    figure_block("housing-error-by-part", "half"),
                    figure_block("housing-scenarios", "half"),
                ),
            ),
            Topic("households", "Household techniques", (figure_block("techniques-households"),)),
            Topic(
                "household-size",
                "Household size techniques",
                (figure_block("techniques-household-size"),),
            ),
            Topic(
                "group-quarters",
                "Group quarters techniques",
                (figure_block("techniques-group-quarters"),),
            ),
        ),
        needs=require_housing_data,
        instead=lambda reason: heading(TITLE, reason),
    )
)

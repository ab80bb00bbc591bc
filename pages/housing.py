"""Which part of the housing-unit method goes wrong, and which technique does best."""

from dash.development.base_component import Component

from components.screen import cards
from components.view import View
from core.errors import UserError
from core.evaluation.housing_errors import counted_parts
from pages import Block, Page, figure_block, heading, register


def obstacle(view: View) -> str:
    try:
        view.but(methods="housing-unit").results  # noqa: B018
        counted_parts(view.study)
    except UserError as error:
        return str(error)
    return ""


def introduction(view: View) -> Component:
    text = (
        "Population is households, times persons per household, plus group quarters. Each is scored"
        " here on its own, as in Smith and Cody's Tables 4 to 7. Click a technique to use it."
    )
    return heading("The housing-unit method, part by part", text)


TABLES = (
    figure_block("housing-error-by-part", "half"),
    figure_block("housing-scenarios", "half"),
    figure_block("techniques-households", "half tall"),
    figure_block("techniques-household-size", "half"),
    figure_block("techniques-group-quarters", "half"),
)

register(
    Page(
        "/housing",
        "Housing unit",
        order=71,
        under="/replication",
        blocks=(
            Block(introduction),
            Block(lambda view: cards.problem(obstacle(view))).when(
                lambda view: bool(obstacle(view))
            ),
            *(block.when(lambda view: not obstacle(view)) for block in TABLES),
        ),
    )
)

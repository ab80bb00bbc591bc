"""Released names of the cards and pages that nothing living uses."""

from functools import partial

from dash.development.base_component import Component

from components.figures import across_censuses, housing, yearly_paths
from components.screen import cards
from components.view import View
from core.evaluation.groupings import TRAITS
from core.studies import catalog
from core.view_settings.pages import GROWTH_KIND, PAPERS
from pages import Block, area_page, figure_block

LONGEST_NOTE_BESIDE_BUTTONS = 320
MOST_TABLES = max(len(paper.tables) for paper in PAPERS.values())
WIDE_TABLES = (
    "migration-study-2",
    "smith-errors",
    "tang-2",
    "smith-cody-3-size",
    "smith-cody-3-growth",
)
EXPLAINING = (
    *area_page.TOTALS,
    figure_block("sources-of-change", "half").when(area_page.has_components),
    figure_block("ledger", "half").when(area_page.has_components),
    figure_block("components", "half", area_page.component_tabs).when(area_page.has_components),
    figure_block("range-whiskers", "half").when(yearly_paths.has_range),
)
HOUSING = tuple(
    figure_block(kind, "half").when(partial(housing.figure_applies, kind))
    for kind in ("housing-change", "housing-parts")
)


def by_growth(view: View) -> Component:
    """Return the card of errors by the chosen kind of growth."""
    return cards.card(f"errors-by-{view[GROWTH_KIND]}", view)


def by_trait(by: str) -> Block:
    """Return the block of errors by a trait, shown only if the study has that trait's data."""
    block = figure_block(f"errors-by-{by}", "half")
    return block.when(lambda view: view.study.inputs.has(TRAITS[by].needs))


def has_other_censuses_built(view: View) -> bool:
    """Whether other censuses can be shown without waiting for a build."""
    definition = catalog.definitions().get(view.study.about.id)
    others = [catalog.definition_of(id) for id in definition.learns_from] if definition else []
    built = all(catalog.is_built(other) for other in others if not other.missing())
    return built and across_censuses.has_other_censuses(view)


def both_censuses(view: View) -> Component:
    """Return the card that scores the methods at each census."""
    return cards.card("across-censuses", view)

"""Released functions and constants of the figures and reports that nothing living uses."""

import pandas as pd

from components.figures.change_ledger import ledger_table
from components.figures.disagreement import _centering_note, _details, _scale
from components.figures.yearly_paths import areas_in_focus
from components.report.report_contents import AREA_SECTIONS
from components.specs import Column
from components.view import View
from core.analysis.disagreement import Disagreement, independent_sources
from core.arrays import Array
from core.evaluation.selection_totals import Totals
from core.studies.office import CENSUS_BUREAU

DISAGREEMENT_SCALE, CENTERING_NOTE = _scale(CENSUS_BUREAU), _centering_note(CENSUS_BUREAU)
SELECTION_KINDS = (
    "scoreboard", "map", "errors-by-size", "errors-by-growth", "distribution",
    "gaps-between-methods", "largest-misses",
)  # fmt: skip
STATE_KINDS = ("errors-by-area", "path", "ledger")
AREA_KINDS = tuple(kind for kinds in AREA_SECTIONS.values() for kind in kinds)


def totals(view: View) -> pd.DataFrame:
    """Return each method's estimate for the areas in focus, closest first."""
    return Totals(view.results, areas_in_focus(view)[0]).estimates()


def ledger(view: View) -> pd.DataFrame:
    """Return the components of change from launch to target, with the count's implied migration."""
    return ledger_table(view).table.set_index("part")


def independent_methods(view: View) -> list[str]:
    """Return the ids of the methods that are compared with the official estimate."""
    return [id for ids in independent_sources(view.results).values() for id in ids]


def disagreement(view: View) -> list[tuple[Column, Array]]:
    """Return the columns and values that describe each area's gap from the official estimate."""
    return _details(Disagreement.of(view.results), view.study.about.office)

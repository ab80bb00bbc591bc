"""What the ratio-correlation method learned: its coefficients, and how well they fitted."""

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.specs import Chart, Column, Table, Trace
from components.text import findings
from components.view import View
from core import training
from core.errors import UserError
from core.methods import ratio_correlation, registry
from core.methods.control import CONTROL
from core.methods.ratio_correlation import Fit
from core.methods.regression_indicators import INDICATORS
from core.settings import Settings
from core.studies.study import Study

ID = "ratio-correlation"
MOST_POINTS = 5000
AXIS_LIMITS = (-40, 60)
"""The axis limits, in percent. Without them, a few booms would squeeze the rest into a corner."""
HOW_TO_READ = (
    "A coefficient of 0.5 turns a 10% gain in an area's share of its state's indicator into a 5%"
    " gain in its share of the people. Indicators that move together, such as returns and"
    " exemptions, trade weight, so read them as a pair. Neighboring areas have similar errors, so"
    " the standard errors are too small."
)


def fit_of(view: View) -> Fit:
    """Return the fitted regression, or raise the engine's UserError if the method cannot run."""
    return _fit(view.with_settings(methods=ID).results.study, view.selection)


def _fit(study: Study, settings: Settings) -> Fit:
    studies = training.training_studies_for(registry.built_in_methods()[ID], study, settings)
    return ratio_correlation.fit_regression(study.inputs, settings, studies)


def lacks_a_chosen_indicator(view: View) -> bool:
    """Return whether the regression cannot run because of an indicator that was chosen for it."""
    if not view.selection[ratio_correlation.PREDICTORS]:
        return False
    try:
        _fit(view.study, view.selection)
    except UserError as error:
        return isinstance(error, ratio_correlation.UncoveredIndicatorError)
    return False


def _describe_training(view: View, fit: Fit) -> str:
    cases = view.study.about.units if len(fit.periods) == 1 else "cases"
    indicators = findings.join_words(
        [findings.lowercase_first(INDICATORS[id].label) for id in fit.predictors]
    )
    periods = findings.join_words(fit.periods)
    return f"Fitted to {indicators} in {len(fit.observed):,} {cases}, {periods}."


@figure("regression-coefficients")
def coefficients(view: View) -> Table:
    """Return a table of the regression's coefficients and standard errors."""
    fit = fit_of(view)
    table = pd.DataFrame(
        {
            "term": ["constant", *fit.predictors],
            "coefficient": fit.coefficients,
            "standard_error": fit.errors,
            "r_squared": fit.r_squared,
            "n": len(fit.observed),
        }
    )
    return Table(
        title=f"{view.label(ID)}: the coefficients",
        subtitle=f"{_describe_training(view, fit)} R² is {fit.r_squared:.2f}.",
        note=" ".join(
            [*ratio_correlation.unused_indicator_notes(view.study.inputs, fit), HOW_TO_READ]
        ),
        table=table,
        shown=table.assign(term=["Constant", *(INDICATORS[id].label for id in fit.predictors)]),
        columns=[
            Column("term", "Term"),
            Column("coefficient", "Coefficient", "+.3f"),
            Column("standard_error", "Standard error", ".3f"),
        ],
        methods=[ID],
        unapplied=[CONTROL.key],
        from_back_tests=True,
    )


@figure("regression-fit")
def fitted_against_counted(view: View) -> Chart:
    """Return a scatter plot of counted against fitted change in the training period."""
    fit = fit_of(view)
    fitted, counted = 100 * (fit.fitted - 1), 100 * (fit.observed - 1)
    every = -(-len(fitted) // MOST_POINTS)
    x, y = np.clip(fitted[::every], *AXIS_LIMITS), np.clip(counted[::every], *AXIS_LIMITS)
    notes = [
        (
            "This is the period that the regression was fitted to, so it overstates the method's"
            " accuracy."
        )
    ]
    if beyond := int(((x != fitted[::every]) | (y != counted[::every])).sum()):
        notes.append(f"{beyond:,} beyond the axes are drawn at the edge.")
    if every > 1:
        notes.append(f"An even sample of {len(x):,} is drawn.")
    ends = [max(x.min(), y.min()), min(x.max(), y.max())]
    names = [f"Fitted {a:+.1f}%, counted {b:+.1f}%" for a, b in zip(x, y, strict=True)]
    return Chart(
        title=f"The regression explains {fit.r_squared:.0%} of how shares of people changed",
        subtitle=_describe_training(view, fit),
        note=" ".join(notes),
        table=pd.DataFrame({"fitted_percent_change": fitted, "counted_percent_change": counted}),
        traces=[
            Trace(
                findings.capitalize_first(view.study.about.units),
                "cloud",
                view.color(ID),
                x,
                y,
                None,
                names,
            ),
            Trace("A perfect fit", "line", palettes.MUTED, ends, ends),
        ],
        x_label="Fitted change in its share of the state (%)",
        y_label="Counted change (%)",
        format="+.1f",
        methods=[ID],
        unapplied=[CONTROL.key],
        from_back_tests=True,
    )

"""Ratio-correlation: the change in an area's share of people, from its shares of indicators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array, Index, Mask, Strings, group_totals, ratio
from core.errors import UserError
from core.methods import after_last_irs_year
from core.methods.blend import FOLDS, folds_of_states
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.registry import Estimate, Learning, Method, register_built_in
from core.methods.regression_indicators import BUILT_IN_INDICATORS, INDICATORS, USER_INDICATORS
from core.methods.training_notes import training_note
from core.settings import Settings, Several
from core.spelling import us_spelling
from core.studies import input_gaps
from core.studies.hierarchy import hierarchy_of
from core.studies.study import Inputs, Study

FEWEST_AREAS_PER_COEFFICIENT = 3

PREDICTORS = Several(
    "predictors",
    "Regression indicators",
    (),
    {id: indicator.label for id, indicator in INDICATORS.items()},
    help=(
        "The default is births, deaths, IRS returns, exemptions and housing units, where they"
        " cover both periods. If none does, your own indicators are used."
    ),
    section="Ratio-correlation",
    built_in=True,
)


class UncoveredIndicatorError(UserError):
    """A chosen indicator has no figures for the training period, or for the study's own."""


def share_ratio(later: Array, earlier: Array, states: Strings | Index) -> Array:
    """Return each area's share of its state over its earlier share, among areas with both."""
    both = np.isfinite(later) & (earlier > 0)
    later, earlier = (np.where(both, figures, np.nan) for figures in (later, earlier))
    return ratio(
        ratio(later, group_totals(later, states)), ratio(earlier, group_totals(earlier, states))
    )


def _training_share_ratios(past: Inputs, inputs: Inputs) -> dict[str, Array]:
    """Return each indicator's share ratio over a training study's period.

    A record that only `inputs` has, such as a user's, is taken from there for the same areas.
    """
    here = np.array([inputs.areas.position.get(code, -1) for code in past.areas.codes.tolist()])
    changes = {}
    for id, indicator in INDICATORS.items():
        first, *_, last = indicator.since_launch(past, Settings())
        if id in USER_INDICATORS and np.isnan(first).all() and past.target <= inputs.launch:
            first, last = (
                np.where(here >= 0, indicator.at_census(inputs, time)[here], np.nan)
                for time in (past.launch, past.target)
            )
        changes[id] = share_ratio(last, first, past.areas.state_numbers)
    return changes


@dataclass(frozen=True)
class TrainingPeriod:
    """Share ratios between two censuses: of population, and of each indicator by its id."""

    period: str
    population: Array
    indicators: dict[str, Array]

    def covers(self, id: str) -> bool:
        """Return whether any area has this indicator at both ends of the period."""
        return bool(np.isfinite(self.indicators[id]).any())

    @classmethod
    def from_study(cls, training_study: Study, inputs: Inputs) -> "TrainingPeriod":
        """Return the share ratios from a training study's launch to its target."""
        past, states = training_study.inputs, training_study.areas.state_numbers
        indicators = inputs.derived(
            ("earlier share ratios", past.fingerprint), lambda: _training_share_ratios(past, inputs)
        )
        counted = share_ratio(
            training_study.truth["population"], past.at_launch("population"), states
        )
        return cls(f"{past.launch:.0f} to {past.target:.0f}", counted, indicators)

    @classmethod
    def from_own_past(cls, inputs: Inputs, earlier: float) -> "TrainingPeriod":
        """Return the share ratios from the study's own earlier census to its launch."""
        states, launch, counts = (
            inputs.areas.state_numbers,
            inputs.launch,
            inputs.series["population"],
        )
        indicators = {
            id: share_ratio(s.at_census(inputs, launch), s.at_census(inputs, earlier), states)
            for id, s in INDICATORS.items()
        }
        counted = share_ratio(counts.row(launch), counts.row(earlier), states)
        return cls(f"{earlier:.0f} to {launch:.0f}", counted, indicators)


@dataclass(frozen=True)
class Fit:
    """An ordinary least squares fit. The constant comes first in `coefficients` and `errors`."""

    predictors: list[str]
    periods: list[str]
    coefficients: Array
    errors: Array
    """Standard errors, as if areas erred independently."""
    observed: Array
    fitted: Array

    @classmethod
    def of(
        cls,
        training_periods: Sequence[TrainingPeriod],
        predictors: list[str],
        among: Mask | bool = True,
    ) -> "Fit":
        """Return the fit on the pooled periods, for the areas in `among` with every predictor."""
        y = np.hstack([training.population for training in training_periods])
        columns = [
            np.hstack([training.indicators[id] for training in training_periods])
            for id in predictors
        ]
        x = np.column_stack([np.ones(len(y)), *columns])
        complete = np.isfinite(y) & np.isfinite(x).all(axis=1) & among
        x, y = x[complete], y[complete]
        if len(y) < (fewest := FEWEST_AREAS_PER_COEFFICIENT * x.shape[1]):
            raise UserError(f"at least {fewest} areas with every indicator in the earlier period")
        coefficients = np.linalg.lstsq(x, y)[0]
        variance = ((y - x @ coefficients) ** 2).sum() / (len(y) - x.shape[1])
        errors = np.sqrt(variance * np.abs(np.diag(np.linalg.pinv(x.T @ x))))
        periods = [training.period for training in training_periods]
        return cls(predictors, periods, coefficients, errors, y, x @ coefficients)

    @property
    def r_squared(self) -> float:
        missed, spread = self.observed - self.fitted, self.observed - self.observed.mean()
        return float(1 - ratio((missed**2).sum(), (spread**2).sum()))


def _share_ratios(inputs: Inputs, settings: Settings, id: str) -> Array:
    """Return an indicator's share ratio since the launch, with a row for each time."""

    def compute() -> Array:
        path = INDICATORS[id].since_launch(inputs, settings)
        return share_ratio(path, np.broadcast_to(path[0], path.shape), inputs.areas.state_numbers)

    return inputs.derived(("share ratios", id, settings[after_last_irs_year.AFTER_IRS]), compute)


def fit_regression(inputs: Inputs, settings: Settings, training_studies: Sequence[Study]) -> Fit:
    """Return the regression fitted on the training studies or, with none, on the study's own past.

    If it cannot be fitted, the UserError's message is a noun phrase for what is needed.
    """
    if training_studies:
        periods = [
            TrainingPeriod.from_study(training_study, inputs) for training_study in training_studies
        ]
    elif earlier := inputs.earlier_census():
        periods = [TrainingPeriod.from_own_past(inputs, earlier)]
    else:
        raise UserError("a count from before the starting census, to fit the regression")

    def covers_both_periods(id: str) -> bool:
        covers_training = any(training.covers(id) for training in periods)
        return covers_training and bool(np.isfinite(_share_ratios(inputs, settings, id)[-1]).any())

    asked = settings[PREDICTORS]
    if lacking := [INDICATORS[id].label for id in asked if not covers_both_periods(id)]:
        raise UncoveredIndicatorError(
            f"“{lacking[0]}” at both censuses of the earlier period, and at the estimate date"
        )
    predictors = (
        list(asked)
        or list(filter(covers_both_periods, BUILT_IN_INDICATORS))
        or list(filter(covers_both_periods, USER_INDICATORS))
    )
    if not predictors:
        raise UserError("an indicator that covers both the earlier period and this one")
    useful = [training for training in periods if all(map(training.covers, predictors))]
    return Fit.of(useful or periods, predictors)


def _state_growth(inputs: Inputs) -> tuple[Array, Mask]:
    """Return the growth of each area's state by date, and where that is only its earlier trend."""
    states, launch = inputs.areas.state_numbers, inputs.at_launch("population")

    def growth(later: Array) -> Array:
        both = np.isfinite(later[-1] + launch)
        now, then = np.where(both, later, np.nan), np.where(both, launch, np.nan)
        return ratio(group_totals(now, states), group_totals(then, states))

    held = np.tile(launch, (len(inputs.times), 1))
    state_growth = growth(inputs.official) if inputs.has("official_population") else held * np.nan
    if inputs.has("state_total"):
        hierarchy = hierarchy_of(inputs)
        totals = hierarchy.sum_by_area(hierarchy.given_totals("state"))
        state_growth = np.where(np.isnan(totals), state_growth, ratio(totals, totals[0]))
    starts = inputs.earlier_censuses
    yearly = (launch - inputs.series["population"].on(starts)) / (inputs.launch - starts)
    trend = growth(launch + (inputs.times - inputs.launch)[:, None] * yearly)
    return np.where(np.isnan(state_growth), trend, state_growth), np.isnan(state_growth[-1])


def _apply_regression(
    inputs: Inputs, settings: Settings, predictors: list[str], slopes: Array
) -> Estimate:
    """Return the estimate that the coefficients give, before any control.

    `slopes` has the constant and each coefficient, in a row for each area or in one for all.
    """
    states, launch = inputs.areas.state_numbers, inputs.at_launch("population")
    changes = np.array([_share_ratios(inputs, settings, id) for id in predictors])
    known = np.isfinite(changes)
    # A gap takes the mean of the area's other indicators, but not where its whole state lacks one.
    others = ratio(np.nansum(changes, axis=0), known.sum(axis=0))
    in_its_state = group_totals(known[:, -1].astype(float), states).all(axis=0)
    changes = np.where(known, changes, np.where(in_its_state, others, np.nan))
    constant, *coefficients = slopes.T
    fitted = constant + sum(b * change for b, change in zip(coefficients, changes, strict=True))
    shares = launch * np.maximum(fitted, 0)
    growth, by_trend = _state_growth(inputs)
    totals = growth * group_totals(np.where(np.isnan(shares), np.nan, launch), states)
    path = totals * ratio(shares, group_totals(shares, states))
    estimated = np.isfinite(path[-1])
    flags = {
        "It is missing a regression indicator, so its other indicators are used instead": (
            ~known[:, -1].all(axis=0) & estimated
        ),
        "It is missing the regression indicators, so it has no estimate": ~estimated,
        "Its state has no official estimate, so the regression uses the"
        " state's earlier trend as the total": by_trend & estimated,
    }
    parts = {"group_quarters": inputs.quarters} if inputs.has("group_quarters") else {}
    if not {"irs-returns", "irs-exemptions"} & set(predictors):
        return Estimate(path, parts, flags)
    irs = input_gaps.irs_totals(
        inputs,
        input_gaps.IRS_RETURNS if "irs-returns" in predictors else input_gaps.IRS_WITH_FOREIGN,
    )
    official_growth = after_last_irs_year.official_growth(irs, inputs, settings)
    notes = after_last_irs_year.notes(
        irs, inputs, official_growth, "IRS indicators are extended at their recent growth rate."
    )
    return Estimate(
        path,
        parts,
        flags,
        notes,
        after_last_irs_year.extrapolated_after(irs, inputs, official_growth),
    )


def ratio_correlation(
    inputs: Inputs, settings: Settings, training_studies: Sequence[Study] = ()
) -> Estimate:
    """Fit the regression, and return its estimate."""
    fit = fit_regression(inputs, settings, training_studies)
    estimate = _apply_regression(inputs, settings, fit.predictors, fit.coefficients)
    notes = (*_training_notes(inputs, fit, training_studies), *unused_indicator_notes(inputs, fit))
    return apply_control(replace(estimate, notes=(*estimate.notes, *notes)), inputs, settings)


def _training_notes(inputs: Inputs, fit: Fit, training_studies: Sequence[Study]) -> list[str]:
    """Return a note on the censuses that the fit used, and one on each that it could not use."""
    censuses, left_out = [], []
    for study in training_studies:
        training = TrainingPeriod.from_study(study, inputs)
        if training.period in fit.periods:
            censuses.append(study.inputs.target)
        else:
            lacking = [INDICATORS[id].label for id in fit.predictors if not training.covers(id)]
            left_out.append(
                f"Ratio-correlation is not fitted to {training.period}, which is missing these"
                f" indicators: {', '.join(lacking)}."
            )
    return [
        training_note("Ratio-correlation", censuses or [inputs.launch], inputs.target),
        *left_out,
    ]


def unused_indicator_notes(inputs: Inputs, fit: Fit) -> list[str]:
    """Return a note on the user's series that the fit does not use, so none is assumed to count."""
    unused = [
        id
        for id, indicator in USER_INDICATORS.items()
        if id not in fit.predictors and all(map(inputs.has, indicator.series))
    ]
    if not unused:
        return []
    return [
        f"Not used by the regression: {', '.join(INDICATORS[id].label.lower() for id in unused)}. A"
        " series with figures for both periods can be added, as in"
        f" predictors={us_spelling(','.join([*fit.predictors, unused[0]]))}."
    ]


def cross_validated_estimate(study: Study, settings: Settings) -> Estimate:
    """Return each state's estimates, with coefficients fitted on other states of the study."""
    predictors = fit_regression(study.inputs, settings, [study]).predictors
    training = TrainingPeriod.from_study(study, study.inputs)
    fold = folds_of_states(study.areas)
    slopes = np.array(
        [Fit.of([training], predictors, fold != n).coefficients for n in range(FOLDS)]
    )
    estimate = _apply_regression(study.inputs, settings, predictors, slopes[fold])
    return apply_control(estimate, study.inputs, settings)


def _why_cannot_learn(
    inputs: Inputs, settings: Settings, training_studies: Sequence[Study]
) -> str | None:
    try:
        fit_regression(inputs, settings, training_studies)
    except UserError as need:
        return f"it needs {need}"
    return None


register_built_in(
    Method(
        "ratio-correlation",
        "Ratio-correlation",
        ratio_correlation,
        "estimate",
        order=27,
        color="#332288",
        explanation=(
            "Measures how, in an earlier decade, an area's share of its state's population changed"
            " with its shares of births, deaths, tax returns, homes or records of your own, and"
            " applies that relationship to this decade. The shares are applied to the state's"
            " official estimate."
        ),
        formula=(
            "R = a + Σ bⱼ · Xⱼ\n"
            "P = state · share(base) · R, scaled to add up to the state\n"
            "R, Xⱼ: the area's share of people, and of indicator j, over its share in the base"
            " year."
        ),
        assumes="The indicators relate to population as they did in the earlier decade.",
        settings=(PREDICTORS, after_last_irs_year.AFTER_IRS, CONTROL),
        check_inputs=lambda inputs, settings: (
            ["counties, or areas of your own"]
            if not inputs.kind.fills_states
            else missing_for_control(inputs, settings)
        ),
        learning=Learning(ratio_correlation, cross_validated_estimate, _why_cannot_learn),
    )
)

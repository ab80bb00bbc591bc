"""The regression on shares, against a naive twin."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from components import figures
from core import engine, training
from core.errors import UserError
from core.methods import ratio_correlation
from core.settings import Settings
from core.studies.study import About, Series, Study
from core.uploads import attachments
from core.uploads.attachments import Attachment
from tests import support

COUNT, CENSUSES = 24, (1990, 2000, 2010)


def with_an_earlier_decade(seed):
    rng = np.random.default_rng(seed)
    people = rng.uniform(1e3, 9e4, COUNT) * rng.uniform(0.8, 1.3, (3, COUNT))
    voters, licences = (people * rng.uniform(0.5, 0.7, (3, COUNT)) for _ in range(2))
    inputs = support.inputs_of(
        2000,
        2010,
        population=dict(zip(CENSUSES[:2], people, strict=False)),
        voters=dict(zip(CENSUSES, voters, strict=True)),
        licences=dict(zip(CENSUSES, licences, strict=True)),
        official_population={2000: people[1], 2010: people[1] * rng.uniform(1, 1.2, COUNT)},
    )
    return Study(About("mine", "Mine", "Invented"), inputs, {"population": people[2]})


def naive(inputs):
    states = inputs.areas.states

    def share(name, year, area):
        row = inputs.series[name].row(year)
        return row[area] / sum(row[j] for j in range(COUNT) if states[j] == states[area])

    def changes(start, end, area):
        return [1, *(share(n, end, area) / share(n, start, area) for n in ("voters", "licences"))]

    x = np.array([changes(1990, 2000, area) for area in range(COUNT)])
    y = [share("population", 2000, area) / share("population", 1990, area) for area in range(COUNT)]
    slopes = np.linalg.solve(x.T @ x, x.T @ y)
    shares = np.array(
        [share("population", 2000, a) * (slopes @ changes(2000, 2010, a)) for a in range(COUNT)]
    )
    official = inputs.series["official_population"].row(2010)
    return slopes, [
        official[states == state].sum() * own / shares[states == state].sum()
        for own, state in zip(shares, states, strict=True)
    ]


@given(seed=st.integers(0, 10_000))
def test_a_users_study_learns_from_its_earlier_decade(seed):
    study = with_an_earlier_decade(seed)
    slopes, expected = naive(study.inputs)
    estimate = engine.run(study, Settings.of(methods="ratio-correlation")).estimates[
        "ratio-correlation"
    ]
    np.testing.assert_allclose(estimate.final, expected)
    np.testing.assert_allclose(estimate.path[0], study.inputs.at_launch("population"))
    fit = ratio_correlation.fit_regression(study.inputs, Settings(), [])
    np.testing.assert_allclose(fit.coefficients, slopes, atol=1e-8)
    assert fit.r_squared == pytest.approx(np.corrcoef(fit.observed, fit.fitted)[0, 1] ** 2)


def test_it_says_what_it_lacks():
    study = with_an_earlier_decade(0)
    with pytest.raises(UserError, match="it needs “Births” at both censuses of the earlier period"):
        engine.run(study, Settings.of(methods="ratio-correlation", predictors="voters,births"))
    launch_only = support.with_series(
        study.inputs, population={2000: study.inputs.at_launch("population")}
    )
    with pytest.raises(UserError, match="it needs a count from before the starting census"):
        engine.run(replace(study, inputs=launch_only), Settings.of(methods="ratio-correlation"))


def test_counties_learn_from_the_earlier_decade_that_has_every_indicator(real):
    results = support.results("study=us-2020&methods=ratio-correlation")
    study = results.study
    fit = ratio_correlation.fit_regression(
        study.inputs, Settings(), training.training_studies_of(study)
    )
    assert (fit.periods, len(fit.predictors)) == (["2000 to 2010"], 5)
    other = replace(study, truth={"population": study.truth["population"][::-1].copy()})
    again = ratio_correlation.ratio_correlation(
        other.inputs, Settings(), training.training_studies_of(other)
    )
    np.testing.assert_array_equal(again.final, results.final("ratio-correlation"))
    assert results.final("ratio-correlation").sum() == pytest.approx(
        study.inputs.official[-1].sum()
    )


def test_one_states_own_series_estimates_that_state(real):
    study = support.view("study=us-2020").study
    florida = study.areas.states == "FL"
    people = [*study.inputs.series["population"].values, study.truth["population"]]
    voters = Series.of({2000 + 10 * n: 0.6 * row[florida] for n, row in enumerate(people)})
    attached = attachments.attach(
        study, Attachment("voters", study.areas.codes[florida], {"voters": voters})
    )
    results = engine.run(
        attached, Settings.of(methods="ratio-correlation", predictors="voters,births")
    )
    assert (np.isfinite(results.final("ratio-correlation")) == florida).all()
    # These voters are a fixed share of the people, so the fit should rest on them alone.
    fit = ratio_correlation.fit_regression(
        attached.inputs, results.settings, training.training_studies_of(attached)
    )
    assert len(fit.observed) == 67
    assert fit.coefficients == pytest.approx([0, 1, 0], abs=0.05)


def test_the_figures_show_the_chosen_indicators_and_the_fit():
    view = support.view("study=simulated-towns&predictors=electric,births")
    table, points = (figures.make(f"regression-{k}", view).table for k in ("coefficients", "fit"))
    assert table["term"].tolist() == ["constant", "electric", "births"]
    assert table["r_squared"][0] == pytest.approx(points.corr().iloc[0, 1] ** 2)

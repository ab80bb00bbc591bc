"""The intervals of a gap between two methods: the bootstrap's and the jackknife's."""

import statistics
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from core import engine
from core.evaluation import bootstrap, jackknife
from core.methods.registry import Estimate
from core.settings import Settings
from core.studies.study import About, Study
from tests import support


def results_with_errors(first, second, states):
    """Areas of 1,000 people, which "bureau" and "no-change" miss by these percents."""
    inputs = support.inputs_of(
        states=[f"S{state}" for state in states],
        population={2000: 1000 + 10 * np.asarray(second)},
        official_population={2001: 1000 + 10 * np.asarray(first)},
    )
    study = Study(About("t", "T", "Invented"), inputs, {"population": np.full(len(first), 1e3)})
    return engine.run(study, Settings.of(methods="bureau,no-change"))


def correlated_errors(rng, states):
    """Two methods' percent errors, most of whose variance is shared within a state."""
    return rng.normal(0, 2, (2, states.max() + 1))[:, states] + rng.normal(0, 1, (2, len(states)))


def test_with_many_areas_the_interval_is_that_of_normal_theory():
    errors = np.random.default_rng(0).normal(1, 4, 400)
    resampled = bootstrap.resample(results_with_errors(errors, np.zeros(400), [0] * 400), "malpe")
    gap, low, high = resampled.gap("bureau", "no-change")
    assert resampled.draws.shape == (1000, 2)
    assert gap == pytest.approx(errors.mean())
    assert (gap - low, high - gap) == pytest.approx([1.96 * stats.sem(errors)] * 2, rel=0.08)
    assert resampled.gap("no-change", "bureau") == pytest.approx((-gap, -high, -low))


@pytest.mark.parametrize("state_count", [8, 20])
def test_the_interval_covers_the_true_gap_when_neighbors_err_alike(state_count):
    """In each trial two methods are equally good, so that the true gap is zero."""
    rng, trials = np.random.default_rng(state_count), 600
    states = np.repeat(np.arange(state_count), 2 + np.arange(state_count) % 3)
    errors = np.vstack([correlated_errors(rng, states) for _ in range(trials)])
    estimates = {str(n): Estimate(1000 + 10 * row[None]) for n, row in enumerate(errors)}
    results = results_with_errors(*errors[:2], states)
    methods = dict.fromkeys(estimates, results.methods["no-change"])
    resampled = bootstrap.resample(replace(results, methods=methods, estimates=estimates), "mape")
    gaps = [resampled.gap(str(2 * trial), str(2 * trial + 1)) for trial in range(trials)]
    assert 0.92 <= np.mean([low <= 0 <= high for _, low, high in gaps]) <= 0.975


@pytest.mark.parametrize(("state_count", "by_state"), [(7, False), (8, True)])
def test_it_draws_what_it_says_that_it_draws(state_count, by_state):
    """Errors cancel within each state, so only a draw that splits a state has a bias."""
    errors, states = np.tile([5.0, -5.0], state_count), np.repeat(range(state_count), 2)
    resampled = bootstrap.resample(results_with_errors(errors, 0 * errors, states), "malpe")
    assert resampled.by_state == by_state
    assert resampled.sample_size == (state_count if by_state else len(errors))
    assert (resampled.draws[:, 0] == 0).all() == by_state


def test_every_method_gets_the_same_draws():
    errors = np.random.default_rng(1).normal(0, 5, 30)
    resampled = bootstrap.resample(results_with_errors(errors + 2, errors, range(30)), "malpe")
    assert resampled.gap("bureau", "no-change") == pytest.approx((2, 2, 2))


def test_cached_draws_are_of_the_same_errors_states_and_measure():
    errors = np.random.default_rng(2).normal(0, 5, 16)
    cases = [
        (errors, np.arange(16) // 2, "mape"),
        (errors + 1, np.arange(16) // 2, "mape"),
        (errors, np.arange(16) % 8, "mape"),
        (errors, np.arange(16) // 2, "malpe"),
    ]
    for first, states, measure in cases:
        resampled = bootstrap.resample(results_with_errors(first, errors, states), measure)
        estimates = 1000 + 10 * np.array([first, errors])
        uncached = bootstrap.draw_measure(estimates, np.full(16, 1e3), states.astype(str), measure)
        np.testing.assert_allclose(resampled.draws, uncached)


@pytest.mark.parametrize(("state_count", "groups"), [(8, np.arange(24) // 3), (6, np.arange(24))])
def test_the_jackknife_of_a_mean_is_students_interval(state_count, groups):
    states = np.arange(24) // (24 // state_count)
    errors = correlated_errors(np.random.default_rng(3), states)
    means = [statistics.mean((errors[0] - errors[1])[groups == g]) for g in set(groups)]
    margins = jackknife.margins(100 + errors, np.full(24, 100.0), states, "malpe", leader=1)
    expected = stats.t.ppf(0.975, len(means) - 1) * stats.sem(means)
    assert margins == pytest.approx([expected, 0], rel=0.005)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 10])
def test_the_jackknife_of_a_few_areas(count):
    errors = np.array([np.zeros(count), np.arange(count) ** 2])
    margins = jackknife.margins(100 + errors, np.full(count, 100.0), np.zeros(count), "malpe", 0)
    assert margins[1] == pytest.approx(stats.t.ppf(0.975, count - 1) * stats.sem(errors[1]), 0.011)


def test_one_area_leaves_the_margin_unknown():
    margins = jackknife.margins(np.array([[90.0], [99]]), np.array([100.0]), np.zeros(1), "mape", 1)
    assert margins.tolist() == [np.inf, np.inf]


def test_each_draw_is_of_as_many_whole_states_as_there_are():
    """State n errs by 9ⁿ persons, so a draw's total error spells out how often each was drawn."""
    errors = 9.0 ** np.arange(8)
    draws = bootstrap.draw_measure(
        100 + errors[None], np.full(8, 100.0), errors.astype(str), "malpe"
    )
    times_drawn = np.rint(8 * draws) // errors % 9
    assert (times_drawn.sum(axis=1) == 8).all()
    assert times_drawn.mean(axis=0) == pytest.approx(np.ones(8), abs=0.1)


@pytest.mark.parametrize(("areas", "draws"), [(4, 1000), (10, 400), (50, 200)])
def test_large_studies_get_fewer_draws(monkeypatch, areas, draws):
    monkeypatch.setattr(bootstrap, "MOST_AREAS_DRAWN", 4000)
    assert len(bootstrap.draw_measure(np.ones((1, areas)), np.ones(areas), None, "mape")) == draws

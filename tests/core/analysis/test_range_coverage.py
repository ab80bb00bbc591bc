"""Ranges learned from one simulated census hold the next at their stated rates."""

import numpy as np
import pytest

from core import engine, training
from core.analysis import past_errors, range_coverage
from core.settings import Settings
from core.studies.study import About, Study
from tests import support

STATES = np.repeat(np.arange(1000), 4)
SMALL = np.arange(len(STATES)) % 2 == 0


def simulated_study(rng, launch, years):
    """The official estimate errs by a random walk, partly its state's, and more in small areas."""
    people = np.where(SMALL, 1_000.0, 100_000.0)
    yearly = rng.normal(size=STATES.max() + 1)[STATES] + rng.normal(size=len(STATES))
    errors = yearly * np.where(SMALL, 0.02, 0.005) * np.sqrt(years)
    inputs = support.inputs_of(
        launch,
        launch + years,
        states=[f"S{state}" for state in STATES],
        population={launch - 10: people, launch: people},
        official_population={launch: people, launch + years: people * np.exp(errors)},
    )
    return Study(About("t", "T", "Invented"), inputs, {"population": people})


@pytest.mark.parametrize("years", [10, 4])
def test_ranges_hold_at_their_levels_for_each_size_and_for_states(monkeypatch, years):
    rng = np.random.default_rng(years)
    earlier, later = simulated_study(rng, 2000, 10), simulated_study(rng, 2010, years)
    monkeypatch.setattr(training, "training_studies_of", lambda study: [earlier])
    results = engine.run(later, Settings.of(methods="bureau"))
    trial = range_coverage.CoverageTrial.of(results, past_errors.past_errors_of(results))
    outcomes = trial.outcomes("bureau")
    for level in (80, 90):
        for areas in (SMALL, ~SMALL):
            assert range_coverage.percent_held(outcomes[level][areas]) == pytest.approx(
                level, abs=3.5
            )
        assert trial.percent_held_for_states("bureau", level) == pytest.approx(level, abs=4.5)

"""Errors of projections by horizon, on invented censuses."""

import numpy as np
import pytest

from core.evaluation import projection_horizons
from core.evaluation.size_and_growth_classes import spans
from core.settings import Settings
from core.studies.study import About, Study
from core.studies.us.census_history import YEARS, CensusHistory
from tests import support

ABOUT = About("t", "T", "Invented", simulated=True)


def study_of(earlier, launch, count):
    inputs = support.inputs_of(2000, 2010, population={1990: earlier, 2000: launch})
    return Study(ABOUT, inputs, {"population": np.array(count, float)})


@pytest.mark.parametrize(("base", "most_launches"), [(10, 11), (20, 10)])
def test_errors_are_pooled_over_every_launch(base, most_launches):
    growth = np.array([1.0, 1.1, 1.5])
    counts = {year: 1000 * growth**decade for decade, year in enumerate(YEARS)}
    history = CensusHistory(support.areas(3), counts, ABOUT)
    table = projection_horizons.by_horizon(history, base, False, ["no-change"], Settings())
    launches = most_launches - np.arange(5)
    errors = 100 * (1 - growth ** -np.arange(1, 6)[:, None])
    assert table["horizon"].tolist() == [10, 20, 30, 40, 50]
    np.testing.assert_allclose(
        table[["launches", "n", "mape", "medape"]].T,
        [launches, 3 * launches, errors.mean(axis=1), errors[:, 1]],
    )


def test_a_state_with_no_areas_selects_none():
    study = study_of(*[[100] * 3] * 3)
    assert projection_horizons.selected_areas(study, Settings.of(state="bb")).tolist() == [
        False,
        True,
        False,
    ]
    assert (
        projection_horizons.selected_areas(study, Settings.of(state="cc")).tolist() == [False] * 3
    )


def test_an_area_that_keeps_its_pace_did_not_grow_faster():
    study = study_of([100] * 3, [50, 200, 150], [50, 400, 300])
    table = projection_horizons.regression_to_the_mean([study], spans(0, 500), Settings())
    assert table.to_numpy().tolist() == [
        ["Under 0%", 1, 1, 100, -50, 0],
        ["0 to 500%", 2, 1, 50, 75, 100],
        ["All", 3, 2, pytest.approx(200 / 3), 50, 100],
    ]


def test_one_periods_90th_percentile_as_the_limit_for_the_next():
    past = study_of([100] * 11, np.arange(100, 111), [100] * 11)
    later = study_of([100] * 4, [102, 109, 112, 122], [100] * 4)
    table = projection_horizons.limit_coverage(past, later, "no-change", spans(120), Settings())
    assert table.iloc[:, 1:].to_numpy().tolist() == [
        ["Under 120", 3, 9, pytest.approx(11.4), pytest.approx(200 / 3)],
        ["All", 4, 9, pytest.approx(19), 50],
    ]

"""Tang's equations, each on a case worked out independently."""

import numpy as np
import pytest

from core.methods import push_pull, school_enrollment
from core.settings import Settings
from core.studies.variables import GRADES
from tests import support
from tests.support import run_method, with_series


def enrollment(gains, base_gain):
    """Every cohort gains `base_gain` pupils a year before 2000, and `gains` in autumn 2000."""
    rows, pupils_now = {grade: {} for grade in GRADES}, np.full((13, len(gains)), 100.0)
    for year in range(1994, 2001):
        pupils_now = np.vstack(
            [pupils_now[0], pupils_now[:-1] + (gains if year == 2000 else base_gain)]
        )
        for grade, row in zip(GRADES, pupils_now, strict=True):
            rows[grade][year] = row
    return rows


def places(gains, base_gain=1, **options):
    def each(value):
        return [value] * len(gains)

    return support.inputs_of(
        states=each("AA"),
        population={2000: each(10_500)},
        births={2000: each(150)},
        deaths={2000: each(90)},
        international={2000: each(40)},
        past_migration={year: each(100) for year in range(1995, 2000)},
        **enrollment(gains, base_gain),
        **options,
    )


def test_grade_progression_with_dropouts_deaths_and_arrivals_from_abroad():
    inputs = with_series(
        places([3]), dropouts={2000: [10]}, pupil_deaths={2000: [1]}, pupils_from_abroad={2000: [5]}
    )
    assert school_enrollment.net_pupils(inputs, Settings(), 2000) == 36 + 10 + 1 - 5
    assert school_enrollment.net_pupils(inputs, Settings.of(grades="1-8"), 2000) == 36 + 1 - 5


def test_the_rate_with_parents_and_dormitories():
    # P0 = 10,000, so m_b = 0.01. E = 10,600. S = 36, S_b = 12. Q = 53, Q_b = 20.
    inputs = with_series(places([3]), dormitories={1995: [400], 2000: [500], 2001: [553]})
    school, college = 36 / 10_600 - 12 / 10_000, 53 / 10_600 - 20 / 10_000
    estimate = run_method("push-pull", inputs)
    assert estimate.final[0] == pytest.approx(10_600 * (1 + 0.01 + 2.52 * school + college))
    assert run_method("push-pull", inputs, parents=1).final[0] == pytest.approx(
        10_600 * (1 + 0.01 + 2 * school + college)
    )
    assert "the split at age 65, dropouts" in estimate.notes[0]
    assert "dormitories" not in estimate.notes[0]


def test_the_base_rate_from_irs_pairs():
    years = range(1995, 2000)
    irs = {
        f"irs_{name}": {year: [value] for year in years}
        for name, value in {"stayers": 900, "in": 120, "out": 100}.items()
    }
    inputs = with_series(places([0], 0), past_migration={1999: [np.nan]}, **irs)
    assert run_method("push-pull", inputs).final[0] == pytest.approx(10_600 * 1.02)


AGED = {"population_65": 2000, "turning_65": 120, "deaths_65": 70}


def test_the_aged_follow_medicare():
    inputs = with_series(
        places([0], 0),
        medicare={2000: [1800], 2001: [1890]},
        **{k: {2000: [v]} for k, v in AGED.items()},
    )
    young = (8500 + 150 - 20 + 40 - 120) * (1 + 100 / 8000)
    assert run_method("push-pull", inputs).final[0] == pytest.approx(young + 2000 + 90 / 0.9)


def test_the_town_formula():
    rates = push_pull.town_rate(
        np.array([0.02, -0.01]), np.array([1000.0, 3000.0]), np.array([0, 0]), np.array([70.0])
    )
    assert rates.tolist() == pytest.approx([0.02 + 80 / 4000, -0.01 + 80 / 4000])


def test_towns_share_their_countys_aged_migrants():
    inputs = places(
        [0, 0], 0, parents=["A", "A"], county_medicare={2000: [3600] * 2, 2001: [3780] * 2}
    )
    past = {year: [0, 80] for year in range(1995, 2000)}
    inputs = with_series(
        inputs,
        past_migration=past,
        past_migration_65=past,
        **{k: {2000: [v, v]} for k, v in AGED.items()},
    )
    # The county gains 200 - 100 = 100 aged migrants. E = 2,050 in each town; m_b = 0 and 80/1,600.
    shared = (100 - 2050 * 0.05) / 4100
    assert run_method("push-pull", inputs).final.tolist() == pytest.approx(
        [8550 + 2050 * (1 + shared), 8550 + 2050 * (1.05 + shared)]
    )


def test_control_runs_from_the_state_down():
    inputs = places([3, -2, 0], parents=["A", "A", "B"])
    inputs = with_series(
        inputs,
        births={2000: [3000, 150, 150]},
        past_migration={y: [900, -300, 0] for y in range(1995, 2000)},
    )

    def alone(expected, pupils_moved, base_migrants, count):
        before = 10_500 * count - 5 * base_migrants
        return expected * (
            1 + base_migrants / before + 2.52 * (pupils_moved / expected - 12 * count / before)
        )

    towns = np.array([alone(13_450, 36, 900, 1), alone(10_600, -24, -300, 1)])
    counties, state = (
        np.array([alone(24_050, 12, 600, 2), alone(10_600, 0, 0, 1)]),
        alone(34_650, 12, 600, 3),
    )
    counties *= state / counties.sum()
    assert run_method("push-pull", inputs).final.tolist() == pytest.approx(
        [*(towns * counties[0] / towns.sum()), counties[1]]
    )
    assert run_method("push-pull", inputs, top_down=False).final[:2].tolist() == pytest.approx(
        towns.tolist()
    )


def test_an_area_without_enrollment_has_no_estimate():
    estimate = run_method("push-pull", places([3, np.nan]))
    assert np.isnan(estimate.final).tolist() == [False, True]
    assert estimate.final[0] == pytest.approx(run_method("push-pull", places([3])).final[0])


@pytest.mark.parametrize("study", ["simulated", "simulated-towns"])
def test_the_simulated_studies_run_all_of_it(study):
    found = support.results(f"study={study}&methods=push-pull,no-change")
    pushed, still = found.scores()["mape"]
    assert (found.notes(), found.scored.all()) == ([], True)
    assert pushed < still

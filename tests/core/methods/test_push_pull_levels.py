"""The push-pull method over several years and a part of one, and its warnings."""

from dataclasses import replace

import numpy as np
import pytest

from core.methods import push_pull_levels, registry, school_enrollment
from core.settings import Settings
from core.studies.variables import GRADES
from tests.core.methods.test_push_pull import AGED, places
from tests.support import run_method, with_series


def test_a_last_quarter_repeats_a_quarter_of_the_pupils_of_the_year_before():
    level = push_pull_levels.level_of(replace(places([3]), target=2001.25), Settings())
    assert level.pupils[:, 0].tolist() == [36, 9]


def test_a_quarter_year_takes_a_quarter_of_each_base_rate():
    medicare = {2000: [3600] * 2, 2001: [3780] * 2}
    inputs = places([0, 0], 0, parents=["A", "A"], county_medicare=medicare, target=2000.25)
    inputs = with_series(
        inputs,
        past_migration={1999: [170, 250]},
        past_migration_65={1999: [0, 80]},
        **{name: {2000: [value, value]} for name, value in AGED.items()},
    )
    young = (8500 + 50 / 4) * (1 + 170 / 7650 / 4)
    shared = (25 - 2012.5 * 0.05 / 4) / 4025
    assert run_method("push-pull", inputs).final == pytest.approx(
        [young + 2012.5 * (1 + shared), young + 2012.5 * (1 + 0.05 / 4 + shared)]
    )


def test_a_missing_year_of_dropouts_is_flagged_only_if_it_is_used():
    dropouts = {year: [1, np.nan if year == 2000 else 1] for year in range(1995, 2001)}
    inputs = with_series(replace(places([3, 3]), target=2001.25), dropouts=dropouts)
    flags = run_method("push-pull", inputs).flags
    assert [m.tolist() for text, m in flags.items() if "count as zero" in text] == [[False, True]]


def test_migration_since_the_launch_is_no_base():
    inputs = with_series(places([3]), past_migration={2000: [100]})
    assert "before the starting census" in registry.methods()["push-pull"].unavailable(
        inputs, Settings()
    )


@pytest.mark.parametrize(("first_grade", "warned"), [(196, False), (190, True)])
def test_a_fall_in_progression_from_kindergarten_is_warned_of(first_grade, warned):
    steady = dict.fromkeys(range(1994, 2001), (200,))
    grades = {GRADES[0]: steady, GRADES[1]: steady | {2000: [first_grade]}}
    inputs = with_series(places([0]), **grades)
    warnings = school_enrollment.kindergarten_warning(inputs, Settings(), [1998, 1999])
    assert ["was 100% of" in text and "but 95% in recent years" in text for text in warnings] == [
        True
    ] * warned
    assert (
        school_enrollment.kindergarten_warning(inputs, Settings.of(grades="1-12"), [1998, 1999])
        == ()
    )

"""Runs of misses in one direction."""

import numpy as np
import pytest

from components import figures
from core.analysis.repeated_misses import RepeatedMisses
from tests import support


def test_a_run_needs_two_known_errors_on_one_side():
    nan = np.nan
    misses = RepeatedMisses(
        np.array([[1, -1, 1, nan, nan, 0], [2, -3, -1, 4, nan, 1], [1, -2, 1, 2, 5, 1]])
    )
    assert [misses.direction(area) for area in range(6)] == [1, -1, 0, 1, 0, 0]
    assert misses.percent_with_a_run(0)[0] == 50
    assert misses.percent_with_a_run(3)[0] == 80
    assert np.isnan(misses.percent_with_a_run(4)).all()


def test_independent_errors_give_runs_as_often_as_chance_says_and_lasting_ones_more_often():
    rng = np.random.default_rng(0)
    errors = rng.normal([[-3], [-1], [0]], 4, (3, 20_000))
    observed, by_chance = RepeatedMisses(errors).percent_with_a_run(0)
    assert observed == pytest.approx(by_chance, abs=1)
    observed, by_chance = RepeatedMisses(errors + rng.normal(0, 4, 20_000)).percent_with_a_run(0)
    assert observed > by_chance + 15


def test_a_renamed_county_is_followed_under_its_old_code(real_1990s):
    view = support.view("study=us-current&area=46102&methods=bureau&state=TX")
    row = figures.make("misses-by-census", view).table.iloc[0]
    for year, code in ((2000, "46113"), (2010, "46113"), (2020, "46102")):
        own = support.results(f"study=us-{year}&methods=bureau")
        assert (
            row[f"percent_error_{year}"]
            == own.percent_error("bureau")[own.study.areas.index_of(code)]
        )


def test_a_planning_region_of_connecticut_has_no_record(real):
    made = figures.make(
        "misses-by-census", support.view("study=us-current&area=09110&methods=bureau")
    )
    assert made.title.endswith("cannot be followed from census to census")
    assert made.table.filter(like="percent_error").isna().all(axis=None)

"""What is scored against what, and the warnings that a table's rows carry."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import engine
from core.evaluation import extrapolation_dates, groupings, warning_columns
from core.evaluation.size_and_growth_classes import PRESETS
from core.methods import irs_years
from core.settings import Settings
from core.studies.study import About, Study
from tests import support

COUNT = [100, 200, 400, 1000]


def results_of(count=COUNT, **settings):
    """The errors of "bureau" are 1, −10, 5 and 0%; those of "no-change" are −20, 0, −5 and 30%."""
    launch = [80, 200, 380, 1300]
    inputs = support.inputs_of(
        target=2003,
        population={2000: launch},
        group_quarters={2000: [8, 0, 38, 650], 2003: [11, 0, 20, 500]},
        official_population={2000: launch, 2003: [101, 180, 420, 1000]},
    )
    truth = {"population": np.array(count, float), "group_quarters": np.full(4, 10.0)}
    study = Study(About("t", "T", "Invented"), inputs, truth if count else {})
    return engine.run(study, Settings.of(methods="bureau,no-change", **settings))


def test_with_a_census_every_method_is_scored():
    results = results_of()
    assert results.overall("mape") == pytest.approx({"bureau": 4, "no-change": 13.75})
    assert results.closest.tolist() == [0, 1, 2, 0]
    assert (results.against.label, results.against.miss) == ("the 2003 census", "error")
    assert results.estimate_table().iloc[:2, 2:6].to_numpy().tolist() == [
        ["bureau", 101, 100, 1],
        ["no-change", 80, 100, -20],
    ]


def test_with_no_census_the_official_estimate_stands_in_and_is_not_scored():
    results = results_of(count=[])
    assert results.contenders == ["no-change"]
    assert results.against.values.tolist() == [101, 180, 420, 1000]
    assert results.against.miss == "difference"
    assert results.estimate_table()[["census", "percent_error"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("count", "against"), [(COUNT, [90, 190, 390, 990]), ([], [90, 180, 400, 500])]
)
def test_people_in_households_on_both_sides(count, against):
    results = results_of(count, universe="household")
    assert results.against.values.tolist() == against
    assert results.launch.tolist() == [72, 200, 342, 650]
    assert results.final("bureau").tolist() == [90, 180, 400, 500]
    assert results.final("no-change") == pytest.approx(results.launch)


def test_the_worst_misses_take_each_methods_worst_first():
    assert results_of().worst_missed_areas(2).tolist() == [3, 1]
    assert results_of().worst_missed_areas(3).tolist() == [3, 0, 1]
    assert results_of([100, 200, 400, 1100]).worst_missed_areas(2).tolist() == [0, 1]


def test_a_count_of_one_is_scored_and_areas_left_out_are_counted_within_the_selection():
    assert results_of([1, 0, 400, np.nan]).scored.tolist() == [True, False, True, False]
    assert results_of([1, 0, 400, np.nan], state="AA").left_out() == []


def test_areas_of_unknown_growth_form_a_last_group():
    study = results_of([100, np.nan, 400, 1000]).study
    *known, last = groupings.groups("growth", study, PRESETS["standard"])
    assert [np.flatnonzero(group.members).tolist() for group in known] == [[3], [], [2], [], [0]]
    assert last.members.tolist() == [False, True, False, False]
    assert groupings.group_of("growth", "unknown", study).members.tolist() == last.members.tolist()


def test_rows_say_from_when_they_are_extrapolated():
    results = results_of()
    after = np.array([2000.25, np.inf, 2001, 2002])
    bureau = replace(results.estimates["bureau"], extrapolated_after=after)
    results = replace(results, estimates={**results.estimates, "bureau": bureau})

    def dates(table):
        return warning_columns.with_warning_columns(table, results)[
            extrapolation_dates.EXTRAPOLATED
        ].tolist()

    by_area = dates(results.estimate_table())
    assert by_area[::2] == ["July 2000", "", "April 2001", "April 2002"]
    assert by_area[1::2] == [""] * 4
    assert dates(results.scores()) == ["April 2002", ""]  # where most of the people live
    assert dates(pd.DataFrame({"total": [1]})) == ["April 2002"]


def test_a_table_gains_only_the_warnings_that_apply():
    table = pd.DataFrame({"area": ["001", "001"], "method": ["a", "b"], "estimate": [1, 2]})
    household = Settings.of(universe="household")
    assert list(warning_columns.with_warning_columns(table, results_of())) == list(table)
    assert warning_columns.with_universe(table, household)["universe"].tolist() == ["household"] * 2
    assert "universe" not in warning_columns.with_universe(table[["area"]], household)
    assert warning_columns.with_cautions(table, {"b": "Odd."})["caution"].tolist() == ["", "Odd."]
    assert warning_columns.with_cautions(table[["area"]], {"b": "Odd."})["caution"][0] == "Odd."
    assert (
        warning_columns.with_files_missing(table, ["x", "y"])["files_missing_from"][0] == "x and y"
    )


def test_a_filled_in_year_is_named_beside_its_flag():
    study = support.random_study(0, count=3)
    arrivals = dict(zip(range(2000, 2004), study.inputs.series["irs_in"].values, strict=True))
    inputs = support.with_series(study.inputs, irs_in=arrivals | {2001: [np.nan, 50, 50]})
    results = engine.run(replace(study, inputs=inputs), Settings.of(methods="net"))
    assert results.flags_of(0) == [f"{irs_years.FILLED_IN}. Missing: 2001-02."]
    assert results.flags_of(1) == []
    assert results.flag_notes() == [
        f"Flagged for Area 0, AA: “{irs_years.FILLED_IN}.” Missing: 2001-02."
    ]

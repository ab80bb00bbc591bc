import math
import statistics
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import engine
from core.evaluation import filters, measures
from core.evaluation.groupings import GROUPINGS
from core.evaluation.size_and_growth_classes import PRESETS
from core.settings import Settings
from core.studies.study import BOUNDARY_CHANGED
from tests import support


def naive(estimate, other, count):
    errors = [100 * (e - c) / c for e, c in zip(estimate, count, strict=True)]
    misses = [abs(e - c) for e, c in zip(estimate, count, strict=True)]
    absolute = [abs(error) for error in errors]
    leads = [
        abs(round(o) - c) - abs(round(e) - c)
        for e, o, c in zip(estimate, other, count, strict=True)
    ]

    def percent(flags):
        return 100 * sum(flags) / len(count)

    return {
        "mape": statistics.mean(absolute),
        "medape": statistics.median(absolute),
        "malpe": statistics.mean(errors),
        "rmspe": math.sqrt(statistics.mean(e * e for e in errors)),
        "p90": statistics.quantiles(absolute, n=10, method="inclusive")[-1],
        "rmse": math.sqrt(statistics.mean(m * m for m in misses)),
        "wmape": 100 * sum(misses) / sum(count),
        "tae": 100
        * sum(
            abs(e / sum(estimate) - c / sum(count)) for e, c in zip(estimate, count, strict=True)
        ),
        "under_5": percent(a < 5 for a in absolute),
        **{f"over_{limit}": percent(a > limit for a in absolute) for limit in (5, 10, 25)},
        "positive": percent(e > 0 for e in errors),
        "best_share": percent(lead > 0 for lead in leads),
        "tied_share": percent(lead == 0 for lead in leads),
    }


@given(st.lists(st.tuples(st.floats(1, 60), st.floats(1, 60), st.integers(1, 60)), min_size=2))
def test_every_measure_matches_its_twin(rows):
    first, second, count = (list(column) for column in zip(*rows, strict=True))
    estimates = {"a": np.array(first), "b": np.array(second)}
    table = measures.scores(estimates, np.array(count, float), {"all": np.arange(len(rows))})
    assert table.iloc[0, 3:].to_dict() == pytest.approx(naive(first, second, count), abs=1e-7)


@pytest.mark.parametrize("by", GROUPINGS)
@pytest.mark.parametrize("preset", PRESETS)
def test_groups_hold_each_area_once(by, preset):
    found = support.results(f"study=simulated&methods=net&classes={preset}")
    table = found.scores(by)
    assert table["n"].sum() == 3142
    assert np.average(table["mape"], weights=table["n"]) == pytest.approx(found.scores()["mape"][0])


def test_a_count_of_zero_is_left_out_and_reported():
    study = support.random_study(0)
    truth = study.truth["population"].copy()
    truth[:2] = 0, np.nan
    found = engine.run(replace(study, truth={"population": truth}), Settings.of(methods="net"))
    assert found.scores()["n"][0] == 5
    assert found.left_out() == [
        "Not scored: 1 county with a count of zero.",
        "Not scored: 1 county with no count.",
    ]


def test_a_filter_scores_fewer_areas_but_changes_no_estimate():
    whole, part = (
        support.results(f"study=simulated{q}") for q in ("", "&state=oh&size=50000..&growth=..0")
    )
    np.testing.assert_array_equal(whole.final("gross"), part.final("gross"))
    launch, truth = whole.study.inputs.at_launch("population"), whole.against.values
    expected = (whole.study.areas.states == "OH") & (launch >= 50_000) & (truth < launch)
    assert part.scores()["n"][0] == expected.sum() > 0


def test_areas_whose_boundaries_changed_can_be_left_out():
    study = support.random_study(0, count=3)
    marks = {BOUNDARY_CHANGED: np.array([False, True, False])}
    study = replace(study, inputs=replace(study.inputs, marks=marks))
    assert filters.selected_areas(study, Settings.of(exclude_changed=True)).tolist() == [
        True,
        False,
        True,
    ]
    assert filters.selected_areas(study, Settings()).all()

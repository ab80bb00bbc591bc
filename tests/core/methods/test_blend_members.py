"""What the blend takes from its members, and its cross-validation."""

from dataclasses import replace

import numpy as np

from core.methods import blend
from core.settings import Settings
from tests import support


def test_an_area_is_extrapolated_from_the_earliest_date_that_a_member_is():
    training, inputs = support.random_study(1, count=30), support.random_study(2, count=30).inputs
    launch, first = inputs.at_launch("population"), np.arange(30) == 0
    official = {2000: launch, 2002: launch, 2005: np.where(first, np.nan, launch)}
    inputs = support.with_series(replace(inputs, target=2005), official_population=official)
    estimate = blend.blend(inputs, Settings.of(members="bureau,net"), [training])
    assert estimate.extrapolated_after.tolist() == [2002] + [2004] * 29


def test_cross_validation_fits_each_fold_on_all_of_the_others():
    study = support.random_study(3, count=60)
    areas = support.areas(60, [f"S{n % 12}" for n in range(60)])
    study = replace(study, inputs=replace(study.inputs, areas=areas))
    bureau, net = (support.run_method(id, study.inputs).final for id in ("bureau", "net"))
    gap, outcome = (blend.centered_log_ratio(v, bureau) for v in (net, study.truth["population"]))
    fold = blend.folds_of_states(areas)
    slopes = [blend.robust_fit(gap[fold != n, None], outcome[fold != n])[0] for n in range(10)]
    expected = bureau * np.exp(gap * np.take(slopes, fold))
    estimate = blend.cross_validated_estimate(study, Settings.of(members="bureau,net"))
    np.testing.assert_allclose(estimate.final, expected * bureau.sum() / expected.sum())

"""The measures exactly at their limits, where random figures seldom fall."""

import numpy as np
import pytest

from core.evaluation.measures import MEASURES, Errors


def measured(name, *estimates, unranked=()):
    """For each method's estimate of one area of 1,000 people."""
    errors = Errors(np.array(estimates, float)[:, None], np.array([1000.0]), unranked)
    return MEASURES[name].formula(errors).tolist()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("name", "limit", "below_at_and_above"),
    [
        ("under_5", 50, [100, 0, 0]),
        ("over_5", 50, [0, 0, 100]),
        ("over_10", 100, [0, 0, 100]),
        ("over_25", 250, [0, 0, 100]),
    ],
)
def test_a_miss_at_the_limit_is_neither_under_nor_over(name, limit, below_at_and_above, sign):
    estimates = [1000 + sign * miss for miss in (limit - 1, limit, limit + 1)]
    assert measured(name, *estimates) == below_at_and_above


def test_an_exact_estimate_is_not_too_high():
    assert measured("positive", 999, 1000, 1001) == [0, 0, 100]


def test_methods_tie_in_whole_persons():
    assert measured("tied_share", 1002.4, 998, 1003) == [100, 100, 0]
    assert measured("best_share", 1002.4, 998, 1003) == [0, 0, 0]
    assert measured("best_share", 1002.6, 998, 1003) == [0, 100, 0]


def test_an_unranked_method_is_never_the_closest():
    assert measured("best_share", 1000, 1010, 1020, unranked=(0,)) == [0, 100, 0]
    assert measured("best_share", 1000, unranked=(0,)) == [0]

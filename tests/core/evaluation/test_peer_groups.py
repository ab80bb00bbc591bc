"""Which areas are an area's peers, and where it stands among all."""

import numpy as np
import pytest

from core.evaluation import area_percentiles
from core.evaluation.peer_groups import PeerClasses
from core.studies.study import About, Study
from tests import support


def test_classes_hold_their_lower_limit_and_unknown_growth_has_none():
    inputs = support.inputs_of(
        population={1990: [2499, 2000, 10_000, np.nan], 2000: [2499, 2500, 9500, np.nan]}
    )
    likeness = PeerClasses.of(inputs)
    assert (likeness.size.tolist(), likeness.growth.tolist()) == ([0, 1, 1, -1], [1, 3, 1, -1])


@pytest.mark.parametrize(
    ("size", "growth", "unusable", "peers", "description"),
    [
        (0, 0, 0, 50, "population under 2,500 and earlier growth under −5%"),
        (0, 0, 1, 99, "population under 2,500"),
        (0, -1, 0, 100, "population under 2,500"),
        (0, 0, 50, 50, "population under 2,500"),
        (0, 0, 51, 149, "any size and growth"),
        (-1, 0, 0, 200, "any size and growth"),
    ],
)
def test_fewer_than_fifty_peers_widen_the_class(size, growth, unusable, peers, description):
    likeness = PeerClasses(np.repeat([0, 0, 1, -1], 50), np.repeat([0, -1, 0, 0], 50))
    found, described = likeness.peers(size, growth, np.arange(200) >= unusable)
    assert (found.sum(), described) == (peers, description)


def test_an_area_stands_out_when_it_exceeds_nine_in_ten():
    inputs = support.inputs_of(
        target=2002,
        population={2000: [200] * 11},
        group_quarters={2000: [*range(0, 20, 2), np.nan]},
        international={2000: [1] * 11, 2001: [3] * 11},
    )
    study = Study(About("t", "T", "Invented"), inputs)
    quarters, abroad = area_percentiles.trait_percentiles(study, 9)
    assert (quarters.value, quarters.median, quarters.above) == pytest.approx((9, 4.5, 90))
    assert (abroad.value, abroad.above) == pytest.approx((10, 0))
    assert quarters.stands_out
    assert not area_percentiles.trait_percentiles(study, 8)[0].stands_out
    assert [standing.by for standing in area_percentiles.trait_percentiles(study, 10)] == [
        "international"
    ]

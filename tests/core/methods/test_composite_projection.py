"""Where the composite projection changes from one formula to another."""

import pytest

from core.methods.projections import BasePeriod, expo, line, shift
from tests import support


@pytest.mark.parametrize(
    ("launch", "averaged"),
    [
        (999, [expo]),
        (1000, [expo, line, shift]),
        (1499, [expo, line, shift]),
        (1500, [line, shift]),
    ],
)
def test_decline_is_exponential_and_growth_by_half_is_never(launch, averaged):
    population = {1990: [1000, 5000], 2000: [launch, 9000]}
    inputs = support.inputs_of(2000, 2020, states=["AA", "AA"], population=population)
    expected = sum(formula(BasePeriod.of(inputs))[-1, 0] for formula in averaged) / len(averaged)
    assert support.run_method("composite", inputs).final[0] == pytest.approx(expected)

import numpy as np
import pytest

from core.studies.series import Series


@pytest.mark.parametrize(
    ("figures", "next_year", "is_shock"),
    [
        ([100, 101, 103, 106], 109, False),
        ([26_000, 26_100, 26_200, 4_400], 4_500, True),
        ([1_000, 990, 980, 3_000], 2_990, True),
        ([100, 130, 160, 190], 220, False),
        ([1_000, 1_010, 200, 210], 220, False),
        ([np.nan, 1_000, 200, 210], 220, False),
        ([np.nan, np.nan, 1_000, 100], 100, True),
        ([1_000, np.nan, np.nan, 1_600], 1_800, False),
        ([np.nan, np.nan, np.nan, 50], 50, False),
    ],
)
def test_an_extension_does_not_repeat_a_one_year_shock(figures, next_year, is_shock):
    series = Series(np.arange(2016.0, 2020), np.array(figures, float)[:, None])
    assert series.extended(2020) == pytest.approx([next_year])
    assert series.ends_in_a_shock.tolist() == [is_shock]

"""Functions about studies and attachments, kept only for programs that import them."""

from collections.abc import Mapping

from core.studies import series_coverage
from core.studies.series import Series
from core.studies.variables import VARIABLES


def early_end_cautions(series: Mapping[str, Series], target: float) -> tuple[tuple[str, str], ...]:
    """Return a caution for each series that ends early, without needing a study.

    `series_coverage.cautions` does the same area by area.
    """
    return tuple(
        ("", f"Your figures for {VARIABLES[name].label} end in {values.times[-1]:g}; {follows}.")
        for name, values in series.items()
        if series_coverage.is_interpolated_variable(name) and values.times[-1] < target - 1
        for follows in [series_coverage.describe_carry_forward(name)]
    )

"""Net pupil migration, from the progression of grades."""

import numpy as np

from core.arrays import Array, Mask
from core.settings import Choice, Settings
from core.studies.study import Inputs
from core.studies.variables import GRADES, label_of

SECTION = "Push-pull method"
GRADE_SPANS = {"k-12": GRADES, "1-12": GRADES[1:], "k-8": GRADES[:9], "1-8": GRADES[1:9]}
SUSPICIOUS_DROP = 0.03

GRADES_USED = Choice(
    "grades",
    "Grades used",
    "k-12",
    {key: key.upper().replace("-", " to ") for key in GRADE_SPANS},
    help="Leave out kindergarten if its rules changed, and high school if dropouts are unknown.",
    section=SECTION,
    built_in=True,
)


def total_enrollment(inputs: Inputs, grades: tuple[str, ...], autumn: int) -> Array:
    """Return the pupils in these grades in one autumn.

    A missing autumn is interpolated. After an area's last, the result is NaN.
    """
    records = [inputs.series[grade] for grade in grades]
    return np.sum([np.where(autumn <= r.last, r.at(autumn), np.nan) for r in records], axis=0)


def missing_adjustment_flags(inputs: Inputs, autumns: list[int]) -> dict[str, Mask]:
    """Return flags for the areas that lack, in some autumn, an adjustment that the study has."""
    return {
        f"Some years of {label_of(name)} are missing, and count as zero": np.isnan(
            np.sum([inputs.series[name].row(autumn) for autumn in autumns], axis=0)
        )
        for name in ("dropouts", "pupil_deaths", "pupils_from_abroad")
        if inputs.has(name)
    }


def net_pupils(inputs: Inputs, settings: Settings, autumn: int) -> Array:
    """Return net pupil migration: this autumn's pupils less those one grade lower last autumn.

    Dropouts and deaths are not departures, and pupils from abroad are not domestic arrivals. With
    fewer grades, the result is scaled up to stand for all twelve.
    """

    def adjustment(name: str) -> Array | float:
        return np.nan_to_num(inputs.series[name].row(autumn)) if inputs.has(name) else 0

    grades = GRADE_SPANS[settings[GRADES_USED]]
    change = total_enrollment(inputs, grades[1:], autumn) - total_enrollment(
        inputs, grades[:-1], autumn - 1
    )
    dropouts = adjustment("dropouts") if grades[-1] == GRADES[-1] else 0
    return (
        (change + dropouts) * 12 / (len(grades) - 1)
        + adjustment("pupil_deaths")
        - adjustment("pupils_from_abroad")
    )


def kindergarten_warning(
    inputs: Inputs, settings: Settings, base_years: list[int]
) -> tuple[str, ...]:
    """Return a note if progression from kindergarten to first grade has dropped suspiciously.

    A second year of kindergarten looks like pupils who left before the first grade.
    """
    if GRADES[0] not in GRADE_SPANS[settings[GRADES_USED]]:
        return ()

    def progression(years: list[int]) -> float:
        first = np.array([total_enrollment(inputs, GRADES[1:2], year) for year in years])
        kindergarten = np.array([total_enrollment(inputs, GRADES[:1], year - 1) for year in years])
        both = np.isfinite(first + kindergarten)
        return first[both].sum() / max(kindergarten[both].sum(), 1)

    before, since = progression(base_years), progression([year for year, _ in inputs.steps][-5:])
    if not 0 < since < before - SUSPICIOUS_DROP:
        return ()
    return (
        (
            f"First grade was {before:.0%} of the previous year's kindergarten in the base period,"
            f" but {since:.0%} in recent years. The method mistakes a longer kindergarten for"
            " out-migration; consider grades=1-12."
        ),
    )

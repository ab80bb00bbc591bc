"""The measure that ranks the methods wherever only one is shown."""

from core.studies.area_marks import are_places
from core.studies.study import Inputs


def leading_measure(inputs: Inputs) -> str:
    """Most places are tiny and hard to estimate, so their plain mean says little of cities."""
    return "wmape" if are_places(inputs) else "mape"

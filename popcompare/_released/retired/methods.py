"""Released functions of `core.methods` that the living code no longer uses."""

from core.arrays import Mask
from core.methods.housing_stock import permit_gaps
from core.settings import Settings
from core.studies.study import Inputs


def permit_flags(inputs: Inputs) -> dict[str, Mask]:
    """Return the flags about gaps in the permits, with the default lags."""
    return permit_gaps(inputs, Settings()).flags


def permit_notes(inputs: Inputs, used: bool) -> tuple[str, ...]:
    """Return the notes about gaps in the permits, with the default lags; none unless `used`."""
    return permit_gaps(inputs, Settings()).notes if used else ()

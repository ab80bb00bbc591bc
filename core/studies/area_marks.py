"""The notes that a study of cities and towns keeps on individual places."""

from core.arrays import Mask
from core.studies.study import PERMITS_FILLED_IN, Inputs

NO_PERMIT_OFFICE = (
    "It has no permits of its own in most years, so its homes grow as its county does"
)
NO_COUNTED_UNITS = "No census gives its housing units, so its homes grow as its county does"
FOLLOWS_COUNTY = (NO_PERMIT_OFFICE, NO_COUNTED_UNITS)
MEAN_PERMITS = f"{PERMITS_FILLED_IN} for some years, with the mean of its others"
IMPUTED_PERMITS = (
    f"{PERMITS_FILLED_IN} by the survey, which imputed a quarter or more of the units for months"
    " that went unreported"
)
MUCH_IMPUTED = 0.25
SPANS_COUNTIES = "It lies in more than one county"
NO_COUNTY = "Its county is not known"
NOT_ON_THE_MAP = "No gazetteer gives its position, so it is not on the map"
RECODED = "Its code changed, and it was matched by name or feature number"


def follows_county(inputs: Inputs) -> Mask:
    """Return the places whose housing grows with their county's, for lack of permits or units."""
    return inputs.mark(NO_PERMIT_OFFICE) | inputs.mark(NO_COUNTED_UNITS)

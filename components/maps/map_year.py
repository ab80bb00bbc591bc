"""The year that the main map shows, if it is one before the target."""

from components.view import View
from core.errors import unknown_value_error
from core.studies.study import date_label
from core.view_settings.maps import YEAR


def years(view: View) -> dict[str, float]:
    """Return the dates after the launch, keyed by how an address writes them."""
    return {f"{time:g}": time for time in view.study.inputs.times[1:].tolist()}


def asked_step(view: View) -> int:
    """Return the index of the chosen year in a method's path; by default, the target's."""
    known = list(years(view))
    asked = view[YEAR] or known[-1]
    if asked not in known:
        raise unknown_value_error(YEAR.key, asked, known)
    return 1 + known.index(asked)


def is_target(view: View, step: int) -> bool:
    """Return whether this index in a path is the target date."""
    return step == len(view.study.inputs.times) - 1


def date_of(view: View, step: int) -> str:
    """Return the date at this index in a path, in words."""
    return date_label(view.study.inputs.times[step])

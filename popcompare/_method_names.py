"""Finds a method by its id or by the label that tables show."""

from collections.abc import Mapping

from core.errors import UserError
from core.methods.registry import Method
from core.offered_methods import REVERSE_TEST

_QUALIFIERS = ("(simulated)", REVERSE_TEST)
"""What a study adds to a label. A name may leave it out."""


def id_among(name: str, methods: Mapping[str, Method]) -> str:
    """Return the id of the one method that has this name, or else the name unchanged."""
    if name in methods:
        return name
    matches = [id for id, method in methods.items() if _is_named(method, name)]
    return matches[0] if len(matches) == 1 else name


def _is_named(method: Method, name: str) -> bool:
    labels = (name, *(f"{name} {qualifier}" for qualifier in _QUALIFIERS))
    is_label = method.label.casefold() in {label.casefold() for label in labels}
    return is_label or name.casefold() == method.id.casefold()


def one_of_the_chosen(name: object, chosen: Mapping[str, Method], key: str = "method") -> str:
    """Return the id of the compared method that has this name, and refuse any other name."""
    id = id_among(str(name), chosen)
    if id not in chosen:
        offered = ", ".join(f"{id} ({method.label})" for id, method in chosen.items())
        raise UserError(
            f"“{str(name)[:80]}” is not valid for {key}: it is not one of the methods compared."
            f" Choose from {offered}; or run compare again with it."
        )
    return id

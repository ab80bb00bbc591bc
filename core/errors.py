"""The errors that are meant to be read by the person who caused them."""

from collections.abc import Iterable


class UserError(Exception):
    """Bad or missing input. The message names the cause and is shown as it is."""

    def _render_traceback_(self) -> list[str]:
        """IPython and Jupyter show this in place of the traceback."""
        return [f"UserError: {self}"]


class MissingSourcesError(UserError):
    """The request needs source files that are not here. The Data page can get them."""


class UnavailableError(UserError):
    """The request is sound, but a service that it needs is down. A server answers 503."""


class UnknownKeyError(UserError, KeyError):
    """A UserError that is also a KeyError, for look-ups whose callers may catch either."""

    __str__ = UserError.__str__  # a KeyError's puts the message in quotes


def unknown_value_error(what: str, value: str, valid: Iterable[str], most: int = 80) -> UserError:
    """Return the error for an unknown name, which lists up to `most` of the valid ones."""
    names = list(valid)
    listed = ", ".join(names[:most]) + (", …" if len(names) > most else "")
    return UserError(f"Unknown {what} “{str(value)[:80]}”. Valid values: {listed or 'none here'}.")

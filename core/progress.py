"""The callback through which a long task reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, float, float], None]
"""Called with what is being done, the amount done, and the whole amount."""


def ignore_progress(doing: str, done: float, total: float) -> None:
    """Discard a progress report. This is the default callback."""

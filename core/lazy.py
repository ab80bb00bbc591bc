"""Properties that are computed on first use."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class cached_property(functools.cached_property[T]):
    """`functools.cached_property` as Python 3.12 has it, without a lock.

    In 3.11 all instances share one lock, so one visitor's slow study would stall everyone's.
    """

    def __init__(self, func: Callable[[Any], T]) -> None:
        super().__init__(func)
        self.lock = contextlib.nullcontext()

"""Work that many threads want at the same moment is done once."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")

_under_way: dict[Hashable, Future[Any]] = {}
_lock = threading.Lock()


def single_flight(key: Hashable, work: Callable[[], T]) -> T:
    """Do the work, or share the result or error of a thread that is at it. Nothing is kept."""
    ours: Future[T] = Future()
    with _lock:
        outcome: Future[T] = _under_way.setdefault(key, ours)
    if outcome is not ours:
        return outcome.result()
    try:
        try:
            result = work()
        finally:
            with _lock:
                del _under_way[key]
    except BaseException as error:
        ours.set_exception(error)
        raise
    ours.set_result(result)
    return result

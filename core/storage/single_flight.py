"""Sharing one computation among the threads that ask for it at the same time."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")

_under_way: dict[Hashable, Future[Any]] = {}
_lock = threading.Lock()


def single_flight(key: Hashable, work: Callable[[], T]) -> T:
    """Return `work()`, or the result of another thread's running call with the same key.

    That call's error is shared too. Nothing is cached once it ends.
    """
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

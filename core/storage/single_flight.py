"""Sharing one computation among the threads that ask for it at the same time."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")

_running: dict[Hashable, Future[Any]] = {}
_lock = threading.Lock()


def single_flight(key: Hashable, work: Callable[[], T]) -> T:
    """Return `work()`, or the result of another thread's running call with the same key.

    That call's error is shared too. Nothing is cached once it ends.
    """
    own_future: Future[T] = Future()
    with _lock:
        shared_future: Future[T] = _running.setdefault(key, own_future)
    if shared_future is not own_future:
        return shared_future.result()
    try:
        try:
            result = work()
        finally:
            with _lock:
                del _running[key]
    except BaseException as error:
        own_future.set_exception(error)
        raise
    own_future.set_result(result)
    return result

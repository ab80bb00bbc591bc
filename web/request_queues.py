"""The queues in which requests wait their turn to export a file or draw a page."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from werkzeug.exceptions import ServiceUnavailable

MOST_WAITING_EXPORTS = 56
SECONDS_ALONE = 0.5
"""How long a page may be drawn before the next one starts beside it."""
T = TypeVar("T")

_waiting = threading.BoundedSemaphore(MOST_WAITING_EXPORTS)
_exporter = ThreadPoolExecutor(1, "export")


@contextlib.contextmanager
def place_in_queue() -> Iterator[None]:
    """Hold one of the places for requests that wait for an export, or answer 503.

    Each such request holds a thread, even one that shares another's export. Pages need the rest.
    """
    if not _waiting.acquire(blocking=False):
        raise ServiceUnavailable("Too many exports are waiting. Try again shortly.", retry_after=10)
    try:
        yield
    finally:
        _waiting.release()


def run_on_export_thread(export: Callable[[], T]) -> T:
    """Return the result of an export, run on one shared thread: matplotlib is not thread-safe."""
    return _exporter.submit(export).result()


def run_queued_export(export: Callable[[], T]) -> T:
    """Take a place in the queue, and return the export's result when its turn has come."""
    with place_in_queue():
        return run_on_export_thread(export)


class _PageQueue:
    """A queue in which each job starts when the last one ends, or has run for SECONDS_ALONE."""

    def __init__(self) -> None:
        self._front = threading.Lock()
        self._last_done, self._last_due = threading.Event(), 0.0

    def run(self, work: Callable[[], T]) -> T:
        done = threading.Event()
        with self._front:
            self._last_done.wait(max(self._last_due - time.monotonic(), 0))
            self._last_done, self._last_due = done, time.monotonic() + SECONDS_ALONE
        try:
            return work()
        finally:
            done.set()


_page_queue = _PageQueue()


def run_queued_page(draw: Callable[[], T]) -> T:
    """Return the result of drawing a page, once the page before it is done or has proved slow.

    Python runs one thread at a time, so pages drawn together all finish late, and starve exports.
    """
    return _page_queue.run(draw)

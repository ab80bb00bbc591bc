"""Limits on what the memory allocators reserve, for the processes that are PopCompare's own.

Left alone, the C library reserves a heap for each thread, Arrow a large pool, and BLAS a buffer for
each core. Little of that is used, but it all counts against a limit such as `ulimit -v`.
"""

import contextlib
import os
import sys

_HEAPS = 2
_M_ARENA_MAX = -8  # from glibc's malloc.h
_LIMITS = {
    "MALLOC_ARENA_MAX": str(_HEAPS),
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "OPENBLAS_NUM_THREADS": "1",
}


def limited_environment() -> dict[str, str]:
    """Return this process's environment, plus each limit that the operator has not set."""
    return _LIMITS | dict(os.environ)


def limit_allocators() -> None:
    """Limit the allocators of this process and its children.

    Call it before numpy or pandas is imported.
    """
    if sys.platform == "linux" and "MALLOC_ARENA_MAX" not in os.environ:
        import ctypes

        # glibc reads its variable only when a process starts. Other C libraries lack the call.
        with contextlib.suppress(AttributeError, OSError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _HEAPS)
    for name, value in _LIMITS.items():
        os.environ.setdefault(name, value)

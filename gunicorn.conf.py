"""Gunicorn reads this when it starts in this folder, and `popcompare serve` names it."""

import gc
import runpy
import sys
from pathlib import Path

# By path, because gunicorn reads this file before it makes the application importable.
runpy.run_path(str(Path(__file__).parent / "core" / "allocators.py"))["limit_allocators"]()

# Threads mostly wait, for an export's turn or for a build; pages must not queue behind them.
# Without any, each idle connection that a browser opens ahead of need holds a whole worker.
threads = 64


def pre_fork(server: object, worker: object) -> None:
    # What is imported by now stays, so no request need wait while the collector goes over it.
    gc.freeze()


def post_fork(server: object, worker: object) -> None:
    # After each look at a file, a thread waits this long for one that is busy drawing. An answer
    # from the cache takes some hundred such looks, and Python's default is 5 ms.
    sys.setswitchinterval(0.0005)

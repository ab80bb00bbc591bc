"""Timing, servers and reporting for the benchmarks."""

import contextlib
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import requests

from core.paths import ROOT

POPCOMPARE = [sys.executable, str(ROOT / "cli.py")]
DASHBOARD = [*POPCOMPARE, "serve", "--port"]
LABEL_WIDTH = 52


def median_ms(
    work: Callable[[], object], repeats: int, before: Callable[[], object] = lambda: None
) -> float:
    """The median of `repeats` runs, after one that is not counted."""
    times = []
    for _ in range(repeats + 1):
        before()
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times[1:])


def report(
    what: str, baseline: float, ours: float, unit: str, needed: float, aim: float | None = None
) -> None:
    """Print a row with its ratio, marked if that is below the needed one."""
    verdict = "" if baseline / ours >= needed else "  MISSED"
    targets = f"needs {needed:g}×" + (f", aim {aim:g}×" if aim else "")
    print(
        f"{what:<{LABEL_WIDTH}}{baseline:>10,.1f}{ours:>10,.1f} {unit:<3}{baseline / ours:>7.1f}× "
        f" ({targets}){verdict}"
    )


@dataclass(frozen=True)
class Server:
    url: str
    pid: int

    def worker_megabytes(self) -> float:
        """The largest resident size that any worker has reached (Linux only)."""
        workers = Path(f"/proc/{self.pid}/task/{self.pid}/children").read_text().split()
        lines = [
            line for pid in workers for line in Path(f"/proc/{pid}/status").read_text().splitlines()
        ]
        return max(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


@contextlib.contextmanager
def serving(
    command: list[str], folder: Path = ROOT, environment: dict[str, str] | None = None
) -> Iterator[Server]:
    """Run a server on a free loopback port, which is added as its last argument."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [*command, str(port)], cwd=folder, env=environment, stdout=quiet, stderr=quiet
    ) as process:
        try:
            while process.poll() is None:
                with contextlib.suppress(requests.ConnectionError):
                    requests.get(f"http://127.0.0.1:{port}/healthz", timeout=120)
                    break
                time.sleep(0.2)
            yield Server(f"http://127.0.0.1:{port}", process.pid)
        finally:
            process.terminate()

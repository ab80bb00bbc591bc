"""How long the command takes to show its help, against importing the libraries that it needs."""

import statistics
import subprocess
import sys
import time

from benchmarks.harness import LABEL_WIDTH
from core.paths import ROOT

MOST_TIMES, REPEATS = 3, 11


def _ms_of(code: str, *arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-c", code, *arguments], cwd=ROOT, capture_output=True, check=True
    )
    return 1000 * (time.perf_counter() - start)


def run() -> None:
    # By turns, so that a busy spell slows both alike.
    pairs = [
        (_ms_of("import typer, rich"), _ms_of("import popcompare; popcompare.main()", "--help"))
        for _ in range(REPEATS)
    ]
    baseline, ours = map(statistics.median, zip(*pairs, strict=True))
    verdict = "  MISSED" if ours > MOST_TIMES * baseline else ""
    what = "popcompare --help; importing typer and rich"
    print(
        f"{what:<{LABEL_WIDTH}}{baseline:>10,.1f}{ours:>10,.1f} ms "
        f"{ours / baseline:>7.1f}×  as long (at most {MOST_TIMES}×){verdict}"
    )

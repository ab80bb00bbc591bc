"""python -m benchmarks [PART ...]; by default every one of PARTS."""

import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from core import paths
from core.settings import Settings
from core.studies import catalog
from core.studies.us.county_place_links import COUNTIES_OF

PARTS = (
    "browser", "methods", "exports", "growth", "import", "start", "load", "new-load", "memory",
)  # fmt: skip
PLACES_SECONDS, PLACES_MEGABYTES = 90, 1500


def build() -> None:
    studies = [id for id in ("us-2010", "us-2020") if not catalog.definition_of(id).missing()]
    if not studies:
        return
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, paths.ROOT / "cli.py", "data", "build", *studies],
        capture_output=True,
        check=True,
    )
    built = time.perf_counter()
    catalog.open_study(Settings.of(study=studies[-1]))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(
        f"Building {' and '.join(studies)}: {built - start:.0f} s and {peak:.0f} MB; opening one:"
        f" {1000 * (time.perf_counter() - built):.0f} ms"
    )


def build_places() -> None:
    from benchmarks.harness import POPCOMPARE
    from benchmarks.importing import cost_of

    if any(catalog.definition_of(id).missing() for id in COUNTIES_OF):
        return
    start = time.perf_counter()
    cost = cost_of([*POPCOMPARE, "data", "build", *COUNTIES_OF])
    seconds = time.perf_counter() - start
    if cost.code:
        raise SystemExit(cost.said)
    missed = "  MISSED" if seconds > PLACES_SECONDS or cost.megabytes > PLACES_MEGABYTES else ""
    print(
        f"Building the three studies of places: {seconds:.0f} s and {cost.megabytes:.0f} MB (at"
        f" most {PLACES_SECONDS} s and {PLACES_MEGABYTES:,} MB){missed}"
    )


def build_the_rest(parts: list[str]) -> None:
    """Build our other studies and those of the releases, so that no timed request waits for one."""
    from benchmarks import released
    from benchmarks.harness import POPCOMPARE

    used_by = {released.PREVIOUS: {"browser", "exports", "new-load"}, released.FIRST: {"load"}}
    commits = [commit for commit, users in used_by.items() if users.intersection(parts)]
    with ThreadPoolExecutor(2) as pool:
        builds = [pool.submit(released.prepare, commit) for commit in commits]
        if commits or {"methods", "memory"}.intersection(parts):
            command = [*POPCOMPARE, "data", "build"]
            pool.submit(subprocess.run, command, capture_output=True, check=True).result()
        for finished in builds:
            finished.result()


def main(parts: list[str]) -> None:
    from benchmarks import (
        browser,
        exports,
        growth,
        importing,
        load,
        memory,
        methods,
        publishing,
        starting,
    )
    from benchmarks.harness import LABEL_WIDTH

    if unknown := set(parts) - set(PARTS):
        raise SystemExit(f"Unknown part {min(unknown)}. Valid values: {', '.join(PARTS)}.")
    study = "simulated" if catalog.definition_of("us-2020").missing() else "us-2020"
    print(
        f"Study {study}; {os.cpu_count()} cores ({platform.machine()}), Python"
        f" {platform.python_version()}"
    )
    start = time.perf_counter()
    build()
    if "browser" in parts or "memory" in parts:
        build_places()
    build_the_rest(parts)
    print(f"\n{'':<{LABEL_WIDTH}}{'baseline':>10}{'ours':>10}")
    baseline_map_ms = browser.run(study) if "browser" in parts else None
    if "methods" in parts:
        methods.run(study, baseline_map_ms)
        publishing.run(study)
    if "exports" in parts:
        exports.run(study)
    if "growth" in parts:
        growth.run()
    if "import" in parts:
        importing.run()
    if "start" in parts:
        starting.run()
    if "load" in parts:
        load.run_repeating(study)
    if "new-load" in parts:
        load.run_mostly_new(study)
    if "memory" in parts:
        memory.run(study)
    print(f"\nThe run took {(time.perf_counter() - start) / 60:.1f} minutes.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # A scratch home, so that the user's cache is left alone. Downloads are linked.
        Path(scratch, "sources").symlink_to(paths.download_folder())
        os.environ["POPCOMPARE_HOME"] = scratch
        for name in ("POPCOMPARE_REDIS_URL", "POPCOMPARE_URL_PREFIX", "POPCOMPARE_CACHE_MB"):
            os.environ.pop(name, None)
        main(sys.argv[1:] or list(PARTS))

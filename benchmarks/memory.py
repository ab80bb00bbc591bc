"""A worker's peak memory with every study open, and after endless configurations."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor

from benchmarks.harness import POPCOMPARE, Server, serving
from benchmarks.load import User
from core import paths
from core.studies import catalog
from core.studies.us.county_place_links import COUNTIES_OF

MEGABYTES_WITH_COUNTIES, MEGABYTES_WITH_PLACES = 500, 700
TRAVIS_COUNTY, AUSTIN = "48453", "4805000"
CONFIGURATIONS, CACHE_MEGABYTES = 400, 100
"""The cache is small enough for that many configurations to overfill it."""


def visit(server: Server, studies: list[str], area: str) -> None:
    user = User(server)
    for study in studies:
        for query in (f"study={study}", f"study={study}&state=TX&area={area}"):
            for path in ("/", "/table", *(["/today"] if study.endswith("current") else [])):
                user.ask("", query, path)
            user.ask("map.png", query)


def configure_endlessly(server: Server, study: str) -> None:
    queries = [f"study={study}&loss={n / 1000 + 0.0005}" for n in range(CONFIGURATIONS)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda query: User(server).ask("scoreboard.csv", query), queries))


def tell(what: str, server: Server, limit: int) -> None:
    peak = server.worker_megabytes()
    print(f"  {what}: {peak:.0f} MB (limit {limit}){'  MISSED' if peak >= limit else ''}")


def run(study: str) -> None:
    real = [id for id, d in catalog.definitions().items() if d.required and not d.missing()]
    counties = [id for id in real if id not in COUNTIES_OF]
    places = [id for id in real if id in COUNTIES_OF]
    print("\nA worker's peak memory")
    shutil.rmtree(paths.home() / "cache", ignore_errors=True)
    # One worker, so that it is sure to open everything.
    command = [*POPCOMPARE, "serve", "--workers", "1", "--port"]
    environment = os.environ | {"POPCOMPARE_CACHE_MB": str(CACHE_MEGABYTES)}
    with serving(command, environment=environment) as server:
        visit(server, counties, TRAVIS_COUNTY)
        tell(f"with {len(counties)} county studies open", server, MEGABYTES_WITH_COUNTIES)
        configure_endlessly(server, study)
        tell(f"after {CONFIGURATIONS:,} new configurations", server, MEGABYTES_WITH_COUNTIES)
        files = [path for path in (paths.home() / "cache").rglob("*") if path.is_file()]
        disk = sum(path.stat().st_size for path in files) / 2**20
        print(f"  the cache then: {disk:.0f} MB (cap {CACHE_MEGABYTES})")
        visit(server, places, AUSTIN)
        tell(f"with {len(places)} studies of places too", server, MEGABYTES_WITH_PLACES)

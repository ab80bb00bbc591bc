"""Files: the national map as a PNG against GeoDataFrame.plot, and then again from the cache; and
a state's PDF report against the release that laid it out with ReportLab.
"""

import io
import itertools
import statistics
import time
from functools import partial

import geopandas
import requests
from matplotlib.figure import Figure
from PIL import Image

from benchmarks import released
from benchmarks.harness import POPCOMPARE, Server, median_ms, report, serving
from core import engine
from core.settings import Settings
from core.studies.geometry import map_projection

DPI, ROUNDS = 300, 7
REPORT_STATE, REPORT_ROUNDS = "IA", 3
ONE_WORKER = ("--workers", "1")


def with_geopandas(areas: geopandas.GeoDataFrame, pixels: tuple[int, int]) -> bytes:
    """Less than ours draws: no state borders, notes or source."""
    figure = Figure((pixels[0] / DPI, pixels[1] / DPI))
    axes = figure.add_axes((0.02, 0.02, 0.96, 0.9), title="Percent error")
    areas.plot(
        "error", ax=axes, cmap="RdBu_r", vmin=-20, vmax=20, edgecolor="white", linewidth=0.15,
        legend=True, legend_kwds={"orientation": "horizontal", "pad": 0.02, "shrink": 0.6},
    )  # fmt: skip
    axes.set_axis_off()
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=DPI)
    return file.getvalue()


def run(study: str) -> None:
    _time_national_map(study)
    _time_state_report(study)


def _time_state_report(study: str) -> None:
    if not released.prepare(released.PREVIOUS):
        return

    def fetch(server: Server) -> None:
        query = {"study": study, "state": REPORT_STATE, "utm_copy": str(time.time_ns())}
        response = requests.get(f"{server.url}/export/report.pdf", query, timeout=600)
        assert (response.status_code, response.headers["X-Cache"]) == (200, "miss")

    # One worker each, so that the uncounted first request warms the one that is timed.
    with (
        released.served(released.PREVIOUS, *ONE_WORKER) as before,
        serving([*POPCOMPARE, "serve", *ONE_WORKER, "--port"]) as now,
    ):
        works = [partial(fetch, server) for server in (before, now)]
        rounds = [[median_ms(work, 1) for work in works] for _ in range(REPORT_ROUNDS)]
    theirs, ours = map(statistics.median, zip(*rounds, strict=True))
    report(f"A state's PDF report, against {released.PREVIOUS}", theirs, ours, "ms", 1.5, 3)


def _time_national_map(study: str) -> None:
    import app

    client, numbers = app.server.test_client(), itertools.count()
    address = f"/export/map.png?study={study}&method=net"

    def fetch(address: str, expected: str) -> bytes:
        response = client.get(address)
        assert (response.status_code, response.headers["X-Cache"]) == (200, expected)
        return response.data

    def afresh() -> bytes:
        return fetch(f"{address}&utm_copy={next(numbers)}", "miss")

    results = engine.compute(Settings.of(study=study))
    assert results.study.shapes is not None
    outlines = map_projection.polygons(results.study.shapes.areas)
    areas = geopandas.GeoDataFrame({"error": results.percent_error("net")}, geometry=outlines)
    pixels = Image.open(io.BytesIO(client.get(address).data)).size
    works = (lambda: with_geopandas(areas, pixels), afresh, lambda: fetch(address, "hit"))
    # In turns, so that a busy moment slows all alike.
    rounds = [[median_ms(work, 1) for work in works] for _ in range(ROUNDS)]
    theirs, ours, again = map(statistics.median, zip(*rounds, strict=True))
    report("National map as PNG, against geopandas", theirs, ours, "ms", 3, 5)
    report("The same export again, against the first", ours, again, "ms", 10)

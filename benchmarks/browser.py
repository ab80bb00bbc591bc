"""The map in Chromium, against the baseline page: first load, a change of method, and its bytes."""

import functools
import itertools
import json
import os
import shutil
import statistics
import sys
from pathlib import Path

import numpy as np
import pyproj
import shapely
from playwright.sync_api import Browser, Locator, sync_playwright

from benchmarks import first_screen
from benchmarks.harness import DASHBOARD, report, serving
from core import engine, paths
from core.settings import Settings
from core.studies import catalog
from core.studies.geometry import map_projection

METHODS = ("net", "gross", "multiregional", "housing-unit")
PLACES, PLACE_METHODS = "places-2020", ("housing-unit", "bureau", "county-share", "no-change")
TAB = "[data-kind=map] .tabs a[href$='method=METHOD']"
LOADS, CHANGES = 5, 7
SETTLE_MS = 1000
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")

# Each resolves after the frame in which the map is painted.
WATCH_LOAD = """
window.drawn = new Promise((resolve) => {
  const shapes = ".choroplethlocation, .map .areas path[fill]";
  const look = () => document.querySelectorAll(shapes).length > 3000
    || document.querySelector(".size-key circle")
    ? setTimeout(() => resolve(performance.now())) : requestAnimationFrame(look);
  requestAnimationFrame(look);
});"""
CLICK = """(button) => new Promise((resolve) => {
  const fills = () => [...document.querySelectorAll(".choroplethlocation, .map .areas path")]
    .slice(0, 300).map((path) => path.style.fill || path.getAttribute("fill")).join()
    + (document.querySelector(".map canvas")?.dataset.drawings ?? "");
  const [before, start] = [fills(), performance.now()];
  const look = () => ![before, ""].includes(fills())
    ? setTimeout(() => resolve(performance.now() - start)) : requestAnimationFrame(look);
  button.click();
  requestAnimationFrame(look);
})"""


def write_baseline_data(study: str, path: Path) -> None:
    results = engine.compute(Settings.of(study=study, methods=METHODS))
    areas, shapes = results.study.areas, results.study.shapes
    assert shapes is not None
    features = []
    for position, (code, state) in enumerate(zip(areas.codes.tolist(), areas.states, strict=True)):
        projection, scale, center = map_projection.INSETS.get(
            state, (map_projection.LOWER_48, 1, (0, 0))
        )
        flat = shapely.orient_polygons(
            map_projection.polygon(shapes.areas, position), exterior_cw=True
        )
        x, y = ((shapely.get_coordinates(flat) - center) / scale).T
        degrees = _unproject(projection)(x, y, inverse=True)
        shape = shapely.set_coordinates(flat, np.column_stack(degrees).round(4))
        features.append(
            {"type": "Feature", "id": code, "geometry": shapely.geometry.mapping(shape)}
        )
    table = {"area": areas.codes.tolist(), "name": areas.labels.tolist()}
    table |= {id: results.percent_error(id).round(2).tolist() for id in METHODS}
    geojson = {"type": "FeatureCollection", "features": features}
    path.write_text(json.dumps({"methods": METHODS, "table": table, "geojson": geojson}))


_unproject = functools.cache(pyproj.Proj)


def is_shown(button: Locator) -> bool:
    """Return whether the map shows this button's method already, so that a click does nothing."""
    return button.get_attribute("aria-current") == "true"


def measure(
    browser: Browser, url: str, button: str, methods: tuple[str, ...] = METHODS
) -> tuple[float, float, float]:
    """Medians: milliseconds to load with an empty browser cache, and to change; kilobytes sent."""
    loads, changes, sizes = [], [], []
    for attempt in range(LOADS + 2):  # the first two warm the server's workers
        with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
            page = context.new_page()
            page.add_init_script(WATCH_LOAD)
            page.goto(url)
            loads.append(page.evaluate("window.drawn"))
            if attempt <= LOADS:
                continue
            page.wait_for_timeout(3 * SETTLE_MS)
            for method in itertools.islice(itertools.cycle(methods), 1, CHANGES + 1):
                target = page.locator(button.replace("METHOD", method)).first
                if is_shown(target):
                    continue
                page.evaluate("performance.clearResourceTimings()")
                changes.append(target.evaluate(CLICK))
                page.wait_for_timeout(SETTLE_MS)
                sizes.append(
                    sum(
                        page.evaluate(
                            "performance.getEntriesByType('resource').map(r => r.transferSize)"
                        )
                    )
                    / 1000
                )
    return statistics.median(loads[2:]), statistics.median(changes), statistics.median(sizes)


def run(study: str) -> float:
    """Returns the baseline's milliseconds for one map update."""
    data = paths.home() / "baseline.json"
    write_baseline_data(study, data)
    found = [os.environ.get("POPCOMPARE_CHROMIUM"), *map(shutil.which, BROWSERS)]
    chromium = next(filter(None, found), None)
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        # Each is timed next to what it is compared with, because a machine's speed drifts.
        with serving(DASHBOARD) as server:
            places = None
            if not catalog.definition_of(PLACES).missing():
                catalog.open_study(Settings.of(study=PLACES))  # builds it
                places = measure(browser, f"{server.url}/?study={PLACES}", TAB, PLACE_METHODS)
            ours = measure(browser, f"{server.url}/?study={study}", TAB)
            baseline = [sys.executable, "-m", "benchmarks.baseline_page", str(data)]
            with serving(baseline) as baseline_server:
                theirs = measure(browser, baseline_server.url, "#METHOD")
            first_screen.run(browser, server, study)
    report("Change method: click to repainted map", theirs[1], ours[1], "ms", 10)
    report("Bytes sent for that change", theirs[2], ours[2], "kB", 30)
    report("First load to a drawn map", theirs[0], ours[0], "ms", 2.5, 4)
    if places:
        report("Recolor places, against 3× the county map", 3 * ours[1], places[1], "ms", 1)
    return theirs[1]

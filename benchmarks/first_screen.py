"""Accuracy and a county's page in Chromium, until the first screen is drawn, against a release.

Each page is new to the server. The browser has the scripts already, as after the Overview page.
"""

import statistics

from playwright.sync_api import Browser, Page

from benchmarks import load, released
from benchmarks.harness import Server, report

PAGES = {"Accuracy": ("/accuracy", ""), "A county's page": ("/county", "&area=48453")}
VIEWPORT_WIDTH, VIEWPORT_HEIGHT = 1366, 768
ROUNDS = 5

# Sets `drawnAt` after the frame in which every chart and map that is in view has been painted.
WATCH_FIRST_SCREEN = """(() => {
  const inView = (element) => {
    const box = element.getBoundingClientRect();
    return box.width > 0 && box.top < innerHeight;
  };
  const drawings = { ".chart": ".main-svg :is(.xtick, .ytick)", ".map": ".areas path[fill]" };
  const isDrawn = () => document.querySelector(".card[data-kind], .card.problem")
    && !document.querySelector("#busy[data-dash-is-loading]")
    && ![...document.querySelectorAll("[aria-busy=true]")].some(inView)
    && Object.entries(drawings).every(([host, marks]) =>
      [...document.querySelectorAll(`.card ${host}`)].filter(inView)
        .every((drawing) => drawing.querySelector(marks)));
  const look = () => isDrawn()
    ? setTimeout(() => (window.drawnAt = performance.now())) : requestAnimationFrame(look);
  requestAnimationFrame(look);
})();"""


def first_screen_ms(page: Page, address: str) -> float:
    """Return the milliseconds from opening an address until its first screen is drawn."""
    page.goto(address, wait_until="commit", timeout=180_000)
    drawn_at: float = page.wait_for_function("() => window.drawnAt", timeout=180_000).json_value()
    if page.locator(".card.problem").count():
        raise SystemExit(f"{address} shows a problem.")
    page.goto("about:blank")  # so that figures below the first screen take no time from the next
    return drawn_at


def run(browser: Browser, server: Server, study: str) -> None:
    if not released.prepare(released.PREVIOUS):
        return
    with (
        released.served(released.PREVIOUS) as release,
        browser.new_context(
            viewport={"width": VIEWPORT_WIDTH, "height": VIEWPORT_HEIGHT}
        ) as context,
    ):
        page, versions = context.new_page(), (release, server)
        page.add_init_script(WATCH_FIRST_SCREEN)
        for name, (path, area) in PAGES.items():
            for version in versions:
                load.warm_up(version, study, path, area)
            # In turns, so that a busy moment slows both alike. The first round fetches the scripts.
            rounds = [
                [
                    first_screen_ms(page, f"{version.url}{path}?{load.new_query(study)}{area}")
                    for version in versions
                ]
                for _ in range(ROUNDS + 1)
            ]
            theirs, ours = map(statistics.median, zip(*rounds[1:], strict=True))
            report(f"{name}: first screen, against {released.PREVIOUS}", theirs, ours, "ms", 1.5, 3)

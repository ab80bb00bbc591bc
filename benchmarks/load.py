"""Many users at once on loopback, in two loads: of requests that repeat, and of mostly new ones."""

import hashlib
import itertools
import json
import random
import shutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import requests

from benchmarks import released
from benchmarks.harness import DASHBOARD, Server, report, serving
from core import paths

USERS = 50
REPEATING_SECONDS, DIFFERENT_REQUESTS = 20, 80
MOSTLY_NEW_SECONDS, POPULAR_REQUESTS = 15, 10
WARM_UP_REQUESTS = 6
EXPORT_SHARE = 0.15
KINDS = {"pages": False, "exports": True}
ROWS = (("exports", 95, 2.5), ("pages", 95, 1), ("pages", 50, 1))
"""Each with its percentile, and how many times faster than the first release it must be."""
EXPORTS = ("map.png", "map.svg", "errors-by-size.pdf", "estimates.csv", "scoreboard.xlsx")


class Ask(NamedTuple):
    export: str
    """A file's name, or nothing for the whole first page."""
    query: str


class Answer(NamedTuple):
    ask: Ask
    seconds: float
    digest: str | None
    """None for an error."""
    from_cache: bool


_page_digests: dict[bytes, str] = {}
_odd_numbers = itertools.count(1, 2)


def digest_of_page(content: bytes) -> str:
    """With sorted keys: their order in Dash's JSON differs from process to process.

    Equal bytes are parsed once, because the users share the processors with the server.
    """
    raw = hashlib.sha256(content).digest()
    if raw not in _page_digests:
        in_order = json.dumps(json.loads(content), sort_keys=True)
        _page_digests[raw] = hashlib.sha256(in_order.encode()).hexdigest()
    return _page_digests[raw]


class User:
    def __init__(self, server: Server) -> None:
        self._url, self._session = server.url, requests.Session()
        callbacks = self._session.get(f"{server.url}/_dash-dependencies", timeout=60).json()
        self._output = next(c["output"] for c in callbacks if "drawn.data" in c["output"])

    def ask(self, export: str, query: str, path: str = "/") -> Answer:
        start = time.monotonic()
        if export:
            response = self._session.get(f"{self._url}/export/{export}?{query}", timeout=180)
        else:
            response = self._session.post(
                f"{self._url}/_dash-update-component", json=self._page(path, query), timeout=180
            )
        seconds = time.monotonic() - start
        response.raise_for_status()
        if b"card problem" in response.content:
            raise requests.RequestException(f"{path}?{query} shows a problem")
        content = response.content
        digest = hashlib.sha256(content).hexdigest() if export else digest_of_page(content)
        return Answer(Ask(export, query), seconds, digest, response.headers.get("X-Cache") == "hit")

    def _page(self, path: str, query: str) -> dict[str, Any]:
        outputs = [output.split(".") for output in self._output.strip(".").split("...")]
        inputs = (
            ("url", "pathname", path),
            ("url", "search", f"?{query}"),
            ("redraw", "data", None),
        )
        return {
            "output": self._output,
            "outputs": [{"id": id, "property": name} for id, name in outputs],
            "inputs": [{"id": id, "property": name, "value": value} for id, name, value in inputs],
            "state": [{"id": "drawn", "property": "data", "value": {}}],
            "changedPropIds": ["url.search"],
        }


def new_query(study: str) -> str:
    """Return a query that no earlier request has had, so that no cache holds its answer."""
    return f"study={study}&loss={next(_odd_numbers) / 20_000:.5f}"


def new_ask(study: str, rng: random.Random) -> Ask:
    """Return a new request: for the first page or, sometimes, for an export."""
    state, smooth = rng.choice(["", "", "TX", "OH", "CA"]), rng.choice("135")
    export = rng.choice(EXPORTS) if rng.random() < EXPORT_SHARE else ""
    return Ask(export, f"{new_query(study)}&state={state}&smooth={smooth}")


def warm_up(server: Server, study: str, path: str = "/", more: str = "", export: str = "") -> None:
    """Ask for several new pages or files at once, so that each worker has opened its studies."""

    def ask(_: int) -> None:
        User(server).ask(export, new_query(study) + more, path)

    with ThreadPoolExecutor(WARM_UP_REQUESTS) as pool:
        list(pool.map(ask, range(WARM_UP_REQUESTS)))


def crowd(
    server: Server, study: str, seconds: float, asks: Callable[[random.Random], Iterator[Ask]]
) -> list[Answer]:
    """Warm the server up, and return the answers to users who each make `asks` without pause."""
    warm_up(server, study)
    warm_up(server, study, export=EXPORTS[0])
    start = time.monotonic()

    def visit(seed: int) -> list[Answer]:
        user, requests_of_user, answers = User(server), asks(random.Random(seed)), []
        while (asked := time.monotonic()) < start + seconds:
            ask = next(requests_of_user)
            try:
                answers.append(user.ask(*ask))
            except requests.RequestException as error:
                print(f"  Failed after {asked - start:.0f} s: {ask}: {error}")
                answers.append(Answer(ask, time.monotonic() - asked, None, False))
        return answers

    with ThreadPoolExecutor(USERS) as pool:
        return [answer for visits in pool.map(visit, range(USERS)) for answer in visits]


def milliseconds(answers: list[Answer], exports: bool, percentile: int) -> float:
    times = [answer.seconds for answer in answers if bool(answer.ask.export) == exports]
    return 1000 * float(np.percentile(times, percentile))


def describe(version: str, answers: list[Answer]) -> None:
    errors = sum(answer.digest is None for answer in answers)
    print(f"  {version}: {len(answers):,} answers, {errors} errors{'  MISSED' if errors else ''}")
    for name, exports in KINDS.items():
        all_of_them = [answer for answer in answers if bool(answer.ask.export) == exports]
        made = [answer for answer in all_of_them if not answer.from_cache]
        if not made:
            continue
        print(
            f"    {name}: {1 - len(made) / len(all_of_them):.0%} from the cache; the other"
            f" {len(made):,}: median {milliseconds(made, exports, 50) / 1000:.2f} s, 95th"
            f" percentile {milliseconds(made, exports, 95) / 1000:.2f} s"
        )


def compare(before: list[Answer], now: list[Answer]) -> None:
    for name, percentile, needed in ROWS:
        theirs, ours = (milliseconds(answers, KINDS[name], percentile) for answers in (before, now))
        what = f"{name.capitalize()}, {percentile}th percentile, against {released.FIRST}"
        report(what, theirs, ours, "ms", needed)


def run_repeating(study: str) -> None:
    """Run the load whose requests repeat, and check each answer against the single-user one."""
    rng = random.Random(0)
    choices = [new_ask(study, rng) for _ in range(DIFFERENT_REQUESTS)]

    def asks(rng: random.Random) -> Iterator[Ask]:
        while True:
            yield rng.choice(choices)

    with serving(DASHBOARD) as server:
        alone = User(server)
        expected = {ask: alone.ask(*ask).digest for ask in choices}
    shutil.rmtree(paths.home() / "cache")  # so that the crowd's answers are computed afresh
    with serving(DASHBOARD) as server:
        now = crowd(server, study, REPEATING_SECONDS, asks)
        print(f"\nRequests that repeat: {USERS} users for {REPEATING_SECONDS} s, two workers")
        describe("now", now)
        unlike = sum(answer.digest not in (None, expected[answer.ask]) for answer in now)
        print(f"    {unlike} unlike the single-user answer{'  MISSED' if unlike else ''}")
        print(f"    a worker's peak: {server.worker_megabytes():.0f} MB")
    if not released.prepare(released.FIRST):
        return
    with released.served(released.FIRST) as server:
        before = crowd(server, study, REPEATING_SECONDS, asks)
    describe(released.FIRST, before)
    compare(before, now)


def run_mostly_new(study: str) -> None:
    """Run the load in which two requests in three are new, and compare the new pages' times."""
    rng = random.Random(USERS)  # a seed that no user has
    popular = [new_ask(study, rng) for _ in range(POPULAR_REQUESTS)]

    def asks(rng: random.Random) -> Iterator[Ask]:
        while True:
            yield from (new_ask(study, rng), new_ask(study, rng), rng.choice(popular))

    def new_page_ms(version: str, server: Server) -> float:
        answers = crowd(server, study, MOSTLY_NEW_SECONDS, asks)
        new = [answer for answer in answers if answer.ask not in popular]
        describe(version, answers)
        print(f"    {len(new) / len(answers):.0%} of the requests were new")
        if any(answer.from_cache for answer in new):
            raise SystemExit("A new request was answered from the cache, so the load is wrong.")
        return milliseconds(new, exports=False, percentile=50)

    print(f"\nMostly new requests: {USERS} users for {MOSTLY_NEW_SECONDS} s, two workers")
    with serving(DASHBOARD) as server:
        ours = new_page_ms("now", server)
    if not released.prepare(released.PREVIOUS):
        return
    with released.served(released.PREVIOUS) as server:
        theirs = new_page_ms(released.PREVIOUS, server)
    report(f"New pages, median, against {released.PREVIOUS}", theirs, ours, "ms", 2, 4)

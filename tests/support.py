"""Small studies, servers and commands for the tests."""

import contextlib
import http.server
import io
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import requests
from scipy.sparse import csr_array

from components.view import View, settings_from_query
from core import engine
from core.methods import registry
from core.settings import Settings
from core.studies.study import About, Areas, Inputs, Series, Study
from tests import real_files

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
SOURCES = SHARED / "sources"
"""The folder of the real source files. conftest.py sets it to where they are."""
POPCOMPARE = [sys.executable, str(ROOT / "cli.py")]
GUNICORN = [sys.executable, "-m", "gunicorn", "--no-control-socket", "-w", "2"]
GUNICORN += ["-b", "127.0.0.1:{port}", "app:server"]


def shared(pattern):
    """A file or folder that PopCompare does not download, such as a state agency's workbook."""
    if pattern.startswith("sources/"):  # it does download these
        return real_files.path_of(pattern.removeprefix("sources/"))
    path = next(SHARED.glob(pattern), None)
    if path is None:
        pytest.skip(f"../shared has no {pattern}, and PopCompare does not download it")
    return path


def guides():
    """The path and the code of the file that each guide in docs/contributing.md adds."""
    text = (ROOT / "docs/contributing.md").read_text()
    found = re.findall(r"## Add a (\w+)\n\nPut this in `(.*?)`.*?```python\n(.*?)```", text, re.S)
    return {thing: (path, code) for thing, path, code in found}


def view(query):
    return View(settings_from_query(query))


def results(query):
    return engine.compute(settings_from_query(query))


def run_method(id, inputs, **settings):
    method = registry.methods()[id]
    assert method.unavailable(inputs, Settings.of(**settings)) is None
    return method.run(inputs, Settings.of(**settings).only(method.settings))


def areas(count, states=None, parents=None):
    return Areas(
        np.array([f"{n:03d}" for n in range(count)]),
        np.array([f"Area {n}" for n in range(count)]),
        np.array(states or ["AA", "BB"] * (count // 2) + ["AA"] * (count % 2)),
        np.full(count, ""),
        np.array(parents or [""] * count),
    )


def inputs_of(launch=2000, target=2001, states=None, parents=None, **series):
    """Inputs from `name={time: [a value for each area]}`."""
    count = len(next(iter(series["population"].values())))
    made = {name: Series.of(rows) for name, rows in series.items()}
    return Inputs(areas(count, states, parents), launch, target, made)


def with_series(inputs, **series):
    changed = {name: Series.of(rows) for name, rows in series.items()}
    return replace(inputs, series={**inputs.series, **changed})


def random_study(seed, count=7, years=4):
    """Invented figures with no pattern, and with some flows left unnamed."""
    rng = np.random.default_rng(seed)
    times, size = range(2000, 2000 + years), rng.uniform(5e3, 9e4, count)
    moves = {y: rng.integers(0, 90, (count, count)) * (1 - np.eye(count)) for y in times}

    def yearly(low, high, when=times):
        return {year: size * rng.uniform(low, high, count) for year in when}

    inputs = inputs_of(
        2000,
        2000 + years,
        population={1990: size * rng.uniform(0.6, 1.3, count), 2000: size},
        group_quarters=yearly(0.01, 0.04, range(2000, 2001 + years)),
        official_population={2000: size} | yearly(0.9, 1.1, [2000 + years]),
        births=yearly(0.01, 0.02),
        deaths=yearly(0.005, 0.015),
        international=yearly(-0.001, 0.004),
        irs_stayers=yearly(0.6, 0.85),
        irs_in={year: flows.sum(axis=1) for year, flows in moves.items()},
        irs_out={year: flows.sum(axis=0) for year, flows in moves.items()},
        housing_units=yearly(0.4, 0.5, [2000]),
        permits_single=yearly(0, 0.01, range(1999, 2000 + years)),
        permits_multi=yearly(0, 0.004, range(1999, 2000 + years)),
    )
    named = {year: csr_array(flows * (flows > 55)) for year, flows in moves.items()}
    truth = {"population": np.rint(size * rng.uniform(0.9, 1.2, count))}
    return Study(About("random", "Random", "Invented"), replace(inputs, flows=named), truth)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    def table(self):
        assert self.code == 0, self.err
        return pd.read_csv(io.StringIO(self.out), dtype={"area": str, "group": str})


def command(*arguments):
    """Run `popcompare` in this process, which is much quicker than starting another."""
    import cli

    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["popcompare", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            cli.main()
            code = 0
        except SystemExit as exit:
            code = exit.code
    out.seek(0)
    return Outcome(code, out.read(), err.getvalue())


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@dataclass
class Server:
    url: str
    process: subprocess.Popen

    def workers(self):
        pid = self.process.pid
        return [
            int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        ]


@contextlib.contextmanager
def serving(start=None, cwd=None, **environment):
    """A real server with two workers. `{port}` in `start` stands for its port."""
    port = free_port()
    start = start or [*POPCOMPARE, "serve", "--port", "{port}"]
    url = f"http://127.0.0.1:{port}{environment.get('POPCOMPARE_URL_PREFIX', '')}"
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [str(word).replace("{port}", str(port)) for word in start],
            env=os.environ | {key: str(value) for key, value in environment.items()},
            cwd=cwd, stdout=log, stderr=log,
        )  # fmt: skip
        try:
            deadline = time.monotonic() + 240
            while not _answers(f"{url}/healthz"):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read().decode()}")
                time.sleep(0.1)
            yield Server(url, process)
        finally:
            process.terminate()
            process.wait(30)


def _answers(url):
    try:
        return requests.get(url, timeout=20).ok
    except requests.RequestException:
        return False


@contextlib.contextmanager
def listening(handler, context=None):
    handler.log_message = lambda *arguments: None
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


@contextlib.contextmanager
def publisher(answer):
    """A stand-in publisher on loopback. `answer(name, handler)` returns bytes, or replies itself."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            with contextlib.suppress(ConnectionError):
                if (body := answer(self.path.lstrip("/"), self)) is not None:
                    self.send_response(200)
                    self.send_header("Content-Length", str(len(body)))
                    self.end_headers()
                    self.wfile.write(body)

    with listening(Handler) as host:
        yield f"http://{host}"


def mirrored(name, handler):
    """Answer as the publishers would, from the real files."""
    import gzip

    if (SOURCES / f"{name}.gz").exists():
        return gzip.decompress((SOURCES / f"{name}.gz").read_bytes())
    return (SOURCES / name).read_bytes() if (SOURCES / name).exists() else handler.send_error(404)


def example_query(kind):
    """A selection of real data for which a kind of figure can be drawn."""
    if kind in ("error-by-horizon", "regression-to-the-mean", "limits-tested", "left-out"):
        return "study=us-history"
    if kind.startswith(("scenario", "disagreement", "look-again")):
        return "study=us-current&places=25025&inflow=20&births=-10"
    return "study=us-2020&area=25025&skip_years=2014"


def page_request(callbacks, path, search=""):
    """What the browser posts to draw a page, given the server's list of callbacks."""
    [draw] = [callback for callback in callbacks if "drawn.data" in callback["output"]]
    outputs = [name.split(".") for name in draw["output"].strip(".").split("...")]
    given = {"pathname": path, "search": search}
    return {
        "output": draw["output"],
        "outputs": [{"id": id, "property": name} for id, name in outputs],
        "inputs": [{**one, "value": given.get(one["property"])} for one in draw["inputs"]],
        "state": [{**one, "value": {}} for one in draw["state"]],
        "changedPropIds": ["url.search"],
    }

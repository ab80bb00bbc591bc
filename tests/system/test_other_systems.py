"""What Windows does differently, simulated here; and a working folder full of other code."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import requests

import cli
from core import paths
from core.sources.downloading import download
from tests import support
from tests.core.sources.test_download import GOOD, QUICK, source

AS_ON_WINDOWS = """
import mimetypes, types
import cli, commands.serve

for ending in (".js", ".css", ".svg"):
    mimetypes.add_type("text/plain", ending)
commands.serve.sys = types.SimpleNamespace(platform="win32")
cli.main()
"""


def data_page(url, **headers):
    call = support.page_request(requests.get(f"{url}/_dash-dependencies").json(), "/data")
    return requests.post(f"{url}/_dash-update-component", json=call, headers=headers).text


def test_waitress_serves_scripts_as_scripts_and_sees_a_proxy(empty_home):
    start = [sys.executable, "-c", AS_ON_WINDOWS, "serve", "--port", "{port}"]
    with support.serving(start, support.ROOT) as server:
        for path, media_type in {
            "assets/map.js": "text/javascript",
            "_dash-component-suites/dash/dcc/dash_core_components.js": "text/javascript",
            "assets/layout.css": "text/css",
            "assets/icon.svg": "image/svg+xml",
        }.items():
            headers = requests.get(f"{server.url}/{path}").headers
            assert headers["Content-Type"].startswith(media_type)
            assert headers["Server"] == "waitress"
        assert "Get this study" in data_page(server.url)
        for header in ("X-Forwarded-For", "X-Forwarded-Host", "Forwarded"):
            assert "only its operator" in data_page(server.url, **{header: "for=visitor"})


@pytest.fixture
def scanner(monkeypatch):
    """How many more renames a virus scanner refuses, by the name that the file is to get."""
    refusals, replace = {}, Path.replace

    def locked(scratch, target):
        if refusals.get(target.name):
            refusals[target.name] -= 1
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", locked)
    return refusals


def test_a_brief_lock_is_waited_out(scanner, tmp_path):
    scanner["a"] = 3
    with paths.atomic_write(tmp_path / "a") as scratch:
        scratch.write_bytes(GOOD)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("a", GOOD)]


def test_a_lasting_lock_does_not_lose_a_download(scanner, empty_home, monkeypatch):
    monkeypatch.setattr(paths, "LOCK_WAIT_SECONDS", 0)
    monkeypatch.setattr(paths, "ABANDONED_AFTER_SECONDS", -1)
    scanner.update({"a": 2, "b.json": 1})  # the second is the record of b's origin
    asked, sources = [], [source("a"), source("b")]
    with support.publisher(lambda name, _: asked.append(name) or GOOD) as url:
        monkeypatch.setenv("POPCOMPARE_MIRROR", url)
        for wanted in (sources, sources[:1]):
            [failure] = download.download(wanted, patience=QUICK)
            assert "has it locked; the finished file is kept as" in failure.cause
        assert download.download(sources[:1], patience=QUICK) == []
    assert asked == ["a", "b"]
    kept = {file.name: file.read_bytes() for file in (empty_home / "sources").iterdir()}
    assert kept == {"a": GOOD, "b": GOOD}


def test_a_lasting_lock_does_not_lose_a_result(scanner, tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "LOCK_WAIT_SECONDS", 0)
    scanner["a.csv"] = 1
    arguments = ["evaluate", "--study", "simulated-towns", "-o", tmp_path / "a.csv"]
    outcome = support.command(*arguments)
    [kept] = tmp_path.glob("*.part")
    assert (outcome.code, str(kept) in outcome.err) == (2, True)
    content = kept.read_bytes()
    assert support.command(*arguments).code == 0
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [content]


RESERVED_BY_THREADS = """
import threading, pyarrow

def reserved():
    return int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGE_SIZE")

threading.stack_size(2**18)
before, all_begun = reserved(), threading.Barrier(9)
for _ in range(8):
    threading.Thread(target=lambda: (bytearray(9999), all_begun.wait())).start()
all_begun.wait()
print((reserved() - before) // 2**20, pyarrow.default_memory_pool().backend_name)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc")
@pytest.mark.parametrize(
    "start",
    [
        "import cli\nwith contextlib.suppress(SystemExit): cli.main()",
        "import runpy\nrunpy.run_path('gunicorn.conf.py')",
    ],
    ids=["command", "gunicorn"],
)
def test_our_processes_limit_what_the_allocators_reserve(empty_home, start):
    limits = ("MALLOC_ARENA_MAX", "ARROW_DEFAULT_MEMORY_POOL", "OPENBLAS_NUM_THREADS")
    script = f"import contextlib, os\n{start}\n{RESERVED_BY_THREADS}"
    printed = subprocess.check_output(
        [sys.executable, "-c", script, "data", "list"],
        env={name: value for name, value in os.environ.items() if name not in limits},
        cwd=support.ROOT,
        text=True,
    )
    megabytes, pool = printed.split()[-2:]
    assert int(megabytes) < 200  # a heap for each thread would be 512
    assert pool == "system"


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_redirected_output_survives_a_code_page(encoding):
    arguments = ["evaluate", "--study", "simulated-towns", "--by", "size"]
    whole = support.command(*arguments).out
    assert "−" in whole
    out = io.TextIOWrapper(io.BytesIO(), encoding)
    with (
        mock.patch.multiple(sys, argv=["popcompare", *arguments], stdout=out),
        pytest.raises(SystemExit, match="0"),
    ):
        cli.main()
    out.seek(0)
    assert out.read().replace("–", "-") == whole.replace("−", "-").replace("–", "-")


def test_serve_ignores_the_code_in_the_current_folder(empty_home, tmp_path):
    for name in ("dash", "app", "pandas", "gunicorn", "gunicorn.conf"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong file')")
    start = [*support.POPCOMPARE, "serve", "--workers", "1", "--port", "{port}"]
    with support.serving(start, tmp_path, POPCOMPARE_HOME="relative") as server:
        assert requests.get(f"{server.url}/export/scoreboard.csv?study=simulated-towns").ok
    assert (tmp_path / "relative" / "built").is_dir()

"""What goes wrong on real machines: each fault must leave the answer right."""

import os
import resource
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import requests

from benchmarks.growth import study_of
from components import figures
from components.exports import export
from components.maps import map_frame
from core import engine
from core.errors import UserError
from core.settings import Settings
from core.storage import estimate_cache, shared_cache
from core.studies import catalog
from core.studies.us.census_history import FILES
from tests import support
from web import guards

EVALUATE = [
    *support.POPCOMPARE,
    "evaluate",
    "--study",
    "simulated",
    "--methods",
    "net,gross",
    "-o",
    "-",
]


def evaluate(**options):
    return subprocess.run(EVALUATE, capture_output=True, text=True, check=True, **options)


@pytest.fixture(scope="module")
def right():
    return support.command(*EVALUATE[2:]).out


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("cache/*/*/*.val", flip_a_byte),
        ("cache/*/*/*.val", os.remove),
        ("cache/cache.db", lambda path: path.write_bytes(b"junk" * 2000)),
        ("built/*.study", flip_a_byte),
        ("built/*.study", lambda path: os.truncate(path, 10)),
    ],
)
def test_damage_is_found_and_mended(right, empty_home, pattern, damage):
    assert support.command(*EVALUATE[2:]).code == 0
    shared_cache.shared_cache()._store.close()
    assert [damage(path) for path in list(empty_home.glob(pattern))]
    assert evaluate().stdout == right
    again = evaluate()
    assert (again.stdout, again.stderr.count("\n")) == (right, 1)


def test_a_pickle_in_the_cache_is_never_loaded(empty_home):
    import diskcache

    with diskcache.Cache(empty_home / "cache") as tampered:
        tampered.set("key", print)
    assert shared_cache.shared_cache()._store.get("key") is None


def test_a_full_disk(right, empty_home):
    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    outcome = evaluate(preexec_fn=no_room)
    assert outcome.stdout == right
    assert "cannot be stored" in outcome.stderr
    assert not [*empty_home.rglob("*.study"), *empty_home.rglob("*.part")]


def test_a_study_that_stays_in_memory_is_built_but_not_stored(empty_home):
    towns = catalog.definition_of("simulated-towns")
    empty_home.write_text("A file where the folder should be refuses even root.")
    catalog.open_study(Settings.of(study=towns.id))
    assert (catalog.is_built(towns), catalog.is_stored(towns)) == (True, False)
    assert catalog.built_versions([towns.id])


def test_a_disk_that_takes_no_writes(right, empty_home, tmp_path):
    empty_home.write_text("A file where the folder should be refuses even root.")
    with support.serving() as server:
        assert (
            requests.get(
                f"{server.url}/export/scoreboard.csv?study=simulated&methods=net,gross"
            ).text
            == right
        )
    support.command("study", "template", "study", "-o", tmp_path / "t.zip")
    assert (
        "Nothing was stored, because of a disk error"
        in support.command("study", "import", tmp_path / "t.zip").err
    )


def test_two_processes_build_a_study_once(right, empty_home):
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(lambda _: evaluate(), range(2)))
    assert [outcome.stdout for outcome in outcomes] == [right] * 2
    assert sum("Assembling" in outcome.stderr for outcome in outcomes) == 1


def test_a_replaced_source_gives_no_stale_result(real, empty_home):
    folder = empty_home / "sources"
    folder.mkdir(parents=True)
    for name in (*FILES, "cb_2020_us_county_20m.zip"):
        (folder / name).write_bytes((support.SOURCES / name).read_bytes())
    assert support.results("study=us-history").final("no-change")[0] == 54571

    path = folder / "co-est00int-tot.csv"
    stamp = path.stat()
    path.write_bytes(path.read_bytes().replace(b",54571,", b",54999,"))
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))  # the same size, and the same date
    assert support.results("study=us-history").final("no-change")[0] == 54999
    assert len(list((empty_home / "built").glob("*.study"))) == 1

    path.write_bytes(b"<html>Request Rejected</html>")
    with pytest.raises(UserError, match=r"co-est00int-tot\.csv is not usable: it is a web page"):
        support.results("study=us-history")


def test_workers_killed_in_the_middle_of_a_build(right, empty_home):
    with support.serving() as server, ThreadPoolExecutor() as pool:
        address = f"{server.url}/export/scoreboard.csv?study=simulated&methods=net,gross"
        doomed = pool.submit(
            requests.get, address.replace("scoreboard.csv", "report.pdf"), timeout=60
        )
        while not (empty_home / "built").exists() and not doomed.done():
            time.sleep(0.01)
        for worker in server.workers():
            os.kill(worker, signal.SIGKILL)
        assert isinstance(doomed.exception(), requests.ConnectionError)
        assert requests.get(address, timeout=120).text == right


def test_endless_configurations_fill_neither_disk_nor_memory(empty_home, monkeypatch):
    monkeypatch.setenv("POPCOMPARE_CACHE_MB", "16")
    study = catalog.open_study(Settings())
    for step in range(60):
        engine.run(study, Settings.of(methods="housing-unit", loss=step / 100))
    assert (
        0 < sum(path.stat().st_size for path in (empty_home / "cache").rglob("*.val")) <= 16 * 2**20
    )
    assert estimate_cache._recent.currsize <= estimate_cache.MEMORY_BYTES
    assert len(estimate_cache._recent) < 60


def test_only_so_many_variants_of_a_study_are_kept(empty_home, monkeypatch):
    monkeypatch.setattr("core.studies.building.study_cache.MOST_STORED_VARIANTS", 2)
    for seed in range(1, 6):
        catalog.open_study(Settings.of(study="simulated-towns", seed=seed))
    assert len(list((empty_home / "built").glob("*.study"))) == 3


def test_pages_answer_while_exports_wait_and_a_full_queue_says_so(client, monkeypatch):
    monkeypatch.setattr(guards, "_waiting", threading.BoundedSemaphore(1))

    def meanwhile():
        return client.get("/paint/map.json?study=simulated"), client.get(
            "/export/map.png?study=simulated"
        )

    page, refused = guards.run_queued_export(meanwhile)
    assert page.status_code == 200
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "10")
    assert client.get("/export/scoreboard.csv?study=simulated").status_code == 200


def test_a_server_caps_a_file_but_the_command_line_does_not(client, monkeypatch):
    monkeypatch.setitem(export.MOST_CELLS, "csv", 1000)
    assert "files of up to 1,000" in client.get("/export/estimates.csv?study=simulated").text
    assert len(support.command("estimate", "--study", "simulated", "-o", "-").table()) > 1000


def test_past_what_a_browser_can_draw_the_map_asks_for_a_region(empty_home):
    catalog.save_study(study_of(map_frame.MOST_AREAS_DRAWN + 1), "tracts")
    with pytest.raises(UserError, match="Choose a state or a region"):
        figures.make("map", support.view("study=tracts"))
    assert (
        figures.make("scoreboard", support.view("study=tracts")).table["n"][0]
        == map_frame.MOST_AREAS_DRAWN + 1
    )
    assert np.all(
        figures.make("map", support.view("study=tracts&region=West")).panels[0].classes >= 0
    )


def test_security_headers_and_a_log_without_keys(client, caplog):
    caplog.set_level("INFO", "popcompare.requests")
    response = client.get(f"/healthz?study=own-{'a' * 32}")
    assert (response.json, response.headers["Referrer-Policy"]) == ({"status": "ok"}, "no-referrer")
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]
    assert "/healthz?study=private" in caplog.text

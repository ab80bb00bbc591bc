"""Two servers with nothing in common but a real Redis."""

import contextlib
import shutil
import signal
import subprocess
import time

import pytest
import redis
import requests

from core.errors import UserError
from core.storage import redis_client, shared_cache
from core.studies import catalog
from core.uploads import store
from tests import support
from tests.core.storage.test_cache_keys import check_that_deletion_leaves_nothing
from tests.core.uploads.test_studies import TABLES, read


@pytest.fixture
def shared(empty_home, tmp_path, monkeypatch):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not on the PATH")
    port = support.free_port()
    start = [
        "redis-server",
        "--bind",
        "127.0.0.1",
        "--port",
        str(port),
        "--save",
        "",
        "--dir",
        tmp_path,
    ]
    with subprocess.Popen(start, stdout=subprocess.DEVNULL) as process:
        client = redis.Redis("127.0.0.1", port)
        try:
            for _ in range(200):
                with contextlib.suppress(redis.ConnectionError):
                    client.ping()
                    break
                time.sleep(0.05)
            monkeypatch.setenv("POPCOMPARE_REDIS_URL", f"redis://127.0.0.1:{port}/0")
            yield client, process
        finally:
            process.terminate()


def test_replicas_share_the_cache_and_uploads_and_outlive_redis(shared, tmp_path):
    client, process = shared
    start = [*support.POPCOMPARE, "serve", "--workers", "1", "--port", "{port}"]
    with (
        support.serving(start, POPCOMPARE_HOME=tmp_path / "a") as first,
        support.serving(start, POPCOMPARE_HOME=tmp_path / "b") as second,
    ):

        def scores(server, query):
            return requests.get(f"{server.url}/export/scoreboard.csv?{query}", timeout=60)

        computed = scores(first, "study=simulated&methods=net,gross").text
        writes = client.info("commandstats")["cmdstat_eval"]["calls"]
        assert scores(second, "study=simulated&methods=net,gross").text == computed
        assert client.info("commandstats")["cmdstat_eval"]["calls"] == writes
        assert writes == 3  # two estimates and the file

        kept, deleted = (
            catalog.save_study(read(TABLES), store.private_id(), "ann") for _ in range(2)
        )
        assert scores(first, deleted.query).text == scores(second, deleted.query).text
        assert scores(first, deleted.query).ok
        store.remove(deleted.id, "ann")
        assert [scores(server, deleted.query).status_code for server in (first, second)] == [
            400,
            400,
        ]
        assert not [*tmp_path.glob("*/cache"), *tmp_path.glob("*/own")]

        process.terminate()
        process.wait()
        assert scores(second, "study=simulated&methods=net&smooth=3").text.startswith(
            "method,group"
        )
        assert requests.get(f"{second.url}/healthz").ok
        refused = scores(first, kept.query)
        assert (refused.status_code, "Redis) is not available" in refused.text) == (503, True)
        with pytest.raises(UserError, match=r"Redis\) is not available"):
            catalog.save_study(read(TABLES), store.private_id())
        assert "simulated" in catalog.public_study_labels()


def test_a_deleted_upload_leaves_nothing_in_redis(shared, client):
    values, order, total = shared_cache.RedisCache.KEYS
    server, _ = shared
    check_that_deletion_leaves_nothing(client, lambda: server.hvals(values))
    assert sorted(server.lrange(order, 0, -1)) == sorted(server.hkeys(values))
    assert int(server.get(total)) == sum(map(len, server.hvals(values)))


def test_a_redis_that_hangs_is_waited_for_once_and_briefly(shared, client, monkeypatch):
    _, process = shared
    catalog.save_study(read(TABLES), "mine")
    waits, send = [], redis.Redis.execute_command

    def record_wait(self, command, *arguments, **options):
        if command != "PING":
            waits.append(self.get_connection_kwargs()["socket_timeout"])
        return send(self, command, *arguments, **options)

    monkeypatch.setattr(redis.Redis, "execute_command", record_wait)
    process.send_signal(signal.SIGSTOP)
    try:
        for format in ("csv", "xlsx", "csv"):
            built_in = client.get(f"/export/scoreboard.{format}?study=simulated-towns")
            assert built_in.status_code == 200
        for address in ("/export/scoreboard.csv", "/paint/map.json"):
            upload = client.get(f"{address}?study=mine")
            assert (upload.status_code, upload.headers["Retry-After"]) == (503, "10")
        assert waits == [redis_client.BRIEF_SECONDS]
    finally:
        process.send_signal(signal.SIGCONT)
    assert client.get("/export/scoreboard.csv?study=mine").status_code == 200


def test_the_cache_in_redis_is_bounded_and_never_costs_an_upload(shared, monkeypatch):
    monkeypatch.setenv("POPCOMPARE_CACHE_MB", "1")
    monkeypatch.setenv("POPCOMPARE_UPLOAD_MB", "0.1")
    entry, bounded = catalog.save_study(read(TABLES), "mine"), shared_cache.shared_cache()
    for key in [*"abcdefg", "g"]:
        bounded.put(key, bytes(300_000))
    assert [key for key in "abcdefg" if bounded.get(key)] == ["e", "f", "g"]
    assert store.entries() == [entry]
    with pytest.raises(UserError, match="is full"):
        catalog.save_study(read(TABLES), "more")

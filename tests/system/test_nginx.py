"""deploy/nginx.conf in a real nginx, with two servers behind it and a stand-in for Docker's DNS."""

import contextlib
import os
import shutil
import socket
import socketserver
import struct
import subprocess
import sys
import threading
import time

import pytest
import requests

from tests import support
from tests.system.test_other_systems import data_page

KEY = "own-" + "5e" * 16
NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


@contextlib.contextmanager
def name_server(addresses):
    """Answers every question with whatever the list holds at the time."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            query, channel = self.request
            record = struct.pack(">HHHIH", 0xC00C, 1, 1, 600, 4)  # the name asked, an A record
            answers = [record + socket.inet_aton(address) for address in addresses]
            head = query[:2] + struct.pack(">5H", 0x8180, 1, len(answers), 0, 0)
            channel.sendto(head + query[12:] + b"".join(answers), self.client_address)

    with socketserver.UDPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server.server_address[1]
        server.shutdown()


@contextlib.contextmanager
def running(command, log):
    with subprocess.Popen(list(map(str, command)), stdout=log, stderr=log) as process:
        try:
            yield process
        finally:
            process.terminate()


def until(condition):
    deadline = time.monotonic() + 120
    while True:
        with contextlib.suppress(OSError):
            if condition():
                return
        assert time.monotonic() < deadline
        time.sleep(0.1)


def nginx_command(folder, port, names_port, replicas_port):
    """The shipped file, with only its three addresses changed."""
    shipped = (support.ROOT / "deploy" / "nginx.conf").read_text()
    for old, new in {
        "listen 8080": f"listen 127.0.0.1:{port}",
        "resolver 127.0.0.11": f"resolver 127.0.0.1:{names_port}",
        "app:8050": f"app:{replicas_port}",
    }.items():
        assert shipped.count(old) == 1
        shipped = shipped.replace(old, new)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log stderr notice; events {{}}\n"
        f"http {{ {scratch} access_log /dev/stdout;\n{shipped} }}"
    )
    return [NGINX, "-e", "stderr", "-c", folder / "nginx.conf"]


def test_nginx_shares_the_load_follows_replicas_and_logs_no_key(empty_home, tmp_path):
    if not NGINX or sys.platform != "linux":
        pytest.skip("this needs nginx, and Linux's many loopback addresses")
    port, inner = support.free_port(), support.free_port()
    url, first, second = f"http://127.0.0.1:{port}", "127.0.0.2", "127.0.0.3"
    addresses, log_path = [first], tmp_path / "nginx.log"

    def replica(host):
        return [*support.POPCOMPARE, "serve", "--workers", 1, "--host", host, "--port", inner]

    def status(path="healthz"):
        return requests.get(f"{url}/{path}", timeout=60).status_code

    def has_served(host):
        return f"replica={host}:{inner} (200)" in log_path.read_text()

    with (
        log_path.open("ab") as log,
        running(replica(first), subprocess.DEVNULL) as one,
        running(replica(second), subprocess.DEVNULL) as other,
        name_server(addresses) as names_port,
        running(nginx_command(tmp_path, port, names_port, inner), log),
    ):
        until(lambda: status() == 200)
        assert "only its operator" in data_page(url)
        scores = "export/scoreboard.csv?study=simulated-towns"
        assert status(scores) == 200
        assert status(f"{scores}&add={KEY}") == 400
        # A large body, which nginx would log; to an address that reads it before it answers.
        large = {"data": bytes(2**21), "headers": {"Content-Type": "application/json"}}
        assert requests.post(f"{url}/_dash-update-component?add={KEY}", **large).status_code == 400

        addresses.append(second)  # as when a replica is made again, at a new address
        until(lambda: status() == 200 and has_served(second))
        assert has_served(first)
        one.terminate()
        one.wait()
        assert [status(f"healthz?add={KEY}") for _ in range(8)] == [200] * 8
        other.terminate()
        other.wait()
        assert status(f"?add={KEY}") == 502
    assert "GET / 502" in log_path.read_text()
    assert KEY not in log_path.read_text()


def test_compose_passes_on_what_a_download_needs():
    lines = [line.strip() for line in (support.ROOT / "compose.yaml").read_text().splitlines()]
    for name in ("CENSUS_API_KEY", "POPCOMPARE_MIRROR", "POPCOMPARE_SECOND_COPIES", "HTTPS_PROXY"):
        assert f"{name}:" in lines

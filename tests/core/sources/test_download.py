"""Downloads, against stand-in publishers on loopback."""

import email.utils
import hashlib
import http.server
import shutil
import socket
import ssl
import subprocess
import threading
import time
from collections import Counter
from dataclasses import replace

import pytest
import requests

from core.sources.downloading import download, fetch_errors, provenance, second_copies
from core.sources.downloading.host_pacing import RetryPolicy
from core.sources.downloading.second_copies import SecondCopy
from core.sources.manifest import SOURCES
from core.sources.source import county_table_check
from tests import support

GOOD = b"STATEFP,COUNTYFP,POPULATION\n01,001,60\n01,003,40\n"
REJECTED = b"<html><head><title>Request Rejected</title></head></html>"
QUICK = RetryPolicy(attempts=3, first_wait=0, timeout=0.5, pace=0)


def source(name, at="http://127.0.0.1:1", **changes):
    small = county_table_check(2, 2, "population", 100)
    model = SOURCES["CenPop2020_Mean_CO.txt"]
    return replace(model, name=name, url=f"{at}/{name}", check=small, **changes)


def copy_at(address, content=GOOD):
    return SecondCopy(address, hashlib.sha1(b"blob %d\0%s" % (len(content), content)).hexdigest())


def refuse(handler, status, **headers):
    handler.send_response(status)
    for name, value in headers.items():
        handler.send_header(name.replace("_", "-"), value)
    handler.end_headers()


@pytest.fixture
def copies(empty_home, monkeypatch):
    """No mirror, and no second copy but those that the test lists here."""
    listed = {}
    monkeypatch.setattr(second_copies, "copies_by_name", lambda: listed)
    monkeypatch.delenv("POPCOMPARE_MIRROR")
    return listed


@pytest.fixture
def asked(empty_home, monkeypatch):
    requests = Counter()

    def answer(name, handler):
        requests[name] += 1
        if name == "cut":
            refuse(handler, 200, Content_Length="999")
            handler.wfile.write(GOOD)
        elif name.startswith("stalls"):
            time.sleep(1.5)
        elif name[:3].isdigit() and not (name.endswith("passing") and requests[name] > 2):
            handler.send_error(int(name[:3]))
        elif name == "rejected" or (name == "rejected-passing" and requests[name] < 3):
            return REJECTED
        else:
            return {"page": b"<html>Welcome</html>", "short": GOOD[:-10]}.get(name, GOOD)
        return None

    with support.publisher(answer) as url:
        monkeypatch.setenv("POPCOMPARE_MIRROR", url)
        yield requests


def test_without_the_mirror_no_real_address_could_be_reached():
    real = [s.url for s in SOURCES.values()] + [
        c.address for c in second_copies.copies_by_name().values()
    ]
    for address in real:  # only looked up in the environment, which children inherit
        proxy = requests.utils.select_proxy(address, requests.utils.get_environ_proxies(address))
        assert proxy.startswith("http://127.0.0.1:")


def test_finished_files_are_kept_with_progress(asked, empty_home):
    seen, kept = [], ["first", "503-passing", "403-passing", "rejected-passing"]
    wanted = [source("404"), *map(source, kept)]
    failures = download.download(
        wanted, lambda doing, done, total: seen.append(done / total), QUICK
    )
    assert [failure.source.name for failure in failures] == ["404"]
    assert {path.name: path.read_bytes() for path in (empty_home / "sources").iterdir()} == (
        dict.fromkeys(kept, GOOD)
    )
    assert seen == sorted(seen)
    assert seen[-1] > 0.6
    assert provenance.origin_of("first", source("first").find()).kind == provenance.MIRROR


@pytest.mark.parametrize(
    ("name", "cause", "tries"),
    [
        ("page", "a web page", 1),
        ("rejected", "“Request Rejected”", 3),
        ("short", "1 counties, not 2", 1),
        ("cut", "cut off", 3),
        ("403", "answered 403", 3),
        ("404", "answered 404", 1),
        ("503", "answered 503", 3),
        ("stalls", "did not answer", 3),
    ],
)
def test_a_bad_answer_is_never_saved(asked, empty_home, name, cause, tries):
    [failure] = download.download([source(name)], patience=QUICK)
    assert cause in str(failure)
    assert f"Save {source(name).url} as {name} in the folder {empty_home / 'sources'}" in str(
        failure
    )
    assert asked[name] == tries
    assert not list((empty_home / "sources").iterdir())


def test_a_release_that_is_not_out_yet_has_not_failed(asked):
    assert download.download([source("404", awaited=True)], patience=QUICK) == []
    assert asked == {"404": 1}


def test_a_silent_host_is_not_asked_for_every_file(asked):
    wanted = [source(f"stalls-{n}") for n in range(6)]
    assert len(download.download(wanted, patience=replace(QUICK, attempts=1))) == 6
    assert len(asked) == 2


def test_a_host_that_keeps_refusing_is_asked_once_for_each_later_file(asked):
    download.download([source(f"403-{n}") for n in range(4)], patience=QUICK)
    assert list(asked.values()) == [3, 3, 1, 1]


def test_a_file_lost_in_a_bad_spell_is_asked_for_again_once_the_host_recovers(asked):
    wanted = [source("503-passing"), source("later")]
    assert download.download(wanted, patience=replace(QUICK, attempts=2)) == []


def test_requests_to_one_host_are_paced(asked):
    started = time.monotonic()
    download.download([source(name) for name in "abc"], patience=replace(QUICK, pace=0.3))
    assert time.monotonic() - started >= 0.6


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(copies, as_date):
    times, until = [], int(time.time()) + 2

    def answer(name, handler):
        times.append(time.time())
        if len(times) == 1:
            when = email.utils.formatdate(until, usegmt=True) if as_date else "1"
            return refuse(handler, 429, Retry_After=when)
        return GOOD

    with support.publisher(answer) as url:
        wanted = [source(name, url) for name in "abc"]
        assert download.download(wanted, patience=QUICK) == []
    assert len(times) == 4
    assert times[1] >= (until if as_date else times[0] + 1) - 0.01


def test_a_wait_past_the_bound_ends_that_host_and_no_other(copies):
    seen = []

    def throttling(name, handler):
        seen.append(name)
        refuse(handler, 429, Retry_After="3600")

    with support.publisher(throttling) as busy, support.publisher(lambda *_: GOOD) as free:
        wanted = [source("a", busy), source("b", busy), source("c", free)]
        failures = download.download(wanted, patience=QUICK)
    assert seen == ["a"]
    assert ["429 and asks for a wait of more than 120" in str(f) for f in failures] == [True, True]


def test_hosts_are_asked_at_once(copies):
    both = threading.Barrier(2)

    def answer(name, handler):
        both.wait(20)
        return GOOD

    with support.publisher(answer) as one, support.publisher(answer) as other:
        patience = replace(QUICK, attempts=1, timeout=20)
        assert download.download([source("a", one), source("b", other)], patience=patience) == []


def test_a_second_copy_is_checked_by_hash_and_reader_and_recorded(copies, empty_home):
    held = {"moved": GOOD, "altered": GOOD + b"\n", "unreadable": GOOD[:-10]}
    seen = []
    with (
        support.publisher(lambda name, h: GOOD if name == "fine" else h.send_error(404)) as first,
        support.publisher(lambda name, h: seen.append(name) or held[name]) as second,
    ):
        copies |= {name: copy_at(f"{second}/{name}") for name in ("fine", "moved", "altered")}
        copies["unreadable"] = copy_at(f"{second}/unreadable", held["unreadable"])
        failures = download.download([source(name, first) for name in copies], patience=QUICK)
    assert seen == list(held)
    assert [failure.cause.partition("404; for the second copy, ")[2] for failure in failures] == [
        "the file does not match its known checksum",
        "the file is not usable: it has 1 counties, not 2",
    ]
    kept = {
        path.name: provenance.origin_of(path.name, path)
        for path in (empty_home / "sources").iterdir()
    }
    assert {name: (origin.kind, origin.address) for name, origin in kept.items()} == {
        "fine": (provenance.PUBLISHER, f"{first}/fine"),
        "moved": (provenance.SECOND_COPY, f"{second}/moved"),
    }
    (empty_home / "sources" / "moved").write_bytes(GOOD + b"\n")
    assert provenance.origin_of("moved", empty_home / "sources" / "moved") is None


@pytest.mark.parametrize("way", ["argument", "variable", "page", "mirror"])
def test_second_copies_can_be_turned_off(copies, monkeypatch, way):
    seen = []
    with support.publisher(lambda name, h: seen.append(name) or h.send_error(404)) as url:
        copies["a"] = copy_at(f"{url}/copy")
        if way == "variable":
            monkeypatch.setenv("POPCOMPARE_SECOND_COPIES", "off")
        elif way == "page":
            second_copies.store_choice(False)
        elif way == "mirror":
            monkeypatch.setenv("POPCOMPARE_MIRROR", url)
        choice = {"argument": False, "mirror": True}.get(way)
        download.download([source("a", url)], patience=QUICK, use_second_copies=choice)
    assert seen == ["a"]


def test_the_listed_hashes_are_those_of_the_real_files(real):
    for name in ("hu-est2010.csv", "co-est2020.csv", "co2005a.txt", "gz_2010_us_050_00_20m.zip"):
        assert second_copies.copies_by_name()[name].matches(support.SOURCES / name)


def test_the_listed_hash_is_that_of_the_2010_gazetteer(real_places):
    name = "Gaz_places_national.zip"
    assert second_copies.copies_by_name()[name].matches(support.SOURCES / name)


def test_a_bad_api_key_is_named_but_never_shown(copies, monkeypatch):
    seen = []
    with support.publisher(lambda n, h: seen.append(n) or b"<title>Invalid Key</title>") as url:
        with_key = replace(SOURCES["census2020-counties.json"], url=f"{url}/api?get=x")
        assert download.downloadable_sources([with_key]) == []
        monkeypatch.setenv("CENSUS_API_KEY", "s3cret\n")
        [failure] = download.download([with_key], patience=QUICK)
    assert seen == ["api?get=x&key=s3cret"]
    assert "did not accept the key in CENSUS_API_KEY" in str(failure)
    assert "s3cret" not in str(failure)


@pytest.mark.parametrize(
    ("status", "cause"),
    [
        (None, "did not answer"),
        (407, "requires a sign-in"),
        (403, "would not connect to 127.0.0.1:1"),
    ],
)
def test_a_proxys_fault_is_named_without_its_password(copies, monkeypatch, status, cause):
    class Proxy(http.server.BaseHTTPRequestHandler):
        def do_CONNECT(self):
            self.send_error(status)

    with support.listening(Proxy) as living:
        proxy = living if status else f"127.0.0.1:{support.free_port()}"
        monkeypatch.setenv("https_proxy", f"http://ann:s3cret@{proxy}")
        monkeypatch.setenv("no_proxy", "")
        wanted = [source(name, "https://127.0.0.1:1") for name in "abc"]
        failures = download.download(wanted, patience=QUICK)
    assert [f"the proxy {proxy} {cause}" in failure.cause for failure in failures] == [True] * 3
    assert "s3cret" not in str(failures)


def test_a_certificate_is_named_until_the_system_trusts_it(copies, monkeypatch, tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on the PATH")
    key, certificate = tmp_path / "key.pem", tmp_path / "agency.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=agency"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    class Publisher(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            refuse(self, 200, Content_Length=str(len(GOOD)))
            self.wfile.write(GOOD)

    with support.listening(Publisher, context) as host:
        wanted, patience = [source("a", f"https://{host}")], replace(QUICK, timeout=20)
        [failure] = download.download(wanted, patience=patience)
        assert f"the certificate for {host} is not trusted (self" in failure.cause
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))  # the system's store, on Linux
        assert download.download(wanted, patience=patience) == []


def test_causes_that_differ_only_in_their_host_are_alike():
    def cause(reason, host):
        error = requests.ConnectionError()
        error.__cause__ = reason
        return fetch_errors.error_from_exception(error, f"https://{host}/file").cause

    def certificate_error(code, message):
        error = ssl.SSLCertVerificationError()
        error.verify_code, error.verify_message = code, message
        return error

    def causes(host):
        mismatch = certificate_error(62, f"Hostname mismatch, not valid for {host}")
        reasons = [socket.gaierror(), mismatch, certificate_error(10, "expired"), None]
        return [cause(reason, host) for reason in reasons]

    for i, first in enumerate(causes("one.invalid")):
        assert [first.is_like(other) for other in causes("two.invalid")] == [
            i == j for j in range(4)
        ]


def test_a_mirror_is_named_as_the_server_or_before_another_cause(empty_home, monkeypatch):
    def answer(name, handler):
        return GOOD[:-10] if name == "short" else refuse(handler, 429, Retry_After="999")

    with support.publisher(answer) as url:
        monkeypatch.setenv("POPCOMPARE_MIRROR", url)
        failures = download.download([source(name) for name in ("short", "a", "b")], patience=QUICK)
    mirror = f"the mirror {url.removeprefix('http://')}"
    throttled = (
        f"{mirror} answered 429 and asks for a wait of more than 120 seconds; try again later"
    )
    unusable = f"from {mirror}, the file is not usable: it has 1 counties, not 2"
    assert [failure.cause for failure in failures] == [unusable, throttled, throttled]

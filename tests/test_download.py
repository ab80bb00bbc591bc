"""Downloads, against a stand-in publisher on loopback."""

import time
from collections import Counter
from dataclasses import replace

import pytest

from core.sources import download, manifest
from core.sources.manifest import SOURCES
from tests import support

GOOD = b"STATEFP,COUNTYFP,POPULATION\n01,001,60\n01,003,40\n"
QUICK = download.Patience(attempts=3, first_wait=0, timeout=0.5)


def source(name):
    small = manifest.counties(2, 2, "population", 100)
    return replace(SOURCES["CenPop2020_Mean_CO.txt"], name=name, check=small)


@pytest.fixture
def asked(empty_home, monkeypatch):
    requests = Counter()

    def answer(name, handler):
        requests[name] += 1
        if name == "cut":
            handler.send_response(200)
            handler.send_header("Content-Length", "999")
            handler.end_headers()
            handler.wfile.write(GOOD)
        elif name.startswith("stalls"):
            time.sleep(1.5)
        elif name in ("403", "503") or (name == "flaky" and requests[name] < 3):
            handler.send_error(403 if name == "403" else 503)
        else:
            return {"page": b"<html>Request Rejected</html>", "short": GOOD[:-10]}.get(name, GOOD)
        return None

    with support.publisher(answer) as url:
        monkeypatch.setenv("POPCOMPARE_MIRROR", url)
        yield requests


def test_finished_files_are_kept_with_progress(asked, empty_home):
    seen = []
    wanted = [source("first"), source("403"), source("flaky")]
    failures = download.download(
        wanted, lambda doing, done, total: seen.append(done / total), QUICK
    )
    assert [failure.source.name for failure in failures] == ["403"]
    assert {path.name: path.read_bytes() for path in (empty_home / "sources").iterdir()} == {
        "first": GOOD,
        "flaky": GOOD,
    }
    assert seen == sorted(seen)
    assert seen[-1] > 0.6


@pytest.mark.parametrize(
    ("name", "cause", "tries"),
    [
        ("page", "a web page", 1),
        ("short", "1 counties, not 2", 1),
        ("cut", "cut off", 3),
        ("403", "answered 403", 1),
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


def test_a_silent_host_is_not_asked_for_every_file(asked):
    wanted = [source(f"stalls-{n}") for n in range(6)]
    assert len(download.download(wanted, patience=replace(QUICK, attempts=1))) == 6
    assert len(asked) == 2


def test_the_api_key_stays_out_of_messages(asked, monkeypatch):
    with_key = SOURCES["census2020-counties.json"]
    assert download.downloadable([with_key]) == []
    monkeypatch.setenv("CENSUS_API_KEY", "s3cret")
    local = replace(with_key, url=f"{download.address(source('page'))}?get=x")
    monkeypatch.delenv("POPCOMPARE_MIRROR")
    [failure] = download.download([local], patience=QUICK)
    assert list(asked) == ["page?get=x&key=s3cret"]
    assert "s3cret" not in str(failure)


def test_the_command_states_the_size_and_names_each_failure(empty_home, monkeypatch):
    with support.publisher(lambda name, handler: handler.send_error(404)) as url:
        monkeypatch.setenv("POPCOMPARE_MIRROR", url)
        outcome = support.command("data", "download", "us-2010")
    assert outcome.code == 2
    assert outcome.err.startswith("Downloading 28 files, about 1")
    assert "Save https://www.irs.gov/pub/irs-soi/county0405.zip as county0405.zip" in outcome.err

"""The data commands and the background work, on small invented files."""

import errno
import gzip
import json
import time
import zipfile
from copy import deepcopy
from dataclasses import replace
from types import SimpleNamespace

import pytest

from commands import serve
from components.screen import notices, requester
from core import paths
from core.sources.downloading import download, provenance, second_copies
from core.sources.manifest import SOURCES
from core.studies import catalog
from core.studies.building import background_build, download_failures
from core.studies.definition import DEFINITIONS, Definition
from pages import data as data_page
from tests import support
from tests.core.sources.test_download import GOOD, QUICK, copy_at, source


@pytest.fixture
def publisher(empty_home, monkeypatch):
    """Three small studies in place of the real ones. Yields the names that were asked for."""
    asked = []

    def answer(name, handler):
        asked.append(name)
        return handler.send_error(404) if name in ("gone.csv", "moved.csv", "next.csv") else GOOD

    def study(id, order, **fields):
        return Definition(id, id, "", order, lambda *_: support.random_study(1), **fields)

    for id in catalog.definitions():
        monkeypatch.delitem(DEFINITIONS, id)
    optional = ("gone.csv", "moved.csv", "next.csv")
    for made in (
        study("main", 1, required=("main.csv",), optional=optional, learns_from=("teacher",)),
        study("teacher", 2, required=("teacher.csv",)),
        study("other", 3, required=("other.csv",)),
        study("large", 4, required=("large.csv",), on_request=True),
    ):
        monkeypatch.setitem(DEFINITIONS, made.id, made)
    with support.publisher(answer) as url:
        for name in (name for d in DEFINITIONS.values() for name in d.required + d.optional):
            monkeypatch.setitem(SOURCES, name, source(name, url, awaited=name == "next.csv"))
        monkeypatch.setattr(
            second_copies, "copies_by_name", lambda: {"moved.csv": copy_at(f"{url}/copy")}
        )
        monkeypatch.setattr(download, "Patience", lambda: replace(QUICK, timeout=20))
        monkeypatch.delenv("POPCOMPARE_MIRROR")
        yield asked


def test_a_study_comes_with_its_teacher_and_each_failure_with_its_cost(publisher):
    outcome = support.command("data", "download", "main")
    assert outcome.code == 0
    assert publisher == ["main.csv", "gone.csv", "moved.csv", "teacher.csv", "next.csv", "copy"]
    assert outcome.err.startswith("Downloading 4 files, about 1 MB")
    assert outcome.err.index("fixed copy") < outcome.err.index("Downloading main.csv")
    assert "answered 404. main can open. Still missing: Census count" in outcome.err
    assert "next.csv was not" not in outcome.err
    assert "Downloaded 3 of 4 files" in outcome.err
    listed = support.command("data", "list").out
    assert "From the second copy: moved.csv" in listed
    assert [line.split()[2] for line in listed.splitlines() if "Missing (opt" in line] == [
        "gone.csv"
    ]


def test_a_study_that_cannot_open_is_an_error(publisher, monkeypatch):
    monkeypatch.setitem(
        DEFINITIONS, "other", replace(DEFINITIONS["other"], required=("moved.csv",))
    )
    outcome = support.command("data", "download", "other", "--no-second-copies")
    assert (outcome.code, publisher) == (2, ["moved.csv"])
    assert f"other cannot open. Save {SOURCES['moved.csv'].url} as moved.csv" in outcome.err
    assert "fixed copy" not in outcome.err


def test_a_study_on_request_is_fetched_and_built_only_by_name(publisher, monkeypatch):
    monkeypatch.setattr(serve, "_become_gunicorn", lambda *_: None)

    def built_after(*command):
        assert support.command(*command).code == 0
        return [id for id, d in catalog.definitions().items() if catalog.is_built(d)]

    port = support.free_port()
    assert built_after("serve", "--download", "--port", port) == ["main", "teacher"]
    support.command("data", "download")
    assert "other.csv" in publisher
    assert "large.csv" not in publisher
    support.command("data", "download", "large")
    assert "large" not in built_after("serve", "--port", port) + built_after("data", "build")
    assert "large" in built_after("data", "build", "large")


def test_a_pack_carries_the_files_and_their_origins(publisher, empty_home, tmp_path, monkeypatch):
    assert "no source files" in support.command("data", "pack", "-o", tmp_path / "a.zip").err
    support.command("data", "download")
    (empty_home / "sources" / "other.csv").unlink()
    (empty_home / "sources" / "other.csv.gz").write_bytes(gzip.compress(GOOD))
    assert "not packed: gone.csv" in support.command("data", "pack", "-o", tmp_path / "a.zip").err

    monkeypatch.setenv("POPCOMPARE_HOME", str(tmp_path / "offline"))
    outcome = support.command("data", "unpack", tmp_path / "a.zip")
    assert outcome.code == 0
    assert "can open: main, teacher, other." in outcome.err
    kept = {path.name: path.read_bytes() for path in (tmp_path / "offline/sources").iterdir()}
    assert kept == dict.fromkeys(["main.csv", "moved.csv", "teacher.csv", "other.csv"], GOOD)
    assert (
        provenance.origin_of("moved.csv", SOURCES["moved.csv"].find()).kind
        == provenance.SECOND_COPY
    )


def test_unpacking_keeps_only_what_a_reader_accepts(publisher, empty_home, tmp_path, monkeypatch):
    support.command("data", "download", "teacher")
    monkeypatch.setattr(download, "LARGEST_MEGABYTES", 0.01)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../../main.csv", GOOD)
        archive.writestr("teacher.csv", GOOD[:-10])
        archive.writestr("other.csv.gz", gzip.compress(bytes(20_000)))
        archive.writestr("large.csv.gz", b"not gzip")
        archive.writestr("notes.txt", "hello")
        archive.writestr("origins.json", "[1]")
    outcome = support.command("data", "unpack", tmp_path / "a.zip")
    assert outcome.code == 2
    for words in ("1 counties, not 2", "larger than", "damaged", "left out: notes.txt", "1 of 4"):
        assert words in outcome.err
    kept = {path: path.read_bytes() for path in tmp_path.rglob("*.csv")}
    assert kept == {empty_home / "sources" / name: GOOD for name in ("main.csv", "teacher.csv")}

    (tmp_path / "cut.zip").write_bytes((tmp_path / "a.zip").read_bytes()[:100])
    assert "cut off" in support.command("data", "unpack", tmp_path / "cut.zip").err
    assert "cannot be read" in support.command("data", "unpack", tmp_path / "none.zip").err


def test_a_page_downloads_in_a_fresh_process(empty_home, monkeypatch):
    monkeypatch.setattr(download, "download", lambda *_, **__: pytest.fail("in the server"))
    definition = catalog.definition_of("us-history")
    with support.publisher(lambda name, handler: handler.send_error(404)) as url:
        monkeypatch.setenv("POPCOMPARE_MIRROR", url)
        assert background_build.start([definition], fetch=True)
        deadline = time.monotonic() + 120
        while background_build.status().running and time.monotonic() < deadline:
            time.sleep(0.1)
    status = background_build.status()
    assert list(status.lost) == [
        source.name for source in background_build.sources_to_download([definition])
    ]
    [problem] = status.problems
    mirror = url.removeprefix("http://")
    assert f"5 files were not downloaded: the mirror {mirror} answered 404" in problem
    assert (status.built, status.broke_off) == ([], False)

    (empty_home / "sources" / next(iter(status.lost))).write_bytes(GOOD)
    assert background_build.unresolved_problems(status)[0].startswith("4 files were")


def test_one_cause_is_told_once_whatever_the_host(empty_home):
    studies = background_build.with_training_studies([background_build.first_real_study()])
    lost = {
        s.name: f"the certificate for {s.url.split('/')[2]} is not trusted"
        + (download.SAME_CAUSE_ENDING if s.name in second_copies.copies_by_name() else "")
        for s in background_build.sources_to_download(studies)
    }
    [text] = download_failures.describe_download_failures(lost, studies)
    assert text.count("certificate") == 1
    assert "www2.census.gov (and www.irs.gov, data.nber.org) is not trusted" in text
    assert "us-2020 and us-2010 cannot open" in text
    assert "can open" not in text


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("cb_2020_us_county_20m.zip", "Maps use the outlines that come with"),
        ("co2015a.txt", "year of permits is filled in"),
        ("countyoutflow1617.csv", "year of IRS data is filled in"),
        ("co-est2020.csv", "missing: The Bureau's estimate for April 2020"),
    ],
)
def test_a_lost_file_is_told_with_its_real_cost(empty_home, name, cost):
    study = catalog.definition_of("us-2020")
    assert (
        "open"
        not in download_failures.describe_download_failures({name: "it broke"}, [study])[
            0
        ].partition(" Save ")[0]
    )
    put(empty_home, *study.required)
    [text] = download_failures.describe_download_failures({name: "it broke"}, [study])
    assert "us-2020 can open" in text
    assert cost in text


def put(home, *names):
    (home / "sources").mkdir(parents=True, exist_ok=True)
    for name in names:
        (home / "sources" / name).touch()


@pytest.fixture
def at_this_machine(monkeypatch):
    monkeypatch.setattr(requester, "is_at_this_machine", lambda: True)
    monkeypatch.setattr("dash.get_relative_path", lambda path: path)


def test_failures_are_shown_before_anything_is_built(publisher, at_this_machine, monkeypatch):
    reported, shown = [], []

    def build_all(*_):
        monkeypatch.setattr(background_build, "status", lambda: reported[-1])
        shown.append(str(data_page.download_card(None)))
        return []

    monkeypatch.setattr(background_build, "build_all", build_all)
    state = background_build.Status(True, fetching=["main"])
    background_build.download_and_build(
        [DEFINITIONS["main"]], state, lambda s: reported.append(deepcopy(s))
    )
    assert "gone.csv was not downloaded" in shown[0]


def notice_on(id, simulated):
    about = SimpleNamespace(id=id, simulated=simulated)
    view = SimpleNamespace(study=SimpleNamespace(about=about), results=SimpleNamespace(absent=list))
    return str(notices.notices(view))


@pytest.mark.parametrize("command", [("serve", "--download", "--port"), ("data", "download")])
def test_a_download_that_failed_in_a_terminal_is_on_the_first_screen(
    publisher, at_this_machine, empty_home, monkeypatch, command
):
    monkeypatch.setattr(serve, "_become_gunicorn", lambda *_: None)
    monkeypatch.setitem(DEFINITIONS, "main", replace(DEFINITIONS["main"], required=("gone.csv",)))
    monkeypatch.setattr(background_build, "real_study_for", lambda _: DEFINITIONS["main"])
    support.command(*command, *([support.free_port()] if "serve" in command else []))
    assert "gone.csv was not downloaded: the server answered 404" in notice_on("simulated", True)

    monkeypatch.setattr(requester, "is_at_this_machine", lambda: False)
    assert "The last download on this server failed" in notice_on("simulated", True)
    assert str(empty_home) not in notice_on("simulated", True)
    put(empty_home, "gone.csv")
    assert "failed" not in notice_on("simulated", True)


def test_a_study_that_the_disk_refuses_is_not_called_ready(publisher, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    support.command("data", "download", "other")
    monkeypatch.setattr(serve, "_become_gunicorn", lambda *_: None)
    monkeypatch.setattr(paths, "atomic_write", no_room)
    said, state = "other was built but could not be stored", background_build.Status()
    outcome = support.command("data", "build", "other")
    assert (outcome.code, said in outcome.err, "ready" in outcome.err) == (2, True, False)
    assert said in support.command("serve", "--port", support.free_port()).err
    background_build.download_and_build([DEFINITIONS["other"]], state, lambda _: None)
    assert said in background_build.unresolved_problems(state)[0]
    monkeypatch.setattr(catalog, "is_stored", lambda _: True)
    assert background_build.unresolved_problems(state) == []


def test_a_stand_in_offers_its_own_real_study(empty_home, at_this_machine):
    put(empty_home, *catalog.definition_of("us-2020").required)
    assert "href='?study=us-2020'" in notice_on("simulated", True)
    assert "href='?study=us-2020'" in notice_on("simulated-towns", True)
    assert "'type': 'get-study', 'study': 'us-current'" in notice_on("simulated-current", True)
    put(empty_home, *catalog.definition_of("us-current").required)
    assert "href='?study=us-current'" in notice_on("simulated-current", True)


@pytest.mark.parametrize(("lost", "said"), [("co2021a.txt", True), ("places2k.zip", False)])
def test_a_download_is_incomplete_only_for_what_it_lost(
    empty_home, at_this_machine, monkeypatch, lost, said
):
    status = background_build.Status(problems=["It broke."], lost={lost: "it broke"})
    monkeypatch.setattr(background_build, "status", lambda: status)
    notice = notice_on("us-current", False)
    assert ("incomplete" in notice, "it is missing 1 file," in notice) == (said, said)


def test_the_data_page_names_the_mirror_but_not_its_password(
    empty_home, at_this_machine, monkeypatch
):
    monkeypatch.setenv("POPCOMPARE_MIRROR", "http://me:secret@127.0.0.1:9/files")
    assert "from the mirror 127.0.0.1:9, so second" in str(data_page.download_card(None))


def test_work_whose_server_died_is_said_to_be_interrupted(empty_home):
    empty_home.mkdir()
    (empty_home / "preparing.json").write_text(json.dumps({"running": True}))
    assert "interrupted" in background_build.status().problems[0]


@pytest.mark.parametrize(("bound", "obeyed"), [("127.0.0.1", True), ("0.0.0.0", False)])
def test_only_this_machine_gets_a_study_or_forbids_second_copies(
    client, empty_home, monkeypatch, bound, obeyed
):
    started = []
    monkeypatch.setattr(
        background_build, "start", lambda studies, fetch: started.extend(studies) or True
    )
    monkeypatch.delenv("POPCOMPARE_MIRROR")

    def call(name, given, changed):
        callbacks = client.get("/_dash-dependencies").json
        [output] = [c["output"] for c in callbacks if name in c["inputs"][0]["id"]]
        body = {"output": output, "outputs": [], "inputs": [given], "changedPropIds": [changed]}
        origin = {"SERVER_NAME": bound}
        response = client.post("/_dash-update-component", json=body, environ_overrides=origin)
        assert response.status_code in (200, 204)

    box = {"id": "second-copies", "property": "checked", "value": False}
    call("second-copies", box, "second-copies.checked")
    assert second_copies.are_allowed() != obeyed

    button = {"study": "us-current", "type": "get-study"}
    pressed = f"{json.dumps(button, separators=(',', ':'))}.n_clicks"
    for clicks in (None, 1):  # a button that has only appeared starts nothing
        call("get-study", [{"id": button, "property": "n_clicks", "value": clicks}], pressed)
    assert [study.id for study in started] == (["us-current"] if obeyed else [])

"""After each thing that can change, what comes from the caches is what would be made afresh."""

import gc
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pandas as pd
import pytest

from components.exports import export
from components.report import report_export
from core import paths
from core.progress import ignore_progress
from core.settings import Settings
from core.sources import loading
from core.sources.manifest import SOURCES
from core.sources.readers import irs_migration
from core.sources.readers.file_reading import ContentError, SourceError
from core.storage import cache_keys, estimate_cache
from core.studies import catalog
from core.studies.building import study_cache
from core.uploads import store
from tests.web.test_response_cache import cache_status, page
from web import response_keys

TOWNS = "simulated-towns"
IRS = SOURCES["countyinflow1819.csv"]
SCORES = "/export/scoreboard.csv?study="


def towns(label="Towns", factor=1):
    study = catalog.open_study(Settings.of(study=TOWNS))
    truth = {name: factor * count for name, count in study.truth.items()}
    return replace(study, about=replace(study.about, label=label), truth=truth)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def keys():
    """A key of each of the four caches, as a new process would make them."""
    forget_code()
    return {
        "parsed": loading._parsed_path(IRS, b"content"),
        "built": study_cache.path_of(catalog.definition_of(TOWNS), Settings()),
        "estimate": estimate_cache.estimate_key(["inputs"], "net", Settings()),
        "file": response_keys.file_key("csv", "").key,
    }


def forget_code():
    for hashed in (
        cache_keys.core_code_hash,
        cache_keys.all_code_hash,
        cache_keys.module_code_hash,
    ):
        hashed.cache_clear()


def changed_since(before):
    return " ".join(name for name, key in keys().items() if key != before[name])


@pytest.fixture
def checkout(empty_home, tmp_path, monkeypatch):
    """A small stand-in for our code, whose IRS reader imports in every way."""
    root = tmp_path / "checkout"
    for name in ("core/__init__.py", "core/arrays.py", "core/deep/last.py", "web/__init__.py"):
        write(root / name, "")
    reader = root / f"{irs_migration.__name__.replace('.', '/')}.py"
    write(reader, "import pandas\ndef read():\n    from core.deep import first")
    write(root / "core/deep/first.py", "from .second import NAME")
    write(root / "core/deep/second.py", "import core.deep.first, core.deep.last")
    monkeypatch.setattr(cache_keys, "ROOT", root)
    yield root
    forget_code()


@pytest.mark.parametrize(
    ("edited", "changed"),
    [
        ("core/deep/last.py", "parsed built estimate file"),
        ("core/arrays.py", "built estimate file"),
        ("core/a/new/folder.py", "built estimate file"),
        ("data/new/table.parquet", "built estimate file"),
        ("web/a/new/folder.py", "file"),
        ("new_package/__init__.py", "file"),
        ("app.py", "file"),
        ("tests/__init__.py", ""),
        ("data/__pycache__/made.pyc", ""),
    ],
)
def test_an_edit_changes_the_keys_of_all_that_it_could_change(checkout, edited, changed):
    before = keys()
    write(checkout / edited, "# edited")
    assert changed_since(before) == changed


def test_a_new_library_changes_every_key(empty_home, tmp_path, monkeypatch):
    monkeypatch.setattr("site.getsitepackages", lambda: [tmp_path])
    monkeypatch.setattr(cache_keys, "libraries_hash", cache_keys.libraries_hash.__wrapped__)
    before = keys()
    (tmp_path / "scipy-99.0.dist-info").mkdir()
    assert changed_since(before) == "parsed built estimate file"


def test_a_parsed_table_follows_its_file_its_readers_arguments_and_its_check(
    empty_home, monkeypatch
):
    def load(**changes):
        plain = {"reader": partial(pd.read_csv), "check": lambda table: None}
        monkeypatch.setitem(SOURCES, IRS.name, replace(IRS, **plain | changes))
        return loading.load([IRS.name], ignore_progress)[IRS.name]["n"].tolist()

    def refuse(table):
        raise ContentError("it is too short")

    for first in (1, 7):
        write(paths.download_folder() / IRS.name, f"n\n{first}\n2\n")
        assert load() == load() == [first, 2]
    assert len(list((empty_home / "parsed").iterdir())) == 1
    with pytest.raises(SourceError, match="too short"):
        load(check=refuse)
    assert load(reader=partial(pd.read_csv, nrows=1)) == [7]


def test_cached_equals_uncached_after_each_change(client, empty_home, monkeypatch):
    def responses():
        return client.get(f"{SCORES}mine"), page(client, "study=mine")

    source = paths.download_folder() / IRS.name
    places = study_cache.path_of(catalog.definition_of("places-2020"), Settings())
    both, page_only = ["miss", "miss"], ["hit", "miss"]
    changes = [
        (lambda: catalog.save_study(towns(), "mine"), both),
        (lambda: catalog.save_study(towns("Another"), "other"), page_only),
        (lambda: catalog.save_study(towns("Renamed", 2), "mine", replace_existing=True), both),
        (lambda: store.remove("other"), both),
        (lambda: write(source, "added"), both),
        (lambda: write(source, "replaced"), both),
        (source.unlink, both),
        (lambda: write(places, "built"), both),
        (lambda: monkeypatch.setenv("POPCOMPARE_UPLOADS", "off"), both),
        (lambda: monkeypatch.setattr(cache_keys, "all_code_hash", lambda: "later"), both),
        (lambda: monkeypatch.setattr(cache_keys, "libraries_hash", lambda: "later"), both),
    ]
    for step, (change, expected) in enumerate(changes):
        change()
        first, again = responses(), responses()
        with monkeypatch.context() as patch:
            patch.setattr(response_keys, "_has_outside_code", lambda: True)
            patch.setattr(estimate_cache, "get_or_compute", lambda key, compute: compute())
            file, drawn = responses()
        assert (again[0].data, again[1].json) == (file.data, drawn.json), step
        assert [cache_status(response) for response in again] == ["hit", "hit"], step
        if change != source.unlink:  # that restores an earlier state, which is still cached
            assert [cache_status(response) for response in first] == expected, step


def test_a_report_is_made_again_once_the_cities_are_built(client, empty_home, monkeypatch):
    places = catalog.definition_of("places-2020")

    def report(format, view):
        return export.File("report.pdf", b"cities" if catalog.is_built(places) else b"none")

    monkeypatch.setattr(report_export, "export_report", report)
    assert client.get("/export/report.pdf").data == b"none"
    write(study_cache.path_of(places, Settings()), "built")
    assert client.get("/export/report.pdf").data == b"cities"


def check_that_deletion_leaves_nothing(client, cached_values):
    """Only the built-in export is left, of all that was cached while there was an upload."""
    built_in = client.get(SCORES + TOWNS).data
    catalog.save_study(towns("Confidential", 2), "mine")
    estimate_cache.clear_memory()
    for response in (client.get(f"{SCORES}mine"), page(client, f"study={TOWNS}")):
        assert cache_status(response) == "miss"
    assert any(b"Confidential" in value for value in cached_values())
    store.remove("mine")
    assert [built_in in value for value in cached_values()] == [True]
    assert cache_status(client.get(SCORES + TOWNS)) == "hit"


def files_cached(home):
    return [path.read_bytes() for path in (home / "cache").rglob("*.val")]


def test_a_deleted_upload_leaves_nothing_on_disk(client, empty_home):
    check_that_deletion_leaves_nothing(client, partial(files_cached, empty_home))
    files = [path for path in empty_home.rglob("*") if path.is_file()]
    assert not [path for path in files if b"Confidential" in path.read_bytes()]


def test_nor_does_one_that_is_deleted_during_its_export(client, empty_home, monkeypatch):
    make = export.export

    def delete_and_export(kind, format, view):
        assert view.study.about.id == "mine"
        store.remove("mine")
        return make(kind, format, view)

    catalog.save_study(towns(), "mine")
    monkeypatch.setattr(export, "export", delete_and_export)
    assert cache_status(client.get(f"{SCORES}mine")) == "miss"
    assert files_cached(empty_home) == []


def test_threads_can_hash_a_modules_code_at_the_same_time():
    """`ast.parse` would fail here: a garbage collection lets another thread start parsing."""

    def switch_threads(*_):
        time.sleep(0.0001)

    def hash_from(depth):
        if depth:
            return hash_from(depth - 1)
        return cache_keys.module_code_hash.__wrapped__("core.storage.cache_keys")

    gc.callbacks.append(switch_threads)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert len(set(pool.map(hash_from, range(4)))) == 1
    finally:
        gc.callbacks.remove(switch_threads)

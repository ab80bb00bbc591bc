"""Whole studies: importing, exporting and storing them."""

import io
import json
import signal
import subprocess
import sys
import zipfile
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely

from core import engine, method_availability, offered_methods
from core.errors import UserError
from core.settings import Settings
from core.storage import packing
from core.studies import catalog, stored_format
from core.studies.geometry import map_projection
from core.uploads import store
from core.uploads.files import archives
from core.uploads.reading_options import Options
from core.uploads.study import study_export, study_import
from tests import support
from tests.core.uploads import files
from tests.pages.test_pages import assert_every_page_draws

TABLES = {name: text.encode() for name, text in study_export.EXAMPLE.items()}


def read(given):
    return study_import.read_study(given, Options())[0]


def squares(crs):
    boxes = [shapely.box(-72 + n / 10, 42, -71.9 + n / 10, 42.1) for n in range(3)]
    return geopandas.GeoDataFrame(
        {"rank": [3, 2, 1], "CODE": ["A3", "A2", "A1"]}, geometry=boxes, crs=4326
    ).to_crs(crs)


def test_a_zip_a_folder_and_a_workbook_give_the_same_study(tmp_path):
    for name, content in TABLES.items():
        (tmp_path / name).write_bytes(content)
    book = files.xlsx(
        **{
            name[:-4].title(): [line.split(",") for line in text.splitlines()]
            for name, text in study_export.EXAMPLE.items()
        }
    )
    forms = [
        {"t.zip": study_export.template("study", support.random_study(0))},
        archives.from_disk(tmp_path),
        {"t.xlsx": book},
    ]
    assert len({read(form).fingerprint for form in forms}) == 1
    study = read(forms[0])
    assert (
        study.truth["population"].tolist(),
        study.inputs.series["population"].times.tolist(),
    ) == ([3350, 15050, 690], [2000, 2010])


@pytest.mark.parametrize("crs", [4326, 26986, 3857])
@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp"])
def test_boundaries_in_any_format_and_projection(tmp_path, ending, crs):
    squares(crs).to_file(tmp_path / f"towns.{ending}")
    given = archives.from_disk(tmp_path)
    shapes = read(
        {
            "all.zip": packing.zip_bytes(
                TABLES | ({"shapes.zip": packing.zip_bytes(given)} if ending == "shp" else given)
            )
        }
    ).shapes
    assert np.argsort(shapes.centers[:, 0]).tolist() == [2, 1, 0]
    assert [map_projection.polygon(shapes.areas, i).area / 1e6 for i in range(3)] == pytest.approx(
        [91.95] * 3, rel=0.005
    )


@pytest.mark.parametrize("lacking", ["nothing", "census.csv", "permits.csv"])
def test_without_boundaries_or_a_count_the_rest_works(empty_home, caplog, lacking):
    catalog.save_study(
        read({name: content for name, content in TABLES.items() if name != lacking}), "mine"
    )
    assert_every_page_draws("study=mine&area=A1&state=MA", caplog)
    assert support.command("report", "--study", "mine", "-o", empty_home / "r.docx").code == 0
    table = support.command("estimate", "--study", "mine", "--methods", "line", "-o", "-").table()
    assert (table["estimate"].tolist(), table["census"].isna().all()) == (
        [3400, 14600, 760],
        lacking == "census.csv",
    )
    assert (
        "no boundaries"
        in support.command("figure", "map", "--study", "mine", "-o", empty_home / "m.png").err
    )
    assert support.command("evaluate", "--study", "mine").code == (
        2 if lacking == "census.csv" else 0
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"study.csv": b"key,value\nlaunch,2020\ntarget,2010"},
            "needs a starting year",
        ),
        ({"study.csv": b"key,value\nlunch,2010"}, "“lunch”. Valid values: name, launch"),
        ({"areas.csv": b"area,name\nA1,a\nA1,b"}, "row 3: A1 is listed twice"),
        ({"population.csv": b"area,2010\nA1,5"}, "These have none: Birch, MA; Cedar, MA"),
        ({"more.csv": b"area,year,population\nA1,2010,1"}, "different figures"),
        (
            {"flows.csv": b"year,origin,destination,exemptions\n2010,A1,Z9,5"},
            "row 2: it needs a year, two different areas",
        ),
        (
            {
                "b.geojson": b'{"features":[{"properties":{"x":"A1"},"geometry":{"type":"Point","coordinates":[1,2]}}]}'
            },
            "must hold polygons",
        ),
    ],
)
def test_a_faulty_study_is_refused_with_the_cause(change, message):
    with pytest.raises(UserError, match=message):
        read(TABLES | change)


@pytest.mark.parametrize(
    "study", [lambda: support.random_study(1), lambda: support.view("study=simulated-towns").study]
)
def test_a_study_exports_to_the_format_that_imports(study):
    study = study()
    again = read({"study.zip": study_export.study_zip(study)})
    assert again.about.simulated == study.about.simulated
    methods = [
        id
        for id, m in offered_methods.methods_for(study).items()
        if not method_availability.why_unavailable(m, study, Settings())
    ]
    before, after = (engine.run(s, Settings.of(methods=methods)).scores() for s in (study, again))
    np.testing.assert_allclose(after["mape"], before["mape"], rtol=1e-12)
    if study.shapes:
        np.testing.assert_allclose(again.shapes.bounds, study.shapes.bounds, atol=500)


def test_a_stock_dated_either_side_of_the_target_survives_an_export():
    study = support.random_study(1)
    julys = {
        time: np.full(7, people) for time, people in ((2000, 10), (2003.25, 20), (2004.25, 60))
    }
    study = replace(study, inputs=support.with_series(study.inputs, group_quarters=julys))
    assert read({"s.zip": study_export.study_zip(study)}).inputs.quarters[-1].tolist() == [50] * 7


def test_the_commands_import_list_export_and_remove(empty_home, tmp_path):
    assert support.command("study", "template", "study", "-o", tmp_path / "t.zip").code == 0
    assert "3 towns" in support.command("study", "import", tmp_path / "t.zip", "--dry-run").err
    assert store.entries() == []
    assert support.command("study", "import", tmp_path / "t.zip").out == "example-towns\n"
    assert "already exists" in support.command("study", "import", tmp_path / "t.zip").err
    private = support.command("study", "import", tmp_path / "t.zip", "--private").out.strip()
    assert private in support.command("study", "list").out
    assert (
        "example-towns" in catalog.public_study_labels(),
        private in catalog.public_study_labels(),
    ) == (True, False)
    (tmp_path / "e.csv").write_text("town,Ours\nAshby,3350\n")
    query = support.command(
        "study", "attach", "estimates", tmp_path / "e.csv", "--study", private
    ).out.strip()
    restarted = subprocess.run(
        [*support.POPCOMPARE, "evaluate", "--url", query, "-o", "-"], capture_output=True, text=True
    )
    assert "ours,all,1,0," in restarted.stdout
    assert support.command("study", "export", private, "-o", tmp_path / "back.zip").code == 0
    assert "census.csv" in zipfile.ZipFile(tmp_path / "back.zip").namelist()
    assert support.command("study", "remove", private).code == 0
    assert "Unknown study" in support.command("evaluate", "--study", private).err


def test_a_kill_during_an_import_keeps_what_was_stored(empty_home, tmp_path):
    catalog.save_study(read(TABLES), "mine")
    (tmp_path / "new.zip").write_bytes(
        packing.zip_bytes(TABLES | {"census.csv": b"area,population\nA1,1"})
    )
    killed = "import cli, os, signal; os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL); cli.main()"
    arguments = ["study", "import", tmp_path / "new.zip", "--id", "mine", "--replace"]
    assert (
        subprocess.run(
            [sys.executable, "-c", killed, *arguments], cwd=support.ROOT, capture_output=True
        ).returncode
        == -signal.SIGKILL
    )
    assert [entry.id for entry in store.entries()] == ["mine"]
    assert support.results("study=mine").against.values[0] == 3350
    assert support.command(*arguments).code == 0
    assert support.results("study=mine").against.values[0] == 1


def test_storage_is_capped_and_only_the_uploader_deletes(empty_home, monkeypatch):
    monkeypatch.setenv("POPCOMPARE_UPLOAD_MB", "0.1")
    entry = catalog.save_study(read(TABLES), store.private_id(), store.owner_of("ann"))
    with pytest.raises(UserError, match="is full, so nothing was stored"):
        catalog.save_study(read(TABLES), store.private_id())
    for stranger in (store.owner_of("bob"), ""):
        with pytest.raises(UserError, match="of yours"):
            store.remove(entry.id, stranger)
    with pytest.raises(UserError) as unknown:
        support.results("study=../own/x")
    assert entry.id not in str(unknown.value)
    store.remove(entry.id, store.owner_of("ann"))
    assert store.entries() == []


def test_format_1_still_opens_and_a_newer_one_is_refused(empty_home):
    """The files in format-1 were stored by the first release, from the invented template."""
    (empty_home / "own").mkdir(parents=True)
    for path in (support.ROOT / "tests/core/uploads/format-1").iterdir():
        (empty_home / "own" / path.name).write_bytes(path.read_bytes())
    [query] = [entry.query for entry in store.entries() if entry.kind == "attachment"]
    results = support.results(query)
    assert (
        results.final("ours")[0],
        results.final("line")[0],
        len(results.study.shapes.areas),
    ) == (3333, 3400, 3)
    with pytest.raises(UserError, match="newer PopCompare"):
        stored_format.from_bytes(packing.pack({"format": stored_format.FORMAT_VERSION + 1}, {}))


def test_massachusetts(real, tmp_path, capsys):
    from examples import massachusetts

    massachusetts.main(support.shared("local/massachusetts"), tmp_path)
    assert "Tang's Table 4" in capsys.readouterr().out
    study = read(archives.from_disk(tmp_path))
    assert (
        len(study.areas),
        study.truth["population"].sum(),
        np.diff(study.shapes.areas.shapes).min(),
    ) == (351, 7_029_917, 1)
    results = engine.run(study, Settings.of(methods="housing-unit", control="county"))
    assert results.final("housing-unit").sum() == pytest.approx(
        support.results("study=us-2020&state=MA&methods=bureau").estimate_table()["estimate"].sum()
    )
    assert "total population per unit" in results.notes()[0]
    assert json.loads(
        zipfile.ZipFile(io.BytesIO(study_export.study_zip(study))).read("boundaries.geojson")
    )["features"][350]["geometry"]


def test_the_areas_table_as_people_save_it():
    areas = "area,name\nA1,Don\u0303a\nA2,Birch\nA3,Cedar\nTotal,\n"
    swapped = b"value,key\n2010,launch\n2020,target\n"
    assert read(
        TABLES | {"areas.csv": areas.encode(), "study.csv": swapped}
    ).areas.names.tolist() == ["Doña", "Birch", "Cedar"]
    legacy = "area,name\nA1,Doña\nA2,B\nA3,C\n"
    assert (
        "Windows-1252"
        in study_import.read_study(TABLES | {"areas.csv": legacy.encode("cp1252")}, Options())[
            1
        ].notes[0]
    )
    with pytest.raises(UserError, match=r"mixes UTF-8 \(row 2\)"):
        read(TABLES | {"areas.csv": legacy.encode() + b"A4,\xe9"})

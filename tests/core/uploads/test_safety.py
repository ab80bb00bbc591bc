"""Files past the limits, files that point elsewhere, and text that must stay text."""

import gc
import io
import json
import sqlite3
import tracemalloc
import zipfile

import docx
import openpyxl
import pytest

from components.screen.charts import escape_label
from components.upload import upload_steps
from core.errors import UserError
from core.storage import packing
from core.studies import catalog
from core.uploads import attachments, limits, store
from core.uploads.files import archives, sheets
from core.uploads.files.sheets import pause_garbage_collection
from core.uploads.reading_options import Options
from core.uploads.study import study_export
from tests import support
from tests.core.uploads import files
from tests.core.uploads.test_studies import TABLES, read, squares


def bomb():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("areas.csv", "w") as member,
    ):
        for _ in range(201):
            member.write(bytes(limits.MEGABYTE))
    return file.getvalue()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (lambda: {"s.zip": bomb()}, "too many unpacked bytes: the limit is 200 MB"),
        (lambda: {"births.csv": b"a,b\n" * (limits.ROWS + 2)}, "too many rows"),
        (lambda: {"areas.csv": b"a," * 600}, "too many columns"),
        (lambda: {"areas.csv": (b"a," * 400 + b"\n") * 10_100}, "too many cells"),
        (lambda: {"b.geojson": b"[" + b"[0,0]," * (limits.VERTICES + 1)}, "too many vertices"),
        (lambda: {f"{n}.csv": b"" for n in range(301)}, "too many files"),
    ],
)
def test_past_a_limit_the_refusal_takes_little_memory(given, message):
    given = TABLES | given()
    from core.uploads.boundaries import boundary_join  # noqa: F401 (its libraries are not what is measured)

    tracemalloc.start()
    try:
        with pytest.raises(UserError, match=message):
            read(given)
        assert tracemalloc.get_traced_memory()[1] < 30 * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_file_that_is_too_large_is_not_read_whole(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(4 * 2**30)
    with pytest.raises(UserError, match="too many bytes: the limit is 50 MB"):
        archives.from_disk(tmp_path / "big.csv")


def test_a_tiny_workbook_that_spans_billions_of_cells():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    with pytest.raises(UserError, match="cells"):
        sheets.read_sheets("far.xlsx", file.getvalue())


def test_a_zip_writes_nothing_anywhere(tmp_path, monkeypatch):
    (tmp_path / "inside").mkdir()
    monkeypatch.chdir(tmp_path / "inside")
    members = {f"../{name}": content for name, content in TABLES.items()} | {
        f"{tmp_path}/x.bin": b"x"
    }
    assert len(read({"s.zip": packing.zip_bytes(members)}).areas) == 3
    assert [path.name for path in tmp_path.rglob("*")] == ["inside"]


def test_a_boundary_file_cannot_reach_another_file_or_address(tmp_path):
    asked = []
    squares(4326).to_file(tmp_path / "other.shp")
    squares(4326).to_file(tmp_path / "view.gpkg")
    with sqlite3.connect(tmp_path / "view.gpkg") as database:
        database.executescript(
            "CREATE VIEW v AS SELECT * FROM view; UPDATE gpkg_geometry_columns SET table_name = 'v'"
        )
    shapefile = {path.name: path.read_bytes() for path in tmp_path.glob("other.*")}
    with support.publisher(lambda name, handler: asked.append(name) or b"") as url:
        layer = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{tmp_path}/other.shp</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        linked = json.loads(squares(4326).to_json()) | {
            "crs": {"type": "link", "properties": {"href": f"{url}/crs"}}
        }
        grid = (
            shapefile["other.prj"][:-1]
            + f',EXTENSION["PROJ4","+proj=longlat +nadgrids={url}/grid"]]'.encode()
        )
        for given, message in [
            *(
                ({f"b.{ending}": layer.encode(), "b.dbf": b""}, "cannot be read")
                for ending in ("geojson", "gpkg", "shp")
            ),
            ({"b.geojson": json.dumps(linked).encode()}, "links are not followed"),
            (shapefile | {"other.prj": grid}, "refers to other files"),
            ({"view.gpkg": (tmp_path / "view.gpkg").read_bytes()}, "cannot be read"),
        ]:
            with pytest.raises(UserError, match=message):
                read(TABLES | given)
    assert asked == []


NASTY = '=1+$x^$ <b>%{y}</b> "é"'


def test_users_text_stays_text_in_every_file(empty_home, client):
    facts = [["name", f"{NASTY}\r\nX-Evil: 1"], ["launch", 2010], ["target", 2020]]
    areas = [["area", "name"], ["A1", NASTY], ["A2", "@b\x07"], ["A3", "-c"]]
    study = read(
        TABLES | {"study.csv": files.delimited(facts), "areas.csv": files.delimited(areas)}
    )
    id = catalog.save_study(study, store.private_id()).id
    own, _ = attachments.read(
        "estimates",
        "../$a$.csv",
        files.delimited([["area", NASTY], ["A1", 5], ["A2", 6]]),
        study,
        Options(roles="#2=estimate"),
    )
    query = catalog.save_attachment(own, support.view(f"study={id}").selection).query

    def get(name):
        response = client.get(f"/export/{name}?{query}&area=A1")
        assert (response.status_code, "X-Evil" in str(response.headers)) == (200, False)
        assert (
            response.headers["Content-Disposition"]
            == f"attachment; filename=popcompare-private-{name}"
        )
        return response.data

    assert '=1+$x^$ &lt;b&gt;%{y}&lt;/b&gt; "é"' in get("path.svg").decode()
    assert b"A2,'@b," in get("estimates.csv")
    book = openpyxl.load_workbook(io.BytesIO(get("estimates.xlsx")))
    assert (book["Data"]["B2"].value, book["Data"]["B2"].data_type) == (NASTY, "s")
    assert id not in str(list(book["Settings and sources"].values))
    assert NASTY in docx.Document(io.BytesIO(get("report.docx"))).paragraphs[0].text
    assert read({"s.zip": get("study.zip")}).areas.names.tolist() == [NASTY, "@b", "-c"]
    assert escape_label(NASTY) == '=1+$x^$ &lt;b&gt;%&#123;y}&lt;/b&gt; "é"'


def test_the_operator_can_turn_uploads_off(monkeypatch):
    monkeypatch.setenv("POPCOMPARE_UPLOADS", "off")
    with pytest.raises(UserError, match="turned uploads off"):
        upload_steps.read_upload("study", [], support.view("study=simulated"), Options())


@pytest.mark.parametrize("kind", attachments.KINDS)
def test_a_filled_in_template_reads(kind):
    study = support.random_study(0)
    header, first, *rest = study_export.template(kind, study).decode().splitlines()
    attachment, _ = attachments.read(
        kind, "t.csv", "\n".join([header, f"{first}60000", *rest]).encode(), study, Options()
    )
    assert attachment.codes.tolist() == ["000"]


def test_an_upload_that_ends_as_another_begins_leaves_the_collector_running(monkeypatch):
    def paused_by_an_upload_that_then_ends():
        gc.enable()
        return False

    with monkeypatch.context() as patch:
        patch.setattr(gc, "isenabled", paused_by_an_upload_that_then_ends)
        with pause_garbage_collection():
            pass
    running = gc.isenabled()
    gc.enable()
    assert running

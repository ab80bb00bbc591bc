"""Studies as agencies publish them: TopoJSON, and lists of areas with their own headings."""

import json

import geopandas
import pytest
import shapely

from core.errors import UserError
from core.uploads.boundaries import boundary_files
from core.uploads.files import archives
from core.uploads.reading_options import Options
from core.uploads.study import study_import
from tests import support
from tests.core.uploads.test_studies import TABLES, read

STUDY = {"study.csv": b"key,value\nlaunch,2011\ntarget,2021\n"}
# West and east share arc 0; east has a hole, and an island that has shrunk to a line.
TOPOLOGY = {
    "type": "Topology",
    "transform": {"scale": [0.1, 0.1], "translate": [-72, 42]},
    "arcs": [
        [[4, 0], [0, 4]],
        [[4, 4], [-4, 0], [0, -4], [4, 0]],
        [[4, 0], [4, 0], [0, 4], [-4, 0]],
        [[5, 1], [0, 1], [1, 0], [0, -1], [-1, 0]],
        [[9, 9], [0, 0]],
    ],
    "objects": {
        "nation": {"type": "Polygon", "arcs": [[1, 2]], "id": "US"},
        "roads": {"type": "LineString", "arcs": [0]},
        "towns": {
            "type": "GeometryCollection",
            "geometries": [
                {"type": "Polygon", "arcs": [[0, 1]], "id": "A1"},
                {"type": "MultiPolygon", "arcs": [[[2, -1], [3]], [[4]]], "id": "A2"},
                {"type": None, "id": "A3"},
            ],
        },
    },
}


def test_topojson_is_read_from_the_layer_that_has_the_areas():
    given = {"b.topojson": json.dumps(TOPOLOGY).encode()}
    west, east, none = boundary_files.read_boundaries("b.topojson", given, {"A1"}).geometries
    assert west.bounds == pytest.approx((-72, 42, -71.6, 42.4))
    assert (west.area, east.area, none) == (pytest.approx(0.16), pytest.approx(0.15), None)
    assert len(boundary_files.read_boundaries("b.topojson", given, {"US"}).geometries) == 1
    account = study_import.read_study(TABLES | given, Options())[1]
    assert ("Boundaries", "b.topojson, joined on “id”: 2 of 3 areas") in account.facts


def test_real_topojson_is_read_as_gdal_reads_it(real):
    path = support.shared("local/agencies/topo_lad.json")
    ours = boundary_files.read_boundaries(path.name, archives.from_disk(path)).geometries
    theirs = geopandas.read_file(path).geometry.to_numpy()
    assert shapely.area(ours) == pytest.approx(shapely.area(theirs))
    assert shapely.length(ours) == pytest.approx(shapely.length(theirs), rel=1e-3)


def test_geojson_with_heights_open_rings_and_an_area_in_two_features():
    def feature(code, x):
        ring = [[x, 0, 9], [x + 1, 0, 9], [x + 1, 1, 9], [x, 1, 9]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"c": code}, "geometry": shape}

    features = [feature("A2", 0), feature("A1", 2), feature("A2", 4)]
    shapes = read(TABLES | {"b.json": json.dumps({"features": features}).encode()}).shapes
    assert [len(shapes.areas.rings_of(area)) for area in range(3)] == [1, 2, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(TOPOLOGY)[:200], "not JSON from line 1.*cut off"),
        ('{"rows": []}', "neither GeoJSON with features nor TopoJSON"),
        ('{"features": [{"geometry": {"rings": []}}]}', "Esri's JSON"),
        (json.dumps(TOPOLOGY | {"arcs": [[[0, 0], [1, 1]]]}), "refers to arc 1, and has only 1"),
        (
            json.dumps(
                TOPOLOGY
                | {
                    "arcs": [[[1, 1]] * 3000],
                    "objects": {"a": {"type": "Polygon", "arcs": [[0] * 3000]}},
                }
            ),
            "too many vertices",
        ),
    ],
    ids=range(5),
)
def test_faulty_json_is_refused_with_the_cause(content, message):
    with pytest.raises(UserError, match=message):
        read(TABLES | {"b.json": content.encode()})


@pytest.mark.parametrize(
    "lines",
    [
        ["DIST21CD,DIST21NM,population_2011", "X01,Upper,1000", "X02,Lower,2000"],
        ["Districts of the Vale", "", "Bezirk,Kennung,POP2011", "Upper,X01,1000", "Lower,X02,2000"],
        [
            "OBJECTID,RGN21CD,RGN21NM,LAD21CD,LAD21NM,Area,Population 2011",
            "1,R1,Vale,X01,Upper,12.5,1000",
            "2,R1,Vale,X02,Lower,7.25,2000",
        ],
        ["name,ward_id,2011 population", "Upper,X01,1000", "Lower,X02,2000", "Source: invented"],
    ],
)
def test_an_areas_table_with_its_own_headings(lines):
    study, account = study_import.read_study(
        STUDY | {"areas.csv": "\n".join(lines).encode()}, Options()
    )
    assert (study.areas.codes.tolist(), study.areas.names.tolist()) == (
        ["X01", "X02"],
        ["Upper", "Lower"],
    )
    assert study.inputs.at_launch("population").tolist() == [1000, 2000]
    assert "so the codes are taken from" in account.notes[0]


def test_the_option_area_chooses_the_codes():
    areas = b"old_code,new_code,population_2011\nX01,Y01,1000\nX02,Y02,2000\n"
    study, _ = study_import.read_study(STUDY | {"areas.csv": areas}, Options(area="new_code"))
    assert study.areas.codes.tolist() == ["Y01", "Y02"]


@pytest.mark.parametrize(
    ("areas", "message"),
    [
        ("CD,NM", "lists no areas"),
        ("X01,Upper,1000\nX02,Lower,2000", "has no header: row 1 is data"),
        ("kind,size\nward,1.5\nward,2.5\nward,3.5", "needs a column named “area”.*“kind”, “size”"),
        ("CD,NM,people\nX01,Upper,1000\nX02,Lower,2000", "Name its column population_2011"),
        ("CD,NM,population_2011\nX01,Upper,1,000\nX02,Lower,2000", "more cells than the header"),
    ],
)
def test_an_areas_table_that_cannot_be_read_names_the_cause(areas, message):
    with pytest.raises(UserError, match=message):
        read(STUDY | {"areas.csv": areas.encode()})

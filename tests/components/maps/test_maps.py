"""Detailed outlines, names, insets, circles and GIS files."""

import functools
import itertools
import json
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from components import figures, palettes
from components.exports import export
from components.maps import map_labels, map_zoom
from components.printing.maps import em_width
from core import geography
from core.errors import UserError
from core.storage import packing
from core.studies import stored_format
from core.studies.geometry import county_outlines, geodata, map_projection
from core.studies.simulation.places import real_counties
from core.uploads.study import study_export
from tests import support
from tests.core.uploads.test_studies import TABLES, read, squares


def made(query, kind="map"):
    return figures.make(kind, support.view(f"study=simulated&{query}"))


def names_on(figure, width=620, height=460):
    seen = map_zoom.window(figure, width, height)
    return map_labels.place_labels(figure, figure.panels[0], seen, (11.5, 9.5), em_width)


def with_circles(query=""):
    """The simulated counties as places, each a point where its county is."""
    view, counties = support.view(f"study=simulated&{query}"), real_counties()
    points = map_projection.from_national_plane(
        shapely.points(counties.shapes.centers), counties.areas.states
    )
    states = counties.areas.states
    shapes = map_projection.project_places(
        *shapely.get_coordinates(points).T, states, counties.shapes, states
    )
    view.study = stored_format.from_bytes(
        stored_format.to_bytes(replace(view.study, shapes=shapes))
    )
    return view


def assert_fills(pieces, land):
    assert shapely.is_valid(pieces).all()
    assert shapely.area(pieces).sum() == pytest.approx(land.area, rel=1e-4)
    assert shapely.symmetric_difference(shapely.union_all(pieces), land).area < 1e-4 * land.area


@functools.cache
def land_of(member):
    return shapely.union_all(list(county_outlines.read_outlines(member).values()))


def test_a_state_is_drawn_in_detail():
    figure = made("state=MA")
    nantucket = figure.table["area"].tolist().index("25019")
    coarse = figure.shapes.frame(figure.frame).areas
    fine, rough = (
        map_projection.polygon(o, nantucket) for o in (figure.ground.whole.areas, coarse)
    )
    assert shapely.get_num_coordinates(fine) > 5 * shapely.get_num_coordinates(rough)
    assert fine.centroid.distance(rough.centroid) < 3000


def test_neighboring_states_share_their_border_exactly():
    pieces = [
        s for state in ("09", "25", "44") for s in county_outlines.read_outlines(state).values()
    ]
    assert shapely.area(pieces).sum() == pytest.approx(shapely.union_all(pieces).area, rel=1e-6)
    assert (land_of("09") & land_of("25")).length > 1.5


@pytest.mark.parametrize(("code", "state"), [("51515", "51"), ("46113", "46"), ("02270", "02")])
def test_counties_of_2010_have_outlines(code, state):
    counties = county_outlines.state_boundaries(state, {code: None})
    assert counties[code].area > 0
    if state != "02":
        assert_fills(list(counties.values()), land_of(state))


def test_newer_counties_share_out_their_forerunners_land():
    left, bottom, right, top = land_of("09").bounds
    edges = np.linspace(left + 0.05, right - 0.05, 10)  # short of the coast, as coarse ones are
    strips = shapely.box(edges[:-1], bottom + 0.2, edges[1:], top - 0.1)
    found = county_outlines.state_boundaries(
        "09", dict(zip(geography.CONNECTICUT_REGIONS, strips, strict=True))
    )
    assert sorted(found) == list(geography.CONNECTICUT_REGIONS)
    pieces = np.array([found[code] for code in geography.CONNECTICUT_REGIONS])
    assert_fills(pieces, land_of("09"))
    assert shapely.coverage_is_valid(pieces)
    assert shapely.area(shapely.difference(strips & land_of("09"), pieces)).max() < 1e-4


@pytest.mark.parametrize(
    "query", ["state=MA&labels=values", "state=FL", "state=TX", "zoom=8,0.85,0.35"]
)
def test_names_never_overlap_or_leave_the_map(query):
    boxes = [shapely.box(*name.box) for name in names_on(made(query)).names]
    assert len(boxes) >= 10
    assert all(shapely.box(0, 0, 620, 460).covers(box) for box in boxes)
    assert not any((a & b).area > 1e-6 for a, b in itertools.combinations(boxes, 2))


def test_every_county_is_named_where_they_fit_and_the_notable_where_not():
    figure = made("state=MA&labels=values")
    found = names_on(figure)
    assert (len(found.names), found.caption) == (14, "")
    errors = figure.panels[0].values
    assert all(
        float(n.lines[-1][:-1].replace("−", "-")) == pytest.approx(errors[n.area], abs=0.051)
        for n in found.names
    )
    texas = made("state=TX")
    found, errors = names_on(texas), texas.panels[0].values
    assert {texas.sizes.argmax(), errors.argmax(), errors.argmin()} <= {n.area for n in found.names}
    assert "Not all names fit" in found.caption
    assert not names_on(made("state=MA&labels=none")).names
    assert not names_on(made("")).names


@pytest.mark.parametrize(
    ("area", "state", "absent"),
    [("04013", "AZ", "AK"), ("48043", "TX", "HI"), ("02020", "AK", "AZ"), ("15003", "HI", "TX")],
)
def test_a_regional_flow_map_keeps_insets_and_mainland_apart(area, state, absent):
    figure = made(f"area={area}", "flow-map")
    visible = map_zoom.visible_states(figure, map_zoom.window(figure, 600, 600))
    assert state in visible and absent not in visible
    assert "inset" not in figure.note
    whole = made(f"area={area}&flow_zoom=1,0.5,0.5", "flow-map")
    assert not map_zoom.hidden_states(whole) and "inset" in whole.note


@pytest.mark.parametrize("area", ["06037", "36061", "19153"])
def test_a_flow_map_names_its_area_and_a_few_partners_that_stand_apart(area):
    figure = made(f"area={area}", "flow-map")
    names = names_on(figure, 420, 280).names
    assert figure.outlined == names[0].area
    assert 2 <= len(names) <= map_labels.MOST_PARTNERS + 1
    assert all(figure.panels[0].values[name.area] > 0 for name in names[1:])
    dots = [name.dot for name in names if name.dot is not None]
    assert all(np.hypot(*(a - b)) > 15 for a, b in itertools.combinations(dots, 2))


def test_method_maps_have_every_method_with_its_score():
    view = support.view("study=simulated&state=FL")
    figure, scores = figures.make("method-maps", view), view.results.scores().set_index("method")
    assert len(figure.panels) == len(view.results.methods) > 4
    for id, panel in zip(view.ranked_methods, figure.panels, strict=True):
        assert f"MAPE {scores.loc[id, 'mape']:.2f}%" in panel.score
        errors = view.results.percent_error(id)[figure.frame]
        assert (panel.classes == palettes.PERCENT.classify(errors)).all()


@pytest.mark.parametrize("format", export.GIS)
@pytest.mark.parametrize(
    ("state", "code", "place"),
    [
        ("AK", "02020", (-149.8, 61.2)),
        ("HI", "15001", (-155.5, 19.6)),
        ("MA", "25019", (-70.08, 41.26)),
    ],
)
def test_gis_files_have_results_and_boundaries_in_place(tmp_path, format, state, code, place):
    view = support.view(f"study=simulated&state={state}")
    (file := tmp_path / f"map.{format}").write_bytes(export.export("map", format, view).content)
    found = geopandas.read_file(file)
    table = export.data_of(figures.make("map", view))
    assert found.crs.to_epsg() == 4326 and found.is_valid.all()
    assert found.columns.tolist() == [*table.columns, "geometry"]
    np.testing.assert_allclose(found["net_percent_error"], table["net_percent_error"])
    assert found["area"][found.contains(shapely.Point(place))].tolist() == [code]


def test_only_maps_are_gis_files():
    view = support.view("study=simulated&state=MA")
    with pytest.raises(UserError, match="Only a map"):
        export.export("estimates", "gpkg", view)


def test_a_users_boundaries_survive_storage_and_export_unless_stored_in_format_1(tmp_path):
    squares(26986).to_file(tmp_path / "towns.gpkg")
    study = read(
        {
            "tables.zip": packing.zip_bytes(TABLES),
            "towns.gpkg": (tmp_path / "towns.gpkg").read_bytes(),
        }
    )
    table = pd.DataFrame({"area": ["A3", "A1"]})
    for kept in (
        stored_format.from_bytes(stored_format.to_bytes(study)),
        read({"study.zip": study_export.study_zip(study)}),
    ):
        found = geodata.with_boundaries(table, kept)
        np.testing.assert_allclose(found.bounds, squares(4326).bounds.iloc[[0, 2]], atol=1e-6)
    stored = (support.ROOT / "tests/core/uploads/format-1/example-towns.own").read_bytes()
    with pytest.raises(UserError, match="earlier PopCompare"):
        geodata.with_boundaries(table, stored_format.from_bytes(stored.partition(b"\n")[2]))


def test_true_boundaries_keep_their_holes_and_parts():
    ring = shapely.box(10, 50, 11, 51) - shapely.box(10.2, 50.2, 10.4, 50.4)
    given = np.array(
        [
            shapely.MultiPolygon([ring, shapely.box(12, 50, 13, 51)]),
            None,
            shapely.box(10.2, 50.2, 10.4, 50.4),
        ]
    )
    shapes = map_projection.project_locally(given, np.full(3, ""))
    again = map_projection.polygons(shapes.degrees, 1_000_000)
    assert again[0].equals(given[0]) and again[1].is_empty and again[2].equals(given[2])


def test_places_are_circles_by_population_in_wider_classes():
    view = with_circles("state=TX")
    figure = figures.make("map", view)
    assert figure.scale.edges[-1] == 40 and len(figure.ground.whole.backdrop) == 254
    radii, order = map_zoom.circles(figure.sizes).radii, np.argsort(-figure.sizes)
    assert (radii[order[0]] / radii[order[9]]) ** 2 == pytest.approx(
        figure.sizes[order[0]] / figure.sizes[order[9]]
    )
    assert names_on(figure).names[0].area == order[0]
    assert b">Harris County<" in export.export("map", "svg", view).content
    features = json.loads(export.export("map", "geojson", view).content)["features"]
    harris = next(f["geometry"] for f in features if f["properties"]["area"] == "48201")
    assert harris["type"] == "Point" and harris["coordinates"] == pytest.approx(
        [-95.4, 29.85], abs=0.3
    )


@pytest.mark.parametrize("state", ["GA", "TX", "VA"])
def test_among_unnamed_areas_a_name_is_on_its_own_or_has_a_dot(state):
    figure = made(f"state={state}&labels=values")
    found, seen = names_on(figure), map_zoom.window(figure, 620, 460)
    assert set(np.argsort(-figure.sizes)[:5]) <= {name.area for name in found.names}
    for name in (name for name in found.names if name.dot is None):
        middle = shapely.Point(seen.to_plane(name.box.reshape(2, 2).mean(axis=0)))
        assert map_projection.polygon(figure.ground.whole.areas, name.area).contains(middle)


def test_the_largest_cities_are_named_even_beside_a_larger_one(real_places):
    found = names_on(figures.make("map", support.view("study=places-2020")))
    assert {"Philadelphia", "San Diego"} <= {" ".join(name.lines) for name in found.names}


def test_only_pictures_mention_the_insets():
    view = support.view("study=simulated&show=error&year=2025")
    figure = figures.make("map", view)
    assert figure.note.startswith(map_zoom.INSETS_NOTE)
    assert figure.note == f"{map_zoom.INSETS_NOTE} {figure.note_without_insets}"
    assert "cannot be mapped year by year" in figure.note_without_insets
    assert made("state=OH").note_without_insets is None


def test_a_workbook_gives_the_source_without_its_label():
    view = support.view("study=simulated&state=RI")
    for kind in ("map", "compare-map"):
        figure = figures.make(kind, view)
        rows = dict(export.metadata_table(figure, view).to_numpy())
        assert figure.source == f"Source: {rows['Source']}"

"""A user's study gets the defaults of the kind that it declares."""

import geopandas
import numpy as np
import pandas as pd
import pytest
from shapely import box

import popcompare
from core.studies import catalog
from tests import support

CODES = ["01", "02", "03", "04"]


def study_of(kind):
    areas = geopandas.GeoDataFrame(
        {
            "area": CODES,
            "name": ["Alder", "Birch", "Cedar", "Dogwood"],
            "state": "MA",
            "county": ["East", "East", "West", "West"],
            "population_2000": [70, 350, 2100, 30000],
            "population_2010": [80, 400, 2000, 32000],
            "county_total_2010": [480, 480, 34000, 34000],
            "county_total_2020": [530, 530, 36000, 36000],
        },
        geometry=[box(-72 + n / 10, 42, -71.9 + n / 10, 42.2) for n in range(4)],
        crs=4326,
    )
    census = pd.DataFrame({"area": CODES, "population": [100, 420, 1900, 35000]})
    return popcompare.make_study(
        areas, launch=2010, target=2020, census=census, unit="town", simulated=True, kind=kind
    )


@pytest.mark.parametrize(
    ("kind", "is_small", "size_classes"),
    [("counties", False, 2), ("towns", True, 4), ("places", True, 4)],
)
def test_the_kind_sets_the_measure_the_classes_and_the_methods(kind, is_small, size_classes):
    results = popcompare.compare(study_of(kind), "no-change")
    assert ("WMAPE" in repr(results)) == is_small
    assert results.scores(by="size").query("0 < n < 4")["group"].nunique() == size_classes
    if is_small:
        assert "county-share" in popcompare.compare(results.study).methods


def test_an_unknown_kind_is_refused():
    with pytest.raises(popcompare.UserError, match="counties, towns, places"):
        study_of("villages")


@pytest.mark.parametrize(("kind", "circles"), [("towns", 0), ("places", 4)])
def test_places_are_circles_on_screen_and_in_files(client, empty_home, kind, circles):
    catalog.save_study(study_of(kind), "mine")
    shapes = support.view("study=mine").study.shapes
    sent = client.get(f"/outlines/{shapes.fingerprint}.json?study=mine").json
    assert len(sent.get("circles", {}).get("order", [])) == circles
    assert len(sent["areas"]) == 4 - circles

    figure = popcompare.compare("mine", "no-change").figure("map")
    marks = [len(np.unique(c.get_offsets(), axis=0)) for a in figure.axes for c in a.collections]
    assert (4 in marks) == bool(circles)
    assert client.get("/export/map.png?study=mine&methods=no-change").data.startswith(b"\x89PNG")

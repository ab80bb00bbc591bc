"""The main map at a date before the target, and every method beside it."""

import io

import numpy as np
import pandas as pd
import pytest

from components import figures
from core.errors import UserError
from tests import support

QUERY = "study=simulated&state=RI&methods=net,gross,housing-unit"


def main_map(query):
    return figures.make("map", support.view(query))


@pytest.fixture(scope="module")
def paths():
    results = support.results(QUERY)
    return {id: path[:, results.selected] for id, path in results.paths.items()}


def test_an_earlier_year_maps_growth_and_its_file_follows(client, paths):
    assert main_map(f"{QUERY}&year=2024").title.endswith(": estimated growth to April 2024")
    table = pd.read_csv(io.BytesIO(client.get(f"/export/map.csv?{QUERY}&year=2024").data))
    expected = 100 * (paths["net"][4] / paths["net"][0] - 1)
    assert table["net_growth"].tolist() == pytest.approx(expected, abs=1e-3)
    assert set(table["year"]) == {2024}
    assert not {"census", "net_percent_error"} & set(table)


def test_the_distance_between_methods_in_an_earlier_year(paths):
    then = np.array([path[3] for path in paths.values()])
    spread = main_map(f"{QUERY}&year=2023&show=spread").table["spread"]
    assert spread.tolist() == pytest.approx(100 * np.ptp(then, axis=0) / np.median(then, axis=0))
    gap = main_map(f"{QUERY}&year=2023&show=difference").table["percent_difference"]
    assert gap.tolist() == pytest.approx(100 * (paths["net"][3] / paths["gross"][3] - 1))


def test_growth_between_the_censuses_is_the_official_estimate():
    drawn = main_map(f"{QUERY}&year=2025&show=growth")
    results = support.results("study=simulated&state=RI&methods=bureau")
    official = results.paths["bureau"][:, results.selected]
    assert drawn.table["growth"].tolist() == pytest.approx(100 * (official[5] / official[0] - 1))
    assert "to April 2025" in drawn.title


def test_errors_stay_at_the_census_and_say_so():
    drawn = main_map(f"{QUERY}&year=2024&show=error")
    assert drawn.table.equals(main_map(QUERY).table)
    assert "cannot be mapped year by year" in drawn.note
    assert main_map(f"{QUERY}&year=2030").table.equals(main_map(QUERY).table)


def test_a_year_outside_the_study_is_refused():
    with pytest.raises(UserError, match=r"Unknown year “1999”. Valid values: 2021, .*2030"):
        main_map(f"{QUERY}&year=1999")


def test_only_extrapolated_years_say_so(real):
    query = "study=us-current&state=RI&method=net&year="
    assert "Extrapolated" not in main_map(f"{query}2022").note
    later = main_map(f"{query}2023")
    assert "after April 2022 for Net migration" in later.note
    assert set(later.table["extrapolated_after"]) == {"April 2022"}


@pytest.mark.parametrize("more", ["", "&year=2024", "&show=persons"])
def test_each_small_map_is_the_large_map_of_its_method(client, more):
    query = f"study=simulated&state=TX&methods=net,gross,housing-unit{more}"
    small = client.get(f"/small-maps.json?{query}").json["panels"]
    large = [
        client.get(f"/paint/map.json?{query}&method={id}").json["panels"][0]
        for id in support.view(query).ranked_methods
    ]
    assert [panel["classes"] for panel in small] == [panel["classes"] for panel in large]
    assert len({panel["classes"] for panel in small}) == 3


def test_hover_gives_every_method_at_the_mapped_date(client, paths):
    rows = client.get(f"/hover/map.json?{QUERY}&year=2024&method=gross").json["methods"]["rows"]
    ranked = support.view(QUERY).ranked_methods
    assert [row["values"][0] for row in rows] == [paths[id][4].round().tolist() for id in ranked]
    assert [row["shown"] for row in rows] == [id == "gross" for id in ranked]

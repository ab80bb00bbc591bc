"""Where the menus of areas and periods lead."""

import pytest

from components.screen.study_menus import study_menus
from core.studies import catalog
from tests import support


def entries(query):
    areas, period = study_menus(support.view(query), ())
    listed = [item for group in areas.data for item in group["items"]]
    return {item["label"]: item["value"] for item in [*listed, *(period.data if period else ())]}


@pytest.mark.parametrize(
    ("counties", "places"), [("us-2010", "places-2010"), ("us-current", "places-current")]
)
def test_a_change_of_areas_keeps_the_period(real_places, counties, places):
    assert entries(f"study={counties}")["US cities and towns"] == places


def test_each_study_has_its_own_place_in_the_menus():
    definitions = catalog.definitions().values()
    assert len({(d.areas, d.period) for d in definitions}) == len(definitions)
    assert all(d.is_simulated == d.id.startswith("simulated") for d in definitions)


def test_a_users_study_is_listed_from_any_other(empty_home):
    catalog.save_study(support.random_study(1), "mine")
    assert entries("study=simulated-history")["Random"] == "mine"
    assert entries("study=mine")["Random"] == "mine"

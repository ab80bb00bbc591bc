"""Sums of areas, and their change part by part, on figures that can be added by hand."""

from dataclasses import replace

import numpy as np
import pytest

from core import engine, offered_methods
from core.evaluation import change_parts, housing_errors, selection_totals
from core.evaluation.selection_totals import Totals
from core.methods.registry import Estimate
from core.settings import Settings
from core.studies.study import About, Study
from tests import support

FIRST_TWO = np.array([True, True, False])
COUNTED = {"population": 1300, "group_quarters": 150, "households": 460, "housing_units": 575}


def each(*rows):
    """The same rows for each of three areas."""
    return np.repeat(np.array(rows, float)[:, None], 3, axis=1)


def totals_of(estimates, counted=COUNTED, **settings):
    """Two of three like areas, from 2000 to 2003, with these estimates in place of methods'."""
    inputs = support.inputs_of(
        target=2003,
        population={2000: [1000] * 3},
        group_quarters={2000: [100] * 3, 2003: [130] * 3},
        households={2000: [400] * 3},
        official_population={2000: [1000] * 3, 2003: [1250] * 3},
    )
    truth = {name: np.full(3, float(value)) for name, value in counted.items()}
    study = Study(About("t", "T", "Invented"), inputs, truth)
    results = engine.run(study, Settings.of(methods="no-change", **settings))
    methods = {id: offered_methods.methods_for(study)[id] for id in estimates}
    return Totals(replace(results, methods=methods, estimates=estimates), FIRST_TWO)


def by_components(arrivals, unexplained=0):
    moves = {"births": 20, "deaths": 8, "international": 3, "arrivals": arrivals, "departures": 40}
    path = 1000 + (arrivals - 15) * each(0, 1, 2, 3) + each(0, 0, 0, unexplained)
    components = {name: each(value, value, value) for name, value in moves.items()}
    return Estimate(path, components | {"group_quarters": each(100, 110, 120, 130)})


def by_housing(*without):
    stocks = {
        "housing_units": each(500, 510, 520, 550),
        "households": each(400, 410, 420, 450),
        "household_size": each(2.25, 2.3, 2.3, 2.4),
        "group_quarters": each(100, 110, 120, 130),
    }
    kept = {name: rows for name, rows in stocks.items() if name not in without}
    return {"housing-unit": Estimate(each(1000, 1053, 1086, 1210), kept)}


def test_totals_are_listed_closest_first():
    totals = totals_of({"net": by_components(65), "gross": by_components(135)})
    assert totals.estimates().to_dict("list") == {
        "method": ["gross", "net"],
        "estimate": [2720, 2300],
        "census": [2600, 2600],
        "error": [120, -300],
        "percent_error": pytest.approx([100 * 120 / 2600, -100 * 300 / 2600]),
        "growth": pytest.approx([36, 15]),
    }
    assert totals.final_totals() == {"net": 2300, "gross": 2720}
    assert totals.notes() == []


def test_with_no_census_totals_keep_their_order_beside_the_official_one():
    totals = totals_of({"net": by_components(65), "gross": by_components(95)}, counted={})
    table = totals.estimates()
    assert table["method"].tolist() == ["net", "gross"]
    assert table["official"].tolist() == [2500, 2500]
    assert list(totals.ledger()) == ["net", "gross"]


def test_whatever_lacks_an_area_has_no_total():
    whole = by_components(65)
    one, both = (
        replace(whole, path=whole.path * known) for known in ([np.nan, 1, 1], [np.nan, np.nan, 1])
    )
    totals = totals_of({"net": one, "gross": whole, "multiregional": both})
    assert totals.methods == ["gross"]
    assert totals.notes() == [
        "No total, because estimates are missing for 1 of the 2 counties: Net migration.",
        "Left out, with no estimate here: Multiregional.",
    ]
    uncounted = totals_of({"net": whole}, counted={"population": np.nan})
    assert "for 2 counties, so there is no total to compare with" in uncounted.notes()[0]


def test_the_ledger_gives_the_migration_that_the_count_implies():
    shared = {
        selection_totals.LAUNCH: 2000,
        selection_totals.BIRTHS: 120,
        selection_totals.DEATHS: -48,
    }
    shared |= {selection_totals.INTERNATIONAL: 18, selection_totals.QUARTERS: 60}
    assert totals_of({"net": by_components(65)}).ledger().to_dict() == {
        "net": shared | {selection_totals.DOMESTIC: 150, selection_totals.TARGET: 2300},
        selection_totals.IMPLIED: shared
        | {selection_totals.DOMESTIC: 450, selection_totals.TARGET: 2600},
    }


def test_the_ledger_shows_a_person_that_no_part_explains():
    ledger = totals_of({"net": by_components(65, unexplained=-0.5)}).ledger()
    assert ledger.loc[selection_totals.ADJUSTED].tolist() == [-1, 0]


def test_the_ledger_of_people_in_households_leaves_out_group_quarters():
    ledger = totals_of({"net": by_components(65)}, universe="household").ledger()
    assert ledger["net"].tolist() == [1800, 120, -48, 18, 150, 2040]
    assert ledger.loc[selection_totals.DOMESTIC, selection_totals.IMPLIED] == 410


def test_a_change_that_all_methods_share_is_given_once():
    table = change_parts.by_source(totals_of({"net": by_components(65, unexplained=0.5)}))
    assert table.to_numpy().tolist() == [
        [selection_totals.BIRTHS, "", 120],
        [selection_totals.DEATHS, "", -48],
        [selection_totals.INTERNATIONAL, "", 18],
        [selection_totals.QUARTERS, "", 60],
        [selection_totals.DOMESTIC, "net", 150],
        [selection_totals.DOMESTIC, selection_totals.IMPLIED, 450],
        [selection_totals.ADJUSTED, "net", 1],
        [selection_totals.ADJUSTED, selection_totals.IMPLIED, 0],
    ]


@pytest.mark.parametrize("universe", ["total", "household"])
def test_housing_parts_at_the_launch_as_estimated_and_as_counted(universe):
    expected = {
        "housing_units": [1000, 1100, 1150],
        "occupied": [80, 100 * 900 / 1100, 80],
        "households": [800, 900, 920],
        "household_size": [2.25, 2.4, 2.5],
        "group_quarters": [200, 260, 300],
        "population": [2000, 2420, 2600],
    }
    if universe == "household":
        expected["population"] = np.subtract(expected["population"], expected.pop("group_quarters"))
    table = totals_of(by_housing(), universe=universe).housing_parts("housing-unit")
    assert list(table.index) == list(expected)
    np.testing.assert_allclose(table[["launch", "estimate", "census"]], list(expected.values()))
    assert table.loc["household_size", "percent_error"] == pytest.approx(-4)


@pytest.mark.parametrize(
    ("without", "at_home"),
    [
        ((), {"housing_units": [180, 270], "occupied": [45, 0], "household_size": [135, 230]}),
        (("housing_units",), {"households": [225, 270], "household_size": [135, 230]}),
        (("housing_units", "households"), {"in_households": [360, 500]}),
    ],
)
def test_the_change_by_housing_part(without, at_home):
    table = change_parts.by_housing_part(totals_of(by_housing(*without)), "housing-unit")
    expected = at_home | {"group_quarters": [60, 100], "population": [420, 600]}
    assert list(table.index) == list(expected)
    np.testing.assert_allclose(table[["estimate", "census"]], list(expected.values()), atol=1e-9)


def test_what_the_census_did_not_count_is_not_told_apart():
    counted = {"population": 1300, "housing_units": 575}
    table = change_parts.by_housing_part(totals_of(by_housing(), counted), "housing-unit")
    assert list(table.index[:2]) == ["housing_units", "occupied_and_size"]
    np.testing.assert_allclose(table, [[180, 270], [180, 330], [60, np.nan], [420, 600]])


@pytest.mark.parametrize(
    ("universe", "count", "misses"),
    [("total", 1300, [-25, -46, -20]), ("household", 1150, [-25, -46])],
)
def test_the_error_from_one_part_is_a_percent_of_the_chosen_population(universe, count, misses):
    results = totals_of(by_housing(), universe=universe).results
    table = housing_errors.one_part_at_a_time(
        results.study, results.estimates["housing-unit"], FIRST_TWO, results.settings
    )
    assert table["part"].tolist() == list(housing_errors.PARTS[: len(misses)])
    assert table["malpe"].tolist() == pytest.approx([100 * miss / count for miss in misses])
    assert set(table["n"]) == {2}

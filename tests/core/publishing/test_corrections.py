import datetime

import numpy as np
import pytest

from core.publishing.ledger import ConflictError, LedgerError
from core.publishing.rounding import apportion
from tests.core.publishing.little_state import BOROUGHS, assert_adds_up, figures, published


def changes(*rows, **settings):
    after = published(*rows, **settings)
    assert_adds_up(after)
    moved = figures(after).sub(figures(published(**settings)), fill_value=0)
    return moved[moved != 0].to_dict()


def test_an_annexation_moves_people_from_the_balance_and_nothing_else():
    assert changes("Alder,annexation,300") == {"1": 300, "1-A": 300, "A-balance": -300}
    assert changes("1,annexation,-30") == {"1": -30, "1-A": -30, "A-balance": 30}


def test_a_city_in_two_counties_annexes_in_its_main_one_unless_another_is_named():
    assert changes("Twin,annexation,40") == {"2": 40, "2-A": 40, "A-balance": -40}
    assert "Twin city in Ash County (2-A)" in " ".join(published("Twin,annexation,40").cautions)
    for part in ("2-B", "Twin in Birch County"):
        assert changes(f"{part},annexation,40") == {"2": 40, "2-B": 40, "B-balance": -40}


def test_a_city_can_annex_into_a_county_where_it_had_nobody():
    assert changes("1-B,annexation,40") == {"1": 40, "1-B": 40, "B-balance": -40}


def test_people_added_to_a_city_are_added_to_its_county_and_the_other_counties_absorb_them():
    moved = changes("Alder,add,600")
    assert [moved[code] for code in ("1", "A", "B", "C")] == [600, 600, -400, -200]
    assert not {"A-balance", "2-A", "state"} & moved.keys()


@pytest.mark.parametrize("totals", [{"control_to": "counties"}, {"county_totals": {"A": 10_000}}])
def test_a_county_with_a_total_absorbs_its_own_cities_corrections(totals):
    moved = changes("Alder,add,600", **totals)
    assert moved["1"] == 600
    assert moved["2-A"] + moved["A-balance"] == -600
    assert "A" not in moved


def test_without_a_control_nobody_absorbs_a_correction():
    assert changes("3,add,70", control_to="none") == dict.fromkeys(["3", "3-B", "B", "state"], 70)


def test_a_figure_that_is_set_leaves_its_county_alone_unless_it_is_the_whole_county():
    assert changes("Birch town,set,850", control_to="none") == {
        "3": 350, "3-B": 350, "2": -100, "2-B": -100, "B-balance": -250,
    }  # fmt: skip
    assert figures(published("Port city,set,2100"))[["4", "C", "state"]].tolist() == [
        2100, 2100, 16_000,
    ]  # fmt: skip


def test_a_correction_counts_from_its_date():
    rows = ("3,add,10,2022-07-01", "3,add,200,2022-07-02", "3,add,3000,2019-01-01")
    added = [changes(*rows, estimate_year=year).get("3", 0) for year in (2021, 2022, 2023)]
    assert added == [0, 10, 210]
    assert "dated before the census: row 3 (3, add 3,000)." in " ".join(published(*rows).cautions)


def test_a_set_holds_what_came_before_it_and_later_changes_add_to_it():
    after = published("3,add,9,2021", "3,set,600,2022", "3,set,700,2023", "3,add,5,2024")
    assert figures(after)["3"] == 705
    assert (after.ledger["status"] == "Counted").tolist() == [False, False, True, True]


def test_people_added_to_a_city_after_its_county_is_set_are_added_to_the_county():
    rows = ("B,set,4100,2024-01-01", "3,add,7,2023-01-01", "3,add,90,2024-03-01")
    assert figures(published(*rows))["B"] == 4190


@pytest.mark.parametrize(
    ("rows", "totals", "expected"),
    [
        (["2,add,500", "B,add,10"], {}, [4510, 1010, 3500]),
        (["2,set,4400", "B,set,1100"], {}, [4400, 1100, 3300]),
        (["2,add,500"], {"B": 1000}, [4500, 1000, 3500]),
    ],
)
def test_a_county_that_is_one_part_of_a_city_leaves_the_rest_to_the_others(rows, totals, expected):
    after = published(*rows, study=BOROUGHS, county_totals=totals, control_to="none")
    assert_adds_up(after)
    assert figures(after)[["2", "B", "A"]].tolist() == expected


def test_an_event_that_the_official_estimates_may_hold_gets_a_caution():
    assert "Possibly counted twice" in " ".join(published("3,add,9,2022").cautions)
    assert not published("3,add,9,2022", methods="no-change").cautions


@pytest.mark.parametrize(
    ("rows", "numbers", "cause"),
    [
        (["3,add,1", "1,annexation,7000"], (2,), "balance of Ash County would be left with -"),
        (["1,set,5", "3,add,1", "1,set,6"], (1, 3), "two figures on one date"),
        (["3,set,900", "1,add,1", "B,set,800"], (1, 3), "but the county has 800"),
        (["1,set,11000"], (1,), "would have 11,000 people, but the county has"),
        (["2,set,100", "2-A,set,150"], (1, 2), "corrected parts have 150"),
        (["A,set,9000", "B,add,4000", "1,annexation,1"], (1, 2, 3), "the total is 16,000"),
        (["A,add,1", "B,add,1", "C,add,1"], (1, 2, 3), "the total is 16,000"),
        (["C,set,2100", "4,set,2000"], (1, 2), "two figures on one date"),
    ],
)
def test_rows_that_cannot_be_met_are_named(rows, numbers, cause):
    with pytest.raises(ConflictError, match=cause) as refusal:
        published(*rows)
    assert refusal.value.rows == numbers
    assert all(f"row {number} (" in str(refusal.value) for number in numbers)


def test_a_correction_cannot_change_a_county_total_of_the_office():
    with pytest.raises(ConflictError, match="your total for Ash County is 9,000, not 9,005"):
        published("A,add,5", county_totals={"A": 9000})


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Nowhere,add,5", "not a county or place of ZZ"),
        ("Birch,add,5", r"could be Birch County \(B\) or Birch town \(3\)"),
        ("Port city,annexation,5", "no balance of a county to annex from"),
        ("C-balance,add,5", "Port city has no balance"),
        ("Ash County,annexation,5", "not a place"),
        ("Total,set,5", "the whole state"),
    ],
)
def test_a_row_must_name_one_area_that_suits_its_kind(row, cause):
    with pytest.raises(LedgerError, match=f"Row 2: .*{cause}"):
        published("1,add,1", row)


def test_apportioning_matches_a_naive_twin():
    rng = np.random.default_rng(0)
    groups, weights = rng.permutation(np.arange(60) % 7), rng.uniform(0, 50, 60)
    totals = rng.integers(0, 400, 7).astype(float)
    result = apportion(totals, weights, groups)
    for group, total in enumerate(totals):
        exact = total * weights[groups == group] / weights[groups == group].sum()
        whole = np.floor(exact)
        while whole.sum() < total:
            whole[(exact - whole).argmax()] += 1
        assert result[groups == group].tolist() == whole.tolist()


def random_ledger(rng, before):
    """Rows for distinct areas, some of them too large to be met."""
    table = before.table[before.table["level"] != "state"]
    rows = []
    for area in table.sample(rng.integers(1, 6), random_state=rng).itertuples():
        kinds = ["add", "set", *["annexation"] * (area.level in ("place", "part"))]
        kind, people = rng.choice(kinds), area.estimate * rng.normal(0, rng.choice([0.02, 0.6]))
        people = int(abs(area.estimate + people) if kind == "set" else people)
        rows.append(
            (area, kind, people, before.date + datetime.timedelta(int(rng.choice([0, 0, 1]))))
        )
    return rows


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"total": 16_333, "county_totals": {"B": 4100}},
        {"control_to": "counties"},
        {"control_to": "none"},
        {"study": "simulated-towns", "methods": "housing-unit"},
    ],
)
def test_random_ledgers_hold_exactly_and_add_up_or_are_refused(settings):
    rng, before, met = np.random.default_rng(1), published(**settings), 0
    for _ in range(40):
        ledger = random_ledger(rng, before)
        if "study" in settings:  # its towns fill their counties, so none can annex
            ledger = [row for row in ledger if row[1] != "annexation"]
        try:
            after = published(*(f"{a.code},{k},{n},{date}" for a, k, n, date in ledger), **settings)
        except LedgerError as error:
            assert error.rows
            assert set(error.rows) <= set(range(1, len(ledger) + 1))
            continue
        met += 1
        assert_adds_up(after)
        assert after.total == before.total or settings == {"control_to": "none"}
        counted = [row for row in ledger if row[3] <= before.date]
        for area, kind, people, _ in counted:
            others = [row for row in counted if row[0] is not area]
            if kind == "set" or not any(_feeds(area, other, k) for other, k, *_ in others):
                assert figures(after)[area.code] == people + (kind != "set") * area.estimate
    assert met >= 15


def _feeds(area, other, kind):
    """Whether another row changes this area's figure too."""
    if {area.code, other.code} <= {"C", "4", "4-C"}:  # Port city is its county
        return True
    if area.level == "county":
        return kind == "add" and other.county in ("", area.area)
    if area.level == "balance":
        return kind == "annexation" and other.county in ("", area.county)
    return other.area == area.area

import datetime
import random
from dataclasses import replace

import pytest

from core.errors import UserError
from core.publishing.ledger import Correction, LedgerError, parse_date, parse_ledger
from core.publishing.office_files import read_county_totals, read_ledger
from core.publishing.recipe import Recipe, RecipeTooLongError, Totals
from core.settings import Settings

RECIPE = Recipe(
    Settings.of(state="FL", methods="net,gross", smooth=3, total="23,400,000", office="Ñ & Co"),
    parse_ledger([["Doña Ana, NM", "add", "-1,200", "3/4/2023", 'A "fire"']]),
    Totals((("12001", 290_000),), 2025),
)


def test_a_recipe_survives_an_address_and_a_file():
    assert Recipe.from_settings(Settings.from_query(RECIPE.to_settings().to_query())) == RECIPE
    assert Recipe.from_json("r.json", RECIPE.to_json()) == RECIPE
    assert RECIPE.total == (23_400_000, None)


def test_a_ledger_too_long_for_an_address_still_fits_a_file():
    rng = random.Random(0)
    rows = [[rng.randrange(10**7), "add", rng.randrange(999), "", rng.random()] for _ in range(400)]
    long = replace(RECIPE, corrections=parse_ledger(rows))
    with pytest.raises(RecipeTooLongError):
        long.to_settings()
    assert Recipe.from_json("r.json", long.to_json()) == long


def test_the_totals_of_all_254_counties_of_texas_fit_in_an_address():
    rng = random.Random(0)
    totals = Totals(tuple((f"48{n:03d}", rng.randrange(10**6)) for n in range(1, 508, 2)))
    recipe = replace(RECIPE, county_totals=totals)
    assert Recipe.from_settings(recipe.to_settings()) == recipe


def test_damage_is_refused():
    with pytest.raises(UserError, match="damaged"):
        Recipe.from_settings(
            Settings.from_query(RECIPE.to_settings().to_query()).replace(corrections="eNo")
        )
    for data in (b"[]", b"{}", RECIPE.to_json()[:-9]):
        with pytest.raises(UserError, match="not a saved recipe"):
            Recipe.from_json("r.json", data)


def test_later_choices_replace_those_that_they_contradict():
    recipe = Recipe().amended(county_methods="a,b", county_weights="2,1", estimate_year=2023)
    assert recipe.amended(methods="net", study="us-2020").settings == Settings.of(
        methods="net", study="us-2020"
    )
    with pytest.raises(UserError, match="universe is not used"):
        recipe.amended(universe="household")


@pytest.mark.parametrize(
    "cell",
    ["2023-03-04", "3/4/2023", "03/04/23", "March 4, 2023", "Mar. 4, 2023", "4-Mar-23", "20230304",
     "2023-03-04 00:00:00", "2023-03-04T00:00:00", 44989.0],
)  # fmt: skip
def test_dates_are_read_as_americans_write_them(cell):
    assert parse_date(cell) == datetime.date(2023, 3, 4)


def test_a_ledger_is_read_below_a_title_in_any_order_of_columns():
    text = "Our ledger\n\nDate;Type;Area;People\n7/1/2023;Add;Peñasco;1 200\n\n"
    assert read_ledger("ours.csv", text.encode("utf-16")) == (
        Correction("Peñasco", "add", 1200, datetime.date(2023, 7, 1), "", row=4),
    )


def test_every_unreadable_row_is_named():
    rows = [
        "a,move,5,,",
        "b,add,5,,",
        "c,add,2.5,,",
        "d,add,,,",
        "e,add,5,31/12/2023,",
        "f,set,-1,,",
    ]
    with pytest.raises(LedgerError) as refusal:
        read_ledger("ours.csv", "\n".join(["area,kind,people,date,reason", *rows]).encode())
    assert refusal.value.rows == (2, 4, 5, 6, 7)
    with pytest.raises(UserError, match="row 2 has more cells"):
        read_ledger("ours.csv", b"area,kind,people,date,reason\na,add,1,200,2023,prison\n")


def test_county_totals_keep_the_year_of_their_heading():
    totals = read_county_totals("t.csv", b'County,Estimate 2024\nAsh,"1,500"\nElm,\n')
    assert totals == Totals((("Ash", 1500),), 2024)
    with pytest.raises(UserError, match="could each be"):
        read_county_totals("t.csv", b"county,2024,2025\nAsh,1,2\n")

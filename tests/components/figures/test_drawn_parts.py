"""Ranges, the parts of a change and areas' errors, as they are drawn."""

import itertools

import numpy as np
import pytest

from components import chart_layout, figures
from components.screen import charts
from components.text.area_summary import summarize_area
from core.evaluation.groupings import TRAITS
from tests import support
from tests.components.exports.test_exports import assert_tidy


def make(kind, query):
    return figures.make(kind, support.view(query))


@pytest.mark.parametrize("seed", range(20))
def test_labels_keep_their_order_and_their_distance(seed):
    wanted = np.random.default_rng(seed).uniform(0, 10, 8).round()
    places = np.array(chart_layout.spaced_positions(wanted, 1, 0, 10))[
        np.argsort(wanted, kind="stable")
    ]
    assert np.diff(places).min() >= 1 - 1e-9
    assert places[0] >= -1e-9 and places[-1] <= 10 + 1e-9


@pytest.mark.parametrize("study", ["us-2020", "us-current"])
def test_the_band_and_the_whiskers_are_the_tabulated_ranges(real, study):
    query = f"study={study}&area=25025&methods=net,gross&method=gross"
    table = make("area-ranges", query).table.set_index("method")
    whiskers, path = make("range-whiskers", query).table.set_index("method"), make("path", query)
    for column in ("low_80", "high_80", "low_90", "high_90", "held_80", "held_90"):
        assert whiskers[column].tolist() == pytest.approx(table[column].tolist())
    ends = path.table[["gross_low_90", "gross_high_90"]]
    assert ends.iloc[-1].tolist() == pytest.approx(
        table.loc["gross", ["low_90", "high_90"]].tolist()
    )
    assert ends.iloc[0].tolist() == pytest.approx([path.table["gross"][0]] * 2)
    assert f"contained the count for {table.loc['gross', 'held_90']:.0f}% of counties" in path.note


def test_a_sum_of_areas_has_no_band(real):
    path = make("path", "study=us-2020&methods=net&region=West")
    assert "band" not in {trace.mark for trace in path.traces}


@pytest.mark.parametrize("settings", ["", "control=state", "universe=household"])
def test_the_sources_add_up_to_each_change(settings):
    query = f"study=simulated&area=25025&methods=net,gross&{settings}"
    parts, ledger = make("sources-of-change", query).table, make("ledger", query).table
    ledger = ledger.set_index("part")
    for id in ("net", "gross", "implied"):
        change = ledger.loc["Ending population", id] - ledger.loc["Starting population", id]
        assert parts.loc[parts["method"].isin(["", id]), "persons"].sum() == pytest.approx(change)


@pytest.mark.parametrize(
    "settings", ["", "control=state", "universe=household", "households=irs-returns"]
)
def test_the_housing_parts_add_up_and_match_a_sum_by_hand(real_households, settings):
    query = f"study=us-2020&area=25019&methods=housing-unit&{settings}"
    changes = make("housing-change", query).table.set_index("part")[["estimate", "census"]]
    whole = changes.loc["population"].tolist()
    assert changes.drop("population").sum().tolist() == pytest.approx(whole)
    stocks = make("housing-parts", query).table.set_index("part")
    size, households = stocks.loc["Persons per household"], stocks.loc["Households"]
    for side in ("estimate", "census"):
        by_hand = households[side] * (size[side] - size["launch"])
        assert changes.loc["household_size", side] == pytest.approx(by_hand, abs=1e-6)


def test_every_county_of_texas_is_named_on_screen_and_in_files(real):
    made = make("errors-by-area", "study=us-2020&state=TX")
    columns = charts.split_into_columns(made)
    names = itertools.chain.from_iterable(column.categories for column in columns)
    assert list(filter(None, names)) == list(made.categories) and len(made.categories) == 254
    assert np.hstack([c.traces[0].y for c in columns]).tolist() == list(made.traces[0].y)
    assert len({column.y_range for column in columns}) == 1
    assert_tidy(made, "page")


def test_a_state_has_a_dot_for_each_county(real):
    made = make("distribution", "study=us-2020&state=MA&methods=net,gross")
    clouds = [trace for trace in made.traces if trace.mark == "cloud"]
    errors = support.results("study=us-2020&state=MA&methods=net")
    assert list(clouds[0].y) == list(errors.percent_error("net")[errors.scored])
    assert list(made.table) == ["from_percent", "to_percent", "net", "gross"]


def test_traits_match_sums_by_hand():
    study = support.view("study=simulated").study
    series, launch = study.inputs.series, study.inputs.launch
    people = series["population"].row(launch)
    abroad = sum(series["international"].row(year) for year in launch + np.arange(10))
    by_hand = {
        "group-quarters": 100 * series["group_quarters"].row(launch) / people,
        "housing-units": series["housing_units"].row(launch) / people,
        "international": 1000 * abroad / 10 / people,
    }
    for by, trait in TRAITS.items():
        assert trait.of(study) == pytest.approx(by_hand[by])


@pytest.mark.parametrize(
    ("area", "words"),
    [
        ("25019", "It stands out for its housing units per person (1.14, above 99% of counties)"),
        ("12125", "It stands out for its share in group quarters"),
        ("39003", "It does not stand out for its share in group quarters, housing units per"),
    ],
)
def test_a_county_says_what_it_stands_out_on(real, area, words):
    assert words in summarize_area(support.view(f"study=us-2020&area={area}&methods=net"))[1]

"""Rankings across censuses."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import popcompare
from components import figures
from components.text.ranking_titles import ranking_title
from components.view import View
from core.analysis import across_censuses
from core.errors import UserError
from core.evaluation import jackknife
from tests import support


@pytest.mark.parametrize("selection", ["", "state=FL&smooth=3", "size=..10000&universe=household"])
@pytest.mark.parametrize("study", ["us-2010", "us-2020", "us-current"])
def test_each_census_has_the_scores_of_its_own_study(real, study, selection):
    chosen = f"methods=net,gross,bureau&{selection}"
    table = figures.make("across-censuses", support.view(f"study={study}&{chosen}")).table
    for census in (2010, 2020):
        own = support.results(f"study=us-{census}&{chosen}").scores()
        here = table[table["census"] == census]
        assert here["mape"].tolist() == own["mape"].tolist()
        assert here["n"].tolist() == own["n"].tolist()


def test_the_title_gives_the_main_finding(real_1990s):
    title = figures.make("across-censuses", support.view("study=us-2020")).title
    assert title.startswith(
        "Net migration was the best of four estimates in 2000 and 2010, but third"
    )


@pytest.mark.parametrize("study", ["us-2000", "us-2010", "us-2020", "us-current"])
def test_every_study_of_counties_shows_all_three_censuses(real_1990s, study):
    view = support.view(f"study={study}&methods=net,bureau&state=RI")
    for kind in ("across-censuses", "sensitivity", "look-again-tested"):
        assert set(figures.make(kind, view).table["census"]) == {2000, 2010, 2020}


def test_the_title_names_the_two_methods_that_led_in_florida(real):
    title = figures.make("across-censuses", support.view("study=us-2020&state=FL")).title
    assert title.endswith("Gross migration and Multiregional led in 2020")


def test_the_leading_group_is_significantly_ahead_of_all_the_rest(monkeypatch):
    def group(*close_pairs):
        monkeypatch.setattr(
            across_censuses,
            "_within_noise_behind",
            lambda results, values, measure, id: [b for a, b in close_pairs if a == id],
        )
        return "".join(
            across_censuses.leading_group(None, dict(zip("abcd", range(4), strict=True)), "mape")
        )

    assert [group(), group("bc"), group("ab", "cd"), group("ac")] == ["a", "a", "ab", "abc"]
    assert group("ab", "bc", "cd") == "abcd"


def test_a_method_taught_by_a_later_census_is_not_ranked(real):
    made = figures.make("across-censuses", support.view("study=us-2020&methods=blend,net,gross"))
    ranking, aside = made.title.split(". ")
    assert "of two estimates" in ranking and "Blend" not in ranking
    assert aside == "Blend scored better than these in 2020"
    assert "Blend was trained on a later census" in made.note


@pytest.mark.parametrize(
    ("then", "now", "words"),
    [
        ([1, 2, 3], [2, 3, 4], "The ranking held: Net migration was the best of three"),
        ([1, 2, 3], [2, 4, 3], "Net migration led three estimates in both 2010 and 2020, but"),
        ([1, 2, 3], [5, 4, 3], "in 2010, but last in 2020, when Multiregional led"),
        ([1, 1.001, 3], [5, 4, 3], "Multiregional trailed in 2010; Multiregional led in 2020"),
        ([1, 1, 1], [3, 3, 3], "None of the three estimates clearly led, in 2010 or in 2020"),
        ([1, 1, 1], [5, 4, 3], "none clearly led in 2010; Multiregional led in 2020"),
        ([1, 2, 3], [3, 3, 3], "Net migration led in 2010; none clearly led in 2020"),
        ([1, 2], [4, 3], "the better of two estimates in 2010, and Gross migration in 2020"),
    ],
)
def test_the_title_follows_the_numbers(then, now, words):
    methods = ["net", "gross", "multiregional"][: len(then)]
    values = pd.DataFrame({2010: then, 2020: now}, index=methods)
    shown = values.round(2)
    fronts = {year: list(shown.index[shown[year] == shown[year].min()]) for year in shown}
    view = support.view("study=simulated")
    assert words in ranking_title(view, values.to_dict(), "mape", fronts, thin=False)


def test_a_wide_gap_that_could_be_noise_is_named_as_such():
    scores = {2010: {"net": 3, "gross": 3.1}, 2020: {"net": 7, "gross": 5}}
    groups = {year: list(scores[year]) for year in scores}
    assert ranking_title(support.view("study=simulated"), scores, "mape", groups, thin=False) == (
        "Of two estimates, neither clearly led in 2010; Gross migration led (not significantly) in"
        " 2020"
    )


@pytest.mark.parametrize("query", ["study=us-2020&state=VA", "study=places-2020&state=GA"])
def test_a_gap_within_the_noise_is_no_finding(real, query):
    made = figures.make("across-censuses", support.view(query))
    assert "clearly led" in made.title and "last" not in made.title
    assert "not statistically significant" in made.note


def test_a_wide_gap_among_few_areas_is_not_called_level():
    view = support.view("study=simulated&state=RI&methods=net,housing-unit")
    made = figures.make("across-censuses", view)
    assert made.table["mape"].max() > 5 * made.table["mape"].min()
    assert (
        made.title == "There are too few counties to tell which of the two estimates is the better"
    )


def test_one_area_shows_no_ranking():
    made = figures.make("across-censuses", support.view("study=simulated&state=DC"))
    assert made.title.startswith("There are too few counties")


def test_the_title_names_an_estimate_that_beat_those_it_ranks():
    counted = popcompare.compare("simulated", "net", state="TX").estimate_table()
    ours = pd.DataFrame({"fips": counted["area"], "Ours": counted["census"] * 1.0101})
    found = popcompare.compare("simulated", ["gross", "housing-unit"], state="TX", estimates=ours)
    view = View.of(found.results)
    assert figures.make("across-censuses", view).title.endswith(
        ". Ours scored better than these in 2030"
    )


def test_the_margin_of_a_mean_is_that_of_a_paired_t_test():
    rng = np.random.default_rng(3)
    count = rng.uniform(1e3, 1e5, 30)
    estimates = count * rng.normal(1, 0.05, (2, 30))
    first, second = 100 * np.abs(estimates / count - 1)
    low, high = scipy.stats.ttest_rel(second, first).confidence_interval()
    found = jackknife.margins(estimates, count, np.full(30, "VA"), "mape", 0)
    assert found == pytest.approx([0, (high - low) / 2], rel=0.01)


def test_one_census_is_refused(real):
    with pytest.raises(UserError, match="takes at least two censuses"):
        figures.make("across-censuses", support.view("study=us-history"))


@pytest.mark.parametrize("query", ["study=simulated", "study=simulated&state=RI"])
def test_one_measure_overall_is_that_of_the_table(query):
    results = support.view(query).results
    for measure, values in results.scores().set_index("method").iloc[:, 2:].items():
        assert results.overall(measure) == pytest.approx(values.to_dict())

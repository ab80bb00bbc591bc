"""Which censuses a study learns from, with and without the files of the 1990s."""

from dataclasses import replace

import numpy as np
import pytest

from components import figures
from components.screen.census_offer import earlier_census_offer
from core import engine, training
from core.analysis import area_ranges, method_advice, past_errors
from core.methods import registry
from core.settings import Settings
from core.storage import estimate_cache
from core.studies import catalog, definition
from core.studies.building import background_build
from tests import support
from tests.two_censuses import hide_the_1990s

LEARNERS = "methods=blend,ratio-correlation"


def training_plan(id):
    declared = catalog.definition_of(id)
    return declared.learns_from, declared.learns_in_reverse


def test_a_study_learns_from_every_earlier_census_or_else_from_the_later_ones(real_1990s):
    assert training_plan("us-2000") == (("us-2010", "us-2020"), True)
    assert training_plan("us-2010") == (("us-2000",), False)
    assert training_plan("us-2020") == (("us-2000", "us-2010"), False)
    assert training_plan("us-current") == (("us-2000", "us-2010", "us-2020"), False)


def test_a_study_that_comes_on_request_is_not_part_of_another_ones_download(empty_home):
    assert training_plan("us-2010") == (("us-2020",), True)
    assert training_plan("places-2010") == (("places-2020",), True)
    assert training_plan("places-current") == (("places-2010", "places-2020"), False)
    assert training_plan("simulated-earlier") == ((), False)
    downloaded = background_build.with_training_studies(background_build.default_studies())
    assert "us-2000" not in [d.id for d in downloaded]


def test_training_studies_that_are_given_are_kept():
    own = definition.Definition(
        "own", "Own", "", 99, build=print, learns_from=("simulated",), learns_in_reverse=True
    )
    assert (own.learns_from, own.learns_in_reverse) == (("simulated",), True)
    assert replace(own, label="Other").other_censuses() == ("simulated",)


@pytest.mark.parametrize(
    ("study", "mapes", "note"),
    [
        (
            "us-2000",
            [3.57, 5.72],
            "reverse test: it learned from the later censuses of 2010 and 2020.",
        ),
        ("us-2010", [2.92, 4.54], "The blend learned from the census of 2000."),
        ("us-2020", [2.75, 4.60], "The blend learned from the censuses of 2000 and 2010."),
    ],
)
def test_the_figures_with_three_censuses(real_1990s, study, mapes, note):
    results = support.results(f"study={study}&{LEARNERS}")
    assert results.scores()["mape"].tolist() == pytest.approx(mapes, abs=0.02)
    assert note in " ".join(results.notes())
    assert note in figures.make("scoreboard", support.view(f"study={study}&{LEARNERS}")).note
    assert results.methods["blend"].label.endswith("(reverse test)") == (study == "us-2000")


def test_without_the_1990s_nothing_is_missed_and_their_arrival_is_noticed(
    real_1990s, client, monkeypatch
):
    with monkeypatch.context() as patch:
        hide_the_1990s(patch)
        for study, mapes in (("us-2020", [2.81, 4.60]), ("us-2010", [2.64, 4.99])):
            view = support.view(f"study={study}&{LEARNERS}")
            assert view.results.scores()["mape"].tolist() == pytest.approx(mapes, abs=0.02)
            across = figures.make("across-censuses", view)
            assert set(across.table["census"]) == {2010, 2020}
            assert "us-2000" not in " ".join([*view.results.notes(), across.note])
            assert "study=us-2000" in str(earlier_census_offer(view))
        assert view.label("blend") == "Blend (reverse test)"
    after = support.view(f"study=us-2010&{LEARNERS}")
    assert after.study is view.study
    assert after.label("blend") == "Blend"
    assert after.results.overall("mape")["blend"] == pytest.approx(2.92, abs=0.02)
    assert earlier_census_offer(after) is None


def test_the_regression_learns_from_each_census_that_has_its_indicators(real_1990s):
    def notes(query):
        return " ".join(support.results(f"methods=ratio-correlation&{query}").notes())

    assert "learned from the census of 2010." in notes("study=us-2020")
    assert "not fitted to 1990 to 2000, which is missing these indicators: Births," in notes(
        "study=us-2020"
    )
    assert "censuses of 2000 and 2010." in notes("study=us-2020&predictors=irs-returns")
    by_births = support.results("study=us-2010&methods=ratio-correlation,net&predictors=births")
    assert by_births.methods["ratio-correlation"].label == "Ratio-correlation (reverse test)"
    assert "the later census of 2020." in " ".join(by_births.notes())
    assert list(past_errors.past_errors_of(by_births).ratios) == ["net"]


@pytest.mark.parametrize(("study", "label"), [("us-2010", "2020"), ("us-2020", "2010")])
def test_households_do_without_the_census_that_has_no_group_quarters(
    real_1990s, real_households, study, label
):
    view = support.view(f"study={study}&methods=blend,net,bureau&universe=household")
    coverage = figures.make("range-coverage", view)
    assert f"from errors in {label} among" in coverage.note
    assert ("This is a reverse test" in coverage.note) == (study == "us-2010")
    assert "2000 is left out" in figures.make("across-censuses", view).note
    assert set(figures.make("look-again-tested", view).table["census"]) == {2010, 2020}


def test_the_tests_of_ranges_advice_and_the_blend_show_each_census_as_its_own_study_does(
    real_1990s,
):
    def table(kind, year):
        return figures.make(kind, support.view(f"study=us-{year}&methods=blend,net&state=TX")).table

    ranges, advice = table("range-coverage", 2020), table("advice-tested", 2020).set_index("method")
    gains = table("blend-by-census", 2020).set_index("census")
    assert gains["reverse_test"].to_dict() == {2010: False, 2020: False, 2000: True}
    for year in (2000, 2010):
        assert (
            ranges[f"covered_{year}"].tolist() == table("range-coverage", year)["covered"].tolist()
        )
        own = table("advice-tested", year).set_index("method")["mape"]
        assert advice[f"mape_{year}"].to_dict() == own.to_dict()
        assert gains["gain"][year] == table("blend-gain", year)["gain"][0]


def scramble_counts(monkeypatch, *study_ids):
    """From now on those studies have other counts, wherever they are opened."""
    open_study, scrambled = catalog.open_study, {}
    for id in study_ids:
        study = open_study(Settings.of(study=id))
        factor = np.random.default_rng(0).uniform(0.5, 2, len(study.areas))
        truth = {name: values * factor for name, values in study.truth.items()}
        scrambled[id] = replace(study, inputs=replace(study.inputs), truth=truth)
    monkeypatch.setattr(
        catalog,
        "open_study",
        lambda s, *rest: scrambled.get(dict(s.chosen).get("study")) or open_study(s, *rest),
    )


def estimates_ranges_and_advice(study):
    results = engine.compute(Settings.of(study=study, methods=list(registry.methods())))
    past = past_errors.past_errors_of(results)
    ranges = {id: area_ranges.ranges_by_level(results, past, id) for id in past.ratios}
    return results, [results.paths, ranges, method_advice.advice_by_area(results, past).choice]


@pytest.mark.parametrize(
    ("study", "unseen"),
    [("us-2020", ["us-2020"]), ("us-2010", ["us-2010", "us-2020"]), ("us-2000", ["us-2000"])],
)
def test_no_estimate_range_or_advice_sees_its_own_census_nor_a_forecast_a_later_one(
    real_1990s, monkeypatch, study, unseen
):
    monkeypatch.setattr(estimate_cache, "get_or_compute", lambda key, compute: compute())
    _, before = estimates_ranges_and_advice(study)
    scramble_counts(monkeypatch, *unseen)
    results, after = estimates_ranges_and_advice(study)
    assert results.scores()["mape"].min() > 20
    assert {"blend", "ratio-correlation"} < set(after[1])
    np.testing.assert_equal(after, before)


def test_past_errors_never_see_a_later_census_than_their_own(real_1990s, monkeypatch):
    def past_estimates():
        past = past_errors.past_errors_of(support.results(f"study=us-current&{LEARNERS}"))
        estimates = np.array(list(past.ratios.values())) * np.hstack(past.counts)
        return np.split(estimates, np.cumsum([len(count) for count in past.counts])[:-1], axis=1)

    before = past_estimates()
    scramble_counts(monkeypatch, "us-2010", "us-2020")
    after = past_estimates()
    np.testing.assert_allclose(np.hstack(after[:2]), np.hstack(before[:2]))
    assert not np.allclose(after[2], before[2], equal_nan=True)


@pytest.mark.parametrize("earlier", ["us-2000", "us-2010"])
def test_an_earlier_count_does_change_the_blend_even_when_cached(real_1990s, monkeypatch, earlier):
    before = support.results("study=us-2020&methods=blend")
    assert earlier in [study.about.id for study in training.training_studies_of(before.study)]
    scramble_counts(monkeypatch, earlier)
    after = support.results("study=us-2020&methods=blend")
    assert (after.final("blend") != before.final("blend")).any()


def test_an_average_is_scored_in_2000_and_one_county_gives_the_blend_no_verdict(real_1990s):
    view = support.view("study=us-2020&methods=mean&state=DC")
    assert set(figures.make("across-censuses", view).table["census"]) == {2000, 2010, 2020}
    assert set(figures.make("blend-by-census", view).table["verdict"]) == {"Too few to tell"}


def test_the_title_of_the_blend_by_census_gives_each_row_its_verdict(real_1990s):
    florida = figures.make("blend-by-census", support.view("study=us-2020&state=FL"))
    assert "significantly worse in 2000" in florida.title
    assert florida.table["n"].tolist() == [67, 67, 67]

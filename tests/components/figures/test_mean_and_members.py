"""The table of an average beside its members, and the average's controls."""

import pytest

from components import figures
from components.figures.mean_and_members import _title, has_scored_mean
from components.screen import toolbar
from core.methods import mean
from tests import support


def test_each_score_is_that_of_the_method_run_in_that_study():
    chosen = "mean_of=net,housing-unit&mean_weights=3,1&smooth=3"
    made = figures.make("mean-and-members", support.view(f"study=simulated-current&{chosen}"))
    assert made.displayed["weight"].tolist()[1:] == [75, 25]
    for study in ("simulated-earlier", "simulated"):
        results = support.results(f"study={study}&methods=mean,net,housing-unit&{chosen}")
        column = made.displayed[f"{results.study.inputs.target:.0f}"]
        assert column.tolist() == pytest.approx(list(results.overall("mape").values()))


@pytest.mark.parametrize(
    ("places", "title"),
    [
        ([(1, 2, 3), (1, 3, 2)], "beat both of its methods in 2010 and 2020"),
        (
            [(2, 1, 3), (1, 3, 2)],
            "trailed Net migration in 2010, and beat both of its methods in 2020",
        ),
        (
            [(1, 1, 3), (3, 1, 2)],
            "tied with Net migration in 2010, and trailed both of its methods in 2020",
        ),
    ],
)
def test_the_title_follows_the_ranks(places, title):
    by_year = {
        year: dict(zip(("mean", "net", "gross"), ranks, strict=True))
        for year, ranks in zip(("2010", "2020"), places, strict=True)
    }
    assert _title(support.view("study=simulated"), by_year) == f"The average {title}"


def test_a_census_where_a_member_cannot_run_is_named():
    made = figures.make("mean-and-members", support.view("study=simulated&mean_of=blend,net"))
    assert "There is no average for 2020, where Blend cannot run." in made.note


def test_a_page_shows_it_only_if_the_average_is_chosen():
    assert not has_scored_mean(support.view("study=simulated"))
    assert has_scored_mean(support.view("study=simulated&methods=mean"))


def test_the_menu_offers_the_methods_that_can_be_members():
    view = support.view("study=simulated&methods=mean")
    options, value = toolbar.options_and_value(view, mean.MEAN_OF)
    assert value == ("multiregional", "housing-unit")
    assert {"blend", "bureau", "line"} <= set(options)
    assert not {"mean", "county-share"} & set(options)


def test_the_panel_has_the_members_settings_and_outlasts_wrong_weights():
    panel = str(toolbar.settings_panel(support.view("study=simulated&methods=mean")))
    assert "'key': 'smooth'" in panel
    wrong = support.view("study=simulated&methods=mean&mean_weights=1,2,3")
    assert "'key': 'mean_weights'" in str(toolbar.settings_panel(wrong))

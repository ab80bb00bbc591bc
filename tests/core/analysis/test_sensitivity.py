"""Each setting changed on its own."""

import pytest

from components import figures
from components.figures import pinned_comparison
from core.analysis import sensitivity
from core.settings import declared_settings
from tests import support


@pytest.mark.parametrize(
    ("key", "current", "tried"),
    [
        ("smooth", "3", ["1", "5"]),
        ("foreign", False, [True]),
        ("loss", 0.3, [0, 0.8]),
        ("completion", 100, [90]),
        ("group_quarters", ("official",), [("constant",), ("share",), ("facilities",)]),
        ("skip_years", (), []),
        ("overrides", "", []),
    ],
)
def test_trials_follow_from_a_declaration(key, current, tried):
    assert sensitivity.alternatives(declared_settings()[key], current) == tried


def test_a_list_of_several_is_changed_by_one_item():
    setting = declared_settings()["members"]
    for value in sensitivity.alternatives(setting, setting.default):
        assert len(set(value) ^ set(setting.default)) == 1


def test_each_row_is_what_applying_that_setting_gives(real_households):
    chosen = "methods=gross&state=FL&smooth=3&universe=household"
    made = figures.make("sensitivity", support.view(f"study=us-2020&{chosen}"))
    assert set(made.table["census"]) == {2010, 2020}
    assert {"smooth", "correct_coverage", "control", "domestic"} <= set(made.table["setting"])
    for row in made.table.itertuples():
        before, after = (
            support.results(f"study=us-{row.census}&{chosen}{change}").scores()["mape"][0]
            for change in ("", f"&{row.setting}={row.value}")
        )
        assert (row.mape_before, row.mape_after) == pytest.approx((before, after))
    latest = made.traces[-1]
    assert list(latest.y) == sorted(latest.y)
    assert {"smooth": "", "method": "gross"} in latest.links


def test_every_setting_that_has_an_effect_is_drawn_once():
    made = figures.make("sensitivity", support.view("study=simulated&methods=net,gross&state=RI"))
    moving = made.table.loc[made.table["change"].abs() >= 0.005, "setting"]
    drawn = [next(iter(link)) for link in made.traces[0].links]
    assert sorted(drawn) == sorted(set(moving))


def test_an_applied_change_leads_with_what_it_did():
    query = "study=simulated&methods=net,gross&state=RI"
    view = support.view(f"{query}&correct_coverage=true")
    before, now = (
        r.scores().set_index("method")["mape"]["gross"]
        for r in (support.results(query), view.results)
    )
    way = "fell" if now < before else "rose"
    assert (
        pinned_comparison.describe_effect(view)
        == f"Gross migration: MAPE {way} from {before:.2f}% to {now:.2f}%"
    )
    made = figures.make("sensitivity", view.with_settings(method="gross"))
    assert "further changes" in made.title
    assert sum("back to the default" in label for label in made.categories) == 1


def test_a_pin_that_cannot_run_has_no_outcome(real):
    view = support.view("study=us-2020&state=RI&methods=blend&pin=study%3Dus-history")
    assert pinned_comparison.describe_effect(view) == ""

from dataclasses import replace

import numpy as np
import pytest

from core.errors import UserError
from core.geography import STATE_NAMES
from core.methods import registry
from core.methods.registry import Estimate
from core.publishing import past_record
from core.publishing.publication import publish
from core.studies import definition
from core.studies.study import About, Study
from core.studies.variables import OWN_ESTIMATE
from tests import support
from tests.core.publishing.little_state import LITTLE, assert_adds_up, figures, published


def own_study(truth=None, **inputs):
    made = support.inputs_of(2010, 2020, **inputs)
    return Study(About("own", "Own", "Ours"), made, truth or {})


def test_a_figure_is_traced_from_the_census():
    after = published("1,add,7", total=32_000)
    # Ash's units come to 10,100 by the method, and the state to 16,100.
    control = 1100 * round(10_100 * 32_000 / 16_100) / 10_100 - 1100
    expected = [1000, 100, control, 7, 0, 2186 - 1100 - control, 2193]
    assert after.trace("Alder")["people"].tolist() == pytest.approx(expected)
    assert "Your total for ZZ (32,000) is far above" in after.cautions[0]


def test_the_rows_are_the_state_then_each_county_with_its_units_then_the_places():
    table = published().table
    assert table["code"].tolist() == [
        "state", "A", "1-A", "2-A", "A-balance", "B", "2-B", "3-B", "B-balance", "C", "4-C",
        "1", "2", "3", "4",
    ]  # fmt: skip
    assert table["county"].tolist()[-4:] == ["A", "", "B", "C"]


def test_counties_without_a_total_share_what_is_left():
    after = figures(published(county_totals={"Ash": 7000}))
    assert after[["state", "A", "B", "C"]].tolist() == [16_000, 7000, 6000, 3000]
    assert published(county_totals={"A": 9, "B": 8, "C": 7}).total == 24


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"county_totals": {"A": 9, "B": 8, "C": 7}, "total": 25}, "add up to 24, but your"),
        ({"county_totals": {"A": 17_000}}, "the official state total is 16,000"),
        ({"county_totals": {"A": 1, "Ash County": 2}}, "listed twice"),
        ({"county_totals": {"Elm": 1}}, "“Elm” is not a county"),
        ({"total": "0"}, "above zero"),
        ({"estimate_year": 2026}, "2020 to 2025"),
        ({"study": "simulated"}, "Choose a state"),
        ({"state": "XX"}, "Unknown state"),
    ],
)
def test_choices_that_cannot_be_met_are_refused(choices, cause):
    with pytest.raises(UserError, match=cause):
        published(**choices)


def test_a_saved_total_and_ledger_are_not_used_in_another_year():
    saved = published("1,set,5", total=17_000, county_totals={"B": 4500}).saved_recipe
    assert figures(publish(saved))[["state", "B", "1"]].tolist() == [17_000, 4500, 5]
    earlier = publish(saved.amended(estimate_year=2023))
    assert figures(earlier).equals(figures(published(estimate_year=2023)))
    assert "Not used for 2023: your state total for 2025." in earlier.cautions


def test_a_study_of_counties_with_no_states_and_no_official_estimates():
    study = own_study(states=["", ""], population={2000: [80, 210], 2010: [100, 200]})
    after = published(study=study, methods="line")
    assert figures(after).tolist() == [310, 120, 190]
    assert "has no official estimates" in after.cautions[0]
    assert figures(published(study=study, methods="line,no-change")).tolist() == [305, 110, 195]
    assert figures(published(study=study, methods="line", estimate_year=2012))["000"] == 104


def test_towns_add_to_their_counties_even_if_one_has_none():
    study = own_study(states=[""] * 3, parents=["X", "X", ""], population={2010: [10, 30, 60]})
    after = published(study=study, total=200)
    assert_adds_up(after)
    assert figures(after)[["X", "unknown", "001"]].tolist() == [80, 120, 60]


def test_an_area_without_an_estimate_falls_back_openly():
    def patchy(inputs, settings):
        return Estimate(np.tile([np.nan, 4000, -5, 2000], (len(inputs.times), 1)))

    method = replace(registry.methods()["no-change"], id="patchy", label="Patchy", run=patchy)
    with registry.override_user_methods([method]):
        after = published(methods="patchy", control_to="none")
    assert figures(after)[["1", "3"]].tolist() == [1100, 500]
    assert "no estimate for 2 of the 4" in after.cautions[0]
    assert set(after.review.query("concern.str.startswith('Filled')")["code"]) == {"1", "3"}


def test_the_census_scores_the_figures_but_does_not_change_them():
    counted = [replace(LITTLE, truth={"population": np.full(4, n)}) for n in (1000.0, 9000.0)]
    first, second = (published(study=study) for study in counted)
    assert figures(first).equals(figures(second))
    errors = np.abs(first.rows("place")["estimate"] / 1000 - 1)
    assert first.scores.set_index("level").loc["place", "mape"] == pytest.approx(
        100 * errors.mean()
    )
    assert published(study=counted[0], estimate_year=2022).scores.empty


def test_the_review_lists_a_figure_far_from_the_official_one():
    review = published("Birch town,set,900").review.set_index(["concern", "code"])["detail"]
    assert review["Far from the Bureau", "3"] == "80.0% above the Bureau's estimate, 500."


def test_the_record_and_the_past_decades_are_of_the_chosen_state_and_average():
    now = published(study="simulated-current", state="RI", methods="net,line", total=10**6)
    record = past_record.method_record(now, "county", every_method=False)
    mean = record[record["method"] == "mean"].set_index("census")["mape"]
    scored = support.results("study=simulated&state=RI&methods=mean&mean_of=net,line")
    assert mean[2030] == pytest.approx(scored.overall("mape")["mean"])
    decades, _ = past_record.past_decades(now)
    then = published(study="simulated", state="RI", methods="net,line")
    assert decades.set_index("census")["mape"][2030] == then.scores["mape"][0]


def test_every_state_is_published_from_the_real_files(real_places):
    states = {state: published(study="us-current", state=state) for state in STATE_NAMES}
    for publication in states.values():
        assert_adds_up(publication)
        assert publication.total == publication.table["official"][0]
        assert publication.year >= 2025
    assert len(states["NY"].rows("part").query("area == '3651000'")) == 5
    assert len(states["NY"].rows("balance")) == 62 - 5
    assert len(states["VA"].rows("balance")) == 95
    assert states["DC"].table["level"].tolist() == ["state", "county", "part", "place"]
    assert len(states["HI"].rows("place")) == 1
    assert states["CT"].rows("county")["name"].str.endswith("Planning Region").all()


def test_a_past_decade_gives_independent_cities_no_balance(real_places):
    virginia = published(study="us-2020", state="VA")
    assert_adds_up(virginia)
    assert len(virginia.rows("balance")) == 95
    assert virginia.scores["level"].tolist() == ["county", "place"]


def test_an_earlier_july_is_the_bureaus_own_and_a_later_one_is_marked(real_places):
    earlier = published(study="us-current", state="FL", estimate_year=2023)
    counties = earlier.rows("county")
    assert (counties["estimate"] == counties["official"]).all()
    assert (earlier.table["extrapolated_after"] == "").all()
    latest = published(study="us-current", state="FL")
    if latest.place_study.inputs.target < latest.figures.time:
        assert set(latest.rows("place")["extrapolated_after"]) == {"July 2024"}


def test_without_the_files_for_cities_counties_are_published(real, monkeypatch):
    files = {k: v for k, v in definition.files_on_disk().items() if not k.startswith("sub-est")}
    monkeypatch.setattr(definition, "files_on_disk", lambda: files)
    ohio = published(study="us-current", state="OH")
    assert set(ohio.table["level"]) == {"state", "county"}
    assert "Only counties are published" in ohio.cautions[0]


def test_cities_and_the_balance_share_a_revision_of_their_county(real_places):
    florida = published(study="us-current", state="FL", estimate_year=2025)
    table = florida.table.set_index("code")
    scale = table["estimate"] / (table["base"] + table["change"])
    assert scale["12086-balance"] == pytest.approx(scale["1245000"], abs=1e-4)
    if florida.figures.by_place.official_is_extended:
        assert table["estimate"]["12086-balance"] == pytest.approx(1_233_658, rel=0.025)
        assert not florida.review["detail"].str.contains("the Bureau's estimate,").any()


def test_totals_of_the_cities_own_vintage_give_the_bureaus_cities(real_places):
    own = {"12086": 2_838_461}  # Miami-Dade in Vintage 2024
    florida = published(study="us-current", state="FL", estimate_year=2024, county_totals=own)
    if florida.place_study.inputs.series["official_population"].times[-1] > 2025:
        pytest.skip("The cities are of a later vintage.")
    assert figures(florida)[["1245000", "12086-balance"]].tolist() == [487_014, 1_233_658]


def test_cities_that_exceed_their_county_are_flagged_and_named(real_places):
    georgia = published(study="us-current", state="GA")
    if not georgia.areas.notes:
        pytest.skip("This file lists Georgia's parts.")
    [caution] = [text for text in georgia.cautions if "Fulton County" in text]
    assert "Atlanta city" in caution
    assert "Roswell city" in caution
    assert "cut to fit" in georgia.table.set_index("code")["flags"]["1304000"]
    assert "Atlanta city" in georgia.review["name"].tolist()


def test_an_event_after_the_irs_data_may_be_counted_twice(real):
    def is_warned(date, **settings):
        settings |= {"study": "us-current", "state": "FL", "methods": "multiregional"}
        cautions = published(f"Lee County,add,-5000,{date}", cities=False, **settings).cautions
        return "counted twice" in " ".join(cautions)

    assert is_warned("2022-10-01")
    assert not is_warned("2022-10-01", after_irs="rates")
    assert not is_warned("2020-10-01")


def test_uploaded_estimates_called_mean_keep_their_id():
    series = {**LITTLE.inputs.series}
    series[f"{OWN_ESTIMATE}Mean"] = series["official_population"]
    study = Study(replace(LITTLE.about, id="with-mean"), replace(LITTLE.inputs, series=series))
    assert published(study=study, methods="mean").figures.by_place.label == "Mean"
    with pytest.raises(UserError, match="cannot be averaged"):
        published(study=study, methods="mean,no-change")

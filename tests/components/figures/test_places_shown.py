"""Cities and towns in the search, in their counties, and in what is said of them."""

from dataclasses import replace

import numpy as np
import pytest

from components import figures, search
from components.figures import blend_weights, traits
from components.report import report_contents, report_summary
from components.text import findings, outlook
from components.text.area_summary import summarize_area
from core.analysis.disagreement import Disagreement
from core.methods.registry import Estimate
from core.studies import area_marks, catalog
from core.studies.us import county_place_links
from pages import today
from tests import support

HOUSTON = "4835000"
MEDFORD = "2539835"
PARADISE = "study=places-2020&area=0655520"
PUBLISHED = "The Bureau published 4,476 for July 2019; PopCompare extended that to April 2020."


def suggested(study, text):
    found = search.suggestions(support.view(f"study={study}").study, text, True, True)
    return {entry["label"]: entry["value"] for entry in found}


def test_cities_are_found_from_counties_and_counties_from_cities(real_places):
    springfields = list(suggested("us-2020", "Springfield"))
    assert [label[:20] for label in springfields[:3]] == [
        f"Springfield city, {state}" for state in ("MO", "MA", "IL")
    ]
    assert len(springfields) > 12
    assert f"study:places-current:{HOUSTON}" in suggested("us-current", "houston tx").values()
    assert f"study:places-2020:{HOUSTON}" in suggested("simulated", "houston tx").values()
    assert suggested("places-2010", "cook county il") == {"Cook County, IL": "study:us-2010:17031"}


@pytest.mark.parametrize("study", ["places-2020", "us-2020"])
def test_an_unbuilt_study_is_searched_in_its_files_and_stays_unbuilt(
    real_places, monkeypatch, study
):
    built = support.view(f"study={study}").study.areas
    monkeypatch.setattr(catalog, "is_built", lambda definition: False)
    monkeypatch.setattr(catalog, "open_study", lambda *_: pytest.fail("It was opened"))
    listed = set(county_place_links.area_directory(study).areas.codes)
    assert listed <= set(built.codes)
    assert len(listed) > 0.99 * len(built)


def test_without_the_files_the_search_offers_them_only_when_nothing_matches(empty_home):
    assert list(suggested("simulated", "Springfield").values()) == ["study:places-2020:"]
    assert list(suggested("simulated", "Sangamon").values()) == ["17167"]


def test_a_place_that_spans_counties_is_listed_in_each(real_places):
    view = support.view(f"study=places-2020&area={HOUSTON}")
    counties = county_place_links.counties_holding(view.study, view.area())
    assert next(iter(counties.values())) == "Harris County"
    assert "Fort Bend County" in counties.values()
    assert summarize_area(view)[1].startswith("It is in Harris County, ")
    for county in counties:
        listed = figures.make("county-places", support.view(f"study=us-2020&area={county}"))
        assert listed.displayed["name"][0] == "Houston city*"
        assert listed.links[0]["query"] == f"study=places-2020&area={HOUSTON}"


@pytest.mark.parametrize("study", ["places-2020", "places-current"])
def test_a_sum_of_places_does_not_pass_for_the_state(real_places, study):
    view = support.view(f"study={study}&state=RI&methods=bureau,county-share")
    name, text = summarize_area(view)
    assert name == "8 places in Rhode Island together"
    assert outlook.OUTSIDE_PLACES in text
    estimate, rest = outlook.outlook(view)
    assert "in 8 places in Rhode Island" in estimate
    assert outlook.OUTSIDE_PLACES in rest


def test_hamlets_do_not_choose_the_leader(real_places):
    view = support.view("study=places-2020&methods=bureau,blend")
    first, second = findings.main_finding(view)
    assert first.startswith("The blend and the Census Bureau came about equally close")
    assert "off by 3.64% and 3.79%" in first
    assert second.startswith(
        "The blend does not beat the Bureau: its weighted gain is not statistically significant"
    )
    assert first.endswith("weighted by population.")
    assert "100,000 or more" in second and "under 100." in second
    board = figures.make("scoreboard", view)
    assert board.columns[1].key == "wmape"
    assert list(board.table["method"]) == view.ranked_methods == ["blend", "bureau"]
    assert board.table["mape"].is_monotonic_decreasing


def test_the_blend_of_places_tells_its_own_story(real_places):
    view = support.view("study=places-2020")
    title, figures_given = blend_weights.blend_finding(view)
    assert title == "For places, the blend does not beat the Census Bureau"
    assert "mean error is no lower (9.65% versus 9.53%)" in figures_given
    assert figures_given.endswith("That weighted gain is not statistically significant.")
    note = figures.make("blend-gain", view.with_settings(state="RI")).note
    assert blend_weights.FIXED_BEFOREHAND in note
    assert "third design" not in note


def test_only_a_places_own_permits_can_question_the_bureau(real_places):
    results = support.view("study=places-current&methods=bureau,housing-unit,county-share").results
    found = Disagreement.of(results)
    assert list(found.gaps) == ["housing-unit"]
    assert not area_marks.follows_county(results.study.inputs)[found.listed()].any()


def test_imputed_permits_put_no_place_on_the_list(real_places):
    results = support.results("study=places-current&methods=bureau,housing-unit")
    imputed = results.study.inputs.mark(area_marks.IMPUTED_PERMITS)
    assert imputed[results.study.areas.index_of(MEDFORD)]
    listed = Disagreement.of(results).listed()
    assert len(listed) and not imputed[listed].any()


def test_the_list_of_places_is_off_pages_and_reports_and_says_that_it_is_weak(real_places):
    view = support.view("study=places-current&state=RI&methods=bureau,housing-unit")
    assert not today.lists_areas(view)
    assert today.lists_areas(support.view("study=us-current"))
    assert not any(
        "look-again" in part.figures for part in report_contents.report_for(view).sections
    )
    for kind in ("look-again", "look-again-tested"):
        assert "weak guide" in figures.make(kind, view).note


def test_an_extended_estimate_does_not_pass_for_the_bureaus(real_places):
    view = support.view(f"{PARADISE}&methods=bureau,no-change")
    assert PUBLISHED in summarize_area(view)[1]
    assert "Census Bureau, extended (" in summarize_area(view)[1]
    for kind in ("area-estimates", "path", "area-ranges", "range-whiskers"):
        assert PUBLISHED in figures.make(kind, view).note
    in_general = "The Bureau's estimates end in July 2019; PopCompare extended them to April 2020."
    assert in_general in report_summary.summary(view.with_settings(area=None, state="CA"), {})[0]
    listed = figures.make("county-places", support.view("study=us-2020&area=06007"))
    assert in_general in listed.note
    assert set(listed.table["extrapolated_after"]) == {"July 2019"}


def paradise_at(bureau, no_change):
    """A view of Paradise in which the two methods end at these figures."""
    view = support.view(f"{PARADISE}&methods=bureau,no-change").with_settings()
    estimates = {}
    for id, people in (("bureau", bureau), ("no-change", no_change)):
        path = view.results.estimates[id].path.copy()
        path[-1, view.area()] = people
        estimates[id] = Estimate(path)
    vars(view)["results"] = replace(view.results, estimates=estimates)
    return view


@pytest.mark.parametrize(
    ("bureau", "no_change", "words"),
    [
        (
            0,
            26_219,
            "No method came within 25%: the errors range from Census Bureau, extended (−100.0%)",
        ),
        (4_476, 26_219, "Closest: Census Bureau, extended (−6.0%). Farthest: No change"),
        (4_700.2, 4_699.9, "The methods are equally close"),
    ],
)
def test_closest_takes_being_close_and_being_closer(real_places, bureau, no_change, words):
    text = summarize_area(paradise_at(bureau, no_change))[1]
    assert words in text
    assert ("Closest" in text) == words.startswith("Closest")


def test_an_estimate_of_nobody_has_no_range(real_places):
    made = figures.make("area-ranges", paradise_at(0, 26_219))
    row = made.table.set_index("method").loc["bureau"]
    assert np.isnan(row[["low_80", "high_80", "low_90", "high_90"]].to_numpy(float)).all()
    assert row["range_note"] == "No range: the estimate is too small"
    assert "0 to 0" not in str(made.cells())


def test_missing_permits_are_listed_as_permits(real_places):
    gaps = figures.make("gaps", support.view("study=places-2020")).table
    assert set(gaps.loc[gaps["note"] == area_marks.NO_PERMIT_OFFICE, "data"]) == {"Permits"}
    assert set(gaps.loc[gaps["note"] == area_marks.SPANS_COUNTIES, "data"]) == {"Geography"}


def test_a_city_that_is_a_county_says_why_its_figures_differ(real_places):
    note = figures.make("county-places", support.view("study=us-2020&area=51750")).note
    for reason in ("no group quarters", "to July 2019", "the revised 2020 census"):
        assert reason in note


def test_a_countys_report_never_builds_the_places(real_places, monkeypatch):
    view = support.view("study=us-2020&area=44007&methods=bureau")
    support.results("study=places-2020&methods=bureau")
    assert "county-places" in report_contents.available_figures(view, "county-places")
    open_study = catalog.open_study

    def counties_only(settings, *rest):
        assert "places" not in settings.to_query()
        return open_study(settings, *rest)

    monkeypatch.setattr(catalog, "is_built", lambda definition: not definition.on_request)
    monkeypatch.setattr(catalog, "open_study", counties_only)
    assert (
        report_contents.report_for(view)
        .summary[-1]
        .startswith("Its cities and towns are not listed.")
    )


def test_a_states_places_are_dots_and_the_nations_have_wide_bands(real_places):
    view = support.view("study=places-2020&methods=bureau")
    assert "cloud" in {
        t.mark for t in figures.make("distribution", view.with_settings(state="IL")).traces
    }
    (line,) = figures.make("distribution", view).traces
    assert len(line.x) == len(line.y)
    assert max(line.y[0], line.y[-1]) < max(line.y) / 10


def test_national_counts_in_cautions_say_so(real_places):
    notes = support.results("study=places-2020&state=GA&methods=bureau").notes()
    counting = [note for note in notes if "places are left out" in note or "places differ" in note]
    assert len(counting) == 2
    assert all("Nationally" in note for note in counting)


def test_a_place_is_silent_on_traits_that_say_nothing(real_places):
    view = support.view("study=places-2020&area=2970000&methods=bureau")
    assert not traits.has_traits(view)
    assert "stand out" not in summarize_area(view)[1]
    assert "Migration" not in figures.make("area-traits", view).subtitle


def test_a_place_is_mapped_in_its_state_whatever_the_main_maps_zoom(real_places):
    view = support.view("study=places-2020&area=2970000&methods=bureau&zoom=8,0.1,0.1&state=GA")
    drawn = figures.make("area-map", view)
    assert drawn.ground.state_list == ["MO"]
    assert drawn.table["area"][drawn.outlined] == "2970000"
    assert drawn.zoom[0] == 1


def test_accuracy_and_sensitivity_weigh_places_unless_asked_otherwise(real_places):
    view = support.view("study=places-2020&state=RI&methods=housing-unit")
    assert "wmape" in figures.make("size-by-growth", view).table
    assert "mape" in figures.make("size-by-growth", view.with_settings(measure="mape")).table
    trials = figures.make("sensitivity", view).table.query("census == 2020")
    assert trials["wmape_before"].to_numpy() == pytest.approx(view.results.scores()["wmape"][0])

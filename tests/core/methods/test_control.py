"""Totals pass through one hierarchy: state, county, each place's parts, and the county's balance."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

import popcompare
from components import figures
from components.upload import upload_steps
from core import engine, offered_methods
from core.errors import UserError
from core.methods.control import NO_TOTAL, apply_control
from core.methods.registry import Estimate
from core.settings import Settings
from core.studies import catalog, stored_format
from core.studies.counties import Counties
from core.studies.study import About, Areas, Series, Study
from core.studies.us import place_counties
from core.uploads import attachments
from core.uploads.reading_options import Options
from tests import support

COUNTIES = ["01001", "01003", "01005", "04001"]
PARTS = np.array([[600, 400, 0, 0], [100, 0, 0, 0], [0, 0, 0, 50.0]])
"""A city in two counties, a town, and a town of 50. The third county holds no place."""
BALANCE = np.array([300, 0, 500, 150.0])
OFFICIAL = np.array([1100, 480, 650, 200.0])


def cities(parts=PARTS, balance=BALANCE, official=OFFICIAL):
    codes, blank = np.array(COUNTIES), np.full(4, "")
    names = np.array(["Ash County", "Elm County", "Oak County", "Fir County"])
    counties = Areas(codes, names, np.array(["AL", "AL", "AL", "AZ"]), blank, blank)
    launch = parts.sum(axis=1)
    inputs = support.inputs_of(
        states=["AL", "AL", "AZ"],
        parents=["01001", "01001", "04001"],
        population={2000: launch},
        official_population={2000: launch, 2001: launch * 1.1},
    )
    series = {"official_population": Series.of({2000: parts.sum(axis=0) + balance, 2001: official})}
    inputs = replace(inputs, counties=Counties(counties, csr_array(parts), balance, series))
    inputs = replace(inputs, series=inputs.series | place_counties.series_by_place(inputs))
    return Study(About("cities", "Cities", "Invented"), inputs)


def attached(study, text, **options):
    attachment, _ = attachments.read(
        "indicators", "a.csv", text.encode(), study, Options(**options)
    )
    return attachments.attach(study, attachments.Attachment.from_bytes(attachment.to_bytes()))


def control(study, level, final):
    estimate = Estimate(np.array([study.inputs.at_launch("population"), final], float))
    return apply_control(estimate, study.inputs, Settings.of(control=level))


@given(seed=st.integers(0, 10_000), level=st.sampled_from(["county", "state", "nation"]))
def test_against_a_naive_twin(seed, level):
    rng = np.random.default_rng(seed)
    parts, balance = (PARTS * rng.uniform(0.5, 2, PARTS.shape), BALANCE * rng.uniform(0, 2, 4))
    growth = rng.uniform(0.8, 1.3, 4)
    official = (parts.sum(axis=0) + balance) * growth
    final = parts.sum(axis=1) * rng.uniform(0.7, 1.4, 3)
    pieces = np.array([row * growth / (row @ growth) * people for row, people in zip(parts, final, strict=True)])  # fmt: skip
    expected = np.zeros(3)
    for group in {"county": [[0], [1], [2], [3]], "state": [[0, 1, 2], [3]], "nation": [[0, 1, 2, 3]]}[level]:  # fmt: skip
        together = pieces[:, group].sum() + (balance * growth)[group].sum()
        expected += pieces[:, group].sum(axis=1) * official[group].sum() / together
    found = control(cities(parts, balance, official), level, final)
    np.testing.assert_allclose(found.path, [parts.sum(axis=1), expected])


@pytest.mark.parametrize(
    ("level", "text"),
    [
        ("county", "county,year,county_total\n01001,2001,1100\n01003,2001,480\n04001,2001,200"),
        ("county", "County,State,county_total 2001\nAsh,AL,1100\nElm County,AL,480"),
        ("county", "area,year,county_total\n1003,2001,480"),
        ("county", "area,year,county_total\n000,2001,1100\n001,2001,1100"),
        ("state", "state,year,state_total\nAL,2001,2230\nAZ,2001,200"),
        ("nation", "state,year,state_total\nAL,2001,2230"),
    ],
)
def test_official_totals_given_as_a_users_reproduce_the_control(level, text):
    study, final = attached(cities(), text), [1200, 90, 60]
    np.testing.assert_allclose(
        control(study, level, final).path, control(cities(), level, final).path
    )
    assert not study.inputs.cautions


def test_a_total_reaches_a_county_that_is_no_places_main_one():
    study = attached(cities(), "county,2001\n01003,500", variable="county_total")
    share = support.run_method("county-share", study.inputs).final
    assert share == pytest.approx([660 + 500, 110, 50])
    assert control(study, "county", share).final == pytest.approx(share)
    assert control(study, "state", share).final == pytest.approx(share)


def test_a_far_total_is_applied_with_a_warning():
    study = attached(cities(), "state,year,state_total\nAZ,2001,400")
    results = engine.run(study, Settings.of(methods="county-share", control="state"))
    assert results.final("county-share")[2] == pytest.approx(100)
    notes = " ".join(results.notes())
    assert "Arizona (400 in April 2001) is far above the official estimate (200 in" in notes
    assert "Flagged for Area 2, AZ: “The state's total is over 5% from the sum" in notes


def test_an_area_without_an_estimate_keeps_its_share_of_a_users_total():
    inputs = support.inputs_of(
        states=["AA"] * 2, population={2000: [100, 300]}, state_total={2001: [440, 440]}
    )
    found = apply_control(
        Estimate(np.array([[100, np.nan]] * 2)), inputs, Settings.of(control="state")
    )
    np.testing.assert_allclose(found.final, [110, np.nan])
    assert not found.flags[NO_TOTAL].any()


def test_a_states_projection_is_shared_with_the_balances():
    study = attached(cities(), "state,year,state_projection\nAZ,2001,220")
    earlier = {1990: [1000, 100, 50], 2000: [1000, 100, 50]}
    inputs = support.with_series(study.inputs, population=earlier)
    assert support.run_method("shift", inputs).final[2] == pytest.approx(55)


def test_counties_are_stored_with_their_study():
    study = attached(cities(), "county,year,county_total\n01003,2001,500")
    assert stored_format.from_bytes(stored_format.to_bytes(study)).fingerprint == study.fingerprint
    assert study.fingerprint != cities().fingerprint


def test_every_method_is_controlled_or_says_that_it_is_not():
    study = catalog.open_study(Settings.of(study="simulated"))
    offered = [id for id in offered_methods.methods_for(study) if id != "county-share"]
    comparison = popcompare.compare("simulated", offered, control="state", state="RI")
    table = comparison.estimate_table()
    [free] = [note for note in comparison.notes() if "are not controlled" in note]
    totals = table.groupby("method")["estimate"].sum()
    labels = {id: method.label for id, method in offered_methods.methods_for(study).items()}
    held = set(table.loc[table["controlled_to"] == "state", "method"])
    assert held >= {"blend", "net", "housing-unit", "ratio-correlation"}
    for id, total in totals.items():
        assert (f"“{labels[id]}”" in free) == (id not in held)
        assert id not in held or total == pytest.approx(totals["bureau"])


def test_files_and_commands_say_what_is_not_controlled():
    query = "study=simulated&state=RI&control=state&methods=blend,line"
    outcome = support.command("estimate", "--url", f"?{query}", "-o", "-")
    assert set(outcome.table()[["method", "controlled_to"]].itertuples(index=False, name=None)) == {
        ("blend", "state"),
        ("line", "none"),
    }
    assert "is not controlled" in outcome.err
    assert "is not controlled" in figures.make("scoreboard", support.view(query)).note


def test_county_totals_pass_through_the_page_and_warn_under_figures():
    view = support.view("study=simulated-towns")
    county = view.study.areas.parents[0]
    text = f"county,year,county_total\n{county},2030,12"
    attachment, account = attachments.read(
        "indicators", "a.csv", text.encode(), view.study, Options()
    )
    assert attachment.by_county
    assert "(12 in April 2030) is far below" in account.cautions[0]
    assert upload_steps._in_its_state(attachment, view.study, Settings()) == Settings()
    query = f"study=simulated-towns&add={catalog.hold_attachment(attachment)}&control=county"
    note = figures.make("scoreboard", support.view(query)).note
    assert "is far below" in note and "in place of the official totals" in note


def test_county_totals_are_refused_where_no_area_lies_in_a_county():
    study = catalog.open_study(Settings.of(study="simulated"))
    with pytest.raises(UserError, match="for areas that lie within counties"):
        attached(study, "county,year,county_total\n12086,2019,2700000")


def test_the_bureaus_own_totals_on_real_cities(real_places):
    vintage = pd.read_csv(support.shared("sources/co-est2025-alldata.csv"), encoding="latin-1")
    vintage = vintage.rename(columns={"POPESTIMATE2024": "total"}).assign(year="2024-07-01")
    counties, states = (vintage[vintage["SUMLEV"] == level] for level in (50, 40))
    files = {
        "county": counties.assign(county=1000 * counties["STATE"] + counties["COUNTY"]),
        "state": states.assign(state=states["STNAME"]),
    }
    study, found = catalog.open_study(Settings.of(study="places-current")), {}
    for level, rows in files.items():
        text = rows[[level, "year", "total"]].rename(columns={"total": f"{level}_total"})
        settings = Settings.of(methods="housing-unit,county-share", control=level)
        theirs = engine.run(attached(study, text.to_csv(index=False)), settings)
        for id, path in engine.run(study, settings).paths.items():
            np.testing.assert_allclose(theirs.final(id), path[-1])
        found[level] = pd.Series(theirs.final("housing-unit"), study.areas.codes)
    boroughs = counties["STATE"].eq(36) & counties["COUNTY"].isin([5, 47, 61, 81, 85])
    assert found["county"]["3651000"] == pytest.approx(counties.loc[boroughs, "total"].sum())
    assert found["county"]["4803000"] == pytest.approx(203_729, rel=0.02)  # Amarillo
    assert found["state"]["1235000"] == pytest.approx(1_009_833, rel=0.03)  # Jacksonville

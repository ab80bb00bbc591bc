"""Reading a user's indicators, and attaching them to a study."""

import numpy as np
import pytest

from core import engine
from core.errors import UserError
from core.settings import Settings
from core.uploads import attachments
from core.uploads.reading_options import Options
from tests import support


def attached(text, study=None, **options):
    study = study or support.random_study(0)
    attachment, account = attachments.read(
        "indicators", "mine.csv", text.encode(), study, Options(**options)
    )
    return attachments.attach(
        study, attachments.Attachment.from_bytes(attachment.to_bytes())
    ), account


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "area,variable,year,value\n001,electric_customers,2000,10\n001,Electric customers,2004,12",
            {},
        ),
        ("area,year,electric\n1,2000,10\n1,2004-04-01,12", {}),
        ("name,Electric customers 2000,electric_customers_2004\nArea 1,10,12", {}),
        ("area,indicator,2000,2004\n001,electric,10,12", {}),
        ("area,2000,2004\n001,10,12", {"variable": "electric_customers"}),
        (
            "area,year,Meters,Other\n001,2000,10,1\n001,April 2004,12,1",
            {"columns": "Meters=electric_customers"},
        ),
    ],
)
def test_every_arrangement_unlocks_the_technique(text, options):
    settings = Settings.of(methods="housing-unit,net", households="electric")
    assert "housing-unit" in engine.run(support.random_study(0), settings).unavailable
    study, _ = attached(text, **options)
    results, quarters = engine.run(study, settings), study.inputs.quarters[:, 1]
    assert np.flatnonzero(results.scored).tolist() == [1]
    assert results.final("housing-unit")[1] == pytest.approx(
        1.2 * (study.inputs.at_launch("population")[1] - quarters[0]) + quarters[-1]
    )


def test_state_rows_are_control_totals():
    study, _ = attached("state,year,state_total\nAA,2004,1000\n")
    final = engine.run(study, Settings.of(methods="net", control="state")).final("net")
    assert final[study.areas.states == "AA"].sum() == pytest.approx(1000)
    assert final[study.areas.states == "BB"].sum() == pytest.approx(
        study.inputs.official[-1][study.areas.states == "BB"].sum()
    )


def test_a_users_figures_replace_only_those_that_they_give():
    before = support.random_study(0).inputs
    after = attached("area,year,group_quarters\n002,2004,7")[0].inputs
    changed = after.quarters != before.quarters
    assert (np.argwhere(changed).tolist(), after.quarters[-1, 2]) == ([[4, 2]], 7)


def test_nothing_from_after_the_target_or_from_its_census_gets_in():
    study, account = attached(
        "area,year,population,medicare,K\n001,2003,9,1,1\n001,2004,9,2,2\n001,2005,9,3,3"
    )
    series = study.inputs.series
    assert [series[name].times[-1] for name in ("population", "medicare", "enrolment_k")] == [
        2000,
        2004,
        2003,
    ]
    assert len(account.notes) == 3


def test_a_record_that_stops_early_is_noted():
    study, _ = attached("area,year,electric\n001,2000,5\n001,2001,6")
    assert "end in 2001" in engine.run(study, Settings()).notes()[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("area,2000\n001,5", "does not say what its figures are"),
        ("area,medicare\n001,5", "does not say which year"),
        ("area,variable,year,value\n001,cats,2000,5", "row 2: “cats” is not a known variable"),
        ("area,year,medicare\n001,soon,5", "row 2: “soon” is not a year"),
        ("area,year,medicare\n001,2020,5", "nothing that this study can use"),
        ("area,year,state_total\n000,2004,5\n002,2004,6", "one figure for the whole state"),
    ],
)
def test_what_is_missing_is_named(text, message):
    with pytest.raises(UserError, match=message):
        attached(text)


def test_californias_workbook_loads_as_it_is(real):
    workbook = support.shared("local/california/2021SeriesReportsw.xlsx")
    outcome = support.command(
        "evaluate",
        "--study",
        "us-2020",
        "--methods",
        "push-pull,bureau",
        "--indicators",
        workbook,
        "-o",
        "-",
    )
    scores = outcome.table()
    assert (scores["n"][0], scores["mape"][1]) == (58, pytest.approx(2.30, abs=0.01))
    assert 5 < scores["mape"][0] < 9
    assert all(
        words in outcome.err
        for words in ("2021 Series Table", "From 2020 on", "consider grades=1-12")
    )

"""Holes, early ends and counted figures in a user's records, each with its right value."""

from dataclasses import replace

import numpy as np
import pytest

from core import engine
from core.errors import UserError
from core.evaluation import housing_errors
from core.settings import Settings
from core.storage import packing
from core.studies import catalog, input_gaps, stored_format
from core.studies.study import Series
from core.uploads.reading_options import Options
from core.uploads.study import study_export, study_import
from tests import support
from tests.core.uploads.test_indicators import attached

NO_OFFICE = "No permit office reported in some years, so no construction is counted for those years"


def study_of(facts="", **tables):
    tables = {"study": f"key,value\nlaunch,2010\ntarget,2020\n{facts}"} | tables
    files = {f"{name}.csv": text.encode() for name, text in tables.items()}
    return study_import.read_study(files, Options())[0]


def permits(**areas):
    """From `area=(years, single, multi)`."""
    rows = [f"{a},{y},{one},{more}" for a, (years, one, more) in areas.items() for y in years]
    return "\n".join(["area,year,permits_single,permits_multi", *rows])


def housing(study, **settings):
    return support.run_method("housing-unit", study.inputs, **settings)


def flagged(estimate, words):
    [areas] = [areas for text, areas in estimate.flags.items() if words in text]
    return areas.tolist()


def stored(name, home):
    (home / "own").mkdir(parents=True)
    [path] = (support.ROOT / "tests/core/uploads").glob(f"format-*/{name}.own")
    (home / "own" / path.name).write_bytes(path.read_bytes())
    return catalog.open_study(Settings.of(study=name))


@pytest.mark.parametrize("seed", range(5))
def test_a_series_reads_each_area_as_if_it_were_alone(seed):
    rng = np.random.default_rng(seed)
    times = np.sort(rng.choice(np.arange(2000, 2010, 0.25), 6, replace=False))
    values = np.where(rng.random((6, 30)) < 0.5, np.nan, rng.uniform(50, 100, (6, 30)))
    series = Series(times, values)
    for time in [*times, *rng.uniform(1999, 2012, 8)]:
        held, extended = series.at(time), series.extended(time)
        for area, column in enumerate(values.T):
            x, y = times[~np.isnan(column)], column[~np.isnan(column)]
            expected = np.interp(time, x, y, left=np.nan) if len(x) else np.nan
            assert held[area] == pytest.approx(expected, nan_ok=True)
            if len(x) > 1 and time > x[-1]:
                *earlier, rate = (np.diff(y) / np.diff(x))[-4:]
                usual, years = np.median(earlier) if earlier else 0, x[-1] - x[-2]
                is_shock = years < 1.5 and abs(rate) > abs(usual) and abs(rate - usual) * years > 0.1 * y[-2]  # fmt: skip
                expected = max(y[-1] + (usual if is_shock else rate) * (time - x[-1]), 0)
            assert extended[area] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("year,official_housing_units\n01001,2025-07-01,26000", {"households": "official-units"}),
        ("year,permits_single,permits_multi\n01001,2005,200,20\n01001,2024,200,20", {}),
        ("year,irs_stayers,irs_in,irs_out\n01001,2022,45000,4000,3800", {"methods": "net"}),
    ],
)
def test_one_alabama_county_changes_no_other(real, text, settings):
    study = catalog.open_study(Settings.of(study="us-current"))
    settings = Settings.of(**{"methods": "housing-unit"} | settings)
    studies = (study, attached(f"area,{text}", study)[0])
    [before], [after] = (engine.run(s, settings).estimates.values() for s in studies)
    assert np.flatnonzero(after.final != before.final).tolist() == [0]
    assert input_gaps.gap_table(studies[1].inputs).query("area != '01001'").shape == (
        input_gaps.gap_table(study.inputs).query("area != '01001'").shape
    )
    for text, areas in after.flags.items():
        assert areas[1:].sum() == before.flags.get(text, np.zeros(2))[1:].sum(), text


PRISON_PERMITS = permits(A=(range(2009, 2020), 1, 0))
PRISON = {
    "counts": {
        "areas": "area\nA",
        "counts": "area,year,population,group_quarters,households,housing_units\n"
        "A,2010,1000,0,400,420\nA,2020,3000,2000,400,420",
    },
    "areas": {
        "areas": "area,population_2010,group_quarters_2010,housing_units_2010,population_2020,"
        "group_quarters_2020\nA,1000,0,420,3000,2000"
    },
    "apart": {
        "areas": "area,population_2010,housing_units_2010,population_2020\nA,1000,420,3000",
        "group_quarters": "area,2010,2020\nA,0,2000",
    },
}


@pytest.mark.parametrize("tables", PRISON.values(), ids=PRISON)
def test_a_prison_that_only_the_census_saw_is_not_estimated(tables):
    study = study_of(permits=PRISON_PERMITS, **tables)
    assert (round(housing(study).final[0]), study.truth["group_quarters"][0]) == (994, 2000)


def test_group_quarters_that_are_said_to_be_estimates_are_used():
    study = study_of("estimated,group_quarters", permits=PRISON_PERMITS, **PRISON["apart"])
    assert (round(housing(study).final[0]), list(study.truth)) == (2994, ["population"])
    with pytest.raises(UserError, match="group_quarters"):
        study_of("estimated,population", **PRISON["apart"])


def test_a_study_stored_with_the_count_among_its_inputs_is_mended(empty_home):
    study = stored("leak", empty_home)
    assert (round(housing(study).final[0]), study.truth["group_quarters"][0]) == (994, 2000)
    assert "taken as the census count" in " ".join(engine.run(study, Settings()).notes())


def test_a_stored_yearly_record_that_may_end_in_the_count_carries_a_caution():
    study = support.random_study(0)
    header, arrays = packing.unpack(stored_format.to_bytes(study))
    opened = stored_format.from_bytes(packing.pack(header | {"format": 1}, arrays))
    np.testing.assert_array_equal(opened.inputs.quarters, study.inputs.quarters)
    assert "If those are the census count" in opened.inputs.cautions[0][1]


def test_uncounted_group_quarters_are_not_zero():
    study = study_of(**PRISON["counts"])
    truth = {name: study.truth[name] for name in ("population", "households")}
    counted = housing_errors.counted_parts(replace(study, truth=truth))
    assert np.isnan([counted["group_quarters"], counted["household_size"]]).all()


def three_towns():
    rows = permits(
        A=(range(2009, 2020), 10, 30), B=(range(2009, 2015), 10, 30), C=(range(2009, 2011), 10, 30)
    )
    return study_of(
        areas="area,population_2010,housing_units_2010\n"
        + "\n".join(f"{a},2500,1000" for a in "ABC"),
        permits=rows + "".join(f"\nC,{year},10," for year in range(2011, 2020)),
    )


@pytest.mark.parametrize("source", ["imported", "exported", "stored"])
def test_blank_permits_are_flagged_and_those_that_end_early_repeat(source, empty_home):
    study = stored("blank", empty_home) if source == "stored" else three_towns()
    if source == "exported":
        study = study_import.read_study({"s.zip": study_export.study_zip(study)}, Options())[0]
    estimate = housing(study, loss=0)
    assert estimate.final.tolist() == pytest.approx([3500, 3500, 2.5 * (1000 + 100 + 60)])
    assert estimate.flags[NO_OFFICE].tolist() == [False, False, True]
    assert flagged(estimate, "permits end early") == [False, True, False]
    assert estimate.extrapolated_after.tolist() == [np.inf, 2015, np.inf]
    assert any(note.startswith("Permits end with 2014 for") for note in estimate.notes)
    table = input_gaps.gap_table(study.inputs)
    assert (set(table["area"]), len(table)) == ({"C"}, 9)


def test_a_lag_longer_than_the_permits_is_noted():
    assert "lag of" not in " ".join(housing(three_towns()).notes)
    estimate = housing(three_towns(), lag_multi=36)
    assert "from 2007. They start in 2009, so" in " ".join(estimate.notes)
    assert flagged(estimate, "start too late") == [False] * 3  # true of all, so only a note


def test_permits_that_start_later_than_most_are_flagged():
    usual = (range(2007, 2020), 10, 30)
    study = study_of(
        areas="area,population_2010,housing_units_2010\nA,2500,1000\nB,2500,1000\nC,2500,1000",
        permits=permits(A=usual, B=usual, C=(range(2009, 2020), 10, 30)),
    )
    assert flagged(housing(study, lag_multi=36), "start too late") == [False, False, True]


def test_an_indicators_hole_is_interpolated_and_its_early_end_is_held():
    study, _ = attached(
        "area,variable,2000,2001,2002,2003,2004\n000,electric,100,110,120,130,140\n"
        "001,electric,100,110,,130,140\n002,electric,100,110,120,130,\n003,electric,100,,,,"
    )
    estimate = housing(study, households="electric", group_quarters="constant")
    at_home = estimate.path - study.inputs.quarters[0]
    np.testing.assert_allclose(
        (at_home / at_home[0])[2:, :4].T,
        [[1.2, 1.3, 1.4], [1.2, 1.3, 1.4], [1.2, 1.3, 1.3], [np.nan] * 3],
    )
    assert flagged(estimate, "interpolated")[:3] == [False, True, False]
    assert flagged(estimate, "ends early")[:3] == [False, False, True]
    assert estimate.extrapolated_after[:3].tolist() == [np.inf, np.inf, 2003]
    rows = input_gaps.gap_table(study.inputs)[["area", "year"]].to_numpy().tolist()
    assert rows[:2] == [["001", "2002"], ["002", "2003"]]


def test_a_state_keeps_its_own_last_total():
    study, _ = attached("state,year,state_total\nAA,2001,900\nAA,2002,1000\nBB,2004,500\n")
    final = engine.run(study, Settings.of(methods="net", control="state")).final("net")
    totals = [final[study.areas.states == state].sum() for state in ("AA", "BB")]
    assert totals == pytest.approx([1200, 500])


def test_an_indicator_that_collapses_or_misses_the_launch_is_named():
    study = study_of(
        areas="area,name,population_2010\nA,Zero,100\nB,Late,100\nC,Once,100\nD,Fine,100",
        electric_customers="area,2010,2019,2020\nA,40,44,0\nB,,44,45\nC,40,,\nD,40,44,45",
    )
    estimate = housing(study, households="electric")
    assert flagged(estimate, "halves or doubles") == [True, False, False, False]
    assert np.isnan(estimate.final).tolist() == [False, True, True, False]
    cautions = " ".join(text for _, text in study.inputs.cautions)
    assert "give no estimate for Late and Once: the method needs one for April 2010" in cautions
    assert "halve or double in a year for Zero" in cautions
    assert "the last figure is used" not in cautions


def test_flags_are_among_the_notes_of_the_selection_that_has_them(real):
    regions = "Flagged for 9 counties: “It has no permits for most years"
    for state, expected in (("CT", True), ("TX", False)):
        notes = support.results(f"study=us-current&state={state}").notes()
        assert any(note.startswith(regions) for note in notes) == expected


def test_births_that_the_official_estimate_overrules_say_so(real, tmp_path):
    (tmp_path / "births.csv").write_text("area,year,births\n48029,2023,40000")
    files = ["--indicators", tmp_path / "births.csv", "-o", "-"]
    said = support.command("estimate", "--study", "us-current", "--methods", "net", *files).err
    assert "births from April 2022 on move the migration methods only with after_irs=rates" in said

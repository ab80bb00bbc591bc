"""The studies of cities and towns: their readers, their rules, and the reference figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from components import figures
from core import engine
from core.progress import ignore_progress
from core.settings import Settings
from core.sources import loading
from core.sources.manifest import SOURCES
from core.sources.readers import place_tables
from core.sources.readers.file_reading import ContentError
from core.storage import packing
from core.studies import area_marks, catalog
from core.studies.study import Series
from core.studies.us import place_codes, place_counties, place_permits
from core.studies.us.county_tables import county_areas
from tests import support

OLD_HEADINGS = "Survey,State,6-Digit,County,Place,,1-unit\nDate,Code,ID,Code,Name,Bldgs,Units\n \n"
NEW_HEADINGS = (
    "Survey,State,6-Digit,FIPS Place,Place,,1-unit\nDate,Code,ID,Code,Name,Bldgs,Units\n \n"
)


def written(folder, content):
    (folder / "file").write_bytes(
        content if isinstance(content, bytes) else content.encode("latin-1")
    )
    return folder / "file"


def zipped(text):
    return packing.zip_bytes({"folder/places.txt": text.encode()})


def test_estimates_keep_places_and_their_parts(tmp_path):
    text = (
        "sumlev,STATE,COUNTY,place,name,COUNT,BASE,POP_2001\n40,8,0,0,Colorado,9,9,9\n"
        "162,8,0,110,Cañon city,A,50,55\n157,8,43,110,Cañon city (pt.),A,20,21\n"
        "157,8,43,99990,Balance,7,7,7\n162,72,0,5,Elsewhere,1,1,1\n"
    )
    table = place_tables.read_estimates(
        written(tmp_path, text), "BASE", {2001: "POP_2001"}, "COUNT"
    )
    assert table[["name", "county", "base", 2001]].to_numpy().tolist() == [
        ["Cañon city", "", 50, 55],
        ["Cañon city (pt.)", "08043", 20, 21],
    ]
    assert (table.index.tolist(), table["count"].isna().all()) == (["0800110"] * 2, True)


def test_gazetteers_with_padded_headings_and_fixed_widths(tmp_path):
    later = "GEOID\tANSICODE\tPOP10\tHU10\tINTPTLAT\tINTPTLONG   \n0100001\t07\t90\t40\t31.5\t-85.25  \n"
    row = place_tables.read_gazetteer(written(tmp_path, zipped(later)), "\t", True).loc["0100001"]
    assert row.tolist() == [-85.25, 31.5, 90, 40, 7]
    fixed = f"AL0100001{'Elm town':<64}{90:>9}{40:>9}{'':52}{31.5:>10}{-185.25:>11}\n"
    row = place_tables.read_gazetteer_2000(written(tmp_path, zipped(fixed))).loc["0100001"]
    assert row.tolist() == [90, 40, 31.5, -185.25]


@pytest.mark.parametrize(("headings", "place"), [(OLD_HEADINGS, ""), (NEW_HEADINGS, "0100124")])
def test_permits_are_found_from_the_names_column(tmp_path, headings, place):
    row = "2007,01,001000,00124 ,Elm,0,5,0,0,2,0,0,3,0,0,10,0\n"
    table = place_tables.read_permits(written(tmp_path, headings + row + row), 2007)
    assert table.reset_index().to_numpy().tolist() == [["01001000", 5, 15, place]]
    with pytest.raises(ContentError, match="rows for 2007"):
        place_tables.read_permits(written(tmp_path, headings + row), 2008)
    with pytest.raises(ContentError, match="cut off"):
        place_tables.read_permits(written(tmp_path, headings + row + row[:30]), 2007)


def test_offices_follow_their_usual_code_and_gaps_are_not_zero():
    def year(*rows):
        return (
            pd.DataFrame(rows, columns=["code", "place", "single"])
            .set_index("code")
            .assign(multi=0)
        )

    tables = {
        "ne2001a.txt": year(("a", "", 10), ("b", "3600001", 1), ("c", "3600002", 4)),
        "ne2002a.txt": year(
            ("a", "3600001", 20), ("b", "3600009", 1), ("c", "", 8), ("d", "3600003", 5)
        ),
        "ne2003a.txt": year(("a", "3600001", 30), ("b", "3600001", 1)),
    }
    areas = county_areas(pd.Series(dict.fromkeys(["3600001", "3600002", "3600003"], "Elm")))
    series, marks = place_permits.permits(tables, range(2001, 2004), areas, {})
    np.testing.assert_equal(
        series["permits_single"].values.T, [[11, 21, 31], [4, 8, 6], [np.nan] * 3]
    )
    assert marks[area_marks.MEAN_PERMITS].tolist() == [False, True, False]
    assert marks[area_marks.NO_PERMIT_OFFICE].tolist() == [False, False, True]


def test_a_new_code_is_matched_only_where_that_is_sure():
    old = pd.Series(
        {
            "251": "Methuen Town city",
            "121": "Lake Worth city",
            "391": "Elm city",
            "392": "Elm village",
        }
    )
    new = pd.Series(
        {
            "252": "Methuen city",
            "122": "Lake Worth Beach city",
            "393": "Elm city",
            "011": "Methuen city",
        }
    )
    features = pd.Series({"121": 7.0, "391": 8.0}), pd.Series({"122": 7.0, "393": 9.0})
    assert place_codes.changed_codes(old, new, *features) == {"251": "252", "121": "122"}


def test_a_place_overflows_its_first_county_into_its_others():
    people = place_counties.split_among_counties(
        np.array([900.0, 40, 30]), [[0, 1, 2], [0], [1, 0]], np.array([340.0, 430, 800])
    )
    assert people.toarray().tolist() == [[300, 200, 400], [40, 0, 0], [0, 30, 0]]


@given(seed=st.integers(0, 10_000))
def test_county_control_keeps_every_person_of_every_county(seed):
    rng = np.random.default_rng(seed)
    launch, counties = rng.uniform(10, 100, 6), rng.uniform(700, 900, (2, 3))
    lies_in = [[0], [0, 1], [1], [2, 0], [2], [1, 2]]
    people = place_counties.split_among_counties(launch, lies_in, counties[0])
    main = np.array([found[0] for found in lies_in])
    series = place_counties.county_series(people, main, Series(np.array([2000.0, 2001]), counties))
    inputs = support.inputs_of(
        parents=list(map(str, main)),
        population={2000: launch},
        housing_units={2000: launch / 2},
        permits_single={2000: rng.uniform(0, 9, 6)},
        permits_multi={1999: np.zeros(6)},
    )
    inputs = replace(inputs, series={**inputs.series, **series})
    free, held = (
        support.run_method("housing-unit", inputs, control=c).final for c in ("none", "county")
    )
    rest = series["county_remainder"].values[-1] * held / free
    assert held.sum() + rest[[0, 2, 4]].sum() == pytest.approx(counties[1].sum())
    share = support.run_method("county-share", inputs).final
    np.testing.assert_allclose(share, launch * (counties[1] / counties[0])[main])


@pytest.mark.parametrize(
    ("year", "places", "everywhere", "with_permits"),
    [
        (2010, 19_397, [10.27, 13.11], [7.59, 11.33, 8.28]),
        (2020, 19_426, [9.54, 12.08], [6.92, 9.89, 7.71]),
    ],
)
def test_the_reference_figures(real_places, year, places, everywhere, with_permits):
    results = support.results(f"study=places-{year}&methods=bureau,no-change,housing-unit")
    inputs = results.study.inputs
    same = ~inputs.mark(area_marks.RECODED)
    whole = same & ~area_marks.follows_county(inputs) & ~inputs.mark(area_marks.MEAN_PERMITS)
    scores = results.scores_for({"same": same, "whole": whole}).set_index("group")
    assert same.sum() == places
    assert scores.loc["same", "mape"].tolist()[:2] == pytest.approx(everywhere, abs=0.1)
    assert scores.loc["whole", "mape"].tolist() == pytest.approx(with_permits, abs=0.1)
    assert results.groups("size")[0].label == "Under 100"


def test_single_places(real_places):
    results = support.results("study=places-2020")
    areas, homes = results.study.areas, results.final("housing-unit")
    at = [areas.index_of(code) for code in ("0100124", "2507000", "4835000")]
    assert homes[at] == pytest.approx([2_631, 657_117, 2_297_684], abs=1)
    charlotte, new_york = areas.index_of("3712000"), areas.index_of("3651000")
    assert results.flags()[area_marks.NO_PERMIT_OFFICE][charlotte]
    assert homes[charlotte] == pytest.approx(results.final("county-share")[charlotte])
    counties = support.results("study=us-2020&methods=bureau")
    boroughs = np.isin(counties.study.areas.codes, ["36005", "36047", "36061", "36081", "36085"])
    assert results.final("county-share")[new_york] == pytest.approx(
        counties.final("bureau")[boroughs].sum(), rel=0.002
    )
    assert areas.parents[at].tolist() == ["01067", "25025", "48201"]
    reasons = {code: reason for code, _, reason in results.study.about.left_out}
    assert len(areas) + sum("no base population" not in why for why in reasons.values()) == 19_502


@pytest.fixture(scope="module")
def tables_2020(real_places):
    return loading.load(catalog.definition_of("places-2020").present(), ignore_progress)


def test_the_benchmarks_figures_move_no_estimate(tables_2020):
    latest = tables_2020["sub-est2024.csv"].copy()
    figures = latest.select_dtypes("number").columns
    latest[figures] *= np.random.default_rng(0).uniform(0.5, 2, (len(latest), 1))
    altered = catalog.definition_of("places-2020").build(
        tables_2020 | {"sub-est2024.csv": latest}, Settings()
    )
    study = catalog.open_study(Settings.of(study="places-2020"))
    assert altered.inputs.fingerprint == study.inputs.fingerprint
    assert (altered.truth["population"] != study.truth["population"]).all()


def test_the_launch_and_the_benchmark_are_enough(tables_2020):
    definition = catalog.definition_of("places-2020")
    study = definition.build({name: tables_2020[name] for name in definition.required}, Settings())
    results = engine.run(study, Settings.of(methods="bureau,housing-unit,county-share"))
    assert list(results.methods) == ["bureau"]
    assert "Gaz_places_national.zip is missing" in results.unavailable["housing-unit"]


def test_floridas_places_stand_beside_smith_and_codys(real_places):
    florida = support.results("study=places-2010&state=FL&methods=housing-unit&control=county")
    for by in ("size", "growth"):
        table = figures.make(f"paper-smith-cody-3-{by}", support.view("")).table
        areas = table[table["column"] == "Areas"].set_index("row")[["published", "ours"]]
        assert areas.drop("All").sum().tolist() == [468, florida.scored.sum()]
        assert table.set_index(["row", "column"]).loc[("All", "MAPE"), "ours"] == pytest.approx(
            florida.scores()["mape"][0]
        )


def test_an_office_takes_its_most_frequent_code_that_is_a_place():
    reports = pd.DataFrame({"code": "a", "place": ["2490000"] * 2 + ["2404000"]}).set_index("code")
    assert place_permits.places_of_offices(reports, np.array(["2404000"]))["a"] == "2404000"


def test_imputed_permits_are_those_that_went_unreported(tmp_path):
    headings = NEW_HEADINGS.replace("1-unit", "1-unit,1-unit rep")
    row = "2007,01,001000,00124,Elm,0,5,0,0,2,0,0,3,0,0,10,0,0,4,0,0,0,0,0,3,0,0,0,0\n"
    assert place_tables.read_permits(written(tmp_path, headings + row), 2007)[
        "imputed"
    ].tolist() == [13]


def test_paradise_baltimore_and_medford(real_places):
    past, today = (support.results(f"study=places-{end}") for end in ("2020", "current"))
    paradise = past.study.areas.index_of("0655520")
    assert past.final("bureau")[paradise] == pytest.approx(4_476, rel=0.03)
    assert any("jumped" in flag for flag in past.flags_of(paradise))
    for results in (past, today):
        baltimore = results.study.areas.index_of("2404000")
        assert not results.flags()[area_marks.NO_PERMIT_OFFICE][baltimore]
        assert results.flags()[area_marks.IMPUTED_PERMITS][results.study.areas.index_of("2539835")]


def test_the_next_vintage_is_used_when_it_is_present(real_places, tmp_path):
    table = pd.read_csv(support.shared("sources/sub-est2024.csv"), dtype=str, encoding="latin-1")
    table["POPESTIMATE2025"] = table["POPESTIMATE2024"].astype(int) + 1
    table.to_csv(tmp_path / "next.csv", index=False)
    definition = catalog.definition_of("places-current")
    assert "sub-est2025.csv" in [source.name for source in definition.awaited()]
    tables = loading.load(definition.present(), ignore_progress)
    tables["sub-est2025.csv"] = SOURCES["sub-est2025.csv"].read(tmp_path / "next.csv")
    results = engine.run(definition.build(tables, Settings()), Settings.of(control="county"))
    study = results.study
    assert (study.about.label[-4:], study.inputs.target) == ("2025", 2025.25)
    assert results.final("bureau")[study.areas.index_of("3651000")] == 8_478_072 + 1
    assert "Permits end with 2024; later years repeat it." in results.notes()

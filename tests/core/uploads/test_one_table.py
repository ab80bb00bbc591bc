"""One table of areas and populations by year makes a study."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import popcompare
from core import engine
from core.errors import UserError
from core.settings import Settings
from core.studies import catalog
from core.uploads.files import archives
from core.uploads.reading_options import Options, QuestionError
from core.uploads.study import study_import
from tests import support
from tests.core.uploads import files
from tests.pages.test_pages import assert_every_page_draws

YEARS = {"launch": "2011", "target": "2021"}
WIDE = """District,2001,2006,2011,2016,2020,2021
North,913,960,1003,1051,1090,1107
South,1890,1950,2011,2060,2101,2113
East,3105,3050,3017,2950,2910,2903
"""
NESTED = """Geography,2011,2021
Land,15350,16062
Upper,3014,3220
"North, Upper",1003,1107
"South, Upper",2011,2113
Isle,4100,4333
"Isle, Isle",4100,4333
Lower,8236,8509
"North, Lower",3017,2903
"West, Lower",5219,5606
"""


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return study_import.read_study({"t.csv": data}, Options(**YEARS | options))


def question(text, **options):
    with pytest.raises(QuestionError) as asked:
        read(text, **options)
    return asked.value.account


def figures(study):
    both = zip(study.inputs.at_launch("population"), study.truth["population"], strict=True)
    return dict(zip(study.areas.codes.tolist(), both, strict=True))


THREE = {"North": (1003, 1107), "South": (2011, 2113), "East": (3017, 2903)}


def long_rows(header, *patterns):
    """A row for each area, year and pattern."""
    rows = [
        pattern.format(area=area, year=year, n=n, half=n // 2)
        for area, both in THREE.items()
        for year, n in zip((2011, 2021), both, strict=True)
        for pattern in patterns
    ]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        WIDE.replace("District", ""),
        WIDE.replace(",", ";"),
        "Year,North,South,East\n2011,1003,2011,3017\n2021,1107,2113,2903",
        WIDE.replace("1003,1051", "1003 b,:").replace("2060,2101", "..,x"),
        f'"Residents by district"\n\n{WIDE}\nFootnotes:\n1,"Rounded."\n2,"Revised in 2019."',
        WIDE.replace("North", "North*") + "* Redrawn in 2005, as the act says",
        WIDE + "Total,5908,5960,6031,6061,6101,6123\n",
        long_rows("Name,Year,Population", "{area},{year},{n}"),
        long_rows("Population,Year,Name", "{n},{year},{area}"),
        long_rows("Name,Year,Population", "{area},{year},{n}") + "\nTotal,,12154",
        long_rows("Year,Name,Population", "{year},{area},{n}"),
        long_rows("id,Name,Year,Value", "{n},{area},{year},{n}"),
        long_rows(
            "REF_DATE,GEO,Sex,VALUE", "{year},{area},Both sexes,{n}", "{year},{area},Males,{half}"
        ),
        long_rows(
            "Town,Year,Measure,Value", "{area},{year},Number,{n}", "{area},{year},Percent,9.5"
        ),
        long_rows("geo,sex,TIME_PERIOD,OBS_VALUE", "{area},F,{year},{half}", "{area},T,{year},{n}"),
        "sex,geo\\TIME_PERIOD\t2011 \t2021 \n"
        + "".join(
            f"{s},{a}\t{x // d} \t{y // d} e\n"
            for s, d in (("M", 2), ("T", 1))
            for a, (x, y) in THREE.items()
        ),
    ],
    ids=range(17),
)
def test_the_usual_arrangements_give_the_same_figures(text):
    assert figures(read(text)[0]) == THREE


def test_without_years_it_asks_and_offers_them():
    account = question(WIDE, launch="", target="")
    assert account.question.choices[0].options == YEARS
    assert [year for year, _ in account.menus[0].choices] == WIDE.split()[0].split(",")[1:]
    assert [row.name for row in account.grid[1:]] == list(THREE)
    with pytest.raises(QuestionError, match="and none for 2012"):
        read(WIDE, launch="2012")


def test_no_method_sees_a_figure_after_the_launch():
    study, account = read(WIDE)
    changed, _ = read(WIDE.replace("1051,1090,1107", "5,6,7"))
    assert changed.inputs.fingerprint == study.inputs.fingerprint
    assert account.columns[4].reason == "between the starting date and the estimate date"


@pytest.mark.parametrize(("base", "linear"), [("", 1003 + 90), ("2006", 1003 + 2 * 43)])
def test_the_base_period_is_as_long_as_the_horizon_unless_chosen(base, linear):
    results = engine.run(read(WIDE, base=base)[0], Settings.of(methods="line"))
    assert results.final("line")[0] == pytest.approx(linear)


def test_the_years_between_are_scored_only_on_request_and_with_a_caution():
    study, account = read(WIDE, between="estimates")
    assert study.inputs.series["own: The table's estimates"].times.tolist() == [2016, 2020]
    assert study.inputs.series["population"].times.tolist() == [2001, 2011]
    assert "look more accurate than they were" in account.cautions[0]


def test_own_estimates_are_proposed_beside_a_census_or_chosen():
    text = "Town,2011 Census,2021 Census,2021 Estimate,Ours\nA,1000,1100,1210,990\nB,2000,2100,2310,1890"
    study, account = read(text)
    assert (account.estimates, study.truth["population"][0]) == (["Estimate"], 1100)
    study, account = read(text, roles="Ours=estimate")
    results = engine.run(study, Settings.of(methods="ours"))
    assert results.scores()["mape"].tolist() == pytest.approx([10])
    assert "The date of “Ours” is assumed" in " ".join(account.cautions)


def test_two_populations_for_one_year_are_a_question():
    text = "Town,2011,Pop A 2021,Pop B 2021\nA,1000,1100,1200\nB,2000,2100,2200"
    answer = question(text).question.choices[1].options
    assert read(text, **answer)[0].truth["population"].tolist() == [1200, 2200]


def test_july_figures_keep_the_time_between_them():
    study, account = read(f"Population on July 1\n{WIDE}")
    assert (study.inputs.launch, study.inputs.target) == (2011, 2021)
    assert "The starting date is July 2011" in account.cautions[0]
    mixed = "Town,2011 Census,July 2021 Population\nA,1000,1100\nB,2000,2100"
    assert read(mixed)[0].inputs.target == 2021.25


def test_a_target_after_the_table_estimates_and_does_not_score():
    study, _ = read(WIDE, launch="2021", target="2031")
    assert (study.truth, study.inputs.earlier_census()) == ({}, 2011)


def test_an_area_without_a_launch_figure_is_left_out_with_the_reason():
    study, account = read(WIDE + "New,:,:,:,50,60,70\nGone,40,40,40,:,:,:\n")
    assert study.about.left_out == (("New", "New", "It has no population in 2011"),)
    assert account.left_out["as they have no population in 2011"] == ["row 5 (New)"]
    assert np.isnan(study.truth["population"][-1])
    assert "not scored: Gone." in " ".join(account.notes)


def test_totals_are_pointed_out_and_left_out_by_one_answer():
    account = question(NESTED)
    flagged = [row.name for row in account.grid if row.fate == "problem"]
    assert flagged == ["Land", "Upper", "Isle", "Lower"]
    leaves, provinces, everything = (
        read(NESTED, **choice.options)[0] for choice in account.question.choices
    )
    assert leaves.areas.labels.tolist()[:3] == ["North, Upper", "South, Upper", "Isle, Isle"]
    assert (leaves.about.label, leaves.truth["population"].sum()) == ("Areas of Land", 16062)
    assert provinces.areas.names.tolist() == ["Upper", "Isle", "Lower"]
    assert "counted twice" in read(NESTED, totals="keep")[1].cautions[0]
    assert len(everything.areas) == 9


@pytest.mark.parametrize(
    "rows",
    [
        "North,1003,1107 South,2011,2113 East,3017,2903 Vale,6031,6123",
        "North,1003,1107 Vale,6031,6123 South,2011,2113 East,3017,2903",
        "V1,3014,3220 V11,1003,1107 V12,2011,2113 V2,3017,2903 V21,3017,2903 V,6031,6123",
        "09001,1003,1107 09003,2011,2113 09000,6031,6123 09005,3017,2903",
    ],
)
def test_a_total_is_found_wherever_it_stands(rows):
    text = "area,2011,2021\n" + rows.replace(" ", "\n")
    question(text)
    assert list(figures(read(text, totals="omit")[0]).values()) == list(THREE.values())


@pytest.mark.parametrize("seed", range(5))
def test_no_area_is_taken_for_a_total_by_size_or_chance(seed):
    random = np.random.default_rng(seed)
    launch = random.lognormal(6, 1.5, 500).round() + 1
    launch[7] = 2 * launch.sum()
    rows = [[n + 1, a, round(a * random.uniform(0.8, 1.3))] for n, a in enumerate(launch)]
    study, account = read(files.delimited([["code", 2011, 2021], *rows]))
    assert len(study.areas) == 500
    assert "8 has more people than all other areas" in account.cautions[0]


def test_rows_are_omitted_and_restored_by_hand():
    study, account = read(NESTED, totals="omit", assign="Upper=restore; North, Upper=omit; #5=omit")
    assert study.areas.names.tolist() == ["Upper", "Isle", "North", "West"]
    assert [row.number for row in account.grid if row.can_restore] == [2, 4, 5, 6, 8]


def test_a_citys_parts_are_added_and_namesakes_are_not():
    text = "County,Place,2011,2021\nA,Elm (part),10,11\nB,Elm (part),20,22\nA,Oak,5,6\nB,Oak,7,8"
    assert figures(read(text)[0]) == {"Elm": (30, 33), "Oak, A": (5, 6), "Oak, B": (7, 8)}


def test_rows_that_divide_an_area_are_one_question():
    text = long_rows("Name,Year,Group,Population", "{area},{year},A,{n}", "{area},{year},B,1")
    total, first, _ = question(text).question.choices
    assert figures(read(text, **first.options)[0]) == THREE
    assert figures(read(text, **total.options)[0])["North"] == (1004, 1108)


def test_name_unit_and_kind_are_proposed_and_can_be_corrected():
    text = "FIPS,Town,2011,2021\n0901301080,Ashby,1003,1107\n0900901220,Birch,2011,2113"
    study = read(text)[0]
    assert (study.about.label, study.inputs.kind.id) == ("Towns of Connecticut", "towns")
    assert study.areas.parents.tolist() == ["09013", "09009"]
    assert read("Name,2011,2021\nTract 1,900,950\nTract 2,800,790")[0].about.unit == "tract"
    study = read(text, name="Mine", unit="parish", kind="counties")[0]
    assert (study.about.label, study.about.units, study.inputs.kind.id) == (
        "Mine",
        "parishes",
        "counties",
    )


def test_other_variables_come_along_and_their_target_counts_are_withheld():
    text = "area,pop2011,pop2021,housing_units_2011,housing_units_2021\nA,1000,1100,400,450\nB,2000,2100,800,830"
    study = read(text)[0]
    assert study.inputs.series["housing_units"].times.tolist() == [2011]
    assert study.truth["housing_units"].tolist() == [450, 830]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Town,Mayor\nA,Ann\nB,Bob", {}, "has no populations by year"),
        ("A,1003,1107\nB,2511,2613", {}, "has no header"),
        (WIDE.replace("2113", "many"), {}, "row 3: “many” is not a number"),
        (WIDE.replace("1003", "-1003"), {}, "row 2: -1003 is negative"),
        (WIDE + WIDE.split()[1], {}, "North is listed twice"),
        (WIDE, {"launch": "2021", "target": "2011"}, "needs an estimate year that is after"),
        (WIDE, {"base": "1999"}, "Choose among 2001, 2006"),
        (WIDE, {"totals": "drop"}, "omit, keep, like CODE"),
        (WIDE, {"kind": "wards"}, "counties, towns, places"),
    ],
    ids=range(9),
)
def test_a_faulty_table_is_refused_with_the_cause(text, options, message):
    with pytest.raises(UserError, match=message):
        read(text, **options)


def test_names_are_joined_to_boundaries_only_in_their_own_state():
    features = [
        {
            "properties": {"STATEFP": state, "NAME": name},
            "geometry": {"type": "Polygon", "coordinates": [[[n, 30], [n + 1, 30], [n, 31]]]},
        }
        for n, (state, name) in enumerate([("48", "North"), ("20", "North"), ("48", "South")])
    ]
    given = {"t.csv": WIDE.encode(), "b.json": json.dumps({"features": features}).encode()}
    shapes = study_import.read_study(given, Options(**YEARS, state="TX"))[0].shapes
    assert [len(shapes.areas.rings_of(area)) for area in range(3)] == [1, 1, 0]


def test_the_command_takes_boundaries_and_a_saved_mapping(empty_home, tmp_path, caplog):
    table, shapes, saved = tmp_path / "t.csv", tmp_path / "b.geojson", tmp_path / "m.json"
    table.write_text(WIDE + "Vale,5908,5960,6031,6061,6101,6123\n")
    features = [
        {
            "properties": {"NM": name},
            "geometry": {"type": "Polygon", "coordinates": [[[n, 50], [n + 1, 50], [n, 51]]]},
        }
        for n, name in enumerate(THREE)
    ]
    shapes.write_text(json.dumps({"features": features}))
    answers = ["--read", "launch=2011", "--read", "target=2021", "--read", "totals=omit"]
    first = support.command("study", "import", table, shapes, *answers, "--save-mapping", saved)
    assert (first.out, "3 of 3 areas" in first.err) == ("districts-of-vale\n", True)
    assert_every_page_draws("study=districts-of-vale&area=North", caplog)
    again = support.command("study", "import", table, "--mapping", saved, "--id", "again")
    assert figures(catalog.open_study(Settings.of(study=again.out.strip()))) == THREE


@pytest.mark.filterwarnings("ignore:Left out")
def test_make_study_takes_one_table_wide_or_long():
    wide = pd.DataFrame(THREE, index=[2011, 2021]).T.rename_axis("town")
    long = wide.reset_index().melt("town", var_name="year", value_name="population")
    for table in (wide, long):
        study = popcompare.make_study(table, launch=2011, target=2021, simulated=True)
        assert (figures(study), study.about.unit, study.about.simulated) == (THREE, "town", True)
    with pytest.raises(UserError, match="`areas` has populations for 2011, 2021"):
        popcompare.make_study(wide)
    wide.loc["Vale"] = wide.sum()
    documented = wide.add_prefix("population_").rename_axis("area")
    with pytest.warns(UserWarning, match="seem to be totals: Vale"):
        assert len(popcompare.make_study(documented, launch=2011, target=2021).areas) == 4
    study = popcompare.make_study(documented, launch=2011, target=2021, read={"totals": "omit"})
    assert figures(study) == THREE


@pytest.mark.parametrize(
    ("case", "areas"),
    [
        ("rows/17-study-numbered-footnotes", 3),
        ("rows/18-study-colon-missing", 3),
        ("rows/19-study-variable-name", 3),
        ("files/14-topojson", 2),
        ("files/15-areas-own-headers", 2),
    ],
)
def test_small_studies_of_several_tables_and_their_main_table_alone(case, areas):
    given = archives.from_disk(support.shared(f"cases/{case}"))
    main = max(given, key=lambda name: (name.startswith("population"), name == "areas.csv"))
    for tables, options in ((given, Options()), ({main: given[main]}, Options(**YEARS))):
        found = list(figures(study_import.read_study(tables, options)[0]).values())
        assert found == [(1000, 1100), (2000, 2100), (3000, 2900)][:areas]


def answered(*names, **years):
    """A real file's study, with the first choice of each question; and the questions' options."""
    given = {}
    for name in names:
        given |= archives.from_disk(support.shared(f"local/{name}"))
    options, asked = Options(), []
    while len(asked) < 3:
        try:
            return study_import.read_study(given, options)[0], asked
        except QuestionError as error:
            asked.append(error.account.question.option)
            options = replace(options, **error.account.question.choices[0].options | years)
    raise AssertionError(asked)


@pytest.mark.parametrize(
    ("name", "label", "areas", "launch", "target"),
    [
        # The sums are those of each file's own row for the whole.
        ("dph-population-by-town_2020.csv", "Towns of Connecticut", 169, 3_577_845, 3_603_448),
        ("1710013901-noSymbol.csv", "Census divisions of Canada", 293, 34_339_328, 38_226_498),
        ("new-york-annual.csv", "Counties of New York", 62, 18_977_026, 19_378_110),
        ("2019_txpopest_county.csv", "Counties of Texas", 254, 25_145_565, 29_149_480),
        ("ofm_april1_population_final.xlsx", "Jurisdictions in", 320, 6_724_540, 7_656_200),
    ],
)
def test_real_tables_need_two_answers(real, name, label, areas, launch, target):
    years = YEARS if name.startswith("171") else {}
    study, asked = answered(f"agencies/{name}", **years)
    assert (asked, study.about.label[: len(label)]) == (["launch", "totals"], label)
    assert (len(study.areas), *np.sum(list(figures(study).values()), axis=0)) == (
        areas,
        launch,
        target,
    )


def test_eurostats_regions_have_the_files_figures(real):
    name = "agencies/demo_r_pjanaggr3.tsv"
    study, asked = answered(name, launch="2019", target="2023")
    table = pd.read_csv(support.shared(f"local/{name}"), sep="\t", index_col=0, dtype=str)
    rows = table.loc[[f"A,NR,T,TOTAL,{code}" for code in study.areas.codes], ["2019 ", "2023 "]]
    expected = rows.apply(lambda column: column.str.extract(r"(\d+)")[0]).astype(float)
    np.testing.assert_array_equal(list(figures(study).values()), expected)
    assert (asked, set(map(len, study.areas.codes))) == (["launch", "totals"], {5})


def test_massachusetts_from_its_counts_and_shapes(real):
    study, asked = answered(
        "massachusetts/ma_towns_massgis2020.csv", "massachusetts/ma_towns.geojson"
    )
    assert (asked, len(study.shapes.areas), study.truth["population"].sum()) == (
        ["launch"],
        351,
        7_029_917,
    )


def test_a_table_of_welsh_names_joins_the_real_topojson(real):
    given = archives.from_disk(support.shared("local/agencies/topo_lad.json"))
    features = json.loads(given["topo_lad.json"])["objects"]["lad"]["geometries"]
    rows = [
        [f["properties"]["LAD13NM"], 70_001 + n * n, 71_003 + n] for n, f in enumerate(features)
    ]
    given["t.csv"] = files.delimited([["Local authority", "Mid-2011", "Mid-2021"], *rows])
    study, account = study_import.read_study(given, Options(**YEARS))
    assert study.about.units == "local authorities"
    assert "22 of 22 areas" in dict(account.facts)["Boundaries"]

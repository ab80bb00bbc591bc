"""What a column or a row is, told from headings and values. The figures are invented."""

import re
from dataclasses import replace

import numpy as np
import pytest

from core import engine, offered_methods
from core.errors import UserError
from core.settings import Settings
from core.studies.study import About, Areas, Inputs, Series, Study
from core.uploads import attachments
from core.uploads.reading_options import Options, RefusedError
from core.uploads.study import study_export, study_import
from core.uploads.table import headings
from tests.core.uploads import files

COUNTIES = {
    "01001": ("Autauga County", "AL", 50_000),
    "01003": ("Baldwin County", "AL", 180_000),
    "01129": ("Washington County", "AL", 17_000),
    "06075": ("San Francisco County", "CA", 800_000),
    "13009": ("Baldwin County", "GA", 45_000),
    "24005": ("Baltimore County", "MD", 800_000),
    "24510": ("Baltimore city", "MD", 620_000),
    "48141": ("El Paso County", "TX", 800_000),
    "49049": ("Utah County", "UT", 500_000),
    "49035": ("Salt Lake County", "UT", 1_000_000),
}
CITIES = {
    "5367000": ("Spokane city", "WA", 200_000),
    "5303180": ("Auburn city", "WA", 70_000),
    "0665042": ("San Buenaventura (Ventura) city", "CA", 100_000),
}


def study_of(areas):
    names, states, people = map(np.array, zip(*areas.values(), strict=True))
    blank = np.full(len(areas), "")
    found = Areas(np.array(list(areas)), names, states, blank, blank)
    inputs = Inputs(found, 2010, 2020, {"population": Series.of({2010: people})})
    return Study(About("few", "Few", "Invented"), inputs, {"population": people * 1.15})


def attach(data, areas=COUNTIES, kind="estimates", **options):
    study, data = study_of(areas), data.encode() if isinstance(data, str) else data
    attachment, account = attachments.read(kind, "x.csv", data, study, Options(**options))
    stored = attachments.Attachment.from_bytes(attachment.to_bytes())
    return attachments.attach(study, stored), account


def run(study):
    own = [id for id, method in offered_methods.methods_for(study).items() if method.kind == "own"]
    return engine.run(study, Settings.of(methods=",".join(own)))


def finals(data, areas=COUNTIES, **options):
    results = run(attach(data, areas, **options)[0])
    return [
        {code: round(v) for code, v in zip(areas, results.final(id), strict=True) if v == v}
        for id in results.methods
    ]


def refusal(data, **options):
    with pytest.raises(RefusedError) as caught:
        attach(data, **options)
    return caught.value


@pytest.mark.parametrize(
    ("parts", "date"),
    [
        (["july1_2019_pop_est"], "2019-07-01"),
        (["Total Population 1/1/2020"], "2020-01-01"),
        (["Pop 7/1/19"], "2019-07-01"),
        (["POPESTIMATE042020"], "2020-04-01"),
        (["POPESTIMATE2019"], "2019-07-01"),
        (["December 31, 2019"], "2020-01-01"),
        (["1 July 2019"], "2019-07-01"),
        (["Jul-19"], "2019-07-01"),
        (["Estimates, 2010 to 2019 (as of July 1)", "2015"], "2015-07-01"),
        (["2020 Estimate"], "2020"),
        (["Vintage 2019"], ""),
        (["B01003_001E"], ""),
    ],
)
def test_a_headings_date(parts, date):
    assert headings.as_option(headings.read(parts).when) == date


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("fips,July 2018,July 2019\n01001,54000,54400", 54700, "July 2019 to April 2020, at its l"),
        ("fips,January 2019\n01001,53500", 54000, "at its rate since April 2010"),
        ("fips,July 2019,July 2020\n01001,54000,54400", 54300, "interpolated.*Caution"),
        ("fips,July 2020\n01001,54100", 54000, "taken back from July 2020.*Caution"),
        ("fips,date,pop\n01001,7/1/2018,54000\n01001,7/1/2019,54400", 54700, "carried forward"),
        ("fips,Jan 2019,Jan 2020,Jan 2021\n01001,54000,54400,60000", 54500, "carried forward"),
        ("Estimates for July 1\nfips,2018,2019\n01001,54000,54400", 54700, "from July 2019"),
    ],
)
def test_a_dated_series_is_one_method_brought_to_the_target(text, expected, said):
    assert finals(text) == [{"01001": expected}]
    [estimate] = run(attach(text)[0]).estimates.values()
    assert re.search(said, " ".join(estimate.notes))


def test_the_yearly_path_follows_the_dates_and_survives_an_export():
    study, _ = attach("fips,July 2017,July 2018,July 2019\n01001,53000,53400,54200")
    again, _ = study_import.read_study({"s.zip": study_export.study_zip(study)}, Options())
    for one in (study, again):
        [path] = run(one).paths.values()
        np.testing.assert_allclose(path[:, 0], [50000, *[np.nan] * 7, 53300, 54000, 54800])


@pytest.mark.parametrize("heading", ["December 2018", "August 2020", "2050", "2010"])
def test_what_is_too_far_from_the_target_is_scored_only_if_forced(heading):
    text = f"fips,{heading}\n01001,54000"
    [choice] = refusal(text).account.question.choices
    assert finals(text, **choice.options) == [{"01001": 54000}]
    assert "as you asked" in " ".join(run(attach(text, **choice.options)[0]).notes())


def test_only_populations_are_read():
    _, account = attach(
        "fips,Housing unit method,Homes,Voters,Size,Median income,Household population,Change,Old\n"
        "01001,54000,21000,35000,2.6,52000,53000,-4,50000\n"
        "01003,200000,90000,130000,2.5,190000,197000,9,180000\n"
    )
    assert account.estimates == ["Housing unit method"]
    assert all(column.role == "ignore" and column.reason for column in account.columns[2:])


THREE_ROWS = [
    ["Table 1"],
    ["", "Population", "", "", "Change", ""],
    ["", "July 1", "", "April 1", "2018-2019", ""],
    ["County", 2018, 2019, 2010, "Number", "Percent"],
    ["Autauga County, AL", 54000, 54400, 50000, 400, 0.7],
    ["Prattville city, AL", 34000, 34400, 30000, 400, 1.1],
]


@pytest.mark.parametrize("write", [files.delimited, files.xls])
def test_a_header_of_three_rows_and_its_grid(write):
    assert finals(write(THREE_ROWS)) == [{"01001": 54700}]
    account = attach(write(THREE_ROWS))[1]
    assert [row.fate for row in account.grid] == ["title", *["header"] * 3, "read", "left out"]
    assert [(c.role, c.date) for c in account.columns[:4]] == [
        ("area", ""),
        ("estimate", "2018-07-01"),
        ("estimate", "2019-07-01"),
        ("ignore", "2010-04-01"),
    ]
    corrected = finals(write(THREE_ROWS), roles="2018=ignore", dates="#3=April 2020")
    assert corrected == [{"01001": 54400}]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("GISJOIN,n\nG0100010,54000\nG010,5000000", {"01001": 54000}),
        ("GEO_ID,n\n05000US01001,54000\n860Z200US01003,170000\n0400000US01,9", {"01001": 54000}),
        (
            "name,state,n\nCity and County of San Francisco,CA,880000\nCity of Baltimore,MD,590000\n"
            "City of El Paso,TX,700000",
            {"06075": 880000, "24510": 590000},
        ),
        (
            "name,state,n\nBaltimore,MD,830000\nBaltimore city,MD,590000",
            {"24005": 830000, "24510": 590000},
        ),
        ("county,state,n\nUtah,UT,1700000\nUtah,UT,600000", {"49049": 600000}),
        (
            "Area,n\nALABAMA\nBaldwin,200000\nGEORGIA\nBaldwin,44000",
            {"01003": 200000, "13009": 44000},
        ),
        (
            "fips,sex,age,n\n01001,Both,0-17,9000\n,,Total,54000\n,Male,Total,27000",
            {"01001": 54000},
        ),
        ("name,n\nAutauga,54000\nAutauga,900\nBalance of County,53100", {"01001": 54000}),
    ],
)
def test_each_county_is_picked_from_the_rows_around_it(text, expected):
    assert finals(text) == [expected]


@pytest.mark.parametrize(
    ("text", "cause", "may_skip"),
    [
        ("ZIP,Population\n01001,54000", "ZIP", False),
        ("City,State,n\nEl Paso,TX,700000", "another kind of area", False),
        ("fips,n\n01001,54000\n01001,55000\n01003,200000", "listed twice", False),
        ("fips,name,n\n01001,Washington County,54000\n01003,Baldwin,200000", "but the name", True),
        ("fips,n\n01001,900000\n01003,200000\n01129,17000", "cannot be the population", True),
    ],
)
def test_a_refusal_names_its_cause_and_advises_skipping_only_where_that_helps(
    text, cause, may_skip
):
    message = str(refusal(text))
    assert (cause in message, "skip=true" in message) == (True, may_skip)


def test_each_answer_to_a_question_reads_the_file():
    text = "fips,scenario,n\n01001,Low,52000\n01001,High,56000\n"
    answers = [finals(text, **choice.options) for choice in refusal(text).account.question.choices]
    low, high = {"01001": 52000}, {"01001": 56000}
    assert answers == [[low, high], [low], [high]]
    choices = refusal("county,n\nBaldwin,44000").account.question.choices
    assert [choice.options for choice in choices] == [{"state": "AL"}, {"state": "GA"}]


def test_a_study_of_cities_takes_the_cities_and_adds_up_their_parts():
    text = (
        "Name,n\nSpokane County,520000\nSpokane,220000\nAuburn (part),70000\nAuburn (part),10000\n"
        "Ventura,840000\nSan Buenaventura,106000"
    )
    assert finals(text, CITIES) == [{"5367000": 220000, "5303180": 80000, "0665042": 106000}]
    assert finals("GEO_ID,n\n1600000US5367000,220000", CITIES) == [{"5367000": 220000}]
    with pytest.raises(UserError, match="lists counties"):
        attach("County,n\nSpokane,220000", CITIES)


def test_a_headings_month_keeps_an_indicator_from_after_the_target_out():
    text = "Area,Homes (as of July 1)\n,2019,2020\n01001,21000,21500"
    study, _ = attach(text, kind="indicators", variable="official_housing_units")
    assert study.inputs.series["official_housing_units"].times.tolist() == [2019.25]


@pytest.mark.parametrize(("off", "doubted"), [(0, True), (0.001, True), (0.02, False)])
def test_what_is_too_close_to_the_census_is_doubted(off, doubted):
    rows = [f"{code},{people * 1.15 * (1 + off):.0f}" for code, (*_, people) in COUNTIES.items()]
    study, account = attach("\n".join(["fips,Ours", *rows]))
    assert (bool(account.cautions), "ours" in run(study).census_lookalike_cautions) == (
        doubted,
        doubted,
    )
    assert not run(replace(study, truth={})).census_lookalike_cautions

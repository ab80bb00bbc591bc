"""Parts, dates in odd places, and tables laid out for the eye. The figures are invented."""

import pytest

from core.uploads import attachments
from core.uploads.reading_options import Options, RefusedError
from core.uploads.table import headings, titles
from tests.core.uploads.test_recognizing import COUNTIES, attach, finals, refusal, run, study_of

BOTH = {"01001": 54000, "01003": 200000}


def in_parts(header, shares):
    rows = [
        f"{c},{part},{n * share:.0f}" for c, n in BOTH.items() for part, share in shares.items()
    ]
    return "\n".join([f"fips,{header},Population", *rows])


def dates(text, kind="estimates", **options):
    attachment, _ = attachments.read(
        kind, "x.csv", text.encode(), study_of(COUNTIES), Options(**options)
    )
    [series] = attachment.series.values()
    return [headings.as_option(headings.when_of(time))[:7] for time in series.times]


@pytest.mark.parametrize(
    ("header", "shares"),
    [
        ("Ethnicity", {"Hispanic": 0.08, "Not Hispanic": 0.92}),
        ("Type", {"Household": 0.97, "Group quarters": 0.03}),
        ("Group", {"0-64": 0.8, "65+": 0.2}),
        ("Sex", {"1": 0.5, "2": 0.5}),
        ("Age", {str(age): 0.05 for age in range(0, 100, 5)}),
        ("Race", {"White": 0.9, "Black": 0.02, "Other": 0.08}),
        ("Race", {"Total": 1, "White": 0.9, "Black": 0.02, "Other": 0.08}),
        ("Measure", {"Population": 1, "Births": 0.01, "Deaths": 0.01}),
        ("Type", {"Population": 1, "Group quarters": 0.02}),
    ],
)
def test_the_whole_is_the_total_or_the_sum_of_the_parts(header, shares):
    assert finals(in_parts(header, shares)) == [BOTH]


@pytest.mark.parametrize(
    ("header", "shares"),
    [
        ("Race", {"White": 0.7, "Black": 0.1}),
        ("Race", {"White": 0.9, "Black": 0.05, "Other": 0.05, "Hispanic": 0.02}),
        ("Tenure", {"Owner": 0.85, "Renter": 0.15}),
    ],
)
def test_parts_that_may_not_be_the_whole_are_added_only_if_asked(header, shares):
    text = in_parts(header, shares)
    adding = refusal(text).account.question.choices[0]
    whole = sum(shares.values())
    assert finals(text, **adding.options) == [{c: round(n * whole) for c, n in BOTH.items()}]


@pytest.mark.parametrize("last", ["", "\n01129,Female,"])
def test_a_missing_part_is_not_zero(last):
    text = in_parts("Sex", {"Male": 0.5, "Female": 0.5}) + "\n01129,Male,9000" + last
    assert finals(text) == [BOTH]


def test_one_part_alone_has_a_caution():
    _, account = attach(in_parts("Ethnicity", {"Not Hispanic": 0.92}))
    assert "“Not Hispanic”" in account.cautions[0]


@pytest.mark.parametrize(
    ("title", "found"),
    [
        ("Estimates for July 1, 2018 (released March 2019)", ["2018-07-01"]),
        ("July 1, 2019, with change since April 1, 2010", ["2019-07-01"]),
        ("Revised estimates for July 1, 2019", ["2019-07-01"]),
        ("July 1, 2019 estimates and the April 1, 2010 Census", ["2019-07-01"]),
        ("Mid-2019 population, March 2020 release", ["2019-07-01"]),
        ("Population, fiscal year 2018-19", ["2019-07-01"]),
        ("Updated as of March 3, 2020", []),
        ("April 1, 2010 to July 1, 2019", ["2010-04-01", "2019-07-01"]),
    ],
)
def test_a_titles_own_dates(title, found):
    assert list(map(headings.as_option, titles.read([title]).dates)) == found


def test_two_possible_dates_in_a_title_are_asked_about():
    text = '"July 1, 2019 and January 1, 2020"\nfips,Estimate\n01001,54000'
    choices = refusal(text).account.question.choices
    assert [dates(text, **choice.options) for choice in choices] == [["2019-07"], ["2020-01"]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("April 2010 and July 2019\nfips,Estimate\n01001,54000", ["2019-07"]),
        ("fips,Year,Month,n\n01001,2019,October,54000", ["2019-10"]),
        ("fips,Year,Quarter,n\n01001,2019,2,54000\n01001,2019,Q4,54100", ["2019-07", "2020-01"]),
        ("fips,Month,n\n01001,2019-10,54000", ["2019-10"]),
        ("fips,Month,2019\n01001,10,54000", ["2019-10"]),
        ("fips,n\n01001,54000\nNote: Estimates are as of July 1, 2019.", ["2019-07"]),
        ("fips,n\n01001,54000\nAll boundaries are as of January 2019.", ["2020-04"]),
        ("Mid-year population\nfips,2019\n01001,54000", ["2019-07"]),
        ("fips,FY 2017-18,FY19\n01001,54000,54100", ["2018-07", "2019-07"]),
        ("By fiscal year (as of July 1)\nfips,2019-20\n01001,54000", ["2019-07"]),
        ("fips,Fiscal year,n\n01001,2018-19,54000", ["2019-07"]),
        ("fips,n\n2018\n01001,54000\n2019\n01001,54100", ["2018-04", "2019-04"]),
        (
            "July 2018\nfips,n\n01001,54000\n\nJanuary 1, 2020\nfips,n\n01001,54100",
            ["2018-07", "2020-01"],
        ),
    ],
)
def test_an_estimates_dates_wherever_they_stand(text, expected):
    assert dates(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("fips,Year,Month,voters\n01001,2019,12,9\n01001,2020,December,9", [2019 + 8 / 12]),
        ("fips,Year,voters\n01001,2019,9\n01001,2020,9\nVoters as of December 31.", [2019.75]),
        ("fips,voters FY 2018-19,voters FY 2019-20\n01001,9,9", [2019.25]),
        ("fips,FY,births\n01001,2018-19,9", [2018]),
    ],
)
def test_no_indicator_from_after_the_target_gets_through(text, expected):
    study, _ = attach(text, kind="indicators")
    [series] = (s for name, s in study.inputs.series.items() if name != "population")
    assert series.times.tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "fips,n,,fips,n\n01001,54000,,01003,200000\nSource: our own office",
        "County,n,County (cont.),n\nAutauga AL,54000,Baldwin AL,200000",
        "Year,Autauga AL,Baldwin AL\n2019,53000,199000\n2020,54000,200000",
        "Population (thousands)\nfips,2020\n01001,54.0\n01003,200.0",
        "Income in thousands\nfips,Population\n01001,54000\n01003,200000",
        'fips,name,n\n01001,Autauga 1/,"54,000 r"\n01003,Baldwin [a],"200,000*"',
        "County,Town,n\nAutauga AL,Elm,900\n,County total,54000\nBaldwin AL,Oak,800\n"
        ",Baldwin total,200000\n,State total,5000000",
        "Name,n\nElm town AL,900\nAutauga County total,54000\nfips 3,1\n01003,200000",
    ],
)
def test_a_table_laid_out_for_the_eye(text):
    assert finals(text) == [BOTH]


def test_a_second_list_under_other_headings_is_not_read_as_the_firsts():
    assert "second list" in str(refusal("fips,2019,fips,2020\n01001,54000,01129,18000"))


def test_a_refusal_for_two_names_alike_keeps_the_columns_roles():
    account = refusal("fips,n,n\n01001,54000,54100").account
    assert [column.role for column in account.columns] == ["area", "estimate", "estimate"]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("fips,2018 Final,2019 Preliminary\n01001,54000,54100", "Your estimates"),
        ("Household population\nfips,2020\n01001,54000", "2020 (in households)"),
        ("fips,Ours\n01001,54000\nFigures exclude group quarters.", "Ours (in households)"),
        ("Total and household population\nfips,Ours\n01001,54000", "Ours"),
    ],
)
def test_a_methods_name(text, label):
    assert attach(text)[1].estimates == [label]


def test_one_question_settles_an_indicators_column_variable_and_date():
    arguments = ("indicators", "plans_2015_04.csv", b"fips,Plans,Eligibles\n01001,3,9000")
    with pytest.raises(RefusedError) as caught:
        attachments.read(*arguments, study_of(COUNTIES), Options())
    answer = caught.value.account.question.choices[0].options
    series = attachments.read(*arguments, study_of(COUNTIES), Options(**answer))[0].series
    assert series["medicare"].row(2015).tolist() == [9000]


def test_a_city_is_known_without_the_city_in_its_name_by_its_size():
    cities = {"0601514": ("Amador City city", "CA", 185), "0636672": ("Ione city", "CA", 7900)}
    found = finals("Name,n\nAmador,37000\nAmador,166\nIone,8000", cities)
    assert found == [{"0601514": 166, "0636672": 8000}]


def test_a_copy_of_the_census_is_never_the_closest():
    rows = [f"{c},{n * 1.15:.0f},{n * 1.1:.0f},{n * 1.05:.0f}" for c, (*_, n) in COUNTIES.items()]
    results = run(attach("\n".join(["fips,Copy estimate,Near estimate,Far estimate", *rows]))[0])
    shares = results.scores().set_index("method")["best_share"]
    assert shares.to_dict() == {"copy-estimate": 0, "near-estimate": 100, "far-estimate": 0}
    assert set(results.closest) == {results.contenders.index("near-estimate")}

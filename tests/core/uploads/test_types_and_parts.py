"""Types of areas, namesakes, overlapping parts and units. The figures are invented."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from core.studies.study import Counties
from core.uploads import attachments
from core.uploads.reading_options import GRID_ROWS, Options, RefusedError
from tests.core.uploads import files, test_one_table
from tests.core.uploads.test_recognizing import attach, finals, refusal, study_of

PLACES = {
    "5500275": ("Adams city", "WI", 2000),
    "5537150": ("Iola village", "WI", 1300),
    "5582925": ("Viola village", "WI", 700),
    "5584250": ("Waukesha city", "WI", 70_000),
    "2054400": ("Park city", "KS", 120),
    "2054450": ("Park City city", "KS", 7300),
    "3957750": ("Oakwood village", "OH", 3600),
    "3957764": ("Oakwood city", "OH", 9200),
    "2507000": ("Boston city", "MA", 620_000),
}
BOTH = {"01001": 54000, "01003": 200000}


@pytest.mark.parametrize("heading", ["Town", "Township", "Town name"])
def test_a_list_of_towns_is_not_read_as_the_places_of_their_names(heading):
    text = f"{heading},State,2020\nAdams,WI,1900\nIola,WI,1250\nBig Flats,WI,900"
    assert "as towns or townships" in str(refusal(text, areas=PLACES))
    assert finals(text, PLACES, assign="Iola=restore") == [{"5537150": 1250}]


def test_town_also_heads_lists_of_places():
    assert finals("Town,State,2020\nAdams,WI,1900\nIola,WI,1250", PLACES) == [
        {"5500275": 1900, "5537150": 1250}
    ]
    assert finals("Town,State,2020\nBoston,MA,670000\nActon,MA,24000", PLACES) == [
        {"2507000": 670000}
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Class,2020\nAdams,2nd Class Twp,1390\nIola,Village,1250\nWaukesha,3rd Class City,71000",
        "Name,Type,2020\nAdams,T,1390\nIola,V,1250\nWaukesha,C,71000\nWaukesha,V,8000",
        "Municipality,County,2020\nT Adams,Adams,1390\nV Iola,Iola,1250\nC Waukesha,Waukesha,71000",
        "Name,2020\nTowns,\nAdams,1390\nVillages,\nIola,1250\nCities,\nWaukesha,71000",
    ],
)
def test_an_areas_type_is_read_however_it_is_given(text):
    assert finals(text, PLACES, state="WI") == [{"5537150": 1250, "5584250": 71000}]


def test_headings_tell_counties_from_cities():
    text = "Locality,2020\nCounties,\nBaltimore,850000\nIndependent cities,\nBaltimore,590000"
    assert finals(text, state="MD") == [{"24005": 850000, "24510": 590000}]


def test_a_name_is_the_place_that_is_spelled_so():
    text = "City,State,2020\nPark City,KS,8300\nAdams,WI,1900\nIola,WI,1250"
    assert finals(text, PLACES)[0]["2054450"] == 8300


def test_a_county_tells_namesakes_apart_whatever_their_sizes():
    study = study_of(PLACES)
    names = {"39035": ("Cuyahoga County", "OH", 1), "39113": ("Montgomery County", "OH", 1)}
    parts = csr_array(([3600, 9200], ([6, 7], [0, 1])), shape=(len(PLACES), 2))
    counties = Counties(study_of(names).areas, parts, np.zeros(2), {})
    study = replace(study, inputs=replace(study.inputs, counties=counties))
    text = b"Place,County,2020\nOakwood,Montgomery,8000\nOakwood,Cuyahoga County,4000"
    _, account = attachments.read("estimates", "x.csv", text, study, Options(state="OH"))
    assert [row.area for row in account.grid[1:]] == ["3957764", "3957750"]


def by_age(shares):
    rows = [(c, age, round(n * share)) for c, n in BOTH.items() for age, share in shares.items()]
    return files.delimited([("fips", "Age", "2020"), *rows])


def test_nested_age_groups_are_added_only_without_the_inner_ones():
    text = by_age({"Under 1": 0.01, "0-17": 0.25, "18-64": 0.6, "65+": 0.15, "85 and over": 0.01})
    question = refusal(text, roles="Age=part").account.question
    assert "overlap" in question.cause
    assert finals(text, **question.choices[0].options) == [BOTH]


def test_age_groups_that_cross_are_not_added():
    text = by_age({"0-17": 0.25, "16-64": 0.62, "65+": 0.15})
    assert "overlap" in str(refusal(text, repeats="add"))
    assert finals(by_age({"0-20": 0.25, "20-65": 0.6, "65+": 0.15}), repeats="add") == [BOTH]


def test_codes_are_read_beside_footnoted_names_and_blank_codes():
    text = (
        "FIPS,County,2020\n01001,Autauga (a),54000\nN/A,Baldwin1,200000\n01129,Washington 1/,16000"
    )
    assert finals(text) == [BOTH | {"01129": 16000}]


def test_an_acs_profiles_total_population_is_no_part():
    text = "fips,Estimate!!SEX AND AGE!!Total population\n01001,54000\n01003,200000"
    assert finals(text) == [BOTH]


def test_an_acs_table_with_areas_across_is_turned():
    areas = ("Autauga County, Alabama", "Baldwin County, Alabama")
    header = [f"{area}!!{kind}" for area in areas for kind in ("Estimate", "Margin of Error")]
    rows = [["Label (Grouping)", *header], ["Total", 54000, "*****", 200000, "*****"]]
    assert finals(files.delimited(rows)) == [BOTH]


def test_a_total_of_several_years_is_left_out():
    text = "Notes,County Code,Yearly July 1st Estimates,Population\n" + "".join(
        f",{code},2019,{n}\n,{code},2020,{n}\nTotal,{code},,{2 * n}\n" for code, n in BOTH.items()
    )
    study, account = attach(text)
    assert len(account.left_out["as totals"]) == 2
    assert finals(text) == [BOTH]
    assert not any("no month" in caution for _, caution in study.inputs.cautions)


def test_a_preview_has_later_unmatched_rows_and_those_chosen_by_hand():
    unknown = "".join(f"Nowhere {n} x,5\n" for n in range(GRID_ROWS + 80))
    last = GRID_ROWS + 82
    _, account = attach(f"area,2020\n01001,54000\n{unknown}", assign=f"#{last}=omit")
    later = [row.number for row in account.grid if row.number > GRID_ROWS]
    assert later == [*range(GRID_ROWS + 1, GRID_ROWS + 51), last]


@pytest.mark.parametrize(
    "text",
    [
        "Area,Unit,2011,2021\nA,Thousand persons,1.5,1.6\nB,Thousand persons,3.2,3.1",
        "Area,2011,2021\nA,1500,1600\n  of which: A town,700,800\nB,3200,3100",
        "Area,2001,2011 (1),2021 [2]\nA,1400,1500,1600\nB,3300,3200,3100\n(1) Census.",
        "Area,31.12.2010,31.12.2011,31.12.2021\nA,1490,1500,1600\nB,3210,3200,3100",
    ],
)
def test_a_study_is_read_through_units_parts_footnotes_and_year_ends(text):
    study = test_one_table.read(text)[0]
    assert test_one_table.figures(study) == {"A": (1500, 1600), "B": (3200, 3100)}


def test_a_study_in_mixed_units_is_refused():
    with pytest.raises(RefusedError, match="different units"):
        test_one_table.read("Area,Unit,2011,2021\nA,Thousands,1.5,1.6\nB,Persons,3200,3100")


@pytest.mark.parametrize("launch", ["2011-12-31", "2012-01-01"])
def test_a_launch_is_found_by_its_full_date(launch):
    text = "Area,2011-07-01,2011-12-31,2021-12-31\nA,1490,1500,1600\nB,3210,3200,3100"
    study = test_one_table.read(text, launch=launch)[0]
    assert test_one_table.figures(study) == {"A": (1500, 1600), "B": (3200, 3100)}

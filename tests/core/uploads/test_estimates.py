"""Reading a user's estimates."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import UserError
from core.uploads import attachments
from core.uploads.estimates.estimates_reader import read_series
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.reading_options import Options
from core.uploads.study import study_import
from tests import support
from tests.core.uploads import files


def counties():
    return support.view("study=simulated").study


def read(data, **options):
    """The figures here are tokens of any size, so they are declared to be estimates."""
    inputs = counties().inputs
    if isinstance(data, str) and data.partition("\n")[0].endswith((",n", ";n")):
        options = {"roles": "n=estimate"} | options
    found, account = read_series(
        "mine.csv", data.encode() if isinstance(data, str) else data, inputs, Options(**options)
    )
    return {
        label: {str(inputs.areas.codes[i]): v[i] for i in np.flatnonzero(np.isfinite(v))}
        for label, v in found.at_target(Sizes.of(inputs)).items()
    }, account


def one(data, **options):
    [values] = read(data, **options)[0].values()
    return values


AREA_FORMS = {
    "code": lambda code, name, state, full: {"FIPS": code},
    "number": lambda code, name, state, full: {"fips": int(code)},
    "float": lambda code, name, state, full: {"Code": f"{int(code)}.0"},
    "geo id": lambda code, name, state, full: {"GEO_ID": f"0500000US{code}"},
    "two columns": lambda code, name, state, full: {
        "STATE": int(code[:2]),
        "COUNTY": int(code[2:]),
    },
    "bureau": lambda code, name, state, full: {"Geographic Area": f".{name}, {full}"},
    "shouted": lambda code, name, state, full: {
        " County ": f" {name.upper()}  ",
        "st": state.lower(),
    },
    "unlabelled": lambda code, name, state, full: {"Where": f"{name}, {state}"},
}
NUMBER_FORMS = {
    "plain": lambda value: f"{value:.2f}",
    "thousands": lambda value: f"{value:,.2f}",
    "comma": lambda value: f"{value:.2f}".replace(".", ","),
    "continental": lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
    "spaced": lambda value: f"{value:,.2f}".replace(",", "\xa0"),
}


@settings(max_examples=120)
@given(
    chosen=st.dictionaries(st.integers(0, 3141), st.integers(0, 10**9), min_size=1, max_size=8),
    area_form=st.sampled_from(list(AREA_FORMS)),
    number_form=st.sampled_from(list(NUMBER_FORMS)),
    container=st.sampled_from([",", ";", "\t", ",", ";", "xls", "xlsx"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    dressed=st.booleans(),
)
def test_any_table_in_any_form_reads_back_equal(
    chosen, area_form, number_form, container, encoding, newline, dressed
):
    areas = counties().areas
    chosen = {areas.index_of("35013"): 21956100} | chosen
    keys = [
        AREA_FORMS[area_form](
            str(areas.codes[i]),
            str(areas.names[i]),
            str(areas.states[i]),
            areas.state_names[areas.states[i]],
        )
        for i in chosen
    ]
    write = NUMBER_FORMS[number_form] if len(container) == 1 else float
    rows = [
        [*keys[0], "Ours"],
        *(
            [*key.values(), write(cents / 100)]
            for key, cents in zip(keys, chosen.values(), strict=True)
        ),
    ]
    if dressed:
        rows = [
            ["Estimates, by county"],
            [],
            *rows[:2],
            [],
            *rows[2:],
            [],
            ["Source: our office, 2030."],
        ]
    data = (
        files.xls(rows)
        if container == "xls"
        else files.xlsx(Data=rows)
        if container == "xlsx"
        else files.delimited(rows, container, encoding, newline)
    )
    assert read(data, columns="Ours")[0] == {
        "Ours": {str(areas.codes[i]): cents / 100 for i, cents in chosen.items()}
    }


STARTS = [
    b"",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
    b"\xff\xfe",
    b"area,year,medicare\n01001,",
    b"county;state;x\n",
]


@settings(max_examples=120)
@given(
    start=st.sampled_from(STARTS),
    content=st.binary(max_size=60) | st.text('01 9,;."\n\t-eAL²').map(str.encode),
)
def test_arbitrary_bytes_give_a_clean_error_or_a_reading(start, content):
    for kind in attachments.KINDS:
        with contextlib.suppress(UserError):
            attachment, _ = attachments.read(kind, "x.csv", start + content, counties(), Options())
            assert len(attachment.codes)
    with pytest.raises(UserError):
        study_import.read_study({"study.csv": start + content, "areas.csv": content}, Options())


def test_names_as_people_write_them():
    rows = [
        "St Louis city,MO",
        "Saint Louis County,Missouri",
        "De Kalb,GA",
        "Dona Ana,35",
        "James City,VA",
        "Anchorage Borough,AK",
        "Shannon County,SD",
        "LaSalle,LA",
    ]
    found = one("county,state,n\n" + "".join(f"{row},{n}\n" for n, row in enumerate(rows)))
    assert sorted(found, key=found.get) == [
        "29510",
        "29189",
        "13089",
        "35013",
        "51095",
        "02020",
        "46102",
        "22059",
    ]


def test_retired_codes_carry_over_and_are_reported():
    found, account = read("fips,n\n12025,5\n46113,6\n51019,70\n51515,7\n")
    assert found["n"] == {"12086": 5, "46102": 6, "51019": 77}
    assert "51515 is added to 51019 (merged in 2013)." in account.notes


def test_totals_and_strangers_are_left_out_with_a_word():
    names = [
        "United States",
        "Washington",
        '".Adams County, Washington"',
        "Utah",
        '".Utah County, Utah"',
        "District of Columbia",
        '".District of Columbia, District of Columbia"',
        '"Adjuntas Municipio, Puerto Rico"',
    ]
    found, account = read(
        "Geographic Area,n\n" + "".join(f"{name},4\n" for name in names) + "Note: revised\n"
    )
    assert list(found["n"]) == ["11001", "49049", "53001"]
    assert {
        reason: [row.split()[1] for row in rows] for reason, rows in account.left_out.items()
    } == {
        "as totals": ["2", "3", "5", "7"],
        "as not in this study": ["9"],
        "as notes or headings": ["10"],
    }
    assert (
        one("SUMLEV,STATE,COUNTY,n\n40,1,0,9\n50,1,1,3\n")
        == one("fips,n\n0,9\n01000,9\n1001,3\n")
        == {"01001": 3}
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "county,state,n\nAutauga,AL,1\nRichmond,VA,2",
            r"row 3: “Richmond” could be Richmond County, VA \(51159\) or Richmond city",
        ),
        (
            "county,n\nAutauga,1\nWashington,2",
            "row 3: “Washington” could be .* give its state or code",
        ),
        (
            "county,state,n\nCache,UT,1\nUtah,UT,2",
            "row 3: “Utah” could be the state's total or Utah County",
        ),
        ("fips,n\n01001,1.234", "row 2: “1.234” could be 1234 or 1.234"),
        ("fips;n\n01001;1,234", "row 2: “1,234” could be 1234 or 1.234"),
        ("fips,n\n01001,5\n1001,5", "row 3: Autauga County, AL is listed twice, here and in row 2"),
        ("fips,n\n01001,5\n09110,5", "row 3: 09110 .* planning regions"),
        ("name,n\nAutauga,5\nCapitol Planning Region,5", "row 3: .* planning regions"),
        ("fips,n\n02063,5", "02063 is not in this study, which has 02261"),
        ("fips,n\n51515,5", "row 2: 51515 is added to 51019 .* no figure of its own"),
        ("fips,n\n01001,54,571", "row 2: it has more cells than the header"),
        ("fips,n\n01001,5\n01003,12 (est.)", r"row 3: “12 \(est.\)” is not a number"),
        ("fips,n\n01001,-5", "row 2: -5 is negative"),
        ('fips,n\n01001,"5\n01003,6\n01005,7', "row 2: a quotation mark is never closed"),
        ("01001,5\n01003,6", "has no header: row 1 is data"),
        ("fips,n\n99999,5", "no estimates for this study's areas.*row 2"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_row_and_cause(text, cause):
    with pytest.raises(UserError, match=cause):
        read(text)


def test_the_user_can_correct_the_reading():
    assert one("fips,n\n01001,1.234", decimal="comma") == {"01001": 1234}
    assert one("county,n\nWashington,2", state="OH") == {"39167": 2}
    found, account = read("fips,n\n01001,5\n01001,6\n01003,7", skip="true")
    assert (found["n"], "listed twice" in account.omissions()[0]) == ({"01003": 7}, True)
    book = files.xlsx(
        Big=[["fips", "a", "b"], [1001, 60000, 2]],
        Small=[["fips", "x"], ["old", "new", "c"], [1001, 1003, 3]],
    )
    assert "Small" in read(book)[1].sheets
    assert read(book, columns="b=Mine")[0] == {"Mine": {"01001": 2}}
    assert read(book, sheet="Small", header="2", area="new", columns="c")[0] == {"c": {"01003": 3}}


def test_the_long_form_takes_the_target_year_and_a_blank_is_not_zero():
    found, account = read(
        "area,method,year,estimate\n01001,A,2031,1\n01001,A,2030,2\n01001,B,2030,3\n01003,B,2030,NA\n",
        roles="estimate=estimate",
    )
    assert found == {"A": {"01001": 2}, "B": {"01001": 3}}
    assert list(account.left_out) == ["as dated after April 2030", "where a cell has no figure"]


@pytest.mark.parametrize("export", ["estimates.csv", "estimates.xlsx", "areas.csv", "map.xlsx"])
def test_our_own_exports_read_back_and_score_the_same(client, tmp_path, export):
    (tmp_path / export).write_bytes(
        client.get(f"/export/{export}?study=simulated&state=NM&methods=gross").data
    )
    scores = support.command(
        "evaluate",
        "--study",
        "simulated",
        "--methods",
        "gross",
        "--add",
        tmp_path / export,
        "-o",
        "-",
    ).table()
    assert (scores["method"].tolist(), scores["n"].tolist()) == (["gross", "my-gross"], [33, 33])
    assert scores["mape"][1] == pytest.approx(scores["mape"][0], abs=1e-3)

"""The layouts of the 1990s, on small invented files."""

import io

import numpy as np
import pytest
import xlwt

from core.sources.manifest import SOURCES
from core.sources.readers import (
    census_counts,
    county_estimates_1990s,
    county_permits,
    irs_migration_1990s,
)
from core.sources.readers.file_reading import ContentError, SourceError
from tests.core.sources.test_readers import zipped

NAMES = {"01001": "Ash County", "01003": "Doña County", "56001": "Elm County"}
GARBAGE = "\x00\xa0\x9c\x85"


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "file"
        path.write_bytes(content.encode("latin-1") if isinstance(content, str) else content)
        return path

    return write


def numbers_of(block, county):
    """Newest first. Each block and county has its own, so that a mix-up shows."""
    size = 1 + list(NAMES).index(county)
    if block == 1:
        return np.arange(11_000, 9_999, -100) * size
    years = np.arange(10, 0, -1) * size * (-block if block == 8 else block)
    return np.array([years.sum(), *years])


def estimates_file(blocks=range(1, 11), headings=True):
    lines = ["(CO-99-8) County Population Estimates", "1990 to 1999", ""] if headings else []
    for block in blocks:
        lines += [f"Block {block}: Something", "", "Blk FIPS   7/1/99   7/1/98"] if headings else []
        for code in ["", "01", "01001", "01003", "56", "56001"][0 if headings else 1 :]:
            numbers = sum(numbers_of(block, county) for county in NAMES if county.startswith(code))
            cells = "".join(f"{n:{12 if block == 1 else 11},}" for n in numbers)
            lines.append(f"{block:<2} {code:5} {cells} {NAMES.get(code, 'A total'):34}")
    return "\r\n".join([*lines, " ", "Note: 1 is the first block."])


def damaged(text, row, *positions):
    """With garbage written over the row, at each of these characters."""
    for position in positions:
        start = text.index(f"\n{row}") + 1 + position
        text = text[:start] + GARBAGE + text[start + len(GARBAGE) :]
    return text


def test_the_publishers_ten_blocks(write):
    table = county_estimates_1990s.read_components(write(estimates_file()))
    assert table["name"].to_dict() == NAMES
    ash = table.loc["01001"]
    assert ash[["ESTIMATESBASE1990", "POPESTIMATE1990", "POPESTIMATE1999"]].tolist() == [
        10_000, 10_100, 11_000,
    ]  # fmt: skip
    assert ash[["INTERNATIONALMIG1990", "INTERNATIONALMIG1999"]].tolist() == [6, 60]
    assert ash[["DOMESTICMIG1990", "DOMESTICMIG1999"]].tolist() == [-8, -80]
    assert ash[["NATURALCHG1990", "NATURALCHG1999"]].tolist() == [100 - 6 + 8, 100 - 60 + 80]
    assert set(table["mended"]) == {""}
    assert table.equals(
        county_estimates_1990s.read_components(write(estimates_file((1, 6, 8), headings=False)))
    )


@pytest.mark.parametrize(
    ("row", "positions", "mended"),
    [
        ("8  01003", [46], "domestic migration"),
        ("8  01003", [40], "domestic migration"),  # two numbers, so it takes the state's totals
        ("6  01003", [16, 38], "international migration"),
        ("1  01003", [53], "population"),
        ("8  01003", [16], ""),  # only the row's total
        ("1  01003", [144], ""),  # only the name
    ],
)
def test_garbage_is_mended_from_totals(write, row, positions, mended):
    whole = county_estimates_1990s.read_components(write(estimates_file()))
    table = county_estimates_1990s.read_components(
        write(damaged(estimates_file(), row, *positions))
    )
    assert table.drop(columns="mended").equals(whole.drop(columns="mended"))
    assert table["mended"].tolist() == ["", mended, ""]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (damaged(damaged(estimates_file(), "1  01001", 53), "1  01003", 53), "unreadable"),
        (estimates_file((1, 6)), r"block 8 \(domestic migration\) lacks county 01001"),
        (estimates_file().partition("8  56001")[0], "lacks county 56001; it may be cut off"),
        ("Block 1: Population", "no county rows"),
    ],
    ids=["two in a column", "no block", "cut off", "no rows"],
)
def test_what_cannot_be_mended_is_refused(write, text, cause):
    with pytest.raises(ContentError, match=cause):
        county_estimates_1990s.read_components(write(text))


def test_the_1990_count(write):
    line = f"01   001 {'Ash County':67}AL 000034222 000012732 0001543686"
    table = census_counts.read_1990(write(zipped({"counties.txt": line})))
    assert table.to_dict("index") == {"01001": {"population": 34222, "housing_units": 12732}}


def test_permits_padded_with_blanks_and_dated_by_two_digits(write):
    row = "9399  ,     01  , {}  , 3  , 6  , Ash  , 8  , 8  , 9  , 1  , 2  , 9  , 0  , 0  , 0  , 1  , 5  , 9"
    path = write("\n".join(["Survey , FIPS", "", row.format("000"), row.format("001")]))
    assert county_permits.read_permits(path, 1993).to_dict("index") == {
        "01001": {"single": 8, "multi": 7}
    }
    with pytest.raises(ContentError, match="not 1994"):
        county_permits.read_permits(path, 1994)


def text_row(start, returns, exemptions):
    return f"{start:36}{returns:10}{-100:7.2f}{exemptions:10}{-100:7.2f}"


def text_file():
    rows = [
        ("56 001   Elm Total Migration      Wy", 50, 100),
        ("  01 003 Birch                    Al", 15, 30),
        ("  57 001 Foreign / Overseas       FR", 4, 9),
        ("   Same State", 30, 58),
        ("   Foreign", 1, 3),
        ("      56 001   County Non-Migrants", 400, 900),
        ("56 003   Fir Total Migration      Wy", 0, 0),
        ("      56 003   County Non-Migrants", -1, -1),
    ]
    return "\r\n".join(text_row(*row) for row in rows)


def workbook(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("flows")
    heading = ["State", "County", "State", "County", "State", "Name", "returns", "exemptions", "$"]
    for r, row in enumerate([["County to County Migration"], heading, *rows]):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(file)
    return file.getvalue()


def early_workbook():
    """The first row has the wrong code for its own state, as in 1993-94."""
    return workbook(
        [
            [1, 1, 0, 1, "Wy", "Elm (Total Migrant)", 50, 100, 9],
            ["56", "001", "01", "003", "Al", "Birch", 15, 30, 9],
            [56, 1, 57, 5, "FR", "APO / FPO Zip Code", 4, 9, 9],
            [56, 1, 63, 10, "XX", "Same State", 30, 58, 9],
            [56, 1, 63, 15, "XX", "Foreign", 1, 3, 9],
            [56, 1, 63, 50, "Wy", "County Non-Migrant", 400, 900, 9],
        ]
    )


def later_workbook():
    return workbook(
        [
            ["56", "000", "96", "000", "WY", "Total Mig - US & For", 500, 1000, 9],
            ["56", "001", "96", "000", "WY", "Elm Tot Mig-US & For", "r      50", 100, 9, "extra"],
            ["56", "001", "97", "000", "WY", "Elm Tot Mig-US", 45, 88, 9],
            ["56", "001", "56", "001", "WY", "Elm Non-Migrants", 400, 900, 9],
            ["56", "001", "01", "003", "AL", "Birch", 15, 30, 9],
        ]
    )


def irs_zip(name, content):
    """The files for the nation and for abroad must be passed over."""
    codes = ("Wyi", "wyo", "usi", "fro")
    return zipped({f"Flows/{name.format(code)}": content for code in codes})


@pytest.mark.parametrize(
    ("year", "name", "content"),
    [
        (1990, "C9091{}.txt", text_file),
        (1992, "C9293{}.xls", early_workbook),
        (1993, "co934{}.xls", early_workbook),
        (1995, "co956{}r.xls", later_workbook),
        (1999, "co990{}.xls", later_workbook),
    ],
)
def test_each_irs_layout_gives_the_same_flows(write, year, name, content):
    table = irs_migration_1990s.read_flows(write(irs_zip(name, content())), year)
    expected = [[1003, 15, 30], [56001, 400, 900], [96000, 50, 100], [97000, 45, 88]]
    assert set(table["own"]) <= {56001, 56003}
    for inflow in (True, False):
        rows = table[(table["inflow"] == inflow) & (table["own"] == 56001)]
        assert sorted(rows[["other", "returns", "exemptions"]].to_numpy().tolist()) == expected


def test_withheld_stayers_are_missing(write):
    table = irs_migration_1990s.read_flows(write(irs_zip("C9091{}.txt", text_file())), 1990)
    assert (
        table.query("own == 56003 and other == 56003")["exemptions"].isna().tolist() == [True] * 2
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("1991to1992countymigration.zip", "c9091fro.txt, are not for 1991-92"),
        ("1999to2000countymigration.zip", "are not for 1999-00"),
        ("2000to2001countymigration.zip", "it lacks the states'"),
        ("1990to1991countymigration.zip", "non-migrants for 2 counties"),
    ],
)
def test_an_irs_zip_must_be_whole_and_of_the_year_in_its_name(write, name, cause):
    with pytest.raises(SourceError, match=f"{name} is not usable: .*{cause}"):
        SOURCES[name].read(write(irs_zip("C9091{}.txt", text_file())))

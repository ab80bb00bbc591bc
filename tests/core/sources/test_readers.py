"""Each publisher's layout, on small invented files."""

import gzip
import io
import json
import zipfile
from dataclasses import replace

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from core.sources.manifest import SOURCES
from core.sources.readers import (
    census_counts,
    county_boundaries,
    county_estimates,
    county_permits,
    irs_migration,
)
from core.sources.readers.file_reading import SourceError
from core.sources.source import county_table_check
from core.studies.us import county_study, county_tables


@pytest.fixture
def write(tmp_path):
    def write(content, encoding="latin-1"):
        path = tmp_path / "file"
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def components_file():
    yearly = [f"{stem}{year}" for stem in county_estimates.YEARLY for year in (2000, 2001, 2002)]
    header = ["SUMLEV,STATE,COUNTY,CTYNAME,CENSUS2000POP,ESTIMATESBASE2000,GQESTIMATESBASE2000"]
    figures = ",".join(["10,40,80"] * len(county_estimates.YEARLY))
    places = ["040,35,000,New Mexico,9", "050,35,013,Doña Ana County,X", "050,72,001,Adjuntas,9"]
    return "\n".join([",".join(header + yearly), *(f"{p},1000,50,{figures}" for p in places)])


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_components_keep_only_counties_in_any_encoding(write, encoding, pack):
    table = county_estimates.read_components(
        write(pack(components_file().encode(encoding))), 2000, 2002
    )
    assert table.index.tolist() == ["35013"]
    assert table.loc["35013", ["name", "ESTIMATESBASE2000"]].tolist() == ["Doña Ana County", 1000]


def test_the_first_year_covers_three_months_and_the_last_repeats(write):
    table = county_estimates.read_components(write(components_file()), 2000, 2002)
    births = county_study.april_to_april(table, "BIRTHS", 2000, 2003)
    assert {year: row[0] for year, row in births.items()} == {
        2000: 10 + 30,
        2001: 10 + 60,
        2002: 80,
    }


def test_the_intercensal_file_gives_only_its_count(write):
    text = "SUMLEV,STATE,COUNTY,CTYNAME,POPESTIMATE2009,CENSUS2010POP\n40,1,0,All,5,6\n50,1,1,Elm,70,80\n"
    assert census_counts.read_2010(write(text)).to_dict("index") == {
        "01001": {"population": 80, "name": "Elm"}
    }


def test_housing_units_of_2010_have_lower_case_headers(write):
    julys = [f"huest_07{year}" for year in range(2000, 2011)]
    text = f"sumlev,state,county,huestbase2000,huest_042010,{','.join(julys)}\n050,01,001,5,9{',7' * 11}"
    row = county_estimates.read_housing_2010(write(text)).loc["01001"]
    assert (row[2000.0], row[2009.25], row[2010.0], row.index.max()) == (5, 7, 9, 2010)


def test_housing_units_of_2020(write):
    julys = ",".join(f"HUESTIMATE{year}" for year in range(2010, 2021))
    text = f"SUMLEV,STATE,COUNTY,HUESTIMATESBASE2010,HUESTIMATE042020,{julys}\n020,00,000,1,1{',1' * 11}\n050,02,013,5,9{',7' * 11}"
    table = county_estimates.read_housing_2020(write(text))
    assert table[[2010.0, 2020.0]].to_dict("index") == {"02013": {2010.0: 5, 2020.0: 9}}


def test_housing_units_of_2024_come_by_name_from_their_own_sheet(write):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append([".Wrong County, Ohio", *[0] * 6])
    sheet = book.create_sheet("CO-EST2024-HU")
    for name in ("United States", ".Elm County, Ohio", "Oak County, Ohio"):
        sheet.append([name, 1, 2, 3, 4, 5, 6])
    sheet.append(["Source: U.S. Census Bureau, Population Division"])
    book.save(file)
    table = county_estimates.read_housing_workbook(write(file.getvalue()), 2024)
    assert table[2024.25].to_dict() == {"Elm County, Ohio": 6, "Oak County, Ohio": 6}


@pytest.mark.parametrize("code", ["1001", '"01001"'])
def test_historical_counts(write, code):
    header = ",".join(f"pop{year}" for year in range(1900, 2000, 10))
    rows = [
        f"{'9,' * 10}1000,AL Alabama",
        f".,{'7,' * 9}{code},AL Elm County",
        f"{'3,' * 10}2060.1,AK Gone",
    ]
    table = census_counts.read_historical(write("\n".join([f"{header},fips,name", *rows])))
    assert table.index.tolist() == ["01001"]
    assert np.isnan(table.loc["01001", 1900])
    assert table.loc["01001", [1990, "name"]].tolist() == [7, "Elm County"]


def test_the_2000_count_is_fixed_width(write):
    line = f"NM35013{'Doña Ana County':<64}{123456:>9}{5432:>9}    999\n"
    table = census_counts.read_2000(write(zipped({"folder/County2K.txt": line.encode("latin-1")})))
    assert table.loc["35013"].tolist() == [123456, 5432]


def test_the_2020_count_has_a_mark_and_puerto_rico(write):
    text = "STATEFP,COUNTYFP,COUNAME,POPULATION\n35,013,Doña Ana,12\n72,001,Adjuntas,5\n"
    assert census_counts.read_2020(write(text, "utf-8-sig"))["population"].to_dict() == {
        "35013": 12
    }


def test_the_api_layout(write):
    rows = [
        [*census_counts.API_VARIABLES[2020], "state", "county"],
        ["9", "1", "5", "4", "01", "003"],
    ]
    row = census_counts.read_api(write(json.dumps(rows)), 2020).loc["01003"].to_dict()
    assert row == {"population": 9, "group_quarters": 1, "housing_units": 5, "households": 4}


def test_permits_drop_repeats_territories_and_county_000(write):
    units = "1,10,9,1,2,9,1,4,9,1,30,9"
    places = ["02,020,4,9,Old name", "02,020,4,9,New name", "02,000,4,9,Rest", "43,001,0,0,Island"]
    text = "Survey,FIPS\nDate,State\n \n" + "".join(f"2014,{place},{units}\n" for place in places)
    table = county_permits.read_permits(write(text), 2014)
    assert table.to_dict("index") == {"02020": {"single": 10, "multi": 36}}
    with pytest.raises(ValueError, match="rows for 2014, not 2015"):
        county_permits.read_permits(write(text), 2015)


def workbook(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Flows")
    heading = [["Migration into", "", "Migration from"], ["", "", "", "", "", "", -1, -2, -3]]
    body = [[*row[:4], "XX", "Label", row[4], row[5], 0] for row in rows]
    for r, row in enumerate([*heading, *body, ["NOTE: a footnote"]]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    book.save(file)
    return file.getvalue()


def flows(table):
    return {(r.inflow, r.own, r.other): r.exemptions for r in table.fillna(-9).itertuples()}


@pytest.mark.parametrize(
    ("year", "inflow", "outflow", "summary"),
    [
        (2000, "a/b/co001idir.xls", "co001idor.xls", "co001usir.xls"),
        (2004, "co0405IDi.xls", "CO0405IDO.XLS", "co0304OH0.xls"),
        (2007, "co0708iId.xls", "co0708oId.xls", "co0708ius.xls"),
    ],
)
def test_irs_workbooks(write, year, inflow, outflow, summary):
    members = {
        inflow: workbook(
            [
                ["16", "000", "97", "000", 9, 99],
                ["16", "001", "97", "000", 4, 8],
                [16, 3, 97, 0, "d", "d"],
            ]
        ),
        outflow: workbook([[16.0, 1.0, 16.0, 1.0, 50, 100], [16, 3, 97, 0, -1, -1]]),
        summary: workbook([[16, 5, 97, 0, 1, 1]]),
        "guide.doc": b"not a workbook",
    }
    assert flows(irs_migration.read_workbooks(write(zipped(members)), year)) == {
        (True, 16001, 97000): 8,
        (True, 16003, 97000): -9,
        (False, 16001, 16001): 100,
        (False, 16003, 97000): -9,
    }


@pytest.mark.parametrize("year", [2001, 2005, 2008])
def test_irs_workbooks_of_another_year_are_refused(write, year):
    members = dict.fromkeys(["co0405IDi.xls", "co0405IDo.xls"], workbook([[16, 1, 16, 1, 5, 9]]))
    with pytest.raises(ValueError, match=rf"such as co0405idi\.xls, are not for {year}-"):
        irs_migration.read_workbooks(write(zipped(members)), year)


def test_a_later_vintage_is_refused(write):
    with pytest.raises(ValueError, match="estimates for 2002, so it is not Vintage 2001"):
        county_estimates.read_components(write(components_file()), 2000, 2001)


@pytest.mark.parametrize(
    ("file", "name", "cause"),
    [
        ("county0506.zip", "county0405.zip", "not for 2004-05"),
        ("2001to2002countymigration.zip", "2000to2001countymigration.zip", "not for 2000-01"),
        ("countyinflow1112.csv", "countyinflow1213.csv", "figures of 2011-12, not 2012-13"),
        ("countyoutflow1920.csv", "countyoutflow1112.csv", "figures of 2019-20, not 2011-12"),
        ("countyinflow2122.csv", "countyinflow2324.csv", "figures of 2021-22, not 2023-24"),
        ("co-est2010-alldata.csv", "co-est2009-alldata.csv", "not Vintage 2009"),
        ("gz_2010_us_050_00_20m.zip", "cb_2020_us_county_20m.zip", "not those of 2020"),
        ("cb_2020_us_county_20m.zip", "gz_2010_us_050_00_20m.zip", "not those of 2010"),
    ],
)
def test_a_real_file_is_refused_under_the_name_of_another_year(real, file, name, cause):
    with pytest.raises(SourceError, match=cause):
        SOURCES[name].read(SOURCES[file].find())


def test_the_illinois_total_is_not_cass_county(write):
    rows = [[17, 17, 96, 0, 9e4, 2e5], [17, 17, 96, 0, 20, 50], [17, 17, 17, 17, 400, 900]]
    members = {"co0304ILi.xls": workbook(rows), "co0304Ilo.xls": workbook(rows[1:])}
    assert (
        flows(irs_migration.read_workbooks(write(zipped(members)), 2003))[True, 17017, 96000] == 50
    )


INFLOW_HEADER = (
    "y2_statefips,y2_countyfips,y1_statefips,y1_countyfips,y1_state,y1_countyname,n1,n2,agi\n"
)


def test_irs_national_files_drop_repeats_and_the_kansas_fault(write):
    rows = ["01,001,97,000,AL,x,5,9,1"] * 2 + [
        "20,029,20,201,KS,x,900,2000,1",
        "1,3,97,0,AL,x,-1,-1,-1",
    ]
    path = write(INFLOW_HEADER + "\n".join(rows))
    assert flows(irs_migration.read_national(path, 2011, True)) == {
        (True, 1001, 97000): 9,
        (True, 1003, 97000): -9,
    }
    assert len(irs_migration.read_national(path, 2012, True)) == 3
    with pytest.raises(ValueError, match="first column"):
        irs_migration.read_national(path, 2012, inflow=False)


def test_merged_counties_are_summed_and_split_ones_dropped():
    areas = county_tables.county_areas(
        pd.Series({"02063": "Chugach", "46102": "Oglala", "51019": "Bedford"})
    )
    rows = [
        (way, own, other, 1.0, people)
        for way in (True, False)
        for own, other, people in [
            (51019, 51019, 1000), (51019, 97000, 100), (51019, 51515, 30),
            (51515, 51515, 200), (51515, 97000, 50), (51515, 51019, 30), (51515, 46113, 7),
            (46113, 46113, 80), (2261, 2261, 500),
        ]
    ]  # fmt: skip
    table = pd.DataFrame(rows, columns=["inflow", "own", "other", "returns", "exemptions"])
    series, named = county_tables.irs_inputs({2010: table}, areas)
    np.testing.assert_array_equal(series["irs_stayers"].row(2010), [np.nan, 80, 1260])
    assert series["irs_in"].row(2010)[2] == 90
    assert named[2010].toarray().tolist() == [[0, 0, 0], [0, 0, 0], [0, 7, 0]]


@pytest.mark.parametrize("columns", [("STATE", "COUNTY"), ("STATEFP", "COUNTYFP")])
def test_boundaries_in_a_nested_zip(write, tmp_path, columns):
    shapes = [shapely.box(-90, 30, -89, 31), shapely.box(-66, 18, -65, 19)]
    table = dict(zip(columns, (["01", "72"], ["001", "001"]), strict=True)) | {
        "NAME": ["Doña", "Río"]
    }
    geopandas.GeoDataFrame(table, geometry=shapes, crs=4269).to_file(
        tmp_path / "c.shp", encoding="ISO-8859-1"
    )
    members = {f"c/{part.name}": part.read_bytes() for part in tmp_path.glob("c.*")}
    found = county_boundaries.read_boundaries(
        write(zipped(members | {"__MACOSX/c/._c.shp": b"junk"}))
    )
    assert found["geometry"].map(shapely.area).to_dict() == {"01001": 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<!DOCTYPE html><title>Request Rejected</title>", "a web page"),
        ("", "empty"),
        ("STATEFP,COUNTYFP\n01,001\n", "lacks the column POPULATION"),
        ("STATEFP,COUNTYFP,POPULATION\n01,001,60\n", "1 counties, not 2"),
        ("STATEFP,COUNTYFP,POPULATION\n01,001,60\n01,003", "blank or not a number for 01003"),
        ("STATEFP,COUNTYFP,POPULATION\n01,001,60\n01,001,40", "lists 01001 twice"),
        ("STATEFP,COUNTYFP,POPULATION\n01,001,60\n01,003,4", "total is 64, not about 100"),
    ],
)
def test_files_are_checked_by_content(write, text, cause):
    source = replace(
        SOURCES["CenPop2020_Mean_CO.txt"], check=county_table_check(2, 2, "population", 100)
    )
    with pytest.raises(SourceError, match=f"CenPop2020_Mean_CO.txt is not usable: .*{cause}"):
        source.read(write(text))


@given(
    content=st.binary(max_size=200),
    start=st.sampled_from([b"", b"PK\x03\x04", b"\x1f\x8b", b"[[", b"\xff\xfe"]),
)
def test_arbitrary_bytes_give_a_clean_error(tmp_path_factory, content, start):
    path = tmp_path_factory.getbasetemp() / "arbitrary"
    path.write_bytes(start + content)
    for source in {getattr(s.reader, "func", s.reader): s for s in SOURCES.values()}.values():
        with pytest.raises(SourceError, match=source.name):
            source.read(path)

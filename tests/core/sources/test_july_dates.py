"""The Bureau's July 1 figures lie three months after the census day, in every reader."""

import pandas as pd
import pytest

from core.sources.readers import county_estimates
from core.studies.series import Series
from core.studies.study import date_label
from core.studies.us import county_study


def test_april_lies_three_quarters_of_the_way_between_two_julys():
    vintage = pd.DataFrame({"BASE2020": [990], "POP2020": [1000], "POP2021": [1400]})
    rows = county_study.july_series(vintage, "BASE", "POP", 2020)
    assert [*map(date_label, rows)] == ["April 2020", "July 2020", "July 2021"]
    assert Series.of(rows).at(2021).tolist() == [1300]


def test_an_april_year_takes_three_months_of_one_july_year_and_nine_of_the_next():
    """The first figure is for April to June alone, and the last year repeats."""
    vintage = pd.DataFrame({"BIRTHS2020": [30], "BIRTHS2021": [120], "BIRTHS2022": [240]})
    births = county_study.april_to_april(vintage, "BIRTHS", 2020, 2022.25)
    assert {year: row[0] for year, row in births.items()} == {2020: 120, 2021: 210, 2022: 240}


@pytest.mark.parametrize(
    ("read", "launch", "base", "july", "april"),
    [
        (county_estimates.read_housing_2010, 2000, "HUESTBASE2000", "HUEST_07", "HUEST_042010"),
        (county_estimates.read_housing_2020, 2010, "HUESTIMATESBASE2010", "HUESTIMATE", "HUESTIMATE042020"),
    ],
)  # fmt: skip
def test_housing_units_are_dated_by_their_columns(tmp_path, read, launch, base, july, april):
    years = range(launch, launch + 10)
    columns = [base, *(f"{july}{year}" for year in years), april]
    row = {"SUMLEV": "050", "STATE": "01", "COUNTY": "001"} | {c: n for n, c in enumerate(columns)}
    pd.DataFrame([row]).to_csv(tmp_path / "units.csv", index=False)
    units = read(tmp_path / "units.csv").iloc[0]
    assert units.tolist() == list(range(12))
    assert [*map(date_label, units.index)] == [
        f"April {launch}",
        *(f"July {year}" for year in years),
        f"April {launch + 10}",
    ]


def test_a_housing_workbook_has_an_april_base_and_then_julys(tmp_path):
    table = pd.DataFrame([[".Invented County, Ohio", 10, 11, 12]])
    table.to_excel(tmp_path / "units.xlsx", sheet_name="CO-EST2021-HU", header=False, index=False)
    units = county_estimates.read_housing_workbook(tmp_path / "units.xlsx", 2021)
    assert [*map(date_label, units)] == ["April 2020", "July 2020", "July 2021"]

import io

import pandas as pd
import pytest

from components import figures
from components.exports import export
from components.report import report_contents
from components.screen import charts
from tests import support

TODAY = "study=us-current&methods=net,bureau&area=36061"


def exported(kind, format, query):
    return export.export(kind, format, support.view(query)).content


def marks(kind, query):
    table = pd.read_csv(io.BytesIO(exported(kind, "csv", query)), keep_default_na=False)
    assert table.columns[-1] == "extrapolated_after"
    return table.assign(marked=table["extrapolated_after"] != "")


@pytest.mark.parametrize(
    ("kind", "start"), [("path", 2022), ("components", 2022), ("scenario-path", 2025.25)]
)
def test_extrapolated_years_are_shaded_on_screen_and_in_print(real, kind, start):
    chart = figures.make(kind, support.view(TODAY))
    (shading,) = charts.plotly_figure(chart)["layout"]["shapes"]
    assert (shading["x0"], shading["x1"]) == (start, chart.table["year"].max())
    assert b">Extrapolated<" in exported(kind, "svg", TODAY)


def test_only_the_rows_that_rest_on_extrapolation_are_marked(real):
    assert marks("path", TODAY).query("marked")["year"].tolist() == [2023, 2024, 2025, 2025.25]
    assert marks("components", TODAY).query("marked")["year"].tolist() == [2022, 2023, 2024, 2025]
    assert set(marks("estimates", f"{TODAY}&state=RI").query("marked")["method"]) == {"net"}
    assert marks("scenario-areas", "study=simulated&state=RI")["marked"].all()


def test_a_workbook_says_so_in_words(real):
    book = io.BytesIO(exported("estimates", "xlsx", f"{TODAY}&state=RI"))
    about = pd.read_excel(book, "Settings and sources", engine="openpyxl")
    assert about["value"].str.contains("after April 2022 for Net migration").any()


@pytest.mark.parametrize(
    ("kind", "query"),
    [
        ("estimates", "study=us-2020"),
        ("estimates", "study=us-2010"),
        ("path", "study=us-2020&state=RI"),
        ("path", "study=us-current&methods=bureau"),
        ("flows", TODAY),
    ],
)
def test_what_is_measured_is_not_marked(real, kind, query):
    assert b"extrapolated" not in exported(kind, "csv", query)


def test_a_few_small_counties_do_not_set_the_nations_date(real):
    chart = figures.make("path", support.view("study=us-current&methods=net"))
    assert chart.extrapolated_after == 2022
    assert "Extrapolation begins earlier in" in chart.note


def test_the_command_line_and_reports_say_so(real):
    outcome = support.command("evaluate", "--study", "us-current", "--methods", "net", "-o", "-")
    assert "after April 2022 for Net migration" in outcome.err
    assert outcome.table()["extrapolated_after"].tolist() == ["April 2022"]
    cautions = report_contents.report_for(support.view(TODAY)).cautions
    assert any("after April 2022 for Net migration" in line for line in cautions)

import io

import docx
import openpyxl
import pandas as pd
import pyogrio
import pytest

import popcompare
from components.exports.publication_files import export_publication
from components.printing import report_pdf, report_word
from components.report import publication_report
from tests.core.publishing.little_state import LITTLE, figures, published
from tests.support import command

TOWNS = ("publish", "--study", "simulated-towns", "--methods", "housing-unit")


def test_the_workbook_has_the_published_figures_with_codes_as_text_and_no_formulas():
    after = published("1,annexation,30,2024,=1+1", office="=Office")
    book = openpyxl.load_workbook(io.BytesIO(export_publication(after, "xlsx").content))
    assert book.sheetnames == [
        "Counties and cities", "Cities", "Change since the census", "Corrections", "Method", "Trace",
    ]  # fmt: skip
    rows = {row[0]: row for row in book["Cities"].iter_rows(values_only=True)}
    assert rows["2"][1:4] == ("Twin city", "Ash County, Birch County", figures(after)["2"])
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {"=1+1", "=Office"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_the_command_writes_each_file_marked_and_its_recipe_repeats_it(tmp_path):
    ledger = tmp_path / "ours.csv"
    ledger.write_text('area,kind,people,date,reason\nAdams town 1,add,"1,000",1/1/2025,Prison\n')
    files = [tmp_path / f"ohio.{ending}" for ending in ("csv", "xlsx", "gpkg", "json")]
    outputs = [word for file in files for word in ("-o", file)]
    outcome = command(*TOWNS, "--total", "13,600,000", "--corrections", ledger, *outputs)
    assert outcome.code == 0, outcome.err
    table = pd.read_csv(files[0], dtype={"area": str})
    assert list(table)[:5] == ["level", "area", "name", "county", "estimate"]
    assert table["estimate"][0] == 13_600_000
    assert table["name"].str.endswith("(simulated)").all()
    assert all("Simulated" in sheet["A1"].value for sheet in openpyxl.load_workbook(files[1]))
    towns = pyogrio.read_dataframe(files[2], layer="places")
    assert towns["estimate"].sum() == 13_600_000
    assert towns.geometry.notna().all()
    assert command("publish", "--recipe", files[3], "-o", "-").out == files[0].read_text()
    assert popcompare.publish(recipe=files[3]).estimates()["estimate"].equals(table["estimate"])


def test_a_refused_ledger_writes_nothing(tmp_path):
    ledger = tmp_path / "ours.csv"
    ledger.write_text("area,kind,people,date,reason\nAdams County,set,99000000,,\n")
    outcome = command(*TOWNS, "--corrections", ledger, "-o", tmp_path / "ohio.csv")
    assert outcome.code == 2
    assert "row 2 (Adams County, set 99,000,000)" in outcome.err
    assert not (tmp_path / "ohio.csv").exists()


def test_the_function_takes_tables_and_a_study_of_the_users(tmp_path):
    ledger = pd.DataFrame(
        {"area": [3], "kind": "set", "people": 640.0, "date": pd.Timestamp("2025-01-01")}
    )
    ours = popcompare.publish(study=LITTLE, corrections=ledger, county_totals={"B": 4100})
    estimates = ours.estimates().set_index(["level", "area"])["estimate"]
    assert (estimates["place", "3"], estimates["county", "B"]) == (640, 4100)
    assert ours.trace("Birch town")["people"].iloc[-1] == 640
    ours.save(tmp_path / "recipe.json")
    again = popcompare.publish(study=LITTLE, recipe=tmp_path / "recipe.json")
    assert again.estimates().equals(ours.estimates())
    with pytest.raises(popcompare.UserError, match="Unknown file type"):
        ours.save(tmp_path / "ours.txt")


def test_a_recipe_repeats_with_a_users_estimates_given_again(tmp_path):
    mine, recipe = tmp_path / "mine.csv", tmp_path / "recipe.json"
    counties = published(study="simulated-current", state="RI").rows("county")
    ours = counties[["area"]].assign(year=2035, ours=counties["estimate"] + 100)
    ours.to_csv(mine, index=False)
    start = ("publish", "--study", "simulated-current", "--state", "RI", "--add", mine)
    assert "name ours in the methods" in command(*start).err
    first = command(
        *start, "--methods", "ours", "--set", "control_to=none", "-o", recipe, "-o", "-"
    )
    assert first.table()["estimate"].tolist()[1:] == ours["ours"].tolist()
    assert command("publish", "--recipe", recipe, "--add", mine, "-o", "-").out == first.out


def test_the_command_prints_a_trace_and_the_past():
    choices = ("--study", "simulated-current", "--state", "RI", "--methods", "net")
    printed = command("publish", *choices, "--past", "--trace", "Kent County").out
    assert all(words in printed for words in ("Census base", "2030", "The whole recipe"))


def test_the_report_is_by_the_office():
    report = publication_report.report_for(published(office="State Data Center"))
    word = docx.Document(io.BytesIO(report_word.render(report, False)))
    assert word.core_properties.author == "State Data Center"
    assert word.sections[0].footer.paragraphs[0].text.startswith("State Data Center")
    assert b"/Author(State Data Center)" in report_pdf.render(report, False).replace(b" (", b"(")

import codecs
import io

import pandas as pd
import pytest

from components.exports import export, spreadsheets
from tests import support


@pytest.mark.parametrize(("rows", "sheets"), [(0, 1), (3, 1), (4, 2), (7, 3)])
def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch, rows, sheets):
    monkeypatch.setattr(spreadsheets, "ROWS_IN_A_SHEET", 4)
    content = spreadsheets.to_xlsx({"Data": pd.DataFrame({"n": range(rows)})})
    read = pd.read_excel(io.BytesIO(content), sheet_name=None, engine="openpyxl")
    assert list(read) == ["Data", "Data (2)", "Data (3)"][:sheets]
    assert [n for sheet in read.values() for n in sheet["n"]] == list(range(rows))
    assert max(map(len, read.values())) <= 3


def test_only_a_pages_link_marks_a_csv_for_excel():
    query = "study=simulated&methods=net&state=NM"
    plain = export.export("estimates", "csv", support.view(query)).content
    linked = export.export("estimates", "csv", support.view(export.link_query("csv", query)))
    assert plain.startswith(b"area,")
    assert linked.content == codecs.BOM_UTF8 + plain
    assert "Doña Ana" in linked.content.decode("utf-8-sig")

"""Tables as xlsx. Codes stay text, and no text becomes a formula."""

import datetime
import io
from collections.abc import Mapping

import pandas as pd


def marked(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    """Every row of simulated data says so, since rows get copied out of files."""
    if not simulated:
        return table
    if "name" in table:
        return table.assign(name=table["name"].astype(str) + " (simulated)")
    return table.assign(data_source="simulated")


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, options) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same bytes each time
        heading = book.add_format({"bold": True, "bottom": 1})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for position, key in enumerate(table):
                values = table[key]
                numeric = pd.api.types.is_numeric_dtype(values)
                style = book.add_format({"num_format": _number_format(values) if numeric else "@"})
                longest = 10 if numeric else max(map(len, map(str, values.head(200))), default=0)
                sheet.set_column(position, position, min(max(longest, len(key)) + 3, 100), style)
                sheet.write_string(0, position, key, heading)
                for row, value in enumerate(values.tolist(), 1):
                    if not pd.isna(value):
                        write = sheet.write_number if numeric else sheet.write_string
                        write(row, position, value if numeric else str(value), style)
    return file.getvalue()


def _number_format(values: pd.Series) -> str:
    if values.name == "year":
        return "General"
    return "#,##0" if values.abs().mean() > 200 or not (values.dropna() % 1).any() else "0.00"

"""Tables as xlsx. Codes stay text, and no text becomes a formula."""

import datetime
import io
from collections.abc import Iterator, Mapping

import pandas as pd

ROWS_IN_A_SHEET = 1_048_576
LONGEST_SHEET_NAME = 31


def with_simulated_mark(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    """Return the table with each row marked if simulated, since rows get copied out of files."""
    if not simulated:
        return table
    if "name" in table:
        return table.assign(name=table["name"].astype(str) + " (simulated)")
    return table.assign(data_source="simulated")


def _split_sheets(sheets: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each sheet's name and rows. A table too long for Excel goes on in "Data (2)", etc."""
    rows = ROWS_IN_A_SHEET - 1
    for name, table in sheets.items():
        yield name, table.iloc[:rows]
        for number, start in enumerate(range(rows, len(table), rows), 2):
            suffix = f" ({number})"
            yield (
                name[: LONGEST_SHEET_NAME - len(suffix)] + suffix,
                table.iloc[start : start + rows],
            )


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return a workbook with a sheet for each table."""
    import xlsxwriter

    file = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, options) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same bytes each time
        heading = book.add_format({"bold": True, "bottom": 1})
        for name, table in _split_sheets(sheets):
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

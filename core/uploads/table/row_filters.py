"""The option `rows`: only the rows that have certain values are read."""

from core.errors import unknown_value_error
from core.uploads.areas.matching import digits_of
from core.uploads.areas.row_areas import Row
from core.uploads.files.sheets import Cell, text_of
from core.uploads.reading_options import (
    Account,
    Options,
    RefusedError,
    assignments,
)
from core.uploads.table.layout import Layout


def _comparable(cell: Cell) -> str:
    text = text_of(cell)
    return (digits.lstrip("0") or "0") if (digits := digits_of(text)) else text.casefold()


def wanted_values(layout: Layout, options: Options) -> dict[int, list[str]]:
    wanted: dict[int, list[str]] = {}
    for column, value in assignments(options.rows, "rows"):
        wanted.setdefault(layout.named(column, "column"), []).append(value)
    return wanted


def kept_by_value(
    rows: list[Row], wanted: dict[int, list[str]], layout: Layout, account: Account
) -> list[Row]:
    for column, values in wanted.items():
        header, present = layout.headers[column], dict.fromkeys(row.cells[column] for row in rows)
        keys = set(map(_comparable, values))
        keep = {cell for cell in present if _comparable(cell) in keys}
        if not keep:
            error = unknown_value_error(f"value of “{header}”:", values[0], map(text_of, present))
            raise RefusedError(str(error), account)
        reason = f"as {header} is not {' or '.join(values)}"
        for row in rows:
            if row.cells[column] not in keep:
                account.leave_out(reason, row.number, row.label)
        rows = [row for row in rows if row.cells[column] in keep]
    return rows

"""A script: a workbook on standard input, its cells as JSON on standard output.

A few bytes can declare billions of cells, and the parser would then take its whole process down.
So it runs here, with its memory capped.
"""

import datetime
import io
import json
import sys

MEMORY_BYTES = 2**30


def main(rows: int, columns: int, cells: int) -> object:
    """Return the sheets of the workbook on standard input, or which of these limits it exceeds."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        height, width = (end + 1 for end in sheet.end or (-1, -1))
        cells -= height * width
        if height > rows or width > columns or cells < 0:
            return {
                "too many": "rows" if height > rows else "columns" if width > columns else "cells"
            }
        sheets.append([about.name, sheet.to_python(skip_empty_area=False) if height else []])
    return {"sheets": sheets}


if __name__ == "__main__":
    result = main(*map(int, sys.argv[1:]))
    text = json.dumps(
        result, default=lambda v: v.isoformat()[:10] if isinstance(v, datetime.date) else str(v)
    )
    sys.stdout.write(text)

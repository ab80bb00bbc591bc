"""A table on a sheet. One that is too wide continues below, with its first column repeated."""

from matplotlib.lines import Line2D

from components.palettes import INK, MUTED, RULE
from components.printing import legends
from components.printing.legends import Look
from components.printing.sheet import (
    LEADING,
    POINT,
    Block,
    Sheet,
    Style,
    paragraph,
    stack,
    width_of,
    wrap,
)
from components.specs import Table

MOST_ROWS = 60
DOCUMENT_SETTINGS = ((8, 0.45), (7.5, 0.22), (6.5, 0.17))
"""In order of choice: the size of the type, and the widest column's share of the page."""
MOST_ROWS_KEPT_TOGETHER = 14
SMALLEST_SHARE_OF_SIZE = 0.6


def body(table: Table, style: Style, room: float | None) -> Block:
    """Return the table as a block. To fit `room`, the type shrinks and then the last rows go."""
    rows, size = MOST_ROWS, style.size
    while True:
        block = _table_block(table, rows, Style(style.width, size, style.gray))
        if room is None or block.height <= room or rows == 1:
            return Block(room or block.height, block.draw)
        if size > style.size * SMALLEST_SHARE_OF_SIZE:
            size *= 0.92
        else:
            rows = min(rows, len(table.cells(rows))) - 1 or 1


def _natural_widths(table: Table, cells: list[list[str]], size: float) -> list[float]:
    """Return the inches that each column needs if only its heading wraps."""
    pad = size * POINT * 0.9
    widths = []
    for position, column in enumerate(table.columns):
        texts = {
            *column.label.split(),
            *(line for row in cells for line in row[position].splitlines()),
        }
        natural = max((width_of(text, size, True) for text in texts), default=0) + pad
        if table.swatches and position == 0:
            natural += 1.3 * pad
        widths.append(natural)
    return widths


def column_widths(
    table: Table, cells: list[list[str]], width: float, size: float, widest: float = 0.45
) -> list[dict[int, float]]:
    """Return each column's inches by its position, for the table and for each continuation."""
    widths = [min(natural, width * widest) for natural in _natural_widths(table, cells, size)]
    parts: list[list[int]] = [[0]]
    for position in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[p] for p in parts[-1]) + widths[position] > width:
            parts.append([0])
        parts[-1].append(position)
    # A continuation that holds nothing, such as flags where there are none, is not worth its room.
    parts[1:] = [part for part in parts[1:] if any(row[p] for row in cells for p in part[1:])]
    spares = [(width - sum(widths[p] for p in part)) / len(part) for part in parts]
    return [{p: widths[p] + spare for p in part} for part, spare in zip(parts, spares, strict=True)]


def document_layout(
    table: Table, cells: list[list[str]], width: float
) -> tuple[float, list[dict[int, float]]]:
    """Return the type size and column widths for a table in a report.

    Smaller type and wrapped names are preferred to a continuation.
    """
    layouts = []
    for size, widest in DOCUMENT_SETTINGS:
        layouts.append((size, column_widths(table, cells, width, size, widest)))
        if len(layouts[-1][1]) == 1:
            break
    return min(layouts, key=lambda layout: len(layout[1]))


def truncation_note(table: Table, rows: int) -> str:
    """Return the note for a table cut to this many rows, or "" if no row is lost."""
    total = len(table.displayed)
    if total <= rows:
        return ""
    return f"The first {rows:,} of {total:,} rows. The CSV and xlsx files have all rows."


def _table_block(table: Table, most: int, style: Style) -> Block:
    cells, size = table.cells(most), style.size * 0.95
    header, blocks = [column.label for column in table.columns], []
    for columns in column_widths(table, cells, style.width, size):
        blocks += [
            _row_block(table, row, texts, columns, size, style.gray)
            for row, texts in enumerate([header, *cells], -1)
        ]
        blocks.append(Block(size * POINT * 0.9))
    blocks.append(paragraph(truncation_note(table, most), style.width, size * 0.9, color=MUTED))
    return stack(blocks)


def _row_block(
    table: Table, row: int, texts: list[str], columns: dict[int, float], size: float, gray: bool
) -> Block:
    em, header = size * POINT, row < 0
    indent = 1.15 * em if table.swatches and not header and not gray else 0
    bold = {p: header or (row, table.columns[p].key) in table.strong for p in columns}
    lines = {
        p: wrap(texts[p], width - 0.89 * em - (indent if p == 0 else 0), size, bold[p])
        for p, width in columns.items()
    }
    height = (max(1, *map(len, lines.values())) * LEADING + 0.55) * em

    def draw(sheet: Sheet, top: float) -> None:
        x = 0.0
        for position, width in columns.items():
            column = table.columns[position]
            if shade := table.shades.get((row, column.key)):
                legends.swatch(
                    sheet, x, top, width, height, Look(as_gray(shade) if gray else shade)
                )
            if indent and position == 0:
                legends.swatch(
                    sheet, 0, top + 0.55 * em, 0.75 * em, 0.75 * em, Look(table.swatches[row])
                )
            start = (
                x + width - 0.4 * em if column.format else x + (0.45 * em if position else indent)
            )
            y = top + (
                height - (len(lines[position]) * LEADING + 0.25) * em if header else 0.27 * em
            )
            for number, line in enumerate(lines[position]):
                sheet.text(
                    start,
                    y + number * LEADING * em,
                    line,
                    size,
                    ha="right" if column.format else "left",
                    weight="bold" if bold[position] else "normal",
                )
            x += width
        (left, level), (right, _) = sheet.at(0, top + height), sheet.at(x, 0)
        sheet.add(Line2D([left, right], [level] * 2, color=INK if header else RULE, linewidth=0.6))

    return Block(height, draw)


def as_gray(color: str) -> str:
    """Return a hex color's lightness as a matplotlib gray, from "0" (black) to "1"."""
    red, green, blue = bytes.fromhex(color[1:])
    return str((0.3 * red + 0.59 * green + 0.11 * blue) / 255)

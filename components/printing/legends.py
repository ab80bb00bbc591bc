"""Legends that wrap to the width, and fills and lines that can be told apart in gray."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle

from components.palettes import INK, MUTED
from components.printing.sheet import POINT, Block, Sheet, Style, paragraph, stack, width_of, wrap

GRAYS = ("#1a1a1a", "#9c9c9c", "#ffffff", "#5f5f5f", "#dcdcdc", "#ffffff")
HATCHES = ("", "", "//////", "", "", "......", "xxxx", "\\\\\\\\\\\\", "----")
MARKERS = "os^v<>PXph*"
DASHES = ("-", (0, (5, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)))


@dataclass(frozen=True)
class Look:
    """How a mark is printed: its color, hatching, marker, dashes and edge."""

    color: str
    hatch: str = ""
    marker: str = ""
    dashes: object = None
    """A line style; None for a filled shape or a bare marker."""
    edge: str = "none"


def gray_fill(position: int) -> Look:
    """Return the gray or hatched fill for the series at this position."""
    hatch = HATCHES[position % len(HATCHES)]
    return Look("#ffffff" if hatch else GRAYS[position % len(GRAYS)], hatch, edge=INK)


def swatch(sheet: Sheet, x: float, y: float, width: float, height: float, look: Look) -> None:
    """Draw a sample of the look in the given box: a line, a marker or a filled rectangle."""
    left, bottom = sheet.at(x, y + height)
    if look.dashes is not None or look.marker:
        level = [bottom + height / 2] * 3
        sheet.add(
            Line2D(
                [left, left + width / 2, left + width],
                level,
                color=look.color,
                linewidth=1.4,
                linestyle=look.dashes or "none",  # type: ignore[arg-type]
                marker=look.marker or None,
                markevery=[1],
                markersize=height / POINT * 0.6,
            )
        )
    else:
        sheet.add(
            Rectangle(
                (left, bottom),
                width,
                height,
                facecolor=look.color,
                edgecolor=look.edge,
                hatch=look.hatch,
                hatchcolor=INK,
                linewidth=0.4,
            )
        )


def keys(entries: Sequence[tuple[str, Look]], style: Style) -> Block:
    """Return a legend of swatches and labels, wrapped to the width."""
    size = style.size * 0.92
    em = size * POINT
    placed, x, y = [], 0.0, 0.0
    for label, look in entries:
        mark = em * (1.9 if look.dashes is not None else 1.1)
        lines = wrap(label, style.width - mark - em, size) or [""]
        width = mark + 0.4 * em + max(width_of(line, size) for line in lines)
        if x and x + width > style.width:
            x, y = 0, y + 1.5 * em
        placed.append((x, y, mark, lines, look))
        x, y = x + width + 1.1 * em, y + (len(lines) - 1) * 1.3 * em

    def draw(sheet: Sheet, top: float) -> None:
        for x, y, mark, lines, look in placed:
            swatch(sheet, x, top + y + 0.17 * em, mark, 0.95 * em, look)
            for row, line in enumerate(lines):
                sheet.text(x + mark + 0.4 * em, top + y + row * 1.3 * em, line, size)

    return Block(y + 1.7 * em if entries else 0, draw)


def circles(label: str, marks: Sequence[tuple[str, float]], style: Style) -> Block:
    """Return a legend of circle sizes. Each mark is a label and a radius in inches."""
    size = style.size * 0.88
    em = size * POINT
    height = max(2 * max(radius for _, radius in marks), 1.2 * em) + 0.4 * em

    def draw(sheet: Sheet, top: float) -> None:
        x, middle = 0.0, top + height / 2
        for text, radius in marks:
            center = sheet.at(x + radius, middle)
            sheet.add(Circle(center, radius, facecolor="none", edgecolor=MUTED, linewidth=0.5))
            x += 2 * radius + 0.4 * em
            sheet.text(x, middle - 0.65 * em, text, size, color=MUTED)
            x += width_of(text, size) + 1.3 * em

    return stack([paragraph(label, style.width, size), Block(height, draw)])


def ramp(label: str, looks: Sequence[Look], ticks: Sequence[str], style: Style) -> Block:
    """Return a legend of adjoining classes, with a tick label at each boundary."""
    size = style.size * 0.88
    em = size * POINT
    step = min(style.width / len(looks), 4.2 * em)

    def draw(sheet: Sheet, top: float) -> None:
        for position, look in enumerate(looks):
            swatch(sheet, position * step, top + 0.2 * em, step, em, look)
        for position, tick in enumerate(ticks, 1):
            sheet.text(position * step, top + 1.35 * em, tick, size, ha="center", color=MUTED)

    return stack([paragraph(label, style.width, size), Block(2.9 * em, draw)])

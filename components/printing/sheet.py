"""A page that is filled from the top, in inches, with text that is measured before it is set."""

import functools
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import Stroke
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from components.palettes import INK
from components.printing import fonts

POINT = 1 / 72
LEADING = 1.3
BOX_WIDTH = 1.15
"""In ems: the box that stands for a letter which no font has."""

matplotlib.rcParams.update(fonts.STYLE)


@dataclass(frozen=True)
class Style:
    """The width, type size and palette with which a figure is printed."""

    width: float
    """The width of the printed area, in inches."""
    size: float
    """The size of body text, in points."""
    gray: bool = False
    in_pixels: bool = False
    """Whether the file is pixels, where a line costs time for its length and no bytes."""


class Label(Text):
    """One level line of text, placed by its baseline.

    A renderer that has `draw_label` aligns it without matplotlib's slow text layout.
    """

    halo: tuple[str, float] | None = None
    """A color and a width in points. If set, only that outline of the letters is drawn."""

    def set_halo(self, halo: tuple[str, float]) -> None:
        self.halo = color, width = halo
        self.set_path_effects([Stroke(linewidth=width, foreground=color, joinstyle="round")])

    def draw(self, renderer: RendererBase) -> None:
        if hasattr(renderer, "draw_label"):
            renderer.draw_label(self)
        else:
            super().draw(renderer)


@dataclass(frozen=True)
class Sheet:
    """A matplotlib figure whose coordinates are inches from the top left of the printed area."""

    figure: Figure
    margin: float

    @classmethod
    def blank(
        cls, width: float, height: float, margin: float, kind: type[Figure] = Figure
    ) -> "Sheet":
        """Return an empty white sheet of this size in inches."""
        figure = kind((width, height), dpi=144, facecolor="white")
        FigureCanvasAgg(figure)
        return cls(figure, margin)

    def __enter__(self) -> "Sheet":
        return self

    def __exit__(self, *_: object) -> None:
        """Free the pixels now: a figure is a reference cycle, which is collected too seldom."""
        vars(self.figure.canvas).pop("renderer", None)
        for axes in self.figure.axes:
            for artist in [*axes.patches, *axes.collections]:
                artist.remove()
            self.figure.delaxes(axes)  # clearing it would build its ticks anew
        self.figure.clear()

    def pixels(self, dpi: float) -> NDArray[np.uint8]:
        """Return the drawn sheet as rows of red, green, blue and opacity."""
        self.figure.set_dpi(dpi)
        canvas = self.figure.canvas
        assert isinstance(canvas, FigureCanvasAgg)
        canvas.draw()
        return np.asarray(canvas.buffer_rgba())

    def at(self, x: float, y: float) -> tuple[float, float]:
        """Return the point in matplotlib's inches, from the bottom left of the figure."""
        return self.margin + x, self.figure.get_figheight() - self.margin - y

    def add(self, artist: Artist) -> None:
        """Add an artist whose coordinates come from `at`."""
        artist.set_transform(self.figure.dpi_scale_trans)
        self.figure.add_artist(artist)

    def text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        """Draw one line of text, whose box has its top at `y`."""
        style.setdefault("color", INK)
        left, base = self.at(x, y + size * POINT)
        label = Label(left, base, text, size=size, transform=self.figure.dpi_scale_trans, **style)
        label.set_figure(self.figure)
        self.figure.texts.append(label)

    def share(
        self, x: float, y: float, width: float, height: float
    ) -> tuple[float, float, float, float]:
        """Return a box's left, bottom, width and height as shares of the figure."""
        left, bottom = self.at(x, y + height)
        across, up = self.figure.get_size_inches()
        return left / across, bottom / up, width / across, height / up

    def axes(self, x: float, y: float, width: float, height: float) -> Axes:
        """Return new axes that fill the box."""
        axes = self.figure.add_axes(self.share(x, y, width, height))
        # Titles are the sheet's own text. Unless the empty ones of the axes are given a place,
        # matplotlib measures every tick label again to find them one.
        axes.set_title("", y=1)
        axes.xaxis.set_label_coords(0.5, 0)
        axes.yaxis.set_label_coords(0, 0.5)
        return axes


@dataclass(frozen=True)
class Block:
    """A part of a sheet with a known height, drawn once its position is known."""

    height: float
    draw: Callable[[Sheet, float], None] = lambda sheet, top: None


def stack(blocks: Sequence[Block]) -> Block:
    """Return one block that holds the blocks from top to bottom."""

    def draw(sheet: Sheet, top: float) -> None:
        for block in blocks:
            block.draw(sheet, top)
            top += block.height

    return Block(sum(block.height for block in blocks), draw)


def width_of(text: str, size: float, bold: bool = False) -> float:
    """Return the text's width in inches, at a size in points."""
    # In some scripts letters join, so only whole words can be measured.
    pieces = text if fonts.is_plain(text) else re.split("( )", text)
    return sum(_piece_width(piece, bold) for piece in pieces) * size * POINT


@functools.lru_cache(maxsize=16384)
def _piece_width(piece: str, bold: bool) -> float:
    if fonts.missing_letters_note(piece):
        return len(piece) * BOX_WIDTH
    font = font_manager.FontProperties(
        family=list(fonts.families_for(piece)), weight="bold" if bold else "normal", size=1
    )
    between, without = (
        text_to_path.get_text_width_height_descent(f"|{inside}|", font, False)[0]
        for inside in (piece, "")
    )
    return between - without


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Return the text as lines that fit the width in inches.

    A word that is too long for any line is broken, but never before a combining mark.
    """

    def fits(line: str) -> bool:
        return width_of(line, size, bold) <= width + 1e-6

    lines: list[str] = []
    for part in text.splitlines():
        line = ""
        for word in part.split():
            if line and fits(f"{line} {word}"):
                line += f" {word}"
                continue
            if line:
                lines.append(line)
            if fits(word):
                line = word
                continue
            line = ""
            for letter in word:
                is_mark = unicodedata.category(letter).startswith("M")
                if line and not is_mark and not fits(line + letter):
                    lines.append(line)
                    line = ""
                line += letter
        lines.append(line)
    return lines


def paragraph(text: str, width: float, size: float, bold: bool = False, color: str = INK) -> Block:
    """Return the text as a block, wrapped to the width."""
    lines, pitch = wrap(text, width, size, bold), size * POINT * LEADING

    def draw(sheet: Sheet, top: float) -> None:
        weight = "bold" if bold else "normal"
        for row, line in enumerate(lines):
            sheet.text(0, top + row * pitch, line, size, color=color, weight=weight)

    return Block(len(lines) * pitch, draw)

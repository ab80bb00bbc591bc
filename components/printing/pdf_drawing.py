"""A block as the SVG that Typst sets in a PDF.

Typst shapes the text and embeds its fonts, so matplotlib need not: that was most of its work.
"""

import io
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import matplotlib
from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from components.printing import fonts
from components.printing.sheet import POINT, Block, Label, Sheet, width_of

_LINE_HEIGHT, _DESCENT = 0.93, 0.21
"""In ems, for the main font."""
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


class _Renderer(RendererSVG):
    """Writes each line of text as one element, and measures it from remembered widths."""

    def __init__(self, width: float, height: float, file: io.StringIO) -> None:
        super().__init__(width, height, file, metadata=_NO_METADATA)
        self._file = file
        names = (name.replace("'", "") for name in matplotlib.rcParams["font.family"])
        self._families = quoteattr(", ".join(f"'{name}'" for name in names))

    def open_group(self, s: str, gid: str | None = None) -> None:
        """Write no group for each artist, since nobody edits this file."""

    def close_group(self, s: str) -> None:
        pass

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        width = width_of(s, size, prop.get_weight() == "bold") / POINT
        return width, _LINE_HEIGHT * size, _DESCENT * size

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        turn = f' transform="rotate({-angle:g} {x:.2f} {y:.2f})"' if angle else ""
        self._write_text(x, y, s, prop, f'fill="{to_hex(gc.get_rgb())}"{turn}')

    def draw_label(self, label: Label) -> None:
        x, y = label.get_transform().transform(label.get_position())
        if label.halo:
            color, width = label.halo
            look = f'fill="none" stroke="{to_hex(color)}" stroke-width="{width:.2f}"'
        else:
            look = f'fill="{to_hex(label.get_color())}"'
        look += f' text-anchor="{_ANCHORS[label.get_horizontalalignment()]}"'
        self._write_text(x, self.height - y, label.get_text(), label.get_fontproperties(), look)

    def _write_text(self, x: float, y: float, text: str, font: FontProperties, look: str) -> None:
        self.writer.flush()
        self._file.write(
            f'<text x="{x:.2f}" y="{y:.2f}" font-family={self._families}'
            f' font-size="{font.get_size_in_points():.2f}" font-weight="{font.get_weight()}"'
            f" {look}>{escape(fonts.printable(text))}</text>"
        )


class _Canvas(FigureCanvasBase):
    """Gives the figure one renderer, both for fitting its labels and for drawing them."""

    def __init__(self, figure: Figure, renderer: _Renderer) -> None:
        super().__init__(figure)
        self.renderer = renderer

    def get_renderer(self) -> _Renderer:
        return self.renderer


def svg_of(block: Block, width: float, height: float, margin: float) -> str:
    """Return the block drawn on a clear sheet of this size in inches."""
    file = io.StringIO()
    renderer = _Renderer(width / POINT, height / POINT, file)
    figure = Figure((width, height), dpi=1 / POINT, frameon=False)
    _Canvas(figure, renderer)
    with Sheet(figure, margin) as sheet:
        block.draw(sheet, 0)
        figure.draw(renderer)
    renderer.finalize()
    svg = file.getvalue()
    return svg[svg.index("<svg") :]

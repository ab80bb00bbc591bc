"""A figure for a notebook: drawn as the files are, but left open for the user to change."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from components import specs
from components.view import View
from core.view_settings.files import PALETTE, PAPER

with matplotlib.rc_context():  # importing these sets our style, which is not for the user's plots
    from components.printing import files, fonts

SAVED_DPI = 300


@contextlib.contextmanager
def _in_our_style(letters: str) -> Iterator[None]:
    with matplotlib.style.context("default"), fonts.font_context(letters):
        yield


class StyledFigure(Figure):
    """A figure that keeps our style whatever matplotlib's is, and shows without pyplot."""

    letters = ""
    """Every character in the figure, which decides its fonts."""

    def draw(self, renderer: RendererBase) -> None:
        with _in_our_style(self.letters):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        options.setdefault("dpi", SAVED_DPI)
        with _in_our_style(self.letters):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=self.dpi)
        return picture.getvalue()


def figure(made: specs.Figure, view: View) -> Figure:
    """Return a figure laid out as a matplotlib figure, in the view's paper size and palette."""
    with _in_our_style(files.letters_of(made)):
        made = files.with_missing_letters_note(made, view[PAPER])
        styled = files.lay_out(made, view[PAPER], view[PALETTE] == "grey", StyledFigure).figure
    assert isinstance(styled, StyledFigure)
    styled.letters = files.letters_of(made)
    _tie_to_the_page(styled)
    if not styled.axes:  # a table; IPython takes a figure without axes for an empty one
        styled.add_axes((0, 0, 1, 1)).set_axis_off()
    return styled


def _tie_to_the_page(styled: Figure) -> None:
    """Make text and lines that were placed in inches follow a resize or a tight crop."""
    width, height = styled.get_size_inches()
    on_the_page = Affine2D().scale(1 / width, 1 / height) + styled.transFigure
    for artist in [*styled.texts, *styled.artists]:
        artist.set_transform(on_the_page)

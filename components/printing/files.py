"""A whole figure, with its title and source, as PNG, SVG or PDF."""

import io
import logging
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Drawing
from matplotlib.text import Text

from components.palettes import INK, MUTED, WARNING
from components.printing import charts, fonts, maps, pdf_drawing, png, tables, typesetting
from components.printing.sheet import POINT, Block, Sheet, Style, paragraph, stack
from components.specs import Chart, Figure, Map, Table
from components.text import alt_text
from components.text.findings import SIMULATED

PAPERS = {
    "page": (6.5, None, 0.12, 9),
    "column": (3.4, None, 0.06, 7),
    "slide": (40 / 3, 7.5, 0.45, 15),
}
"""Width, height if it is fixed, and margin in inches; then the size of the type."""
METADATA_WITHOUT_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

log = logging.getLogger(__name__)


def compose(figure: Figure, style: Style, height: float | None = None) -> Block:
    """Return the figure's heading, body and notes as one block, fitted to `height` if given."""
    width, size = style.width, style.size
    muted, warning = (INK, INK) if style.gray else (MUTED, WARNING)
    head = stack(
        [
            paragraph(SIMULATED if figure.simulated else "", width, size, True, warning),
            paragraph(figure.title, width, size * 1.4, True),
            paragraph(figure.subtitle, width, size, color=muted),
            Block(0.8 * size * POINT),
        ]
    )
    notes = [
        paragraph(text, width, size * 0.8, color=muted) for text in (figure.note, figure.source)
    ]
    foot = stack([Block(0.5 * size * POINT), *notes])
    room = None if height is None else height - head.height - foot.height
    if room is not None and room < height / 2 and size > 6:  # type: ignore[operator]
        return compose(figure, replace(style, size=size * 0.85), height)
    return stack([head, body(figure, style, room), foot])


def body(figure: Figure, style: Style, room: float | None = None) -> Block:
    """Return the figure without its heading and notes, `room` inches high if that is given."""
    if isinstance(figure, Map):
        return maps.body(figure, style, room)
    if isinstance(figure, Chart):
        return charts.body(figure, style, room)
    assert isinstance(figure, Table)
    return tables.body(figure, style, room)


def _on_paper(
    figure: Figure, paper: str, gray: bool, in_pixels: bool = False
) -> tuple[Block, float, float, float]:
    """Return the figure as a block, and its sheet's width, height and margin in inches."""
    width, height, margin, size = PAPERS[paper]
    style = Style(width - 2 * margin, size, gray, in_pixels)
    block = compose(figure, style, height and height - 2 * margin)
    return block, width, height or block.height + 2 * margin, margin


def lay_out(
    figure: Figure, paper: str, gray: bool, kind: type[Drawing] = Drawing, in_pixels: bool = False
) -> Sheet:
    """Return a sheet of the given paper with the figure drawn on it."""
    block, width, height, margin = _on_paper(figure, paper, gray, in_pixels)
    sheet = Sheet.blank(width, height, margin, kind)
    block.draw(sheet, 0)
    return sheet


def letters_of(figure: Figure) -> str:
    """Return every distinct character that the figure could print."""
    return "".join(set("".join(_texts_in(figure))))


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, pd.DataFrame):
        for _, column in value.select_dtypes(exclude="number").items():
            yield "".join(map(str, column.unique().tolist()))
    elif isinstance(value, np.ndarray):
        if value.dtype.kind in "UO":
            yield "".join(map(str, value.ravel().tolist()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts_in(item)
    elif is_dataclass(value):
        for field in fields(value):
            yield from _texts_in(getattr(value, field.name))


def with_missing_letters_note(figure: Figure, paper: str = "page") -> Figure:
    """Return the figure with a note, also logged, if it prints letters that no font has."""
    letters = letters_of(figure)
    if not fonts.missing_letters_note(letters):
        return figure
    with fonts.font_context(letters), lay_out(figure, paper, gray=False) as trial:
        warning = fonts.missing_letters_note(
            "".join(text.get_text() for text in trial.figure.findobj(Text))
        )
    if not warning:
        return figure
    log.warning("Warning: “%s”: %s", figure.title, warning)
    return replace(figure, note=f"{figure.note} {warning}".strip())


def render(
    figure: Figure, format: str, paper: str = "page", gray: bool = False, dpi: int = 300
) -> bytes:
    """Return the figure as a PNG, SVG or PDF file. The same figure always gives the same bytes."""
    title = f"Simulated data: {figure.title}" if figure.simulated else figure.title
    letters = letters_of(figure)
    if fonts.missing_letters_note(letters):
        figure = with_missing_letters_note(figure, paper)
    with fonts.font_context(letters):
        if format == "pdf":
            return _pdf(figure, title, paper, gray)
        with lay_out(figure, paper, gray, in_pixels=format == "png") as sheet:
            if format == "png":
                return png.encode(sheet.pixels(dpi), dpi, title)
            return _svg(sheet, title, alt_text.describe_whole(figure, tables.MOST_ROWS))


def _svg(sheet: Sheet, title: str, description: str) -> bytes:
    """Return the sheet as an SVG image, with the title and description that screen readers say."""
    file = io.StringIO()
    metadata = {"Title": title} | METADATA_WITHOUT_DATES["svg"]
    sheet.figure.savefig(file, format="svg", metadata=metadata)
    stand_ins = "'Liberation Sans', Arial, Helvetica, sans-serif"
    svg = file.getvalue().replace("'Liberation Sans', 'DejaVu Sans'", stand_ins)
    svg = svg.replace("<svg ", '<svg role="img" ', 1)
    svg = svg.replace("</title>", f"</title>\n <desc>{escape(description)}</desc>", 1)
    return NOT_IN_XML.sub(" ", svg).encode()


def _pdf(figure: Figure, title: str, paper: str, gray: bool) -> bytes:
    """Return a tagged PDF of one page, which is one picture with its alternative text."""
    block, width, height, margin = _on_paper(figure, paper, gray)
    size = {"width": width / POINT, "height": height / POINT}
    picture = size | {
        "kind": "picture",
        "svg": pdf_drawing.svg_of(block, width, height, margin),
        "alt": alt_text.describe_whole(figure, tables.MOST_ROWS),
        "above": 0,
    }
    page = size | {"side_margin": 0, "end_margin": 0, "footer": None}
    return typesetting.typeset(title, figure.subtitle, page, [picture])

"""A whole figure, with its title and source, as PNG, SVG or PDF."""

import io
import warnings

from components.palettes import INK, MUTED, WARNING
from components.printing import charts, maps, tables
from components.printing.sheet import POINT, Block, Sheet, Style, paragraph, stack
from components.specs import Chart, Figure, Map, Table
from components.wording import SIMULATED

PAPERS = {
    "page": (6.5, None, 0.12, 9),
    "column": (3.4, None, 0.06, 7),
    "slide": (40 / 3, 7.5, 0.45, 15),
}
"""Width, height if it is fixed, and margin in inches; then the size of the type."""
UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

# A name in a script that the fonts lack is drawn as boxes, which the preview shows.
warnings.filterwarnings("ignore", "Glyph .* missing from font")


def compose(figure: Figure, style: Style, height: float | None = None) -> Block:
    width, size = style.width, style.size
    muted, warning = (INK, INK) if style.grey else (MUTED, WARNING)
    head = stack(
        [
            paragraph(SIMULATED * figure.simulated, width, size, True, warning),
            paragraph(figure.title, width, size * 1.4, True),
            paragraph(figure.subtitle, width, size, colour=muted),
            Block(0.8 * size * POINT),
        ]
    )
    small = [
        paragraph(text, width, size * 0.8, colour=muted) for text in (figure.note, figure.source)
    ]
    foot = stack([Block(0.5 * size * POINT), *small])
    room = None if height is None else height - head.height - foot.height
    if room is not None and room < height / 2 and size > 6:  # type: ignore[operator]
        return compose(figure, Style(width, size * 0.85, style.grey), height)
    if isinstance(figure, Map):
        body = maps.body(figure, style, room)
    elif isinstance(figure, Chart):
        body = charts.body(figure, style, room)
    else:
        assert isinstance(figure, Table)
        body = tables.body(figure, style, room)
    return stack([head, body, foot])


def lay_out(figure: Figure, paper: str, grey: bool) -> Sheet:
    width, height, margin, size = PAPERS[paper]
    block = compose(figure, Style(width - 2 * margin, size, grey), height and height - 2 * margin)
    sheet = Sheet.blank(width, height or block.height + 2 * margin, margin)
    block.draw(sheet, 0)
    return sheet


def render(
    figure: Figure, format: str, paper: str = "page", grey: bool = False, dpi: int = 300
) -> bytes:
    """The same figure always gives the same bytes."""
    title = f"{'Simulated data: ' * figure.simulated}{figure.title}"
    file = io.BytesIO()
    metadata = {"Title": title} | UNDATED[format]
    with lay_out(figure, paper, grey) as sheet:
        sheet.figure.savefig(file, format=format, dpi=dpi, metadata=metadata)
    if format == "svg":
        fonts = b"'Liberation Sans', Arial, Helvetica, sans-serif"
        return file.getvalue().replace(b"'Liberation Sans', 'DejaVu Sans'", fonts)
    return file.getvalue()
